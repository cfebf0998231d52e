//! How the catalog is stored: as ordinary tables, each in a file of its name.
//!
//! ```text
//! pagewood_tables    id int, name text
//! pagewood_columns   table int, position int (from 0), name text, type int (its tag)
//! pagewood_indexes   table int, id int, columns text (positions in decimal, with commas between),
//!                    unique int (0 or 1), page_size int, node_keys int (or null)
//! pagewood_fields    table int, field int (from 0), position int (null if the column was dropped),
//!                    added bool, not_null bool, auto_increment bool,
//!                    default blob (a record of one field), spelling int
//! pagewood_maps      id int, name text
//! pagewood_names     table int, index int, name text
//! ```
//!
//! Only a table that release 1 could not read has rows in `pagewood_fields`. The last three files and
//! their feature bits exist only while they have rows, so any other database still opens in release 1.
//!
//! Table 7 is in the store's file `table-7`, index 8 in `index-8`, and map 9 in `map-9`. The file of
//! `pagewood_tables` has two numbers: word 8 is the last id that was used, and word 9 holds feature
//! bits, of which a reader must know every one. Each change to the catalog uses an id, so word 8 is its
//! version too. A store without files is an empty database; the first table or map brings the catalog.

use std::sync::{Arc, LazyLock};

use super::definition::Definition;
use super::schema::fold;
use crate::ColumnType::{self, Blob, Bool, Int, Text};
use crate::Schema;

pub const LAST_ID_WORD: usize = 8;
pub const FEATURES_WORD: usize = 9;

/// The feature bit that says that `pagewood_maps` exists.
pub const HAS_MAPS: u64 = 1 << 0;
/// The feature bit that says that `pagewood_fields` exists.
pub const HAS_FIELDS: u64 = 1 << 1;
/// The feature bit that says that `pagewood_names` exists.
pub const HAS_NAMES: u64 = 1 << 2;
pub const KNOWN_FEATURES: u64 = HAS_MAPS | HAS_FIELDS | HAS_NAMES;

type System = LazyLock<Arc<Definition>>;

pub static TABLES: System =
    LazyLock::new(|| define("pagewood_tables", &[("id", Int), ("name", Text)]));

pub static COLUMNS: System = LazyLock::new(|| {
    define("pagewood_columns", &[("table", Int), ("position", Int), ("name", Text), ("type", Int)])
});

pub static INDEXES: System = LazyLock::new(|| {
    let names = ["table", "id", "columns", "unique", "page_size", "node_keys"];
    define(
        "pagewood_indexes",
        &names.map(|name| (name, if name == "columns" { Text } else { Int })),
    )
});

pub static FIELDS: System = LazyLock::new(|| {
    let place = [("table", Int), ("field", Int), ("position", Int), ("added", Bool)];
    let rules =
        [("not_null", Bool), ("auto_increment", Bool), ("default", Blob), ("spelling", Int)];
    define("pagewood_fields", &[place, rules].concat())
});

pub static MAPS: System = LazyLock::new(|| define("pagewood_maps", &[("id", Int), ("name", Text)]));

pub static NAMES: System =
    LazyLock::new(|| define("pagewood_names", &[("table", Int), ("index", Int), ("name", Text)]));

/// The catalog's own tables. The first column of each is the id of a table or a map.
pub fn all() -> impl Iterator<Item = &'static Arc<Definition>> {
    [&*TABLES, &*COLUMNS, &*INDEXES, &*FIELDS, &*MAPS, &*NAMES].into_iter()
}

pub fn find(name: &str) -> Option<&'static Arc<Definition>> {
    let name = fold(name);
    all().find(|table| table.name == name)
}

/// Whether no table may have this name. Release 1 allowed the names of the catalog's later tables, so
/// they stay free, and a user's table hides the catalog's.
pub fn is_reserved(name: &str) -> bool {
    [&TABLES.name, &COLUMNS.name, &INDEXES.name].contains(&&fold(name))
}

fn define(name: &str, columns: &[(&str, ColumnType)]) -> Arc<Definition> {
    let schema = Schema::new(columns.iter().copied()).expect("the names differ");
    Arc::new(Definition { file: name.to_owned(), ..Definition::new(0, name, schema) })
}
