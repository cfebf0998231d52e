//! Choosing how to answer a query.

use std::fmt;
use std::ops::RangeBounds;
use std::sync::Arc;

use bufmgr::ReadPages;
use rbf::{FileScan, RecordFile};

use crate::catalog::definition::Definition;
use crate::index::OpenIndex;
use crate::index::key::{bound_key, point};
use crate::query::filter::{Filter, Span};
use crate::{Query, Result, Source, Table};

/// How a [`Scan`](crate::Scan) finds its rows. It displays as a line for people, whose words may change.
#[derive(Clone)]
pub struct Plan {
    pub(crate) table: Arc<Definition>,
    pub(crate) access: Access,
    /// The column to sort by afterwards.
    pub(crate) sort: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    Nothing,
    Table,
    Index(usize),
    /// A scan that left its index on the way.
    IndexThenTable(usize),
    StoredCount,
    IndexCount(usize),
}

impl Plan {
    /// The column whose index is read, if any is.
    pub fn index(&self) -> Option<&str> {
        match self.access {
            Access::Index(position)
            | Access::IndexThenTable(position)
            | Access::IndexCount(position) => Some(self.table.column(position).name()),
            _ => None,
        }
    }

    /// Whether rows are sorted. All are, before the first is given, unless an index has their order: a long
    /// scan of a table far larger than the pool may leave that index on the way, and sort the rest.
    pub fn sorts(&self) -> bool {
        self.sort.is_some()
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (table, column) = (&self.table.name, self.index().unwrap_or_default());
        match self.access {
            Access::Nothing => write!(f, "no scan of {table}, as no row can meet the conditions"),
            Access::Table => write!(f, "table scan of {table}"),
            Access::Index(_) => write!(f, "index scan of {table} on {column}"),
            Access::IndexThenTable(_) => {
                write!(f, "index scan of {table} on {column}, then a table scan")
            }
            Access::StoredCount => write!(f, "stored row count of {table}"),
            Access::IndexCount(_) => write!(f, "index count of {table} on {column}"),
        }?;
        let sort = self.sort.map(|position| self.table.column(position).name());
        sort.map_or(Ok(()), |column| write!(f, ", then a sort by {column}"))
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A query whose names and values have been checked against a table.
#[derive(Clone, Debug)]
pub(crate) struct Request {
    pub table: Arc<Definition>,
    pub filter: Filter,
    pub order: Option<usize>,
    pub reverse: bool,
    pub limit: Option<u64>,
    no_index: bool,
}

/// An answer of the planner, with the pages that it read to find it.
pub(crate) struct Costed<T> {
    pub answer: T,
    pub pages_read: u64,
}

impl Request {
    pub fn new(table: &Table<impl Source>, query: &Query) -> Result<Request> {
        let table = table.current();
        Ok(Request {
            filter: Filter::new(&table, &query.conditions)?,
            order: query.order.as_ref().map(|column| table.position(column)).transpose()?,
            reverse: query.reverse,
            limit: query.limit,
            no_index: query.no_index,
            table,
        })
    }

    pub fn span(&self, position: usize) -> Span {
        self.filter.spans.get(&position).cloned().unwrap_or_default()
    }

    /// The matching rows of the table's file, in the order of their RIDs or its reverse.
    pub fn scan_of<P: ReadPages + Clone>(&self, rows: &RecordFile<P>) -> FileScan<P> {
        let scan = rows.clone().into_scan();
        let scan = if self.reverse { scan.backwards() } else { scan };
        self.filter.tests.iter().cloned().fold(scan, FileScan::matching)
    }

    /// Takes the index that leaves the fewest rows to read, among those that bound or order them.
    pub fn plan(&self, source: &impl Source) -> Result<Costed<Plan>> {
        let is_useful = |position: &usize| match self.filter.spans.get(position) {
            Some(span) if !span.allows_values => false,
            span => span.is_some_and(Span::is_bounded) || self.order == Some(*position),
        };
        let indexed = self.table.indexes.keys().copied().filter(|_| !self.no_index);
        let candidates: Vec<usize> = indexed.filter(is_useful).collect();
        let mut pages_read = 0;
        let access = match candidates[..] {
            _ if self.filter.is_impossible() => Access::Nothing,
            [] => Access::Table,
            [only] => Access::Index(only),
            _ => Access::Index(self.cheapest(source, &candidates, &mut pages_read)?),
        };
        let sort =
            self.order.filter(|&order| ![Access::Index(order), Access::Nothing].contains(&access));
        Ok(Costed { answer: Plan { table: self.table.clone(), access, sort }, pages_read })
    }

    fn cheapest(
        &self,
        source: &impl Source,
        candidates: &[usize],
        pages_read: &mut u64,
    ) -> Result<usize> {
        let mut estimates = Vec::new();
        for &position in candidates {
            let (index, span) = (self.open(source, position)?, self.span(position));
            let before = index.tree.file().requests();
            let entries = if span.is_bounded() {
                index.tree.estimate(&index.clip.widen(&span.bounds))?
            } else {
                // Walking this index means visiting every row, those with a null too.
                Table::open(source.clone(), self.table.clone())?.len()
            };
            *pages_read += index.tree.file().requests() - before;
            estimates.push((entries, position));
        }
        let fewest = estimates.iter().map(|&(entries, _)| entries).min().unwrap_or(0);
        let cost = |&(entries, position): &(u64, usize)| {
            let is_ordered = self.order == Some(position);
            // Rows that come in order let the scan stop early, if the matches are spread evenly.
            let limit = self.limit.filter(|&limit| is_ordered && limit < fewest);
            (limit.map_or(entries, |limit| (entries / fewest).saturating_mul(limit)), !is_ordered)
        };
        Ok(estimates.into_iter().min_by_key(cost).map_or(candidates[0], |(_, position)| position))
    }

    /// The number of matching rows, if it can be had without reading one.
    pub fn count_directly(
        &self,
        table: &Table<impl Source>,
    ) -> Result<Option<Costed<(Access, u64)>>> {
        let answer = |access, count: u64, pages_read| {
            let count = count.min(self.limit.unwrap_or(u64::MAX));
            Ok(Some(Costed { answer: (access, count), pages_read }))
        };
        let Some((&position, span)) = self.filter.spans.first_key_value() else {
            // Opened again, as the table may have been dropped or its transaction aborted.
            let rows = Table::open(table.source.clone(), self.table.clone())?.len();
            return answer(Access::StoredCount, rows, 0);
        };
        let is_covered = self.filter.spans.len() == 1 && self.table.indexes.contains_key(&position);
        if !is_covered || self.no_index || self.filter.is_impossible() {
            return Ok(None);
        }
        let OpenIndex { tree, clip, .. } = self.open(&table.source, position)?;
        let ends = [&span.bounds.0, &span.bounds.1].into_iter().filter_map(bound_key);
        if ends.chain(span.holes.iter().map(Vec::as_slice)).any(|key| clip.prefix(key).is_some()) {
            return Ok(None);
        }
        let before = tree.file().requests();
        let mut in_holes = 0;
        for hole in span.holes.iter().filter(|&hole| span.bounds.contains(hole)) {
            in_holes += tree.entries(&point(hole)).count(None)?;
        }
        let count = if !span.allows_values {
            table.len().saturating_sub(tree.len())
        } else if span.is_bounded() {
            tree.entries(&span.bounds)
                .count(self.limit.map(|limit| limit.saturating_add(in_holes)))?
        } else {
            tree.len()
        };
        let pages_read = tree.file().requests() - before;
        answer(Access::IndexCount(position), count.saturating_sub(in_holes), pages_read)
    }

    pub fn open<S: Source>(&self, source: &S, position: usize) -> Result<OpenIndex<S::File>> {
        OpenIndex::open(source, &self.table.indexes[&position])
    }
}
