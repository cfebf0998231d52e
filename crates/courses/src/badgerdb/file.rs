//! Files of pages, read and written without a pool.

use std::borrow::Borrow;
use std::ops::Deref;
use std::path::{Path, PathBuf};

use pf::PagedFile;

use super::shared_file::SharedFile;
use super::{Exception, PAGE_SIZE, Page, PageId, Result};
use crate::handle::Handle;
use crate::kind::Kind;
use crate::{Error, ErrorKind, open_files};

/// An open [`PageFile`] or [`BlobFile`]. It is closed when its last clone is dropped.
#[derive(Clone, Debug)]
pub struct File {
    pub(super) handle: Handle<SharedFile>,
    path: PathBuf,
}

impl File {
    /// Removes a file, an index too, that nothing has open.
    ///
    /// # Errors
    /// [`Exception::FileOpen`] or [`Exception::FileNotFound`].
    pub fn remove(path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if File::is_open(path) {
            return Err(Exception::FileOpen(path.into()));
        }
        PagedFile::destroy(path).map_err(|error| naming(path, error.into()))
    }

    /// Whether there is such a file.
    pub fn exists(path: impl AsRef<Path>) -> bool {
        path.as_ref().exists()
    }

    /// Whether this process has the file open, under whichever name.
    pub fn is_open(path: impl AsRef<Path>) -> bool {
        open_files::is_open(path.as_ref())
    }

    /// The path by which the file was opened.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Adds an empty page, in the place of a deleted one if there is any, and gives a copy of it.
    ///
    /// # Errors
    /// [`Exception::Other`] if the file cannot be written.
    pub fn allocate_page(&self) -> Result<(PageId, Page)> {
        self.current()?.change(SharedFile::allocate)
    }

    /// A copy of a page.
    ///
    /// # Errors
    /// [`Exception::InvalidPage`] if it was never allocated, or has been deleted.
    pub fn read_page(&self, id: PageId) -> Result<Page> {
        self.current()?.read(|file| file.read(id))
    }

    /// Stores a page. A pool that has it sees the new bytes, even if it is pinned.
    ///
    /// # Errors
    /// [`Exception::InvalidPage`] if it was never allocated, or has been deleted.
    pub fn write_page(&self, id: PageId, page: &Page<impl Borrow<[u8; PAGE_SIZE]>>) -> Result<()> {
        let bytes = *page.bytes();
        self.current()?.change(|file| file.write(id, bytes))
    }

    /// Deletes a page that is not pinned.
    ///
    /// # Errors
    /// [`Exception::PagePinned`] or [`Exception::InvalidPage`].
    pub fn delete_page(&self, id: PageId) -> Result<()> {
        self.current()?.change(|file| file.delete(id))
    }

    /// The page that follows `id`; after page 0, the first of all.
    pub fn page_after(&self, id: PageId) -> Option<PageId> {
        // If the file cannot be read, reading the page will say so.
        self.current().unwrap_or(&self.handle).lock().page_after(id)
    }

    /// The handle, once it knows what a forked process has done to the file.
    pub(super) fn current(&self) -> Result<&Handle<SharedFile>> {
        self.handle.lock().catch_up().map(|()| &self.handle)
    }

    fn create(path: &Path, kind: Kind) -> Result<File> {
        let handle = Handle::create(path, kind, |_| Ok(())).map_err(|error| naming(path, error))?;
        Ok(File { handle, path: path.into() })
    }

    fn open(path: &Path, kind: Kind) -> Result<File> {
        let handle = Handle::open(path, &[kind]).map_err(|error| naming(path, error))?;
        let file = File { handle, path: path.into() };
        file.current()?;
        Ok(file)
    }
}

fn naming(path: &Path, error: Error) -> Exception {
    match error.kind() {
        ErrorKind::NotFound => Exception::FileNotFound(path.into()),
        ErrorKind::AlreadyExists => Exception::FileExists(path.into()),
        _ => error.into(),
    }
}

macro_rules! file_kinds {
    ($($(#[$doc:meta])* $name:ident: $kind:expr;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug)]
        pub struct $name(File);

        impl $name {
            /// Creates a file with no pages.
            ///
            /// # Errors
            /// [`Exception::FileExists`] if the name exists.
            pub fn create(path: impl AsRef<Path>) -> Result<$name> {
                File::create(path.as_ref(), $kind).map($name)
            }

            /// Opens a file, which may be open already.
            ///
            /// # Errors
            /// [`Exception::FileNotFound`], or [`Exception::Other`] for a file of another kind.
            pub fn open(path: impl AsRef<Path>) -> Result<$name> {
                File::open(path.as_ref(), $kind).map($name)
            }
        }

        impl Deref for $name {
            type Target = File;

            fn deref(&self) -> &File {
                &self.0
            }
        }
    )*};
}

file_kinds! {
    /// A relation: a [`File`] whose pages hold records, and know their own numbers.
    ///
    /// ```
    /// use courses::badgerdb::PageFile;
    ///
    /// # let folder = tempfile::tempdir()?;
    /// let file = PageFile::create(folder.path().join("people"))?;
    /// let (number, mut page) = file.allocate_page()?;
    /// let ada = page.insert_record(b"ada")?;
    /// file.write_page(number, &page)?;
    /// assert_eq!(file.read_page(ada.page)?.get_record(ada)?, b"ada");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    PageFile: Kind::BadgerRelation;
    /// A [`File`] in which every byte of a page is the caller's. See [`BufMgr`](super::BufMgr) for an
    /// example.
    BlobFile: Kind::BadgerBlobs;
}
