//! A page: its number, its size and its checksum.
//!
//! ```text
//! | body: the caller's bytes | XXH3-64 of the body, if the file has checksums |
//! ```
//!
//! The checksum is seeded with the file's id plus the page's number, so a page in the wrong place
//! fails it too.

use std::fmt;

use byteorder::{ByteOrder, LE};
use twox_hash::XxHash3_64;

use crate::{Error, Result};

/// The smallest page size in bytes.
pub const MIN_PAGE_SIZE: usize = 512;
/// The largest page size in bytes.
pub const MAX_PAGE_SIZE: usize = 32 * 1024;
/// The page size in bytes of a file that was given none.
pub const DEFAULT_PAGE_SIZE: usize = 4096;

const TRAILER_LEN: usize = 8;

/// The number of a page in its file, from 0. The hidden header has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PageNo(pub u32);

impl fmt::Display for PageNo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// All that is needed to seal and check the pages of one file, wherever they lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub struct PageFormat {
    pub file_id: u64,
    pub page_size: usize,
    pub checksums: bool,
}

impl PageFormat {
    pub fn new(file_id: u64, page_size: usize, checksums: bool) -> Result<PageFormat> {
        if !page_size.is_power_of_two() || !(MIN_PAGE_SIZE..=MAX_PAGE_SIZE).contains(&page_size) {
            return Err(Error::BadPageSize { size: page_size });
        }
        Ok(PageFormat { file_id, page_size, checksums })
    }

    #[inline]
    pub fn body_len(&self) -> usize {
        self.page_size - if self.checksums { TRAILER_LEN } else { 0 }
    }

    /// Writes the trailer of a whole page.
    pub fn seal(&self, page: PageNo, image: &mut [u8]) {
        if self.checksums {
            let checksum = self.checksum(page, image);
            LE::write_u64(&mut image[self.body_len()..], checksum);
        }
    }

    pub fn is_intact(&self, page: PageNo, image: &[u8]) -> bool {
        !self.checksums || self.checksum(page, image) == Self::trailer(image)
    }

    /// The checksum that a sealed page carries.
    pub fn trailer(image: &[u8]) -> u64 {
        LE::read_u64(&image[image.len() - TRAILER_LEN..])
    }

    fn checksum(&self, page: PageNo, image: &[u8]) -> u64 {
        let seed = self.file_id.wrapping_add(page.0.into());
        XxHash3_64::oneshot_with_seed(seed, &image[..self.body_len()])
    }
}
