//! The buffer pool: the engine's, with pins that are counted and released by page number.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use bufmgr::Pool;
use bufmgr::internal::CourseFile;

use super::shared_file::{Pin, SharedFile, SharedPool};
use super::{Exception, File, PAGE_SIZE, Page, PageId, Result};
use crate::handle::WeakHandle;

/// A pool of frames with LRU eviction. Clones share one pool. It keeps no file open.
///
/// A page that is unpinned as dirty is written at once, so that a program may end at any time.
///
/// ```
/// use courses::badgerdb::{BlobFile, BufMgr, Exception};
///
/// # let folder = tempfile::tempdir()?;
/// let pool = BufMgr::new(1);
/// let file = BlobFile::create(folder.path().join("nodes"))?;
/// let frame = pool.alloc_page(&file)?;
/// frame.with(|page| page.bytes_mut().fill(7))?;
/// assert!(matches!(pool.alloc_page(&file), Err(Exception::BufferExceeded)));
/// pool.unpin_page(&file, frame.id(), true)?;
/// assert_eq!(file.read_page(frame.id())?.bytes(), &[7; 8192]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct BufMgr(Arc<SharedPool>);

/// What a pool has done since it was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BufStats {
    /// Pages asked for.
    pub accesses: u64,
    /// Pages read from disk, newly allocated ones too.
    pub disk_reads: u64,
    /// Pages written to disk.
    pub disk_writes: u64,
}

/// The way to a pinned page. Dropping it does not unpin; [`BufMgr::unpin_page`] does.
#[derive(Debug)]
pub struct Frame {
    file: WeakHandle<SharedFile>,
    id: PageId,
}

impl Frame {
    /// The page's number.
    pub fn id(&self) -> PageId {
        self.id
    }

    /// Lends the page, which stays at one address for as long as it is pinned and its file is open.
    /// The file is locked meanwhile, so `access` must not call it or the pool.
    ///
    /// # Errors
    /// [`Exception::PageNotPinned`] after the last unpin, or [`Exception::Other`] once the file is
    /// closed.
    pub fn with<T>(&self, access: impl FnOnce(&mut Page<&mut [u8; PAGE_SIZE]>) -> T) -> Result<T> {
        let file = self.file.upgrade()?;
        let mut shared = file.lock();
        let pin = shared.pins.get_mut(&self.id).ok_or(Exception::PageNotPinned(self.id))?;
        Ok(access(&mut pin.page()))
    }
}

impl BufMgr {
    /// A pool of this many frames.
    pub fn new(frames: u32) -> BufMgr {
        let frames = Pool::new((frames as usize).saturating_mul(PAGE_SIZE));
        BufMgr(Arc::new(SharedPool { frames, repins: 0.into(), direct_writes: 0.into() }))
    }

    /// Pins a page, which may be pinned already.
    ///
    /// # Errors
    /// [`Exception::InvalidPage`], [`Exception::BufferExceeded`], or [`Exception::PagePinned`] if
    /// another pool has pins on the file.
    pub fn read_page(&self, file: &File, id: PageId) -> Result<Frame> {
        file.current()?.read(|shared| self.pin(shared, id))?;
        Ok(Frame { file: file.handle.downgrade(), id })
    }

    /// Adds an empty page to a file, and pins it.
    ///
    /// # Errors
    /// As [`read_page`](Self::read_page). The page is then deleted again.
    pub fn alloc_page(&self, file: &File) -> Result<Frame> {
        let (id, _) = file.allocate_page()?;
        self.read_page(file, id).inspect_err(|_| drop(file.delete_page(id)))
    }

