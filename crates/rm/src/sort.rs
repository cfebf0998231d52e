//! Sorting rows by a column, within the memory budget.
//!
//! Each row becomes one string of bytes for the tree's external sort:
//!
//! ```text
//! | 1 if null, else 0 | key | RID, big-endian | the record, if it is carried along |
//! ```
//!
//! To descend, the key and the RID are inverted. A text's bytes are raised by one, for which UTF-8 has
//! room, so that a zero can end it. In place of a RID, the sort is given the record's length.

use bufmgr::ReadPages;
use ix::{Sorted, Sorter};
use rbf::Rid;

use crate::Result;
use crate::key::KeyBytes;

pub struct RowSorter {
    sorter: Sorter<[u8]>,
    descending: bool,
    entry: Vec<u8>,
}

impl RowSorter {
    pub fn new(memory: usize, descending: bool) -> RowSorter {
        RowSorter { sorter: Sorter::new(memory), descending, entry: Vec::new() }
    }

    /// `record` may be left empty. A temporary file, if needed, is put `near` this one.
    pub fn push(
        &mut self,
        near: &impl ReadPages,
        key: Option<KeyBytes<'_>>,
        rid: Rid,
        record: &[u8],
    ) -> Result<()> {
        let entry = &mut self.entry;
        entry.clear();
        entry.push(key.is_none().into());
        match key {
            Some(KeyBytes::Number(bytes)) => entry.extend(bytes),
            Some(KeyBytes::Text(text)) => {
                entry.extend(text.iter().map(|byte| byte.saturating_add(1)));
                entry.push(0);
            }
            None => {}
        }
        entry.extend(rid.to_bits().to_be_bytes());
        if self.descending {
            entry[1..].iter_mut().for_each(|byte| *byte = !*byte);
        }
        entry.extend_from_slice(record);
        Ok(self.sorter.push(near, entry, Rid::from_bits(record.len() as u64))?)
    }

    pub fn finish(self) -> Result<SortedRows> {
        Ok(SortedRows { sorted: self.sorter.finish()?, descending: self.descending })
    }
}

pub struct SortedRows {
    sorted: Sorted<[u8]>,
    descending: bool,
}

impl SortedRows {
    /// The next row's RID, and its record as it was pushed.
    pub fn next(&mut self) -> Result<Option<(Rid, &[u8])>> {
        let Some((entry, record_len)) = self.sorted.next_entry()? else { return Ok(None) };
        let (front, record) = entry.split_at(entry.len() - record_len.to_bits() as usize);
        let bits = u64::from_be_bytes(*front.last_chunk().expect("an entry has a RID"));
        Ok(Some((Rid::from_bits(if self.descending { !bits } else { bits }), record)))
    }
}
