//! What the other crates of pagewood share with this one. It is no part of the API, and may change.

pub use crate::catalog::schema::{fold, nearest};
pub use crate::error::suggestion;
use crate::{Query, Result, Scan, Source, Table};

/// A scan along each path that the planner weighs for a query, to compare them. They give the same
/// rows, and [`Plan::cost`](crate::Plan::cost) tells what it expects of each.
///
/// # Errors
/// As [`Table::scan`].
pub fn alternatives<S: Source>(table: &Table<S>, query: &Query) -> Result<Vec<Scan<S>>> {
    Scan::alternatives(&table.source, &table.request(query)?)
}
