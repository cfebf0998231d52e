//! Tables by name: record files whose schemas come from the catalog.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bufmgr::{ReadPages, WritePages};
use parking_lot::Mutex;
use pf::PagedFile;
use rbf::Rid;

use super::catalog::{self, COLUMNS, Catalog, TABLES};
use super::schema::{self, Schema};
use super::{Attribute, Query, decode_record, record_files};
use crate::handle::Handle;
use crate::kind::DETAIL_WORD as SCHEMA_VERSION;
use crate::{ErrorKind, Result, Scan, Value};

/// Past this many open tables, those without a scan are closed, to spare file descriptors.
const MAX_OPEN_TABLES: usize = 64;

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
    /// Also held through each change to the catalog.
    open_tables: Mutex<BTreeMap<OsString, Arc<Table>>>,
}

#[derive(Debug)]
struct Table {
    file: Handle,
    schema: Schema<'static>,
    /// The file's own number shows whether the schema has changed since, by whichever manager.
    schema_version: u64,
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

    /// Removes the catalog and the files of all its tables.
    ///
    /// A catalog that cannot be read is removed all the same, but its tables are not.
    ///
    /// # Errors
    /// [`NotFound`](ErrorKind::NotFound) if there is none.
    pub fn delete_catalog(&self) -> Result<()> {
        let mut open_tables = self.open_tables.lock();
        open_tables.clear();
        let tables = Catalog::open(&self.folder).and_then(|catalog| catalog.tables());
        for (_, table) in tables.iter().flatten().filter(|(_, table)| !is_catalog(&table.name)) {
            self.remove_file(&table.name)?;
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
        let entered = match catalog.remove_table(table) {
            Err(error) if error.kind() != ErrorKind::NoSuchTable => Err(error),
            _ => catalog.add_table(table, attributes),
        };
        entered.inspect_err(|_| drop(self.remove_file(table)))
    }

    /// Removes a table and its file.
    ///
    /// # Errors
    /// [`NoSuchTable`](ErrorKind::NoSuchTable) or [`ReadOnlyTable`](ErrorKind::ReadOnlyTable).
    pub fn delete_table(&self, table: impl AsRef<OsStr>) -> Result<()> {
        let table = changeable(table.as_ref())?;
        let mut open_tables = self.open_tables.lock();
        Catalog::open(&self.folder)?.remove_table(table)?;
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

    /// Removes a column. No row is rewritten, and adding the name again revives no value.
    ///
    /// # Errors
    /// [`NoSuchTable`](ErrorKind::NoSuchTable), [`ReadOnlyTable`](ErrorKind::ReadOnlyTable) or
    /// [`NoSuchAttribute`](ErrorKind::NoSuchAttribute).
    pub fn drop_attribute(&self, table: impl AsRef<OsStr>, name: impl AsRef<OsStr>) -> Result<()> {
        self.alter(table.as_ref(), |catalog, table| catalog.remove_column(table, name.as_ref()))
    }

    pub(crate) fn decode_tuple(&self, table: &OsStr, input: impl Read) -> Result<Vec<Value>> {
        decode_record(&self.table(changeable(table)?)?.schema.attributes, input)
    }

    /// Adds a row.
    ///
    /// # Errors
    /// [`NoSuchTable`](ErrorKind::NoSuchTable), [`ReadOnlyTable`](ErrorKind::ReadOnlyTable), or as
    /// [`insert_record`](super::RecordBasedFileManager::insert_record).
    pub fn insert_tuple(&self, table: impl AsRef<OsStr>, tuple: &[Value]) -> Result<Rid> {
        let table = self.table(changeable(table.as_ref())?)?;
        table.schema.insert(&table.file, tuple)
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
    /// [`NoSuchTable`](ErrorKind::NoSuchTable), [`ReadOnlyTable`](ErrorKind::ReadOnlyTable), or as
    /// [`update_record`](super::RecordBasedFileManager::update_record).
    pub fn update_tuple(&self, table: impl AsRef<OsStr>, tuple: &[Value], rid: Rid) -> Result<()> {
        let table = self.table(changeable(table.as_ref())?)?;
        table.schema.update(&table.file, tuple, rid)
    }

    /// Deletes a row.
    ///
    /// # Errors
    /// [`NoSuchTable`](ErrorKind::NoSuchTable), [`ReadOnlyTable`](ErrorKind::ReadOnlyTable) or
    /// [`NoSuchRecord`](ErrorKind::NoSuchRecord).
    pub fn delete_tuple(&self, table: impl AsRef<OsStr>, rid: Rid) -> Result<()> {
        schema::delete(&self.table(changeable(table.as_ref())?)?.file, rid)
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

    fn table(&self, name: &OsStr) -> Result<Arc<Table>> {
        let path = self.folder.join(name);
        let mut open_tables = self.open_tables.lock();
        // Writing to a file that has been removed behind our back would lose the rows in silence.
        let open = open_tables.get(name).filter(|table| table.file.is_at(&path));
        let file = match open {
            Some(table) if table.schema_version == table.file.meta(SCHEMA_VERSION) => {
                return Ok(table.clone());
            }
            _ => open.map(|table| table.file.clone()),
        };
        open_tables.remove(name);
        let schema = Catalog::open(&self.folder)?.schema(name)?;
        let file = file.map_or_else(|| record_files::open(&path), Ok)?;
        let table = Arc::new(Table { schema_version: file.meta(SCHEMA_VERSION), file, schema });
        if open_tables.len() >= MAX_OPEN_TABLES {
            open_tables.retain(|_, table| table.file.has_scans());
        }
        open_tables.insert(name.into(), table.clone());
        Ok(table)
    }

    fn alter(
        &self,
        name: &OsStr,
        change: impl FnOnce(&Catalog, &OsStr) -> Result<()>,
    ) -> Result<()> {
        let table = self.table(changeable(name)?)?;
        let _changing = self.open_tables.lock();
        table.file.change(|pages| -> Result<()> {
            pages.set_meta(SCHEMA_VERSION, pages.meta(SCHEMA_VERSION).wrapping_add(1));
            Ok(())
        })?;
        change(&Catalog::open(&self.folder)?, name)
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
