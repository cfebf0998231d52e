//! The tables of pagewood: typed rows in record files, with indexes that are kept in step.
//!
//! A [`Database`] is a folder. Its [`Table`]s and [`Map`]s are read from a [`Snapshot`] and changed
//! in a [`Transaction`]; a [`Query`] selects rows from either.
//!
//! Read `value/`, `catalog/` and `record.rs` for what is stored; `database.rs`, `transaction.rs`,
//! `table.rs`, `map.rs` and `row.rs` for the handles; then `index/`, `query/`, `write/`, `inspect.rs`
//! and `check.rs`.

#![forbid(unsafe_code)]

mod catalog;
mod check;
mod database;
mod error;
mod index;
mod inspect;
#[doc(hidden)]
pub mod internal;
mod limits;
mod map;
mod options;
mod query;
mod record;
mod row;
mod snapshot;
mod source;
#[cfg(feature = "serde")]
mod structs;
mod table;
mod transaction;
mod value;
mod write;

pub use bufmgr::{Durability, PageNo};
pub use catalog::column::Column;
pub use catalog::index::{IndexInfo, IndexSpec};
pub use catalog::schema::Schema;
pub use database::Database;
pub use error::{Error, Result};
pub use index::lookup::Lookup;
pub use inspect::{IndexStats, TableStats};
#[cfg(feature = "serde")]
#[doc(no_inline)]
pub use ix::Serde;
#[doc(no_inline)]
pub use ix::{Map, MapEntry, MapKey, MapRange, MapValue};
pub use limits::{MAX_COLUMNS, MAX_KEY_COLUMNS, MAX_ROW_LEN};
pub use options::DatabaseOptions;
pub use query::condition::Condition;
pub use query::plan::Plan;
pub use query::range::Range;
pub use query::scan::Scan;
pub use query::{Direction, Query};
pub use rbf::{Comparison, Rid, SlotNo};
pub use row::Row;
pub use snapshot::Snapshot;
pub use source::Source;
pub use table::Table;
pub use transaction::Transaction;
pub use value::{ColumnType, Date, FromValue, IsoSpelling, OwnedValue, Timestamp, Value};
pub use write::{Loader, Upserted};

// The layers whose types are in this one's signatures and errors.
#[doc(no_inline)]
pub use {bufmgr, ix, pf, rbf};
