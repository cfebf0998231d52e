//! The page of a node whose keys have `N` bytes: dense arrays, so that a search touches little but keys.
//!
//! ```text
//! | common header | first | 0 | guides | keys: N bytes each | payloads: 8 each | a branch's children: 4 each |
//! 0               12      14  16
//! ```
//!
//! A key is stored with its bytes reversed, so that it loads as a little-endian number. There are
//! (body - 16) / (17 N + 128) guides, and the three arrays have as many slots as fit the rest.
//! The guides lead a search to one *block* of sixteen keys.
//!
//! The entries take consecutive slots from `first` on. With free slots at both ends, an insert or a
//! delete moves only the entries on its shorter side.
//!
//! G1. Guide i is a copy of the key in slot 16 i + 15. It is zero if that slot is before the
//!     entries, and all ones if it is after them.

use std::ops::Range;

use byteorder::{ByteOrder, LE};

use super::rule::Rule;
use super::{CHILD_LEN, COMMON_LEN, Node, Side, TIEBREAK_LEN};

const FIRST: usize = COMMON_LEN;
const GUIDES: usize = 16;
/// Sixteen 4-byte keys are as long as a cache line.
pub(super) const BLOCK: usize = 16;
const EVERY_SLOT: Range<usize> = 0..usize::MAX;

/// An entry as the arrays hold it.
pub(super) struct Stored<const N: usize> {
    pub key: [u8; N],
    pub payload: [u8; TIEBREAK_LEN],
    pub child: [u8; CHILD_LEN],
}

/// Where a node's arrays start, and which of their slots it uses.
pub(super) struct Arrays<const N: usize> {
    pub keys: usize,
    pub payloads: usize,
    children: usize,
    is_branch: bool,
    pub capacity: usize,
    pub used: Range<usize>,
}

impl<const N: usize> Arrays<N> {
    #[inline(always)]
    pub fn empty(body_len: usize, level: u8) -> Self {
        let keys = GUIDES + (body_len - GUIDES) / (BLOCK * (N + TIEBREAK_LEN) + N) * N;
        let (room, is_branch) = (body_len - keys, level > 0);
        // Two divisions by constants, which are multiplications.
        let capacity = if is_branch {
            room / (N + TIEBREAK_LEN + CHILD_LEN)
        } else {
            room / (N + TIEBREAK_LEN)
        };
        let (payloads, children) = (keys + capacity * N, keys + capacity * (N + TIEBREAK_LEN));
        Arrays { keys, payloads, children, is_branch, capacity, used: 0..0 }
    }

    /// The arrays of a node that [`checked`](Self::checked) has accepted, so that its slots exist.
    #[inline(always)]
    pub fn of(body: &[u8], level: u8, len: usize) -> Self {
        let first = LE::read_u16(&body[FIRST..]).into();
        Arrays { used: first..first + len, ..Self::empty(body.len(), level) }
    }

    #[inline(always)]
    pub fn checked(node: Node<'_>) -> Result<Self, Rule> {
        let arrays = Self::of(node.body, node.level, node.len);
        if arrays.used.end <= arrays.capacity { Ok(arrays) } else { Err(Rule::Count) }
    }

