//! The choices made when a store is opened.

use std::path::Path;
use std::sync::Arc;

use pf::{Disk, OsDisk, Result};
use wal::{Reader, Writer, WriterOptions};

use super::handle::Store;
use super::shared::StoreCore;
use crate::Pool;

/// Creates and opens [`Store`]s.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// let options = bufmgr::StoreOptions::new().memory(1 << 20);
/// options.create(folder.path())?.close()?;
/// let store = options.open_read_only(folder.path())?;
/// assert!(matches!(store.begin_write(), Err(bufmgr::Error::ReadOnly { .. })));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct StoreOptions {
    pub(crate) disk: Arc<dyn Disk>,
    memory: usize,
    log_limit: u64,
    is_derived: fn(&str) -> bool,
}

impl Default for StoreOptions {
    fn default() -> Self {
        StoreOptions {
            disk: Arc::new(OsDisk),
            memory: 128 << 20,
            log_limit: 4 << 20,
            is_derived: |_| false,
        }
    }
}

impl StoreOptions {
    /// A pool of 128 MiB and a log limit of 4 MiB, on the real disk.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the pool's budget in bytes.
    pub fn memory(self, memory: usize) -> Self {
        StoreOptions { memory, ..self }
    }

    /// Sets how many bytes of commits a log collects before they are copied to their files.
    pub fn log_limit(self, log_limit: u64) -> Self {
        StoreOptions { log_limit, ..self }
    }

    /// Puts the store on another [`Disk`].
    pub fn disk(self, disk: Arc<dyn Disk>) -> Self {
        StoreOptions { disk, ..self }
    }

    /// Tells by their names which files can be made again from the others, as an index can from its table.
    /// If recovery cannot open such a file, it leaves that damaged for good, instead of failing.
    pub fn derived_files(self, is_derived: fn(&str) -> bool) -> Self {
        StoreOptions { is_derived, ..self }
    }

    /// Like [`open`](Self::open), but first makes an empty store if the folder is missing or empty.
    ///
    /// # Errors
    /// As [`open`](Self::open). A folder that holds other things is [`Foreign`](pf::Error::Foreign).
    pub fn create(&self, path: impl AsRef<Path>) -> Result<Store> {
        self.open_for_writing(path.as_ref(), true)
    }

    /// Opens a store for reading and writing, and recovers it if it was not closed.
    ///
    /// # Errors
    /// [`InUse`](pf::Error::InUse) if it has a writer already, [`NotFound`](pf::Error::NotFound), [`Foreign`](pf::Error::Foreign),
    /// [`NewerFormat`](pf::Error::NewerFormat), [`Damaged`](pf::Error::Damaged), or an I/O error.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Store> {
        self.open_for_writing(path.as_ref(), false)
    }

    /// Opens a store beside its writer and any other readers, and writes nothing to its folder.
    /// Each snapshot sees the latest commit.
    ///
    /// # Errors
    /// As [`open`](Self::open), but only a writer of release 1 makes it [`InUse`](pf::Error::InUse), or any
    /// writer on a disk without [`RangeLocks`](pf::RangeLocks).
    pub fn open_read_only(&self, path: impl AsRef<Path>) -> Result<Store> {
        let reader = Reader::open(self.disk.clone(), path.as_ref())?;
        Ok(Store(Arc::new(StoreCore::reading(Pool::new(self.memory), reader))))
    }

    fn open_for_writing(&self, path: &Path, create: bool) -> Result<Store> {
        let StoreOptions { log_limit, is_derived, .. } = *self;
        let options = WriterOptions { create, log_limit, is_derived };
        let writer = Writer::open(self.disk.clone(), path, options)?;
        Ok(Store(Arc::new(StoreCore::writing(Pool::new(self.memory), writer))))
    }
}

impl Store {
    /// Opens a store, after making it if there is none. See [`StoreOptions::create`].
    pub fn create(path: impl AsRef<Path>) -> Result<Store> {
        StoreOptions::new().create(path)
    }

    /// Opens a store for reading and writing. See [`StoreOptions::open`].
    pub fn open(path: impl AsRef<Path>) -> Result<Store> {
        StoreOptions::new().open(path)
    }
}
