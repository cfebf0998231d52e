//! What can go wrong with a database.

use std::path::PathBuf;

use ix::DataType;
use rbf::Rid;

use crate::{ColumnType, MAX_COLUMNS, MAX_ROW_LEN};

/// The result of an operation on a database.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure of a database.
///
/// A refused name, value or option changes nothing, and the transaction goes on. An error that comes
/// after an operation's first change, such as a full disk, aborts the transaction.
///
/// For an index of several columns, `column` has their names with commas between them.
///
/// ```
/// use rm::{Database, Error, bufmgr};
///
/// # let folder = tempfile::tempdir()?;
/// let db = Database::create(folder.path())?;
/// assert!(matches!(db.begin_read()?.table("absent"), Err(Error::NoSuchTable { .. })));
/// let again = Database::open(folder.path());
/// assert!(matches!(again, Err(Error::Storage(bufmgr::Error::InUse { .. }))));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's text explains its fields")]
pub enum Error {
    /// The disk or the pool failed, the database is in use, or a file is foreign or damaged.
    #[error(transparent)]
    Storage(#[from] bufmgr::Error),
    /// A record file refused something. This is never its `Storage` variant.
    #[error(transparent)]
    Records(rbf::Error),
    /// A map refused a key or a value, or an index an option. This is never its `Storage` variant.
    #[error(transparent)]
    Index(ix::Error),
    /// The catalog at `path` uses a feature or a type of a later release.
    #[error("{path}: the catalog needs a newer pagewood")]
    #[non_exhaustive]
    NewerCatalog { path: PathBuf },
    /// No table has this `name`. The `nearest` names that exist come first.
    #[error("there is no table called {name:?}{}", suggestion(nearest))]
    #[non_exhaustive]
    NoSuchTable { name: String, nearest: Vec<String> },
    /// A table has this `name` already, in some letter case.
    #[error("there is a table called {name:?} already")]
    #[non_exhaustive]
    TableExists { name: String },
    /// No map has this `name`. The `nearest` names that exist come first.
    #[error("there is no map called {name:?}{}", suggestion(nearest))]
    #[non_exhaustive]
    NoSuchMap { name: String, nearest: Vec<String> },
    /// A map has this `name` already, in some letter case.
    #[error("there is a map called {name:?} already")]
    #[non_exhaustive]
    MapExists { name: String },
    /// A table was asked for, but a map has this `name`.
    #[error("{name:?} is a map, not a table")]
    #[non_exhaustive]
    IsAMap { name: String },
    /// A map was asked for, but a table has this `name`.
    #[error("{name:?} is a table, not a map")]
    #[non_exhaustive]
    IsATable { name: String },
    /// The map of this `name` has the `stored` types of key and value, not those that were `asked` for.
    #[error("map {name:?} is from {} to {}, not from {} to {}", stored[0], stored[1], asked[0], asked[1])]
    #[non_exhaustive]
    WrongMapType { name: String, stored: Box<[DataType; 2]>, asked: Box<[DataType; 2]> },
    /// No column of `table` has this `name`. The `nearest` names that exist come first.
    #[error("table {table:?} has no column called {name:?}{}", suggestion(nearest))]
    #[non_exhaustive]
    NoSuchColumn { table: String, name: String, nearest: Vec<String> },
    /// Two columns have this `name`, in some letter case.
    #[error("two columns are called {name:?}")]
    #[non_exhaustive]
    DuplicateColumn { name: String },
    /// A table cannot have `count` columns.
    #[error("a table has from 1 to {MAX_COLUMNS} columns, not {count}")]
    #[non_exhaustive]
    BadColumnCount { count: usize },
    /// `name` cannot be used, for this `reason`.
    #[error("the name {name:?} {reason}")]
    #[non_exhaustive]
    BadName { name: String, reason: &'static str },
    /// `text` is not a date.
    #[error("{text:?} is not a date in the form 2024-01-31")]
    #[non_exhaustive]
    BadDate { text: String },
    /// `text` is not a timestamp.
    #[error("{text:?} is not a timestamp in the form 2024-01-31T09:00:00")]
    #[non_exhaustive]
    BadTimestamp { text: String },
    /// `column` cannot be defined so, for this `reason`.
    #[error("column {column:?} {reason}")]
    #[non_exhaustive]
    BadColumn { column: String, reason: &'static str },
    /// These `columns` of `table` cannot serve as a key, for this `reason`.
    #[error("the key {columns:?} of table {table:?} {reason}")]
    #[non_exhaustive]
    BadKey { table: String, columns: String, reason: &'static str },
    /// Another handle has changed the columns or the name of `table` since this one was opened.
    #[error("table {table:?} has been altered, and must be opened again")]
    #[non_exhaustive]
    TableAltered { table: String },
    /// A condition is nested more than `limit` levels deep.
    #[error("a condition is nested more than {limit} levels deep")]
    #[non_exhaustive]
    ConditionTooDeep { limit: usize },
    /// A row would have, or has, null in a `column` of `table` that allows none.
    #[error("column {column:?} of table {table:?} must not be null")]
    #[non_exhaustive]
    NullValue { table: String, column: String },
    /// The auto-increment `column` of `table` has held `i64::MAX`, so a null in it gets no number.
    #[error("the numbers of auto-increment column {column:?} of table {table:?} have run out")]
    #[non_exhaustive]
    OutOfNumbers { table: String, column: String },
    /// A row has no column of this `name`. The `nearest` names that it has come first.
    #[error("the row has no column called {name:?}{}", suggestion(nearest))]
    #[non_exhaustive]
    NoSuchField { name: String, nearest: Vec<String> },
    /// A row's value in `column` and a Rust type do not fit each other, for this `reason`. The column
    /// is `None` if the fault is with a whole struct.
    #[error("{}{reason}", column.as_ref().map_or(String::new(), |name| format!("column {name:?}: ")))]
    #[non_exhaustive]
    Conversion { column: Option<String>, reason: String },
    /// `column` of `table` has no index.
    #[error("column {column:?} of table {table:?} has no index")]
    #[non_exhaustive]
    NoSuchIndex { table: String, column: String },
    /// `column` of `table` has an index already.
    #[error("column {column:?} of table {table:?} has an index already")]
    #[non_exhaustive]
    IndexExists { table: String, column: String },
    /// Two rows would have, or have, this `value` in a `column` of `table` whose index is unique.
    #[error(
        "column {column:?} of table {table:?} must be unique, but more than one row has {value}"
    )]
    #[non_exhaustive]
    Duplicate { table: String, column: String, value: String },
    /// `value` is not of the type `expected` by `column` of `table`.
    #[error("column {column:?} of table {table:?} is of type {expected}, which {value} is not")]
    #[non_exhaustive]
    WrongType { table: String, column: String, expected: ColumnType, value: String },
    /// A row for `table` has fewer or more values than the `expected` number.
    #[error("a row of table {table:?} must have {expected} values")]
    #[non_exhaustive]
    WrongValueCount { table: String, expected: usize },
    /// A row for `table` has more than [`MAX_ROW_LEN`] bytes of text and blobs.
    #[error("a row of table {table:?} is over the limit of {} MiB", MAX_ROW_LEN >> 20)]
    #[non_exhaustive]
    RowTooLarge { table: String },
    /// `table` has no row at `rid`.
    #[error("table {table:?} has no row {rid}")]
    #[non_exhaustive]
    NoSuchRow { table: String, rid: Rid },
    /// The index at `path`, on `column` of `table`, disagrees with the row at `rid`: it has an entry
    /// that the row does not bear out, or lacks one. Rebuilding the index mends it.
    #[error(
        "{path}: damaged: the index on column {column:?} of table {table:?} disagrees with row {rid}"
    )]
    #[non_exhaustive]
    IndexMismatch { path: PathBuf, table: String, column: String, rid: Rid },
}

/// The end of a message that offers the `nearest` names, if there are any.
pub fn suggestion(nearest: &[String]) -> String {
    let quoted: Vec<_> = nearest.iter().map(|name| format!("{name:?}")).collect();
    if quoted.is_empty() {
        String::new()
    } else {
        format!("; did you mean {}?", quoted.join(" or "))
    }
}

impl From<rbf::Error> for Error {
    fn from(error: rbf::Error) -> Error {
        match error {
            rbf::Error::Storage(error) => Error::Storage(error),
            other => Error::Records(other),
        }
    }
}

impl From<ix::Error> for Error {
    fn from(error: ix::Error) -> Error {
        match error {
            ix::Error::Storage(error) => Error::Storage(error),
            other => Error::Index(other),
        }
    }
}
