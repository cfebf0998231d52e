//! What a caller asks for, by name.

pub mod executor;
pub mod filter;
pub mod plan;
pub mod range;
pub mod scan;
pub mod sort;
pub mod walk;

use rbf::Comparison;

use crate::Value;
use crate::value::Kept;

/// A test on one column. As in SQL, no comparison holds for a null, on either side.
///
/// Numbers compare by their exact values, so an int column can be compared with a real, and the
/// reverse. Dates compare by day, and text by its UTF-8 bytes. See [`Query`] for an example.
#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    pub(crate) column: String,
    pub(crate) test: Test,
    value: Kept,
    text: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Test {
    Compare(Comparison),
    StartsWith,
    IsNull,
    IsNotNull,
}

impl Condition {
    /// Holds if the column compares so with `value`.
    pub fn new<'v>(column: &str, comparison: Comparison, value: impl Into<Value<'v>>) -> Condition {
        Condition::with(column, Test::Compare(comparison), value.into())
    }

    /// Holds if the column, which must be of text, begins with `prefix`.
    pub fn starts_with(column: &str, prefix: &str) -> Condition {
        Condition::with(column, Test::StartsWith, prefix.into())
    }

    /// Holds if the column is null.
    pub fn is_null(column: &str) -> Condition {
        Condition::with(column, Test::IsNull, Value::Null)
    }

    /// Holds unless the column is null.
    pub fn is_not_null(column: &str) -> Condition {
        Condition::with(column, Test::IsNotNull, Value::Null)
    }

    pub(crate) fn value(&self) -> Value<'_> {
        self.value.value(&self.text)
    }

    fn with(column: &str, test: Test, value: Value<'_>) -> Condition {
        let mut text = String::new();
        Condition { column: column.to_owned(), test, value: Kept::new(value, &mut text), text }
    }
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
    pub(crate) order: Option<String>,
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

    /// Gives only these columns, in this order.
    pub fn columns(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let names = names.into_iter().map(|name| name.as_ref().to_owned());
        Query { columns: Some(names.collect()), ..self }
    }

    /// Orders the rows by a column, and those that tie by their RIDs. Nulls come last.
    pub fn order_by(self, column: &str) -> Self {
        Query { order: Some(column.to_owned()), ..self }
    }

    /// Reverses the order, that of ties too. Nulls still come last.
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
