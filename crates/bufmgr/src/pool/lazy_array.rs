//! A shared array that takes memory only where it is used.

use std::sync::OnceLock;

const CHUNK_LEN: usize = 256;

/// Elements are made on first use and never move, so a large pool costs nothing to open.
pub(crate) struct LazyArray<T>(Box<[OnceLock<Box<[T; CHUNK_LEN]>>]>);

impl<T: Default> LazyArray<T> {
    pub fn new(len: usize) -> Self {
        LazyArray((0..len.div_ceil(CHUNK_LEN)).map(|_| OnceLock::new()).collect())
    }

    /// The element at `index`, unless it has never been made.
    #[inline]
    pub fn get(&self, index: usize) -> Option<&T> {
        Some(&self.0.get(index / CHUNK_LEN)?.get()?[index % CHUNK_LEN])
    }

    pub fn get_or_make(&self, index: usize) -> &T {
        let make = || Box::new(std::array::from_fn(|_| T::default()));
        &self.0[index / CHUNK_LEN].get_or_init(make)[index % CHUNK_LEN]
    }
}
