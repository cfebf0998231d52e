//! A table, and the ways to read it.

use std::fmt;
use std::ops::RangeBounds;
use std::panic::UnwindSafe;
use std::sync::Arc;

use bufmgr::ReadPages;
use parking_lot::Mutex;
use rbf::{RecordFile, Rid, RowBuilder};

use crate::catalog::definition::Definition;
use crate::catalog::system;
use crate::index::OpenIndex;
use crate::query::request::Request;
use crate::query::{count, planner};
use crate::{
    Column, IndexInfo, Lookup, Query, Range, Result, Row, Scan, Schema, Snapshot, Source, Value,
};

/// Rows of typed columns, with any indexes on them.
///
/// A `Table` of a [`Snapshot`] can be read; a `Table<&Transaction>` can be changed too. Besides the errors
/// named, any call may fail with [`Error::Storage`](crate::Error::Storage).
///
/// A table of a snapshot can be shared by threads. Their scans and lookups run side by side, but their
/// calls of [`get`](Self::get) and the first rows of their ranges take turns, unless each has a clone.
///
/// ```
/// use rm::{ColumnType, Comparison, Condition, Database, Query, Schema, Value};
///
/// # let folder = tempfile::tempdir()?;
/// let db = Database::create(folder.path())?;
/// let tx = db.begin_write()?;
/// let schema = Schema::new([("item", ColumnType::Text), ("stock", ColumnType::Int)])?;
/// let mut items = tx.create_table("items", schema)?;
/// let nails = items.insert(&["nail".into(), 0.into()])?;
/// items.insert(&["screw".into(), 40.into()])?;
///
/// let sold_out = Query::new().filter(Condition::new("stock", Comparison::Eq, 0));
/// assert_eq!(items.update_where(&sold_out, &[("stock", 100.into())])?, 1);
/// assert_eq!(items.get(nails)?.get(1), Value::Int(100));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Table<S: Source = Snapshot> {
    pub(crate) source: S,
    /// As of the opening, or of this handle's last alteration. See [`Table::current`].
    pub(crate) definition: Arc<Definition>,
    /// The handle of a file serves one thread at a time. A change has `&mut self`, and takes no lock.
    pub(crate) files: Mutex<OpenFiles<S::File>>,
    /// The indexes that ranges have read, which stay open for the next.
    lookups: Mutex<Vec<SharedLookup<S>>>,
}

// Only the lookups would stand in the way, and a panic leaves no half-done change in those.
impl<S: Source<File: UnwindSafe> + UnwindSafe> UnwindSafe for Table<S> {}

type SharedLookup<S> = (Arc<IndexInfo>, Arc<Mutex<Lookup<S>>>);

/// A table's files, and the memory that it keeps from one change to the next.
pub(crate) struct OpenFiles<P> {
    pub rows: RecordFile<P>,
    /// Opened by the first change.
    pub indexes: Vec<OpenIndex<P>>,
    /// The version of the catalog from which the indexes were opened.
    pub opened_at: Option<i64>,
    pub builder: RowBuilder,
    pub keys: [Vec<u8>; 2],
}

impl Snapshot {
    /// Opens a table, without reading a page. Once a database has had a table, its catalog can be read
    /// too, as `pagewood_tables`, `pagewood_columns` and `pagewood_indexes`.
    ///
    /// # Errors
    /// [`Error::NoSuchTable`](crate::Error::NoSuchTable) or [`Error::Storage`](crate::Error::Storage).
    pub fn table(&self, name: &str) -> Result<Table> {
        let system =
            || system::find(name).filter(|system| self.files.has_file(&system.file)).cloned();
        let table = self.catalog.find(name).cloned().or_else(system);
        Table::open(self.clone(), table.map_or_else(|| self.catalog.table(name), Ok)?)
    }
}

impl<S: Source> Table<S> {
    pub(crate) fn open(source: S, definition: Arc<Definition>) -> Result<Self> {
        let rows = RecordFile::open(source.file(&definition.file)?)?;
        Ok(Table::with_rows(source, definition, rows))
    }

    fn with_rows(source: S, definition: Arc<Definition>, rows: RecordFile<S::File>) -> Self {
        let (builder, keys) = Default::default();
        let files = OpenFiles { rows, indexes: Vec::new(), opened_at: None, builder, keys };
        Table { source, definition, files: Mutex::new(files), lookups: Mutex::default() }
    }

    /// The name, as it was first written.
    pub fn name(&self) -> &str {
        &self.definition.name
    }

    /// The columns.
    pub fn schema(&self) -> &Schema {
        &self.definition.schema
    }

    /// The column of this name, in any letter case.
    ///
    /// # Errors
    /// [`Error::NoSuchColumn`](crate::Error::NoSuchColumn).
    pub fn column(&self, name: &str) -> Result<&Column> {
        Ok(self.definition.column(self.definition.position(name)?))
    }

    /// The indexes, in the order of their columns.
    pub fn indexes(&self) -> Vec<IndexInfo> {
        let table = self.current().unwrap_or_else(|_| self.definition.clone());
        table.indexes.values().map(|index| (**index).clone()).collect()
    }

