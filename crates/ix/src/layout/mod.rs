//! How a node arranges its entries.
//!
//! The algorithms are written once against [`Layout`]. Its functions check every offset that they
//! take from a page, and name the broken [`Rule`] instead of panicking.

mod arrays;
mod bytes;
mod numbers;

pub use bytes::Bytes;
pub use numbers::Numbers;

use std::ops::Range;

use bufmgr::PageNo;
use rbf::Rid;

use crate::error::Rule;
use crate::node::{Entry, Node};

/// Where a (key, RID) belongs in a node.
#[derive(Clone, Copy, Debug)]
pub struct Found {
    /// How many entries are less.
    pub at: usize,
    /// The RID of the entry at that place, if it has the key.
    pub rid: Option<Rid>,
}

impl Found {
    /// How many entries are less or equal.
    #[inline]
    pub fn after(self, rid: Rid) -> usize {
        self.at + usize::from(self.rid == Some(rid))
    }
}

/// What will follow a search, so that the cache lines for both can be fetched together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Intent {
    Read,
    Change,
}

/// How many entries are copied out of a node at a time.
pub(crate) const CHUNK_LEN: usize = 32;

/// Entries copied out of a node. Layouts do not store keys in one piece, so they cannot lend them.
pub trait Chunk: Send + Sync {
    fn empty() -> Self;
    /// The key and RID of the entry that has this place in the node.
    fn entry(&mut self, at: usize) -> (&[u8], Rid);
}

/// One key, without allocation if the layout allows.
pub trait KeyBuffer: Send + Sync {
    fn empty() -> Self;
    fn set(&mut self, key: &[u8]);
    fn get(&self) -> &[u8];
}

pub trait Layout: 'static {
    type Chunk: Chunk;
    type Buffer: KeyBuffer;
    /// The bytes that an entry needs beside its key, RID and child.
    const SLOT_LEN: usize;
    /// The length of all keys, if they have one. Then none is cut, and no prefix is shared.
    const KEY_LEN: Option<usize>;

    /// The bytes of a page that entries may take.
    fn room(body_len: usize) -> usize;
    /// The bytes that a key takes beside its slot, in a node whose keys share `prefix_len`.
    fn stored_len(key_len: usize, prefix_len: usize) -> usize;
    /// The whole lengths of the node's keys, added up.
    fn key_bytes(node: Node<'_>) -> usize;

    /// About how many bytes at the start of a node every search reads.
    fn searched_len(body_len: usize) -> usize;
    fn search(node: Node<'_>, key: &[u8], rid: Rid, intent: Intent) -> Result<Found, Rule>;
    /// Starts to fetch these entries into the processor's cache.
    fn prefetch(node: Node<'_>, part: Range<usize>);
    /// Copies entries whose places differ only in their remainders by [`CHUNK_LEN`].
    fn read(node: Node<'_>, part: Range<usize>, chunk: &mut Self::Chunk) -> Result<(), Rule>;
    /// The child on the right of a branch's entry.
    fn child(node: Node<'_>, at: usize) -> Result<PageNo, Rule>;

    /// Whether [`insert`](Self::insert) can add this key without packing the node anew.
    fn has_room(node: Node<'_>, key: &[u8]) -> bool;
    /// Adds an entry to a node that has room for it and `len` others. The caller counts it.
    fn insert(body: &mut [u8], level: u8, len: usize, at: usize, entry: Entry<'_>);
    /// Removes one of `len` entries from a leaf that has been searched. The caller counts it.
    fn remove(body: &mut [u8], len: usize, at: usize);
    /// Fills a page of zeros with entries that fit it.
    fn pack<'k>(
        body: &mut [u8],
        level: u8,
        prefix: &[u8],
        entries: impl Iterator<Item = Entry<'k>>,
    ) -> Result<(), Rule>;

    /// Checks that the page has a place for each entry.
    fn check_count(node: Node<'_>) -> Result<(), Rule>;
    /// Checks the rules that reading every entry does not.
    fn verify(node: Node<'_>) -> Result<(), Rule>;
}
