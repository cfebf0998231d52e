//! The layout for keys of `N` bytes: dense arrays, so that a search touches nothing but keys.
//!
//! ```text
//! | common header | 0 | keys: N bytes each | RIDs: 8 each | a branch's children: 4 each |
//! 0               12  16
//! ```
//!
//! Each array has room for as many entries as fit the page. A key is stored little-endian, and a
//! RID as one little-endian number with the page in its upper half.

use std::ops::Range;

use bufmgr::PageNo;
use rbf::Rid;

use super::{Found, KeyBuffer, Layout};
use crate::error::Rule;
use crate::node::{CHILD_LEN, Entry, Node, RID_LEN, value_len};
use crate::search::count_below;

/// Sixteen 4-byte keys fill a cache line.
const BLOCK: usize = 16;

pub struct Numbers<const N: usize>;

impl<const N: usize> Numbers<N> {
    #[inline]
    fn capacity(body: &[u8], level: u8) -> usize {
        let room = body.len() - Self::HEADER_LEN;
        // Two divisions by constants, which are multiplications.
        if level == 0 { room / (N + value_len(0)) } else { room / (N + value_len(1)) }
    }

    /// Where the keys, the RIDs and the children start.
    #[inline]
    fn starts(body: &[u8], level: u8) -> [usize; 3] {
        let capacity = Self::capacity(body, level);
        [0, N, N + RID_LEN].map(|before| Self::HEADER_LEN + capacity * before)
    }

    #[inline]
    fn put(body: &mut [u8], level: u8, at: usize, entry: Entry<'_>) {
        let [keys, rids, children] = Self::starts(body, level);
        body[keys..].as_chunks_mut().0[at] = reversed::<N>(entry.key);
        body[rids..].as_chunks_mut().0[at] = entry.rid.to_bits().to_le_bytes();
        if level > 0 {
            body[children..].as_chunks_mut().0[at] = entry.child.0.to_le_bytes();
        }
    }

    /// Moves some entries so that the first is at `to`.
    #[inline]
    fn shift(body: &mut [u8], level: u8, entries: Range<usize>, to: usize) {
        if entries.is_empty() {
            return;
        }
        let [keys, rids, children] = Self::starts(body, level);
        body[keys..].as_chunks_mut::<N>().0.copy_within(entries.clone(), to);
        body[rids..].as_chunks_mut::<RID_LEN>().0.copy_within(entries.clone(), to);
        if level > 0 {
            body[children..].as_chunks_mut::<CHILD_LEN>().0.copy_within(entries, to);
        }
    }
}

#[inline]
fn reversed<const N: usize>(key: &[u8]) -> [u8; N] {
    let mut bytes: [u8; N] = key.try_into().expect("a number has its type's length");
    bytes.reverse();
    bytes
}

/// Compares stored keys as numbers of their own width, which lets the compiler use vectors.
#[inline(always)]
fn less<const N: usize>(a: &[u8; N], b: &[u8; N]) -> bool {
    match (a.first_chunk(), b.first_chunk()) {
        (Some(&a), Some(&b)) => u64::from_le_bytes(a) < u64::from_le_bytes(b),
        _ => {
            a.first_chunk().map(|&a| u32::from_le_bytes(a))
                < b.first_chunk().map(|&b| u32::from_le_bytes(b))
        }
    }
}

#[inline]
fn rid_of(bytes: &[u8; RID_LEN]) -> Rid {
    Rid::from_bits(u64::from_le_bytes(*bytes))
}

#[inline]
fn item<const WIDTH: usize>(body: &[u8], array: usize, at: usize) -> Result<&[u8; WIDTH], Rule> {
    let start = array + at * WIDTH;
    body.get(start..start + WIDTH).and_then(<[u8]>::first_chunk).ok_or(Rule::Count)
}

impl<const N: usize> Layout for Numbers<N> {
    type Buffer = [u8; N];
    const HEADER_LEN: usize = 16;
    const SLOT_LEN: usize = 0;
    const KEY_LEN: Option<usize> = Some(N);

    #[inline]
    fn stored_len(_: usize, _: usize) -> usize {
        N
    }

    #[inline]
    fn key_bytes(node: Node<'_>) -> usize {
        node.len * N
    }

    #[inline(always)]
    fn search(node: Node<'_>, key: &[u8], rid: Rid) -> Result<Found, Rule> {
        Self::check_count(node)?;
        let [keys, rids, _] = Self::starts(node.body, node.level);
        let keys = &node.body[keys..].as_chunks::<N>().0[..node.len];
        let key = reversed::<N>(key);
        let mut at = count_below::<_, BLOCK>(keys, |stored| less(stored, &key));
        if keys.get(at) != Some(&key) {
            return Ok(Found { at, rid: None });
        }
        let rids = node.body[rids..].as_chunks().0;
        if rid_of(&rids[at]) < rid {
            let run = count_below::<_, BLOCK>(&keys[at..], |stored| *stored == key);
            at += count_below::<_, BLOCK>(&rids[at..at + run], |stored| rid_of(stored) < rid);
        }
        Ok(Found { at, rid: (keys.get(at) == Some(&key)).then(|| rid_of(&rids[at])) })
    }

    #[inline]
    fn read(node: Node<'_>, at: usize, key: &mut [u8; N]) -> Result<Rid, Rule> {
        let [keys, rids, _] = Self::starts(node.body, node.level);
        let rid = rid_of(item(node.body, rids, at)?);
        *key = reversed(item::<N>(node.body, keys, at)?);
        Ok(rid)
    }

    #[inline]
    fn child(node: Node<'_>, at: usize) -> Result<PageNo, Rule> {
        let [_, _, children] = Self::starts(node.body, node.level);
        Ok(PageNo(u32::from_le_bytes(*item(node.body, children, at)?)))
    }

    #[inline]
    fn has_room(node: Node<'_>, _: &[u8]) -> bool {
        node.len < Self::capacity(node.body, node.level)
    }

    #[inline]
    fn insert(body: &mut [u8], level: u8, len: usize, at: usize, entry: Entry<'_>) {
        Self::shift(body, level, at..len, at + 1);
        Self::put(body, level, at, entry);
    }

    #[inline]
    fn remove(body: &mut [u8], len: usize, at: usize) {
        Self::shift(body, 0, at + 1..len, at);
    }

    fn pack<'k>(
        body: &mut [u8],
        level: u8,
        _: &[u8],
        entries: impl Iterator<Item = Entry<'k>>,
    ) -> Result<(), Rule> {
        entries.enumerate().for_each(|(at, entry)| Self::put(body, level, at, entry));
        Ok(())
    }

    #[inline]
    fn check_count(node: Node<'_>) -> Result<(), Rule> {
        if node.len <= Self::capacity(node.body, node.level) { Ok(()) } else { Err(Rule::Count) }
    }
}

impl<const N: usize> KeyBuffer for [u8; N] {
    #[inline]
    fn empty() -> Self {
        [0; N]
    }

    #[inline]
    fn set(&mut self, key: &[u8]) {
        self.copy_from_slice(key);
    }

    #[inline]
    fn get(&self) -> &[u8] {
        self
    }
}
