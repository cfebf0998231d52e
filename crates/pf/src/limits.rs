//! The numbers that the format fixes.

use std::fmt;

/// The version of the file format that this release writes.
pub const FORMAT_VERSION: u32 = 1;
/// The smallest page size in bytes.
pub const MIN_PAGE_SIZE: usize = 512;
/// The largest page size in bytes.
pub const MAX_PAGE_SIZE: usize = 32 * 1024;
/// The page size in bytes of a file that was given none.
pub const DEFAULT_PAGE_SIZE: usize = 4096;

/// The number of a page in its file, from 0. The hidden header has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PageNo(pub u32);

impl fmt::Display for PageNo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
