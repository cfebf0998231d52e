//! A page: its size and its checksum.
//!
//! ```text
//! | body: the caller's bytes | XXH3-64 of the body, if the file has checksums |
//! ```
//!
//! The checksum is seeded with the file's id plus the page's number, so a page in the wrong place
//! fails it too.

use byteorder::{ByteOrder, LE};
use twox_hash::XxHash3_64;

use crate::{Error, MAX_PAGE_SIZE, MIN_PAGE_SIZE, PageNo, Result};

const TRAILER_LEN: usize = 8;

/// All that is needed to seal and check the pages of one file, wherever they lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PageFormat {
    /// The file's random id, which seeds its checksums.
    pub file_id: u64,
    /// The bytes that a page takes on disk.
    pub page_size: usize,
    /// Whether each page ends with a checksum.
    pub checksums: bool,
}

impl PageFormat {
    /// Fails with [`Error::BadPageSize`] unless pages can have this size.
    pub fn new(file_id: u64, page_size: usize, checksums: bool) -> Result<PageFormat> {
        if !page_size.is_power_of_two() || !(MIN_PAGE_SIZE..=MAX_PAGE_SIZE).contains(&page_size) {
            return Err(Error::BadPageSize { size: page_size });
        }
        Ok(PageFormat { file_id, page_size, checksums })
    }

    /// The bytes of a page that come before its checksum.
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

    /// Whether a whole page has the checksum that [`seal`](Self::seal) would give it.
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
