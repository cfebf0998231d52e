//! The buffer pool of pagewood, and the transactional store on top of it.
//!
//! A [`Pool`] caches pages under a memory budget, and evicts the least recently used. It serves two
//! kinds of file, which the layers above see alike, through [`ReadPages`] and [`WritePages`]:
//!
//! - An [`UnloggedFile`] is changed in place, as in the courses. A crash can damage it.
//! - The files of a [`Store`] are changed in a [`Transaction`] and read from a [`Snapshot`].
//!
//! Read `pages.rs` and `page.rs` for what callers see; `frame.rs`, `table.rs`, `replacer.rs` and `pool.rs`
//! for the pool; `backing.rs`, `view.rs`, `draft.rs` and `unlogged.rs` for a file in it; then `store.rs`,
//! `snapshot.rs`, `transaction.rs` and `backup.rs`. The other files only make these faster.

#![deny(unsafe_code)]

mod backing;
mod backup;
#[allow(unsafe_code, reason = "many buffers share a slab; see the module's header")]
mod buffer;
mod copies;
mod draft;
#[allow(unsafe_code, reason = "a pin is one atomic step; see the module's header")]
mod frame;
mod lazy_array;
mod page;
mod pages;
mod pool;
#[allow(unsafe_code, reason = "one instruction; docs/performance.md says what it gains")]
mod prefetch;
mod replacer;
mod snapshot;
mod store;
mod table;
mod transaction;
mod unlogged;
mod view;

pub use page::{OwnedPage, OwnedPageMut, Page, PageMut};
pub use pages::{ReadPages, WritePages};
pub use pf::{DEFAULT_PAGE_SIZE, Damage, Error, Handle, META_WORDS, PageNo, Result};
pub use pool::{Pool, PoolStats};
pub use prefetch::prefetch;
pub use snapshot::{Snapshot, SnapshotFile};
pub use store::{Store, StoreOptions};
pub use transaction::{Durability, Transaction, TransactionFile};
pub use unlogged::UnloggedFile;
