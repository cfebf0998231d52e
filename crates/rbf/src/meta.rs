//! What a record file says about itself: its numbers, and the kind of each page.
//!
//! ```text
//! word 0      1, which marks a record file
//! word 1      the number of records
//! word 2      the tail: the data page that was appended last, or 0
//! word 3      the page at which the search for room starts
//! word 4      the free-space hint: the most room that such a search can find
//! words 5..8  0
//! ```
//!
//! Words 3 and 4 are hints, so any value is sound. The words from 8 on are the caller's.

use bufmgr::{PageNo, ReadPages};

pub const KIND: usize = 0;
pub const RECORDS: usize = 1;
pub const TAIL: usize = 2;
pub const SEARCH_FROM: usize = 3;
pub const FREE_SPACE_HINT: usize = 4;

pub const RECORD_FILE: u64 = 1;

/// The first byte of every page.
pub mod page_kind {
    /// Zero, so that a page of zeros is an empty data page.
    pub const DATA: u8 = 0;
    pub const DIRECTORY: u8 = 1;
    pub const OVERFLOW: u8 = 2;
}

/// The page that one of the file's numbers names.
#[inline]
pub fn page(file: &impl ReadPages, word: usize) -> PageNo {
    PageNo(u32::try_from(file.meta(word)).unwrap_or(u32::MAX))
}
