//! Reading a store as of one commit.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use pf::{Damage, Error, PageNo, Result};
use wal::{Directory, FileEntry};

use super::backing::StoreFile;
use super::shared::StoreCore;
use crate::file::pages::sealed::Sealed;
use crate::file::view::View;
use crate::{Page, ReadPages};

/// A store as it was at one commit, whatever is committed later. Clones share one snapshot.
///
/// While it lives, later commits stay in the log, so the log grows under a long-lived snapshot.
/// See [`Store`](crate::Store) for an example.
#[derive(Clone)]
pub struct Snapshot(Arc<Registration>);

struct Registration {
    store: Arc<StoreCore>,
    directory: Arc<Directory>,
}

impl Drop for Registration {
    fn drop(&mut self) {
        let readers = &mut self.store.published.lock().readers;
        let count = readers.get_mut(&self.directory.commit).expect("a snapshot is registered");
        *count -= 1;
        if *count == 0 {
            readers.remove(&self.directory.commit);
        }
    }
}

impl Snapshot {
    pub(crate) fn new(store: Arc<StoreCore>) -> Snapshot {
        let mut published = store.published.lock();
        let directory = published.directory.clone();
        *published.readers.entry(directory.commit).or_default() += 1;
        drop(published);
        Snapshot(Arc::new(Registration { store, directory }))
    }

    /// The store's folder.
    pub fn path(&self) -> &Path {
        self.0.store.path()
    }

    /// The names of the files, in the order of their creation.
    pub fn file_names(&self) -> impl Iterator<Item = &str> {
        self.0.directory.files().map(|entry| &*entry.data_file.name)
    }

    /// Whether there is a file of this name.
    pub fn has_file(&self, name: &str) -> bool {
        self.0.directory.file(name).is_some()
    }

    /// Opens a file for reading.
    ///
    /// # Errors
    /// [`Error::NoSuchFile`], [`Error::NewerFormat`], [`Error::Damaged`], or an I/O error.
    pub fn file(&self, name: &str) -> Result<SnapshotFile> {
        let FileEntry { data_file, state } = self.entry(name)?;
        let (store, at) = (&self.0.store, self.0.directory.commit);
        data_file.open(&store.log.folder)?;
        let backing = Arc::new(StoreFile {
            log: store.log.clone(),
            data_file: data_file.clone(),
            at,
            is_new: false,
        });
        let view = View::new(&store.pool, backing, data_file.number.0, at, *state);
        Ok(SnapshotFile { view, snapshot: self.clone() })
    }

    /// Reads every page of a file from the disk, not the pool, and returns what is wrong with them.
    pub fn verify_file(&self, name: &str) -> Vec<Error> {
        let file = match self.file(name) {
            Ok(file) => file,
            Err(fault) => return vec![fault],
        };
        let mut image = vec![0; file.page_size()];
        let mut faults = Vec::new();
        for page in (0..file.page_count()).map(PageNo) {
            faults.extend(file.view.backing.load(page, &mut image).err());
            // A cut is one fault, however many pages it took.
            if matches!(faults.last(), Some(Error::Damaged { damage: Damage::Truncated, .. })) {
                break;
            }
        }
        faults
    }

    pub(crate) fn store(&self) -> &StoreCore {
        &self.0.store
    }

    fn entry(&self, name: &str) -> Result<&FileEntry> {
        self.0.directory.file(name).ok_or_else(|| Error::no_such_file(self.path(), name))
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Snapshot").field(&self.path()).field(&self.0.directory.commit.0).finish()
    }
}

/// A file of a [`Snapshot`], which it keeps alive.
///
/// It can be sent to another thread, but not shared: each thread takes a clone, which is cheap and
/// counts its own requests.
#[derive(Debug)]
pub struct SnapshotFile {
    view: View,
    snapshot: Snapshot,
}

impl Clone for SnapshotFile {
    fn clone(&self) -> Self {
        let View { backing, file, at, .. } = &self.view;
        let view =
            View::new(&self.snapshot.store().pool, backing.clone(), *file, *at, self.view.state());
        SnapshotFile { view, snapshot: self.snapshot.clone() }
    }
}

impl Sealed for SnapshotFile {
    #[inline]
    fn view(&self) -> &View {
        &self.view
    }
}

impl ReadPages for SnapshotFile {
    #[inline(always)]
    fn read(&self, page: PageNo) -> Result<Page<'_>> {
        self.view.read(page)
    }

    #[inline(always)]
    fn with_cached_page<T>(&self, page: PageNo, look: impl FnOnce(&[u8]) -> T) -> Result<T> {
        self.view.with_cached_page(page, look)
    }

    #[inline]
    fn changes(&self) -> u64 {
        0
    }
}
