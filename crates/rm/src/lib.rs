//! The tables of pagewood: typed rows in record files, with indexes that are kept in step.
//!
//! A [`Database`] is a folder. Its [`Table`]s are read from a [`Snapshot`] and changed in a
//! [`Transaction`]; a [`Query`] selects rows from either.
//!
//! Read `value.rs`, `schema.rs`, `row.rs`, `definition.rs` and `catalog.rs` for what is stored;
//! `database.rs`, `transaction.rs` and `table.rs` for the handles; `key.rs`, `tree.rs` and `index.rs` for
//! indexes; `query.rs`, `filter.rs`, `plan.rs`, `walk.rs`, `matches.rs`, `sort.rs` and `scan.rs` for the
//! way of a query; then `write/` for changes, and `check.rs`.

#![forbid(unsafe_code)]

mod catalog;
mod check;
mod database;
mod date;
mod definition;
mod error;
mod filter;
mod index;
mod key;
mod matches;
mod options;
mod plan;
mod query;
mod range;
mod row;
mod scan;
mod schema;
mod snapshot;
mod sort;
mod source;
mod table;
mod transaction;
mod tree;
mod value;
mod walk;
mod write;

pub use bufmgr::{Durability, PageNo};
pub use database::Database;
pub use date::Date;
pub use error::{Error, Result};
pub use index::{IndexInfo, IndexSpec};
pub use options::DatabaseOptions;
pub use plan::Plan;
pub use query::{Condition, Query};
pub use range::Range;
pub use rbf::{Comparison, Rid, SlotNo};
pub use row::{MAX_ROW_LEN, Row};
pub use scan::Scan;
pub use schema::{Column, MAX_COLUMNS, Schema};
pub use snapshot::Snapshot;
pub use source::Source;
pub use table::{IndexStats, Table, TableStats};
pub use transaction::Transaction;
pub use value::{ColumnType, Value};
pub use write::Loader;

// The layers whose types are in this one's signatures and errors.
#[doc(no_inline)]
pub use {bufmgr, ix, pf, rbf};
