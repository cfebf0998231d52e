//! Paged files: the lowest layer of pagewood.
//!
//! A [`PagedFile`] is an array of equal pages behind a hidden header. Every byte that pagewood reads
//! or writes goes through the [`Disk`] trait, so tests can put a faulty disk beneath it.
//!
//! Read `disk.rs`, `header.rs`, `page.rs`, then `file.rs`.

#![forbid(unsafe_code)]

mod disk;
mod error;
mod file;
mod handle;
mod header;
mod limits;
mod options;
#[cfg_attr(target_family = "wasm", path = "no_disk.rs")]
mod os_disk;
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
mod os_locks;
mod page;
mod trace;

pub use disk::{Access, Disk, DiskFile, FolderLock, RangeLocks};
pub use error::{Damage, Error, Result};
pub use file::PagedFile;
use handle::Handle;
pub use header::{Counters, META_WORDS};
pub use limits::{DEFAULT_PAGE_SIZE, FORMAT_VERSION, MAX_PAGE_SIZE, MIN_PAGE_SIZE, PageNo};
pub use options::FileOptions;
pub use os_disk::OsDisk;

#[doc(hidden)]
pub mod internal {
    //! What pagewood's own crates share. It is outside the promise of compatibility: any release may
    //! change it.

    pub use crate::file::{RawPages, initialise};
    pub use crate::handle::Handle;
    pub use crate::header::{FileState, MAGIC, SECTOR, check_format, random_id};
    pub use crate::page::PageFormat;
    pub use crate::trace::{Observer, observe, report};
}
