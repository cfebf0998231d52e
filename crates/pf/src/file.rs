//! A file of numbered pages.

use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;

use crate::disk::folder_of;
use crate::header::{FileState, Header, SECTOR};
use crate::page::PageFormat;
use crate::{Access, Counters, Damage, Disk, Error, Handle, PageNo, Result};

/// A file of equal pages, numbered from 0, read and written without a cache.
///
/// Dropping it saves the counters; [`close`](Self::close) also syncs, and reports errors.
///
/// ```
/// use pf::PagedFile;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("pages");
/// let mut file = PagedFile::create(&path)?;
/// let page = file.append_page(&[7; 4096])?;
/// file.close()?;
///
/// let file = PagedFile::open(&path)?;
/// let mut body = [0; 4096];
/// file.read_page(page, &mut body)?;
/// assert_eq!(body, [7; 4096]);
/// assert_eq!((file.counters().appends, file.counters().reads), (1, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct PagedFile {
    disk: Arc<dyn Disk>,
    handle: Handle,
    format: PageFormat,
    access: Access,
    header: Mutex<CachedHeader>,
}

#[derive(Debug)]
struct CachedHeader {
    current: Header,
    saved: Option<Header>,
    sync_failed: bool,
}

/// Makes an empty file on `disk` a paged file without pages.
pub fn initialise(disk: Arc<dyn Disk>, handle: Handle, format: PageFormat) -> Result<PagedFile> {
    let header = Header { format, state: FileState::default(), counters: Counters::default() };
    let mut page = header.encode().to_vec();
    page.resize(format.page_size, 0);
    handle.write_at(&page, 0)?;
    Ok(PagedFile::new(disk, handle, Access::Write, header))
}

impl PagedFile {
    pub(crate) fn attach(disk: Arc<dyn Disk>, handle: Handle, access: Access) -> Result<PagedFile> {
        let header = PagedFile::read_header(&handle)?;
        Ok(PagedFile::new(disk, handle, access, header))
    }

    fn read_header(handle: &Handle) -> Result<Header> {
        let size = handle.size()?;
        let mut bytes = vec![0; size.min(SECTOR as u64) as usize];
        handle.read_at(&mut bytes, 0, None)?;
        let mut header = Header::decode(&bytes, handle.path())?;

        bytes.resize(header.format.page_size - SECTOR, 0);
        handle.read_at(&mut bytes, SECTOR as u64, None)?;
        if bytes.iter().any(|&byte| byte != 0) {
            let damage = Damage::Invariant("the header's padding is not zero");
            return Err(Error::damaged(handle.path(), None, damage));
        }
        // An append does not rewrite the header, so the file may be longer than that says. If it is
        // shorter, the lost pages still count, and reading one reports the damage.
        let present = (size / header.format.page_size as u64).saturating_sub(1);
        let present = u32::try_from(present).unwrap_or(u32::MAX);
        header.state.page_count = header.state.page_count.max(present);
        Ok(header)
    }

    fn new(disk: Arc<dyn Disk>, handle: Handle, access: Access, header: Header) -> PagedFile {
        let cached = CachedHeader { current: header, saved: Some(header), sync_failed: false };
        PagedFile { disk, handle, format: header.format, access, header: Mutex::new(cached) }
    }

    /// The path by which the file was opened.
    pub fn path(&self) -> &Path {
        self.handle.path()
    }

    /// The random number that the file was given when it was created.
    pub fn id(&self) -> u64 {
        self.format.file_id
    }

    /// The bytes that a page takes on disk.
    pub fn page_size(&self) -> usize {
        self.format.page_size
    }

    /// The bytes of a page that are the caller's: all of them, less 8 if there are checksums.
    pub fn body_len(&self) -> usize {
        self.format.body_len()
    }

    /// The number of pages, without the hidden header.
    pub fn page_count(&self) -> u32 {
        self.state().page_count
    }

