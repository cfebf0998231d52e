//! The columns of a table, and the rules for names.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use crate::{Column, ColumnType, Error, MAX_COLUMNS, Result};

const MAX_NAME_LEN: usize = 4096;
const MAX_SUGGESTIONS: usize = 3;
/// Below this Jaro-Winkler similarity, a name is not worth suggesting.
const MIN_SIMILARITY: f64 = 0.7;

/// The columns of a table, in order.
///
/// Names of columns, as of tables, are any text of 1 to 4,096 bytes. Two names are the same if
/// [`str::to_lowercase`] makes them equal.
///
/// ```
/// use rm::{ColumnType, Schema};
///
/// let schema = Schema::new([("id", ColumnType::Int), ("Unit Price", ColumnType::Real)])?;
/// assert_eq!(schema.position("UNIT PRICE"), Some(1));
/// # Ok::<(), rm::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Schema {
    pub(crate) columns: Arc<[Column]>,
    positions: Arc<BTreeMap<String, usize>>,
    /// The column that numbers the rows.
    pub(crate) auto_increment: Option<usize>,
}

impl Schema {
    /// A schema of these names and types.
    ///
    /// # Errors
    /// [`Error::BadColumnCount`], [`Error::BadName`] or [`Error::DuplicateColumn`].
    pub fn new(columns: impl IntoIterator<Item = (impl AsRef<str>, ColumnType)>) -> Result<Schema> {
        let column = |(name, column_type)| Column::new(AsRef::<str>::as_ref(&name), column_type);
        Schema::from_columns(columns.into_iter().map(column))
    }

    /// A schema of columns that may have constraints and defaults. See [`Column`] for an example.
    ///
    /// # Errors
    /// [`Error::BadColumn`], or as [`new`](Self::new).
    pub fn from_columns(columns: impl IntoIterator<Item = Column>) -> Result<Schema> {
        let columns: Arc<[_]> = columns.into_iter().map(Column::checked).collect::<Result<_>>()?;
        if !(1..=MAX_COLUMNS).contains(&columns.len()) {
            return Err(Error::BadColumnCount { count: columns.len() });
        }
        let (mut positions, mut auto_increment) = (BTreeMap::new(), None);
        for (position, column) in columns.iter().enumerate() {
            check_name(column.name())?;
            if positions.insert(fold(column.name()), position).is_some() {
                return Err(Error::DuplicateColumn { name: column.name().to_owned() });
            }
            if column.is_auto_increment() && auto_increment.replace(position).is_some() {
                return Err(column.refusal("cannot number the rows, as another column does"));
            }
        }
        Ok(Schema { columns, positions: Arc::new(positions), auto_increment })
    }

    /// The columns, in order.
    #[inline]
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// Where the column of this name is, from 0.
    pub fn position(&self, name: &str) -> Option<usize> {
        // Most names are given in lower case, and need no folded copy.
        self.positions.get(name).or_else(|| self.positions.get(&fold(name))).copied()
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = self.columns.iter().map(|column| (column.name(), column.column_type()));
        f.debug_map().entries(entries).finish()
    }
}

/// What is left of a name when its letter case is ignored.
pub fn fold(name: &str) -> String {
    name.to_lowercase()
}

pub(crate) fn check_name(name: &str) -> Result<()> {
    match name.len() {
        0 => Err(Error::BadName { name: String::new(), reason: "is empty" }),
        1..=MAX_NAME_LEN => Ok(()),
        _ => Err(Error::BadName {
            name: name.chars().take(40).chain("...".chars()).collect(),
            reason: "is longer than 4,096 bytes",
        }),
    }
}

/// The known names that `name` may be a slip for, the likeliest first.
pub fn nearest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Vec<String> {
    let start = |name: &str| fold(&name.chars().take(64).collect::<String>());
    let name = start(name);
    let similarity = |known: String| {
        // A part of a name, such as `price` of `Unit price`, is near it too.
        let least = if known.contains(&name) { MIN_SIMILARITY } else { 0.0 };
        strsim::jaro_winkler(&name, &known).max(least)
    };
    let mut scored: Vec<_> = known
        .map(|known| (similarity(start(known)), known))
        .filter(|&(similarity, _)| similarity >= MIN_SIMILARITY)
        .collect();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    scored.into_iter().take(MAX_SUGGESTIONS).map(|(_, known)| known.to_owned()).collect()
}
