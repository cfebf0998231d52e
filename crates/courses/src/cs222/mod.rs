//! UC Irvine's CS222 (fall 2018 and 2019): paged files, record files, tables, indexes and, in [`qe`],
//! the query engine.
//!
//! The calls have the course's names, but take [`Value`](crate::Value)s where it takes bytes.
//! [`decode_record`] and [`encode_record`] convert between the two.
//!
//! Read `paged_files.rs`, `record.rs`, `schema.rs`, `record_files.rs`, `indexes.rs`, `catalog.rs`,
//! `table.rs`, `relations.rs`, then `qe/`.

pub mod qe;

mod catalog;
mod indexes;
mod paged_files;
pub(crate) mod record;
mod record_files;
mod relations;
mod schema;
mod table;

pub(crate) use indexes::Counting;
pub use indexes::{IndexHandle, IndexManager};
pub use paged_files::{FileHandle, PAGE_SIZE, PagedFileManager};
pub use record::{AttrType, Attribute, decode_record, encode_record, print_record};
pub use record_files::RecordBasedFileManager;
pub use relations::RelationManager;
pub use schema::Query;
