//! The external merge sort of pagewood, which builds indexes, loads maps and orders rows.
//!
//! Entries collect in a *batch*. Each time that the batch fills the memory budget, it is sorted and
//! written to a nameless file as a *run*. At the end the runs are merged. Read `batch.rs`, then `runs.rs`.
//!
//! The crate `pagewood` does not re-export this one, and its interface may change in any release.
//!
//! ```
//! use sort::{Entry, Sorter};
//!
//! # let folder = tempfile::tempdir()?;
//! # let file = bufmgr::Pool::new(4096).open(pf::PagedFile::create(folder.path().join("pages"))?);
//! let mut sorter = Sorter::new(1 << 20);
//! for (name, line) in [("wren", 1), ("jay", 2), ("wren", 0)] {
//!     sorter.push(&file, Entry::new(name.as_bytes(), line))?;
//! }
//! let mut sorted = sorter.finish()?;
//! assert_eq!(sorted.next_entry()?, Some(Entry::new(b"jay", 2)));
//! assert_eq!(sorted.next_entry()?, Some(Entry::new(b"wren", 0)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod batch;
mod entry;
mod parallel;
mod runs;

use std::fmt;

use bufmgr::ReadPages;
use bufmgr::internal::scratch;
use pf::Result;

use batch::Batch;
pub use entry::Entry;
use runs::{Merge, Runs};

/// Runs much shorter than this would be too many to merge.
const LEAST_BUDGET: usize = 64 << 10;
/// The offsets in a batch have 32 bits, and its last entry may pass the budget.
const GREATEST_BUDGET: u64 = 2 << 30;

/// Sorts entries within a memory budget.
pub struct Sorter {
    batch: Batch,
    runs: Option<Runs>,
    budget: usize,
}

impl Sorter {
    /// A sorter that holds about `memory` bytes of entries, or a few entries if they are larger.
    pub fn new(memory: usize) -> Self {
        let budget = (memory.max(LEAST_BUDGET) as u64).min(GREATEST_BUDGET) as usize;
        Sorter { batch: Batch::new(), runs: None, budget }
    }

    /// Adds an entry. If a temporary file is needed, it is put `near` this file.
    ///
    /// # Errors
    /// An I/O error of the temporary file. The entries pushed before are kept.
    #[inline]
    pub fn push(&mut self, near: &impl ReadPages, entry: Entry<'_>) -> Result<()> {
        if self.batch.bytes() >= self.budget {
            let runs = match &mut self.runs {
                Some(runs) => runs,
                none => none.insert(Runs::new(scratch(near)?)),
            };
            runs.spill(&mut self.batch)?;
        }
        self.batch.push(entry);
        Ok(())
    }

    /// Ends the input.
    ///
    /// # Errors
    /// An I/O error of the temporary file, or damage to it.
    pub fn finish(self) -> Result<Sorted> {
        let Sorter { mut batch, runs, budget } = self;
        let Some(mut runs) = runs else {
            batch.sort();
            return Ok(Sorted(Source::Memory { batch, next: 0, key: Vec::new() }));
        };
        runs.spill(&mut batch)?;
        drop(batch);
        Ok(Sorted(Source::Disk(runs.merge(budget)?)))
    }
}

/// The entries of a [`Sorter`], ascending.
pub struct Sorted(Source);

enum Source {
    Memory { batch: Batch, next: usize, key: Vec<u8> },
    Disk(Merge),
}

impl Sorted {
    /// Lends the next entry.
    ///
    /// # Errors
    /// As [`Sorter::finish`].
    #[inline]
    pub fn next_entry(&mut self) -> Result<Option<Entry<'_>>> {
        match &mut self.0 {
            Source::Memory { batch, next, key } => {
                Ok(batch.entry(*next, key).inspect(|_| *next += 1))
            }
            Source::Disk(merge) => merge.next_entry(),
        }
    }
}

impl fmt::Debug for Sorter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sorter").field("budget", &self.budget).finish_non_exhaustive()
    }
}

impl fmt::Debug for Sorted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sorted").finish_non_exhaustive()
    }
}
