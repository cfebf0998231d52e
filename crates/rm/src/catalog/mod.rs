//! What tables, indexes and maps there are.
//!
//! Read `column.rs`, `schema.rs`, `index.rs` and `definition.rs` for one table, and `system.rs` for how
//! all are stored. `load.rs` reads that, and `store.rs` changes it.

pub mod column;
pub mod definition;
pub mod index;
pub mod load;
pub mod map;
pub mod schema;
pub mod store;
pub mod system;

use std::sync::Arc;

use rpds::RedBlackTreeMapSync;

use crate::{Error, Result};
use definition::Definition;
use map::MapDefinition;
use schema::{fold, nearest};

/// The catalog in memory. A clone shares its trees, so snapshots share all that has not changed.
#[derive(Clone, Debug, Default)]
pub struct Catalog {
    /// The last id that it has stored.
    pub version: i64,
    /// By their folded names.
    pub tables: RedBlackTreeMapSync<String, Arc<Definition>>,
    /// By their folded names, which no table has.
    pub maps: RedBlackTreeMapSync<String, Arc<MapDefinition>>,
}

impl Catalog {
    pub fn find(&self, name: &str) -> Option<&Arc<Definition>> {
        self.tables.get(name).or_else(|| self.tables.get(&fold(name)))
    }

    pub fn table(&self, name: &str) -> Result<Arc<Definition>> {
        self.find(name).cloned().ok_or_else(|| match self.find_map(name) {
            Some(map) => Error::IsAMap { name: map.name.to_string() },
            None => Error::NoSuchTable {
                name: name.to_owned(),
                nearest: nearest(name, self.tables.values().map(|table| &*table.name)),
            },
        })
    }

    pub fn names(&self) -> Vec<String> {
        self.tables.values().map(|table| table.name.clone()).collect()
    }

    #[inline]
    pub fn find_map(&self, name: &str) -> Option<&Arc<MapDefinition>> {
        self.maps.get(name).or_else(|| self.maps.get(&fold(name)))
    }

    #[inline]
    pub fn map(&self, name: &str) -> Result<&Arc<MapDefinition>> {
        self.find_map(name).ok_or_else(|| match self.find(name) {
            Some(table) => Error::IsATable { name: table.name.clone() },
            None => Error::NoSuchMap {
                name: name.to_owned(),
                nearest: nearest(name, self.maps.values().map(|map| &*map.name)),
            },
        })
    }

    pub fn map_names(&self) -> Vec<String> {
        self.maps.values().map(|map| map.name.to_string()).collect()
    }
}
