//! Sorting more entries than fit in memory.
//!
//! Entries collect in a batch. Each time that fills the budget, it is sorted and written to a
//! nameless file as a run, and at the end the runs are merged. Read `batch.rs`, then `runs.rs`.

mod batch;
mod runs;

use std::fmt;
use std::marker::PhantomData;

use bufmgr::ReadPages;
use rbf::Rid;

use crate::{Key, Result};
use batch::Batch;
use runs::{Merge, Runs};

/// A batch's offsets are 32 bits, and runs much shorter than the least would be too many to merge.
const BUDGETS: (usize, usize) = (64 << 10, 2 << 30);

/// Sorts entries by key and RID within a memory budget. A key may have any length below 1 GiB.
#[doc(hidden)]
pub struct Sorter<K: ?Sized> {
    batch: Batch,
    runs: Option<Runs>,
    budget: usize,
    key: PhantomData<fn(&K)>,
}

impl<K: Key + ?Sized> Sorter<K> {
    pub fn new(memory: usize) -> Self {
        let budget = memory.clamp(BUDGETS.0, BUDGETS.1);
        Sorter { batch: Batch::default(), runs: None, budget, key: PhantomData }
    }

    /// Adds an entry. If a temporary file is needed, it is put `near` this file.
    #[inline]
    pub fn push(&mut self, near: &impl ReadPages, key: K::Ref<'_>, rid: Rid) -> Result<()> {
        if self.batch.bytes() >= self.budget {
            let runs = match &mut self.runs {
                Some(runs) => runs,
                none => none.insert(Runs::new(near.scratch()?)),
            };
            runs.spill(&mut self.batch)?;
        }
        self.batch.push(K::encode(key).as_ref(), rid);
        Ok(())
    }

    pub fn finish(self) -> Result<Sorted<K>> {
        let Sorter { mut batch, runs, budget, key } = self;
        let source = match runs {
            None => {
                batch.sort();
                Source::Memory { batch, next: 0, key: Vec::new() }
            }
            Some(mut runs) => {
                runs.spill(&mut batch)?;
                drop(batch);
                Source::Disk(runs.merge(budget)?)
            }
        };
        Ok(Sorted { source, key })
    }
}

/// The entries of a [`Sorter`], ascending.
#[doc(hidden)]
pub struct Sorted<K: ?Sized> {
    source: Source,
    key: PhantomData<fn(&K)>,
}

enum Source {
    Memory { batch: Batch, next: usize, key: Vec<u8> },
    Disk(Merge),
}

impl<K: Key + ?Sized> Sorted<K> {
    pub fn next_entry(&mut self) -> Result<Option<(K::Ref<'_>, Rid)>> {
        let decode =
            |key| K::decode(key).expect("runs have checksums, so a key is as it was pushed");
        Ok(self.next_encoded()?.map(|(key, rid)| (decode(key), rid)))
    }

    #[inline]
    pub(crate) fn next_encoded(&mut self) -> Result<Option<(&[u8], Rid)>> {
        match &mut self.source {
            Source::Memory { batch, next, key } => {
                let rid = batch.read(*next, key);
                *next += usize::from(rid.is_some());
                Ok(rid.map(|rid| (&key[..], rid)))
            }
            Source::Disk(merge) => merge.next_entry(),
        }
    }
}

impl<K: ?Sized> fmt::Debug for Sorter<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sorter").field("budget", &self.budget).finish_non_exhaustive()
    }
}

impl<K: ?Sized> fmt::Debug for Sorted<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sorted").finish_non_exhaustive()
    }
}
