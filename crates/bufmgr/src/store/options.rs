//! The choices made when a store is opened.

use std::path::Path;
use std::sync::Arc;

use pf::{Disk, OsDisk, Result};
use wal::{OpenMode, Writer};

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
    /// As [`open`](Self::open). A folder that holds other things is [`Error::Foreign`].
    pub fn create(&self, path: impl AsRef<Path>) -> Result<Store> {
        self.open_as(path.as_ref(), OpenMode::Create)
    }

    /// Opens a store for reading and writing, and recovers it if it was not closed.
    ///
    /// # Errors
    /// [`Error::InUse`] if anyone else has it open, [`Error::NotFound`], [`Error::Foreign`],
    /// [`Error::NewerFormat`], [`Error::Damaged`], or an I/O error.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Store> {
        self.open_as(path.as_ref(), OpenMode::ReadWrite)
    }

    /// Opens a store beside any other readers, and writes nothing to its folder.
    ///
    /// # Errors
    /// As [`open`](Self::open), but only a writer makes it [`Error::InUse`].
    pub fn open_read_only(&self, path: impl AsRef<Path>) -> Result<Store> {
        self.open_as(path.as_ref(), OpenMode::ReadOnly)
    }

    fn open_as(&self, path: &Path, mode: OpenMode) -> Result<Store> {
        let writer = Writer::open(self.disk.clone(), path, mode, self.log_limit, self.is_derived)?;
        Ok(Store(Arc::new(StoreCore::new(Pool::new(self.memory), writer))))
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
