//! Stanford's RedBase: the paged file (PF), record management (RM) and indexing (IX) components.
//!
//! Read `statistics.rs`, `buffer.rs`, `pf_file.rs` and `pf_manager.rs` for PF; `attribute.rs`,
//! `records.rs` and `indexes.rs` for the others, which do not use it; then `codes.rs`.

mod attribute;
mod buffer;
mod codes;
mod indexes;
mod pf_file;
mod pf_manager;
mod records;
mod statistics;

pub use attribute::AttrType;
pub use buffer::{BLOCK_SIZE, Frame};
pub use codes::{Component, IX_EOF, PF_EOF, RM_EOF, message};
pub use indexes::{IndexHandle, IndexManager};
pub use pf_file::{PAGE_SIZE, PageHandle, PagedFileHandle};
pub use pf_manager::{BUFFER_SIZE, PagedFileManager};
pub use records::{FileHandle, MAX_RECORD_SIZE, RecordManager};
pub use statistics::Statistic;