    /// The successful page operations since the file was created.
    pub fn counters(&self) -> Counters {
        self.header.lock().current.counters
    }

    /// Reads a page into `body`, which is left untouched on failure.
    ///
    /// # Errors
    /// [`Error::NoSuchPage`], [`Error::BadBuffer`], [`Error::Damaged`], or an I/O error.
    pub fn read_page(&self, page: PageNo, body: &mut [u8]) -> Result<()> {
        self.check_exists(page)?;
        let mut image = self.image_of(body)?;
        self.load(page, &mut image)?;
        body.copy_from_slice(&image[..body.len()]);
        let counters = &mut self.header.lock().current.counters;
        counters.reads = counters.reads.wrapping_add(1);
        Ok(())
    }

    /// Overwrites a page.
    ///
    /// # Errors
    /// [`Error::NoSuchPage`], [`Error::BadBuffer`], [`Error::ReadOnly`], or an I/O error.
    pub fn write_page(&mut self, page: PageNo, body: &[u8]) -> Result<()> {
        self.check_exists(page)?;
        self.store_body(page, body)?;
        let counters = &mut self.header.get_mut().current.counters;
        counters.writes = counters.writes.wrapping_add(1);
        Ok(())
    }

    /// Adds a page at the end, and returns its number.
    ///
    /// # Errors
    /// [`Error::BadBuffer`], [`Error::ReadOnly`], [`Error::FileFull`], or an I/O error.
    pub fn append_page(&mut self, body: &[u8]) -> Result<PageNo> {
        let page = PageNo(self.page_count());
        let page_count = page.0.checked_add(1).ok_or_else(|| Error::file_full(self.path()))?;
        self.store_body(page, body)?;
        let header = &mut self.header.get_mut().current;
        header.state.page_count = page_count;
        header.counters.appends = header.counters.appends.wrapping_add(1);
        Ok(page)
    }

    /// Saves the header if it has changed. A read-only file writes nothing.
    ///
    /// # Errors
    /// An I/O error.
    pub fn flush(&self) -> Result<()> {
        let mut header = self.header.lock();
        if self.access == Access::Write
            && header.saved != Some(header.current)
            && !header.sync_failed
        {
            self.handle.write_at(&header.current.encode(), 0)?;
            header.saved = Some(header.current);
        }
        Ok(())
    }

    /// Flushes, and waits until the disk has everything.
    ///
    /// # Errors
    /// An I/O error. If the sync itself failed, later writes get [`Error::Poisoned`].
    pub fn sync(&self) -> Result<()> {
        if self.access == Access::Read {
            return Ok(());
        }
        self.check_writable()?;
        self.flush()?;
        self.handle.sync().inspect_err(|_| self.header.lock().sync_failed = true)
    }

    /// Syncs and closes the file.
    ///
    /// # Errors
    /// As [`sync`](Self::sync).
    pub fn close(self) -> Result<()> {
        self.sync()
    }

    fn check_exists(&self, page: PageNo) -> Result<()> {
        if page.0 < self.page_count() {
            Ok(())
        } else {
            Err(Error::no_such_page(self.path(), page))
        }
    }

    fn image_of(&self, body: &[u8]) -> Result<Vec<u8>> {
        let (expected, given) = (self.body_len(), body.len());
        if given != expected {
            return Err(Error::BadBuffer { path: self.path().to_owned(), expected, given });
        }
        let mut image = vec![0; self.page_size()];
        image[..given].copy_from_slice(body);
        Ok(image)
    }

    fn store_body(&self, page: PageNo, body: &[u8]) -> Result<()> {
        let mut image = self.image_of(body)?;
        self.format.seal(page, &mut image);
        self.store(page, &image)
    }

    fn offset(&self, page: PageNo) -> u64 {
        (u64::from(page.0) + 1) * self.page_size() as u64
    }
}

