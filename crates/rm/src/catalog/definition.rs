//! What the catalog says of one table.

use std::sync::Arc;

use rbf::Rid;
use rpds::RedBlackTreeMapSync;

use super::index::{IndexInfo, listed};
use super::schema::nearest;
use crate::{Column, Error, MAX_KEY_COLUMNS, Result, Schema, Value};

#[derive(Clone, Debug)]
pub struct Definition {
    pub id: i64,
    pub name: String,
    pub file: String,
    pub schema: Schema,
    /// Each alteration makes a new one, by which older handles know that they are out of date.
    pub layout: Arc<Layout>,
    /// By the positions of their columns.
    pub indexes: RedBlackTreeMapSync<Vec<usize>, Arc<IndexInfo>>,
    /// Where all this is stored, so that a change need not search the catalog.
    pub stored_at: CatalogRids,
}

/// Which field of a record holds each column. Altering a table changes this, and no record.
///
/// A new column gets a new field, which older records lack. A dropped one leaves its field unused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    /// The field of each column, ascending.
    pub fields: Vec<usize>,
    /// The fields of the oldest records.
    pub least_fields: usize,
    /// The fields of a new record.
    pub field_count: usize,
}

impl Layout {
    /// The layout of a table that was never altered.
    pub fn plain(width: usize) -> Layout {
        Layout { fields: (0..width).collect(), least_fields: width, field_count: width }
    }
}

/// The rows about one table, in each of the catalog's own tables.
#[derive(Clone, Debug, Default)]
pub struct CatalogRids {
    pub table: Vec<Rid>,
    pub columns: Vec<Rid>,
    pub fields: Vec<Rid>,
    pub names: Vec<Rid>,
    /// By the index's id.
    pub indexes: RedBlackTreeMapSync<i64, Rid>,
}

impl Definition {
    pub fn new(id: i64, name: &str, schema: Schema) -> Definition {
        Definition {
            id,
            name: name.to_owned(),
            file: format!("table-{id}"),
            layout: Arc::new(Layout::plain(schema.columns().len())),
            schema,
            indexes: RedBlackTreeMapSync::default(),
            stored_at: CatalogRids::default(),
        }
    }

    #[inline]
    pub fn width(&self) -> usize {
        self.schema.columns().len()
    }

    #[inline]
    pub fn column(&self, position: usize) -> &Column {
        &self.schema.columns()[position]
    }

    #[inline]
    pub fn position(&self, name: &str) -> Result<usize> {
        self.schema.position(name).ok_or_else(|| Error::NoSuchColumn {
            table: self.name.clone(),
            name: name.to_owned(),
            nearest: nearest(name, self.schema.columns().iter().map(Column::name)),
        })
    }

    /// The positions of the columns of a key.
    pub fn key(&self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Vec<usize>> {
        let names = names.into_iter().take(MAX_KEY_COLUMNS + 1);
        let key = names.map(|name| self.position(name.as_ref())).collect::<Result<Vec<_>>>()?;
        self.check_key(&key).map(|()| key)
    }

    pub fn check_key(&self, key: &[usize]) -> Result<()> {
        if !(1..=MAX_KEY_COLUMNS).contains(&key.len()) {
            return Err(self.bad_key(key, "must have from 1 to 32 columns"));
        }
        if (1..key.len()).any(|at| key[..at].contains(&key[at])) {
            return Err(self.bad_key(key, "names a column twice"));
        }
        Ok(())
    }

    pub fn index(&self, key: &[usize]) -> Result<&Arc<IndexInfo>> {
        let missing = || Error::NoSuchIndex { table: self.name.clone(), column: self.names(key) };
        self.indexes.get(key).ok_or_else(missing)
    }

    /// Whether release 1 can read the table.
    pub fn is_plain(&self) -> bool {
        self.schema.columns().iter().all(Column::is_plain)
            && *self.layout == Layout::plain(self.width())
            && self.indexes.keys().all(|key| key.len() == 1)
    }

    /// The store's files that hold the table and its indexes.
    pub fn files(&self) -> impl Iterator<Item = String> {
        [self.file.clone()].into_iter().chain(self.indexes.values().map(|index| index.file()))
    }

    #[cold]
    pub fn bad_key(&self, key: &[usize], reason: &'static str) -> Error {
        Error::BadKey { table: self.name.clone(), columns: self.names(key), reason }
    }

    #[cold]
    pub fn wrong_type(&self, position: usize, value: Value<'_>) -> Error {
        let column = self.column(position);
        Error::WrongType {
            table: self.name.clone(),
            column: column.name().to_owned(),
            expected: column.column_type(),
            value: value.quoted(),
        }
    }

    #[cold]
    pub fn null_value(&self, position: usize) -> Error {
        Error::NullValue { table: self.name.clone(), column: self.names(&[position]) }
    }

    fn names(&self, positions: &[usize]) -> String {
        listed(positions.iter().map(|&position| self.column(position).name()))
    }
}
