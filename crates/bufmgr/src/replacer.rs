//! Who gets which frame: the memory budget and the LRU order.
//!
//! A frame in use is *resident* (in the page table and the LRU list), *claimed* (being filled), or
//! *discarded* (no longer findable, but still pinned). A resident frame is *leaving* while an
//! eviction writes it. All this lies behind the pool's lock, which is never held during I/O.

use std::sync::{Arc, Weak};

use lru::LruCache;
use wal::sync::atomic::Ordering::Relaxed;

use crate::PoolStats;
use crate::backing::Backing;
use crate::buffer::{Buffer, Buffers, SLAB_LEN};
use crate::frame::{Exclusive, FrameNo};
use crate::table::{Label, PageTable};

/// The answer to a request for a frame.
pub(crate) enum Claim<'a> {
    /// Its buffer has the size asked for, or is empty.
    Ready(FrameNo, Exclusive<'a>),
    /// This frame is now leaving. Write it, report that to [`Replacer::settle`], and ask again.
    Dirty(FrameNo, Exclusive<'a>, Arc<dyn Backing>),
    Exhausted,
}

pub(crate) struct Replacer {
    /// The resident frames, each with the place where its page goes if it is dirty.
    resident: LruCache<FrameNo, Weak<dyn Backing>>,
    leaving: Vec<FrameNo>,
    discarded: Vec<FrameNo>,
    /// Frames with a buffer but no page.
    idle: Vec<FrameNo>,
    /// Frames without a buffer.
    spare: Vec<FrameNo>,
    buffers: Buffers,
    frames_made: u32,
    free_bytes: usize,
    pub stats: PoolStats,
}

impl Replacer {
    pub fn new(budget: usize) -> Replacer {
        Replacer {
            resident: LruCache::unbounded(),
            leaving: Vec::new(),
            discarded: Vec::new(),
            idle: Vec::new(),
            spare: Vec::new(),
            buffers: Buffers::default(),
            frames_made: 0,
            free_bytes: budget,
            stats: PoolStats::default(),
        }
    }

    /// Moves the frames that were hit since the last eviction to the hot end, in the order of their hits.
    pub fn promote(&mut self, table: &PageTable, hit: &[FrameNo]) {
        let stamped = |&number: &FrameNo| {
            let frame = table.frame(number);
            frame.label.queued.store(false, Relaxed);
            (frame.label.stamp.load(Relaxed), number.0)
        };
        let mut hit: Vec<(u64, u32)> = hit.iter().map(stamped).collect();
        hit.sort_unstable();
        for (_, number) in hit {
            self.resident.promote(&FrameNo(number));
        }
    }

    /// Whether a claim for `size` bytes may have to evict.
    pub fn is_full(&self, size: usize) -> bool {
        self.free_bytes < size
    }

    /// Finds a frame for `size` bytes, evicting if need be: only clean pages, unless `may_write`.
    pub fn claim<'a>(&mut self, table: &'a PageTable, size: usize, may_write: bool) -> Claim<'a> {
        for number in std::mem::take(&mut self.discarded) {
            self.free_or_defer(table, number);
        }
        let unfindable =
            |number| table.frame(number).try_lock().expect("nobody can find the frame");
        while self.is_full(size) || !self.idle.is_empty() {
            let idle = self.idle.pop().map(|number| Claim::Ready(number, unfindable(number)));
            match idle.unwrap_or_else(|| self.evict(table, may_write)) {
                Claim::Ready(number, mut frame) if frame.len() != size => {
                    self.free_bytes += frame.len();
                    *frame = Buffer::default();
                    self.spare.push(number);
                }
                claim => return claim,
            }
        }
        let is_large = self.resident.len() * size >= SLAB_LEN && self.free_bytes >= SLAB_LEN;
        self.free_bytes -= size;
        let number = self.spare.pop().unwrap_or_else(|| {
            self.frames_made += 1;
            FrameNo(self.frames_made - 1)
        });
        let mut frame = unfindable(number);
        *frame = self.buffers.take(size, is_large);
        Claim::Ready(number, frame)
    }

    /// Ends a frame's leaving. It stays resident, and is clean if it was `written`.
    pub fn settle(&mut self, number: FrameNo, frame: Exclusive<'_>, written: bool) {
        self.leaving.retain(|&other| other != number);
        frame.label().dirty.store(!written, Relaxed);
        self.stats.writes += u64::from(written);
    }

    pub fn is_leaving(&self, table: &PageTable, wanted: impl Fn(&Label) -> bool) -> bool {
        self.leaving.iter().any(|&number| wanted(&table.frame(number).label))
    }

    /// Makes a claimed frame resident.
    pub fn admit(&mut self, number: FrameNo, backing: &Arc<dyn Backing>) {
        self.resident.put(number, Arc::downgrade(backing));
    }

    /// Gives a claimed frame back.
    pub fn free(&mut self, number: FrameNo, _frame: Exclusive<'_>) {
        self.idle.push(number);
    }

    /// Drops a resident page without writing it. Whoever has it pinned keeps the bytes.
    pub fn discard(&mut self, table: &PageTable, number: FrameNo) {
        table.unlink(number);
        self.resident.pop(&number);
        self.free_or_defer(table, number);
    }

    /// The resident frames, from the least recently used.
    pub fn resident(&self) -> impl Iterator<Item = FrameNo> {
        self.resident.iter().rev().map(|(&number, _)| number)
    }

    pub fn pinned(&self, table: &PageTable) -> usize {
        (0..self.frames_made).filter(|&number| table.frame(FrameNo(number)).is_pinned()).count()
    }

    fn free_or_defer(&mut self, table: &PageTable, number: FrameNo) {
        match table.frame(number).try_lock() {
            Some(frame) => self.free(number, frame),
            None => self.discarded.push(number),
        }
    }

    /// Takes the least recently used frame that is not pinned.
    fn evict<'a>(&mut self, table: &'a PageTable, may_write: bool) -> Claim<'a> {
        let coldest = self.resident.iter().rev().find_map(|(&number, backing)| {
            let frame = table.frame(number).try_lock()?;
            let target = frame.label().dirty.load(Relaxed).then(|| backing.upgrade()).flatten();
            (may_write || target.is_none()).then_some((number, frame, target))
        });
        match coldest {
            None => Claim::Exhausted,
            Some((number, frame, Some(target))) => {
                self.leaving.push(number);
                Claim::Dirty(number, frame, target)
            }
            Some((number, frame, None)) => {
                table.unlink(number);
                self.resident.pop(&number);
                self.stats.evictions += 1;
                Claim::Ready(number, frame)
            }
        }
    }
}
