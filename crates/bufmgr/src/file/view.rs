//! Reading one file through the pool, as of one commit.

use std::cell::Cell;
use std::fmt;
use std::sync::Arc;

use pf::internal::{FileState, PageFormat};
use pf::{Error, META_WORDS, PageNo, Result};
use wal::CommitNo;
use wal::sync::MutexGuard;
use wal::sync::atomic::Ordering::Relaxed;

use super::copies::Copies;
use super::page::Page;
use crate::pool::backing::Backing;
use crate::pool::frame::Shared;
use crate::pool::header::{FrameNo, PageKey};
use crate::pool::replacer::Replacer;
use crate::pool::{Pool, PoolCore};

/// A file as one handle sees it. It belongs to one thread at a time, so its counters cost no atomic
/// operation.
pub struct View {
    pub(crate) pool: Arc<PoolCore>,
    pub(crate) backing: Arc<dyn Backing>,
    pub(crate) file: u32,
    pub(crate) at: CommitNo,
    pub(crate) format: PageFormat,
    pub(crate) body_len: usize,
    pub(crate) page_count: Cell<u32>,
    pub(crate) meta: [Cell<u64>; META_WORDS],
    pub(crate) changes: Cell<u64>,
    pub(crate) requests: Cell<u64>,
    pub(super) copies: Copies,
    /// How many of the `requests` the pool's statistics have counted. The rest were hits, which are
    /// reported in bulk, because threads that added to one counter at every hit would slow each other.
    accounted: Cell<u64>,
}

impl View {
    pub(crate) fn new(
        pool: &Pool,
        backing: Arc<dyn Backing>,
        file: u32,
        at: CommitNo,
        state: FileState,
    ) -> View {
        let format = backing.format();
        View {
            pool: pool.0.clone(),
            backing,
            file,
            at,
            format,
            body_len: format.body_len(),
            page_count: state.page_count.into(),
            meta: state.meta.map(Cell::new),
            changes: Cell::new(0),
            requests: Cell::new(0),
            copies: Copies::default(),
            accounted: Cell::new(0),
        }
    }

    pub(crate) fn state(&self) -> FileState {
        FileState {
            page_count: self.page_count.get(),
            meta: self.meta.each_ref().map(Cell::get),
            ..FileState::default()
        }
    }

    #[inline]
    pub(crate) fn key(&self, page: PageNo) -> PageKey {
        PageKey::new(self.file, page)
    }

    /// Whether a pin is of the version of its page that this view sees.
    #[inline(always)]
    pub(crate) fn sees(&self, page: &Page<'_>) -> bool {
        self.pool.table.has(page.frame.owner())
            && page.frame.header().holds(self.key(page.number), self.at)
    }

    #[inline(always)]
    pub(crate) fn read(&self, number: PageNo) -> Result<Page<'_>> {
        self.requests.update(|requests| requests + 1);
        // The pool may have a page that only later commits have.
        let exists = number.0 < self.page_count.get();
        let hit = if exists { self.pool.try_pin(self.key(number), self.at) } else { None };
        let frame = match hit {
            Some(frame) => frame,
            None => self.fetch(number).map_err(|error| *error)?,
        };
        Ok(Page { frame, number, body_len: self.body_len })
    }

    #[inline(always)]
    pub(crate) fn with_cached_page<T>(
        &self,
        number: PageNo,
        look: impl FnOnce(&[u8]) -> T,
    ) -> Result<T> {
        let (copy, page);
        let body: &[u8] = if let Some(found) = self.copies.get(number) {
            self.requests.update(|requests| requests + 1);
            copy = found;
            &copy
        } else {
            page = self.read(number)?;
            self.copies.offer(number, &page, self.requests.get(), self.pool.budget);
            &page
        };
        Ok(look(body))
    }

    /// The error is boxed to keep the hit path's result in registers.
    #[cold]
    fn fetch(&self, page: PageNo) -> Result<Shared<'_>, Box<Error>> {
        self.accounted.update(|accounted| accounted + 1);
        self.check_exists(page)?;
        Ok(self.pool.fetch(self.key(page), self.at, &self.backing)?)
    }

    /// Takes the pool's lock, once no eviction is writing this view's version of `page`.
    pub(crate) fn lock(&self, page: PageNo) -> MutexGuard<'_, Replacer> {
        self.pool.lock_after_write_back(|header| header.holds(self.key(page), self.at))
    }

    /// Pins a page if the pool has it, without counting that as a use.
    pub(crate) fn peek(
        &self,
        locked: &Replacer,
        page: PageNo,
    ) -> Result<Option<(FrameNo, Shared<'_>)>> {
        self.pool.peek(locked, self.key(page), self.at, &*self.backing)
    }

    pub(crate) fn check_exists(&self, page: PageNo) -> Result<()> {
        if page.0 >= self.page_count.get() {
            return Err(Error::no_such_page(self.backing.path(), page));
        }
        Ok(())
    }

    /// Adds the hits so far to the pool's statistics.
    pub(crate) fn report_hits(&self) {
        let requests = self.requests.get();
        self.pool.hits.fetch_add(requests - self.accounted.replace(requests), Relaxed);
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.report_hits();
    }
}

impl fmt::Debug for View {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.backing.path().fmt(f)
    }
}