    #[inline(always)]
    pub fn guides<'b>(&self, body: &'b [u8]) -> &'b [[u8; N]] {
        body[GUIDES..self.keys].as_chunks().0
    }

    #[inline(always)]
    pub fn keys<'b>(&self, body: &'b [u8]) -> &'b [[u8; N]] {
        body[self.keys..self.payloads].as_chunks().0
    }

    #[inline(always)]
    pub fn payloads<'b>(&self, body: &'b [u8]) -> &'b [[u8; TIEBREAK_LEN]] {
        body[self.payloads..self.children].as_chunks().0
    }

    #[inline(always)]
    pub fn children<'b>(&self, body: &'b [u8]) -> &'b [[u8; CHILD_LEN]] {
        body[self.children..].as_chunks().0
    }

    /// The side of a slot on which there are fewer entries.
    #[inline(always)]
    pub fn shorter_side(&self, slot: usize) -> Side {
        if slot < self.used.start.midpoint(self.used.end) { Side::Left } else { Side::Right }
    }

    /// Fills a page of zeros.
    #[inline]
    pub fn fill(mut self, body: &mut [u8], entries: impl Iterator<Item = Stored<N>>) {
        for entry in entries {
            let slot = self.used.end;
            body[self.keys..].as_chunks_mut().0[slot] = entry.key;
            body[self.payloads..].as_chunks_mut().0[slot] = entry.payload;
            if self.is_branch {
                body[self.children..].as_chunks_mut().0[slot] = entry.child;
            }
            self.used.end += 1;
        }
        self.save(body, EVERY_SLOT);
    }

    /// Adds an entry after `at` others. There must be a free slot.
    #[inline(always)]
    pub fn insert(mut self, body: &mut [u8], at: usize, entry: Stored<N>) {
        let side = self.shorter_side(self.used.start + at);
        let free = [self.used.start, self.capacity - self.used.end];
        if free[side as usize] == 0 {
            let first = (free[0] + free[1] + usize::from(side == Side::Left)) / 2;
            self.shift(body, self.used.clone(), first);
            self.used = first..first + self.used.len();
            self.save(body, EVERY_SLOT);
        }
        let Range { start, end } = self.used;
        let (slot, keys) = (start + at, self.keys(body));
        // If its duplicates reach the edge, the key goes there, and only payloads have to move.
        let key_slot = match side {
            Side::Left if keys[start] == entry.key => start,
            Side::Right if slot < end && keys[end - 1] == entry.key => end,
            _ => slot,
        };
        let changed = self.insert_item(&mut body[self.keys..], side, key_slot, entry.key);
        self.insert_item(&mut body[self.payloads..], side, slot, entry.payload);
        if self.is_branch {
            self.insert_item(&mut body[self.children..], side, slot, entry.child);
        }
        self.used = if side == Side::Left { start - 1..end } else { start..end + 1 };
        self.save(body, changed);
    }

    /// Removes the entry after `at` others.
    #[inline(always)]
    pub fn remove(mut self, body: &mut [u8], at: usize) {
        let (Range { start, end }, slot) = (self.used.clone(), self.used.start + at);
        let changed = if self.shorter_side(slot) == Side::Left {
            self.shift(body, start..slot, start + 1);
            self.used.start += 1;
            start..slot + 1
        } else {
            self.shift(body, slot + 1..end, slot);
            self.used.end -= 1;
            slot..end
        };
        self.save(body, changed);
    }

    /// What G1 demands of a block's guide.
    #[inline(always)]
    pub fn guide(&self, body: &[u8], block: usize) -> [u8; N] {
        match block * BLOCK + BLOCK - 1 {
            slot if slot < self.used.start => [0; N],
            slot if slot < self.used.end => self.keys(body)[slot],
            _ => [u8::MAX; N],
        }
    }

    /// Puts an item before `slot` in one array, by moving those on one side. Returns the slots written.
    #[inline(always)]
    fn insert_item<const LEN: usize>(
        &self,
        array: &mut [u8],
        side: Side,
        slot: usize,
        item: [u8; LEN],
    ) -> Range<usize> {
        let (array, Range { start, end }) = (array.as_chunks_mut().0, self.used.clone());
        let (moved, to, hole, written) = match side {
            Side::Left => (start..slot, start - 1, slot - 1, start - 1..slot),
            Side::Right => (slot..end, slot + 1, slot, slot..end + 1),
        };
        if !moved.is_empty() {
            array.copy_within(moved, to);
        }
        array[hole] = item;
        written
    }

    /// Moves the entries of some slots so that the first is in slot `to`.
    #[inline(always)]
    fn shift(&self, body: &mut [u8], slots: Range<usize>, to: usize) {
        body[self.keys..].as_chunks_mut::<N>().0.copy_within(slots.clone(), to);
        body[self.payloads..].as_chunks_mut::<TIEBREAK_LEN>().0.copy_within(slots.clone(), to);
        if self.is_branch {
            body[self.children..].as_chunks_mut::<CHILD_LEN>().0.copy_within(slots, to);
        }
    }

    /// Writes `first`, and the guides of the slots that have `changed`.
    #[inline(always)]
    fn save(&self, body: &mut [u8], changed: Range<usize>) {
        LE::write_u16(&mut body[FIRST..], self.used.start as u16);
        for block in changed.start / BLOCK..self.guides(body).len().min(changed.end / BLOCK) {
            body[GUIDES..].as_chunks_mut().0[block] = self.guide(body, block);
        }
    }
}
