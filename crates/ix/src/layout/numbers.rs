//! The layout for keys of `N` bytes: dense arrays, so that a search touches little but keys.
//!
//! ```text
//! | common header | 0 | guides | keys: N bytes each | RIDs: 8 each | a branch's children: 4 each |
//! 0               12  16
//! ```
//!
//! A key is stored little-endian, and a RID as one little-endian number with the page in its upper
//! half. There are (body - 16) / (17 N + 128) guides, and the three arrays have room for as many
//! entries as fit the rest. The guides of a whole index fit the processor's cache when its keys do
//! not, so a search waits for memory only once.
//!
//! G1. Guide i is a copy of key 16 i + 15, or all ones if there is no such key.

use std::iter::repeat;
use std::ops::Range;

use bufmgr::{PageNo, prefetch};
use rbf::Rid;

use super::{CHUNK_LEN, Chunk, Found, Intent, KeyBuffer, Layout};
use crate::error::Rule;
use crate::node::{CHILD_LEN, Entry, Node, RID_LEN, value_len};

const GUIDES: usize = 16;
/// Sixteen 4-byte keys fill a cache line.
const BLOCK: usize = 16;

pub struct Numbers<const N: usize>;

/// Where a node's arrays start, and how many entries they hold.
#[derive(Clone, Copy)]
struct Arrays<const N: usize> {
    keys: usize,
    rids: usize,
    children: usize,
    capacity: usize,
}

impl<const N: usize> Arrays<N> {
    #[inline(always)]
    fn of(body_len: usize, level: u8) -> Self {
        let keys = GUIDES + (body_len - GUIDES) / (BLOCK * (N + RID_LEN) + N) * N;
        let room = body_len - keys;
        // Two divisions by constants, which are multiplications.
        let capacity =
            if level == 0 { room / (N + value_len(0)) } else { room / (N + value_len(1)) };
        Arrays {
            keys,
            rids: keys + capacity * N,
            children: keys + capacity * (N + RID_LEN),
            capacity,
        }
    }

    #[inline(always)]
    fn checked(node: Node<'_>) -> Result<Self, Rule> {
        let arrays = Self::of(node.body.len(), node.level);
        if node.len <= arrays.capacity { Ok(arrays) } else { Err(Rule::Count) }
    }

    #[inline(always)]
    fn guides(self, body: &[u8]) -> &[[u8; N]] {
        body[GUIDES..self.keys].as_chunks().0
    }

    #[inline(always)]
    fn keys(self, body: &[u8], len: usize) -> &[[u8; N]] {
        body[self.keys..self.keys + len * N].as_chunks().0
    }

    #[inline(always)]
    fn rids(self, body: &[u8]) -> &[[u8; RID_LEN]] {
        body[self.rids..self.children].as_chunks().0
    }

    #[inline(always)]
    fn put(self, body: &mut [u8], level: u8, at: usize, entry: Entry<'_>) {
        body[self.keys..].as_chunks_mut().0[at] = reversed::<N>(entry.key);
        body[self.rids..].as_chunks_mut().0[at] = entry.rid.to_bits().to_le_bytes();
        if level > 0 {
            body[self.children..].as_chunks_mut().0[at] = entry.child.0.to_le_bytes();
        }
    }

    /// Moves some entries so that the first is at `to`.
    #[inline(always)]
    fn shift(self, body: &mut [u8], level: u8, entries: Range<usize>, to: usize) {
        if entries.is_empty() {
            return;
        }
        body[self.keys..].as_chunks_mut::<N>().0.copy_within(entries.clone(), to);
        body[self.rids..].as_chunks_mut::<RID_LEN>().0.copy_within(entries.clone(), to);
        if level > 0 {
            body[self.children..].as_chunks_mut::<CHILD_LEN>().0.copy_within(entries, to);
        }
    }

