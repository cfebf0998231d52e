//! The first rows of a range, which need no plan.
//!
//! Most ranges end within a few rows, and for so few an index in order is always the best path. Planning
//! and opening files would cost far more than the rows, so these come through files that the table keeps.

use std::ops::{Bound, Deref};
use std::sync::Arc;

use bufmgr::ReadPages;
use parking_lot::Mutex;
use rbf::Rid;

use crate::index::lookup::Lookup;
use crate::value::Key;
use crate::{Result, Row, Source};

const HEAD_LEN: usize = 16;

pub struct Head<S: Source> {
    lookup: Arc<Mutex<Lookup<S>>>,
    rids: [Rid; HEAD_LEN],
    len: usize,
    taken: usize,
    /// Whether the range has no other rows.
    is_all: bool,
    /// The table's count of changes when the RIDs were read.
    changes: u64,
}

pub enum Taken {
    Row,
    /// The range has ended.
    End,
    /// Only a scan can tell the rest.
    Unknown,
}

impl<S: Source> Head<S> {
    /// Reads the first entries within `bounds`, from one end. It stops at a truncated key, whose place in
    /// the order only its row can tell.
    #[inline]
    pub fn read(
        lookup: Arc<Mutex<Lookup<S>>>,
        low: Bound<Key<'_>>,
        high: Bound<Key<'_>>,
        backwards: bool,
    ) -> Result<Self> {
        let (mut rids, mut len, mut is_all) = ([Rid::MIN; HEAD_LEN], 0, false);
        let files = lookup.lock();
        let is_whole = |key: &[u8]| files.index.truncation.prefix(key).is_none();
        let is_exact = |bound: &Bound<Key<'_>>| match bound {
            Bound::Included(key) | Bound::Excluded(key) => is_whole(key),
            Bound::Unbounded => true,
        };
        let is_exact = is_exact(&low) && is_exact(&high);
        let bounds = (low.as_ref().map(Deref::deref), high.as_ref().map(Deref::deref));
        let mut entries = files.index.tree.range(bounds);
        while is_exact && len < HEAD_LEN {
            let entry =
                if backwards { entries.next_back_entry()? } else { entries.next_entry()? };
            is_all = entry.is_none();
            let Some((_, rid)) = entry.filter(|(key, _)| is_whole(key)) else { break };
            rids[len] = rid;
            len += 1;
        }
        let changes = files.rows.pages().changes();
        drop(entries);
        drop(files);
        Ok(Head { lookup, rids, len, taken: 0, is_all, changes })
    }

    #[inline]
    pub fn take(&mut self, row: &mut Row) -> Result<Taken> {
        let files = self.lookup.lock();
        if files.rows.pages().changes() != self.changes {
            return Ok(Taken::Unknown);
        }
        let Some(&rid) = self.rids[..self.len].get(self.taken) else {
            return Ok(if self.is_all { Taken::End } else { Taken::Unknown });
        };
        // A caller that takes a second row is likely to take more, so their waits for memory can overlap.
        let later = &self.rids[self.taken..self.len];
        if self.taken == 1 {
            later.iter().for_each(|&rid| files.rows.prefetch(rid));
        }
        if self.taken > 0
            && let Some(&next) = later.get(1)
        {
            _ = files.rows.with_record(next, |_| ());
        }
        self.taken += 1;
        files.fill(rid, row).map(|()| Taken::Row)
    }
}