/// A [`PagedFile`] as the log and the pool use it: they move whole images of pages, checksums and all,
/// and do their own counting.
pub trait RawPages {
    /// How the file's pages are sealed.
    fn format(&self) -> PageFormat;
    /// What the header says, or will at the next flush.
    fn state(&self) -> FileState;
    /// Changes the header in memory.
    fn set_state(&self, state: FileState);
    /// Writes the header, and makes the whole file durable.
    fn sync_state(&self, state: FileState) -> Result<()>;
    /// Adopts the header on disk if another process has changed it, and says whether one had.
    fn reload(&self) -> Result<bool>;
    /// Whether a sync has ever failed.
    fn sync_failed(&self) -> bool;
    /// Changes the header's counters in memory.
    fn set_counters(&self, counters: Counters);
    /// Fails if the file is read-only, or a sync has failed.
    fn check_writable(&self) -> Result<()>;
    /// Reads and checks the image of a page.
    fn load(&self, page: PageNo, image: &mut [u8]) -> Result<()>;
    /// Writes the sealed images of consecutive pages.
    fn store(&self, first: PageNo, images: &[u8]) -> Result<()>;
    /// Cuts off whatever lies past this many pages.
    fn trim(&self, page_count: u32) -> Result<()>;
    /// Creates a nameless file on the same disk, and in the same folder if possible.
    fn scratch(&self) -> Result<Handle>;
}

impl RawPages for PagedFile {
    fn format(&self) -> PageFormat {
        self.format
    }

    fn state(&self) -> FileState {
        self.header.lock().current.state
    }

    fn set_state(&self, state: FileState) {
        self.header.lock().current.state = state;
    }

    fn sync_state(&self, state: FileState) -> Result<()> {
        let mut header = self.header.lock();
        header.current.state = state;
        // It is written even if it seems current: after a failed sync, the disk may not have it.
        header.saved = None;
        drop(header);
        // The store repeats a failed write itself. Dropping the file must not: it may be unlocked by then.
        self.sync().inspect_err(|_| {
            let mut header = self.header.lock();
            header.saved = Some(header.current);
        })
    }

    fn reload(&self) -> Result<bool> {
        let (mut header, mut sector) = (self.header.lock(), [0; SECTOR]);
        self.handle.read_at(&mut sector, 0, None)?;
        if header.saved.is_some_and(|saved| saved.encode() == sector) {
            return Ok(false);
        }
        let found = PagedFile::read_header(&self.handle)?;
        if found.format != self.format {
            return Err(Error::foreign(self.path(), "the file that was opened"));
        }
        let has_changed = header.saved.replace(found) != Some(found);
        if has_changed {
            header.current = found;
        }
        Ok(has_changed)
    }

    fn sync_failed(&self) -> bool {
        self.header.lock().sync_failed
    }

    fn set_counters(&self, counters: Counters) {
        self.header.lock().current.counters = counters;
    }

    fn check_writable(&self) -> Result<()> {
        match self.access {
            Access::Read => Err(Error::read_only(self.path())),
            Access::Write if self.sync_failed() => Err(Error::poisoned(self.path())),
            Access::Write => Ok(()),
        }
    }

    fn load(&self, page: PageNo, image: &mut [u8]) -> Result<()> {
        self.handle.read_at(image, self.offset(page), Some(page))?;
        if !self.format.is_intact(page, image) {
            return Err(Error::damaged(self.path(), page, Damage::Checksum));
        }
        Ok(())
    }

    fn store(&self, first: PageNo, images: &[u8]) -> Result<()> {
        self.check_writable()?;
        self.handle.write_at(images, self.offset(first))
    }

    fn trim(&self, page_count: u32) -> Result<()> {
        let end = self.offset(PageNo(page_count));
        if self.handle.size()? > end { self.handle.resize(end) } else { Ok(()) }
    }

    fn scratch(&self) -> Result<Handle> {
        Handle::scratch(&*self.disk, folder_of(self.path()))
    }
}

impl Drop for PagedFile {
    fn drop(&mut self) {
        let _ = self.flush();
    }
}
