//! Carrying out a plan: the records that match a request, in its order.
//!
//! Records come from the table or from an index, and every one is tested against all conditions. A sort
//! carries short records along if fetching them again, in no order, would keep missing the pool.
//!
//! A scan starts on its index, since the caller may want only a few rows. If it goes on for long, and
//! hops about a table that the pool cannot hold, it takes the rest of its rows from the table instead.

use bufmgr::ReadPages;
use rbf::{Condition, FileScan, Rid};

use crate::query::plan::{Access, Request};
use crate::query::sort::{RowSorter, SortedRows};
use crate::query::walk::{Entry, Walk, pages_and_excess};
use crate::row::Stored;
use crate::{Plan, Result, Source, Table};

/// A longer record costs about as much to sort as to fetch again.
const MAX_CARRIED_LEN: usize = 1024;

pub struct Executor<P> {
    pub request: Request,
    pub plan: Plan,
    /// Beside an index, it scans for the nulls. Its file also serves the rows that an index or a sort names.
    rows: FileScan<P>,
    walk: Option<Walk<P>>,
    left_at: Option<SwitchPoint>,
    stage: Stage,
    /// The sort that is still to be done, and the rows that wait in a finished one.
    sort: Option<usize>,
    sorted: Option<SortedRows>,
    sort_memory: usize,
    /// The most rows that a sort need keep. If rows can be deleted later, others must take their place.
    sort_limit: Option<u64>,
    /// The current record, unless the file scan has it.
    fetched: Option<Vec<u8>>,
    remaining: u64,
    changes_at_start: u64,
    requests_at_start: u64,
    earlier_requests: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Index,
    Table,
    Done,
}

/// The column of an index that was left for the table, and the first entry that it did not give.
struct SwitchPoint {
    position: usize,
    key: Option<Vec<u8>>,
    rid: Rid,
}

impl<P: ReadPages + Clone> Executor<P> {
    pub fn new<S: Source<File = P>>(
        table: &Table<S>,
        request: Request,
        sort_memory: usize,
    ) -> Result<Self> {
        let planned = request.plan(&table.source)?;
        let (mut rows, mut walk) = (request.scan_of(&table.rows), None);
        let stage = match planned.answer.access {
            Access::Index(position) => {
                walk = Some(Walk::new(table, &request, position)?);
                rows = rows.matching(Condition::is_null(position));
                Stage::Index
            }
            Access::Table => Stage::Table,
            _ => Stage::Done,
        };
        let mut matches = Executor {
            changes_at_start: rows.file().pages().changes(),
            rows,
            walk,
            left_at: None,
            stage,
            sort: planned.answer.sort,
            sorted: None,
            sort_memory,
            sort_limit: request.limit.filter(|_| !S::CAN_CHANGE),
            fetched: None,
            remaining: request.limit.unwrap_or(u64::MAX),
            requests_at_start: 0,
            earlier_requests: planned.pages_read,
            plan: planned.answer,
            request,
        };
        matches.requests_at_start = matches.requests();
        Ok(matches)
    }

