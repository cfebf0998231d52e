//! A node taken out of its page.
//!
//! Splits and merges are rare, so they work on this plain form, the same for every layout. It may
//! hold more than a page does, and it needs no pin.

use std::ops::Range;

use bufmgr::PageNo;

use super::Entry;

#[derive(Debug)]
pub struct Unpacked {
    pub page: PageNo,
    pub level: u8,
    /// The previous leaf, or the first child.
    pub left: Option<PageNo>,
    /// The next leaf.
    pub right: Option<PageNo>,
    slots: Vec<Slot>,
    /// The keys, each followed by its payload.
    bytes: Vec<u8>,
}

/// Where an entry lies in `bytes`.
#[derive(Clone, Copy, Debug)]
struct Slot {
    start: u32,
    key_len: u32,
    payload_len: u32,
    child: PageNo,
}

impl Unpacked {
    pub fn new(page: PageNo, level: u8, left: Option<PageNo>) -> Unpacked {
        Unpacked { page, level, left, right: None, slots: Vec::new(), bytes: Vec::new() }
    }

    /// Makes room for more entries, with keys and payloads of so many bytes in all.
    pub fn reserve(&mut self, entries: usize, bytes: usize) {
        self.slots.reserve(entries);
        self.bytes.reserve(bytes);
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    pub fn is_leaf(&self) -> bool {
        self.level == 0
    }

    #[inline]
    pub fn entry(&self, at: usize) -> Entry<'_> {
        self.lend(&self.slots[at])
    }

    #[inline]
    pub fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        self.slots.iter().map(|slot| self.lend(slot))
    }

    /// The lengths of the key and of the payload of some entries.
    #[inline]
    pub fn lengths(&self, part: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
        self.slots[part].iter().map(|slot| (slot.key_len as usize, slot.payload_len as usize))
    }

    /// The child in one of a branch's `len + 1` slots.
    pub fn child(&self, slot: usize) -> Option<PageNo> {
        slot.checked_sub(1).map_or(self.left, |at| Some(self.slots.get(at)?.child))
    }

    /// A branch's children. A leaf has none.
    pub fn children(&self) -> impl DoubleEndedIterator<Item = PageNo> {
        let slots = if self.is_leaf() { 0 } else { self.len() + 1 };
        (0..slots).filter_map(|slot| self.child(slot))
    }

    pub fn set_last_child(&mut self, child: PageNo) {
        match self.slots.last_mut() {
            Some(last) => last.child = child,
            None => self.left = Some(child),
        }
    }

    #[inline]
    pub fn push(&mut self, entry: Entry<'_>) {
        let slot = self.copy_in(entry);
        self.slots.push(slot);
    }

    pub fn insert(&mut self, at: usize, entry: Entry<'_>) {
        let slot = self.copy_in(entry);
        self.slots.insert(at, slot);
    }

    pub fn remove(&mut self, part: Range<usize>) {
        self.slots.drain(part);
        if self.slots.is_empty() {
            self.bytes.clear();
        }
    }

    /// Appends copies of some of another node's entries.
    pub fn extend(&mut self, other: &Unpacked, part: Range<usize>) {
        let slots = &other.slots[part];
        let start = slots.iter().map(|slot| slot.start).min().unwrap_or(0);
        let end = slots.iter().map(|slot| slot.start + slot.key_len + slot.payload_len).max();
        // One copy of the stretch that they lie in is faster than one for each.
        let moved_to = self.bytes.len() as u32;
        self.bytes.extend_from_slice(&other.bytes[start as usize..end.unwrap_or(0) as usize]);
        let moved = |&slot: &Slot| Slot { start: slot.start - start + moved_to, ..slot };
        self.slots.extend(slots.iter().map(moved));
    }

    #[inline]
    fn copy_in(&mut self, Entry { key, payload, child }: Entry<'_>) -> Slot {
        let start = self.bytes.len() as u32;
        self.bytes.extend_from_slice(key);
        self.bytes.extend_from_slice(payload);
        Slot { start, key_len: key.len() as u32, payload_len: payload.len() as u32, child }
    }

    #[inline]
    fn lend(&self, slot: &Slot) -> Entry<'_> {
        let (key, rest) = self.bytes[slot.start as usize..].split_at(slot.key_len as usize);
        Entry { key, payload: &rest[..slot.payload_len as usize], child: slot.child }
    }
}
