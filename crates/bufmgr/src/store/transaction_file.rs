//! One file in a transaction, and the rule that an operation which stops half-way aborts them all.

use std::cell::Cell;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use pf::{Error, PageNo, Result};
use wal::DataFile;

use crate::file::pages::sealed::Sealed;
use crate::file::view::View;
use crate::file::write_set::WriteSet;
use crate::{Page, PageMut, ReadPages, WritePages};

/// What all the files of a transaction share: how many changes were made, and whether it is aborted.
#[derive(Debug, Default)]
pub(super) struct Progress {
    changes: Cell<u64>,
    aborted: Cell<bool>,
}

impl Progress {
    #[inline]
    pub fn check(&self, path: &Path) -> Result<()> {
        if self.aborted.get() { Err(Error::aborted(path)) } else { Ok(()) }
    }

    #[inline]
    pub fn record_change(&self) {
        self.changes.update(|changes| changes + 1);
    }

    #[inline]
    pub fn atomically<T, E>(&self, operation: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        /// Dropped on failure or panic.
        struct Unfinished<'a>(&'a Progress, u64);
        impl Drop for Unfinished<'_> {
            fn drop(&mut self) {
                let Unfinished(progress, changes_before) = *self;
                progress
                    .aborted
                    .update(|aborted| aborted || progress.changes.get() != changes_before);
            }
        }
        let unfinished = Unfinished(self, self.changes.get());
        operation().inspect(|_| std::mem::forget(unfinished))
    }
}

/// What all the handles of one file share.
#[derive(Debug)]
pub(super) struct OpenFile {
    pub write_set: WriteSet,
    pub data_file: Arc<DataFile>,
    /// Its length at the last commit, unless the transaction created it.
    pub committed_pages: Option<u32>,
    pub first_unlogged: PageNo,
    pub is_dropped: Cell<bool>,
}

impl OpenFile {
    /// Drops the changed pages from the pool, and from the end of the data file.
    pub fn undo(&self) {
        self.write_set.finish(|_| true);
        if let Some(committed) = self.committed_pages
            && self.write_set.view.page_count.get() > self.first_unlogged.0
        {
            self.data_file.trim(committed);
        }
    }
}

/// A file of a [`Transaction`](crate::Transaction). Clones see each other's changes, and share one count of requests.
#[derive(Clone, Debug)]
pub struct TransactionFile<'t> {
    pub(super) file: Rc<OpenFile>,
    pub(super) progress: &'t Progress,
}

impl TransactionFile<'_> {
    #[inline]
    fn write_set(&self) -> Result<&WriteSet> {
        if self.progress.aborted.get() | self.file.is_dropped.get() {
            return Err(self.unusable());
        }
        Ok(&self.file.write_set)
    }

    #[cold]
    fn unusable(&self) -> Error {
        let folder = self.path().parent().unwrap_or(self.path());
        self.progress
            .check(folder)
            .err()
            .unwrap_or_else(|| Error::no_such_file(folder, &self.file.data_file.name))
    }
}

impl Sealed for TransactionFile<'_> {
    #[inline]
    fn view(&self) -> &View {
        &self.file.write_set.view
    }

    #[inline(always)]
    fn with_cached_page<T>(&self, page: PageNo, look: impl FnOnce(&[u8]) -> T) -> Result<T> {
        self.write_set()?.view.with_cached_page(page, look)
    }
}

impl ReadPages for TransactionFile<'_> {
    #[inline(always)]
    fn read(&self, page: PageNo) -> Result<Page<'_>> {
        self.write_set()?.view.read(page)
    }
}

impl WritePages for TransactionFile<'_> {
    #[inline]
    fn write(&self, page: PageNo) -> Result<PageMut<'_>> {
        self.upgrade(self.read(page)?)
    }

    #[inline(always)]
    fn upgrade<'a>(&'a self, page: Page<'a>) -> Result<PageMut<'a>> {
        self.write_set()?.upgrade(page).inspect(|_| self.progress.record_change())
    }

    fn replace(&self, page: PageNo) -> Result<PageMut<'_>> {
        self.write_set()?.replace(page).inspect(|_| self.progress.record_change())
    }

    fn append(&self) -> Result<PageMut<'_>> {
        self.write_set()?.append().inspect(|_| self.progress.record_change())
    }

    #[inline]
    fn set_meta(&self, word: usize, value: u64) {
        self.file.write_set.set_meta(word, value);
        self.progress.record_change();
    }

    #[inline]
    fn check_writable(&self) -> Result<()> {
        self.write_set().map(|_| ())
    }

    #[inline]
    fn atomically<T, E: From<Error>>(
        &self,
        operation: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        self.check_writable()?;
        self.progress.atomically(operation)
    }
}
