//! The tables of pagewood: typed rows in record files, with indexes that are kept in step.
//!
//! A [`Database`] is a folder. Its [`Table`]s are read from a [`Snapshot`] and changed in a
//! [`Transaction`]; a [`Query`] selects rows from either.
//!
//! Read `value/`, `row.rs` and `catalog/` for what is stored; `database.rs`, `transaction.rs` and
//! `table.rs` for the handles; then `index/`, `query/`, `write/` and `check.rs`.

#![forbid(unsafe_code)]

mod catalog;
mod check;
mod database;
mod error;
mod index;
mod options;
mod query;
mod row;
mod snapshot;
mod source;
mod table;
mod transaction;
mod value;
mod write;

pub use bufmgr::{Durability, PageNo};
pub use catalog::schema::{Column, MAX_COLUMNS, Schema};
pub use database::Database;
pub use error::{Error, Result};
pub use index::{IndexInfo, IndexSpec};
pub use options::DatabaseOptions;
pub use query::plan::Plan;
pub use query::range::Range;
pub use query::scan::Scan;
pub use query::{Condition, Query};
pub use rbf::{Comparison, Rid, SlotNo};
pub use row::{MAX_ROW_LEN, Row};
pub use snapshot::Snapshot;
pub use source::Source;
pub use table::{IndexStats, Table, TableStats};
pub use transaction::Transaction;
pub use value::{ColumnType, Date, Value};
pub use write::Loader;

// The layers whose types are in this one's signatures and errors.
#[doc(no_inline)]
pub use {bufmgr, ix, pf, rbf};