    /// Corrects the guides after a change `from` one place on, which has left `len` entries.
    #[inline(always)]
    fn update_guides(self, body: &mut [u8], from: usize, len: usize) {
        let (guides, keys) = body[GUIDES..].split_at_mut(self.keys - GUIDES);
        let (guides, keys) = (guides.as_chunks_mut().0, &keys.as_chunks::<N>().0[..len]);
        let blocks = guides.iter_mut().zip(keys.as_chunks::<BLOCK>().0).skip(from / BLOCK);
        blocks.for_each(|(guide, block)| *guide = block[BLOCK - 1]);
        if let Some(guide) = guides.get_mut(len / BLOCK) {
            *guide = [u8::MAX; N];
        }
    }
}

/// Turns a key as the tree knows it into its stored form, and back.
#[inline(always)]
fn reversed<const N: usize>(key: &[u8]) -> [u8; N] {
    let mut bytes: [u8; N] = key.try_into().expect("a number has its type's length");
    bytes.reverse();
    bytes
}

/// Compares stored keys as numbers of their own width.
#[inline(always)]
fn less<const N: usize>(a: &[u8; N], b: &[u8; N]) -> bool {
    let wide = |key: &[u8; N]| key.first_chunk().copied().map(u64::from_le_bytes);
    let narrow = |key: &[u8; N]| key.first_chunk().copied().map(u32::from_le_bytes);
    if N == size_of::<u64>() { wide(a) < wide(b) } else { narrow(a) < narrow(b) }
}

#[inline(always)]
fn rid_of(bytes: &[u8; RID_LEN]) -> Rid {
    Rid::from_bits(u64::from_le_bytes(*bytes))
}

impl<const N: usize> Layout for Numbers<N> {
    type Chunk = NumbersChunk<N>;
    type Buffer = [u8; N];
    const SLOT_LEN: usize = 0;
    const KEY_LEN: Option<usize> = Some(N);

    fn room(body_len: usize) -> usize {
        body_len - Arrays::<N>::of(body_len, 0).keys
    }

    #[inline]
    fn stored_len(_: usize, _: usize) -> usize {
        N
    }

    #[inline]
    fn key_bytes(node: Node<'_>) -> usize {
        node.len * N
    }

    #[inline(always)]
    fn searched_len(body_len: usize) -> usize {
        Arrays::<N>::of(body_len, 0).keys
    }

    #[inline(always)]
    fn search(node: Node<'_>, key: &[u8], rid: Rid, intent: Intent) -> Result<Found, Rule> {
        let arrays = Arrays::<N>::checked(node)?;
        let (keys, rids) = (arrays.keys(node.body, node.len), arrays.rids(node.body));
        let key = reversed::<N>(key);
        let start = BLOCK * arrays.guides(node.body).partition_point(|guide| less(guide, &key));
        match intent {
            Intent::Change => Self::prefetch(node, start..node.len),
            Intent::Read if node.is_leaf() => Self::prefetch(node, start..start + BLOCK),
            Intent::Read => {}
        }
        let rest = keys.get(start..).ok_or(Rule::Guides)?;
        let below = |stored: &[u8; N]| less(stored, &key);
        let mut at = start
            + match rest.first_chunk::<BLOCK>() {
                Some(block) => block.partition_point(below),
                None => rest.partition_point(below),
            };
        if keys.get(at) != Some(&key) {
            return Ok(Found { at, rid: None });
        }
        if rid_of(&rids[at]) < rid {
            let run = keys[at..].partition_point(|stored| *stored == key);
            at += rids[at..at + run].partition_point(|stored| rid_of(stored) < rid);
        }
        Ok(Found { at, rid: (keys.get(at) == Some(&key)).then(|| rid_of(&rids[at])) })
    }

    #[inline(always)]
    fn prefetch(node: Node<'_>, part: Range<usize>) {
        let arrays = Arrays::<N>::of(node.body.len(), node.level);
        prefetch(
            arrays
                .keys(node.body, arrays.capacity)
                .get(part.clone())
                .unwrap_or_default()
                .as_flattened(),
        );
        prefetch(arrays.rids(node.body).get(part).unwrap_or_default().as_flattened());
    }

