//! A range of one column, from either end.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Bound;
use std::sync::Arc;

use parking_lot::Mutex;
use rbf::Rid;

use super::head::{Head, Taken};
use super::request::Request;
use crate::catalog::definition::Definition;
use crate::{Lookup, OwnedValue, Result, Row, Scan, Snapshot, Source, Value};

const FRONT: usize = 0;
const BACK: usize = 1;

/// The rows of [`Table::range`](crate::Table::range): two scans, one from each end, that stop where they meet.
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
    source: S,
    table: Arc<Definition>,
    position: usize,
    bounds: (Bound<OwnedValue>, Bound<OwnedValue>),
    /// It serves the end that is read first, until that or the other needs a scan.
    head: Option<Head<S>>,
    /// Each begins when its end is asked for a row that the head cannot give.
    scans: [Option<Box<Scan<S>>>; 2],
    /// The value and the RID that each end gave last.
    reached: [Option<(OwnedValue, Rid)>; 2],
    has_ended: bool,
}

impl<S: Source> Range<S> {
    #[inline]
    pub(crate) fn new(
        source: &S,
        table: Arc<Definition>,
        position: usize,
        (low, high): (Bound<Value<'_>>, Bound<Value<'_>>),
        mut lookup: Option<Arc<Mutex<Lookup<S>>>>,
    ) -> Result<Self> {
        let column_type = table.column(position).column_type();
        let is_key = |bound: &Bound<Value<'_>>| match bound {
            Bound::Included(value) | Bound::Excluded(value) => {
                value.column_type() == Some(column_type)
            }
            Bound::Unbounded => true,
        };
        // A null, or a value of another type, needs a request to make sense of it or to refuse it.
        if !is_key(&low) || !is_key(&high) {
            Request::range(table.clone(), position, (low, high))?;
            lookup = None;
        }
        Ok(Range {
            source: source.clone(),
            table,
            position,
            bounds: (low.map(OwnedValue::from), high.map(OwnedValue::from)),
            head: lookup.map(Head::new),
            scans: [None, None],
            reached: [None, None],
            has_ended: false,
        })
    }

    #[inline(always)]
    fn take_from(&mut self, end: usize) -> Option<Result<Row>> {
        let mut row = Row::default();
        let outcome = if self.has_ended { Ok(false) } else { self.step(end, &mut row) };
        if let Ok(true) = outcome {
            return Some(Ok(row));
        }
        (self.has_ended, self.head, self.scans) = (true, None, [None, None]);
        outcome.err().map(Err)
    }

    /// Puts the next row of one end in `row`, and tells whether there was one.
    fn step(&mut self, end: usize, row: &mut Row) -> Result<bool> {
        let taken = match &mut self.head {
            Some(head) if self.reached[1 - end].is_none() => {
                head.take(&self.bounds, end == BACK, row)?
            }
            _ => Taken::Unknown,
        };
        match taken {
            Taken::Row => {}
            Taken::End => return Ok(false),
            Taken::Unknown => match self.scan(end)? {
                Some(found) => *row = found,
                None => return Ok(false),
            },
        }
        self.reached[end] = Some(self.place_of(row));
        Ok(!matches!(&self.reached, [Some(front), Some(back)] if front >= back))
    }

    /// The next row of an end's scan. A new scan first passes the rows that the head has given.
    #[inline(never)]
    fn scan(&mut self, end: usize) -> Result<Option<Row>> {
        if let Some(scan) = &mut self.scans[end] {
            return scan.next().transpose();
        }
        let bounds =
            (self.bounds.0.as_ref().map(Value::from), self.bounds.1.as_ref().map(Value::from));
        let request = Request::range(self.table.clone(), self.position, bounds)?;
        let request = if end == FRONT { request } else { request.reversed() };
        let mut scan = Box::new(Scan::new(&self.source, request)?);
        let is_given = |row: &Row| {
            self.reached[end].as_ref().is_some_and(|reached| match end {
                FRONT => self.place_of(row) <= *reached,
                _ => self.place_of(row) >= *reached,
            })
        };
        let first = scan.find(|row| !row.as_ref().is_ok_and(is_given));
        (self.head, self.scans[end]) = (None, Some(scan));
        first.transpose()
    }

    #[inline]
    fn place_of(&self, row: &Row) -> (OwnedValue, Rid) {
        (row.get(self.position).into(), row.rid())
    }
}

impl<S: Source> Iterator for Range<S> {
    type Item = Result<Row>;

    #[inline]
    fn next(&mut self) -> Option<Result<Row>> {
        self.take_from(FRONT)
    }
}

impl<S: Source> DoubleEndedIterator for Range<S> {
    #[inline]
    fn next_back(&mut self) -> Option<Result<Row>> {
        self.take_from(BACK)
    }
}

impl<S: Source> FusedIterator for Range<S> {}

impl<S: Source> fmt::Debug for Range<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Range").field(&self.table.name).finish()
    }
}
