//! One column: its name, its type, and the rules for its values.

use std::sync::Arc;

use crate::{ColumnType, Error, IsoSpelling, OwnedValue, Result, Value};

/// The name and the type of a column, with any constraint and default.
///
/// ```
/// use rm::{Column, ColumnType, Database, Schema};
///
/// # let folder = tempfile::tempdir()?;
/// # let db = Database::create(folder.path())?;
/// # let tx = db.begin_write()?;
/// let schema = Schema::from_columns([
///     Column::new("id", ColumnType::Int).auto_increment(),
///     Column::new("task", ColumnType::Text).not_null(),
///     Column::new("done", ColumnType::Bool).with_default(false),
/// ])?;
/// let mut tasks = tx.create_table("tasks", schema)?;
/// let rid = tasks.insert_named(&[("task", "sweep".into())])?;
/// assert!(tasks.get(rid)?.values().eq([1.into(), "sweep".into(), false.into()]));
/// assert!(tasks.insert_named(&[]).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    pub(crate) name: Arc<str>,
    column_type: ColumnType,
    not_null: bool,
    auto_increment: bool,
    default: Option<Arc<OwnedValue>>,
    spelling: IsoSpelling,
}

impl Column {
    /// A column that allows null, and has it as its default.
    pub fn new(name: &str, column_type: ColumnType) -> Column {
        Column {
            name: name.into(),
            column_type,
            not_null: false,
            auto_increment: false,
            default: None,
            spelling: IsoSpelling::default(),
        }
    }

    /// Refuses null.
    #[must_use]
    pub fn not_null(self) -> Column {
        Column { not_null: true, ..self }
    }

    /// Sets the value of a row that is inserted without naming this column, or is older than the column.
    #[must_use]
    pub fn with_default<'v>(self, value: impl Into<Value<'v>>) -> Column {
        let default = Some(value.into()).filter(|value| !value.is_null());
        Column { default: default.map(|value| Arc::new(value.into())), ..self }
    }

    /// Makes an int column number the rows. A row that is inserted with null there gets one more than the
    /// greatest number that the column has ever held, starting at 1. The column never holds null. Only
    /// a unique index keeps a number that the caller gives from repeating.
    #[must_use]
    pub fn auto_increment(self) -> Column {
        Column { auto_increment: true, ..self.not_null() }
    }

    /// Records how the column's timestamps are to be printed.
    #[must_use]
    pub fn spelled(self, spelling: IsoSpelling) -> Column {
        Column { spelling, ..self }
    }

    /// The name, as it was first written.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The type of the values.
    #[inline]
    pub fn column_type(&self) -> ColumnType {
        self.column_type
    }

    /// Whether it allows null.
    #[inline]
    pub fn is_nullable(&self) -> bool {
        !self.not_null
    }

    /// Whether it numbers the rows.
    pub fn is_auto_increment(&self) -> bool {
        self.auto_increment
    }

    /// Its default, which is null unless one was set.
    pub fn default_value(&self) -> Value<'_> {
        self.default.as_deref().map_or(Value::Null, OwnedValue::as_value)
    }

    /// How its timestamps are to be printed. See [`Timestamp::spelled`](crate::Timestamp::spelled).
    pub fn spelling(&self) -> IsoSpelling {
        self.spelling
    }

    /// Whether release 1 has such a column.
    pub(crate) fn is_plain(&self) -> bool {
        self.column_type as u8 <= ColumnType::Text as u8
            && (!self.not_null && self.default.is_none())
            && self.spelling == IsoSpelling::default()
    }

    /// The column with its default in its own type, unless its choices contradict each other.
    pub(crate) fn checked(self) -> Result<Column> {
        if self.auto_increment && (self.column_type != ColumnType::Int || self.default.is_some()) {
            return Err(self.refusal("can number the rows only as an int without a default"));
        }
        match self.column_type.exactly(self.default_value()) {
            Some(default) => Ok(self.clone().with_default(default)),
            None => Err(self.refusal("has a default that is not of its type")),
        }
    }

    pub(crate) fn refusal(&self, reason: &'static str) -> Error {
        Error::BadColumn { column: self.name().to_owned(), reason }
    }
}