    #[inline]
    fn read(node: Node<'_>, part: Range<usize>, chunk: &mut NumbersChunk<N>) -> Result<(), Rule> {
        let arrays = Arrays::<N>::checked(node)?;
        let start = part.start - part.start % CHUNK_LEN;
        copy_chunk(&mut chunk.keys, &arrays.keys(node.body, arrays.capacity)[start..]);
        copy_chunk(&mut chunk.rids, &arrays.rids(node.body)[start..]);
        Ok(())
    }

    #[inline(always)]
    fn child(node: Node<'_>, at: usize) -> Result<PageNo, Rule> {
        let children = node.body[Arrays::<N>::checked(node)?.children..].as_chunks().0;
        Ok(PageNo(u32::from_le_bytes(*children.get(at).ok_or(Rule::Count)?)))
    }

    #[inline(always)]
    fn has_room(node: Node<'_>, _: &[u8]) -> bool {
        node.len < Arrays::<N>::of(node.body.len(), node.level).capacity
    }

    #[inline(always)]
    fn insert(body: &mut [u8], level: u8, len: usize, at: usize, entry: Entry<'_>) {
        let arrays = Arrays::<N>::of(body.len(), level);
        arrays.shift(body, level, at..len, at + 1);
        arrays.put(body, level, at, entry);
        arrays.update_guides(body, at, len + 1);
    }

    #[inline(always)]
    fn remove(body: &mut [u8], len: usize, at: usize) {
        let arrays = Arrays::<N>::of(body.len(), 0);
        arrays.shift(body, 0, at + 1..len, at);
        arrays.update_guides(body, at, len - 1);
    }

    fn pack<'k>(
        body: &mut [u8],
        level: u8,
        _: &[u8],
        entries: impl Iterator<Item = Entry<'k>>,
    ) -> Result<(), Rule> {
        let arrays = Arrays::<N>::of(body.len(), level);
        let len = entries.enumerate().map(|(at, entry)| arrays.put(body, level, at, entry)).count();
        body[GUIDES..arrays.keys].fill(u8::MAX);
        arrays.update_guides(body, 0, len);
        Ok(())
    }

    #[inline]
    fn check_count(node: Node<'_>) -> Result<(), Rule> {
        Arrays::<N>::checked(node).map(drop)
    }

    fn verify(node: Node<'_>) -> Result<(), Rule> {
        let arrays = Arrays::<N>::checked(node)?;
        let keys = arrays.keys(node.body, node.len);
        let lasts = keys.as_chunks::<BLOCK>().0.iter().map(|block| block[BLOCK - 1]);
        let mut pairs = arrays.guides(node.body).iter().zip(lasts.chain(repeat([u8::MAX; N])));
        if pairs.all(|(guide, last)| *guide == last) { Ok(()) } else { Err(Rule::Guides) }
    }
}

pub struct NumbersChunk<const N: usize> {
    keys: [[u8; N]; CHUNK_LEN],
    rids: [[u8; RID_LEN]; CHUNK_LEN],
    lent: [u8; N],
}

/// Copying a fixed length is much faster than a call.
#[inline(always)]
fn copy_chunk<T: Copy>(to: &mut [T; CHUNK_LEN], from: &[T]) {
    match from.first_chunk() {
        Some(whole) => *to = *whole,
        None => to[..from.len()].copy_from_slice(from),
    }
}

impl<const N: usize> Chunk for NumbersChunk<N> {
    #[inline]
    fn empty() -> Self {
        NumbersChunk { keys: [[0; N]; CHUNK_LEN], rids: [[0; RID_LEN]; CHUNK_LEN], lent: [0; N] }
    }

    #[inline(always)]
    fn entry(&mut self, at: usize) -> (&[u8], Rid) {
        self.lent = reversed(&self.keys[at % CHUNK_LEN]);
        (&self.lent, rid_of(&self.rids[at % CHUNK_LEN]))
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
