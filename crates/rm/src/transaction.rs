//! Changing a database: its tables come and go here, and their rows in `write/`.

use std::cell::{Cell, RefCell, RefMut};
use std::fmt;
use std::sync::Arc;

use bufmgr::internal::base;
use bufmgr::{Durability, TransactionFile};
use rbf::RecordFile;

use crate::catalog::definition::Definition;
use crate::catalog::schema::{check_name, fold};
use crate::catalog::store::CatalogWriter;
use crate::catalog::{Catalog, system};
use crate::source::sealed::Sealed;
use crate::{Database, Error, Result, Schema, Source, Table};

/// Changes to a database, which are committed together or not at all. Dropping it rolls it back.
///
/// It may be far larger than memory. Any number of tables and scans may be open in it at once, also on
/// the same table, and each sees the changes so far. It stays on the thread that began it.
///
/// ```
/// # use rm::{ColumnType, Database, Schema};
/// # let folder = tempfile::tempdir()?;
/// # let db = Database::create(folder.path())?;
/// let tx = db.begin_write()?;
/// tx.create_table("notes", Schema::new([("text", ColumnType::Text)])?)?;
/// tx.commit()?;
///
/// let tx = db.begin_write()?;
/// tx.drop_table("notes")?;
/// assert!(!tx.has_table("notes"));
/// tx.roll_back();
/// assert!(db.begin_read()?.has_table("notes"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Transaction<'db> {
    pub(crate) db: &'db Database,
    pub(crate) files: bufmgr::Transaction<'db>,
    catalog: RefCell<Arc<Catalog>>,
    /// The last id that was taken. It is past the catalog's version if an id went to something that was
    /// then refused.
    last_id: Cell<i64>,
}

impl Database {
    /// Starts a transaction, once any other thread's has ended.
    ///
    /// # Errors
    /// As [`begin_read`](Self::begin_read) and [`bufmgr::Store::begin_write`].
    pub fn begin_write(&self) -> Result<Transaction<'_>> {
        let files = self.store.begin_write()?;
        let catalog = self.catalog_of(&base(&files))?;
        let last_id = Cell::new(catalog.version);
        Ok(Transaction { db: self, files, last_id, catalog: RefCell::new(catalog) })
    }
}

impl<'db> Transaction<'db> {
    /// The names of the tables, in alphabetical order.
    pub fn table_names(&self) -> Vec<String> {
        self.catalog.borrow().names()
    }

    /// Whether there is a table of this name, in any letter case.
    pub fn has_table(&self, name: &str) -> bool {
        self.catalog.borrow().find(name).is_some()
    }

    /// Opens a table for reading and writing.
    ///
    /// # Errors
    /// [`Error::NoSuchTable`] or [`Error::Storage`].
    pub fn table(&self, name: &str) -> Result<Table<&Self>> {
        Table::open(self, self.catalog().table(name)?)
    }

    /// Creates an empty table.
    ///
    /// # Errors
    /// [`Error::TableExists`], [`Error::MapExists`], [`Error::BadName`] or [`Error::Storage`].
    pub fn create_table(&self, name: &str, schema: Schema) -> Result<Table<&Self>> {
        self.check_new_name(name)?;
        self.files.atomically(|| self.add_table(name, schema, self.db.page_size))
    }

    /// Creates an empty table in place of any that has this name. An index is kept if the names of all
    /// its columns are in both schemas.
    ///
    /// # Errors
    /// [`Error::BadName`] or [`Error::Storage`]. [`Error::Index`], which aborts the transaction, if an
    /// index has more [`node_keys`](crate::IndexSpec::node_keys) than its column's new type allows.
    pub fn replace_table(&self, name: &str, schema: Schema) -> Result<Table<&Self>> {
        let Some(old) = self.catalog().find(name).cloned() else {
            return self.create_table(name, schema);
        };
        self.files.atomically(|| {
            self.drop_table(name)?;
            let mut table = self.create_table(name, schema)?;
            for index in old.indexes.values() {
                if index.column_names().all(|name| table.schema().position(name).is_some()) {
                    table.create_index_on(index.column_names(), index.spec())?;
                }
            }
            Ok(table)
        })
    }

    /// Drops a table with its indexes, even if they are damaged. Its open handles fail from then on.
    ///
    /// # Errors
    /// [`Error::NoSuchTable`] or [`Error::Storage`].
    pub fn drop_table(&self, name: &str) -> Result<()> {
        let table = self.catalog().table(name)?;
        self.files.atomically(|| {
            self.forget(&table)?;
            Ok(table.files().try_for_each(|file| self.files.drop_file(&file))?)
        })
    }

