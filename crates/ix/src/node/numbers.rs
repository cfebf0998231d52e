//! The layout for keys of `N` bytes. `arrays.rs` has its page, and this searches it.

use std::ops::Range;

use bufmgr::PageNo;
use bufmgr::internal::prefetch;

use super::arrays::{Arrays, BLOCK, Stored};
use super::layout::{Found, Intent, KeyBuffer, Layout, Sizes};
use super::rule::Rule;
use super::unpacked::Unpacked;
use super::{Entry, Node, Position, Side, TIEBREAK_LEN, child_len, padded};

/// The body of a page of the default size, with a checksum.
const USUAL_BODY_LEN: usize = bufmgr::DEFAULT_PAGE_SIZE - 8;

pub struct Numbers<const N: usize>;

/// Evaluates `$work` on a node or a body, in one of two copies of the code. In the copy for the usual
/// length of a page, the arrays' offsets are constants and most bounds checks are gone.
macro_rules! specialised {
    (mut $body:ident, $work:expr) => {
        if let Ok($body) = <&mut [u8; USUAL_BODY_LEN]>::try_from(&mut *$body) {
            $work
        } else {
            $work
        }
    };
    ($node:ident, $work:expr) => {
        if let Ok(body) = <&[u8; USUAL_BODY_LEN]>::try_from($node.body) {
            let $node = Node { body, ..$node };
            $work
        } else {
            $work
        }
    };
}

impl<const N: usize> Layout for Numbers<N> {
    #[inline]
    fn sizes(&self, body_len: usize) -> Sizes {
        let room = body_len - self.searched_len(body_len);
        Sizes { room, overhead: 0, head_len: 0, key_len: Some(N), payload_len: Some(TIEBREAK_LEN) }
    }

    #[inline]
    fn content_len(&self, node: Node<'_>) -> usize {
        node.len * (N + TIEBREAK_LEN)
    }

    #[inline(always)]
    fn search(&self, node: Node<'_>, sought: Position<'_>, intent: Intent) -> Result<Found, Rule> {
        let Ok(key) = sought.key.try_into() else { return search_misfit::<N>(node, sought.key) };
        specialised!(node, search::<N>(node, reversed(key), sought.tiebreak, intent))
    }

    #[inline(always)]
    fn entry<'a>(
        &self,
        node: Node<'a>,
        at: usize,
        buffer: &'a mut KeyBuffer,
    ) -> Result<Entry<'a>, Rule> {
        let (stored_key, payload) = specialised!(node, {
            let arrays = Arrays::<N>::of(node.body, node.level, node.len);
            let slot = arrays.used.start + at;
            arrays.keys(node.body).get(slot).zip(arrays.payloads(node.body).get(slot))
        })
        .ok_or(Rule::Count)?;
        let key = &mut buffer.short[..N];
        key.copy_from_slice(&reversed(*stored_key));
        let entry = Entry::of_leaf(key, payload);
        Ok(if node.is_leaf() { entry } else { Entry { child: self.child(node, at)?, ..entry } })
    }

    #[inline(always)]
    fn child(&self, node: Node<'_>, at: usize) -> Result<PageNo, Rule> {
        let child = specialised!(node, {
            let arrays = Arrays::<N>::checked(node)?;
            arrays.children(node.body).get(arrays.used.start + at)
        });
        Ok(PageNo(u32::from_le_bytes(*child.ok_or(Rule::Count)?)))
    }

    #[inline(always)]
    fn has_room(&self, node: Node<'_>, _: Entry<'_>) -> bool {
        self.free_len(node) > 0
    }

    #[inline(always)]
    fn free_len(&self, node: Node<'_>) -> usize {
        let free_slots = |arrays: Arrays<N>| arrays.capacity - node.len;
        let entry_len = N + TIEBREAK_LEN + child_len(node.level);
        specialised!(node, Arrays::checked(node).map_or(0, free_slots)) * entry_len
    }

    #[inline(always)]
    fn insert(&self, body: &mut [u8], level: u8, len: usize, at: usize, entry: Entry<'_>) {
        specialised!(mut body, Arrays::<N>::of(body, level, len).insert(body, at, stored(entry)));
    }

    #[inline(always)]
    fn remove(&self, body: &mut [u8], level: u8, len: usize, at: usize) {
        specialised!(mut body, Arrays::<N>::of(body, level, len).remove(body, at));
    }

    fn pack(&self, body: &mut [u8], node: &Unpacked, _: &[u8]) -> Result<(), Rule> {
        Arrays::<N>::empty(body.len(), node.level).fill(body, node.entries().map(stored));
        Ok(())
    }

    #[inline]
    fn check_count(&self, node: Node<'_>) -> Result<(), Rule> {
        Arrays::<N>::checked(node).map(drop)
    }

    fn verify(&self, node: Node<'_>) -> Result<(), Rule> {
        let arrays = Arrays::<N>::checked(node)?;
        let mut guides = arrays.guides(node.body).iter().enumerate();
        let agree = guides.all(|(block, guide)| *guide == arrays.guide(node.body, block));
        if agree { Ok(()) } else { Err(Rule::Guides) }
    }

    #[inline(always)]
    fn searched_len(&self, body_len: usize) -> usize {
        Arrays::<N>::empty(body_len, 0).keys
    }

    #[inline(always)]
    fn prefetch(&self, node: Node<'_>, part: Range<usize>) {
        let arrays = Arrays::<N>::of(node.body, node.level, node.len);
        let slots = arrays.used.start + part.start..arrays.used.start + part.end;
        prefetch_slots(arrays.keys(node.body), slots.clone());
        prefetch_slots(arrays.payloads(node.body), slots);
    }
}

