//! The manifest: the directory as of the last checkpoint.
//!
//! ```text
//! | magic | version | features | store id | commit | chain | last file | changes | XXH3-64 |
//! 0       8         12         16         24       32      40          44
//! ```
//!
//! The changes are those that turn an empty store into this one.

use std::io::{self, ErrorKind};

use byteorder::{ByteOrder, LE, ReadBytesExt};
use pf::{Access, Damage, Error, FORMAT_VERSION, Handle, Result};
use twox_hash::XxHash3_64;

use crate::folder::{MANIFEST, NEXT_MANIFEST};
use crate::{Changes, CommitNo, Directory, FileNo, Folder};

const MAGIC: &[u8; 8] = b"pwdstore";
const VERSION: usize = 8;
const FEATURES: usize = 12;
const STORE_ID: usize = 16;
const CHECKSUM_LEN: usize = 8;

pub(crate) struct Manifest {
    pub store_id: u64,
    pub directory: Directory,
}

/// Replaces the manifest atomically and durably.
pub(crate) fn write(folder: &Folder, store_id: u64, directory: &Directory) -> Result<()> {
    let mut bytes = MAGIC.to_vec();
    bytes.extend([FORMAT_VERSION, 0].map(u32::to_le_bytes).as_flattened());
    bytes.extend(
        [store_id, directory.commit.0, directory.chain].map(u64::to_le_bytes).as_flattened(),
    );
    bytes.extend(directory.last_file.0.to_le_bytes());
    let files = directory.files().cloned().collect();
    Changes { dropped: directory.dropped.clone(), files }.encode(&mut bytes);
    bytes.extend(XxHash3_64::oneshot(&bytes).to_le_bytes());

    let (next, path) = (folder.path.join(NEXT_MANIFEST), folder.path.join(MANIFEST));
    folder.remove_if_present(&next)?;
    let file = Handle::create(&*folder.disk, &next)?;
    file.write_at(&bytes, 0)?;
    folder.synced(file.sync())?;
    folder.disk.rename(&next, &path).map_err(|cause| Error::io(&path, cause))?;
    folder.sync()
}

pub(crate) fn read(folder: &Folder) -> Result<Manifest> {
    let file = folder.open(MANIFEST, Access::Read)?;
    let damaged = |damage| Error::damaged(file.path(), None, damage);
    let mut start = [0; STORE_ID + CHECKSUM_LEN];
    file.read_at(&mut start, 0, None)?;
    if !start.starts_with(MAGIC) {
        return Err(Error::foreign(file.path(), "the manifest of a pagewood database"));
    }
    pf::internal::check_format(
        file.path(),
        LE::read_u32(&start[VERSION..]),
        LE::read_u32(&start[FEATURES..]),
    )?;

    let mut bytes = vec![0; (file.size()? as usize).max(start.len())];
    file.read_at(&mut bytes, 0, None)?;
    let (content, checksum) = bytes.split_at(bytes.len() - CHECKSUM_LEN);
    if XxHash3_64::oneshot(content) != LE::read_u64(checksum) {
        return Err(damaged(Damage::Checksum));
    }
    decode(&content[STORE_ID..], folder)
        .map_err(|_| damaged(Damage::Invariant("the list of files is malformed")))
}

fn decode(mut input: &[u8], folder: &Folder) -> io::Result<Manifest> {
    let store_id = input.read_u64::<LE>()?;
    let mut directory = Directory::default();
    directory.commit = CommitNo(input.read_u64::<LE>()?);
    directory.chain = input.read_u64::<LE>()?;
    directory.last_file = FileNo(input.read_u32::<LE>()?);
    directory.apply(&Changes::decode(&mut input, &directory, folder)?);
    // No store commits 2^63 times, so later commit numbers cannot overflow.
    if !input.is_empty() || i64::try_from(directory.commit.0).is_err() {
        return Err(ErrorKind::InvalidData.into());
    }
    Ok(Manifest { store_id, directory })
}
