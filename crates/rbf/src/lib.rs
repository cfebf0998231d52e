//! The record files of pagewood: strings of bytes under addresses that do not change.
//!
//! A [`RecordFile`] keeps records in [`SlottedPage`]s, on any file that `bufmgr` offers: an unlogged
//! one, or one of a transaction or a snapshot. A [`FileScan`] walks it. To both a record is just bytes;
//! [`RowBuilder`] and [`Row`] give those bytes typed fields, which a [`Condition`] tests.
//!
//! Read `rid.rs`, `slotted.rs`, `meta.rs`, `file.rs`, `read.rs`, `write.rs`, `put.rs`,
//! `directory.rs`, `overflow.rs` and `verify.rs` for the files, then `row.rs`,
//! `condition.rs` and `scan/`.

#![forbid(unsafe_code)]

mod condition;
mod directory;
mod error;
mod file;
mod limits;
mod meta;
mod overflow;
mod put;
mod read;
mod rid;
mod row;
mod scan;
mod slotted;
mod verify;
mod write;

pub use bufmgr::PageNo;
pub use condition::{Comparison, Condition};
pub use error::{Error, Malformed, Result};
pub use file::RecordFile;
pub use limits::MAX_RECORD_LEN;
pub use rid::{Rid, SlotNo};
pub use row::{Field, FieldType, MAX_FIELDS, Row, RowBuilder};
pub use scan::FileScan;
pub use slotted::SlottedPage;

#[doc(hidden)]
pub mod internal {
    //! What pagewood's own crates share. It is outside the promise of compatibility: any release may
    //! change it.

    pub use crate::directory::directory_pages;
    pub use crate::read::prefetch_record;
    pub use crate::row::{RowWriter, Rows};
    pub use crate::scan::fetch::Fetch;
}
