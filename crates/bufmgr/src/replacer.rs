//! Who gets which frame: the memory budget and the LRU order.
//!
//! A frame in use is *resident* (in the page table and the LRU list), *claimed* (being filled), or
//! *discarded* (no longer findable, but still pinned). All this lies behind the pool's lock.

use std::sync::{Arc, Weak};

use lru::LruCache;
use pf::{Error, Result};

use crate::PoolStats;
use crate::backing::Backing;
use crate::frame::{Exclusive, FrameNo};
use crate::sync::atomic::Ordering::Relaxed;
use crate::table::PageTable;

pub(crate) struct Replacer {
    /// The resident frames, each with the place where its page goes if it is dirty.
    resident: LruCache<FrameNo, Weak<dyn Backing>>,
    discarded: Vec<FrameNo>,
    /// Frames without a buffer.
    spare: Vec<FrameNo>,
    frames_made: u32,
    free_bytes: usize,
    pub stats: PoolStats,
}

impl Replacer {
    pub fn new(budget: usize) -> Replacer {
        Replacer {
            resident: LruCache::unbounded(),
            discarded: Vec::new(),
            spare: Vec::new(),
            frames_made: 0,
            free_bytes: budget,
            stats: PoolStats::default(),
        }
    }

    /// Moves the frames that were hit since the last miss to the hot end, in the order of their hits.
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

    /// Finds a frame for `size` bytes, evicting if need be. Its buffer is that size, or empty.
    pub fn claim<'a>(
        &mut self,
        table: &'a PageTable,
        size: usize,
        exhausted: impl FnOnce() -> Error,
    ) -> Result<(FrameNo, Exclusive<'a>)> {
        for number in std::mem::take(&mut self.discarded) {
            self.free_or_defer(table, number);
        }
        while self.free_bytes < size {
            let (number, frame) = match self.evict(table) {
                Ok(victim) => victim,
                Err(cause) => return Err(cause.unwrap_or_else(exhausted)),
            };
            if frame.len() == size {
                return Ok((number, frame));
            }
            self.free(number, frame);
        }
        self.free_bytes -= size;
        let number = self.spare.pop().unwrap_or_else(|| {
            self.frames_made += 1;
            FrameNo(self.frames_made - 1)
        });
        Ok((number, table.frame(number).try_lock().expect("nobody can find a spare frame")))
    }

    /// Makes a claimed frame the most recently used.
    pub fn admit(&mut self, number: FrameNo, backing: &Arc<dyn Backing>) {
        self.resident.put(number, Arc::downgrade(backing));
    }

    /// Gives a claimed frame's memory back.
    pub fn free(&mut self, number: FrameNo, mut frame: Exclusive<'_>) {
        self.free_bytes += std::mem::take(&mut *frame).len();
        self.spare.push(number);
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

    /// Takes the least recently used frame that is not pinned. If there is none, says why a dirty
    /// one could not be written, if that was the obstacle.
    fn evict<'a>(
        &mut self,
        table: &'a PageTable,
    ) -> Result<(FrameNo, Exclusive<'a>), Option<Error>> {
        let mut failure = None;
        for _ in 0..self.resident.len() {
            let mut coldest = self.resident.iter().rev();
            let unpinned = coldest.find_map(|(&number, backing)| {
                Some((number, backing, table.frame(number).try_lock()?))
            });
            let Some((number, backing, mut frame)) = unpinned else { break };
            let label = frame.label();
            if let Some(backing) = backing.upgrade().filter(|_| label.dirty.load(Relaxed)) {
                // The writer's full disk is no reason to fail a reader while there are clean frames.
                if failure.is_none() {
                    failure = backing.seal_and_store(label.key().page(), &mut frame).err();
                }
                if failure.is_some() {
                    self.resident.promote(&number);
                    continue;
                }
                self.stats.writes += 1;
            }
            table.unlink(number);
            self.resident.pop(&number);
            self.stats.evictions += 1;
            return Ok((number, frame));
        }
        Err(failure)
    }
}
