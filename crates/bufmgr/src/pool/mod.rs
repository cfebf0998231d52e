//! The buffer pool: a fixed amount of memory, cut into frames that each hold one page.
//!
//! To pin a page, look it up in the page table. On a hit, pin its frame and note the use. On a miss,
//! claim a frame, read the page into it, and enter it in the table. If no frame is free, evict the
//! least recently used one that is not pinned, after writing it back if it is dirty.
//!
//! A hit takes no lock. Everything else takes the pool's lock, but lets go of it for I/O. Only its
//! writer can want a dirty page, and waits if an eviction is writing it. So the writer may wait for a
//! reader's I/O, but no reader waits for the writer's.
//!
//! Read this file, then `header.rs`, `frame.rs`, `table.rs`, `replacer.rs` and `lru.rs`. `backing.rs`
//! is the file beneath. `free_list.rs`, `buffer.rs` and `lazy_array.rs` only manage memory, and `event.rs`
//! serves the playground.

pub(crate) mod backing;
#[allow(unsafe_code, reason = "many buffers share a slab; see the module's header")]
mod buffer;
pub(crate) mod event;
#[allow(unsafe_code, reason = "a pin is one atomic step; see the module's header")]
pub(crate) mod frame;
mod free_list;
pub(crate) mod header;
mod lazy_array;
mod lru;
pub(crate) mod replacer;
pub(crate) mod table;

use std::fmt;
use std::sync::Arc;

use pf::internal::report;
use pf::{Error, MIN_PAGE_SIZE, Result};
use wal::CommitNo;
use wal::sync::atomic::Ordering::Relaxed;
use wal::sync::atomic::{AtomicU32, AtomicU64};
use wal::sync::{Condvar, Mutex, MutexGuard};

use self::backing::Backing;
use self::event::Event;
use self::frame::{Exclusive, Shared};
use self::header::{FrameHeader, FrameNo, PageKey};
use self::lru::RecentUses;
use self::replacer::{Claim, PoolStats, Replacer};
use self::table::PageTable;

/// A larger budget is cut to this, which bounds the size of an empty pool.
const MAX_BUDGET: u64 = 64 << 30;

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
    /// These are written all the time, so they keep off the cache lines that every hit reads.
    busy: Box<Busy>,
}

#[repr(align(64))]
struct Busy {
    uses: RecentUses,
    replacer: Mutex<Replacer>,
    written_back: Condvar,
}

impl Pool {
    /// A pool that holds pages of `budget` bytes in all, at most 64 GiB. Memory is taken as needed.
    pub fn new(budget: usize) -> Pool {
        let budget = (budget as u64).min(MAX_BUDGET) as usize;
        let max_frames = budget / MIN_PAGE_SIZE;
        let busy = Busy {
            uses: RecentUses::new(max_frames),
            replacer: Mutex::new(Replacer::new(budget)),
            written_back: Condvar::default(),
        };
        Pool(Arc::new(PoolCore {
            table: PageTable::new(max_frames),
            hits: AtomicU64::new(0),
            budget,
            last_file: AtomicU32::new(0),
            busy: Box::new(busy),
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
    /// A hit: pins the version of a page that commit `at` sees, if that is found without the lock.
    #[inline(always)]
    pub fn try_pin(&self, key: PageKey, at: CommitNo) -> Option<Shared<'_>> {
        let (number, frame) = self.table.try_pin(key, at)?;
        self.record_use(number, frame.header());
        report(|| Event::Hit);
        Some(frame)
    }

    /// A miss: pins that version after reading it from `backing`, unless the pool has it after all.
    pub fn fetch(
        &self,
        key: PageKey,
        at: CommitNo,
        backing: &Arc<dyn Backing>,
    ) -> Result<Shared<'_>> {
        let locked = self.lock_after_write_back(|header| header.holds(key, at));
        if let Some(frame) = self.pin_resident(&locked, key, at, &**backing)? {
            self.hits.fetch_add(1, Relaxed);
            return Ok(frame);
        }
        let (number, mut frame) = self.claim(locked, &**backing)?;
        let loaded = backing.load(key.page(), &mut frame);

        // The disk was read without the lock, so another thread may have brought the page in too.
        let mut replacer = self.lock();
        let resident = loaded.and_then(|()| self.pin_resident(&replacer, key, at, &**backing));
        if let Some(outcome) = resident.transpose() {
            replacer.free(number, frame);
            return outcome;
        }
        // The span is asked for under the lock, so whoever supersedes it later finds this frame.
        self.table.link(number, &frame, key, backing.span(key.page()));
        self.admit(&mut replacer, number, backing);
        replacer.stats.misses += 1;
        report(|| Event::Loaded(key.page()));
        Ok(frame.downgrade())
    }

    /// Finds a frame for a page of `backing`, evicting if need be. It has leftover bytes in it.
    pub fn claim<'a>(
        &'a self,
        mut replacer: MutexGuard<'a, Replacer>,
        backing: &dyn Backing,
    ) -> Result<(FrameNo, Exclusive<'a>)> {
        let size = backing.format().page_size;
        let mut failure = None;
        loop {
            // The writer's full disk is no reason to fail a reader while there are clean frames.
            let may_write = failure.is_none();
            match replacer.claim(&self.table, &self.busy.uses, size, may_write) {
                Claim::Ready(number, frame) => return Ok((number, frame)),
                Claim::Dirty(number, mut frame, file) => {
                    drop(replacer);
                    failure = file.seal_and_store(&[frame.header().key().page()], &mut frame).err();
                    replacer = self.lock();
                    replacer.finish_write_back(number, frame, failure.is_none());
                    self.busy.written_back.notify_all();
                }
                Claim::Exhausted => {
                    return Err(failure.unwrap_or_else(|| Error::pool_exhausted(backing.path())));
                }
            }
        }
    }

    /// Makes a claimed frame, which is now in the page table, the most recently used.
    pub fn admit(&self, replacer: &mut Replacer, number: FrameNo, backing: &Arc<dyn Backing>) {
        replacer.admit(&self.table, number, backing);
        self.record_use(number, &self.table.frame(number).header);
    }

    /// Pins a page if the pool has it, and counts that as a use.
    pub fn pin_resident(
        &self,
        locked: &Replacer,
        key: PageKey,
        at: CommitNo,
        backing: &dyn Backing,
    ) -> Result<Option<Shared<'_>>> {
        let Some((number, frame)) = self.peek(locked, key, at, backing)? else { return Ok(None) };
        self.record_use(number, frame.header());
        Ok(Some(frame))
    }