    /// Releases one pin, and writes the page if it is `dirty`.
    ///
    /// # Errors
    /// [`Exception::PageNotPinned`] if this pool has no pin on it.
    pub fn unpin_page(&self, file: &File, id: PageId, dirty: bool) -> Result<()> {
        file.handle.read(|shared| {
            let is_ours = self.caches(shared);
            let pin = shared.pins.get_mut(&id).filter(|_| is_ours);
            let pin = pin.ok_or(Exception::PageNotPinned(id))?;
            pin.is_dirty |= dirty;
            if dirty || pin.is_dirty && pin.count == 1 {
                let bytes = *pin.page().bytes();
                // A clean unpin touches no file, so only this one asks what a fork has done.
                shared.catch_up()?;
                shared.write(id, bytes)?;
                shared.pages.flush()?;
                self.0.direct_writes.fetch_add(1, Relaxed);
            }
            if let Some(pin) = shared.pins.remove(&id).filter(|pin| pin.count > 1) {
                shared.pins.insert(id, Pin { count: pin.count - 1, ..pin });
            }
            Ok(())
        })
    }

    /// Whether the pool has a page, pinned or not. The buffer assignment ignores the unpin of any other.
    pub fn contains(&self, file: &File, id: PageId) -> bool {
        let shared = file.handle.lock();
        let is_cached = |page| shared.pins.contains_key(&id) || shared.pages.is_cached(page);
        self.caches(&shared) && shared.locate(id).is_ok_and(is_cached)
    }

    /// Deletes a page from its file, and with it any pins that this pool has on it.
    ///
    /// # Errors
    /// [`Exception::InvalidPage`], or [`Exception::PagePinned`] if another pool has pinned it.
    pub fn dispose_page(&self, file: &File, id: PageId) -> Result<()> {
        file.current()?.change(|shared| {
            if self.caches(shared) {
                shared.pins.remove(&id);
            }
            shared.delete(id)
        })
    }

    /// Frees a file's frames, none of which may be pinned, and waits until the disk has its pages.
    ///
    /// # Errors
    /// [`Exception::PagePinned`] if this pool has a pin on the file.
    pub fn flush_file(&self, file: &File) -> Result<()> {
        file.current()?.read(|shared| {
            if self.caches(shared) {
                if !shared.pins.is_empty() {
                    return Err(Exception::PagePinned);
                }
                shared.pages.evict()?;
            }
            Ok(shared.pages.sync()?)
        })
    }

    /// What the pool has done so far.
    pub fn stats(&self) -> BufStats {
        let stats = self.frames().stats();
        BufStats {
            accesses: stats.hits + stats.misses + self.0.repins.load(Relaxed),
            disk_reads: stats.misses,
            disk_writes: stats.writes + self.0.direct_writes.load(Relaxed),
        }
    }

    /// How many frames are pinned.
    pub fn pinned(&self) -> usize {
        self.frames().pinned()
    }

    pub(super) fn frames(&self) -> &Pool {
        &self.0.frames
    }

    fn caches(&self, file: &SharedFile) -> bool {
        file.pool.as_ptr() == Arc::as_ptr(&self.0)
    }

    fn pin(&self, file: &mut SharedFile, id: PageId) -> Result<()> {
        if !self.caches(file) {
            file.drop_orphaned_pins();
            file.pages.move_to(self.frames())?;
            file.pool = Arc::downgrade(&self.0);
        }
        if let Some(pin) = file.pins.get_mut(&id) {
            pin.count += 1;
            self.0.repins.fetch_add(1, Relaxed);
            return Ok(());
        }
        let mut pin = Pin { frame: file.pages.pin(file.locate(id)?)?, count: 1, is_dirty: false };
        file.label(id, pin.page().bytes_mut());
        file.pins.insert(id, pin);
        Ok(())
    }
}

/// One line: the course's `printSelf`.
impl fmt::Display for BufMgr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let BufStats { accesses, disk_reads, disk_writes } = self.stats();
        write!(f, "{} frames, {} pinned; ", self.frames().budget() / PAGE_SIZE, self.pinned())?;
        write!(f, "{accesses} accesses, {disk_reads} disk reads, {disk_writes} disk writes")
    }
}
