//! The handle by which a program uses a store.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use pf::{Error, Result};

use super::shared::{Role, StoreCore};
use crate::{Snapshot, Transaction};

/// A folder of named files with one writer at a time, and any number of readers on snapshots.
///
/// Clones share one store. It closes when the last of them and the last snapshot are dropped.
///
/// ```
/// use bufmgr::{PageNo, ReadPages, Store, WritePages};
///
/// # let folder = tempfile::tempdir()?;
/// let store = Store::create(folder.path())?;
/// let tx = store.begin_write()?;
/// tx.create_file("notes", 4096)?.append()?[0] = 1;
/// tx.commit()?;
///
/// let before = store.begin_read();
/// let tx = store.begin_write()?;
/// tx.file("notes")?.write(PageNo(0))?[0] = 2;
/// tx.commit()?;
///
/// assert_eq!(before.file("notes")?.read(PageNo(0))?[0], 1);
/// assert_eq!(store.begin_read().file("notes")?.read(PageNo(0))?[0], 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Store(pub(super) Arc<StoreCore>);

impl Store {
    /// The store's folder.
    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// The pool, for tests that count its pins and evictions. It is no part of the API.
    #[cfg(feature = "test-hooks")]
    pub fn pool(&self) -> &crate::Pool {
        &self.0.pool
    }

    /// A snapshot of the last commit. It never waits for the writer.
    ///
    /// Where [`try_begin_read`](Self::try_begin_read) would fail, this gives a snapshot whose files
    /// cannot be opened.
    #[inline]
    pub fn begin_read(&self) -> Snapshot {
        let version = match &self.0.role {
            Role::Writing(writing) => writing.versions.lock().current.clone(),
            Role::Reading(follower) => {
                follower.latest(&self.0.pool).unwrap_or_else(|failure| follower.failed(failure))
            }
        };
        Snapshot { version, store: self.0.clone() }
    }

    /// A snapshot of the last commit, which a read-only store must first look for in the log.
    ///
    /// # Errors
    /// In a read-only store, those of [`open_read_only`](crate::StoreOptions::open_read_only).
    #[inline]
    pub fn try_begin_read(&self) -> Result<Snapshot> {
        match &self.0.role {
            Role::Writing(_) => Ok(self.begin_read()),
            Role::Reading(follower) => {
                Ok(Snapshot { version: follower.latest(&self.0.pool)?, store: self.0.clone() })
            }
        }
    }

    /// Starts a transaction, once any other thread's has ended.
    ///
    /// # Errors
    /// [`Error::ReadOnly`], [`Error::Poisoned`] or [`Error::AlreadyWriting`].
    pub fn begin_write(&self) -> Result<Transaction<'_>> {
        let writer = self.0.lock_writer()?;
        self.0.log.folder.check_writable()?;
        Ok(Transaction::new(&self.0, writer))
    }

    /// Syncs every commit, and copies to their files those that no snapshot precedes. Commits do this
    /// by themselves when a log is full. The logs keep their space for later commits.
    ///
    /// # Errors
    /// As [`begin_write`](Self::begin_write), or an I/O error. No commit is lost.
    pub fn checkpoint(&self) -> Result<()> {
        let mut writer = self.0.lock_writer()?;
        let oldest = writer.sync_and_publish()?;
        writer.checkpoint(oldest)
    }

    /// An [`Error::Damaged`] for each data file in the folder that the store does not name.
    /// Such a file is never removed. This waits for any transaction of this process to end.
    ///
    /// # Errors
    /// [`Error::AlreadyWriting`] if this thread has a transaction, or an I/O error.
    pub fn strays(&self) -> Result<Vec<Error>> {
        match &self.0.role {
            Role::Writing(_) => self.0.lock_writer()?.strays(),
            Role::Reading(follower) => follower.strays(&self.0.pool),
        }
    }

    /// Drops this handle after a [`checkpoint`](Self::checkpoint), whose errors a plain drop hides.
    /// If no snapshot holds that back, the logs are left empty.
    ///
    /// # Errors
    /// As [`checkpoint`](Self::checkpoint).
    pub fn close(self) -> Result<()> {
        if self.0.log.folder.access == pf::Access::Read {
            return Ok(());
        }
        let mut writer = self.0.lock_writer()?;
        let oldest = writer.sync_and_publish()?;
        writer.empty_logs(oldest)
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Store").field(&self.path()).finish()
    }
}
