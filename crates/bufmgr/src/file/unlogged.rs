//! A file that is changed in place, as in the courses.

use std::cell::Cell;
use std::sync::Arc;

use pf::internal::RawPages;
use pf::{Counters, Error, PageNo, PagedFile, Result};
use wal::CommitNo;

use crate::file::pages::sealed::Sealed;
use crate::file::view::View;
use crate::file::write_set::WriteSet;
use crate::{OwnedPageMut, Page, PageMut, Pool, ReadPages, WritePages};

/// A [`PagedFile`] behind a [`Pool`], with no log: no snapshots, no rollback, and no safety in a crash.
///
/// Dirty pages go to the file when they are evicted or flushed, and when this is dropped.
/// See [`Pool`] for an example.
#[derive(Debug)]
pub struct UnloggedFile {
    pub(super) write_set: WriteSet,
    pub(super) file: Arc<PagedFile>,
    pub(super) counters: Cell<Counters>,
    /// Whether the file can be written, as far as is known without asking it.
    writable: Cell<bool>,
}

impl Pool {
    /// Puts a file behind this pool.
    pub fn open(&self, file: PagedFile) -> UnloggedFile {
        let file = Arc::new(file);
        let view = View::new(self, file.clone(), self.0.next_file(), CommitNo(0), file.state());
        UnloggedFile {
            write_set: WriteSet::new(view, CommitNo(0)),
            counters: file.counters().into(),
            writable: file.check_writable().is_ok().into(),
            file,
        }
    }
}

impl UnloggedFile {
    /// The random number that the file was given when it was created.
    pub fn id(&self) -> u64 {
        self.file.id()
    }

    /// The successful page requests since the file was created, whether or not the pool had the page.
    pub fn counters(&self) -> Counters {
        self.counters.get()
    }

    /// Pins a page as BadgerDB does: writable, but clean until [`unpin`](Self::unpin) says otherwise.
    /// Dropping the pin unpins it as clean.
    ///
    /// # Errors
    /// As [`write`](WritePages::write).
    pub fn pin(&self, page: PageNo) -> Result<OwnedPageMut> {
        self.check_writable()?;
        let frame = self.write_set.take(self.read(page)?)?.into_owned();
        Ok(OwnedPageMut { frame, number: page, body_len: self.body_len() })
    }

    /// Releases a pin from [`pin`](Self::pin). A pin of another file is released as clean.
    pub fn unpin(&self, page: OwnedPageMut, dirty: bool) {
        let (view, header) = (&self.write_set.view, page.frame.header());
        if dirty && view.pool.table.has(page.frame.owner()) && header.key() == view.key(page.number)
        {
            self.write_set.mark_dirty(page.number, header);
            self.count(|counters| &mut counters.writes);
        }
    }

    /// Writes the dirty pages and the header to the file, without a sync.
    ///
    /// # Errors
    /// [`Error::PagePinned`] if a changed page is pinned for writing, or an I/O error.
    pub fn flush(&self) -> Result<()> {
        self.write_set.flush_and_forget()?;
        self.file.set_state(self.write_set.view.state());
        self.file.set_counters(self.counters());
        self.file.flush()
    }

    /// Flushes, and waits until the disk has everything.
    ///
    /// # Errors
    /// As [`flush`](Self::flush). After a failed sync, every change gets [`Error::Poisoned`].
    pub fn sync(&self) -> Result<()> {
        self.flush()?;
        self.file.sync().inspect_err(|_| self.writable.set(false))
    }

    /// Flushes, and frees the file's frames.
    ///
    /// # Errors
    /// [`Error::PagePinned`] if any page is pinned, or an I/O error.
    pub fn evict(&self) -> Result<()> {
        let View { pool, file, .. } = &self.write_set.view;
        let replacer = pool.lock_after_write_back(|header| header.key().file() == *file);
        let frames = replacer.resident().map(|number| pool.table.frame(number));
        let pinned = frames.filter(|frame| frame.is_pinned()).map(|frame| frame.header.key());
        if let Some(key) = { pinned }.find(|key| key.file() == *file) {
            return Err(Error::page_pinned(self.path(), key.page()));
        }
        drop(replacer);
        self.flush()?;
        self.discard_frames();
        Ok(())
    }

    /// Syncs and closes the file.
    ///
    /// # Errors
    /// As [`sync`](Self::sync).
    pub fn close(self) -> Result<()> {
        self.sync()
    }

    pub(super) fn discard_frames(&self) {
        let View { pool, file, .. } = &self.write_set.view;
        pool.discard_files(|other| other == *file);
    }

    pub(super) fn count(&self, counter: impl FnOnce(&mut Counters) -> &mut u64) {
        let mut counters = self.counters.get();
        let counter = counter(&mut counters);
        *counter = counter.wrapping_add(1);
        self.counters.set(counters);
        self.write_set.view.report_hits();
    }
}

impl Sealed for UnloggedFile {
    #[inline]
    fn view(&self) -> &View {
        &self.write_set.view
    }

    #[inline(always)]
    fn with_cached_page<T>(&self, page: PageNo, look: impl FnOnce(&[u8]) -> T) -> Result<T> {
        Ok(look(&self.read(page)?))
    }
}

impl ReadPages for UnloggedFile {
    fn read(&self, page: PageNo) -> Result<Page<'_>> {
        self.write_set.view.read(page).inspect(|_| self.count(|counters| &mut counters.reads))
    }
}

impl WritePages for UnloggedFile {
    fn write(&self, page: PageNo) -> Result<PageMut<'_>> {
        self.upgrade(self.write_set.view.read(page)?)
    }

    fn upgrade<'a>(&'a self, page: Page<'a>) -> Result<PageMut<'a>> {
        self.check_writable()?;
        self.write_set.upgrade(page).inspect(|_| self.count(|counters| &mut counters.writes))
    }

    fn replace(&self, page: PageNo) -> Result<PageMut<'_>> {
        self.check_writable()?;
        self.write_set.replace(page).inspect(|_| self.count(|counters| &mut counters.writes))
    }

    fn append(&self) -> Result<PageMut<'_>> {
        self.check_writable()?;
        self.write_set.append().inspect(|_| self.count(|counters| &mut counters.appends))
    }

    fn set_meta(&self, word: usize, value: u64) {
        self.write_set.set_meta(word, value);
    }

    fn check_writable(&self) -> Result<()> {
        if self.writable.get() { Ok(()) } else { self.file.check_writable() }
    }

    fn atomically<T, E: From<Error>>(
        &self,
        operation: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        self.check_writable()?;
        operation()
    }
}

impl Drop for UnloggedFile {
    fn drop(&mut self) {
        let _ = self.flush();
        self.discard_frames();
    }
}
