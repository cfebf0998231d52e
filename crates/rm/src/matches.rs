//! Carrying out a plan: the records that match a request, in its order.
//!
//! Records come from the table or from an index, and every one is tested against all conditions. A sort
//! carries short records along if fetching them again, in no order, would keep missing the pool.

use bufmgr::ReadPages;
use rbf::{Condition, FileScan, Rid};

use crate::index::OpenIndex;
use crate::key::Clip;
use crate::plan::{Access, Request};
use crate::row::Stored;
use crate::sort::{RowSorter, SortedRows};
use crate::tree::Entries;
use crate::{IndexInfo, Plan, Result, Source, Table};

/// A longer record costs about as much to sort as to fetch again.
const MAX_CARRIED_LEN: usize = 1024;

pub struct Matches<P> {
    pub request: Request,
    pub plan: Plan,
    /// Its file also serves the rows that an index or a sort names.
    rows: FileScan<P>,
    walk: Option<Walk<P>>,
    stage: Stage,
    /// The sort that is still to be done, and the rows that wait in a finished one.
    sort: Option<usize>,
    sorted: Option<SortedRows>,
    sort_memory: usize,
    /// The current record, unless the file scan has it.
    fetched: Option<Vec<u8>>,
    remaining: u64,
    changes_at_start: u64,
    requests_at_start: u64,
    planning_requests: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Index,
    Table,
    Done,
}

/// A way through a range of an index.
struct Walk<P> {
    info: IndexInfo,
    entries: Entries<P>,
    /// [`Clip::NEVER`] unless the rows must come in order.
    clip: Clip,
    /// An entry that was read too soon.
    put_back: Option<Entry>,
    /// Whether the rows with a null, which no index has, are to follow.
    then_nulls: bool,
}

struct Entry {
    rid: Rid,
    /// If the key is clipped, what it shares with the entries that its row may come before or after.
    prefix: Option<Vec<u8>>,
}

impl<P: ReadPages> Walk<P> {
    #[inline]
    fn next(&mut self, backwards: bool) -> Result<Option<Entry>> {
        if self.put_back.is_some() {
            return Ok(self.put_back.take());
        }
        let entry = self.entries.next(backwards)?;
        Ok(entry
            .map(|(key, rid)| Entry { rid, prefix: self.clip.prefix(&key).map(<[u8]>::to_vec) }))
    }
}

impl<P: ReadPages + Clone> Matches<P> {
    pub fn new(
        table: &Table<impl Source<File = P>>,
        request: Request,
        sort_memory: usize,
    ) -> Result<Self> {
        let planned = request.plan(&table.source)?;
        let mut rows = table.rows.clone().into_scan();
        if request.reverse {
            rows = rows.backwards();
        }
        let (mut walk, mut tests) = (None, request.filter.tests.clone());
        let stage = match planned.answer.access {
            Access::Index(position) => {
                let OpenIndex { info, tree, clip } = request.open(&table.source, position)?;
                let span = request.span(position);
                tests.push(Condition::is_null(position));
                walk = Some(Walk {
                    info,
                    then_nulls: span.allows_null && tree.len() < table.len(),
                    entries: tree.into_entries(&clip.widen(&span.bounds)),
                    clip: if request.order == Some(position) { clip } else { Clip::NEVER },
                    put_back: None,
                });
                Stage::Index
            }
            Access::Table => Stage::Table,
            _ => Stage::Done,
        };
        let mut matches = Matches {
            changes_at_start: rows.file().pages().changes(),
            rows: tests.into_iter().fold(rows, FileScan::matching),
            walk,
            stage,
            sort: planned.answer.sort,
            sorted: None,
            sort_memory,
            fetched: None,
            remaining: request.limit.unwrap_or(u64::MAX),
            requests_at_start: 0,
            planning_requests: planned.pages_read,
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
    pub fn settle(&mut self, access: Access, pages_read: u64) {
        (self.plan.access, self.plan.sort, self.planning_requests) = (access, None, pages_read);
        self.stop();
    }

    pub fn stop(&mut self) {
        self.remaining = 0;
    }

    pub fn pages_read(&self) -> u64 {
        self.planning_requests + self.requests() - self.requests_at_start
    }

    fn requests(&self) -> u64 {
        let index = self.walk.as_ref().map_or(0, |walk| walk.entries.pages().requests());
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
                    return Ok(self.rows.next_record()?.map(|(rid, _)| rid));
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
            Some(Entry { rid, prefix: None }) => return Ok(Some(rid)),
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
        self.walk.as_mut().map_or(Ok(None), |walk| walk.next(self.request.reverse))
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
                Err(walk.info.mismatch(walk.entries.pages(), rid))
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

    /// Sorts a run of entries whose clipped keys do not tell their order.
    fn sort_ties(&mut self, first: Entry) -> Result<()> {
        let (Some(walk), Some(position)) = (&mut self.walk, self.request.order) else {
            return Ok(());
        };
        let prefix = first.prefix.clone();
        walk.put_back = Some(first);
        self.sort_by(position, |matches| {
            while let Some(entry) = matches.next_entry()? {
                if let Some(walk) = matches.walk.as_mut().filter(|_| entry.prefix != prefix) {
                    walk.put_back = Some(entry);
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
        // The pool is as large as the memory for sorting.
        let file = self.rows.file().pages();
        let (pool_pages, pages) =
            ((self.sort_memory / file.page_size()) as u64, u64::from(file.page_count()));
        let carries = pages > pool_pages && self.request.limit.is_none_or(|limit| limit > pages);
        let mut sorter = RowSorter::new(self.sort_memory, self.request.reverse);
        while let Some(rid) = advance(self)? {
            let record =
                Some(self.record()).filter(|record| carries && record.len() <= MAX_CARRIED_LEN);
            let key = self.current(rid)?.key(position)?;
            sorter.push(self.rows.file().pages(), key, rid, record.unwrap_or_default())?;
        }
        self.sorted = Some(sorter.finish()?);
        Ok(())
    }
}
