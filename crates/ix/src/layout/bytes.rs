//! The layout for keys of any length: a slotted page that stores their common prefix once.
//!
//! ```text
//! | common header | heap | prefix length | key bytes | prefix | slots -> | free | <- cells |
//! 0               12     14              16          20                         heap
//!
//! key  = | prefix | head: up to 4 bytes | tail |
//! slot = | head, padded with zeros | the cell's offset: u16 | the length of head and tail: u16 |
//! cell = | RID: 8 | a branch's child: 4 | tail |
//! ```
//!
//! The heads settle most comparisons, so a search seldom leaves the slots. A removed cell stays as
//! a hole until the node is next packed.
//!
//! B1. Cells lie between `heap` and the end of the page, and do not overlap.
//! B2. `key bytes` is the sum of the keys' whole lengths, and the padding of a head is zero.

use std::cmp::Ordering;
use std::ops::Range;

use bufmgr::{PageNo, prefetch};
use byteorder::{BE, ByteOrder, LE};
use rbf::Rid;

use super::{CHUNK_LEN, Chunk, Found, Intent, KeyBuffer, Layout};
use crate::error::Rule;
use crate::key::padded;
use crate::node::{COMMON_LEN, Entry, Node, RID_LEN, value_len};

const HEAP: usize = COMMON_LEN;
const PREFIX_LEN: usize = 14;
const KEY_BYTES: usize = 16;
const PREFIX: usize = 20;

const HEAD_LEN: usize = 4;
const CELL_OFFSET: usize = 4;
const SUFFIX_LEN: usize = 6;
const SLOT_LEN: usize = 8;
/// More entries than this have cells all over the heap.
const MANY: usize = 24;
/// Most prefixes and tails are no longer than this.
const SHORT: usize = 32;
const SHORT_KEY: usize = SHORT + HEAD_LEN + SHORT;

type Slot = [u8; SLOT_LEN];

pub struct Bytes;

#[inline]
fn field(bytes: &[u8], at: usize) -> usize {
    LE::read_u16(&bytes[at..at + 2]).into()
}

#[inline]
fn set_field(bytes: &mut [u8], at: usize, value: usize) {
    LE::write_u16(&mut bytes[at..at + 2], value as u16);
}

#[inline]
fn head(slot: &Slot) -> u32 {
    BE::read_u32(slot)
}

#[inline]
fn tail(suffix: &[u8]) -> &[u8] {
    suffix.get(HEAD_LEN..).unwrap_or_default()
}

#[inline]
fn slots_start(body: &[u8]) -> usize {
    PREFIX + field(body, PREFIX_LEN)
}

#[inline]
fn prefix_and_slots(node: Node<'_>) -> Result<(&[u8], &[Slot]), Rule> {
    let start = slots_start(node.body);
    let slots = node.body.get(start..start + node.len * SLOT_LEN).ok_or(Rule::Count)?;
    Ok((&node.body[PREFIX..start], slots.as_chunks().0))
}

#[inline]
fn cell<'a>(node: Node<'a>, slot: &Slot) -> Result<&'a [u8], Rule> {
    let start = field(slot, CELL_OFFSET);
    let len = value_len(node.level) + field(slot, SUFFIX_LEN).saturating_sub(HEAD_LEN);
    node.body.get(start..start + len).ok_or(Rule::Cells)
}

#[inline]
fn rid_of(cell: &[u8]) -> Rid {
    Rid::from_bits(LE::read_u64(cell))
}

/// Starts to fetch the cells of some slots, which would otherwise miss the cache one after another.
#[inline]
fn prefetch_cells(node: Node<'_>, slots: &[Slot]) {
    if slots.len() > MANY {
        prefetch(node.body.get(field(node.body, HEAP)..).unwrap_or_default());
    } else {
        slots.iter().filter_map(|slot| cell(node, slot).ok()).for_each(prefetch);
    }
}

/// Counts the leading slots with this head, among whose cells a search must go on.
#[inline]
fn ties(node: Node<'_>, slots: &[Slot], wanted: u32) -> usize {
    let tied = &slots[..slots.partition_point(|slot| head(slot) == wanted)];
    prefetch_cells(node, tied);
    tied.len()
}

#[inline]
fn add_key_bytes(body: &mut [u8], change: isize) {
    let total = LE::read_u32(&body[KEY_BYTES..]).wrapping_add_signed(change as i32);
    LE::write_u32(&mut body[KEY_BYTES..], total);
}

