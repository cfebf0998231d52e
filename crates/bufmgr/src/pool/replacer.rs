//! Which frame a new page gets: a free one, or else that of the least recently used page.
//!
//! ```text
//!            claim              admit               victim is dirty
//!     free ---------> claimed ---------> resident -------------------> being written
//!     ^ ^ ^              |                |  |  ^                            |
//!     | | '--------------'                |  |  '----------------------------'
//!     | |   the read failed               |  |        finish_write_back
//!     | '---------------------------------'  |
//!     |     victim is clean, or discard      | discard while pinned
//!     '----------------------- discarded <---'
//!         the last pin has gone
//! ```
//!
//! A resident frame is in the page table and the LRU list, and stays there while it is being written.
//! All this lies behind the pool's lock.

use std::mem;
use std::sync::{Arc, Weak};

use pf::internal::report;
use wal::sync::atomic::Ordering::Relaxed;

use super::backing::Backing;
use super::event::Event;
use super::frame::Exclusive;
use super::free_list::FreeList;
use super::header::{FrameHeader, FrameNo, PageKey};
use super::lru::{Lru, RecentUses};
use super::table::PageTable;

/// How many versions of one page stay in the pool. Each lookup may walk them all, and under thousands
/// of snapshots there would be thousands.
const MAX_VERSIONS: usize = 8;

/// What a pool has done since it was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PoolStats {
    /// Requests for a page that was in the pool. A store's file adds its hits when it is dropped.
    pub hits: u64,
    /// Requests that read a page from disk.
    pub misses: u64,
    /// Pages put out to make room.
    pub evictions: u64,
    /// Dirty pages written to disk.
    pub writes: u64,
}

/// The answer to a request for a frame.
pub(crate) enum Claim<'a> {
    Ready(FrameNo, Exclusive<'a>),
    /// The victim is dirty. Write it to this file, call [`Replacer::finish_write_back`], and ask again.
    Dirty(FrameNo, Exclusive<'a>, Arc<dyn Backing>),
    /// Every frame is pinned.
    Exhausted,
}

struct Victim<'a> {
    number: FrameNo,
    frame: Exclusive<'a>,
    /// The file that the page must be written to first, if it is dirty.
    write_to: Option<Arc<dyn Backing>>,
}

pub(crate) struct Replacer {
    /// The resident frames, each with the file that its page goes to if it is dirty.
    resident: Lru<Weak<dyn Backing>>,
    being_written: Vec<FrameNo>,
    discarded: Vec<FrameNo>,
    free: FreeList,
    pub stats: PoolStats,
}

impl Replacer {
    pub fn new(budget: usize) -> Replacer {
        Replacer {
            resident: Lru::new(),
            being_written: Vec::new(),
            discarded: Vec::new(),
            free: FreeList::new(budget),
            stats: PoolStats::default(),
        }
    }

    /// Finds a frame for `size` bytes, evicting if need be: only clean pages, unless `may_write`.
    pub fn claim<'a>(
        &mut self,
        table: &'a PageTable,
        uses: &RecentUses,
        size: usize,
        may_write: bool,
    ) -> Claim<'a> {
        for number in mem::take(&mut self.discarded) {
            self.free_once_unpinned(table, number);
        }
        loop {
            if let Some((number, frame)) = self.free.take(table, size) {
                return Claim::Ready(number, frame);
            }
            self.resident.catch_up(table, uses);
            match self.choose_victim(table, may_write) {
                None => return Claim::Exhausted,
                Some(Victim { number, frame, write_to: None }) => self.evict(table, number, frame),
                Some(Victim { number, frame, write_to: Some(file) }) => {
                    self.being_written.push(number);
                    return Claim::Dirty(number, frame, file);
                }
            }
        }
    }

    /// The least recently used frame that is not pinned.
    fn choose_victim<'a>(&self, table: &'a PageTable, may_write: bool) -> Option<Victim<'a>> {
        for (number, backing) in self.resident.least_recent_first() {
            let Some(frame) = table.frame(number).try_lock() else { continue };
            let is_dirty = frame.header().dirty.load(Relaxed);
            // A dirty page whose file handle is gone has nowhere to go, so it counts as clean.
            let write_to = if is_dirty { backing.upgrade() } else { None };
            if may_write || write_to.is_none() {
                return Some(Victim { number, frame, write_to });
            }
        }
        None
    }

    fn evict(&mut self, table: &PageTable, number: FrameNo, frame: Exclusive<'_>) {
        report(|| Event::Evicting(number.0));
        table.unlink(number);
        self.resident.remove(number);
        self.free.put(number, frame);
        self.stats.evictions += 1;
    }

    /// Ends the writing of a victim. It stays resident, and is clean if it was `written`.
    pub fn finish_write_back(&mut self, number: FrameNo, frame: Exclusive<'_>, written: bool) {
        self.being_written.retain(|&other| other != number);
        frame.header().dirty.store(!written, Relaxed);
        self.stats.writes += u64::from(written);
    }

    pub fn is_being_written(
        &self,
        table: &PageTable,
        wanted: impl Fn(&FrameHeader) -> bool,
    ) -> bool {
        self.being_written.iter().any(|&number| wanted(&table.frame(number).header))
    }

    /// Makes a claimed frame resident.
    pub fn admit(&mut self, table: &PageTable, number: FrameNo, backing: &Arc<dyn Backing>) {
        self.resident.insert(number, Arc::downgrade(backing));
        self.evict_surplus_versions(table, table.frame(number).header.key());
    }

    fn evict_surplus_versions(&mut self, table: &PageTable, key: PageKey) {
        for (number, frame) in table.versions(key).skip(MAX_VERSIONS) {
            if let Some(frame) = frame.try_lock()
                && !frame.header().dirty.load(Relaxed)
            {
                self.evict(table, number, frame);
            }
        }
    }

    /// Gives a claimed frame back.
    pub fn free(&mut self, number: FrameNo, frame: Exclusive<'_>) {
        self.free.put(number, frame);
    }

    /// Drops a resident page without writing it. Whoever has it pinned keeps the bytes.
    pub fn discard(&mut self, table: &PageTable, number: FrameNo) {
        table.unlink(number);
        self.resident.remove(number);
        self.free_once_unpinned(table, number);
    }

    fn free_once_unpinned(&mut self, table: &PageTable, number: FrameNo) {
        match table.frame(number).try_lock() {
            Some(frame) => self.free.put(number, frame),
            None => self.discarded.push(number),
        }
    }

    pub fn resident(&self) -> impl Iterator<Item = FrameNo> {
        self.resident.least_recent_first().map(|(number, _)| number)
    }

    pub fn pinned(&self, table: &PageTable) -> usize {
        self.free.all_frames().filter(|&number| table.frame(number).is_pinned()).count()
    }
}
