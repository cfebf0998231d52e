//! The first rows of a range, which need no plan.
//!
//! Most ranges end within a few rows, and for so few an index in order is always the best path. Planning
//! and opening files would cost far more than the rows, so these come through files that the table keeps.

use std::ops::{Bound, Deref, RangeBounds};
use std::sync::Arc;

use bufmgr::ReadPages;
use ix::internal::visit_from;
use parking_lot::Mutex;
use rbf::Rid;
use rbf::internal::prefetch_record;

use crate::index::OpenIndex;
use crate::index::lookup::Lookup;
use crate::value::Key;
use crate::{OwnedValue, Result, Row, Source};

const HEAD_LEN: usize = 16;
/// How many rows ahead of the caller are prefetched, so that their waits for memory overlap.
const LOOK_AHEAD: usize = 2;

pub struct Head<S: Source> {
    lookup: Arc<Mutex<Lookup<S>>>,
    entries: Entries,
    taken: usize,
    /// The table's count of changes when the first row was taken.
    changes: u64,
}

/// The RIDs of the first entries of a range.
#[derive(Default)]
struct Entries {
    rids: [Rid; HEAD_LEN],
    len: usize,
    /// Whether the range has no others.
    is_all: bool,
}

pub enum Taken {
    Row,
    /// The range has ended.
    End,
    /// Only a scan can tell the rest.
    Unknown,
}

impl<S: Source> Head<S> {
    #[inline]
    pub fn new(lookup: Arc<Mutex<Lookup<S>>>) -> Self {
        Head { lookup, entries: Entries::default(), taken: 0, changes: 0 }
    }

    /// Puts the next row in `row`. The bounds, which are values of the column, and the direction must
    /// be the same in each call.
    #[inline]
    pub fn take(
        &mut self,
        bounds: &(Bound<OwnedValue>, Bound<OwnedValue>),
        backwards: bool,
        row: &mut Row,
    ) -> Result<Taken> {
        let files = self.lookup.lock();
        match self.taken {
            0 => {
                self.changes = files.rows.pages().changes();
                self.entries.read(&files.index, bounds, backwards, 1)?;
            }
            _ if self.changes != files.rows.pages().changes() => return Ok(Taken::Unknown),
            // A caller that takes a second row is likely to take more.
            1 => {
                self.entries.read(&files.index, bounds, backwards, HEAD_LEN)?;
                let next = self.entries.rids().iter().skip(1).take(LOOK_AHEAD);
                next.for_each(|&rid| prefetch_record(&files.rows, rid));
            }
            _ => {}
        }
        let Some(&rid) = self.entries.rids().get(self.taken) else {
            return Ok(if self.entries.is_all { Taken::End } else { Taken::Unknown });
        };
        let ahead = if self.taken == 0 { 0 } else { self.taken + LOOK_AHEAD };
        self.entries
            .rids()
            .get(ahead)
            .into_iter()
            .for_each(|&rid| prefetch_record(&files.rows, rid));
        self.taken += 1;
        files.fill(rid, row).map(|()| Taken::Row)
    }
}

impl Entries {
    #[inline]
    fn rids(&self) -> &[Rid] {
        &self.rids[..self.len]
    }

    /// Reads up to `wanted` entries. It stops at a truncated key, whose place only its row can tell.
    fn read(
        &mut self,
        index: &OpenIndex<impl ReadPages>,
        (low, high): &(Bound<OwnedValue>, Bound<OwnedValue>),
        backwards: bool,
        wanted: usize,
    ) -> Result<()> {
        let (low, high) = (key(low), key(high));
        let (low, high) = (low.as_ref().map(Key::deref), high.as_ref().map(Key::deref));
        let is_whole = |key: &[u8]| index.truncation.prefix(key).is_none();
        let start = if backwards { high } else { low };
        if matches!(start, Bound::Included(key) | Bound::Excluded(key) if !is_whole(key)) {
            return Ok(());
        }
        let rest = if backwards { (low, Bound::Unbounded) } else { (Bound::Unbounded, high) };
        let (mut len, mut is_past) = (0, false);
        let has_ended = visit_from(&index.tree, start, backwards, |key, rid| {
            is_past = is_whole(key) && !RangeBounds::<[u8]>::contains(&rest, key);
            if is_past || !is_whole(key) {
                return false;
            }
            self.rids[len] = rid;
            len += 1;
            len < wanted
        })?;
        (self.len, self.is_all) = (len, has_ended || is_past);
        Ok(())
    }
}

#[inline]
fn key(bound: &Bound<OwnedValue>) -> Bound<Key<'_>> {
    bound.as_ref().map(|value| value.as_value().key().expect("a bound is not null"))
}
