//! The buffer pool of pagewood, and the transactional store on top of it.
//!
//! A [`Pool`] caches pages under a memory budget, and evicts the least recently used. It serves two
//! kinds of file, which the layers above see alike, through [`ReadPages`] and [`WritePages`]:
//!
//! - An [`UnloggedFile`] is changed in place, as in the courses. A crash can damage it.
//! - The files of a [`Store`] are changed in a [`Transaction`] and read from a [`Snapshot`].
//!
//! Read `file/pages.rs` for what callers see. Then come the three folders, each of which uses only
//! those before it, and lists its own files in order: `pool/`, `file/` and `store/`.

#![deny(unsafe_code)]

mod file;
mod pool;
#[allow(unsafe_code, reason = "one instruction; docs/performance.md says what it gains")]
mod prefetch;
mod store;

pub use file::page::{OwnedPage, OwnedPageMut, Page, PageMut};
pub use file::pages::{ReadPages, WritePages};
pub use file::unlogged::UnloggedFile;
pub use pf::{DEFAULT_PAGE_SIZE, Damage, Error, META_WORDS, PageNo, Result};
pub use pool::Pool;
pub use pool::replacer::PoolStats;
pub use store::handle::Store;
pub use store::options::StoreOptions;
pub use store::snapshot::{Snapshot, SnapshotFile};
pub use store::transaction::{Durability, Transaction};
pub use store::transaction_file::TransactionFile;

#[doc(hidden)]
pub mod internal {
    //! What pagewood's own crates share. It is outside the promise of compatibility: any release may
    //! change it.

    pub use crate::file::course::CourseFile;
    pub use crate::file::pages::{page_hint, scratch, with_cached_page};
    pub use crate::pool::event::{Event, FrameInfo, frames};
    pub use crate::prefetch::{PageHint, prefetch};
    pub use crate::store::snapshot::memo;
    pub use crate::store::transaction::base;
    pub use pf::internal::report;
}
