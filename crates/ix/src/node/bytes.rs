//! The two layouts for keys of any length. `slotted.rs` has their page, and this searches and changes it.

use std::cmp::Ordering;
use std::ops::Range;

use bufmgr::PageNo;
use bufmgr::internal::prefetch;
use byteorder::{BE, ByteOrder, LE};

use super::layout::{Found, Intent, KeyBuffer, Layout, Sizes};
use super::rule::Rule;
use super::slotted::{
    CELL_OFFSET, HEAD_LEN, HEAP, LENGTH_LEN, PREFIX, PREFIX_LEN, SLOT_LEN, SUFFIX_LEN, Slot,
    Slotted, assemble, assemble_short, close_hole, field, prefix_and_slots, set_field, set_total,
    slots_mut, slots_start, tail, total,
};
use super::unpacked::Unpacked;
use super::{Entry, Node, Position, TIEBREAK_LEN, padded};

/// More entries than this have cells all over the heap.
const MANY: usize = 24;

impl<const HAS_VALUES: bool> Layout for Slotted<HAS_VALUES> {
    #[inline]
    fn sizes(&self, body_len: usize) -> Sizes {
        Sizes {
            room: body_len - PREFIX,
            overhead: if HAS_VALUES { SLOT_LEN + LENGTH_LEN } else { SLOT_LEN },
            head_len: HEAD_LEN,
            key_len: None,
            payload_len: (!HAS_VALUES).then_some(TIEBREAK_LEN),
        }
    }

    #[inline]
    fn content_len(&self, node: Node<'_>) -> usize {
        total(node.body) + if HAS_VALUES { 0 } else { node.len * TIEBREAK_LEN }
    }

    #[inline]
    fn position<'a>(&self, Entry { key, payload, .. }: Entry<'a>) -> Position<'a> {
        Position { key, tiebreak: if HAS_VALUES { 0 } else { LE::read_u64(payload) } }
    }

    #[inline(always)]
    fn search(&self, node: Node<'_>, sought: Position<'_>, intent: Intent) -> Result<Found, Rule> {
        // A descent has asked for a leaf's slots already.
        if !node.is_leaf() {
            prefetch(&node.body[..node.body.len() / 4]);
        }
        if HAS_VALUES && intent == Intent::Change {
            let free = node.body.get(..field(node.body, HEAP)).unwrap_or_default();
            prefetch(&free[free.len().saturating_sub(Self::mean_value_len(node))..]);
        }
        let (prefix, slots) = prefix_and_slots(node)?;
        let Some(suffix) = sought.key.strip_prefix(prefix) else {
            return Ok(Found::missing(if sought.key < prefix { 0 } else { node.len }));
        };
        // Two binary searches: among the heads, then among the cells of those that tie.
        let Range { start: mut low, end: mut high } = Self::with_head_of(node, slots, suffix);
        let (mut payload, mut is_exact) = (None, false);
        while low < high {
            let middle = low.midpoint(high);
            let cell = Self::cell(node, &slots[middle])?;
            let by_key = (node.body[cell.tail].cmp(tail(suffix)))
                .then(field(&slots[middle], SUFFIX_LEN).cmp(&suffix.len()));
            let order = by_key.then_with(|| match HAS_VALUES {
                true => Ordering::Equal,
                false => LE::read_u64(&node.body[cell.start..]).cmp(&sought.tiebreak),
            });
            if order.is_lt() {
                low = middle + 1;
            } else {
                high = middle;
                (payload, is_exact) = (by_key.is_eq().then_some(cell.payload), order.is_eq());
            }
        }
        Ok(Found { at: low, payload, is_exact })
    }

    #[inline(always)]
    fn entry<'a>(
        &self,
        node: Node<'a>,
        at: usize,
        buffer: &'a mut KeyBuffer,
    ) -> Result<Entry<'a>, Rule> {
        let (prefix, slots) = prefix_and_slots(node)?;
        let slot = slots.get(at).ok_or(Rule::Count)?;
        let cell = Self::cell(node, slot)?;
        let key = match buffer.prepared.take() {
            Some(ready) if ready == at => &buffer.short[..prefix.len() + field(slot, SUFFIX_LEN)],
            _ => assemble(buffer, node.body, prefix.len(), slot, cell.tail),
        };
        let entry = Entry::of_leaf(key, &node.body[cell.payload]);
        Ok(if node.is_leaf() { entry } else { Entry { child: self.child(node, at)?, ..entry } })
    }

    #[inline(always)]
    fn prepare_key<'b>(
        &self,
        node: Node<'_>,
        next: usize,
        buffers: &'b mut [KeyBuffer; 2],
    ) -> &'b mut KeyBuffer {
        if let Ok((prefix, slots)) = prefix_and_slots(node)
            && let Some(slot) = slots.get(next)
        {
            let (buffer, tail) = (&mut buffers[next % 2], Self::tail_of(node, slot));
            let is_ready = assemble_short(&mut buffer.short, node.body, prefix.len(), slot, tail);
            buffer.prepared = is_ready.then_some(next);
        }
        &mut buffers[1 - next % 2]
    }

    #[inline]
    fn child(&self, node: Node<'_>, at: usize) -> Result<PageNo, Rule> {
        let slot = prefix_and_slots(node)?.1.get(at).ok_or(Rule::Count)?;
        let child = node.body.get(field(slot, CELL_OFFSET) + Self::FRONT_LEN..);
        Ok(PageNo(u32::from_le_bytes(*child.and_then(<[u8]>::first_chunk).ok_or(Rule::Cells)?)))
    }

    #[inline]
    fn has_room(&self, node: Node<'_>, entry: Entry<'_>) -> bool {
        let Ok((prefix, _)) = prefix_and_slots(node) else { return false };
        let Some(suffix) = entry.key.strip_prefix(prefix) else { return false };
        SLOT_LEN + Self::cell_len(node.level, suffix, entry.payload) <= self.free_len(node)
    }

    #[inline]
    fn free_len(&self, node: Node<'_>) -> usize {
        let slots_end = slots_start(node.body) + node.len * SLOT_LEN;
        node.body.get(slots_end..field(node.body, HEAP)).map_or(0, <[u8]>::len)
    }

    #[inline]
    fn insert(&self, body: &mut [u8], level: u8, len: usize, at: usize, entry: Entry<'_>) {
        slots_mut(body).copy_within(at..len, at + 1);
        Self::put(body, level, at, entry);
    }

    #[inline]
    fn remove(&self, body: &mut [u8], level: u8, len: usize, at: usize) {
        let slot = slots_mut(body)[at];
        let key_len = field(body, PREFIX_LEN) + field(&slot, SUFFIX_LEN);
        let value_len = if HAS_VALUES { field(body, field(&slot, CELL_OFFSET)) } else { 0 };
        slots_mut(body).copy_within(at + 1..len, at);
        set_total(body, total(body).wrapping_sub(key_len + value_len));
        if HAS_VALUES && level == 0 {
            let tail_len = field(&slot, SUFFIX_LEN).saturating_sub(HEAD_LEN);
            close_hole(body, len - 1, field(&slot, CELL_OFFSET), LENGTH_LEN + tail_len + value_len);
        }
    }

    fn pack(&self, body: &mut [u8], node: &Unpacked, prefix: &[u8]) -> Result<(), Rule> {
        set_field(body, HEAP, body.len());
        set_field(body, PREFIX_LEN, prefix.len());
        body[PREFIX..][..prefix.len()].copy_from_slice(prefix);
        for (at, entry) in node.entries().enumerate() {
            // Keys between two that share a prefix share it too.
            if !entry.key.starts_with(prefix) {
                return Err(Rule::Order);
            }
            Self::put(body, node.level, at, entry);
        }
        Ok(())
    }

    #[inline]
    fn check_count(&self, node: Node<'_>) -> Result<(), Rule> {
        prefix_and_slots(node).map(drop)
    }

    fn verify(&self, node: Node<'_>) -> Result<(), Rule> {
        let (prefix, slots) = prefix_and_slots(node)?;
        let heap = field(node.body, HEAP);
        let mut taken = vec![(0, slots_start(node.body) + size_of_val(slots)), (heap, heap)];
        let mut content_len = 0;
        for slot in slots {
            let (cell, suffix_len) = (Self::cell(node, slot)?, field(slot, SUFFIX_LEN));
            taken.push((cell.start, cell.tail.end.max(cell.payload.end)));
            content_len += prefix.len() + suffix_len + cell.payload.len();
            if slot[suffix_len.min(HEAD_LEN)..HEAD_LEN].iter().any(|&byte| byte != 0) {
                return Err(Rule::KeyBytes);
            }
        }
        taken[2..].sort_unstable();
        if heap > node.body.len() || !taken.is_sorted_by(|a, b| a.1 <= b.0) {
            return Err(Rule::Cells);
        }
        if content_len == self.content_len(node) { Ok(()) } else { Err(Rule::KeyBytes) }
    }

    #[inline(always)]
    fn searched_len(&self, body_len: usize) -> usize {
        // Values leave room for fewer slots.
        body_len / if HAS_VALUES { 16 } else { 4 }
    }

    #[inline]
    fn prefetch(&self, node: Node<'_>, part: Range<usize>) {
        if let Ok((_, slots)) = prefix_and_slots(node) {
            Self::prefetch_cells(
                node,
                slots.get(part).unwrap_or_default(),
                Self::mean_value_len(node),
            );
        }
    }
}

