//! Tables by name: record files whose schemas come from the catalog.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::io::Read;
use std::ops::RangeBounds;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use pf::PagedFile;
use rbf::Rid;

use super::catalog::{self, COLUMNS, Catalog, TABLES, index_file};
use super::record::{position, type_of};
use super::table::Table;
use super::{Attribute, IndexHandle, IndexManager, Query, decode_record, record_files};
use crate::handle::Handle;
use crate::{ErrorKind, Result, Scan, Value};

/// Past this many open files, the tables without a scan are closed, to spare file descriptors.
const MAX_OPEN_FILES: usize = 64;

type OpenTables = BTreeMap<OsString, Arc<Table>>;

/// The tables of one folder, each in the file of its name, and the catalog that describes them.
///
/// The catalog is the tables `Tables` and `Columns`, which can be read like any other.
/// Nothing needs closing. Without a catalog, calls on tables fail with
/// [`NotFound`](ErrorKind::NotFound).
///
/// ```
/// use courses::cs222::{AttrType, Attribute, Query, RelationManager};
/// use courses::{CompOp, Value};
///
/// # let folder = tempfile::tempdir()?;
/// let rm = RelationManager::new(folder.path());
/// rm.create_catalog()?;
/// rm.create_table("people", &[Attribute::new("age", AttrType::Int, 4)])?;
/// let ada = rm.insert_tuple("people", &[36.into()])?;
/// rm.add_attribute("people", &Attribute::new("name", AttrType::VarChar, 30))?;
/// rm.insert_tuple("people", &[85.into(), "grace".into()])?;
///
/// let young = Query::select(["name", "age"]).when("age", CompOp::Lt, 50);
/// let found: Vec<_> = rm.scan("people", &young)?.collect::<Result<_, _>>()?;
/// assert_eq!(found, [(ada, vec![Value::Null, 36.into()])]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct RelationManager {
    folder: PathBuf,
    /// Also held through each change, so that no row slips past an index that is being built.
    open_tables: Mutex<OpenTables>,
}

impl RelationManager {
    /// The manager of a folder, which need not have a catalog yet. This touches no file.
    pub fn new(folder: impl Into<PathBuf>) -> RelationManager {
        RelationManager { folder: folder.into(), open_tables: Mutex::default() }
    }

    /// The folder that holds the files.
    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    /// Creates the catalog.
    ///
    /// # Errors
    /// [`AlreadyExists`](ErrorKind::AlreadyExists) if there is one.
    pub fn create_catalog(&self) -> Result<()> {
        let mut open_tables = self.open_tables.lock();
        Catalog::create(&self.folder).map(|()| open_tables.clear())
    }

    /// Removes the catalog and the files of all its tables and indexes.
    ///
    /// A catalog that cannot be read is removed all the same, but its tables are not.
    ///
    /// # Errors
    /// [`NotFound`](ErrorKind::NotFound) if there is none.
    pub fn delete_catalog(&self) -> Result<()> {
        let mut open_tables = self.open_tables.lock();
        open_tables.clear();
        if let Ok(catalog) = Catalog::open(&self.folder) {
            let tables = catalog.tables().unwrap_or_default();
            for (_, table) in tables.iter().filter(|(_, table)| !is_catalog(&table.name)) {
                self.remove_indexes(
                    &table.name,
                    catalog.indexed_columns(&table.name).unwrap_or_default(),
                )?;
                self.remove_file(&table.name)?;
            }
        }
        match self.remove_file(TABLES.as_ref())? | self.remove_file(COLUMNS.as_ref())? {
            true => Ok(()),
            false => Err(ErrorKind::NotFound.about(self.folder.join(TABLES).display())),
        }
    }

