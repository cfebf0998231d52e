//! Indexes that are named by table and attribute, and checked against a CS222 catalog.
//!
//! Keys are unique, and ints or reals. A tree has the textbook's order d: its nodes hold d to 2d keys.
//! Every call fails with a numbered [`ReturnCode`], and any may give [`ReturnCode::FileOpError`].
//!
//! Read `codes.rs`, `manager.rs`, `handle.rs`, then `scan.rs`.

mod codes;
mod handle;
mod manager;
mod scan;

pub use codes::{Error, Result, ReturnCode};
pub use handle::IndexHandle;
pub use manager::{DEFAULT_ORDER, IndexManager};
pub use scan::IndexScan;
