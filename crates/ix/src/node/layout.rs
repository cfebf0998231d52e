//! How a node arranges its entries.
//!
//! The algorithms of `tree/` are written once against [`Layout`]. There are three layouts:
//!
//! | Layout      | Keys             | Payloads                      | In           |
//! | ----------- | ---------------- | ----------------------------- | ------------ |
//! | `Numbers`   | of 4 or 8 bytes  | eight bytes, which break ties | `numbers.rs` |
//! | `Bytes`     | of any length    | eight bytes, which break ties | `bytes.rs`   |
//! | `Pairs`     | of any length    | of any length                 | `bytes.rs`   |
//!
//! A tree whose layout is known when compiling has it inlined. Any other holds a `dyn Layout`.

use std::ops::Range;
use std::panic::RefUnwindSafe;

use bufmgr::PageNo;
use byteorder::{ByteOrder, LE};

use super::rule::Rule;
use super::unpacked::Unpacked;
use super::{Entry, Node, Position};

/// Its functions check every offset that they take from a page, and name the broken [`Rule`] instead
/// of panicking.
pub trait Layout: Sync + RefUnwindSafe + 'static {
    fn sizes(&self, body_len: usize) -> Sizes;
    /// The bytes of the node's whole keys and payloads, added up.
    fn content_len(&self, node: Node<'_>) -> usize;

    #[inline]
    fn position<'a>(&self, entry: Entry<'a>) -> Position<'a> {
        Position { key: entry.key, tiebreak: LE::read_u64(entry.payload) }
    }

    fn search(&self, node: Node<'_>, sought: Position<'_>, intent: Intent) -> Result<Found, Rule>;
    /// One of the node's entries. Its key is put together in `buffer`.
    fn entry<'a>(
        &self,
        node: Node<'a>,
        at: usize,
        buffer: &'a mut KeyBuffer,
    ) -> Result<Entry<'a>, Rule>;
    /// Puts the key of a scan's `next` entry together early, if that takes several writes: reading bytes
    /// that were only just written in pieces stalls a processor. Returns the buffer for the entry before.
    #[inline(always)]
    fn prepare_key<'b>(
        &self,
        _node: Node<'_>,
        _next: usize,
        buffers: &'b mut [KeyBuffer; 2],
    ) -> &'b mut KeyBuffer {
        &mut buffers[0]
    }
    /// The child on the right of a branch's entry.
    fn child(&self, node: Node<'_>, at: usize) -> Result<PageNo, Rule>;

    /// Whether [`insert`](Self::insert) can add this entry without packing the node anew.
    fn has_room(&self, node: Node<'_>, entry: Entry<'_>) -> bool;
    /// The bytes that new entries could take without packing the node anew.
    fn free_len(&self, node: Node<'_>) -> usize;
    /// Adds an entry to a node that has room for it and `len` others. The caller counts it.
    fn insert(&self, body: &mut [u8], level: u8, len: usize, at: usize, entry: Entry<'_>);
    /// Removes one of `len` entries, which has been found or read. The caller counts it.
    fn remove(&self, body: &mut [u8], level: u8, len: usize, at: usize);
    /// Fills a page of zeros with entries that fit it, and whose keys share `prefix`.
    fn pack(&self, body: &mut [u8], node: &Unpacked, prefix: &[u8]) -> Result<(), Rule>;

    /// Checks that the page has a place for each entry.
    fn check_count(&self, node: Node<'_>) -> Result<(), Rule>;
    /// Checks the rules that reading every entry does not.
    fn verify(&self, node: Node<'_>) -> Result<(), Rule>;

    /// About how many bytes at the start of a leaf every search reads, and so are worth prefetching.
    fn searched_len(&self, body_len: usize) -> usize;
    /// Starts to fetch these entries into the processor's cache.
    fn prefetch(&self, node: Node<'_>, part: Range<usize>);
}

/// What entries take in the pages of one layout.
#[derive(Clone, Copy)]
pub struct Sizes {
    /// The bytes of a page that entries may take.
    pub room: usize,
    /// The bytes that an entry needs beside its key, payload and child.
    pub overhead: usize,
    /// How many bytes of a key lie in that overhead.
    pub head_len: usize,
    /// The length of all keys, if they have one. Then none is cut, and no prefix is shared.
    pub key_len: Option<usize>,
    /// The length of all payloads, if they have one. Otherwise separators have none.
    pub payload_len: Option<usize>,
}

/// Where a position belongs in a node.
#[derive(Clone, Debug)]
pub struct Found {
    /// How many entries are less.
    pub at: usize,
    /// Where in the page the entry at that place has its payload, if it has the key.
    pub payload: Option<Range<usize>>,
    /// Whether that entry has the very position.
    pub is_exact: bool,
}

impl Found {
    /// The place of a key that the node does not have.
    #[inline]
    pub fn missing(at: usize) -> Found {
        Found { at, payload: None, is_exact: false }
    }

    /// How many entries are less or equal. In a branch, that is the child to descend to.
    #[inline]
    pub fn after(&self) -> usize {
        self.at + usize::from(self.is_exact)
    }
}

/// What will follow a search, so that the cache lines for both can be fetched together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Intent {
    Read,
    Change,
}

/// Room for one key. No layout stores a key in one piece, so none can lend it from the page.
pub struct KeyBuffer {
    /// Most keys fit here, and need no allocation.
    pub(super) short: [u8; KeyBuffer::SHORT_LEN],
    pub(super) long: Vec<u8>,
    /// The entry whose key has been prepared in `short`. Whoever moves to another node must clear it.
    pub prepared: Option<usize>,
}

impl KeyBuffer {
    pub(super) const SHORT_LEN: usize = 72;

    #[inline]
    pub fn new() -> KeyBuffer {
        KeyBuffer { short: [0; KeyBuffer::SHORT_LEN], long: Vec::new(), prepared: None }
    }
}
