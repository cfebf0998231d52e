//! A table, and the ways to read it.

use std::fmt;
use std::ops::RangeBounds;
use std::sync::Arc;

use bufmgr::ReadPages;
use ix::Inspector;
use rbf::{RecordFile, Rid};

use crate::catalog::definition::Definition;
use crate::index::OpenIndex;
use crate::row::Stored;
use crate::write::Workspace;
use crate::{
    Column, Error, IndexInfo, Query, Range, Result, Row, Scan, Schema, Snapshot, Source, Value,
};

/// Rows of typed columns, with any indexes on them.
///
/// A `Table` of a [`Snapshot`] can be read; a `Table<&Transaction>` can be changed too. Besides the errors
/// named, any call may fail with [`Error::Storage`].
///
/// A table of a snapshot can be sent to another thread, but not shared: each thread takes a clone.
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
    /// As of the opening. Only its indexes can have changed since: see [`Table::current`].
    pub(crate) definition: Arc<Definition>,
    pub(crate) rows: RecordFile<S::File>,
    pub(crate) workspace: Workspace<S::File>,
}

/// The size of a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TableStats {
    /// The number of rows.
    pub rows: u64,
    /// The pages of its record file.
    pub pages: u32,
    /// The size of that file, with its header.
    pub bytes: u64,
    /// Its indexes, in the order of their columns.
    pub indexes: Vec<IndexStats>,
}

/// The size of an index.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct IndexStats {
    /// Which index it is.
    pub info: IndexInfo,
    /// Its entries, height, pages and fill.
    pub tree: ix::IndexStats,
}

impl<S: Source> Table<S> {
    pub(crate) fn open(source: S, definition: Arc<Definition>) -> Result<Self> {
        let rows = RecordFile::open(source.file(&definition.file)?)?;
        Ok(Table { source, definition, rows, workspace: Workspace::default() })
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
    /// [`Error::NoSuchColumn`].
    pub fn column(&self, name: &str) -> Result<&Column> {
        Ok(self.definition.column(self.definition.position(name)?))
    }

    /// The indexes, in the order of their columns.
    pub fn indexes(&self) -> Vec<IndexInfo> {
        self.current().indexes.values().cloned().collect()
    }

    /// The number of rows. It is stored, so this reads no page.
    pub fn len(&self) -> u64 {
        self.rows.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The row at `rid`.
    ///
    /// # Errors
    /// [`Error::NoSuchRow`].
    pub fn get(&self, rid: Rid) -> Result<Row> {
        let mut row = Row::default();
        row.fill(&self.stored(rid, &self.record(rid)?)?, 0..self.definition.width())?;
        Ok(row)
    }

    /// The rows that a query selects. The scan does not borrow the table.
    ///
    /// # Errors
    /// [`Error::NoSuchColumn`], or [`Error::WrongType`] for a condition's value.
    pub fn scan(&self, query: &Query) -> Result<Scan<S>> {
        Scan::new(self, query)
    }

    /// How many rows a query selects. See [`Scan::count_rows`].
    ///
    /// # Errors
    /// As [`scan`](Self::scan) and [`Scan::next_row`].
    pub fn count(&self, query: &Query) -> Result<u64> {
        self.scan(query)?.count_rows()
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
        Range::new(self, column, bounds.start_bound().map(value), bounds.end_bound().map(value))
    }

    /// The tree of a column's index, to look at its nodes.
    ///
    /// Dates are days since 1970-01-01. A text longer than a key is cut, and in a unique index ends in a
    /// hash. The tree itself is never marked unique, as the table sees to that.
    ///
    /// # Errors
    /// [`Error::NoSuchColumn`] or [`Error::NoSuchIndex`].
    pub fn inspect(&self, column: &str) -> Result<Inspector<S::File>> {
        Ok(Inspector::open(self.source.file(&self.current().index(column)?.file())?)?)
    }

    /// How many bytes of a text the keys of [`inspect`](Self::inspect) keep. A key that is at least
    /// this long stands for any text that begins with those bytes. It is `None` for other types.
    ///
    /// # Errors
    /// As [`inspect`](Self::inspect).
    pub fn key_prefix_len(&self, column: &str) -> Result<Option<usize>> {
        Ok(OpenIndex::open(&self.source, self.current().index(column)?)?.clip.prefix_len())
    }

    /// Measures the table and its indexes, reading every page of the latter.
    pub fn stats(&self) -> Result<TableStats> {
        let measure =
            |info: IndexInfo| Ok(IndexStats { tree: self.inspect(info.column())?.stats()?, info });
        let file = self.rows.pages();
        Ok(TableStats {
            rows: self.len(),
            pages: file.page_count(),
            bytes: (u64::from(file.page_count()) + 1) * file.page_size() as u64,
            indexes: self.indexes().into_iter().map(measure).collect::<Result<_>>()?,
        })
    }

    /// The definition with the indexes of this moment, which another handle may have changed.
    pub(crate) fn current(&self) -> Arc<Definition> {
        let catalog = self.source.catalog();
        let found = catalog.find(self.name()).filter(|table| table.id == self.definition.id);
        found.unwrap_or(&self.definition).clone()
    }

    pub(crate) fn record(&self, rid: Rid) -> Result<Vec<u8>> {
        self.rows.read(rid).map_err(|error| match error {
            rbf::Error::NoSuchRecord { .. } => {
                Error::NoSuchRow { table: self.name().to_owned(), rid }
            }
            other => other.into(),
        })
    }

    #[inline]
    pub(crate) fn stored<'a>(&'a self, rid: Rid, record: &'a [u8]) -> Result<Stored<'a, S::File>> {
        Stored::new(&self.definition, self.rows.pages(), rid, record)
    }

    /// Visits every row in the order of its RID.
    pub(crate) fn each_row(
        &self,
        mut visit: impl FnMut(Stored<'_, S::File>) -> Result<()>,
    ) -> Result<()> {
        let mut scan = self.rows.scan();
        while let Some((rid, record)) = scan.next_record()? {
            visit(self.stored(rid, record)?)?;
        }
        Ok(())
    }
}

impl<S: Source> Clone for Table<S> {
    fn clone(&self) -> Self {
        Table {
            source: self.source.clone(),
            definition: self.definition.clone(),
            rows: self.rows.clone(),
            workspace: Workspace::default(),
        }
    }
}

impl<S: Source> fmt::Debug for Table<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Table").field(&self.name()).field(self.schema()).finish()
    }
}
