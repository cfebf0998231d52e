//! A file of the paged file component, whose pages are pinned in a manager's frames.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use bufmgr::internal::CourseFile;
use bufmgr::{ReadPages, UnloggedFile};
use parking_lot::Mutex;
use pf::PageNo;

use super::buffer::{Buffer, Resident, Tenant};
use super::{BLOCK_SIZE, Frame, Statistic};
use crate::free_pages::FreePages;
use crate::handle::Handle;
use crate::kind::Kind;
use crate::open_files::Content;
use crate::{ErrorKind, Result};

/// The bytes of a page that are the caller's.
pub const PAGE_SIZE: usize = 4092;

/// A page that has been pinned. Dropping this does not unpin it; [`PagedFileHandle::unpin_page`] does.
#[derive(Clone, Debug)]
pub struct PageHandle {
    number: PageNo,
    frame: Frame,
}

impl PageHandle {
    /// The page's number, from 0.
    pub fn number(&self) -> PageNo {
        self.number
    }

    /// Lends the page's [`PAGE_SIZE`] bytes, as [`Frame::with`] does.
    pub fn with<T>(&self, access: impl FnOnce(&mut [u8]) -> T) -> T {
        self.frame.with(|bytes| access(&mut bytes[..PAGE_SIZE]))
    }
}

/// An open file: the course's `PF_FileHandle`. A dirty page is written at its last unpin.
///
/// Dropping the last handle on a file writes its pinned pages too, and frees its frames. The course's
/// `CloseFile` is [`flush_pages`](Self::flush_pages), [`force_pages`](Self::force_pages) and a drop.
/// See [`PagedFileManager`](super::PagedFileManager) for an example.
#[derive(Debug)]
pub struct PagedFileHandle {
    file: Handle<SharedFile>,
    buffer: Arc<Mutex<Buffer>>,
}

impl PagedFileHandle {
    pub(super) fn create(path: &Path) -> Result<()> {
        Handle::create(path, Kind::RedBasePages, |_: &mut SharedFile| Ok(())).map(drop)
    }

    pub(super) fn open(path: &Path, buffer: &Arc<Mutex<Buffer>>) -> Result<PagedFileHandle> {
        let file = Handle::<SharedFile>::open(path, &[Kind::RedBasePages])?;
        let buffer = file.read(|shared| -> Result<_> {
            shared.free.catch_up(&shared.pages)?;
            Ok(shared.buffer.get_or_insert_with(|| buffer.clone()).clone())
        })?;
        Ok(PagedFileHandle { file, buffer })
    }

    /// Pins a page, which may be pinned already.
    ///
    /// # Errors
    /// [`NoSuchPage`](ErrorKind::NoSuchPage) if it is missing or disposed of, or
    /// [`PoolExhausted`](ErrorKind::PoolExhausted) if every frame is pinned.
    pub fn this_page(&self, number: PageNo) -> Result<PageHandle> {
        self.file.read(|file| {
            if !file.free.is_used(&file.pages, number) {
                return Err(file.refuse(ErrorKind::NoSuchPage, number));
            }
            let (mut buffer, tenant) = (self.buffer.lock(), file.tenant(number));
            Statistic::GetPage.count();
            if let Some(frame) = buffer.pin(tenant) {
                Statistic::PageFound.count();
                return Ok(PageHandle { number, frame });
            }
            Statistic::PageNotFound.count();
            let frame = buffer.admit(|frame| {
                let page = file.pages.read_direct(number)?;
                frame.with(|bytes| bytes.copy_from_slice(&page));
                Ok(tenant)
            })?;
            Statistic::ReadPage.count();
            Ok(PageHandle { number, frame })
        })
    }

    /// Pins the page that follows `current`, or the first of all. Disposed pages are skipped.
    ///
    /// # Errors
    /// [`PoolExhausted`](ErrorKind::PoolExhausted).
    pub fn next_page(&self, current: Option<PageNo>) -> Result<Option<PageHandle>> {
        let start = current.map_or(0, |page| page.0.saturating_add(1));
        self.page_if_any(|file| file.free.first_used(&file.pages, start))
    }

    /// Pins the page before `current`, or the last of all. Disposed pages are skipped.
    ///
    /// # Errors
    /// [`PoolExhausted`](ErrorKind::PoolExhausted).
    pub fn prev_page(&self, current: Option<PageNo>) -> Result<Option<PageHandle>> {
        let end = current.map_or(u32::MAX, |page| page.0);
        self.page_if_any(|file| file.free.last_used(&file.pages, end))
    }

    /// Pins a page of zeros that is dirty already: the one disposed of last, or else a new one.
    ///
    /// # Errors
    /// [`PoolExhausted`](ErrorKind::PoolExhausted), which leaves the file as it was.
    pub fn allocate_page(&self) -> Result<PageHandle> {
        self.file.change(|file| {
            let (mut buffer, number) = (self.buffer.lock(), FreePages::upcoming(&file.pages));
            let frame = buffer.admit(|frame| {
                file.free.allocate(&file.pages, &[0; BLOCK_SIZE])?;
                frame.with(|bytes| bytes.fill(0));
                Ok(file.tenant(number))
            })?;
            buffer.pinned(file.tenant(number))?.is_dirty = true;
            Ok(PageHandle { number, frame })
        })
    }

