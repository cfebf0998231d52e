//! What the catalog says of one map. Its types are in its own file.

use std::sync::Arc;

use rbf::Rid;

#[derive(Clone, Debug)]
pub struct MapDefinition {
    pub name: Arc<str>,
    pub file: String,
    /// Its row of `pagewood_maps`.
    pub stored_at: Rid,
}

impl MapDefinition {
    pub fn new(id: i64, name: &str, stored_at: Rid) -> MapDefinition {
        MapDefinition { name: name.into(), file: format!("map-{id}"), stored_at }
    }
}
