//! Sorting entries in memory, on all cores.
//!
//! Comparing whole keys would miss the cache at every step. So each item carries eight bytes of its
//! key as a number, items are sorted by that, and those that tie are sorted by their next eight.

use bufmgr::prefetch;
use rayon::prelude::*;
use rbf::Rid;

use crate::key::padded;

const HEAD_LEN: usize = 8;
/// Keys that tie for this many bytes are compared whole, which bounds the recursion.
const MAX_DEPTH: usize = 64;
const READ_AHEAD: usize = 16;
/// Fewer items are not worth another thread.
const PARALLEL_LEN: usize = 1 << 14;

#[derive(Clone, Copy)]
struct Item {
    head: u64,
    rid: Rid,
    /// Where the bytes after the first eight are.
    tail: u32,
    len: u32,
}

impl Item {
    #[inline]
    fn tail<'a>(&self, tails: &'a [u8]) -> &'a [u8] {
        &tails[self.tail as usize..][..(self.len as usize).saturating_sub(HEAD_LEN)]
    }
}

#[derive(Default)]
pub(super) struct Batch {
    items: Vec<Item>,
    tails: Vec<u8>,
}

impl Batch {
    #[inline]
    pub fn bytes(&self) -> usize {
        size_of_val(&self.items[..]) + self.tails.len()
    }

    #[inline]
    pub fn push(&mut self, key: &[u8], rid: Rid) {
        let head = u64::from_be_bytes(padded(key));
        self.items.push(Item { head, rid, tail: self.tails.len() as u32, len: key.len() as u32 });
        self.tails.extend_from_slice(key.get(HEAD_LEN..).unwrap_or_default());
    }

    /// Copies the key of the entry at `at`, if there is one, and returns its RID.
    #[inline]
    pub fn read(&self, at: usize, key: &mut Vec<u8>) -> Option<Rid> {
        let item = self.items.get(at)?;
        // Sorted items point all over the tails.
        if let Some(later) = self.items.get(at + READ_AHEAD) {
            prefetch(later.tail(&self.tails));
        }
        key.clear();
        key.extend_from_slice(&item.head.to_be_bytes());
        if item.len as usize > HEAD_LEN {
            key.extend_from_slice(item.tail(&self.tails));
        }
        key.truncate(item.len as usize);
        Some(item.rid)
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.tails.clear();
    }

    pub fn sort(&mut self) {
        sort_by_heads(&mut self.items, &self.tails, HEAD_LEN);
    }
}

/// Sorts items whose heads hold the bytes just before `depth`, and whose earlier bytes are equal.
fn sort_by_heads(items: &mut [Item], tails: &[u8], depth: usize) {
    let same_head = |a: &Item, b: &Item| a.head == b.head;
    if items.len() < PARALLEL_LEN {
        items.sort_unstable_by_key(|item| item.head);
        items.chunk_by_mut(same_head).for_each(|tied| break_tie(tied, tails, depth));
    } else {
        items.par_sort_unstable_by_key(|item| item.head);
        items.par_chunk_by_mut(same_head).for_each(|tied| break_tie(tied, tails, depth));
    }
}

/// Sorts items whose keys, padded with zeros, are equal up to `depth`.
#[inline]
fn break_tie(tied: &mut [Item], tails: &[u8], depth: usize) {
    let &mut [Item { head, .. }, _, ..] = tied else { return };
    if tied.iter().all(|item| item.len as usize <= depth) {
        tied.sort_unstable_by_key(|item| (item.len, item.rid));
    } else if depth >= MAX_DEPTH {
        tied.sort_unstable_by_key(|item| (item.tail(tails), item.len, item.rid));
    } else {
        for item in &mut *tied {
            let rest = item.tail(tails).get(depth - HEAD_LEN..).unwrap_or_default();
            item.head = u64::from_be_bytes(padded(rest));
        }
        sort_by_heads(tied, tails, depth + HEAD_LEN);
        tied.iter_mut().for_each(|item| item.head = head);
    }
}
