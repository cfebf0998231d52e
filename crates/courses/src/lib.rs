//! The interfaces that database courses set their students, as thin adapters over pagewood.
//!
//! - [`cs222`]: UC Irvine's paged files, record files, tables, indexes and query engine.
//! - [`peterdb`]: what that course has done otherwise since 2020.
//! - [`redbase`]: Stanford's paged files, record files and indexes.
//! - [`badgerdb`]: Wisconsin's pages, files, buffer pool and index.
//! - [`checked`]: indexes that are named by table and attribute, and checked against a CS222 catalog.
//!
//! Their files have no log. A call that changes one has written its pages when it returns, so a
//! program may end between any two calls, but only closing or forcing a file waits for the disk.
//! A file may be open several times in one process; two processes must take turns.
//!
//! Besides the errors that it lists, any call that returns a `Result` may fail because a file
//! is missing, damaged or of another kind, or with an error of the operating system. [`ErrorKind`]
//! lists the causes.
//!
//! Read `value.rs`, `handle.rs`, `open_files.rs`, `scan.rs`, `tree.rs` and `free_pages.rs` for what
//! the courses share, then any one course.

#![forbid(unsafe_code)]
#![warn(clippy::missing_errors_doc)]

pub mod badgerdb;
pub mod checked;
pub mod cs222;
#[doc(hidden)]
pub mod internal;
pub mod peterdb;
pub mod redbase;

mod error;
mod free_pages;
mod handle;
mod kind;
mod open_files;
mod scan;
mod tree;
mod value;

pub use error::{Error, ErrorKind, Result};
pub use pf::{Counters, PageNo};
pub use rbf::{Rid, SlotNo};
pub use scan::Scan;
pub use tree::TreeInfo;
pub use value::{CompOp, Value};
