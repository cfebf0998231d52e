//! Sorting entries in memory, on all cores.
//!
//! Comparing whole keys would miss the cache at every step. So each item carries eight bytes of its
//! key as a number, its *head*. Items are sorted by that, and those that tie by their next eight bytes.
//! The rest of an entry lies in a heap, and never moves:
//!
//! ```text
//! | the payload's length: u32 | the key's tail, after its first eight bytes | payload |
//! ```

use bufmgr::internal::prefetch;
use byteorder::{ByteOrder, LE};

use crate::entry::Entry;
use crate::parallel::Threads;

const HEAD_LEN: usize = 8;
const LENGTH_LEN: usize = 4;
/// Keys that tie for this many bytes are compared whole, which bounds the recursion.
const MAX_DEPTH: usize = 64;
const READ_AHEAD: usize = 32;

#[derive(Clone, Copy)]
struct Item {
    head: u64,
    tiebreak: u64,
    /// Where the rest of the entry starts in the heap.
    rest: u32,
    key_len: u32,
}

impl Item {
    #[inline]
    fn tail<'a>(&self, heap: &'a [u8]) -> &'a [u8] {
        &heap[self.rest as usize + LENGTH_LEN..][..(self.key_len as usize).saturating_sub(HEAD_LEN)]
    }

    #[inline]
    fn payload<'a>(&self, heap: &'a [u8]) -> &'a [u8] {
        let rest = &heap[self.rest as usize..];
        &rest[LENGTH_LEN + self.tail(heap).len()..][..LE::read_u32(rest) as usize]
    }
}

pub struct Batch {
    items: Vec<Item>,
    /// It starts with a length of zero, which all entries without a tail or a payload share.
    heap: Vec<u8>,
}

impl Batch {
    pub fn new() -> Batch {
        Batch { items: Vec::new(), heap: vec![0; LENGTH_LEN] }
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        size_of_val(&self.items[..]) + self.heap.len()
    }

    #[inline]
    pub fn push(&mut self, Entry { key, tiebreak, payload }: Entry<'_>) {
        let (tail, mut rest) = (key.get(HEAD_LEN..).unwrap_or_default(), 0);
        if !tail.is_empty() || !payload.is_empty() {
            rest = self.heap.len() as u32;
            self.heap.extend((payload.len() as u32).to_le_bytes());
            self.heap.extend_from_slice(tail);
            self.heap.extend_from_slice(payload);
        }
        self.items.push(Item { head: head_of(key), tiebreak, rest, key_len: key.len() as u32 });
    }

    /// The entry at a place, if there is one. Its key is put together in `key`.
    #[inline]
    pub fn entry<'a>(&'a self, at: usize, key: &'a mut Vec<u8>) -> Option<Entry<'a>> {
        let item = self.items.get(at)?;
        // Sorted items point all over the heap. Fetching many at once lets their waits overlap.
        if at.is_multiple_of(READ_AHEAD) {
            let later = self.items.iter().skip(at + READ_AHEAD).take(READ_AHEAD);
            later.for_each(|item| prefetch(item.tail(&self.heap)));
        }
        key.clear();
        key.extend_from_slice(&item.head.to_be_bytes());
        if item.key_len as usize > HEAD_LEN {
            key.extend_from_slice(item.tail(&self.heap));
        }
        key.truncate(item.key_len as usize);
        Some(Entry { key, tiebreak: item.tiebreak, payload: item.payload(&self.heap) })
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.heap.truncate(LENGTH_LEN);
    }

    pub fn sort(&mut self) {
        let threads = Threads::for_len(self.items.len());
        sort_by_heads(&mut self.items, &self.heap, HEAD_LEN, threads);
    }
}

/// The first eight bytes, padded with zeros, as a number of the same order.
#[inline]
fn head_of(bytes: &[u8]) -> u64 {
    let padded = || std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0));
    u64::from_be_bytes(bytes.first_chunk().copied().unwrap_or_else(padded))
}

/// Sorts items whose heads hold the bytes just before `depth`, and whose earlier bytes are equal.
fn sort_by_heads(items: &mut [Item], heap: &[u8], depth: usize, threads: Threads) {
    threads.sort(items, |item| item.head);
    break_ties(items, heap, depth, threads);
}

/// Sorts each stretch of equal heads, in items that are in the order of their heads.
fn break_ties(items: &mut [Item], heap: &[u8], depth: usize, threads: Threads) {
    let Some(cut) = threads.cut(items.len()) else {
        let ties = items.chunk_by_mut(|a, b| a.head == b.head);
        return ties.for_each(|tied| break_tie(tied, heap, depth, Threads::ONE));
    };
    // The stretch at the cut may be most of the items, so it gets all the threads.
    let head = items[cut].head;
    let (before, rest) = items.split_at_mut(items.partition_point(|item| item.head < head));
    let (tied, after) = rest.split_at_mut(rest.partition_point(|item| item.head == head));
    break_tie(tied, heap, depth, threads);
    threads.join(before, after, |side, threads| break_ties(side, heap, depth, threads));
}

/// Sorts items whose keys, padded with zeros, are equal up to `depth`.
#[inline]
fn break_tie(tied: &mut [Item], heap: &[u8], depth: usize, threads: Threads) {
    let &mut [Item { head, .. }, _, ..] = tied else { return };
    if tied.iter().all(|item| item.key_len as usize <= depth) {
        threads.sort(tied, |item| (item.key_len, item.tiebreak));
    } else if depth >= MAX_DEPTH {
        threads.sort(tied, |item| (item.tail(heap), item.key_len, item.tiebreak));
    } else {
        for item in &mut *tied {
            item.head = head_of(item.tail(heap).get(depth - HEAD_LEN..).unwrap_or_default());
        }
        sort_by_heads(tied, heap, depth + HEAD_LEN, threads);
        tied.iter_mut().for_each(|item| item.head = head);
    }
}
