//! A paged file as it lies on disk, read without any layer's help.
//!
//! A layer could report anything about itself, so the cases judge it by its bytes. `docs/format.md`
//! defines them.

use std::fs;
use std::path::Path;

use crate::Outcome;

const PAGE_SIZE: usize = 16;
const FEATURES: usize = 12;
const COUNTERS: usize = 40;
const META: usize = 64;
const CHECKSUM_LEN: usize = 8;

/// Every byte of a paged file.
#[derive(Debug)]
pub struct FileImage(Vec<u8>);

impl FileImage {
    /// Reads a file, and asserts that it is a header and whole pages.
    pub fn read(path: impl AsRef<Path>) -> Outcome<FileImage> {
        let image = FileImage(fs::read(path)?);
        assert!(image.0.starts_with(b"pagewood"), "the file does not start with a header");
        assert!(image.0.len().is_multiple_of(image.page_size()), "the file ends inside a page");
        Ok(image)
    }

    /// The bytes that a page takes.
    pub fn page_size(&self) -> usize {
        number(&self.0, PAGE_SIZE, 4)
    }

    /// The number of pages after the header.
    pub fn page_count(&self) -> usize {
        self.0.len() / self.page_size() - 1
    }

    /// The header's counts of reads, writes and appends.
    pub fn counters(&self) -> [usize; 3] {
        [0, 8, 16].map(|at| number(&self.0, COUNTERS + at, 8))
    }

    /// One of the numbers that the header keeps for the layers above.
    pub fn meta(&self, word: usize) -> usize {
        number(&self.0, META + 8 * word, 8)
    }

    /// A page without its checksum.
    #[track_caller]
    pub fn body(&self, page: usize) -> &[u8] {
        assert!(page < self.page_count(), "the file has no page {page}");
        let len = self.page_size() - CHECKSUM_LEN * usize::from(self.0[FEATURES] & 1);
        &self.0[(page + 1) * self.page_size()..][..len]
    }
}

/// The little-endian number of `len` bytes at an offset.
#[track_caller]
pub fn number(bytes: &[u8], at: usize, len: usize) -> usize {
    bytes[at..at + len].iter().rfold(0, |number, &byte| number << 8 | usize::from(byte))
}