/// Finds a stored key with two binary searches: for its block of 16 keys, then for its slot there.
/// A third, among the duplicates of the key, finds the tiebreak.
#[inline(always)]
fn search<const N: usize>(
    node: Node<'_>,
    key: [u8; N],
    tiebreak: u64,
    intent: Intent,
) -> Result<Found, Rule> {
    let (arrays, body) = (Arrays::<N>::checked(node)?, node.body);
    let (keys, payloads, used) = (arrays.keys(body), arrays.payloads(body), arrays.used.clone());
    let (below, not_above) = (|k: &[u8; N]| less(k, &key), |k: &[u8; N]| !less(&key, k));
    let comes_first = |payload: &[u8; TIEBREAK_LEN]| u64::from_le_bytes(*payload) < tiebreak;

    let block = find_block(&arrays, body, below);
    prefetch_around(node, &arrays, &block, &key, intent);
    let mut slot = find_slot(keys, block, below);
    let mut has_key = slot < used.end && keys[slot] == key;
    if has_key && comes_first(&payloads[slot]) {
        let end = find_slot(keys, find_block(&arrays, body, not_above), not_above);
        slot += payloads.get(slot..end).ok_or(Rule::Guides)?.partition_point(comes_first);
        has_key = slot < end;
    }
    let start = arrays.payloads + slot * TIEBREAK_LEN;
    Ok(Found {
        at: slot - used.start,
        payload: has_key.then_some(start..start + TIEBREAK_LEN),
        is_exact: has_key && payloads[slot] == tiebreak.to_le_bytes(),
    })
}

/// Finds the place of a key that has not `N` bytes, as the bound of a range may. It lies just before
/// the key that it is the start of, or just after the one that it starts with.
#[cold]
fn search_misfit<const N: usize>(node: Node<'_>, key: &[u8]) -> Result<Found, Rule> {
    let search = |tiebreak| search::<N>(node, reversed(padded(key)), tiebreak, Intent::Read);
    Ok(Found::missing(if key.len() < N { search(0)?.at } else { search(u64::MAX)?.after() }))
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

/// Starts to fetch a leaf's block, and the entries that a change in it would move.
#[inline(always)]
fn prefetch_around<const N: usize>(
    node: Node<'_>,
    arrays: &Arrays<N>,
    block: &Range<usize>,
    key: &[u8; N],
    intent: Intent,
) {
    let (body, used) = (node.body, &arrays.used);
    if node.is_leaf() {
        prefetch_slots(arrays.keys(body), block.clone());
        prefetch_slots(arrays.payloads(body), block.clone());
    }
    if intent == Intent::Change {
        let has_many_duplicates = arrays.guides(body).get(block.end / BLOCK) == Some(key);
        let (keys, payloads) = match arrays.shorter_side(block.start + BLOCK / 2) {
            _ if has_many_duplicates => {
                (find_block(arrays, body, |k| !less(key, k)), block.end..used.end)
            }
            Side::Left => (used.start..block.start, used.start..block.start),
            Side::Right => (block.end..used.end, block.end..used.end),
        };
        prefetch_slots(arrays.keys(body), keys);
        prefetch_slots(arrays.payloads(body), payloads);
    }
}

#[inline(always)]
fn prefetch_slots<const LEN: usize>(array: &[[u8; LEN]], slots: Range<usize>) {
    prefetch(array.get(slots).unwrap_or_default().as_flattened());
}

/// Turns a key as the tree knows it into its stored form, and back.
#[inline(always)]
fn reversed<const N: usize>(mut key: [u8; N]) -> [u8; N] {
    key.reverse();
    key
}

/// Compares stored keys as numbers of their own width.
#[inline(always)]
fn less<const N: usize>(a: &[u8; N], b: &[u8; N]) -> bool {
    let wide = |key: &[u8; N]| key.first_chunk().copied().map(u64::from_le_bytes);
    let narrow = |key: &[u8; N]| key.first_chunk().copied().map(u32::from_le_bytes);
    if N == size_of::<u64>() { wide(a) < wide(b) } else { narrow(a) < narrow(b) }
}

#[inline(always)]
fn stored<const N: usize>(Entry { key, payload, child }: Entry<'_>) -> Stored<N> {
    Stored {
        key: reversed(key.try_into().expect("the key's length has been checked")),
        payload: payload.try_into().expect("a payload beside a number has eight bytes"),
        child: child.0.to_le_bytes(),
    }
}
