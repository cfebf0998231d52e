//! The page of a node whose keys have any length: a slotted page that stores their common prefix once.
//!
//! ```text
//! | common header | heap | prefix length | total | prefix | slots -> | free | <- cells |
//! 0               12     14              16      20                         heap
//!
//! key  = | prefix | head: up to 4 bytes | tail |
//! slot = | head, padded with zeros | the cell's offset: u16 | the length of head and tail: u16 |
//!
//! cell of Bytes = | payload: 8                 | a branch's child: 4 | tail |
//! cell of Pairs = | the payload's length: u16  | a branch's child: 4 | tail | payload |
//! ```
//!
//! The heads decide most comparisons, so a search seldom leaves the slots. A removed cell stays as
//! a hole until the node is next packed, unless it has a value: those are large, and few to a page.
//!
//! B1. Cells lie between `heap` and the end of the page, and do not overlap.
//! B2. `total` is the sum of the keys' whole lengths, and in `Pairs` of the payloads' too. The padding
//!     of a head is zero.

use std::ops::Range;

use byteorder::{ByteOrder, LE};

use super::layout::KeyBuffer;
use super::rule::Rule;
use super::{COMMON_LEN, Entry, Node, TIEBREAK_LEN, child_len, padded};

pub(super) const HEAP: usize = COMMON_LEN;
pub(super) const PREFIX_LEN: usize = 14;
const TOTAL: usize = 16;
pub(super) const PREFIX: usize = 20;

pub(super) const HEAD_LEN: usize = 4;
pub(super) const CELL_OFFSET: usize = 4;
pub(super) const SUFFIX_LEN: usize = 6;
pub(super) const SLOT_LEN: usize = 8;
pub(super) const LENGTH_LEN: usize = 2;

/// Most prefixes and tails are no longer than this.
const SHORT: usize = 32;

pub(super) type Slot = [u8; SLOT_LEN];

pub struct Slotted<const HAS_VALUES: bool>;
/// Keys that may repeat, each with a payload of eight bytes.
pub type Bytes = Slotted<false>;
/// Keys that do not repeat, each with a payload of any length.
pub type Pairs = Slotted<true>;

/// Where in the page the parts of a cell lie.
pub(super) struct Cell {
    pub start: usize,
    pub tail: Range<usize>,
    pub payload: Range<usize>,
}

impl<const HAS_VALUES: bool> Slotted<HAS_VALUES> {
    /// The bytes of a cell's first field.
    pub(super) const FRONT_LEN: usize = if HAS_VALUES { LENGTH_LEN } else { TIEBREAK_LEN };

    #[inline]
    pub(super) fn cell_len(level: u8, suffix: &[u8], payload: &[u8]) -> usize {
        let value_len = if HAS_VALUES { payload.len() } else { 0 };
        Self::FRONT_LEN + child_len(level) + tail(suffix).len() + value_len
    }

    #[inline(always)]
    pub(super) fn cell(node: Node<'_>, slot: &Slot) -> Result<Cell, Rule> {
        let (start, tail) = (field(slot, CELL_OFFSET), Self::tail_of(node, slot));
        let front = node.body.get(start..tail.end).ok_or(Rule::Cells)?;
        let payload = match HAS_VALUES {
            true => tail.end..tail.end + field(front, 0),
            false => start..start + TIEBREAK_LEN,
        };
        if payload.end <= node.body.len() {
            Ok(Cell { start, tail, payload })
        } else {
            Err(Rule::Cells)
        }
    }

    /// Where a slot says that its key's tail lies.
    #[inline(always)]
    pub(super) fn tail_of(node: Node<'_>, slot: &Slot) -> Range<usize> {
        let start = field(slot, CELL_OFFSET) + Self::FRONT_LEN + child_len(node.level);
        start..start + field(slot, SUFFIX_LEN).saturating_sub(HEAD_LEN)
    }

    /// Writes the slot at `at`, and a new cell for it.
    #[inline]
    pub(super) fn put(
        body: &mut [u8],
        level: u8,
        at: usize,
        Entry { key, payload, child }: Entry<'_>,
    ) {
        let (suffix, end) = (&key[field(body, PREFIX_LEN)..], field(body, HEAP));
        let start = end - Self::cell_len(level, suffix, payload);
        let (front, rest) = body[start..end].split_at_mut(Self::FRONT_LEN + child_len(level));
        let (cell_tail, value) = rest.split_at_mut(tail(suffix).len());
        cell_tail.copy_from_slice(tail(suffix));
        if level > 0 {
            LE::write_u32(&mut front[Self::FRONT_LEN..], child.0);
        }
        if HAS_VALUES {
            set_field(front, 0, payload.len());
            value.copy_from_slice(payload);
        } else {
            front[..TIEBREAK_LEN].copy_from_slice(payload);
        }
        let added = key.len() + value.len();
        set_total(body, total(body).wrapping_add(added));
        set_field(body, HEAP, start);

        let slot = &mut slots_mut(body)[at];
        slot[..HEAD_LEN].copy_from_slice(&padded::<HEAD_LEN>(suffix));
        set_field(slot, CELL_OFFSET, start);
        set_field(slot, SUFFIX_LEN, suffix.len());
    }
}