    /// The next match. After an error there is none.
    #[inline]
    pub fn next(&mut self) -> Result<Option<Stored<'_, P>>> {
        if self.remaining == 0 {
            return Ok(None);
        }
        let remaining = std::mem::take(&mut self.remaining);
        if let Some(position) = self.sort.take() {
            self.sort_all(position)?;
        }
        let Some(rid) = self.advance()? else { return Ok(None) };
        self.remaining = remaining - 1;
        self.current(rid).map(Some)
    }

    /// Ends the matches, which were counted in another way.
    pub fn finish_as_count(&mut self, access: Access, pages_read: u64) {
        (self.plan.access, self.plan.sort, self.earlier_requests) = (access, None, pages_read);
        self.stop();
    }

    pub fn stop(&mut self) {
        self.remaining = 0;
    }

    pub fn pages_read(&self) -> u64 {
        self.earlier_requests + self.requests() - self.requests_at_start
    }

    fn requests(&self) -> u64 {
        let index = self.walk.as_ref().map_or(0, |walk| walk.requests());
        self.rows.file().pages().requests() + index
    }

    #[inline]
    fn current(&self, rid: Rid) -> Result<Stored<'_, P>> {
        Stored::new(&self.request.table, self.rows.file().pages(), rid, self.record())
    }

    #[inline]
    fn record(&self) -> &[u8] {
        self.fetched.as_deref().unwrap_or_else(|| self.rows.record())
    }

    #[inline]
    fn advance(&mut self) -> Result<Option<Rid>> {
        loop {
            let candidate = match (&mut self.sorted, self.stage) {
                (Some(sorted), _) => {
                    let Some((rid, record)) = sorted.next()? else {
                        self.sorted = None;
                        continue;
                    };
                    let is_current = self.rows.file().pages().changes() == self.changes_at_start;
                    if is_current && !record.is_empty() {
                        record.clone_into(self.fetched.get_or_insert_default());
                        return Ok(Some(rid));
                    }
                    Some(rid)
                }
                (None, Stage::Index) => self.next_from_index()?,
                (None, Stage::Table) => {
                    self.fetched = None;
                    match self.rows.next_record()?.map(|(rid, _)| rid) {
                        Some(rid) if self.was_given(rid)? => continue,
                        rid => return Ok(rid),
                    }
                }
                (None, Stage::Done) => return Ok(None),
            };
            if let Some(rid) = candidate
                && self.fetch(rid)?
            {
                return Ok(Some(rid));
            }
        }
    }

    /// `None` if the next rows are to come from elsewhere.
    #[inline]
    fn next_from_index(&mut self) -> Result<Option<Rid>> {
        match self.next_entry()? {
            Some(Entry { rid, prefix: None, should_leave: false }) => return Ok(Some(rid)),
            Some(Entry { rid, prefix: None, .. }) => {
                if let Access::Index(position) = self.plan.access
                    && self.fetch(rid)?
                {
                    self.leave_index(position, rid)?;
                }
            }
            Some(first) => self.sort_ties(first)?,
            None if self.walk.as_ref().is_some_and(|walk| walk.then_nulls) => {
                self.stage = Stage::Table
            }
            None => self.stage = Stage::Done,
        }
        Ok(None)
    }

    #[inline]
    fn next_entry(&mut self) -> Result<Option<Entry>> {
        self.walk.as_mut().map_or(Ok(None), Walk::next)
    }

    /// Makes a row the current one, and tells whether it matches.
    #[inline]
    fn fetch(&mut self, rid: Rid) -> Result<bool> {
        let (file, record) = (self.rows.file(), self.fetched.get_or_insert_default());
        match (file.read_into(rid, record), &self.walk) {
            (Ok(()), _) => Condition::all_match(&self.request.filter.tests, record)
                .map_err(|fault| fault.at(file.pages(), rid.page()).into()),
            (Err(rbf::Error::NoSuchRecord { .. }), Some(walk))
                if file.pages().changes() == self.changes_at_start =>
            {
                Err(walk.mismatch(rid))
            }
            // It was deleted under the scan.
            (Err(rbf::Error::NoSuchRecord { .. }), _) => Ok(false),
            (Err(error), _) => Err(error.into()),
        }
    }

    fn sort_all(&mut self, position: usize) -> Result<()> {
        self.sort_by(position, Self::advance)?;
        self.stage = Stage::Done;
        Ok(())
    }

    /// Turns from the index to the table, for the current row and all that the index has after it.
    #[cold]
    fn leave_index(&mut self, position: usize, rid: Rid) -> Result<()> {
        let key = self.current(rid)?.key(position)?.map(|key| key.to_vec());
        self.earlier_requests = self.pages_read();
        self.rows = self.request.scan_of(self.rows.file());
        (self.walk, self.stage) = (None, Stage::Table);
        self.left_at = Some(SwitchPoint { position, key, rid });
        self.requests_at_start = self.requests();
        self.plan.access = Access::IndexThenTable(position);
        if self.request.order == Some(position) {
            self.plan.sort = Some(position);
            self.sort_all(position)?;
        }
        Ok(())
    }

    /// Whether the index gave the current row before it was left.
    #[inline]
    fn was_given(&self, rid: Rid) -> Result<bool> {
        let Some(left_at) = &self.left_at else { return Ok(false) };
        let Some(key) = self.current(rid)?.key(left_at.position)? else { return Ok(false) };
        let order = (Some(&*key), rid).cmp(&(left_at.key.as_deref(), left_at.rid));
        Ok(if self.request.reverse { order.is_gt() } else { order.is_lt() })
    }

    /// Sorts a run of entries whose clipped keys do not tell their order.
    fn sort_ties(&mut self, first: Entry) -> Result<()> {
        let (Some(walk), Some(position)) = (&mut self.walk, self.request.order) else {
            return Ok(());
        };
        let prefix = first.prefix.clone();
        walk.put_back(first);
        self.sort_by(position, |matches| {
            while let Some(entry) = matches.next_entry()? {
                if let Some(walk) = matches.walk.as_mut().filter(|_| entry.prefix != prefix) {
                    walk.put_back(entry);
                    break;
                }
                if matches.fetch(entry.rid)? {
                    return Ok(Some(entry.rid));
                }
            }
            Ok(None)
        })
    }

    /// Sorts the rows that `advance` makes current, one after another.
    fn sort_by(
        &mut self,
        position: usize,
        mut advance: impl FnMut(&mut Self) -> Result<Option<Rid>>,
    ) -> Result<()> {
        let (pages, excess) = pages_and_excess(self.rows.file().pages(), self.sort_memory);
        let carries = excess > 0 && self.request.limit.is_none_or(|limit| limit > pages);
        let mut sorter = RowSorter::new(self.sort_memory, self.request.reverse, self.sort_limit);
        while let Some(rid) = advance(self)? {
            let record =
                Some(self.record()).filter(|record| carries && record.len() <= MAX_CARRIED_LEN);
            let key = self.current(rid)?.key(position)?;
            sorter.push(self.rows.file().pages(), key, rid, record.unwrap_or_default())?;
        }
        self.sorted = Some(sorter.finish(self.rows.file().pages())?);
        Ok(())
    }
}
