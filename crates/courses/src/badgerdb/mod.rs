//! Wisconsin's BadgerDB: pages, files, the buffer pool, file scans and the B+ tree index.
//!
//! Pages and slots are numbered from 1. Where the course throws, these calls return an [`Exception`].
//!
//! Read `page.rs`, `shared_file.rs`, `file.rs`, `buffer.rs`, `file_scan.rs`, then `btree.rs`.

mod btree;
mod buffer;
mod exception;
mod file;
mod file_scan;
mod id;
mod page;
mod shared_file;

pub use btree::{BTreeIndex, Datatype, Operator, STRING_SIZE};
pub use buffer::{BufMgr, BufStats, Frame};
pub use exception::{Exception, Result};
pub use file::{BlobFile, File, PageFile};
pub use file_scan::FileScan;
pub use id::{PageId, RecordId};
pub use page::{PAGE_SIZE, Page};