/// Writes the slot at `at`, and a new cell for it.
#[inline]
fn put(body: &mut [u8], level: u8, at: usize, entry: Entry<'_>) {
    let suffix = &entry.key[field(body, PREFIX_LEN)..];
    let end = field(body, HEAP);
    let start = end - value_len(level) - tail(suffix).len();
    let (value, cell_tail) = body[start..end].split_at_mut(value_len(level));
    LE::write_u64(value, entry.rid.to_bits());
    if level > 0 {
        LE::write_u32(&mut value[RID_LEN..], entry.child.0);
    }
    cell_tail.copy_from_slice(tail(suffix));
    set_field(body, HEAP, start);
    add_key_bytes(body, entry.key.len().cast_signed());

    let slots = slots_start(body);
    let slot: &mut Slot = &mut body[slots..].as_chunks_mut().0[at];
    slot[..HEAD_LEN].copy_from_slice(&padded::<HEAD_LEN>(suffix));
    set_field(slot, CELL_OFFSET, start);
    set_field(slot, SUFFIX_LEN, suffix.len());
}

impl Layout for Bytes {
    type Chunk = BytesChunk;
    type Buffer = Vec<u8>;
    const SLOT_LEN: usize = SLOT_LEN;
    const KEY_LEN: Option<usize> = None;

    fn room(body_len: usize) -> usize {
        body_len - PREFIX
    }

    #[inline]
    fn stored_len(key_len: usize, prefix_len: usize) -> usize {
        key_len.saturating_sub(prefix_len + HEAD_LEN)
    }

    #[inline]
    fn key_bytes(node: Node<'_>) -> usize {
        LE::read_u32(&node.body[KEY_BYTES..]) as usize
    }

    #[inline(always)]
    fn searched_len(body_len: usize) -> usize {
        body_len / 4
    }

    #[inline(always)]
    fn search(node: Node<'_>, key: &[u8], rid: Rid, _: Intent) -> Result<Found, Rule> {
        // A descent has asked for a leaf's slots already.
        if !node.is_leaf() {
            prefetch(&node.body[..Self::searched_len(node.body.len())]);
        }
        let (prefix, slots) = prefix_and_slots(node)?;
        let Some(suffix) = key.strip_prefix(prefix) else {
            return Ok(Found { at: if key < prefix { 0 } else { node.len }, rid: None });
        };
        let wanted = u32::from_be_bytes(padded(suffix));
        let mut low = slots.partition_point(|slot| head(slot) < wanted);
        let mut high = low;
        if slots.get(low).is_some_and(|slot| head(slot) == wanted) {
            high += match slots.get(low + 1) {
                Some(slot) if head(slot) == wanted => ties(node, &slots[low..], wanted),
                _ => 1,
            };
        }
        let mut found = None;
        while low < high {
            let middle = low.midpoint(high);
            let cell = cell(node, &slots[middle])?;
            let order = (cell[value_len(node.level)..].cmp(tail(suffix)))
                .then(field(&slots[middle], SUFFIX_LEN).cmp(&suffix.len()));
            if order.then(rid_of(cell).cmp(&rid)) == Ordering::Less {
                low = middle + 1;
            } else {
                (high, found) = (middle, order.is_eq().then(|| rid_of(cell)));
            }
        }
        Ok(Found { at: low, rid: found })
    }

    #[inline]
    fn prefetch(node: Node<'_>, part: Range<usize>) {
        if let Ok((_, slots)) = prefix_and_slots(node) {
            prefetch_cells(node, slots.get(part).unwrap_or_default());
        }
    }

    #[inline(always)]
    fn read(node: Node<'_>, part: Range<usize>, chunk: &mut BytesChunk) -> Result<(), Rule> {
        let (prefix, slots) = prefix_and_slots(node)?;
        let BytesChunk { keys, entries } = chunk;
        let mut end = 0;
        for (slot, at) in slots[part.clone()].iter().zip(part) {
            let (start, len) = (end, prefix.len() + field(slot, SUFFIX_LEN));
            let (value, tail) = cell(node, slot)?.split_at(value_len(node.level));
            end += len;
            if keys.len() < end + SHORT_KEY {
                keys.resize((end + SHORT_KEY).max(CHUNK_LEN * SHORT + SHORT_KEY), 0);
            }
            let from_tail = &node.body[field(slot, CELL_OFFSET) + value.len()..];
            assemble(
                &mut keys[start..],
                (&node.body[PREFIX..], prefix.len()),
                slot,
                (from_tail, tail.len()),
            );
            entries[at % CHUNK_LEN] = (start as u32, end as u32, rid_of(value));
        }
        Ok(())
    }

    #[inline]
    fn child(node: Node<'_>, at: usize) -> Result<PageNo, Rule> {
        let slot = prefix_and_slots(node)?.1.get(at).ok_or(Rule::Count)?;
        Ok(PageNo(LE::read_u32(&cell(node, slot)?[RID_LEN..])))
    }

    #[inline]
    fn has_room(node: Node<'_>, key: &[u8]) -> bool {
        let Ok((prefix, _)) = prefix_and_slots(node) else { return false };
        let slots_end = slots_start(node.body) + (node.len + 1) * SLOT_LEN;
        let needed = value_len(node.level) + Self::stored_len(key.len(), prefix.len());
        (slots_end + needed..=node.body.len()).contains(&field(node.body, HEAP))
            && key.starts_with(prefix)
    }

