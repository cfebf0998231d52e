//! The manager of the paged file component.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;
use pf::PagedFile;

use super::buffer::{Buffer, Tenant};
use super::{Frame, PagedFileHandle};
use crate::Result;

/// The frames of a new manager.
pub const BUFFER_SIZE: usize = 40;

/// Creates and opens files, and has the frames that they share: the course's `PF_Manager`.
///
/// ```
/// use courses::redbase::PagedFileManager;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("pages");
/// PagedFileManager::create_file(&path)?;
/// let file = PagedFileManager::new().open_file(&path)?;
/// let page = file.allocate_page()?;
/// page.with(|bytes| bytes[0] = 7);
/// file.unpin_page(page.number())?;
/// file.flush_pages()?;
/// assert_eq!(file.next_page(None)?.map(|first| first.with(|bytes| bytes[0])), Some(7));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct PagedFileManager(Arc<Mutex<Buffer>>);

impl Default for PagedFileManager {
    fn default() -> Self {
        PagedFileManager(Arc::new(Mutex::new(Buffer::new(BUFFER_SIZE))))
    }
}

impl PagedFileManager {
    /// A manager with [`BUFFER_SIZE`] frames, which it evicts in LRU order.
    pub fn new() -> Self {
        Self::default()
    }

    /// Creates a file with no pages.
    ///
    /// # Errors
    /// [`AlreadyExists`](crate::ErrorKind::AlreadyExists) if the name exists.
    pub fn create_file(path: impl AsRef<Path>) -> Result<()> {
        PagedFileHandle::create(path.as_ref())
    }

    /// Removes a file.
    ///
    /// # Errors
    /// [`NotFound`](crate::ErrorKind::NotFound) if there is no such file.
    pub fn destroy_file(path: impl AsRef<Path>) -> Result<()> {
        Ok(PagedFile::destroy(path)?)
    }

    /// Opens a file. If it is open already, the handles share its frames and pins, and so its manager.
    ///
    /// # Errors
    /// [`NotFound`](crate::ErrorKind::NotFound), or [`OtherKind`](crate::ErrorKind::OtherKind) if the file is not
    /// of RedBase pages.
    pub fn open_file(&self, path: impl AsRef<Path>) -> Result<PagedFileHandle> {
        PagedFileHandle::open(path.as_ref(), &self.0)
    }

    /// Pins a frame as scratch memory.
    ///
    /// # Errors
    /// [`PoolExhausted`](crate::ErrorKind::PoolExhausted) if every frame is pinned.
    pub fn allocate_block(&self) -> Result<Frame> {
        let mut buffer = self.0.lock();
        buffer.admit(|frame| Ok(Tenant::Block { address: frame.address() }))
    }

    /// Unpins a block. It keeps its bytes until its frame is taken.
    ///
    /// # Errors
    /// [`PageNotInPool`](crate::ErrorKind::PageNotInPool) or [`PageNotPinned`](crate::ErrorKind::PageNotPinned).
    pub fn dispose_block(&self, block: &Frame) -> Result<()> {
        self.dispose_block_at(block.address())
    }

    pub(crate) fn dispose_block_at(&self, address: usize) -> Result<()> {
        self.0.lock().pinned(Tenant::Block { address })?.pins = 0;
        Ok(())
    }

    /// Evicts whatever is not pinned.
    pub fn clear_buffer(&self) {
        self.0.lock().evict_if(|_, resident| resident.pins == 0);
    }

    /// Sets the number of frames.
    ///
    /// # Errors
    /// [`PoolTooSmall`](crate::ErrorKind::PoolTooSmall) for 0, or for fewer than are pinned.
    pub fn resize_buffer(&self, frames: usize) -> Result<()> {
        self.0.lock().resize(frames)
    }
}

/// The frames in use: the course's `PrintBuffer`.
impl fmt::Display for PagedFileManager {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.lock().fmt(f)
    }
}
