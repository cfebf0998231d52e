//! The history that each data file had at the last checkpoint.
//!
//! ```text
//! | for each file: number, stamp, history | XXH3-64, seeded with the store's id |      all u64
//! ```
//!
//! Two copies of a store that go different ways give their files the same stamps, but other histories.
//! The manifest has no room for those that release 1 would accept, so they have a file of their own.
//! It only serves a check: it is never synced, and if it is missing, torn or out of date, then the
//! check is left out.

use std::collections::HashMap;

use pf::{Access, Result};
use twox_hash::XxHash3_64;

use crate::folder::HISTORY;
use crate::{Directory, FileEntry, Folder};

pub(crate) fn write(folder: &Folder, store_id: u64, directory: &Directory) -> Result<()> {
    let words = directory.files().flat_map(|FileEntry { data_file, state }| {
        [data_file.number.0.into(), state.stamp, state.history]
    });
    let mut bytes: Vec<u8> = words.flat_map(u64::to_le_bytes).collect();
    bytes.extend(XxHash3_64::oneshot_with_seed(store_id, &bytes).to_le_bytes());
    let path = folder.path.join(HISTORY);
    folder.remove_if_present(&path)?;
    folder.create(&path)?.write_at(&bytes, 0)
}

/// The histories by file number and stamp.
pub(crate) fn read(folder: &Folder, store_id: u64) -> Option<HashMap<[u64; 2], u64>> {
    let file = folder.open(HISTORY, Access::Read).ok()?;
    let mut bytes = vec![0; file.size().ok()? as usize];
    file.read_at(&mut bytes, 0, None).ok()?;
    let (content, checksum) = bytes.split_last_chunk()?;
    let entries = content.as_chunks().0.as_chunks().0.iter().map(|entry: &[[u8; 8]; 3]| {
        let [number, stamp, history] = entry.map(u64::from_le_bytes);
        ([number, stamp], history)
    });
    let is_whole = XxHash3_64::oneshot_with_seed(store_id, content).to_le_bytes() == *checksum;
    is_whole.then(|| entries.collect())
}
