//! The `pagewood` command, tested through its binary.

mod against_sqlite;
mod change;
mod damage;
mod import_layout;
mod import_tables;
mod import_values;
mod index_files;
mod process;
mod random;
mod readme;
mod round_trip;
mod sandbox;
mod scan;
mod tree;
mod upkeep;
mod usage;
