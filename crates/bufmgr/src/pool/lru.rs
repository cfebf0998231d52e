//! The order in which frames were used.
//!
//! The textbook moves a frame to the end of a list at every hit, which would need a lock. Here a hit
//! only stamps its frame with the time, and the frame's first hit since the last eviction also pushes
//! it on a stack. Before an eviction, the stacked frames move to the end of the list in the order of
//! their stamps. So one thread sees exactly LRU, and no miss walks all the frames.
//!
//! Each thread has its own clock, so the hits of different threads between two evictions are in no
//! particular order.

use std::cell::Cell;

use lru::LruCache;
use wal::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::header::{FrameHeader, FrameNo, Link};
use super::lazy_array::LazyArray;
use super::table::PageTable;

thread_local! {
    static CLOCK: Cell<u64> = const { Cell::new(0) };
}

/// The resident frames in the order of their use, each with a `T`. It lies behind the pool's lock.
pub(crate) struct Lru<T>(LruCache<FrameNo, T>);

impl<T> Lru<T> {
    pub fn new() -> Self {
        Lru(LruCache::unbounded())
    }

    /// Adds a frame as the most recently used.
    pub fn insert(&mut self, number: FrameNo, value: T) {
        self.0.put(number, value);
    }

    pub fn remove(&mut self, number: FrameNo) {
        self.0.pop(&number);
    }

    /// Brings the order up to date with the hits since the last call.
    pub fn catch_up(&mut self, table: &PageTable, uses: &RecentUses) {
        let mut used = uses.take(table);
        used.sort_unstable_by_key(|&(stamp, _)| stamp);
        for (_, number) in used {
            self.0.promote(&number);
        }
    }

    pub fn least_recent_first(&self) -> impl Iterator<Item = (FrameNo, &T)> {
        self.0.iter().rev().map(|(&number, value)| (number, value))
    }
}

/// The frames whose latest use the list has not heard of: a stack that needs no lock.
pub(crate) struct RecentUses {
    top: Link,
    /// For each frame on the stack, the one beneath it.
    beneath: LazyArray<Link>,
}

impl RecentUses {
    pub fn new(max_frames: usize) -> Self {
        RecentUses { top: Link::default(), beneath: LazyArray::new(max_frames) }
    }

    #[inline(always)]
    pub fn record(&self, number: FrameNo, header: &FrameHeader) {
        header.last_used.store(CLOCK.replace(CLOCK.get() + 1), Relaxed);
        if !header.is_stacked.load(Relaxed) {
            self.push(number, header);
        }
    }

    #[cold]
    fn push(&self, number: FrameNo, header: &FrameHeader) {
        // Of several threads that hit the frame at once, only one may push it.
        if header.is_stacked.swap(true, Acquire) {
            return;
        }
        let beneath = self.beneath.get_or_make(number.0 as usize);
        loop {
            let top = self.top.get();
            beneath.set(top);
            if self.top.replace_if(top, number) {
                return;
            }
        }
    }

    /// Empties the stack, and returns each frame with the time of its last use.
    fn take(&self, table: &PageTable) -> Vec<(u64, FrameNo)> {
        let mut used = Vec::new();
        let mut number = self.top.take();
        while number != Link::NONE {
            let header = &table.frame(number).header;
            used.push((header.last_used.load(Relaxed), number));
            // The link is read first, because the next hit may overwrite it.
            number = self.beneath.get_or_make(number.0 as usize).get();
            header.is_stacked.store(false, Release);
        }
        used
    }
}
