//! What the graded cases share.
//!
//! Each layer's cases are in the folder of its name. A case is a test function whose name gives its
//! number and its points, such as `case_07_a_full_leaf_splits_3pts`; `test.sh` reads both from there.
//! See `docs/grading.md`.
//!
//! The cases believe nothing that a layer says of itself: `image.rs` reads its files, `disk.rs` counts
//! its I/O, and `receipt.rs` shows that it did not cut a case short.

#![forbid(unsafe_code)]

#[cfg(feature = "pf")]
mod disk;
mod image;
mod outcome;
#[cfg(feature = "bufmgr")]
mod pooled;
mod receipt;

use rstest::fixture;
use tempfile::TempDir;

#[cfg(feature = "pf")]
pub use disk::CountingDisk;
pub use image::{FileImage, number};
pub use outcome::{Failure, Outcome};
#[cfg(feature = "bufmgr")]
pub use pooled::{Sandbox, image_of, sandbox};

/// The size of a page in the courses, in bytes.
pub const PAGE_SIZE: usize = 4096;

/// An empty folder, which is removed when the case ends.
#[fixture]
pub fn folder() -> TempDir {
    TempDir::new().expect("a temporary folder can be made")
}

/// The items in an order that looks random, but is the same in every run.
pub fn shuffled<T>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    fastrand::Rng::with_seed(3).shuffle(&mut items);
    items
}

/// Bytes that depend on `seed` and have no pattern, so that a misplaced one shows.
pub fn noise(seed: usize, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(seed as u64).fill(&mut bytes);
    bytes
}
