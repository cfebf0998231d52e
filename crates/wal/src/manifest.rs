//! The manifest: the directory as of the last checkpoint.
//!
//! ```text
//! | magic | version | features | store id | commit | chain | last file | changes | XXH3-64 |
//! 0       8         12         16         24       32      40          44
//! ```
//!
//! The changes are those that turn an empty store into this one.
//!
//! One feature bit is the *mark*, which makes release 1 refuse the store while that could do harm; see
//! `locks.rs`. The checksum leaves it out, so that it can be set and cleared by writing one byte.

use std::io::{self, ErrorKind};
use std::sync::Arc;

use byteorder::{ByteOrder, LE, ReadBytesExt};
use pf::internal::{Handle, check_format};
use pf::{Access, Damage, Error, FORMAT_VERSION, Result};
use twox_hash::XxHash3_64;

use crate::directory::Origin;
use crate::folder::{MANIFEST, NEXT_MANIFEST};
use crate::{Changes, CommitNo, Directory, FileNo, Folder, history};

pub(crate) const MAGIC: &[u8; 8] = b"pwdstore";
const VERSION: usize = 8;
const FEATURES: usize = 12;
const STORE_ID: usize = 16;
const COMMIT: usize = 24;
const CHAIN: usize = 32;
const CHECKSUM_LEN: usize = 8;
const MARK: u8 = 1;

/// An open manifest, of which only the start has been read.
pub(crate) struct Manifest {
    file: Handle,
    pub store_id: u64,
    pub commit: CommitNo,
    pub is_marked: bool,
}

impl Manifest {
    pub fn open(folder: &Folder) -> Result<Manifest> {
        let file = folder.open(MANIFEST, Access::Read)?;
        let mut start = [0; CHAIN];
        file.read_at(&mut start, 0, None)?;
        if !start.starts_with(MAGIC) {
            return Err(Error::foreign(file.path(), "the manifest of a pagewood database"));
        }
        let unknown = LE::read_u32(&start[FEATURES..]) & !u32::from(MARK);
        check_format(file.path(), LE::read_u32(&start[VERSION..]), unknown)?;
        Ok(Manifest {
            file,
            store_id: LE::read_u64(&start[STORE_ID..]),
            commit: CommitNo(LE::read_u64(&start[COMMIT..])),
            is_marked: start[FEATURES] & MARK != 0,
        })
    }

    /// Reads the rest, and checks all of it against the checksum.
    pub fn verify(&self) -> Result<Vec<u8>> {
        let mut bytes = vec![0; (self.file.size()? as usize).max(CHAIN + CHECKSUM_LEN)];
        self.file.read_at(&mut bytes, 0, None)?;
        bytes[FEATURES] &= !MARK;
        let checksum = bytes.split_off(bytes.len() - CHECKSUM_LEN);
        if XxHash3_64::oneshot(&bytes) != LE::read_u64(&checksum) {
            return Err(self.damaged(Damage::Checksum));
        }
        Ok(bytes.split_off(CHAIN))
    }

    pub fn directory(&self, folder: &Arc<Folder>) -> Result<Directory> {
        let rest = self.verify()?;
        let histories = history::read(folder, self.store_id).unwrap_or_default();
        let history =
            &|file: FileNo, stamp| histories.get(&[file.0.into(), stamp]).copied().unwrap_or(0);
        decode(&rest, &Origin { folder, commit: self.commit, history })
            .map_err(|_| self.damaged(Damage::Invariant("the list of files is malformed")))
    }

    pub fn damaged(&self, damage: Damage) -> Error {
        Error::damaged(self.file.path(), None, damage)
    }
}

fn decode(mut input: &[u8], origin: &Origin) -> io::Result<Directory> {
    if origin.commit > CommitNo::LIMIT {
        return Err(ErrorKind::InvalidData.into());
    }
    let mut directory = Directory::default();
    directory.commit = origin.commit;
    directory.chain = input.read_u64::<LE>()?;
    directory.last_file = FileNo(input.read_u32::<LE>()?);
    directory.apply(&Changes::decode(&mut input, &directory, origin)?);
    if input.is_empty() { Ok(directory) } else { Err(ErrorKind::InvalidData.into()) }
}

/// A manifest without the mark.
pub(crate) fn encode(store_id: u64, directory: &Directory) -> Vec<u8> {
    let mut bytes = MAGIC.to_vec();
    bytes.extend([FORMAT_VERSION, 0].map(u32::to_le_bytes).as_flattened());
    bytes.extend(
        [store_id, directory.commit.0, directory.chain].map(u64::to_le_bytes).as_flattened(),
    );
    bytes.extend(directory.last_file.0.to_le_bytes());
    let dropped = directory.dropped.iter().copied().collect();
    Changes { dropped, files: directory.files().cloned().collect() }.encode(&mut bytes);
    bytes.extend(XxHash3_64::oneshot(&bytes).to_le_bytes());
    bytes
}

/// Replaces the manifest with a marked one, atomically and durably.
pub(crate) fn write(folder: &Folder, store_id: u64, directory: &Directory) -> Result<()> {
    let mut bytes = encode(store_id, directory);
    bytes[FEATURES] |= MARK;
    let next = folder.path.join(NEXT_MANIFEST);
    folder.remove_if_present(&next)?;
    install(folder, &folder.create(&next)?, &bytes)
}

/// Fills a file, and renames it to be the manifest.
pub(crate) fn install(folder: &Folder, file: &Handle, bytes: &[u8]) -> Result<()> {
    file.write_at(bytes, 0)?;
    folder.synced(file.sync())?;
    let path = folder.path.join(MANIFEST);
    folder.disk.rename(file.path(), &path).map_err(|cause| Error::io(&path, cause))?;
    folder.sync()
}

/// Sets or clears the mark, durably. This needs no room on the disk.
pub(crate) fn set_mark(folder: &Folder, is_marked: bool) -> Result<()> {
    let file = folder.open(MANIFEST, Access::Write)?;
    file.write_at(&[if is_marked { MARK } else { 0 }], FEATURES as u64)?;
    folder.synced(file.sync())
}