    /// Runs several changes as one operation: if it fails after its first change, the transaction is
    /// aborted, so that no part of it can be committed.
    ///
    /// ```
    /// # use rm::{ColumnType, Database, Schema};
    /// # let folder = tempfile::tempdir()?;
    /// # let db = Database::create(folder.path())?;
    /// let tx = db.begin_write()?;
    /// let mut numbers = tx.create_table("numbers", Schema::new([("n", ColumnType::Int)])?)?;
    /// assert!(tx.atomically(|| numbers.insert(&["one".into()])).is_err());
    /// numbers.insert(&[1.into()])?;
    ///
    /// let second_fails = || numbers.insert(&[2.into()]).and(numbers.insert(&["three".into()]));
    /// assert!(tx.atomically(second_fails).is_err());
    /// assert!(tx.commit().is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Those of `operation`, or [`Error::Storage`] if the transaction has been aborted.
    pub fn atomically<T, E: From<Error>>(
        &self,
        operation: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        self.files.atomically(|| operation().map_err(Failure)).map_err(|Failure(error)| error)
    }

    /// Commits, and returns once the changes are on the disk.
    ///
    /// # Errors
    /// As [`bufmgr::Transaction::commit`].
    pub fn commit(self) -> Result<()> {
        self.commit_with(Durability::Synced)
    }

    /// Commits with a chosen durability. One that created a table, an index or a map is always synced.
    ///
    /// # Errors
    /// As [`commit`](Self::commit).
    pub fn commit_with(self, durability: Durability) -> Result<()> {
        self.files.commit_with(durability)?;
        self.db.remember(self.catalog.into_inner());
        Ok(())
    }

    /// Undoes the transaction, as dropping it does.
    pub fn roll_back(self) {}

    /// Fails unless a new table or map could have this name.
    pub(crate) fn check_new_name(&self, name: &str) -> Result<()> {
        check_name(name)?;
        if system::is_reserved(name) {
            return Err(Error::BadName {
                name: name.to_owned(),
                reason: "is kept for the catalog",
            });
        }
        let catalog = self.catalog.borrow();
        match (catalog.find(name), catalog.find_map(name)) {
            (Some(table), _) => Err(Error::TableExists { name: table.name.clone() }),
            (None, Some(map)) => Err(Error::MapExists { name: map.name.to_string() }),
            (None, None) => Ok(()),
        }
    }

    /// A number that changes whenever the catalog does.
    #[inline]
    pub(crate) fn catalog_version(&self) -> i64 {
        self.catalog.borrow().version
    }

    pub(crate) fn new_id(&self) -> i64 {
        self.last_id.update(|id| id + 1);
        self.last_id.get()
    }

    /// Enters a table's definition in the catalog, in place of the `old` one.
    pub(crate) fn define(
        &self,
        old: Option<&Definition>,
        mut table: Definition,
    ) -> Result<Arc<Definition>> {
        let version = self.new_id();
        table.stored_at = self.catalog_writer().replace(version, old, Some(&table))?;
        let (table, mut catalog) = (Arc::new(table), self.catalog_at(version));
        if let Some(old) = old {
            catalog.tables.remove_mut(&fold(&old.name));
        }
        catalog.tables.insert_mut(fold(&table.name), table.clone());
        Ok(table)
    }

    pub(crate) fn add_table(
        &self,
        name: &str,
        schema: Schema,
        page_size: usize,
    ) -> Result<Table<&Self>> {
        let table = Definition::new(self.new_id(), name, schema);
        RecordFile::create(self.files.create_file(&table.file, page_size)?)?;
        Table::open(self, self.define(None, table)?)
    }

    /// Takes a table out of the catalog, and leaves its files.
    pub(crate) fn forget(&self, table: &Definition) -> Result<()> {
        let version = self.new_id();
        self.catalog_writer().replace(version, Some(table), None)?;
        self.catalog_at(version).tables.remove_mut(&fold(&table.name));
        Ok(())
    }

    pub(crate) fn catalog_writer(&self) -> CatalogWriter<'_, 'db> {
        CatalogWriter { files: &self.files, page_size: self.db.page_size }
    }

    /// The catalog in memory, to be brought up to the `version` that was just stored.
    pub(crate) fn catalog_at(&self, version: i64) -> RefMut<'_, Catalog> {
        let mut catalog = RefMut::map(self.catalog.borrow_mut(), Arc::make_mut);
        catalog.version = version;
        catalog
    }

    pub(crate) fn catalog(&self) -> Arc<Catalog> {
        self.catalog.borrow().clone()
    }
}

impl<'tx> Source for &'tx Transaction<'_> {
    type File = TransactionFile<'tx>;
}

impl<'tx> Sealed<TransactionFile<'tx>> for &'tx Transaction<'_> {
    const CAN_CHANGE: bool = true;

    fn file(&self, name: &str) -> Result<TransactionFile<'tx>> {
        Ok(self.files.file(name)?)
    }

    fn catalog(&self) -> Arc<Catalog> {
        Transaction::catalog(self)
    }

    fn sort_memory(&self) -> usize {
        self.db.sort_memory
    }
}

impl fmt::Debug for Transaction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.files.fmt(f)
    }
}

/// The caller's error, which need not know the storage layer's.
struct Failure<E>(E);

impl<E: From<Error>> From<bufmgr::Error> for Failure<E> {
    fn from(error: bufmgr::Error) -> Self {
        Failure(Error::from(error).into())
    }
}
