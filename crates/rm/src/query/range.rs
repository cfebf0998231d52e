//! A range of one column, from either end.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Bound;
use std::sync::Arc;

use rbf::Rid;

use super::request::Request;
use crate::catalog::definition::Definition;
use crate::{Result, Row, Scan, Snapshot, Source, Value};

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
    request: Request,
    position: usize,
    /// Each begins when its end is first asked for a row.
    scans: [Option<Scan<S>>; 2],
    /// The key and the RID that each scan gave last.
    reached: [Option<(Vec<u8>, Rid)>; 2],
    has_ended: bool,
}

impl<S: Source> Range<S> {
    pub(crate) fn new(
        source: &S,
        table: Arc<Definition>,
        column: &str,
        bounds: (Bound<Value<'_>>, Bound<Value<'_>>),
    ) -> Result<Self> {
        let position = table.position(column)?;
        Ok(Range {
            source: source.clone(),
            request: Request::range(table, position, bounds)?,
            position,
            scans: [None, None],
            reached: [None, None],
            has_ended: false,
        })
    }

    fn take_from(&mut self, end: usize) -> Option<Result<Row>> {
        let next = if self.has_ended { None } else { self.step(end).transpose() };
        if !matches!(next, Some(Ok(_))) {
            (self.has_ended, self.scans) = (true, [None, None]);
        }
        next
    }

    fn step(&mut self, end: usize) -> Result<Option<Row>> {
        let scan = match &mut self.scans[end] {
            Some(scan) => scan,
            none if end == FRONT => none.insert(Scan::new(&self.source, self.request.clone())?),
            none => none.insert(Scan::new(&self.source, self.request.reversed())?),
        };
        let Some(row) = scan.next().transpose()? else { return Ok(None) };
        let (key, rid) = self.reached[end].get_or_insert_default();
        row.get(self.position).key().as_deref().unwrap_or_default().clone_into(key);
        *rid = row.rid();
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
        f.debug_tuple("Range").field(&self.request.table.name).finish()
    }
}
