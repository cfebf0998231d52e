//! The buffer pool.
//!
//! A hit takes no lock: it pins the frame, stamps it, and queues it if this is its first use since
//! the last eviction. An eviction first moves the queued frames to the hot end of the LRU list in
//! stamp order, so one thread sees exactly LRU, and no miss walks all the frames. Each thread has its
//! own clock, so the hits of different threads between two evictions are in no particular order.
//!
//! A dirty page is written without the lock. Only its writer can want it meanwhile, and waits for
//! it. So the writer may wait for a reader's I/O, but no reader waits for the writer's.

use std::cell::Cell;
use std::fmt;
use std::sync::Arc;

use pf::{Error, MIN_PAGE_SIZE, Result};
use wal::sync::atomic::Ordering::Relaxed;
use wal::sync::atomic::{AtomicU32, AtomicU64};
use wal::sync::{Condvar, Mutex, MutexGuard};

use crate::backing::Backing;
use crate::frame::{Exclusive, FrameNo};
use crate::replacer::{Claim, Replacer};
use crate::table::{Label, PageTable};

/// A larger budget is cut to this, which bounds the size of an empty pool.
const MAX_BUDGET: u64 = 64 << 30;

thread_local! {
    static CLOCK: Cell<u64> = const { Cell::new(0) };
}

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

/// A cache of pages with a fixed memory budget and LRU eviction. Clones share one pool.
///
/// ```
/// use bufmgr::{Pool, ReadPages, WritePages};
///
/// # let folder = tempfile::tempdir()?;
/// let pool = Pool::new(2 * 4096);
/// let file = pool.open(pf::PagedFile::create(folder.path().join("pages"))?);
/// for byte in 0..3 {
///     file.append()?.fill(byte);
/// }
/// assert_eq!(pool.stats().evictions, 1);
///
/// let page = file.read(bufmgr::PageNo(0))?;
/// assert_eq!((page[0], pool.stats().misses, pool.pinned()), (0, 1, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Pool(pub(crate) Arc<PoolCore>);

pub(crate) struct PoolCore {
    pub table: PageTable,
    pub hits: AtomicU64,
    pub budget: usize,
    last_file: AtomicU32,
    /// Apart from the table, which every hit reads, as these are written all the time.
    locked: Box<Locked>,
}

#[repr(align(64))]
struct Locked {
    queued: Mutex<Vec<FrameNo>>,
    replacer: Mutex<Replacer>,
    /// Signalled when a frame is no longer leaving.
    settled: Condvar,
}

impl Pool {
    /// A pool that holds pages of `budget` bytes in all, at most 64 GiB. Memory is taken as needed.
    pub fn new(budget: usize) -> Pool {
        let budget = (budget as u64).min(MAX_BUDGET) as usize;
        let locked = Locked {
            queued: Mutex::default(),
            replacer: Mutex::new(Replacer::new(budget)),
            settled: Condvar::default(),
        };
        Pool(Arc::new(PoolCore {
            table: PageTable::new(budget / MIN_PAGE_SIZE),
            hits: AtomicU64::new(0),
            budget,
            last_file: AtomicU32::new(0),
            locked: Box::new(locked),
        }))
    }

    /// The most bytes of pages that the pool holds.
    pub fn budget(&self) -> usize {
        self.0.budget
    }

    /// What the pool has done so far.
    pub fn stats(&self) -> PoolStats {
        PoolStats { hits: self.0.hits.load(Relaxed), ..self.0.lock().stats }
    }

    /// How many frames are pinned now. This walks all of them.
    pub fn pinned(&self) -> usize {
        self.0.lock().pinned(&self.0.table)
    }
}

impl PoolCore {
    pub fn lock(&self) -> MutexGuard<'_, Replacer> {
        self.locked.replacer.lock()
    }

    /// Takes the lock at a moment when no `wanted` frame is being written by an eviction.
    pub fn lock_settled(&self, wanted: impl Fn(&Label) -> bool) -> MutexGuard<'_, Replacer> {
        let mut replacer = self.lock();
        while replacer.is_leaving(&self.table, &wanted) {
            replacer = self.locked.settled.wait(replacer);
        }
        replacer
    }

    /// A number that tells an unlogged file's pages from the others.
    pub fn next_file(&self) -> u32 {
        self.last_file.fetch_add(1, Relaxed).checked_add(1).expect("fewer than 2^32 files per pool")
    }

    #[inline(always)]
    pub fn record_hit(&self, number: FrameNo, label: &Label) {
        label.stamp.store(CLOCK.replace(CLOCK.get() + 1), Relaxed);
        if !label.queued.load(Relaxed) {
            self.enqueue(number, label);
        }
    }

    /// Makes a claimed frame, now labelled, the most recently used.
    pub fn admit(&self, replacer: &mut Replacer, number: FrameNo, backing: &Arc<dyn Backing>) {
        replacer.admit(number, backing);
        self.record_hit(number, &self.table.frame(number).label);
    }

    #[cold]
    fn enqueue(&self, number: FrameNo, label: &Label) {
        label.queued.store(true, Relaxed);
        self.locked.queued.lock().push(number);
    }

    /// An unlabelled frame for a page of `backing`, with leftover bytes in it.
    pub fn claim(&self, backing: &dyn Backing) -> Result<(FrameNo, Exclusive<'_>)> {
        let size = backing.format().page_size;
        let mut replacer = self.lock();
        let mut failure = None;
        loop {
            if replacer.is_full(size) {
                let hit = std::mem::take(&mut *self.locked.queued.lock());
                replacer.promote(&self.table, &hit);
            }
            // The writer's full disk is no reason to fail a reader while there are clean frames.
            match replacer.claim(&self.table, size, failure.is_none()) {
                Claim::Ready(number, frame) => return Ok((number, frame)),
                Claim::Dirty(number, mut frame, target) => {
                    drop(replacer);
                    failure = target.seal_and_store(frame.label().key().page(), &mut frame).err();
                    replacer = self.lock();
                    replacer.settle(number, frame, failure.is_none());
                    self.locked.settled.notify_all();
                }
                Claim::Exhausted => {
                    return Err(failure.unwrap_or_else(|| Error::pool_exhausted(backing.path())));
                }
            }
        }
    }
}

impl fmt::Debug for Pool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pool").field("budget", &self.budget()).finish_non_exhaustive()
    }
}
