//! Reading a store as of one commit.

use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use pf::{Damage, Error, PageNo, Result};
use wal::{Directory, FileEntry};

use super::backing::StoreFile;
use super::shared::StoreCore;
use super::versions::{Memo, Version};
use crate::file::pages::sealed::Sealed;
use crate::file::view::View;
use crate::{Page, ReadPages};

/// A store as it was at one commit, whatever is committed later. Clones share one snapshot.
///
/// While it lives, later commits stay in the log, so the log grows under a long-lived snapshot.
/// See [`Store`](crate::Store) for an example.
#[derive(Clone)]
pub struct Snapshot {
    pub(super) version: Arc<Version>,
    pub(super) store: Arc<StoreCore>,
}

/// What all the snapshots of one commit share, for the layer above to fill.
#[inline]
pub fn memo(snapshot: &Snapshot) -> &Memo {
    &snapshot.version.memo
}

impl Snapshot {
    /// The store's folder.
    pub fn path(&self) -> &Path {
        self.store.path()
    }

    /// The names of the files, in the order of their creation.
    pub fn file_names(&self) -> impl Iterator<Item = &str> {
        self.version.directory.files().map(|entry| &*entry.data_file.name)
    }

    /// Whether there is a file of this name.
    pub fn has_file(&self, name: &str) -> bool {
        self.version.directory.file(name).is_some()
    }

    /// Opens a file for reading.
    ///
    /// # Errors
    /// [`Error::NoSuchFile`], [`Error::NewerFormat`], [`Error::Damaged`], or an I/O error.
    pub fn file(&self, name: &str) -> Result<SnapshotFile> {
        let (store, directory) = (&self.store, self.directory()?);
        let entry = directory.file(name).ok_or_else(|| Error::no_such_file(self.path(), name))?;
        let (FileEntry { data_file, state }, at) = (entry, directory.commit);
        store.log.verify(entry, at)?;
        let backing = Arc::new(StoreFile {
            log: store.log.clone(),
            data_file: data_file.clone(),
            at,
            first_unlogged: PageNo(u32::MAX),
        });
        let view = View::new(&store.pool, backing, data_file.number.0, at, *state);
        Ok(SnapshotFile { view, snapshot: self.clone() })
    }

    /// Writes this snapshot as a new store with an id of its own, and with this one's owner and mode as
    /// far as that is allowed. A writer may go on meanwhile.
    ///
    /// If it is interrupted, nothing at `path` opens as a store, and it can be repeated.
    ///
    /// # Errors
    /// [`Error::AlreadyExists`] if a store with files is at `path`, [`Error::Damaged`] if a page cannot
    /// be read, or those of [`StoreOptions::create`](crate::StoreOptions::create).
    pub fn backup(&self, path: impl AsRef<Path>) -> Result<()> {
        self.store.log.backup(self.directory()?, path.as_ref())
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

    /// The directory, if its files may be read.
    #[inline]
    fn directory(&self) -> Result<&Directory> {
        match &self.version.failure {
            None => Ok(&self.version.directory),
            Some(Error::InUse { .. }) => Err(Error::in_use(self.path())),
            Some(failure) => Err(Error::io(self.path(), io::Error::other(failure.to_string()))),
        }
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Snapshot")
            .field(&self.path())
            .field(&self.version.directory.commit.0)
            .finish()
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
            View::new(&self.snapshot.store.pool, backing.clone(), *file, *at, self.view.state());
        SnapshotFile { view, snapshot: self.snapshot.clone() }
    }
}

impl Sealed for SnapshotFile {
    #[inline]
    fn view(&self) -> &View {
        &self.view
    }

    #[inline(always)]
    fn with_cached_page<T>(&self, page: PageNo, look: impl FnOnce(&[u8]) -> T) -> Result<T> {
        self.view.with_cached_page(page, look)
    }
}

impl ReadPages for SnapshotFile {
    #[inline(always)]
    fn read(&self, page: PageNo) -> Result<Page<'_>> {
        self.view.read(page)
    }

    #[inline]
    fn changes(&self) -> u64 {
        0
    }
}
