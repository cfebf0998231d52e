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
    source: S,
    table: Arc<Definition>,
    position: usize,
    bounds: [Bound<OwnedValue>; 2],
    /// The column's index, until an end takes it for its first rows.
    lookup: Option<Arc<Mutex<Lookup<S>>>>,
    ends: [End<S>; 2],
    /// The value and the RID that each end gave last.
    reached: [Option<(OwnedValue, Rid)>; 2],
    has_ended: bool,
}

/// Where the rows of one end come from. Each begins when it is first asked for a row.
enum End<S: Source> {
    Untouched,
    Head(Head<S>),
    Scan(Box<Scan<S>>),
}

impl<S: Source> Range<S> {
    #[inline]
    pub(crate) fn new(
        source: &S,
        table: Arc<Definition>,
        position: usize,
        bounds: [Bound<Value<'_>>; 2],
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
        if !bounds.iter().all(is_key) {
            Request::range(table.clone(), position, bounds.into())?;
            lookup = None;
        }
        Ok(Range {
            source: source.clone(),
            table,
            position,
            bounds: bounds.map(|bound| bound.map(OwnedValue::from)),
            lookup,
            ends: [End::Untouched, End::Untouched],
            reached: [None, None],
            has_ended: false,
        })
    }

    #[inline]
    fn take_from(&mut self, end: usize) -> Option<Result<Row>> {
        let next = if self.has_ended { None } else { self.step(end).transpose() };
        if !matches!(next, Some(Ok(_))) {
            (self.has_ended, self.ends) = (true, [End::Untouched, End::Untouched]);
        }
        next
    }

    #[inline]
    fn step(&mut self, end: usize) -> Result<Option<Row>> {
        if let Some(lookup) = self.lookup.take() {
            let key =
                |bound: Bound<_>| bound.map(|value| Value::key(value).expect("it is not null"));
            self.ends[end] =
                End::Head(Head::read(lookup, self.bounds().map(key).into(), end == BACK)?);
        }
        let row = match &mut self.ends[end] {
            End::Untouched => self.begin_scan(end)?,
            End::Scan(scan) => scan.next().transpose()?,
            End::Head(head) => match head.take()? {
                Taken::Row(row) => Some(row),
                Taken::End => None,
                Taken::Unknown => self.begin_scan(end)?,
            },
        };
        let Some(row) = row else { return Ok(None) };
        self.reached[end] = Some(self.place_of(&row));
        let have_met = matches!(&self.reached, [Some(front), Some(back)] if front >= back);
        Ok((!have_met).then_some(row))
    }

    /// Scans from one end, and gives the first row past those that the end has given already.
    #[inline(never)]
    fn begin_scan(&mut self, end: usize) -> Result<Option<Row>> {
        let request = Request::range(self.table.clone(), self.position, self.bounds().into())?;
        let request = if end == FRONT { request } else { request.reversed() };
        let mut scan = Box::new(Scan::new(&self.source, request)?);
        let is_given = |row: &Row| {
            self.reached[end].as_ref().is_some_and(|reached| match end {
                FRONT => self.place_of(row) <= *reached,
                _ => self.place_of(row) >= *reached,
            })
        };
        let first = scan.find(|row| !row.as_ref().is_ok_and(is_given));
        self.ends[end] = End::Scan(scan);
        first.transpose()
    }

    #[inline]
    fn bounds(&self) -> [Bound<Value<'_>>; 2] {
        self.bounds.each_ref().map(|bound| bound.as_ref().map(OwnedValue::as_value))
    }

    #[inline]
    fn place_of(&self, row: &Row) -> (OwnedValue, Rid) {
        (row.get(self.position).into(), row.rid())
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
        f.debug_tuple("Range").field(&self.table.name).finish()
    }
}