    /// Creates a table.
    ///
    /// # Errors
    /// [`AlreadyExists`](ErrorKind::AlreadyExists) if a file has that name or two attributes share
    /// one, [`TooLarge`](ErrorKind::TooLarge) for a name of more than 50 bytes, or
    /// [`BadArgument`](ErrorKind::BadArgument) if there is no attribute or the table's name is a
    /// path.
    pub fn create_table(&self, table: impl AsRef<OsStr>, attributes: &[Attribute]) -> Result<()> {
        let table = table.as_ref();
        catalog::check_table(table, attributes)?;
        let _changing = self.open_tables.lock();
        let catalog = Catalog::open(&self.folder)?;
        record_files::create(&self.folder.join(table))?;
        // The catalog may still describe a table whose file was removed behind its back.
        let entered = match self.forget_table(&catalog, table) {
            Err(error) if error.kind() != ErrorKind::NoSuchTable => Err(error),
            _ => catalog.add_table(table, attributes),
        };
        entered.inspect_err(|_| drop(self.remove_file(table)))
    }

    /// Removes a table, with its file and its indexes.
    ///
    /// # Errors
    /// [`NoSuchTable`](ErrorKind::NoSuchTable) or [`ReadOnlyTable`](ErrorKind::ReadOnlyTable).
    pub fn delete_table(&self, table: impl AsRef<OsStr>) -> Result<()> {
        let table = changeable(table.as_ref())?;
        let mut open_tables = self.open_tables.lock();
        self.forget_table(&Catalog::open(&self.folder)?, table)?;
        open_tables.remove(table);
        self.remove_file(table).map(drop)
    }

    /// A table's columns, in order.
    ///
    /// # Errors
    /// [`NoSuchTable`](ErrorKind::NoSuchTable) if the catalog has none of that name.
    pub fn attributes(&self, table: impl AsRef<OsStr>) -> Result<Vec<Attribute>> {
        Ok(self.table(table.as_ref())?.schema.attributes.to_vec())
    }

    /// Adds a last column, which is null in the rows so far. No row is rewritten.
    ///
    /// # Errors
    /// [`NoSuchTable`](ErrorKind::NoSuchTable), [`ReadOnlyTable`](ErrorKind::ReadOnlyTable),
    /// [`AlreadyExists`](ErrorKind::AlreadyExists) if the name is taken, or
    /// [`TooLarge`](ErrorKind::TooLarge) for a long name or too many columns.
    pub fn add_attribute(&self, table: impl AsRef<OsStr>, attribute: &Attribute) -> Result<()> {
        self.alter(table.as_ref(), |catalog, table| catalog.add_column(table, attribute))
    }

    /// Removes a column and its index. No row is rewritten, and adding the name again revives no value.
    ///
    /// # Errors
    /// [`NoSuchTable`](ErrorKind::NoSuchTable), [`ReadOnlyTable`](ErrorKind::ReadOnlyTable) or
    /// [`NoSuchAttribute`](ErrorKind::NoSuchAttribute).
    pub fn drop_attribute(&self, table: impl AsRef<OsStr>, name: impl AsRef<OsStr>) -> Result<()> {
        let name = name.as_ref();
        self.alter(table.as_ref(), |catalog, table| {
            let indexed = catalog.indexed_columns(table)?;
            catalog.remove_column(table, name)?;
            self.remove_indexes(table, indexed.into_iter().filter(|column| column == name))
        })
    }

    /// Indexes an attribute, in the file `<table>.<attribute>.idx`. The index gets the rows so far and
    /// follows every later change. Nulls are left out.
    ///
    /// # Errors
    /// [`NoSuchTable`](ErrorKind::NoSuchTable), [`ReadOnlyTable`](ErrorKind::ReadOnlyTable),
    /// [`NoSuchAttribute`](ErrorKind::NoSuchAttribute), [`AlreadyExists`](ErrorKind::AlreadyExists) if
    /// the file does, or [`TooLarge`](ErrorKind::TooLarge) for a key of more than 1024 bytes.
    pub fn create_index(&self, table: impl AsRef<OsStr>, name: impl AsRef<OsStr>) -> Result<()> {
        let name = name.as_ref();
        self.alter(table.as_ref(), |catalog, table| {
            let (schema, rows) =
                (catalog.schema(table)?, record_files::open(&self.folder.join(table))?);
            let attr_type = type_of(&schema.attributes, name)?;
            let keys = schema.scan(&rows, &Query::select([name]))?;
            let entries = keys.map(|row| row.map(|(rid, mut key)| (key.remove(0), rid)));
            let file = index_file(table, name)?;
            IndexHandle::build(&self.folder.join(&file), attr_type, entries)?;
            catalog
                .set_indexed(table, name, true)
                .map(drop)
                .inspect_err(|_| drop(self.remove_file(&file)))
        })
    }

