//! An open file, and the two rules that every call on one obeys.
//!
//! H1. A call that fails leaves the file's counters as they were.
//! H2. A call that changes the file has written its pages when it returns, and with them whatever the
//!     header must say to find them. It does not sync.

use std::array;
use std::path::Path;
use std::sync::{Arc, Weak};

use bufmgr::internal::CourseFile;
use bufmgr::{META_WORDS, ReadPages, UnloggedFile};
use parking_lot::MutexGuard;
use pf::{Counters, PagedFile};

use crate::kind::Kind;
use crate::open_files::{Content, Lease};
use crate::{Error, ErrorKind, Result};

/// Clones are the same opening of the file.
#[derive(Debug)]
pub struct Handle<C: Content = UnloggedFile>(Arc<Lease<C>>);

/// What a scan keeps of a [`Handle`]: it does not hold the file open.
#[derive(Debug)]
pub struct WeakHandle<C: Content = UnloggedFile>(Weak<Lease<C>>);

impl<C: Content> Handle<C> {
    /// Creates a file, which is of its `kind` only once `fill` has succeeded. If not, it is removed.
    pub fn create<E: From<Error>>(
        path: &Path,
        kind: Kind,
        fill: impl FnOnce(&mut C) -> Result<(), E>,
    ) -> Result<Self, E> {
        let handle = Handle::<C>(Lease::take(path, || kind.options().create(path))?.into());
        let filled = fill(&mut handle.lock());
        let marked = filled.and_then(|()| {
            handle.change(|content| {
                kind.mark(content.pages());
                Ok(())
            })
        });
        marked.map(|()| handle).inspect_err(|_| drop(PagedFile::destroy(path)))
    }

    /// Opens a file of one of these `kinds`.
    pub fn open(path: &Path, kinds: &[Kind]) -> Result<Self> {
        let handle = Handle(Lease::take(path, || PagedFile::open(path))?.into());
        if !kinds.iter().any(|&kind| handle.is(kind)) {
            return Err(ErrorKind::OtherKind.about(path.display()));
        }
        Ok(handle)
    }

    pub fn lock(&self) -> MutexGuard<'_, C> {
        self.0.lock()
    }

    pub fn is(&self, kind: Kind) -> bool {
        kind.describes(self.lock().pages())
    }

    /// Whether `path` still names this file.
    pub fn is_at(&self, path: &Path) -> bool {
        self.0.is_at(path)
    }

    pub fn meta(&self, word: usize) -> u64 {
        self.lock().pages().meta(word)
    }

    pub fn counters(&self) -> Counters {
        self.lock().pages().counters()
    }

    /// Runs a call under H1.
    pub fn read<T, E>(&self, call: impl FnOnce(&mut C) -> Result<T, E>) -> Result<T, E> {
        let mut content = self.lock();
        let counters = content.pages().counters();
        call(&mut content).inspect_err(|_| content.pages().set_counters(counters))
    }

    /// Runs a call under H1 and H2, and saves the counters too.
    pub fn change<T, E: From<Error>>(
        &self,
        call: impl FnOnce(&mut C) -> Result<T, E>,
    ) -> Result<T, E> {
        self.read(|content| {
            let outcome = call(content)?;
            content.pages().flush().map_err(Error::from)?;
            Ok(outcome)
        })
    }

    /// Like [`change`](Self::change), but saves the counters only if the header changes anyway.
    /// That halves the writes of an index, where most calls change one leaf and nothing else.
    pub fn change_quickly(&self, call: impl FnOnce(&UnloggedFile) -> Result<()>) -> Result<()> {
        let header = |pages: &UnloggedFile| -> (u32, [u64; META_WORDS]) {
            (pages.page_count(), array::from_fn(|word| pages.meta(word)))
        };
        self.read(|content| {
            let pages = content.pages();
            let before = header(pages);
            call(pages)?;
            Ok(if header(pages) == before { pages.flush_pages() } else { pages.flush() }?)
        })
    }

    /// Waits until the disk has everything.
    pub fn sync(&self) -> Result<()> {
        Ok(self.lock().pages().sync()?)
    }

    pub fn downgrade(&self) -> WeakHandle<C> {
        WeakHandle(Arc::downgrade(&self.0))
    }

    /// Whether a scan may still want this handle.
    pub fn has_scans(&self) -> bool {
        Arc::weak_count(&self.0) > 0
    }
}

impl<C: Content> Clone for Handle<C> {
    fn clone(&self) -> Self {
        Handle(self.0.clone())
    }
}

impl<C: Content> WeakHandle<C> {
    pub fn upgrade(&self) -> Result<Handle<C>> {
        Ok(Handle(self.0.upgrade().ok_or(ErrorKind::NotOpen)?))
    }
}