    #[inline]
    fn insert(body: &mut [u8], level: u8, len: usize, at: usize, entry: Entry<'_>) {
        let slots = slots_start(body);
        body[slots..].as_chunks_mut::<SLOT_LEN>().0.copy_within(at..len, at + 1);
        put(body, level, at, entry);
    }

    #[inline]
    fn remove(body: &mut [u8], len: usize, at: usize) {
        let start = slots_start(body);
        let slots = body[start..].as_chunks_mut::<SLOT_LEN>().0;
        let key_len = start - PREFIX + field(&slots[at], SUFFIX_LEN);
        slots.copy_within(at + 1..len, at);
        add_key_bytes(body, -key_len.cast_signed());
    }

    fn pack<'k>(
        body: &mut [u8],
        level: u8,
        prefix: &[u8],
        entries: impl Iterator<Item = Entry<'k>>,
    ) -> Result<(), Rule> {
        set_field(body, HEAP, body.len());
        set_field(body, PREFIX_LEN, prefix.len());
        body[PREFIX..][..prefix.len()].copy_from_slice(prefix);
        for (at, entry) in entries.enumerate() {
            // Keys between two that share a prefix share it too.
            if !entry.key.starts_with(prefix) {
                return Err(Rule::Order);
            }
            put(body, level, at, entry);
        }
        Ok(())
    }

    #[inline]
    fn check_count(node: Node<'_>) -> Result<(), Rule> {
        prefix_and_slots(node).map(drop)
    }

    fn verify(node: Node<'_>) -> Result<(), Rule> {
        let (prefix, slots) = prefix_and_slots(node)?;
        let heap = field(node.body, HEAP);
        let mut cells = vec![(0, slots_start(node.body) + size_of_val(slots)), (heap, heap)];
        let mut key_bytes = 0;
        for slot in slots {
            let (start, len) = (field(slot, CELL_OFFSET), field(slot, SUFFIX_LEN));
            cells.push((start, start + cell(node, slot)?.len()));
            key_bytes += prefix.len() + len;
            if slot[len.min(HEAD_LEN)..HEAD_LEN].iter().any(|&byte| byte != 0) {
                return Err(Rule::KeyBytes);
            }
        }
        cells[2..].sort_unstable();
        if heap > node.body.len() || !cells.is_sorted_by(|a, b| a.1 <= b.0) {
            return Err(Rule::Cells);
        }
        if key_bytes == Self::key_bytes(node) { Ok(()) } else { Err(Rule::KeyBytes) }
    }
}

pub struct BytesChunk {
    keys: Vec<u8>,
    /// Where each key starts and ends, and its RID.
    entries: [(u32, u32, Rid); CHUNK_LEN],
}

impl Chunk for BytesChunk {
    #[inline]
    fn empty() -> Self {
        BytesChunk { keys: Vec::new(), entries: [(0, 0, Rid::MIN); CHUNK_LEN] }
    }

    #[inline(always)]
    fn entry(&mut self, at: usize) -> (&[u8], Rid) {
        let (start, end, rid) = self.entries[at % CHUNK_LEN];
        (&self.keys[start as usize..end as usize], rid)
    }
}

/// Puts a key together from the first bytes of `prefix` and `tail`, and may write junk after it.
/// Copying a fixed length is much faster than a call.
#[inline(always)]
fn assemble(
    to: &mut [u8],
    (prefix, prefix_len): (&[u8], usize),
    slot: &Slot,
    (tail, tail_len): (&[u8], usize),
) {
    if prefix_len <= SHORT
        && tail_len <= SHORT
        && let (Some(to), Some(prefix), Some(tail)) = (
            to.first_chunk_mut::<SHORT_KEY>(),
            prefix.first_chunk::<SHORT>(),
            tail.first_chunk::<SHORT>(),
        )
    {
        copy_parts(to, prefix, prefix_len, slot, tail);
    } else {
        copy_parts(to, &prefix[..prefix_len], prefix_len, slot, &tail[..tail_len]);
    }
}

#[inline(always)]
fn copy_parts(to: &mut [u8], prefix: &[u8], prefix_len: usize, slot: &Slot, tail: &[u8]) {
    to[..prefix.len()].copy_from_slice(prefix);
    to[prefix_len..][..HEAD_LEN].copy_from_slice(&slot[..HEAD_LEN]);
    to[prefix_len + HEAD_LEN..][..tail.len()].copy_from_slice(tail);
}

impl KeyBuffer for Vec<u8> {
    #[inline]
    fn empty() -> Self {
        Vec::new()
    }

    #[inline]
    fn set(&mut self, key: &[u8]) {
        key.clone_into(self);
    }

    #[inline]
    fn get(&self) -> &[u8] {
        self
    }
}
