//! A file that is changed in place, as in the courses.

use std::cell::Cell;
use std::sync::Arc;

use pf::{Counters, Error, PageNo, PagedFile, Result};
use wal::CommitNo;
use wal::sync::MutexGuard;

use crate::draft::Draft;
use crate::frame::FrameNo;
use crate::pages::sealed::Sealed;
use crate::replacer::Replacer;
use crate::view::View;
use crate::{OwnedPageMut, Page, PageMut, Pool, ReadPages, WritePages};

/// A [`PagedFile`] behind a [`Pool`], with no log: no snapshots, no rollback, and no safety in a crash.
///
/// Dirty pages go to the file when they are evicted or flushed, and when this is dropped.
/// See [`Pool`] for an example.
#[derive(Debug)]
pub struct UnloggedFile {
    draft: Draft,
    file: Arc<PagedFile>,
    counters: Cell<Counters>,
    /// Whether the file can be written, as far as is known without asking it.
    writable: Cell<bool>,
}

impl Pool {
    /// Puts a file behind this pool.
    pub fn open(&self, file: PagedFile) -> UnloggedFile {
        let file = Arc::new(file);
        let view = View::new(self, file.clone(), self.0.next_file(), CommitNo(0), file.state());
        UnloggedFile {
            draft: Draft::new(view, CommitNo(0)),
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
        let frame = self.draft.take(self.read(page)?)?.into_owned();
        Ok(OwnedPageMut { frame, number: page, body_len: self.body_len() })
    }

    /// Releases a pin from [`pin`](Self::pin). A pin of another file is released as clean.
    pub fn unpin(&self, page: OwnedPageMut, dirty: bool) {
        let (view, label) = (&self.draft.view, page.frame.label());
        if dirty && view.pool.table.has(page.frame.owner()) && label.key() == view.key(page.number)
        {
            self.draft.mark_dirty(page.number, label);
            self.count(|counters| &mut counters.writes);
        }
    }

    /// Writes the dirty pages and the header to the file, without a sync.
    ///
    /// # Errors
    /// [`Error::PagePinned`] if a changed page is pinned for writing, or an I/O error.
    pub fn flush(&self) -> Result<()> {
        self.flush_pages()?;
        self.file.set_state(self.draft.view.state());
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
        let pool = &self.draft.view.pool;
        let replacer = self.lock();
        let mut frames = self.frames(&replacer).into_iter().map(|number| pool.table.frame(number));
        if let Some(frame) = frames.find(|frame| frame.is_pinned()) {
            return Err(Error::page_pinned(self.path(), frame.label.key().page()));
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

    fn lock(&self) -> MutexGuard<'_, Replacer> {
        let View { pool, file, .. } = &self.draft.view;
        pool.lock_settled(|label| label.key().file() == *file)
    }

    fn frames(&self, replacer: &Replacer) -> Vec<FrameNo> {
        let View { pool, file, .. } = &self.draft.view;
        replacer
            .resident()
            .filter(|&number| pool.table.frame(number).label.key().file() == *file)
            .collect()
    }

    fn discard_frames(&self) {
        let pool = &self.draft.view.pool;
        let mut replacer = self.lock();
        for number in self.frames(&replacer) {
            replacer.discard(&pool.table, number);
        }
    }

    fn count(&self, counter: impl FnOnce(&mut Counters) -> &mut u64) {
        let mut counters = self.counters.get();
        let counter = counter(&mut counters);
        *counter = counter.wrapping_add(1);
        self.counters.set(counters);
        self.draft.view.report_hits();
    }
}

/// For the course interfaces.
#[doc(hidden)]
impl UnloggedFile {
    /// Writes the dirty pages, but not the header.
    pub fn flush_pages(&self) -> Result<()> {
        if !self.draft.flush_lone_page()? {
            self.draft.flush()?;
            self.draft.finish(|_| false);
        }
        Ok(())
    }

    pub fn set_counters(&self, counters: Counters) {
        self.counters.set(counters);
    }

    /// Reads a page from the file itself, which takes no frame.
    pub fn read_direct(&self, page: PageNo) -> Result<Vec<u8>> {
        self.draft.view.check_exists(page)?;
        let mut image = vec![0; self.page_size()];
        self.file.load(page, &mut image)?;
        image.truncate(self.body_len());
        self.count(|counters| &mut counters.reads);
        Ok(image)
    }

    /// Writes a page, or the one after the last, to the file itself. The pool forgets its copy,
    /// unless that is pinned: then the holder of the pin must bring it up to date.
    pub fn write_direct(&self, page: PageNo, body: &[u8]) -> Result<()> {
        let view = &self.draft.view;
        let appends = page.0 == self.page_count() && page.0 < u32::MAX;
        if !appends {
            view.check_exists(page)?;
        }
        let mut image = body.to_vec();
        image.resize(self.page_size(), 0);
        // Pinned, so that no eviction writes the pool's copy over this one.
        let resident = view.peek(&view.lock(page), page);
        view.backing.seal_and_store(page, &mut image)?;
        let mut replacer = view.lock(page);
        drop(resident);
        for (number, frame) in view.pool.table.versions(view.key(page)) {
            if !frame.is_pinned() {
                replacer.discard(&view.pool.table, number);
            }
        }
        view.page_count.update(|count| count + u32::from(appends));
        self.count(|counters| if appends { &mut counters.appends } else { &mut counters.writes });
        Ok(())
    }

    /// Puts the file behind `pool`, if it is not there yet. Fails as [`evict`](Self::evict) does.
    pub fn move_to(&mut self, pool: &Pool) -> Result<()> {
        if !Arc::ptr_eq(&pool.0, &self.draft.view.pool) {
            self.evict()?;
            let (file, at) = (self.file.clone(), CommitNo(0));
            let view = View::new(pool, file, pool.0.next_file(), at, self.file.state());
            view.changes.set(self.changes() + 1);
            self.draft = Draft::new(view, at);
        }
        Ok(())
    }
}

impl Sealed for UnloggedFile {
    #[inline]
    fn view(&self) -> &View {
        &self.draft.view
    }
}

impl ReadPages for UnloggedFile {
    fn read(&self, page: PageNo) -> Result<Page<'_>> {
        self.draft.view.read(page).inspect(|_| self.count(|counters| &mut counters.reads))
    }
}

impl WritePages for UnloggedFile {
    fn write(&self, page: PageNo) -> Result<PageMut<'_>> {
        self.upgrade(self.draft.view.read(page)?)
    }

    fn upgrade<'a>(&'a self, page: Page<'a>) -> Result<PageMut<'a>> {
        self.check_writable()?;
        self.draft.upgrade(page).inspect(|_| self.count(|counters| &mut counters.writes))
    }

    fn replace(&self, page: PageNo) -> Result<PageMut<'_>> {
        self.check_writable()?;
        self.draft.replace(page).inspect(|_| self.count(|counters| &mut counters.writes))
    }

    fn append(&self) -> Result<PageMut<'_>> {
        self.check_writable()?;
        self.draft.append().inspect(|_| self.count(|counters| &mut counters.appends))
    }

    fn set_meta(&self, word: usize, value: u64) {
        self.draft.set_meta(word, value);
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
