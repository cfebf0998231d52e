//! The layout for keys of `N` bytes. `arrays.rs` has its page, and this searches it.

use std::ops::Range;

use bufmgr::{PageNo, prefetch};
use rbf::Rid;

use super::arrays::{Arrays, BLOCK, Stored};
use super::{CHUNK_LEN, Chunk, Found, Intent, KeyBuffer, Layout};
use crate::error::Rule;
use crate::node::{Entry, Node, RID_LEN, Side};

pub struct Numbers<const N: usize>;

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

#[inline(always)]
fn stored<const N: usize>(Entry { key, rid, child }: Entry<'_>) -> Stored<N> {
    Stored { key: reversed(key), rid: rid.to_bits().to_le_bytes(), child: child.0.to_le_bytes() }
}

#[inline(always)]
fn prefetch_slots<const LEN: usize>(array: &[[u8; LEN]], slots: Range<usize>) {
    prefetch(array.get(slots).unwrap_or_default().as_flattened());
}

/// The used slots of the block in which the keys stop being `passed`.
#[inline(always)]
fn find_block<const N: usize>(
    arrays: &Arrays<N>,
    body: &[u8],
    passed: impl Fn(&[u8; N]) -> bool,
) -> Range<usize> {
    let Range { start: first, end } = arrays.used;
    let start = (BLOCK * arrays.guides(body).partition_point(passed)).max(first).min(end);
    start..end.min(start + BLOCK)
}

/// The slot in a block at which the keys stop being `passed`.
#[inline(always)]
fn find_slot<const N: usize>(
    keys: &[[u8; N]],
    block: Range<usize>,
    passed: impl Fn(&[u8; N]) -> bool,
) -> usize {
    let keys = &keys[block.clone()];
    // With a known length, the search is unrolled.
    match keys.first_chunk::<BLOCK>() {
        Some(whole) => block.start + whole.partition_point(passed),
        None => block.start + keys.partition_point(passed),
    }
}

impl<const N: usize> Layout for Numbers<N> {
    type Chunk = NumbersChunk<N>;
    type Buffer = [u8; N];
    const SLOT_LEN: usize = 0;
    const KEY_LEN: Option<usize> = Some(N);

    fn room(body_len: usize) -> usize {
        body_len - Self::searched_len(body_len)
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
        Arrays::<N>::empty(body_len, 0).keys
    }

    #[inline(always)]
    fn search(node: Node<'_>, key: &[u8], rid: Rid, intent: Intent) -> Result<Found, Rule> {
        let (arrays, body, key) = (Arrays::<N>::checked(node)?, node.body, reversed::<N>(key));
        let (keys, rids, used) = (arrays.keys(body), arrays.rids(body), arrays.used.clone());
        let (below, not_above) = (|k: &[u8; N]| less(k, &key), |k: &[u8; N]| !less(&key, k));
        let block = find_block(&arrays, body, below);
        if node.is_leaf() {
            prefetch_slots(keys, block.clone());
            prefetch_slots(rids, block.clone());
        }
        if intent == Intent::Change {
            let has_many_duplicates = arrays.guides(body).get(block.end / BLOCK) == Some(&key);
            let (more_keys, more_rids) = match arrays.shorter_side(block.start + BLOCK / 2) {
                _ if has_many_duplicates => {
                    (find_block(&arrays, body, not_above), block.end..used.end)
                }
                Side::Left => (used.start..block.start, used.start..block.start),
                Side::Right => (block.end..used.end, block.end..used.end),
            };
            prefetch_slots(keys, more_keys);
            prefetch_slots(rids, more_rids);
        }

        let mut slot = find_slot(keys, block, below);
        let mut has_key = slot < used.end && keys[slot] == key;
        if has_key && rid_of(&rids[slot]) < rid {
            let end = find_slot(keys, find_block(&arrays, body, not_above), not_above);
            let duplicates = rids.get(slot..end).ok_or(Rule::Guides)?;
            slot += duplicates.partition_point(|stored| rid_of(stored) < rid);
            has_key = slot < end;
        }
        Ok(Found { at: slot - used.start, rid: has_key.then(|| rid_of(&rids[slot])) })
    }

    #[inline(always)]
    fn prefetch(node: Node<'_>, part: Range<usize>) {
        let arrays = Arrays::<N>::of(node.body, node.level, node.len);
        let slots = arrays.used.start + part.start..arrays.used.start + part.end;
        prefetch_slots(arrays.keys(node.body), slots.clone());
        prefetch_slots(arrays.rids(node.body), slots);
    }

    #[inline]
    fn read(node: Node<'_>, part: Range<usize>, chunk: &mut NumbersChunk<N>) -> Result<(), Rule> {
        let arrays = Arrays::<N>::checked(node)?;
        let start = arrays.used.start + part.start - part.start % CHUNK_LEN;
        copy_chunk(&mut chunk.keys, &arrays.keys(node.body)[start..]);
        copy_chunk(&mut chunk.rids, &arrays.rids(node.body)[start..]);
        Ok(())
    }

    #[inline(always)]
    fn child(node: Node<'_>, at: usize) -> Result<PageNo, Rule> {
        let arrays = Arrays::<N>::checked(node)?;
        let child = arrays.children(node.body).get(arrays.used.start + at).ok_or(Rule::Count)?;
        Ok(PageNo(u32::from_le_bytes(*child)))
    }

    #[inline(always)]
    fn has_room(node: Node<'_>, _: &[u8]) -> bool {
        Arrays::<N>::checked(node).is_ok_and(|arrays| node.len < arrays.capacity)
    }

    #[inline(always)]
    fn insert(body: &mut [u8], level: u8, len: usize, at: usize, entry: Entry<'_>) {
        Arrays::<N>::of(body, level, len).insert(body, at, stored(entry));
    }

    #[inline(always)]
    fn remove(body: &mut [u8], len: usize, at: usize) {
        Arrays::<N>::of(body, 0, len).remove(body, at);
    }

    fn pack<'k>(
        body: &mut [u8],
        level: u8,
        _: &[u8],
        entries: impl Iterator<Item = Entry<'k>>,
    ) -> Result<(), Rule> {
        Arrays::<N>::empty(body.len(), level).fill(body, entries.map(stored));
        Ok(())
    }

    #[inline]
    fn check_count(node: Node<'_>) -> Result<(), Rule> {
        Arrays::<N>::checked(node).map(drop)
    }

    fn verify(node: Node<'_>) -> Result<(), Rule> {
        let arrays = Arrays::<N>::checked(node)?;
        let mut guides = arrays.guides(node.body).iter().enumerate();
        let agree = guides.all(|(block, guide)| *guide == arrays.guide(node.body, block));
        if agree { Ok(()) } else { Err(Rule::Guides) }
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
