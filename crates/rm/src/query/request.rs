//! A query whose names and values have been checked against a table.

use std::ops::{Bound, Range};
use std::sync::Arc;

use rbf::{PageNo, Rid, SlotNo};

use super::filter::Filter;
use super::{Direction, Query};
use crate::catalog::definition::Definition;
use crate::{Result, Value};

const ALL_RIDS: Range<Rid> = Rid::MIN..Rid::MAX;

#[derive(Clone, Debug)]
pub struct Request {
    pub table: Arc<Definition>,
    pub filter: Arc<Filter>,
    /// The positions of the columns to give, or `None` for all.
    pub columns: Option<Vec<usize>>,
    /// `None` if any order will do. After these keys, rows go by RID.
    pub order: Option<Vec<SortKey>>,
    /// Whether RIDs descend.
    pub backwards: bool,
    pub limit: Option<u64>,
    pub no_index: bool,
    /// The part of the table to read.
    pub rids: Range<Rid>,
    /// Whether all rows are taken before the table can change, as it otherwise can in a transaction.
    pub is_taken_at_once: bool,
    /// The memory for its sort, if that is less than the database allows.
    pub sort_memory: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SortKey {
    pub position: usize,
    pub descending: bool,
}

impl Request {
    pub fn new(table: Arc<Definition>, query: &Query) -> Result<Request> {
        let filter = Filter::new(&table, &query.conditions)?;
        let positions =
            |names: &Vec<String>| names.iter().map(|name| table.position(name)).collect();
        let columns = query.columns.as_ref().map(positions).transpose()?;
        let order = query.order.iter().map(|(name, direction)| {
            let descending = (*direction == Direction::Descending) != query.reverse;
            Ok(SortKey { position: table.position(name)?, descending })
        });
        let order = order.collect::<Result<Vec<_>>>()?;
        Ok(Request {
            columns,
            backwards: order.last().map_or(query.reverse, |key| key.descending),
            limit: query.limit,
            no_index: query.no_index,
            ..Request::ordered(table, filter, order)
        })
    }

    /// The rows whose values in a column are within `bounds`, in its order.
    pub fn range(
        table: Arc<Definition>,
        position: usize,
        bounds: (Bound<Value<'_>>, Bound<Value<'_>>),
    ) -> Result<Request> {
        let filter = Filter::range(&table, position, bounds)?;
        Ok(Request::ordered(table, filter, vec![SortKey { position, descending: false }]))
    }

    fn ordered(table: Arc<Definition>, filter: Filter, given: Vec<SortKey>) -> Request {
        // A column orders nothing if it has one value in all matches, or has been used already.
        let mut order: Vec<SortKey> = Vec::new();
        for key in &given {
            let is_constant =
                filter.keys_of(key.position).is_some_and(|keys| keys.points() == Some(1));
            if !is_constant && order.iter().all(|earlier| earlier.position != key.position) {
                order.push(*key);
            }
        }
        Request {
            table,
            filter: Arc::new(filter),
            columns: None,
            order: (!given.is_empty()).then_some(order),
            backwards: false,
            limit: None,
            no_index: false,
            rids: ALL_RIDS,
            is_taken_at_once: false,
            sort_memory: None,
        }
    }

    pub fn reversed(&self) -> Request {
        let mut request = Request { backwards: !self.backwards, ..self.clone() };
        request.order.iter_mut().flatten().for_each(|key| key.descending = !key.descending);
        request
    }

    /// The same request on one of `count` equal parts of a table's `pages`.
    pub fn partition(&self, part: usize, count: usize, pages: u32) -> Request {
        let start = |part: usize| {
            let page = u128::from(pages) * part as u128 / count as u128;
            if part == count { Rid::MAX } else { Rid::new(PageNo(page as u32), SlotNo(0)) }
        };
        Request { rids: start(part)..start(part + 1), ..self.clone() }
    }

    /// The request for whole rows to change. Their order matters only for which of them a limit keeps.
    pub fn for_change(self, sort_memory: usize) -> Request {
        let order = self.order.filter(|_| self.limit.is_some());
        Request {
            order,
            columns: None,
            is_taken_at_once: true,
            sort_memory: Some(sort_memory),
            ..self
        }
    }

    /// The request for as many rows, with no columns and in any order.
    pub fn for_count(&self) -> Request {
        Request { order: None, columns: Some(Vec::new()), ..self.clone() }
    }

    pub fn is_partition(&self) -> bool {
        self.rids != ALL_RIDS
    }

    /// Whether a row at `rid` would be in the part to read.
    #[inline]
    pub fn includes(&self, rid: Rid) -> bool {
        // The last RID is no row's, but an index that has it is damaged, and that must be found out.
        self.rids.start <= rid && (rid < self.rids.end || self.rids.end == Rid::MAX)
    }

    pub fn sort_keys(&self) -> &[SortKey] {
        self.order.as_deref().unwrap_or_default()
    }
}
