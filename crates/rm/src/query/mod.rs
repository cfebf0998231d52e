//! The way of a query.
//!
//! ```text
//! Query      what the caller asks for, by name                  mod.rs, condition.rs
//! Request    the same, checked against a table                  request.rs, filter.rs, keyset.rs
//! Fit        what each index can do for it                      fit.rs, walk.rs
//! Path       a way to answer it, with its cost                  planner.rs, cost.rs, plan.rs
//! steps      the cheapest path, as steps that pull rows         executor.rs, steps/, batch.rs
//! Scan       the rows, as the caller gets them                  scan.rs, count.rs, range.rs, head.rs
//! ```

mod batch;
pub mod condition;
mod cost;
pub mod count;
pub mod executor;
mod filter;
mod fit;
mod head;
mod keyset;
pub mod plan;
pub mod planner;
pub mod range;
pub mod request;
pub mod scan;
mod steps;
mod walk;

use condition::Condition;

/// Which way a column orders rows. Nulls come last either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Direction {
    /// From the least value to the greatest.
    #[default]
    Ascending,
    /// From the greatest value to the least.
    Descending,
}

/// Which rows of a table to take, in what order, and which of their columns.
///
/// An index makes a query faster, but never changes which rows match. With conditions and no order it may
/// change the order in which they come, and so which of them a limit keeps.
///
/// ```
/// use rm::{ColumnType, Comparison, Condition, Database, Query, Schema, Value};
///
/// # let folder = tempfile::tempdir()?;
/// # let db = Database::create(folder.path())?;
/// # let tx = db.begin_write()?;
/// let schema = Schema::new([("n", ColumnType::Int), ("square", ColumnType::Int)])?;
/// let mut squares = tx.create_table("squares", schema)?;
/// for n in 0..100 {
///     squares.insert(&[n.into(), (n * n).into()])?;
/// }
/// let query = Query::new()
///     .filter(Condition::new("square", Comparison::Lt, 50.5))
///     .columns(["n"])
///     .order_by("square")
///     .reverse()
///     .limit(1);
/// let rows = squares.scan(&query)?.collect::<Result<Vec<_>, _>>()?;
/// assert_eq!((rows.len(), rows[0].get(0)), (1, Value::Int(7)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Query {
    pub(crate) conditions: Vec<Condition>,
    pub(crate) columns: Option<Vec<String>>,
    pub(crate) order: Vec<(String, Direction)>,
    pub(crate) reverse: bool,
    pub(crate) limit: Option<u64>,
    pub(crate) no_index: bool,
}

impl Query {
    /// Every column of every row, in the order of their RIDs.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps the rows for which this holds, and every condition given before. Unless an order is
    /// chosen, they then come in any order.
    pub fn filter(mut self, condition: Condition) -> Self {
        self.conditions.push(condition);
        self
    }

    /// Gives only these columns, in this order. If an index has all that the query names, the table
    /// need not be read.
    pub fn columns(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let names = names.into_iter().map(|name| name.as_ref().to_owned());
        Query { columns: Some(names.collect()), ..self }
    }

    /// Orders the rows by a column, ascending, and those that tie by their RIDs. Nulls come last.
    ///
    /// This replaces any order given before. [`then_by`](Self::then_by) adds to it.
    pub fn order_by(self, column: &str) -> Self {
        Query { order: Vec::new(), ..self }.then_by(column, Direction::Ascending)
    }

    /// Adds a column to the order, for rows that tie in those before it; it may also be the first.
    /// Rows that tie in all go by their RIDs, in the direction of the last column.
    ///
    /// ```
    /// use rm::{Direction, Query};
    ///
    /// let latest_by_shop = Query::new().order_by("shop").then_by("sold_at", Direction::Descending);
    /// assert_eq!(latest_by_shop.order_by("price"), Query::new().order_by("price"));
    /// ```
    pub fn then_by(mut self, column: &str, direction: Direction) -> Self {
        self.order.push((column.to_owned(), direction));
        self
    }

    /// Reverses the order in every column, and that of ties too. Nulls still come last.
    pub fn reverse(self) -> Self {
        Query { reverse: true, ..self }
    }

    /// Stops after this many rows.
    pub fn limit(self, rows: u64) -> Self {
        Query { limit: Some(rows), ..self }
    }

    /// Reads the table alone, even where an index would help.
    pub fn no_index(self) -> Self {
        Query { no_index: true, ..self }
    }
}