    /// Removes an index, even a damaged one.
    ///
    /// # Errors
    /// [`NoSuchTable`](ErrorKind::NoSuchTable), [`ReadOnlyTable`](ErrorKind::ReadOnlyTable),
    /// [`NoSuchAttribute`](ErrorKind::NoSuchAttribute) or [`NoSuchIndex`](ErrorKind::NoSuchIndex).
    pub fn destroy_index(&self, table: impl AsRef<OsStr>, name: impl AsRef<OsStr>) -> Result<()> {
        let name = name.as_ref();
        self.alter(table.as_ref(), |catalog, table| {
            match catalog.set_indexed(table, name, false)? {
                true => self.remove_indexes(table, [name.into()]),
                false => Err(ErrorKind::NoSuchIndex.about(name.display())),
            }
        })
    }

    /// The entries of an attribute's index whose keys are within `bounds`, by key and then RID.
    ///
    /// # Errors
    /// [`NoSuchTable`](ErrorKind::NoSuchTable), [`NoSuchAttribute`](ErrorKind::NoSuchAttribute),
    /// [`NoSuchIndex`](ErrorKind::NoSuchIndex), or as [`IndexManager::scan`].
    pub fn index_scan(
        &self,
        table: impl AsRef<OsStr>,
        name: impl AsRef<OsStr>,
        bounds: impl RangeBounds<Value>,
    ) -> Result<Scan<(Value, Rid)>> {
        let table = self.table(table.as_ref())?;
        let at = position(&table.schema.attributes, name.as_ref())?;
        IndexManager::scan(table.index_on(at)?, table.schema.attributes[at].attr_type, bounds)
    }

    pub(crate) fn decode_tuple(&self, table: &OsStr, input: impl Read) -> Result<Vec<Value>> {
        decode_record(&self.table(changeable(table)?)?.schema.attributes, input)
    }

    /// Adds a row.
    ///
    /// # Errors
    /// [`NoSuchTable`](ErrorKind::NoSuchTable), [`ReadOnlyTable`](ErrorKind::ReadOnlyTable),
    /// [`TooLarge`](ErrorKind::TooLarge) if an index refuses the key, or as
    /// [`insert_record`](super::RecordBasedFileManager::insert_record).
    pub fn insert_tuple(&self, table: impl AsRef<OsStr>, tuple: &[Value]) -> Result<Rid> {
        self.change_rows(table.as_ref(), |table| table.insert(tuple))
    }

    /// Reads a row.
    ///
    /// # Errors
    /// [`NoSuchTable`](ErrorKind::NoSuchTable) or [`NoSuchRecord`](ErrorKind::NoSuchRecord).
    pub fn read_tuple(&self, table: impl AsRef<OsStr>, rid: Rid) -> Result<Vec<Value>> {
        let table = self.table(table.as_ref())?;
        table.schema.read(&table.file, rid)
    }

    /// Reads one field of a row.
    ///
    /// # Errors
    /// [`NoSuchTable`](ErrorKind::NoSuchTable), [`NoSuchAttribute`](ErrorKind::NoSuchAttribute) or
    /// [`NoSuchRecord`](ErrorKind::NoSuchRecord).
    pub fn read_attribute(
        &self,
        table: impl AsRef<OsStr>,
        rid: Rid,
        name: impl AsRef<OsStr>,
    ) -> Result<Value> {
        let table = self.table(table.as_ref())?;
        table.schema.read_attribute(&table.file, rid, name.as_ref())
    }