    /// Deletes a page.
    ///
    /// # Errors
    /// [`NoSuchPage`](ErrorKind::NoSuchPage), [`PageDisposed`](ErrorKind::PageDisposed) or
    /// [`PagePinned`](ErrorKind::PagePinned).
    pub fn dispose_page(&self, number: PageNo) -> Result<()> {
        self.file.change(|file| {
            let (mut buffer, tenant) = (self.buffer.lock(), file.tenant(number));
            if number.0 >= file.pages.page_count() {
                return Err(file.refuse(ErrorKind::NoSuchPage, number));
            } else if !file.free.is_used(&file.pages, number) {
                return Err(file.refuse(ErrorKind::PageDisposed, number));
            } else if buffer.pinned(tenant).is_ok() {
                return Err(file.refuse(ErrorKind::PagePinned, number));
            }
            buffer.evict(tenant);
            file.free.delete(&file.pages, number)
        })
    }

    /// Has a pinned page written when it is unpinned.
    ///
    /// # Errors
    /// [`PageNotInPool`](ErrorKind::PageNotInPool) or [`PageNotPinned`](ErrorKind::PageNotPinned).
    pub fn mark_dirty(&self, number: PageNo) -> Result<()> {
        let tenant = self.file.lock().tenant(number);
        self.buffer.lock().pinned(tenant)?.is_dirty = true;
        Ok(())
    }

    /// Releases one pin.
    ///
    /// # Errors
    /// As [`mark_dirty`](Self::mark_dirty).
    pub fn unpin_page(&self, number: PageNo) -> Result<()> {
        let (file, mut buffer) = (self.file.lock(), self.buffer.lock());
        let resident = buffer.pinned(file.tenant(number))?;
        if resident.pins == 1 {
            file.write_if_dirty(number, resident)?;
        }
        resident.pins -= 1;
        Ok(())
    }

    /// Writes one dirty page or all of them, though they are pinned, and waits for the disk.
    ///
    /// # Errors
    /// [`Io`](ErrorKind::Io) if the disk refuses.
    pub fn force_pages(&self, only: Option<PageNo>) -> Result<()> {
        self.file.lock().write_dirty(&mut self.buffer.lock(), only)?;
        self.file.sync()
    }

    /// Evicts the file's pages.
    ///
    /// # Errors
    /// [`PagePinned`](ErrorKind::PagePinned) if any is pinned. The others are evicted all the same.
    pub fn flush_pages(&self) -> Result<()> {
        let (file, mut buffer) = (self.file.lock(), self.buffer.lock());
        Statistic::FlushPages.count();
        buffer.evict_if(|tenant, resident| file.page_of(tenant).is_some() && resident.pins == 0);
        let pinned = buffer.residents.iter().find_map(|(&tenant, _)| file.page_of(tenant));
        pinned.map_or(Ok(()), |page| Err(file.refuse(ErrorKind::PagePinned, page)))
    }

    fn page_if_any(
        &self,
        find: impl FnOnce(&SharedFile) -> Option<PageNo>,
    ) -> Result<Option<PageHandle>> {
        let found = find(&self.file.lock());
        found.map(|number| self.this_page(number)).transpose()
    }
}

/// What all handles on one file share.
#[derive(Debug)]
struct SharedFile {
    pages: UnloggedFile,
    free: FreePages,
    /// What tells this file's frames from those of the others.
    number: u64,
    /// The frames of the manager that opened the file first.
    buffer: Option<Arc<Mutex<Buffer>>>,
}

impl Content for SharedFile {
    fn new(pages: UnloggedFile) -> Self {
        static OPENED: AtomicU64 = AtomicU64::new(0);
        SharedFile {
            pages,
            free: FreePages::default(),
            number: OPENED.fetch_add(1, Relaxed),
            buffer: None,
        }
    }

    fn pages(&self) -> &UnloggedFile {
        &self.pages
    }
}

impl SharedFile {
    fn tenant(&self, page: PageNo) -> Tenant {
        Tenant::Page { file: self.number, page }
    }

    fn page_of(&self, tenant: Tenant) -> Option<PageNo> {
        match tenant {
            Tenant::Page { file, page } => (file == self.number).then_some(page),
            Tenant::Block { .. } => None,
        }
    }

    fn write_if_dirty(&self, page: PageNo, resident: &mut Resident) -> Result<()> {
        if resident.is_dirty {
            resident.frame.with(|bytes| self.pages.write_direct(page, bytes))?;
            resident.is_dirty = false;
            Statistic::WritePage.count();
        }
        Ok(())
    }

    fn write_dirty(&self, buffer: &mut Buffer, only: Option<PageNo>) -> Result<()> {
        buffer.residents.iter_mut().try_for_each(|(&tenant, resident)| {
            let page = self.page_of(tenant).filter(|&page| only.is_none_or(|only| only == page));
            page.map_or(Ok(()), |page| self.write_if_dirty(page, resident))
        })
    }

    fn refuse(&self, kind: ErrorKind, page: PageNo) -> crate::Error {
        kind.about(format_args!("{}: page {page}", self.pages.path().display()))
    }
}

impl Drop for SharedFile {
    fn drop(&mut self) {
        if let Some(mut buffer) = self.buffer.as_deref().map(Mutex::lock) {
            let _ = self.write_dirty(&mut buffer, None);
            buffer.evict_if(|tenant, _| self.page_of(tenant).is_some());
        }
    }
}
