//! Stanford's RedBase: the record management (RM) and indexing (IX) components.
//!
//! Read `attribute.rs`, `records.rs`, `indexes.rs`, then `codes.rs`.

mod attribute;
mod codes;
mod indexes;
mod records;

pub use attribute::AttrType;
pub use codes::{Component, IX_EOF, RM_EOF, message};
pub use indexes::{IndexHandle, IndexManager};
pub use records::{FileHandle, MAX_RECORD_SIZE, RecordManager};