    /// The index on these columns, in this order.
    ///
    /// # Errors
    /// [`Error::NoSuchColumn`](crate::Error::NoSuchColumn), [`Error::BadKey`](crate::Error::BadKey)
    /// or [`Error::NoSuchIndex`](crate::Error::NoSuchIndex).
    pub fn index_on(
        &self,
        columns: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<IndexInfo> {
        Ok((**self.current()?.index(&self.definition.key(columns)?)?).clone())
    }

    /// The number of rows. It is stored, so this reads no page.
    pub fn len(&self) -> u64 {
        self.files.lock().rows.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The row at `rid`.
    ///
    /// # Errors
    /// [`Error::NoSuchRow`](crate::Error::NoSuchRow).
    pub fn get(&self, rid: Rid) -> Result<Row> {
        self.definition.with_row(&self.files.lock().rows, rid, Row::of)
    }

    /// Prepares to read rows by the index on these columns.
    ///
    /// # Errors
    /// As [`index_on`](Self::index_on).
    pub fn lookup(&self, columns: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Lookup<S>> {
        Lookup::new(&self.source, self.current()?, &self.definition.key(columns)?)
    }

    /// The rows that a query selects. The scan does not borrow the table.
    ///
    /// # Errors
    /// [`Error::NoSuchColumn`](crate::Error::NoSuchColumn), or [`Error::WrongType`](crate::Error::WrongType) for a condition's value.
    pub fn scan(&self, query: &Query) -> Result<Scan<S>> {
        Scan::new(&self.source, self.request(query)?)
    }

    /// Cuts a query into `count` scans of equal parts of the table, for as many threads. Together they
    /// give each matching row once. An order and a limit hold within each scan.
    ///
    /// ```
    /// # use rm::{ColumnType, Database, Query, Schema};
    /// # let folder = tempfile::tempdir()?;
    /// # let db = Database::create(folder.path())?;
    /// # let tx = db.begin_write()?;
    /// # let mut numbers = tx.create_table("numbers", Schema::new([("n", ColumnType::Int)])?)?;
    /// # numbers.load(|loader| (0..10_000).try_for_each(|n| loader.push([n.into()]).map(drop)))?;
    /// # tx.commit()?;
    /// let scans = db.begin_read()?.table("numbers")?.partitions(&Query::new(), 4)?;
    /// let threads: Vec<_> = scans.into_iter().map(|scan| std::thread::spawn(|| scan.count())).collect();
    /// assert_eq!(threads.into_iter().map(|thread| thread.join().unwrap()).sum::<usize>(), 10_000);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`scan`](Self::scan). A `count` of 0 is taken for 1.
    pub fn partitions(&self, query: &Query, count: usize) -> Result<Vec<Scan<S>>> {
        let (request, count) = (self.request(query)?, count.max(1));
        let pages = self.files.lock().rows.pages().page_count();
        (0..count)
            .map(|part| Scan::new(&self.source, request.partition(part, count, pages)))
            .collect()
    }

    /// About how many rows a query selects, at the cost of a few pages. Conditions on the first columns
    /// of an index are estimated from its tree, and the others are guessed.
    ///
    /// # Errors
    /// As [`scan`](Self::scan).
    pub fn estimate(&self, query: &Query) -> Result<u64> {
        planner::estimate(&self.source, &self.request(query)?)
    }

    /// How many rows a query selects. See [`Scan::count_rows`].
    ///
    /// # Errors
    /// As [`scan`](Self::scan) and [`Scan::next_row`].
    pub fn count(&self, query: &Query) -> Result<u64> {
        Ok(count::count(&self.source, &self.request(query)?)?.rows)
    }

    /// The rows whose value in `column` is within `bounds`, in its order, from either end. This is short
    /// for a query, so it works without an index too. Nulls are in no range.
    ///
    /// # Errors
    /// As [`scan`](Self::scan).
    pub fn range<'v, V: Copy + Into<Value<'v>>>(
        &self,
        column: &str,
        bounds: impl RangeBounds<V>,
    ) -> Result<Range<S>> {
        let value = |&given: &V| given.into();
        let bounds = (bounds.start_bound().map(value), bounds.end_bound().map(value));
        let table = self.current()?;
        let position = table.position(column)?;
        let lookup =
            table.indexes.get(&[position][..]).map(|index| self.shared_lookup(&table, index));
        Range::new(&self.source, table, position, bounds, lookup.transpose()?)
    }

    #[inline]
    fn shared_lookup(
        &self,
        table: &Arc<Definition>,
        index: &Arc<IndexInfo>,
    ) -> Result<Arc<Mutex<Lookup<S>>>> {
        let mut lookups = self.lookups.lock();
        if let Some((_, lookup)) = lookups.iter().find(|(open, _)| Arc::ptr_eq(open, index)) {
            return Ok(lookup.clone());
        }
        let lookup =
            Arc::new(Mutex::new(Lookup::new(&self.source, table.clone(), &index.positions)?));
        lookups.retain(|(open, _)| open.positions != index.positions);
        lookups.push((index.clone(), lookup.clone()));
        Ok(lookup)
    }

    /// The definition with the indexes of this moment, which another handle may have changed. It fails
    /// if that handle has altered or dropped the table.
    #[inline]
    pub(crate) fn current(&self) -> Result<Arc<Definition>> {
        if !S::CAN_CHANGE {
            return Ok(self.definition.clone());
        }
        self.source.current(&self.definition)
    }

    pub(crate) fn request(&self, query: &Query) -> Result<Request> {
        Request::new(self.current()?, query)
    }
}

impl<S: Source> Clone for Table<S> {
    fn clone(&self) -> Self {
        Table::with_rows(
            self.source.clone(),
            self.definition.clone(),
            self.files.lock().rows.clone(),
        )
    }
}

impl<S: Source> fmt::Debug for Table<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Table").field(&self.name()).field(self.schema()).finish()
    }
}
