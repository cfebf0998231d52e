//! A prepared read by key.

use std::cell::RefCell;
use std::fmt;
use std::sync::Arc;

use rbf::internal::prefetch_record;
use rbf::{RecordFile, Rid};

use super::OpenIndex;
use crate::catalog::definition::Definition;
use crate::{Column, Result, Row, Snapshot, Source, Value};

/// Finds rows by the whole key of one index, whose names and files were resolved once.
///
/// A lookup of a snapshot keeps that alive, and can be sent to another thread. One in a transaction sees
/// the changes so far, and fails once its table has been altered, or its index dropped or rebuilt.
///
/// ```
/// # use rm::{ColumnType, Database, IndexSpec, Schema};
/// # let folder = tempfile::tempdir()?;
/// # let db = Database::create(folder.path())?;
/// # let tx = db.begin_write()?;
/// use ColumnType::{Int, Text};
/// let mut stock = tx.create_table("stock", Schema::new([("shop", Int), ("sku", Text), ("n", Int)])?)?;
/// stock.create_index_on(["shop", "sku"], IndexSpec::new().unique(true))?;
/// stock.insert(&[7.into(), "nail".into(), 500.into()])?;
/// tx.commit()?;
///
/// let by_key = db.begin_read()?.table("stock")?.lookup(["shop", "sku"])?;
/// assert_eq!(by_key.get(&[7.into(), "nail".into()])?.ok_or("no row")?.get(2), 500.into());
/// assert_eq!(by_key.get(&[8.into(), "nail".into()])?, None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Lookup<S: Source = Snapshot> {
    /// Kept only if the table can change.
    source: Option<S>,
    table: Arc<Definition>,
    /// A copy of the table's, so that threads do not fight over one count of references.
    columns: Arc<[Column]>,
    pub(crate) rows: RecordFile<S::File>,
    pub(crate) index: OpenIndex<S::File>,
    key: RefCell<Vec<u8>>,
}

impl<S: Source> Lookup<S> {
    pub(crate) fn new(source: &S, table: Arc<Definition>, key: &[usize]) -> Result<Self> {
        Ok(Lookup {
            source: S::CAN_CHANGE.then(|| source.clone()),
            index: OpenIndex::open(source, table.index(key)?)?,
            rows: RecordFile::open(source.file(&table.file)?)?,
            columns: table.schema.columns().into(),
            key: RefCell::default(),
            table,
        })
    }

    /// The row that has these values in the index's columns, or the first by RID if several have.
    /// As in SQL, a null equals nothing. Only the row is allocated, if it fits a page and its key a node.
    ///
    /// # Errors
    /// [`BadKey`](crate::Error::BadKey) unless there is one value for each column,
    /// [`WrongType`](crate::Error::WrongType), [`TableAltered`](crate::Error::TableAltered),
    /// or as [`Scan::next_row`](crate::Scan::next_row).
    #[inline]
    pub fn get(&self, key: &[Value<'_>]) -> Result<Option<Row>> {
        let mut row = Row::default();
        Ok(self.get_into(key, &mut row)?.then_some(row))
    }

    /// Like [`get`](Self::get), but reuses the memory of `row`, and tells whether there was one.
    ///
    /// # Errors
    /// As [`get`](Self::get).
    #[inline]
    pub fn get_into(&self, key: &[Value<'_>], row: &mut Row) -> Result<bool> {
        let (table, index) = (&*self.table, &self.index);
        if S::CAN_CHANGE
            && let Some(source) = &self.source
        {
            source.current(table)?;
        }
        let mut buffer = self.key.borrow_mut();
        let Some(key) = index.info.key_of_values(table, key, &mut buffer)? else {
            return Ok(false);
        };
        let Some(rid) = index.find(table, &self.rows, key, None)? else { return Ok(false) };
        prefetch_record(&self.rows, rid);
        self.fill(rid, row).map(|()| true)
    }

    /// Reads the row that an entry of the index names.
    #[inline]
    pub(crate) fn fill(&self, rid: Rid, row: &mut Row) -> Result<()> {
        let (table, index) = (&*self.table, &self.index);
        if !row.columns.as_ref().is_some_and(|columns| Arc::ptr_eq(columns, &self.columns)) {
            row.columns = Some(self.columns.clone());
        }
        index.with_row(table, &self.rows, rid, |stored| row.fill(stored, 0..table.width()))
    }
}

impl<S: Source> fmt::Debug for Lookup<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Lookup").field(&self.index.info).finish()
    }
}
