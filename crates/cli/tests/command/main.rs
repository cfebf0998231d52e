//! The `pagewood` command, tested through its binary.

mod against_sqlite;
mod alter;
mod change;
mod damage;
mod import_hints;
mod import_json;
mod import_layout;
mod import_tables;
mod import_values;
mod index_files;
mod keys;
mod limits;
mod maps;
mod printed;
mod process;
mod random;
mod readme;
mod round_trip;
mod sandbox;
mod scan;
mod timestamps;
mod tree;
mod upkeep;
mod usage;