    /// Pins a page if the pool has it, without counting that as a use.
    pub fn peek(
        &self,
        _locked: &Replacer,
        key: PageKey,
        at: CommitNo,
        backing: &dyn Backing,
    ) -> Result<Option<(FrameNo, Shared<'_>)>> {
        let found = self.table.versions(key).find(|(_, frame)| frame.header.holds(key, at));
        let Some((number, frame)) = found else { return Ok(None) };
        // No eviction has the frame, so only a writable pin can be in the way.
        let pin = frame.pin_if(|_| true);
        Ok(Some((number, pin.ok_or_else(|| Error::page_pinned(backing.path(), key.page()))?)))
    }

    pub fn lock(&self) -> MutexGuard<'_, Replacer> {
        self.busy.replacer.lock()
    }

    /// Takes the lock at a moment when no eviction is writing a `wanted` frame back.
    pub fn lock_after_write_back(
        &self,
        wanted: impl Fn(&FrameHeader) -> bool,
    ) -> MutexGuard<'_, Replacer> {
        let mut replacer = self.lock();
        while replacer.is_being_written(&self.table, &wanted) {
            replacer = self.busy.written_back.wait(replacer);
        }
        replacer
    }

    /// Records that `commit` has a newer version of a page than any in the pool from before it.
    pub fn supersede(&self, key: PageKey, commit: CommitNo) {
        let _locked = self.lock();
        for (_, frame) in self.table.versions(key) {
            if frame.header.span().start < commit {
                frame.header.supersede(commit);
            }
        }
    }

    /// Drops the pages of the `unwanted` files without writing them.
    pub fn discard_files(&self, unwanted: impl Fn(u32) -> bool) {
        let is_unwanted = |header: &FrameHeader| unwanted(header.key().file());
        let mut replacer = self.lock_after_write_back(is_unwanted);
        let mut frames: Vec<FrameNo> = replacer.resident().collect();
        frames.retain(|&number| is_unwanted(&self.table.frame(number).header));
        frames.into_iter().for_each(|number| replacer.discard(&self.table, number));
    }

    /// A number that tells an unlogged file's pages from the others.
    pub fn next_file(&self) -> u32 {
        self.last_file.fetch_add(1, Relaxed).checked_add(1).expect("fewer than 2^32 files per pool")
    }

    #[inline(always)]
    fn record_use(&self, number: FrameNo, header: &FrameHeader) {
        self.busy.uses.record(number, header);
    }
}

impl fmt::Debug for Pool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pool").field("budget", &self.budget()).finish_non_exhaustive()
    }
}

#[cfg(all(test, not(shuttle)))]
mod tests {
    use std::sync::mpsc;
    use std::thread;
    use std::time::Duration;

    use crate::{PageNo, Pool, ReadPages, WritePages};

    #[test]
    fn the_first_hit_after_an_eviction_needs_no_lock() {
        let (folder, pool) = (tempfile::tempdir().unwrap(), Pool::new(2 * 4096));
        let file = pool.open(pf::PagedFile::create(folder.path().join("pages")).unwrap());
        (0..3).for_each(|byte| file.append().unwrap().fill(byte));
        let (locked, (done, wait)) = (pool.0.lock(), mpsc::channel());
        let reader = thread::spawn(move || done.send(file.read(PageNo(1)).unwrap()[0]));
        assert_eq!(wait.recv_timeout(Duration::from_secs(60)), Ok(1));
        drop(locked);
        reader.join().unwrap().unwrap();
    }
}