    /// Replaces a row, which keeps its RID.
    ///
    /// # Errors
    /// [`NoSuchRecord`](ErrorKind::NoSuchRecord), or as [`insert_tuple`](Self::insert_tuple).
    pub fn update_tuple(&self, table: impl AsRef<OsStr>, tuple: &[Value], rid: Rid) -> Result<()> {
        self.change_rows(table.as_ref(), |table| table.update(tuple, rid))
    }

    /// Deletes a row.
    ///
    /// # Errors
    /// [`NoSuchTable`](ErrorKind::NoSuchTable), [`ReadOnlyTable`](ErrorKind::ReadOnlyTable) or
    /// [`NoSuchRecord`](ErrorKind::NoSuchRecord).
    pub fn delete_tuple(&self, table: impl AsRef<OsStr>, rid: Rid) -> Result<()> {
        self.change_rows(table.as_ref(), |table| table.delete(rid))
    }

    /// The rows that a query asks for, by page and slot. The scan is closed with its table or manager.
    ///
    /// # Errors
    /// [`NoSuchTable`](ErrorKind::NoSuchTable), or as the
    /// [`scan`](super::RecordBasedFileManager::scan) of a record file.
    pub fn scan(&self, table: impl AsRef<OsStr>, query: &Query) -> Result<Scan<(Rid, Vec<Value>)>> {
        let table = self.table(table.as_ref())?;
        table.schema.scan(&table.file, query)
    }

    pub(super) fn table(&self, name: &OsStr) -> Result<Arc<Table>> {
        self.table_in(&mut self.open_tables.lock(), name)
    }

    fn table_in(&self, open_tables: &mut OpenTables, name: &OsStr) -> Result<Arc<Table>> {
        let path = self.folder.join(name);
        if let Some(table) = open_tables.get(name).filter(|table| table.is_current(&path)) {
            return Ok(table.clone());
        }
        let outdated = open_tables.remove(name);
        let table = Arc::new(Table::open(&self.folder, name, outdated.as_deref())?);
        if open_tables.values().flat_map(|table| table.handles()).count() >= MAX_OPEN_FILES {
            open_tables.retain(|_, table| table.handles().any(Handle::has_scans));
        }
        open_tables.insert(name.into(), table.clone());
        Ok(table)
    }

    fn change_rows<T>(&self, name: &OsStr, change: impl FnOnce(&Table) -> Result<T>) -> Result<T> {
        let mut open_tables = self.open_tables.lock();
        change(&*self.table_in(&mut open_tables, changeable(name)?)?)
    }

    /// Changes a table's columns or indexes. It opens no index, as one may be damaged.
    fn alter(
        &self,
        name: &OsStr,
        change: impl FnOnce(&Catalog, &OsStr) -> Result<()>,
    ) -> Result<()> {
        let _changing = self.open_tables.lock();
        let catalog = Catalog::open(&self.folder)?;
        catalog.schema(changeable(name)?)?;
        Table::outdate(&record_files::open(&self.folder.join(name))?)?;
        change(&catalog, name)
    }

    /// Takes a table out of the catalog, and removes its indexes.
    fn forget_table(&self, catalog: &Catalog, table: &OsStr) -> Result<()> {
        self.remove_indexes(table, catalog.indexed_columns(table)?)?;
        catalog.remove_table(table)
    }

    fn remove_indexes(
        &self,
        table: &OsStr,
        names: impl IntoIterator<Item = OsString>,
    ) -> Result<()> {
        names
            .into_iter()
            .try_for_each(|name| self.remove_file(&index_file(table, &name)?).map(drop))
    }

    /// Says whether there was such a file.
    fn remove_file(&self, name: &OsStr) -> Result<bool> {
        match PagedFile::destroy(self.folder.join(name)) {
            Err(pf::Error::NotFound { .. }) => Ok(false),
            removed => Ok(removed.map(|()| true)?),
        }
    }
}

fn is_catalog(table: &OsStr) -> bool {
    table == TABLES || table == COLUMNS
}

fn changeable(table: &OsStr) -> Result<&OsStr> {
    if is_catalog(table) { Err(ErrorKind::ReadOnlyTable.about(table.display())) } else { Ok(table) }
}
