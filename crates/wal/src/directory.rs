//! The files of a store at one commit, and how a commit changes them.
//!
//! The manifest and each log record store the same thing, a set of [`Changes`]:
//!
//! ```text
//! changes = count: u32, dropped file numbers: u32..., count: u32, entry...
//! entry   = number: u32, page size: u32, file id: u64, page count: u32, stamp: u64,
//!           meta: 16 x u64, name length: u8, name
//! ```

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, ErrorKind};
use std::sync::Arc;

use byteorder::{LE, ReadBytesExt};
use pf::{FileState, PageFormat};

use crate::{Folder, Home};

/// The longest name of a file, in bytes.
pub const MAX_NAME_LEN: usize = u8::MAX as usize;

/// The number of a file in its store, from 1. A number that was committed is never used again.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct FileNo(pub u32);

/// Commits count from 1; an empty store is at 0.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct CommitNo(pub u64);

impl CommitNo {
    pub const NEVER: CommitNo = CommitNo(u64::MAX);

    pub fn next(self) -> CommitNo {
        CommitNo(self.0 + 1)
    }
}

#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct FileEntry {
    pub home: Arc<Home>,
    pub state: FileState,
}

/// What a commit does besides writing pages.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Changes {
    pub dropped: Vec<FileNo>,
    /// The files that were created or changed.
    pub files: Vec<FileEntry>,
}

#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Directory {
    pub commit: CommitNo,
    /// The checksum of that commit's record, which the next record must repeat.
    pub(crate) chain: u64,
    pub(crate) last_file: FileNo,
    /// Dropped files that may still be in the folder.
    pub(crate) dropped: Vec<FileNo>,
    files: BTreeMap<FileNo, FileEntry>,
    names: Arc<BTreeMap<Arc<str>, FileNo>>,
}

impl Directory {
    pub fn file(&self, name: &str) -> Option<&FileEntry> {
        self.numbered(*self.names.get(name)?)
    }

    pub fn files(&self) -> impl Iterator<Item = &FileEntry> {
        self.files.values()
    }

    pub(crate) fn numbered(&self, file: FileNo) -> Option<&FileEntry> {
        self.files.get(&file)
    }

    pub(crate) fn apply(&mut self, changes: &Changes) {
        for &file in &changes.dropped {
            if let Some(entry) = self.files.remove(&file) {
                Arc::make_mut(&mut self.names).remove(&entry.home.name);
            }
            self.dropped.push(file);
            self.last_file = self.last_file.max(file);
        }
        for entry in &changes.files {
            let Home { number, name, .. } = &*entry.home;
            if self.files.insert(*number, entry.clone()).is_none() {
                Arc::make_mut(&mut self.names).insert(name.clone(), *number);
            }
            self.last_file = self.last_file.max(*number);
        }
    }
}

impl Changes {
    pub(crate) fn encode(&self, out: &mut Vec<u8>) {
        out.extend((self.dropped.len() as u32).to_le_bytes());
        out.extend(self.dropped.iter().flat_map(|file| file.0.to_le_bytes()));
        out.extend((self.files.len() as u32).to_le_bytes());
        for FileEntry { home, state } in &self.files {
            out.extend(home.number.0.to_le_bytes());
            out.extend((home.format.page_size as u32).to_le_bytes());
            out.extend(home.format.file_id.to_le_bytes());
            out.extend(state.page_count.to_le_bytes());
            out.extend(state.stamp.to_le_bytes());
            out.extend(state.meta.iter().flat_map(|word| word.to_le_bytes()));
            out.push(u8::try_from(home.name.len()).expect("names are checked on creation"));
            out.extend(home.name.bytes());
        }
    }

    /// Parses changes to `base`. Any error means that the bytes are malformed.
    pub(crate) fn decode(
        input: &mut &[u8],
        base: &Directory,
        folder: &Folder,
    ) -> io::Result<Changes> {
        let mut changes = Changes::default();
        for _ in 0..input.read_u32::<LE>()? {
            changes.dropped.push(FileNo(input.read_u32::<LE>()?));
        }
        for _ in 0..input.read_u32::<LE>()? {
            changes.files.push(decode_entry(input, base, folder)?);
        }
        if !changes.fit(base) {
            return Err(ErrorKind::InvalidData.into());
        }
        Ok(changes)
    }

    /// Whether each file ends up with a number and a name of its own, and is not also dropped,
    /// which would remove it while in use.
    fn fit(&self, base: &Directory) -> bool {
        let mut after = base.clone();
        after.apply(self);
        let mut numbers = BTreeSet::from_iter(after.dropped.iter().copied().chain([FileNo(0)]));
        self.files.iter().all(|entry| numbers.insert(entry.home.number))
            && after.names.len() == after.files.len()
    }
}

fn decode_entry(input: &mut &[u8], base: &Directory, folder: &Folder) -> io::Result<FileEntry> {
    let number = FileNo(input.read_u32::<LE>()?);
    let page_size = input.read_u32::<LE>()? as usize;
    let format =
        PageFormat::new(input.read_u64::<LE>()?, page_size, true).map_err(io::Error::other)?;
    let page_count = input.read_u32::<LE>()?;
    let mut state = FileState { page_count, stamp: input.read_u64::<LE>()?, ..Default::default() };
    input.read_u64_into::<LE>(&mut state.meta)?;
    let name_len = input.read_u8()?.into();
    let name = input.split_off(..name_len).ok_or(ErrorKind::UnexpectedEof)?;
    let name = str::from_utf8(name).map_err(io::Error::other)?;
    let home = match base.numbered(number) {
        Some(entry) if entry.home.format == format && &*entry.home.name == name => {
            entry.home.clone()
        }
        Some(_) => return Err(ErrorKind::InvalidData.into()),
        None => Arc::new(Home::known(folder, number, name, format, state)),
    };
    Ok(FileEntry { home, state })
}
