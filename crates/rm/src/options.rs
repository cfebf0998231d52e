//! The choices made when a database is opened.

use std::path::Path;
use std::sync::Arc;

use bufmgr::{DEFAULT_PAGE_SIZE, Store, StoreOptions};
use pf::Disk;
use pf::internal::PageFormat;

use crate::catalog::index::FILE_PREFIX;
use crate::{Database, Result};

/// Creates and opens [`Database`]s.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("shop.db");
/// let options = rm::DatabaseOptions::new().memory(16 << 20);
/// options.create(&path)?.close()?;
/// let db = options.open_read_only(&path)?;
/// assert!(db.begin_write().is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct DatabaseOptions {
    store: StoreOptions,
    memory: usize,
    pool_limit: usize,
    page_size: usize,
}

impl Default for DatabaseOptions {
    fn default() -> Self {
        DatabaseOptions {
            store: StoreOptions::new().derived_files(|name| name.starts_with(FILE_PREFIX)),
            memory: 256 << 20,
            pool_limit: usize::MAX,
            page_size: DEFAULT_PAGE_SIZE,
        }
    }
}

impl Database {
    /// Opens a database, after making it if there is none.
    ///
    /// # Errors
    /// As [`DatabaseOptions::create`].
    pub fn create(path: impl AsRef<Path>) -> Result<Database> {
        DatabaseOptions::new().create(path)
    }

    /// Opens a database for reading and writing.
    ///
    /// # Errors
    /// As [`DatabaseOptions::open`].
    pub fn open(path: impl AsRef<Path>) -> Result<Database> {
        DatabaseOptions::new().open(path)
    }

    /// Opens a database for reading, beside any process that writes to it.
    ///
    /// # Errors
    /// As [`DatabaseOptions::open_read_only`].
    pub fn open_read_only(path: impl AsRef<Path>) -> Result<Database> {
        DatabaseOptions::new().open_read_only(path)
    }
}

impl DatabaseOptions {
    /// 256 MiB of memory, pages of 4 KiB and a log limit of 4 MiB, on the real disk.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the budget in bytes, which is taken only as needed. Half is for the buffer pool, and half
    /// for sorting; operations that sort at the same time each have that half.
    ///
    /// The pool must hold a few pages for each open scan and for the writer. Calls that find it too
    /// small fail with [`bufmgr::Error::PoolExhausted`].
    pub fn memory(self, memory: usize) -> Self {
        DatabaseOptions { memory, ..self }
    }

    /// Keeps the buffer pool within so many bytes, if that is less than its half of the budget.
    ///
    /// Work that uses each page once, such as loading a new table, is faster with a small pool. Memory
    /// costs time when it is first touched, and a small pool uses the same frames again.
    pub fn pool_limit(self, pool_limit: usize) -> Self {
        DatabaseOptions { pool_limit, ..self }
    }

    /// Sets the page size of new maps and tables: a power of two from 512 to 32,768.
    pub fn page_size(self, page_size: usize) -> Self {
        DatabaseOptions { page_size, ..self }
    }

    /// Sets how many bytes of commits a log collects before they are copied to their files.
    pub fn log_limit(self, log_limit: u64) -> Self {
        DatabaseOptions { store: self.store.log_limit(log_limit), ..self }
    }

    /// Puts the database on another [`Disk`].
    pub fn disk(self, disk: Arc<dyn Disk>) -> Self {
        DatabaseOptions { store: self.store.disk(disk), ..self }
    }

    /// Like [`open`](Self::open), but first makes an empty database if the folder is missing or empty.
    ///
    /// # Errors
    /// As [`open`](Self::open).
    pub fn create(&self, path: impl AsRef<Path>) -> Result<Database> {
        self.open_with(|store| store.create(path))
    }

    /// Opens a database for reading and writing, and recovers it if it was not closed.
    ///
    /// # Errors
    /// [`Error::Storage`](crate::Error::Storage), for a bad page size or with the causes of
    /// [`StoreOptions::open`].
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Database> {
        self.open_with(|store| store.open(path))
    }

    /// Opens a database beside its writer and any other readers, and writes nothing to its folder.
    /// Each [`begin_read`](Database::begin_read) sees the latest commit.
    ///
    /// # Errors
    /// [`Error::Storage`](crate::Error::Storage), with the causes of [`StoreOptions::open_read_only`].
    pub fn open_read_only(&self, path: impl AsRef<Path>) -> Result<Database> {
        self.open_with(|store| store.open_read_only(path))
    }

    fn open_with(
        &self,
        open: impl FnOnce(StoreOptions) -> bufmgr::Result<Store>,
    ) -> Result<Database> {
        PageFormat::new(0, self.page_size, true)?;
        let half = self.memory / 2;
        let store = open(self.store.clone().memory(half.min(self.pool_limit)))?;
        Ok(Database::new(store, half, self.page_size))
    }
}
