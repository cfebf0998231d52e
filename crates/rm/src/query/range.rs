//! A range of one column, from either end.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Bound;

use rbf::{Comparison, Rid};

use crate::index::key::KeyBytes;
use crate::{Condition, Query, Result, Row, Scan, Snapshot, Source, Table, Value};

const FRONT: usize = 0;
const BACK: usize = 1;

/// The rows of [`Table::range`]: two scans, one from each end, that stop where they meet.
///
/// ```
/// # use rm::{ColumnType, Database, Schema};
/// # let folder = tempfile::tempdir()?;
/// # let db = Database::create(folder.path())?;
/// # let tx = db.begin_write()?;
/// let mut numbers = tx.create_table("numbers", Schema::new([("n", ColumnType::Int)])?)?;
/// numbers.load(|loader| (0..100).try_for_each(|n| loader.push([n.into()]).map(drop)))?;
///
/// let mut teens = numbers.range("n", 13..20)?;
/// assert_eq!(teens.next().ok_or("no row")??.get(0), 13.into());
/// assert_eq!(teens.next_back().ok_or("no row")??.get(0), 19.into());
/// assert_eq!(teens.count(), 5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Range<S: Source = Snapshot> {
    table: Table<S>,
    position: usize,
    /// `None` once the range has ended.
    scans: Option<[Scan<S>; 2]>,
    /// The key and the RID that each scan gave last.
    reached: [Option<(Vec<u8>, Rid)>; 2],
}

impl<S: Source> Range<S> {
    pub(crate) fn new(
        table: &Table<S>,
        column: &str,
        low: Bound<Value<'_>>,
        high: Bound<Value<'_>>,
    ) -> Result<Self> {
        let condition = |bound, included, excluded| match bound {
            Bound::Included(value) => Condition::new(column, included, value),
            Bound::Excluded(value) => Condition::new(column, excluded, value),
            Bound::Unbounded => Condition::is_not_null(column),
        };
        let query = Query::new()
            .filter(condition(low, Comparison::Ge, Comparison::Gt))
            .filter(condition(high, Comparison::Le, Comparison::Lt))
            .order_by(column);
        Ok(Range {
            table: table.clone(),
            position: table.definition.position(column)?,
            scans: Some([table.scan(&query)?, table.scan(&query.reverse())?]),
            reached: [None, None],
        })
    }

    fn take_from(&mut self, end: usize) -> Option<Result<Row>> {
        let next = self.step(end).transpose();
        self.scans.take_if(|_| !matches!(next, Some(Ok(_))));
        next
    }

    fn step(&mut self, end: usize) -> Result<Option<Row>> {
        let row = self.scans.as_mut().and_then(|scans| scans[end].next()).transpose()?;
        let Some(row) = row else { return Ok(None) };
        let field = self.table.definition.field(self.position, row.get(self.position))?;
        self.reached[end] = KeyBytes::of(field).map(|key| (key.to_vec(), row.rid()));
        let have_met = matches!(&self.reached, [Some(front), Some(back)] if front >= back);
        Ok((!have_met).then_some(row))
    }
}

impl<S: Source> Iterator for Range<S> {
    type Item = Result<Row>;

    fn next(&mut self) -> Option<Result<Row>> {
        self.take_from(FRONT)
    }
}

impl<S: Source> DoubleEndedIterator for Range<S> {
    fn next_back(&mut self) -> Option<Result<Row>> {
        self.take_from(BACK)
    }
}

impl<S: Source> FusedIterator for Range<S> {}

impl<S: Source> fmt::Debug for Range<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Range").field(&self.table.name()).finish()
    }
}
