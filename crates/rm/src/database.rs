//! A folder of tables and maps.

use std::path::Path;
use std::sync::Arc;

use bufmgr::Store;
use bufmgr::internal::memo;
use parking_lot::Mutex;

use crate::catalog::{Catalog, load};
use crate::{Result, Snapshot};

/// A folder of tables and maps with one writer at a time, and any number of readers on snapshots.
///
/// Clones share one database, and may be sent to other threads. It closes when the last of them and the
/// last snapshot are dropped.
///
/// ```
/// use rm::{ColumnType, Database, Schema, Value};
///
/// # let folder = tempfile::tempdir()?;
/// let db = Database::create(folder.path().join("shop.db"))?;
/// let schema = Schema::new([("id", ColumnType::Int), ("customer", ColumnType::Text)])?;
/// let tx = db.begin_write()?;
/// let mut orders = tx.create_table("orders", schema)?;
/// orders.insert(&[7.into(), "ada".into()])?;
/// orders.insert(&[8.into(), "grace".into()])?;
/// orders.create_index("customer")?;
/// tx.commit()?;
///
/// let snapshot = db.begin_read()?;
/// for row in snapshot.table("orders")?.range("customer", "a".."b")?.rev() {
///     assert_eq!(row?.get(0), Value::Int(7));
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Database {
    pub(crate) store: Store,
    /// The committed catalog that was read or written last.
    catalog: Arc<Mutex<Arc<Catalog>>>,
    pub(crate) sort_memory: usize,
    pub(crate) page_size: usize,
}

impl Database {
    pub(crate) fn new(store: Store, sort_memory: usize, page_size: usize) -> Database {
        Database { store, catalog: Arc::default(), sort_memory, page_size }
    }

    /// The database's folder.
    pub fn path(&self) -> &Path {
        self.store.path()
    }

    /// The store beneath, for tests that look at its pool or damage its files. It needs the feature
    /// `test-hooks`, and is outside the promise of stability.
    #[cfg(feature = "test-hooks")]
    pub fn store(&self) -> &Store {
        &self.store
    }

    /// A snapshot of the last commit. It never waits for the writer.
    ///
    /// # Errors
    /// [`Error::Storage`](crate::Error::Storage) or [`Error::NewerCatalog`](crate::Error::NewerCatalog)
    /// if the catalog cannot be read.
    pub fn begin_read(&self) -> Result<Snapshot> {
        let files = self.store.try_begin_read()?;
        Ok(Snapshot { catalog: self.catalog_of(&files)?, files, sort_memory: self.sort_memory })
    }

    /// Writes the last commit as a new database, with the same RIDs. A writer may go on meanwhile.
    ///
    /// # Errors
    /// As [`bufmgr::Snapshot::backup`].
    pub fn backup(&self, path: impl AsRef<Path>) -> Result<()> {
        Ok(self.store.try_begin_read()?.backup(path)?)
    }

    /// Copies the commits in the log to their files.
    ///
    /// # Errors
    /// As [`Store::checkpoint`].
    pub fn checkpoint(&self) -> Result<()> {
        Ok(self.store.checkpoint()?)
    }

    /// Drops this handle after a [`checkpoint`](Self::checkpoint), whose errors a plain drop hides.
    /// If no snapshot holds that back, the logs are left empty.
    ///
    /// # Errors
    /// As [`checkpoint`](Self::checkpoint).
    pub fn close(self) -> Result<()> {
        Ok(self.store.close()?)
    }

    /// Spares later snapshots the reading of a catalog, which must have been committed.
    pub(crate) fn remember(&self, catalog: Arc<Catalog>) {
        *self.catalog.lock() = catalog;
    }

    /// The catalog of a commit. Only the commit's first snapshot has to look for it.
    #[inline]
    pub(crate) fn catalog_of(&self, files: &bufmgr::Snapshot) -> Result<Arc<Catalog>> {
        if let Some(catalog) = memo(files).get().and_then(|memo| memo.clone().downcast().ok()) {
            return Ok(catalog);
        }
        let known = self.catalog.lock().clone();
        let catalog = self.snapshot_of(files.clone(), known.clone())?.catalog;
        if catalog.version != known.version {
            self.remember(catalog.clone());
        }
        memo(files).get_or_init(|| catalog.clone());
        Ok(catalog)
    }

    /// Reads the catalog of `files`, unless it is the `known` one.
    pub(crate) fn snapshot_of(
        &self,
        files: bufmgr::Snapshot,
        known: Arc<Catalog>,
    ) -> Result<Snapshot> {
        let version = load::version(&files)?;
        let mut snapshot =
            Snapshot { files, catalog: Arc::default(), sort_memory: self.sort_memory };
        if known.version == version {
            snapshot.catalog = known;
        } else if version > 0 {
            snapshot.catalog = Arc::new(load::catalog(&snapshot.files, version)?);
        }
        Ok(snapshot)
    }
}
