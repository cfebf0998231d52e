//! What the layers above ask of a file of pages.

use std::path::Path;

use pf::internal::Handle;
use pf::{Damage, Error, PageNo, Result};

use crate::file::view::View;
use crate::{Page, PageMut};

pub(crate) mod sealed {
    use super::{PageNo, Result, View};

    /// Keeps the traits ours to implement, so that they can grow.
    pub trait Sealed {
        fn view(&self) -> &View;

        fn with_cached_page<T>(&self, page: PageNo, look: impl FnOnce(&[u8]) -> T) -> Result<T>;
    }
}

/// A file whose pages can be read through a pool.
///
/// Beside its pages a file has [`META_WORDS`](crate::META_WORDS) numbers, such as the root of a tree,
/// which are saved, committed and rolled back with them, and cost no page request.
/// See [`Store`](crate::Store) and [`Pool`](crate::Pool) for examples.
pub trait ReadPages: sealed::Sealed {
    /// Pins a page for reading.
    ///
    /// # Errors
    /// [`Error::NoSuchPage`], [`Error::Damaged`], [`Error::PoolExhausted`], [`Error::PagePinned`] if
    /// it is pinned for writing, or an I/O error.
    fn read(&self, page: PageNo) -> Result<Page<'_>>;

    /// The file's path.
    fn path(&self) -> &Path {
        self.view().backing.path()
    }

    /// The bytes that a page takes on disk.
    #[inline]
    fn page_size(&self) -> usize {
        self.view().format.page_size
    }

    /// The bytes of a page that a pin gives.
    #[inline]
    fn body_len(&self) -> usize {
        self.view().body_len
    }

    /// The number of pages.
    #[inline]
    fn page_count(&self) -> u32 {
        self.view().page_count.get()
    }

    /// One of the file's numbers, all 0 in a new file.
    ///
    /// # Panics
    /// If `word` is not below [`META_WORDS`](crate::META_WORDS).
    #[inline]
    fn meta(&self, word: usize) -> u64 {
        self.view().meta[word].get()
    }

    /// A number that grows with every change to the file, by which a cursor knows to seek again.
    #[inline]
    fn changes(&self) -> u64 {
        self.view().changes.get()
    }

    /// How many pages have been asked for through this handle, whether or not the pool had them.
    fn requests(&self) -> u64 {
        self.view().requests.get()
    }

    /// An error saying that this file, or one page of it, breaks the `rule` of its format.
    #[cold]
    fn damaged(&self, page: impl Into<Option<PageNo>>, rule: &'static str) -> Error {
        Error::damaged(self.path(), page, Damage::Invariant(rule))
    }
}

/// A file whose pages can also be changed. The calls fail as [`ReadPages::read`] does.
///
/// A call needs at most one frame beside those that the caller has pinned, or two if the page must
/// be copied: because a snapshot may need the old version, or because the caller has it pinned.
pub trait WritePages: ReadPages {
    /// Pins a page for writing.
    fn write(&self, page: PageNo) -> Result<PageMut<'_>>;

    /// Turns a pin of this file into one for writing, without looking the page up again.
    /// Given a pin of another file, it pins this file's page of that number.
    fn upgrade<'a>(&'a self, page: Page<'a>) -> Result<PageMut<'a>>;

    /// Pins a page for writing and fills it with zeros, without reading it.
    fn replace(&self, page: PageNo) -> Result<PageMut<'_>>;

    /// Adds a page of zeros at the end.
    fn append(&self) -> Result<PageMut<'_>>;

    /// Sets one of the file's numbers.
    ///
    /// # Panics
    /// If `word` is not below [`META_WORDS`](crate::META_WORDS).
    fn set_meta(&self, word: usize, value: u64);

    /// Fails if the file cannot be changed, as after its transaction was aborted.
    fn check_writable(&self) -> Result<()>;

    /// Runs an operation that must not be committed in part. If it fails or panics after its first
    /// change, the transaction is aborted. An unlogged file has no transaction, and keeps the part.
    fn atomically<T, E: From<Error>>(
        &self,
        operation: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E>;
}

/// Lends a page's body to `look`, which must not use the file. This is for a page that is read far more
/// often than written, such as a branch of a tree: a busy handle keeps a copy of it, which needs no pin.
///
/// # Errors
/// As [`ReadPages::read`].
#[inline(always)]
pub fn with_cached_page<T>(
    file: &impl ReadPages,
    page: PageNo,
    look: impl FnOnce(&[u8]) -> T,
) -> Result<T> {
    file.with_cached_page(page, look)
}

/// Lets bytes of a page be fetched into the processor's cache, if the pool has it. This reads nothing from
/// the disk, and counts as no request.
#[inline(always)]
pub fn page_hint(file: &impl ReadPages, page: PageNo) -> crate::prefetch::PageHint {
    let view = file.view();
    view.pool.table.hint(view.key(page))
}

/// Creates a nameless file `near` another, as for the runs of a sort. It is gone once it is dropped.
///
/// # Errors
/// An I/O error.
pub fn scratch(near: &impl ReadPages) -> Result<Handle> {
    near.view().backing.scratch()
}

impl<P: ReadPages> sealed::Sealed for &P {
    #[inline]
    fn view(&self) -> &View {
        P::view(self)
    }

    #[inline(always)]
    fn with_cached_page<T>(&self, page: PageNo, look: impl FnOnce(&[u8]) -> T) -> Result<T> {
        P::with_cached_page(self, page, look)
    }
}

impl<P: ReadPages> ReadPages for &P {
    #[inline(always)]
    fn read(&self, page: PageNo) -> Result<Page<'_>> {
        P::read(self, page)
    }

    #[inline]
    fn changes(&self) -> u64 {
        P::changes(self)
    }
}

impl<P: WritePages> WritePages for &P {
    #[inline]
    fn write(&self, page: PageNo) -> Result<PageMut<'_>> {
        P::write(self, page)
    }

    #[inline(always)]
    fn upgrade<'a>(&'a self, page: Page<'a>) -> Result<PageMut<'a>> {
        P::upgrade(self, page)
    }

    fn replace(&self, page: PageNo) -> Result<PageMut<'_>> {
        P::replace(self, page)
    }

    fn append(&self) -> Result<PageMut<'_>> {
        P::append(self)
    }

    #[inline]
    fn set_meta(&self, word: usize, value: u64) {
        P::set_meta(self, word, value);
    }

    fn check_writable(&self) -> Result<()> {
        P::check_writable(self)
    }

    #[inline]
    fn atomically<T, E: From<Error>>(
        &self,
        operation: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        P::atomically(self, operation)
    }
}
