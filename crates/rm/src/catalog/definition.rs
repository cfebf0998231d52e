//! What the catalog says of one table.

use std::collections::BTreeMap;

use rbf::Rid;

use crate::catalog::schema::nearest;
use crate::{Column, Error, IndexInfo, Result, Schema};

/// The rows about one table, in each of the catalog's own tables.
pub type Rids = [Vec<Rid>; 3];

#[derive(Clone, Debug)]
pub struct Definition {
    pub id: i64,
    pub name: String,
    pub file: String,
    pub schema: Schema,
    /// By the position of their column.
    pub indexes: BTreeMap<usize, IndexInfo>,
    /// Where all this is stored, so that a change need not search the catalog.
    pub stored_at: Rids,
}

impl Definition {
    pub fn new(id: i64, name: &str, schema: Schema) -> Definition {
        Definition {
            id,
            name: name.to_owned(),
            file: format!("table-{id}"),
            schema,
            indexes: BTreeMap::new(),
            stored_at: Rids::default(),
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

    pub fn position(&self, name: &str) -> Result<usize> {
        self.schema.position(name).ok_or_else(|| Error::NoSuchColumn {
            table: self.name.clone(),
            name: name.to_owned(),
            nearest: nearest(name, self.schema.columns().iter().map(Column::name)),
        })
    }

    pub fn index(&self, column: &str) -> Result<&IndexInfo> {
        let position = self.position(column)?;
        self.indexes.get(&position).ok_or_else(|| Error::NoSuchIndex {
            table: self.name.clone(),
            column: self.column(position).name().to_owned(),
        })
    }

    /// The store's files that hold the table and its indexes.
    pub fn files(&self) -> impl Iterator<Item = String> {
        [self.file.clone()].into_iter().chain(self.indexes.values().map(IndexInfo::file))
    }
}
