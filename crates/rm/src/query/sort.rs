//! Sorting rows by a column, within the memory budget.
//!
//! Each row becomes one string of bytes for the tree's external sort:
//!
//! ```text
//! | 1 if null, else 0 | key | RID, big-endian | the record, if it is carried along |
//! ```
//!
//! To descend, the key and the RID are inverted. A text's bytes are raised by one, for which UTF-8 has
//! room, so that a zero can end it. As its tiebreak, the sort is given the record's length.
//!
//! If only the first few rows are wanted, a heap keeps the best so far, and only those are sorted.

use std::collections::BinaryHeap;

use bufmgr::ReadPages;
use rbf::Rid;
use sort::{Entry, Sorted, Sorter};

use crate::Result;
use crate::index::key::KeyBytes;

/// A heap that outgrows the processor's cache is slower than the sort.
const MAX_HEAP_BYTES: usize = 1 << 20;
/// About what an entry of the heap takes beside its bytes.
const HELD_OVERHEAD: usize = 64;

pub struct RowSorter {
    sorter: Sorter,
    /// `None` if all rows are wanted, or once those that are have outgrown the memory.
    best: Option<Best>,
    descending: bool,
    entry: Vec<u8>,
}

/// The least entries so far, each with the length of its record.
struct Best {
    heap: BinaryHeap<(Box<[u8]>, usize)>,
    wanted: u64,
    bytes: usize,
    budget: usize,
}

impl Best {
    fn offer(&mut self, entry: &[u8], record_len: usize) {
        if self.heap.len() as u64 >= self.wanted {
            if self.heap.peek().is_none_or(|(worst, _)| **worst < *entry) {
                return;
            }
            self.bytes -= self.heap.pop().map_or(0, |(worst, _)| worst.len() + HELD_OVERHEAD);
        }
        self.bytes += entry.len() + HELD_OVERHEAD;
        self.heap.push((entry.into(), record_len));
    }
}

impl RowSorter {
    /// Rows past the first `wanted` may be left out.
    pub fn new(memory: usize, descending: bool, wanted: Option<u64>) -> RowSorter {
        let budget = (memory / 8).min(MAX_HEAP_BYTES);
        let best = wanted.map(|wanted| Best { heap: BinaryHeap::new(), wanted, bytes: 0, budget });
        RowSorter { sorter: Sorter::new(memory), best, descending, entry: Vec::new() }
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
        let Some(best) = &mut self.best else {
            return Ok(self.sorter.push(near, Entry::new(entry, record.len() as u64))?);
        };
        best.offer(entry, record.len());
        if best.bytes > best.budget { self.empty_heap(near) } else { Ok(()) }
    }

    pub fn finish(mut self, near: &impl ReadPages) -> Result<SortedRows> {
        self.empty_heap(near)?;
        Ok(SortedRows { sorted: self.sorter.finish()?, descending: self.descending })
    }

    fn empty_heap(&mut self, near: &impl ReadPages) -> Result<()> {
        for (entry, record_len) in self.best.take().into_iter().flat_map(|best| best.heap) {
            self.sorter.push(near, Entry::new(&entry, record_len as u64))?;
        }
        Ok(())
    }
}

pub struct SortedRows {
    sorted: Sorted,
    descending: bool,
}

impl SortedRows {
    /// The next row's RID, and its record as it was pushed.
    pub fn next(&mut self) -> Result<Option<(Rid, &[u8])>> {
        let Some(Entry { key: entry, tiebreak: record_len, .. }) = self.sorted.next_entry()? else {
            return Ok(None);
        };
        let (front, record) = entry.split_at(entry.len() - record_len as usize);
        let bits = u64::from_be_bytes(*front.last_chunk().expect("an entry has a RID"));
        Ok(Some((Rid::from_bits(if self.descending { !bits } else { bits }), record)))
    }
}