impl<const HAS_VALUES: bool> Slotted<HAS_VALUES> {
    /// The slots whose head is that of `suffix`.
    #[inline(always)]
    fn with_head_of(node: Node<'_>, slots: &[Slot], suffix: &[u8]) -> Range<usize> {
        let wanted = u32::from_be_bytes(padded(suffix));
        let ties = |slot: &Slot| BE::read_u32(slot) == wanted;
        let start = slots.partition_point(|slot| BE::read_u32(slot) < wanted);
        // Most heads occur once or not at all, and then need no second search.
        let count = match &slots[start..] {
            rest @ [_, second, ..] if ties(second) => {
                let tied = &rest[..rest.partition_point(ties)];
                Self::prefetch_cells(node, tied, 0);
                tied.len()
            }
            [only, ..] if ties(only) => {
                if HAS_VALUES && node.is_leaf() {
                    Self::prefetch_cells(node, &[*only], Self::mean_value_len(node));
                }
                1
            }
            _ => 0,
        };
        start..start + count
    }

    /// A guess at a value's length, for prefetching it before its cell has been read.
    #[inline]
    fn mean_value_len(node: Node<'_>) -> usize {
        if HAS_VALUES { total(node.body) / node.len.max(1) } else { 0 }
    }

    /// Starts to fetch the cells of some slots, which would otherwise miss the cache one after another.
    #[inline]
    fn prefetch_cells(node: Node<'_>, slots: &[Slot], value_len: usize) {
        if slots.len() > MANY {
            return prefetch(node.body.get(field(node.body, HEAP)..).unwrap_or_default());
        }
        for slot in slots {
            let cell = field(slot, CELL_OFFSET)
                ..node.body.len().min(Self::tail_of(node, slot).end + value_len);
            prefetch(node.body.get(cell).unwrap_or_default());
        }
    }
}
