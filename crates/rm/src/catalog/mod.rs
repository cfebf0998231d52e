//! What tables and indexes there are.
//!
//! Read `column.rs`, `schema.rs`, `index.rs` and `definition.rs` for one table, and `system.rs` for how
//! all are stored. `load.rs` reads that, and `store.rs` changes it.

pub mod column;
pub mod definition;
pub mod index;
pub mod load;
pub mod schema;
pub mod store;
pub mod system;

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::{Error, Result};
use definition::Definition;
use schema::{fold, nearest};

/// The catalog in memory.
#[derive(Clone, Debug, Default)]
pub struct Catalog {
    /// The last id that it has stored.
    pub version: i64,
    /// By their folded names.
    pub tables: BTreeMap<String, Arc<Definition>>,
}

impl Catalog {
    pub fn find(&self, name: &str) -> Option<&Arc<Definition>> {
        self.tables.get(name).or_else(|| self.tables.get(&fold(name)))
    }

    pub fn table(&self, name: &str) -> Result<Arc<Definition>> {
        self.find(name).cloned().ok_or_else(|| Error::NoSuchTable {
            name: name.to_owned(),
            nearest: nearest(name, self.tables.values().map(|table| &*table.name)),
        })
    }

    pub fn names(&self) -> Vec<String> {
        self.tables.values().map(|table| table.name.clone()).collect()
    }
}
