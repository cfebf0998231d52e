//! A store: a folder of files that change together, atomically and durably.
//!
//! This joins the pool to the log. Read `handle.rs` and `options.rs`, then `snapshot.rs`,
//! `transaction.rs` and `transaction_file.rs`, which work on what is in `shared.rs`. `backing.rs` is where
//! the pool meets the log.
//!
//! Snapshots come from `versions.rs` in the writer's process, and from `follower.rs` in any other.

mod backing;
mod follower;
pub(crate) mod handle;
pub(crate) mod options;
mod shared;
pub(crate) mod snapshot;
pub(crate) mod transaction;
pub(crate) mod transaction_file;
mod versions;
