//! The rows of a query, as its caller gets them.

use std::fmt;
use std::iter::FusedIterator;

use super::count::count;
use super::executor::Executor;
use super::request::Request;
use crate::record::Stored;
use crate::{Column, Plan, Result, Rid, Row, Snapshot, Source, Value};

/// The rows that a [`Query`](crate::Query) selects, read as they are asked for. After an error it ends.
///
/// As an [`Iterator`] it allocates each row; [`next_row`](Self::next_row) lends one instead. A scan of a
/// snapshot keeps that alive, and is `Send + 'static`.
///
/// In a transaction the table may be changed under a scan. A deleted row is then not given, but a new or
/// changed one may be given twice or not at all; [`update_where`](crate::Table::update_where) has no such
/// doubt. A scan fails if its index is dropped or rebuilt, as by a [`load`](crate::Table::load) that
/// doubles the table.
///
/// ```
/// # use rm::{ColumnType, Comparison, Condition, Database, Query, Schema};
/// # let folder = tempfile::tempdir()?;
/// # let db = Database::create(folder.path())?;
/// # let tx = db.begin_write()?;
/// let mut numbers = tx.create_table("numbers", Schema::new([("n", ColumnType::Int)])?)?;
/// numbers.load(|loader| (0..10_000).try_for_each(|n| loader.push([n.into()]).map(drop)))?;
/// numbers.create_index("n")?;
///
/// let mut scan = numbers.scan(&Query::new().filter(Condition::new("n", Comparison::Lt, 5)))?;
/// let mut sum = 0;
/// while let Some(row) = scan.next_row()? {
///     sum += row.get(0).as_int().unwrap_or(0);
/// }
/// assert_eq!((sum, scan.plan().index()), (10, Some("n")));
/// assert!(scan.pages_read() < 10);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Scan<S: Source = Snapshot> {
    executor: Executor<S::File>,
    source: S,
    /// Where the columns that it gives are in the table, unless it gives all.
    positions: Option<Vec<usize>>,
    row: Row,
    rids: Vec<Rid>,
    has_started: bool,
}

impl<S: Source> Scan<S> {
    pub(crate) fn new(source: &S, request: Request) -> Result<Self> {
        Executor::new(source, request).map(|executor| Scan::of(source, executor))
    }

    pub(crate) fn alternatives(source: &S, request: &Request) -> Result<Vec<Self>> {
        let executors = Executor::alternatives(source, request)?;
        Ok(executors.into_iter().map(|executor| Scan::of(source, executor)).collect())
    }

    fn of(source: &S, executor: Executor<S::File>) -> Self {
        let Request { table, columns: positions, .. } = executor.request();
        let columns = match positions {
            Some(positions) => positions.iter().map(|&at| table.column(at).clone()).collect(),
            None => table.schema.columns.clone(),
        };
        Scan {
            source: source.clone(),
            positions: positions.clone(),
            row: Row::with_columns(columns),
            rids: Vec::new(),
            has_started: false,
            executor,
        }
    }

    /// The columns of the rows that it gives.
    pub fn columns(&self) -> &[Column] {
        self.row.columns()
    }

    /// How it finds its rows or, after [`count_rows`](Self::count_rows), how it counted them.
    pub fn plan(&self) -> &Plan {
        self.executor.plan()
    }

    /// How many pages it has asked for so far, whether or not the pool had them. In a transaction this
    /// includes what other calls have meanwhile asked of the same files.
    pub fn pages_read(&self) -> u64 {
        self.executor.pages_read()
    }

    /// Lends the next row. This allocates only while the rows keep growing.
    ///
    /// # Errors
    /// [`Error::Storage`](crate::Error::Storage) or [`Error::IndexMismatch`](crate::Error::IndexMismatch).
    #[inline]
    pub fn next_row(&mut self) -> Result<Option<&Row>> {
        self.has_started = true;
        let filled = self.executor.next().and_then(|found| {
            let fill = |stored: Stored<'_, _>| match &self.positions {
                Some(positions) => self.row.fill(&stored, positions.iter().copied()),
                None => self.row.fill(&stored, 0..stored.table.width()),
            };
            found.map(fill).transpose()
        });
        Ok(filled.inspect_err(|_| self.executor.stop())?.map(|()| &self.row))
    }

    /// Gives `take` the values of the next few rows, column after column, each with its column's
    /// position. It returns the RIDs of those rows, or `None` at the end.
    ///
    /// This is the fastest way to fill columns of your own, as the values are lent from their page. A table
    /// scan takes the rows of one page at most, and gives no rows if none of those match.
    ///
    /// ```
    /// # use rm::{ColumnType, Database, Query, Schema};
    /// # let folder = tempfile::tempdir()?;
    /// # let db = Database::create(folder.path())?;
    /// # let tx = db.begin_write()?;
    /// let schema = Schema::new([("name", ColumnType::Text), ("grams", ColumnType::Int)])?;
    /// let mut birds = tx.create_table("birds", schema)?;
    /// birds.insert(&["wren".into(), 9.into()])?;
    /// birds.insert(&["jay".into(), 170.into()])?;
    ///
    /// let (mut scan, mut columns) = (birds.scan(&Query::new())?, [Vec::new(), Vec::new()]);
    /// while scan.next_columns(|at, value| columns[at].push(value.to_string()))?.is_some() {}
    /// assert_eq!(columns, [["wren", "jay"], ["9", "170"]]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`next_row`](Self::next_row). Some of the values may have been given by then.
    #[inline]
    pub fn next_columns(
        &mut self,
        mut take: impl FnMut(usize, Value<'_>),
    ) -> Result<Option<&[Rid]>> {
        self.has_started = true;
        let mut give = || -> Result<_> {
            let Some(batch) = self.executor.next_batch()? else { return Ok(None) };
            self.rids.clear();
            self.rids.extend(batch.rids());
            for (at, column) in self.row.columns().iter().enumerate() {
                let position = self.positions.as_ref().map_or(at, |chosen| chosen[at]);
                batch.each_value(
                    batch.selected,
                    position,
                    column.column_type(),
                    #[inline(always)]
                    |_, value| take(at, value),
                )?;
            }
            Ok(Some(()))
        };
        Ok(give().inspect_err(|_| self.executor.stop())?.map(|()| &self.rids[..]))
    }

    /// Counts the rows that are left, and so ends the scan.
    ///
    /// If no row has been taken yet, nothing is sorted, and if one index has the columns of all conditions,
    /// only the index is read.
    ///
    /// # Errors
    /// As [`next_row`](Self::next_row).
    pub fn count_rows(&mut self) -> Result<u64> {
        if std::mem::replace(&mut self.has_started, true) {
            return self.executor.count();
        }
        self.executor.stop();
        let counted = count(&self.source, self.executor.request())?;
        self.executor.finish_as_count(counted.plan, counted.pages_read);
        Ok(counted.rows)
    }
}

impl<S: Source> Iterator for Scan<S> {
    type Item = Result<Row>;

    fn next(&mut self) -> Option<Result<Row>> {
        self.next_row().map(Option::<&Row>::cloned).transpose()
    }
}

impl<S: Source> FusedIterator for Scan<S> {}

impl<S: Source> fmt::Debug for Scan<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Scan").field(self.plan()).finish()
    }
}
