//! The rows of a query, as its caller gets them.

use std::fmt;
use std::iter::FusedIterator;

use crate::query::executor::Executor;
use crate::query::plan::Request;
use crate::{Column, Plan, Query, Result, Row, Snapshot, Source, Table};

/// The rows that a [`Query`] selects, read as they are asked for. After an error it ends.
///
/// As an [`Iterator`] it allocates each row; [`next_row`](Self::next_row) lends one instead. A scan of a
/// snapshot keeps that alive, and is `Send + 'static`.
///
/// In a transaction the table may be changed under a scan. A deleted row is then not given, but a new or
/// changed one may be given twice or not at all; [`Table::update_where`] has no such doubt. A scan fails
/// if its index is dropped or rebuilt, as by a [`Table::load`] that doubles the table.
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
    matches: Executor<S::File>,
    table: Table<S>,
    positions: Vec<usize>,
    columns: Vec<Column>,
    row: Row,
    has_started: bool,
}

impl<S: Source> Scan<S> {
    pub(crate) fn new(table: &Table<S>, query: &Query) -> Result<Self> {
        let definition = &table.definition;
        let positions: Vec<usize> = match &query.columns {
            Some(names) => {
                names.iter().map(|name| definition.position(name)).collect::<Result<_>>()?
            }
            None => (0..definition.width()).collect(),
        };
        Ok(Scan {
            matches: Executor::new(table, Request::new(table, query)?, table.source.sort_memory())?,
            table: table.clone(),
            columns: positions
                .iter()
                .map(|&position| definition.column(position).clone())
                .collect(),
            positions,
            row: Row::default(),
            has_started: false,
        })
    }

    /// The columns of the rows that it gives.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// How it finds its rows or, after [`count_rows`](Self::count_rows), how it counted them.
    pub fn plan(&self) -> &Plan {
        &self.matches.plan
    }

    /// How many pages it has asked for so far, whether or not the pool had them. In a transaction this
    /// includes what other calls have meanwhile asked of the same files.
    pub fn pages_read(&self) -> u64 {
        self.matches.pages_read()
    }

    /// Lends the next row. This allocates only while the rows keep growing.
    ///
    /// # Errors
    /// [`Error::Storage`](crate::Error::Storage) or [`Error::IndexMismatch`](crate::Error::IndexMismatch).
    #[inline]
    pub fn next_row(&mut self) -> Result<Option<&Row>> {
        self.has_started = true;
        let filled = self.matches.next().and_then(|found| {
            found.map(|stored| self.row.fill(&stored, self.positions.iter().copied())).transpose()
        });
        Ok(filled.inspect_err(|_| self.matches.stop())?.map(|()| &self.row))
    }

    /// Counts the rows that are left, and so ends the scan.
    ///
    /// If no row has been taken yet, nothing is sorted, and if all conditions are on one indexed column,
    /// only the index is read.
    ///
    /// # Errors
    /// As [`next_row`](Self::next_row).
    pub fn count_rows(&mut self) -> Result<u64> {
        if !std::mem::replace(&mut self.has_started, true) {
            let mut request = self.matches.request.clone();
            if let Some(counted) = request.count_directly(&self.table)? {
                let (access, count) = counted.answer;
                self.matches.finish_as_count(access, counted.pages_read);
                return Ok(count);
            }
            if request.order.take().is_some() {
                self.matches = Executor::new(&self.table, request, 0)?;
            }
        }
        let mut count = 0;
        while self.matches.next()?.is_some() {
            count += 1;
        }
        Ok(count)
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
