//! The files of a store at one commit, and how a commit changes them.
//!
//! The manifest and each log record store the same thing, a set of [`Changes`]:
//!
//! ```text
//! changes = count: u32, dropped file numbers: u32..., count: u32, entry...
//! entry   = number: u32, page size: u32, file id: u64, page count: u32, stamp: u64,
//!           meta: 16 x u64, name length: u8, name
//! ```

use std::collections::BTreeSet;
use std::io::{self, ErrorKind};
use std::sync::Arc;

use byteorder::{LE, ReadBytesExt};
use pf::internal::{FileState, PageFormat};
use rpds::{RedBlackTreeMapSync, RedBlackTreeSetSync};

use crate::{CommitNo, DataFile, FileNo, Folder};

/// The longest name of a file, in bytes.
pub const MAX_NAME_LEN: usize = u8::MAX as usize;

/// A file as of one commit.
#[derive(Clone, Debug)]
pub struct FileEntry {
    /// What never changes about the file.
    pub data_file: Arc<DataFile>,
    /// Its length and meta words, which override those in its header.
    pub state: FileState,
}

/// What a commit does besides writing pages.
#[derive(Debug, Default)]
pub struct Changes {
    /// The files that were dropped.
    pub dropped: Vec<FileNo>,
    /// The files that were created or changed.
    pub files: Vec<FileEntry>,
}

/// The files of a store as of one commit. A snapshot is little more than one of these.
///
/// A clone shares its trees, so a commit costs memory and time only for the files that it changes.
#[derive(Clone, Debug, Default)]
pub struct Directory {
    /// The commit.
    pub commit: CommitNo,
    /// The checksum of that commit's record, which the next record must repeat.
    pub(crate) chain: u64,
    pub(crate) last_file: FileNo,
    /// Dropped files that may still be in the folder.
    pub(crate) dropped: RedBlackTreeSetSync<FileNo>,
    files: RedBlackTreeMapSync<FileNo, FileEntry>,
    names: RedBlackTreeMapSync<Arc<str>, FileNo>,
}

impl Directory {
    /// The file of this name.
    pub fn file(&self, name: &str) -> Option<&FileEntry> {
        self.numbered(*self.names.get(name)?)
    }

    /// The files, in the order of their creation.
    pub fn files(&self) -> impl Iterator<Item = &FileEntry> {
        self.files.values()
    }

    pub(crate) fn numbered(&self, file: FileNo) -> Option<&FileEntry> {
        self.files.get(&file)
    }

    /// The number of every file that may be in the folder.
    pub(crate) fn numbers(&self) -> impl Iterator<Item = FileNo> + use<> {
        Vec::from_iter(self.files.keys().chain(&self.dropped).copied()).into_iter()
    }

    /// The directory after the next commit, whose record has these changes and the checksum `chain`.
    pub(crate) fn after(&self, mut changes: Changes, chain: u64) -> Directory {
        let mut next = Directory { commit: self.commit.next(), chain, ..self.clone() };
        changes.files.iter_mut().for_each(|entry| entry.state.history = chain);
        next.apply(&changes);
        next
    }

    pub(crate) fn apply(&mut self, changes: &Changes) {
        for &file in &changes.dropped {
            if let Some(entry) = self.files.get(&file) {
                self.names.remove_mut(&entry.data_file.name);
            }
            self.files.remove_mut(&file);
            self.dropped.insert_mut(file);
            self.last_file = self.last_file.max(file);
        }
        for entry in &changes.files {
            let DataFile { number, name, .. } = &*entry.data_file;
            if !self.files.contains_key(number) {
                self.names.insert_mut(name.clone(), *number);
            }
            self.files.insert_mut(*number, entry.clone());
            self.last_file = self.last_file.max(*number);
        }
    }
}

impl Changes {
    pub(crate) fn encode(&self, out: &mut Vec<u8>) {
        out.extend((self.dropped.len() as u32).to_le_bytes());
        out.extend(self.dropped.iter().flat_map(|file| file.0.to_le_bytes()));
        out.extend((self.files.len() as u32).to_le_bytes());
        for FileEntry { data_file, state } in &self.files {
            out.extend(data_file.number.0.to_le_bytes());
            out.extend((data_file.format.page_size as u32).to_le_bytes());
            out.extend(data_file.format.file_id.to_le_bytes());
            out.extend(state.page_count.to_le_bytes());
            out.extend(state.stamp.to_le_bytes());
            out.extend(state.meta.iter().flat_map(|word| word.to_le_bytes()));
            out.push(u8::try_from(data_file.name.len()).expect("names are checked on creation"));
            out.extend(data_file.name.bytes());
        }
    }

    /// Parses changes to `base`. Any error means that the bytes are malformed.
    pub(crate) fn decode(
        input: &mut &[u8],
        base: &Directory,
        origin: &Origin,
    ) -> io::Result<Changes> {
        let mut changes = Changes::default();
        for _ in 0..input.read_u32::<LE>()? {
            changes.dropped.push(FileNo(input.read_u32::<LE>()?));
        }
        for _ in 0..input.read_u32::<LE>()? {
            changes.files.push(decode_entry(input, base, origin)?);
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
        let mut numbers = BTreeSet::from([FileNo(0)]);
        let is_own = |number| numbers.insert(number) && !after.dropped.contains(&number);
        self.files.iter().map(|entry| entry.data_file.number).all(is_own)
            && after.names.size() == after.files.size()
    }
}

/// Where a set of changes was read.
pub(crate) struct Origin<'a> {
    pub folder: &'a Arc<Folder>,
    pub commit: CommitNo,
    /// The history of a file that has this stamp, or 0.
    pub history: &'a dyn Fn(FileNo, u64) -> u64,
}

fn decode_entry(input: &mut &[u8], base: &Directory, origin: &Origin) -> io::Result<FileEntry> {
    let number = FileNo(input.read_u32::<LE>()?);
    let page_size = input.read_u32::<LE>()? as usize;
    let format =
        PageFormat::new(input.read_u64::<LE>()?, page_size, true).map_err(io::Error::other)?;
    let page_count = input.read_u32::<LE>()?;
    let mut state = FileState { page_count, stamp: input.read_u64::<LE>()?, ..Default::default() };
    input.read_u64_into::<LE>(&mut state.meta)?;
    state.history = (origin.history)(number, state.stamp);
    let name_len = input.read_u8()?.into();
    let name = input.split_off(..name_len).ok_or(ErrorKind::UnexpectedEof)?;
    let name = str::from_utf8(name).map_err(io::Error::other)?;
    let data_file = match base.numbered(number) {
        Some(entry) if entry.data_file.format == format && &*entry.data_file.name == name => {
            entry.data_file.clone()
        }
        Some(_) => return Err(ErrorKind::InvalidData.into()),
        None => {
            Arc::new(DataFile::known(origin.folder, number, name, format, (origin.commit, state)))
        }
    };
    Ok(FileEntry { data_file, state })
}
