//! The choices made when a paged file is created or opened.

use std::path::Path;
use std::sync::Arc;

use crate::file::initialise;
use crate::header::random_id;
use crate::page::PageFormat;
use crate::{Access, DEFAULT_PAGE_SIZE, Disk, Error, Handle, OsDisk, PagedFile, Result};

/// Creates and opens [`PagedFile`]s.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// let options = pf::FileOptions::new().page_size(512).checksums(true);
/// let file = options.create(folder.path().join("small"))?;
/// assert_eq!(file.body_len(), 504);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct FileOptions {
    disk: Arc<dyn Disk>,
    page_size: usize,
    checksums: bool,
}

impl Default for FileOptions {
    fn default() -> Self {
        FileOptions { disk: Arc::new(OsDisk), page_size: DEFAULT_PAGE_SIZE, checksums: false }
    }
}

impl FileOptions {
    /// Raw pages of 4 KiB on the real disk.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the page size of a new file: a power of two from 512 to 32,768.
    pub fn page_size(self, page_size: usize) -> Self {
        FileOptions { page_size, ..self }
    }

    /// Chooses whether the last 8 bytes of each page of a new file hold a checksum.
    pub fn checksums(self, checksums: bool) -> Self {
        FileOptions { checksums, ..self }
    }

    /// Puts the file on another [`Disk`].
    pub fn disk(self, disk: Arc<dyn Disk>) -> Self {
        FileOptions { disk, ..self }
    }

    /// Creates a file with no pages.
    ///
    /// # Errors
    /// [`Error::AlreadyExists`], [`Error::BadPageSize`], or an I/O error. No file is left behind.
    pub fn create(&self, path: impl AsRef<Path>) -> Result<PagedFile> {
        let path = path.as_ref();
        let format = PageFormat::new(random_id(path)?, self.page_size, self.checksums)?;
        let handle = Handle::create(&*self.disk, path)?;
        initialise(self.disk.clone(), handle, format).inspect_err(|_| {
            let _ = self.disk.remove(path);
        })
    }

    /// Opens a file, whose page size and checksums are those it was created with.
    ///
    /// # Errors
    /// [`Error::NotFound`], [`Error::Foreign`], [`Error::NewerFormat`] or [`Error::Damaged`].
    pub fn open(&self, path: impl AsRef<Path>, access: Access) -> Result<PagedFile> {
        let handle = Handle::open(&*self.disk, path.as_ref(), access)?;
        PagedFile::attach(self.disk.clone(), handle, access)
    }

    /// Removes a file.
    ///
    /// # Errors
    /// [`Error::NotFound`], or an I/O error.
    pub fn destroy(&self, path: impl AsRef<Path>) -> Result<()> {
        self.disk.remove(path.as_ref()).map_err(|cause| Error::io(path.as_ref(), cause))
    }
}

impl PagedFile {
    /// Creates a file of raw 4 KiB pages. See [`FileOptions::create`].
    pub fn create(path: impl AsRef<Path>) -> Result<PagedFile> {
        FileOptions::new().create(path)
    }

    /// Opens a file for reading and writing. See [`FileOptions::open`].
    pub fn open(path: impl AsRef<Path>) -> Result<PagedFile> {
        FileOptions::new().open(path, Access::Write)
    }

    /// Removes a file. See [`FileOptions::destroy`].
    pub fn destroy(path: impl AsRef<Path>) -> Result<()> {
        FileOptions::new().destroy(path)
    }
}