/// Moves the cells below a hole up over it, and corrects the node's `len` slots.
pub(super) fn close_hole(body: &mut [u8], len: usize, hole: usize, hole_len: usize) {
    let heap = field(body, HEAP);
    // In a damaged page, cells may lie anywhere.
    if (slots_start(body) + len * SLOT_LEN..=hole).contains(&heap) && hole + hole_len <= body.len()
    {
        body.copy_within(heap..hole, heap + hole_len);
        set_field(body, HEAP, heap + hole_len);
        for slot in &mut slots_mut(body)[..len] {
            let start = field(slot, CELL_OFFSET);
            set_field(slot, CELL_OFFSET, if start < hole { start + hole_len } else { start });
        }
    }
}

/// Puts a key together from its prefix, its head and its tail.
#[inline(always)]
pub(super) fn assemble<'a>(
    KeyBuffer { short, long, .. }: &'a mut KeyBuffer,
    body: &[u8],
    prefix_len: usize,
    slot: &Slot,
    tail: Range<usize>,
) -> &'a [u8] {
    let (len, head) = (prefix_len + field(slot, SUFFIX_LEN), &slot[..HEAD_LEN]);
    if assemble_short(short, body, prefix_len, slot, tail.clone()) {
        return &short[..len];
    }
    let whole_len = prefix_len + HEAD_LEN + tail.len();
    let key = short.get_mut(..whole_len).unwrap_or_else(|| {
        long.resize(whole_len, 0);
        long
    });
    key[..prefix_len].copy_from_slice(&body[PREFIX..][..prefix_len]);
    key[prefix_len..][..HEAD_LEN].copy_from_slice(head);
    key[prefix_len + HEAD_LEN..].copy_from_slice(&body[tail]);
    &key[..len]
}

/// Does the same if the parts are short, and says whether they are.
#[inline(always)]
pub(super) fn assemble_short(
    key: &mut [u8; KeyBuffer::SHORT_LEN],
    body: &[u8],
    prefix_len: usize,
    slot: &Slot,
    tail: Range<usize>,
) -> bool {
    let long_tail = body.get(tail.start..).and_then(<[u8]>::first_chunk::<SHORT>);
    let Some(long_tail) = long_tail.filter(|_| prefix_len <= SHORT && tail.len() <= SHORT) else {
        return false;
    };
    // Copying a fixed length is much faster than a call. The next part overwrites what was too much.
    key[..SHORT].copy_from_slice(&body[PREFIX..][..SHORT]);
    key[prefix_len..][..HEAD_LEN].copy_from_slice(&slot[..HEAD_LEN]);
    key[prefix_len + HEAD_LEN..][..SHORT].copy_from_slice(long_tail);
    true
}

#[inline]
pub(super) fn tail(suffix: &[u8]) -> &[u8] {
    suffix.get(HEAD_LEN..).unwrap_or_default()
}

#[inline]
pub(super) fn prefix_and_slots(node: Node<'_>) -> Result<(&[u8], &[Slot]), Rule> {
    let start = slots_start(node.body);
    let slots = node.body.get(start..start + node.len * SLOT_LEN).ok_or(Rule::Count)?;
    Ok((&node.body[PREFIX..start], slots.as_chunks().0))
}

#[inline]
pub(super) fn slots_start(body: &[u8]) -> usize {
    PREFIX + field(body, PREFIX_LEN)
}

#[inline]
pub(super) fn slots_mut(body: &mut [u8]) -> &mut [Slot] {
    let start = slots_start(body);
    body[start..].as_chunks_mut().0
}

#[inline]
pub(super) fn total(body: &[u8]) -> usize {
    LE::read_u32(&body[TOTAL..]) as usize
}

#[inline]
pub(super) fn set_total(body: &mut [u8], total: usize) {
    LE::write_u32(&mut body[TOTAL..], total as u32);
}

#[inline]
pub(super) fn field(bytes: &[u8], at: usize) -> usize {
    LE::read_u16(&bytes[at..at + 2]).into()
}

#[inline]
pub(super) fn set_field(bytes: &mut [u8], at: usize, value: usize) {
    LE::write_u16(&mut bytes[at..at + 2], value as u16);
}
