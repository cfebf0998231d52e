//! Files of raw pages.

use std::path::Path;

use bufmgr::{ReadPages, UnloggedFile, WritePages};
use pf::{Counters, PageNo, PagedFile};

use crate::handle::Handle;
use crate::kind::Kind;
use crate::{ErrorKind, Result};

/// The bytes of a page.
pub const PAGE_SIZE: usize = 4096;

/// Creates, opens and destroys files of pages whose every byte is the caller's.
///
/// ```
/// use courses::cs222::{PAGE_SIZE, PagedFileManager};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("pages");
/// PagedFileManager::create_file(&path)?;
/// let file = PagedFileManager::open_file(&path)?;
/// let page = file.append_page(&[7; PAGE_SIZE])?;
/// assert_eq!(file.read_page(page)?, [7; PAGE_SIZE]);
/// assert_eq!((file.counters().appends, file.counters().reads), (1, 1));
/// file.close()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct PagedFileManager;

impl PagedFileManager {
    /// Creates a file with no pages.
    ///
    /// # Errors
    /// [`AlreadyExists`](ErrorKind::AlreadyExists) if the name exists.
    pub fn create_file(path: impl AsRef<Path>) -> Result<()> {
        Handle::create(path.as_ref(), Kind::Cs222Pages, |_: &mut UnloggedFile| Ok(())).map(drop)
    }

    /// Removes a file. Handles that are open on it go on working.
    ///
    /// # Errors
    /// [`NotFound`](ErrorKind::NotFound) if there is no such file.
    pub fn destroy_file(path: impl AsRef<Path>) -> Result<()> {
        Ok(PagedFile::destroy(path)?)
    }

    /// Opens a file of raw pages or of records.
    ///
    /// # Errors
    /// [`NotFound`](ErrorKind::NotFound), or [`OtherKind`](ErrorKind::OtherKind) if the file is not
    /// of either kind.
    pub fn open_file(path: impl AsRef<Path>) -> Result<FileHandle> {
        Handle::open(path.as_ref(), &[Kind::Cs222Pages, Kind::Cs222Records]).map(FileHandle)
    }
}

/// An open file of raw pages or of records. Dropping it closes it without a sync.
///
/// The pages of a record file can be read and counted, directory and all, but not written.
/// See [`PagedFileManager`] for an example.
#[derive(Debug)]
pub struct FileHandle(pub(crate) Handle);

impl FileHandle {
    /// Reads a page. Where a record file's page has its checksum, this gives zeros.
    ///
    /// # Errors
    /// [`NoSuchPage`](ErrorKind::NoSuchPage) past the last page.
    pub fn read_page(&self, page: PageNo) -> Result<[u8; PAGE_SIZE]> {
        self.0.read(|pages| {
            let (body, mut data) = (pages.read(page)?, [0; PAGE_SIZE]);
            data[..body.len()].copy_from_slice(&body);
            Ok(data)
        })
    }

    /// Overwrites a page that exists.
    ///
    /// # Errors
    /// [`NoSuchPage`](ErrorKind::NoSuchPage) past the last page, or
    /// [`OtherKind`](ErrorKind::OtherKind) in a record file.
    pub fn write_page(&self, page: PageNo, data: &[u8; PAGE_SIZE]) -> Result<()> {
        self.0.change(|pages| {
            raw(pages)?.replace(page)?.copy_from_slice(data);
            Ok(())
        })
    }

    /// Adds a page at the end, and returns its number.
    ///
    /// # Errors
    /// [`OtherKind`](ErrorKind::OtherKind) in a record file.
    pub fn append_page(&self, data: &[u8; PAGE_SIZE]) -> Result<PageNo> {
        self.0.change(|pages| {
            let mut page = raw(pages)?.append()?;
            page.copy_from_slice(data);
            Ok(page.number())
        })
    }

    /// The number of pages, without the hidden header.
    pub fn page_count(&self) -> u32 {
        self.0.lock().page_count()
    }

    /// The pages that successful calls have asked for since the file was created.
    pub fn counters(&self) -> Counters {
        self.0.counters()
    }

    /// Syncs and closes the file.
    ///
    /// # Errors
    /// [`Io`](ErrorKind::Io) if the disk refuses. The handle is closed all the same.
    pub fn close(self) -> Result<()> {
        self.0.sync()
    }
}

fn raw(pages: &UnloggedFile) -> Result<&UnloggedFile> {
    if !Kind::Cs222Pages.describes(pages) {
        return Err(ErrorKind::OtherKind.about(pages.path().display()));
    }
    Ok(pages)
}
