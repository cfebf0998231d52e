//! A page of records, on any buffer.
//!
//! ```text
//! | header | slots -> |   free   | <- heap of cells |        Integers are little-endian.
//!
//! header   0  u8   0, the kind of a data page
//!          1  u8   0
//!          2  u16  the number of slots
//!          4  u16  how many of them are vacant
//!          6  u16  the bytes of the heap, which ends where the buffer ends
//!          8  u16  how many of them are holes
//! slot        u32  0 if vacant; else bits 0..15 the cell's offset, 15..30 its length, 30..32 its kind
//! cell     0  Record   the record
//!          1  Forward  u64 the RID of a Moved cell, with the page in its upper half
//!          2  Moved    u64 the RID of the Forward cell, then the record
//!          3  Large    u32 the first overflow page, u32 the record's length
//! ```
//!
//! A cell takes at least 8 bytes of the heap, so any record can be replaced by a stub in place.
//!
//! - S1. The header, the slots and the heap fit in the page.
//! - S2. Cells lie inside the heap and never overlap; with the holes they fill it.
//! - S3. The header counts the vacant slots, and the last slot is not vacant.

use std::ops::{Deref, DerefMut, Range};

use byteorder::{ByteOrder, LE};

use crate::meta::page_kind;
use crate::{Malformed, SlotNo};

const SLOTS: usize = 2;
const VACANT: usize = 4;
const HEAP: usize = 6;
const HOLES: usize = 8;
const HEADER_LEN: usize = 10;

pub(crate) const SLOT_LEN: usize = 4;
const OFFSET_BITS: u32 = 15;
const OFFSET_MASK: u32 = (1 << OFFSET_BITS) - 1;
pub(crate) const STUB_LEN: usize = 8;

const BAD_HEADER: Malformed = Malformed("the header does not describe a page of records (S1)");
const BAD_CELLS: Malformed = Malformed("the cells do not fill the heap exactly (S2)");
const BAD_VACANCIES: Malformed = Malformed("the count of vacant slots is off (S3)");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CellKind {
    Record,
    Forward,
    Moved,
    Large,
}

/// What a slot in use points to.
#[derive(Clone, Debug)]
pub(crate) struct Cell {
    pub kind: CellKind,
    pub bytes: Range<usize>,
}

/// The bytes of the heap that a cell of this length takes.
#[inline]
pub(crate) fn footprint(len: usize) -> usize {
    len.max(STUB_LEN)
}

/// How many of a page's first bytes must be read to find the cell of a slot.
#[inline]
pub(crate) fn slot_end(slot: SlotNo) -> usize {
    HEADER_LEN + (slot.0 as usize + 1) * SLOT_LEN
}

/// The room of an empty page.
#[inline]
pub(crate) fn capacity(page_len: usize) -> usize {
    page_len - HEADER_LEN - SLOT_LEN
}

/// Records in a buffer of up to 32 KiB, each under a slot number that it keeps until it is deleted.
///
/// A buffer of zeros is an empty page. To keep fields of your own in a page, pass the rest of it.
/// Every call checks the bytes that it relies on, and fails with [`Malformed`] if they are unsound.
///
/// ```
/// use rbf::{SlotNo, SlottedPage};
///
/// let mut buffer = [0; 8192];
/// let (_own_fields, rest) = buffer.split_at_mut(8);
/// let mut page = SlottedPage::new(rest)?;
/// assert_eq!(page.insert(b"ada")?, Some(SlotNo(0)));
/// assert_eq!(page.insert(&[7; 9000])?, None);
/// assert_eq!(page.get(SlotNo(0))?, Some(&b"ada"[..]));
/// # Ok::<(), rbf::Malformed>(())
/// ```
#[derive(Debug)]
pub struct SlottedPage<B> {
    buffer: B,
}

impl<B: Deref<Target = [u8]>> SlottedPage<B> {
    /// Views a buffer, or a pinned page, as a page of records.
    ///
    /// # Errors
    /// If the buffer is under 10 bytes or over 32 KiB, or its header is unsound.
    #[inline]
    pub fn new(buffer: B) -> Result<Self, Malformed> {
        let page = SlottedPage { buffer };
        let sound = (HEADER_LEN..=1 << OFFSET_BITS).contains(&page.buffer.len())
            && page.buffer[0] == page_kind::DATA
            && page.slots_end() + page.header(HEAP) <= page.buffer.len()
            && page.header(HOLES) <= page.header(HEAP);
        if sound { Ok(page) } else { Err(BAD_HEADER) }
    }

    /// The slots in order, vacant ones too.
    pub fn slots(&self) -> impl Iterator<Item = SlotNo> + use<B> {
        (0..self.slot_count()).map(SlotNo)
    }

    /// The record in a slot, or `None` if the slot is vacant or past the last.
    pub fn get(&self, slot: SlotNo) -> Result<Option<&[u8]>, Malformed> {
        Ok(self.cell(slot)?.map(|cell| &self.buffer[cell.bytes]))
    }

    /// The length of the longest record that can be inserted, or 0 if none can.
    #[inline]
    pub fn room(&self) -> usize {
        let new_slot = if self.header(VACANT) == 0 { SLOT_LEN } else { 0 };
        let room = self.free().saturating_sub(new_slot);
        if room < STUB_LEN { 0 } else { room }
    }

    /// Whether a record of `len` bytes can be inserted.
    #[inline]
    pub fn fits(&self, len: usize) -> bool {
        footprint(len) <= self.room()
    }

    /// Checks every rule of the page's format.
    pub fn verify(&self) -> Result<(), Malformed> {
        let cells = self.cells()?;
        let ends_vacant = cells.last().map_or(0, |(slot, _)| slot.0 + 1) != self.slot_count();
        if ends_vacant || cells.len() + self.header(VACANT) != self.header(SLOTS) {
            return Err(BAD_VACANCIES);
        }
        let mut spans: Vec<_> =
            cells.iter().map(|(_, cell)| (cell.bytes.start, footprint(cell.bytes.len()))).collect();
        spans.sort_unstable();
        let overlap = spans.windows(2).any(|pair| pair[0].0 + pair[0].1 > pair[1].0);
        if overlap { Err(BAD_CELLS) } else { Ok(()) }
    }

    pub(crate) fn buffer(&self) -> &B {
        &self.buffer
    }

    pub(crate) fn into_buffer(self) -> B {
        self.buffer
    }

    #[inline]
    pub(crate) fn slot_count(&self) -> u32 {
        LE::read_u16(&self.buffer[SLOTS..]).into()
    }

    /// The same page on a plain slice, which a loop reads faster than one behind a pin.
    #[inline]
    pub(crate) fn borrowed(&self) -> SlottedPage<&[u8]> {
        SlottedPage { buffer: &self.buffer }
    }

    #[inline(always)]
    pub(crate) fn cell(&self, slot: SlotNo) -> Result<Option<Cell>, Malformed> {
        let word = if slot.0 < self.slot_count() { self.slot(slot) } else { 0 };
        if word == 0 {
            return Ok(None);
        }
        let offset = (word & OFFSET_MASK) as usize;
        let len = (word >> OFFSET_BITS & OFFSET_MASK) as usize;
        if offset < self.heap_start() || offset + footprint(len) > self.buffer.len() {
            return Err(Malformed("a cell lies outside the heap (S2)"));
        }
        let kind = match word >> (2 * OFFSET_BITS) {
            0 => CellKind::Record,
            1 => CellKind::Forward,
            2 => CellKind::Moved,
            _ => CellKind::Large,
        };
        Ok(Some(Cell { kind, bytes: offset..offset + len }))
    }

    /// Every cell, once they are known to add up to what the header says.
    pub(crate) fn cells(&self) -> Result<Vec<(SlotNo, Cell)>, Malformed> {
        let mut cells = Vec::with_capacity(self.header(SLOTS));
        for slot in self.slots() {
            cells.extend(self.cell(slot)?.map(|cell| (slot, cell)));
        }
        let used: usize = cells.iter().map(|(_, cell)| footprint(cell.bytes.len())).sum();
        if used + self.header(HOLES) == self.header(HEAP) { Ok(cells) } else { Err(BAD_CELLS) }
    }

    #[inline]
    fn header(&self, field: usize) -> usize {
        LE::read_u16(&self.buffer[field..]).into()
    }

    #[inline]
    fn slot(&self, slot: SlotNo) -> u32 {
        LE::read_u32(&self.buffer[HEADER_LEN + slot.0 as usize * SLOT_LEN..])
    }

    #[inline]
    fn slots_end(&self) -> usize {
        HEADER_LEN + self.header(SLOTS) * SLOT_LEN
    }

    #[inline]
    fn heap_start(&self) -> usize {
        self.buffer.len() - self.header(HEAP)
    }

    #[inline]
    fn free(&self) -> usize {
        self.heap_start() - self.slots_end() + self.header(HOLES)
    }
}

impl<B: DerefMut<Target = [u8]>> SlottedPage<B> {
    /// Puts a record in the lowest vacant slot. Gives `None`, and changes nothing, if it does not fit.
    pub fn insert(&mut self, record: &[u8]) -> Result<Option<SlotNo>, Malformed> {
        self.insert_cell(CellKind::Record, record)
    }

    /// Replaces a record. Gives `false`, and changes nothing, if the slot holds none or the new one
    /// does not fit.
    pub fn update(&mut self, slot: SlotNo, record: &[u8]) -> Result<bool, Malformed> {
        self.update_cell(slot, CellKind::Record, record)
    }

    /// Deletes a record. Gives `false` if the slot holds none.
    pub fn delete(&mut self, slot: SlotNo) -> Result<bool, Malformed> {
        let Some(cell) = self.cell(slot)? else { return Ok(false) };
        self.add_hole(footprint(cell.bytes.len()))?;
        self.set_slot(slot, 0);
        let in_use = (0..self.slot_count()).rfind(|&slot| self.slot(SlotNo(slot)) != 0);
        let slots = in_use.map_or(0, |last| last as usize + 1);
        let vacant = (self.header(VACANT) + 1).checked_sub(self.header(SLOTS) - slots);
        self.set_header(VACANT, vacant.filter(|&vacant| vacant <= slots).ok_or(BAD_VACANCIES)?);
        self.set_header(SLOTS, slots);
        Ok(true)
    }

    #[inline]
    pub(crate) fn insert_cell(
        &mut self,
        kind: CellKind,
        bytes: &[u8],
    ) -> Result<Option<SlotNo>, Malformed> {
        if !self.fits(bytes.len()) {
            return Ok(None);
        }
        let slot;
        if self.header(VACANT) == 0 {
            self.make_gap(footprint(bytes.len()) + SLOT_LEN)?;
            slot = SlotNo(self.slot_count());
            self.set_header(SLOTS, self.header(SLOTS) + 1);
        } else {
            self.make_gap(footprint(bytes.len()))?;
            slot = self.slots().find(|&slot| self.slot(slot) == 0).ok_or(BAD_VACANCIES)?;
            self.set_header(VACANT, self.header(VACANT) - 1);
        }
        self.push_cell(slot, kind, bytes);
        Ok(Some(slot))
    }

    pub(crate) fn update_cell(
        &mut self,
        slot: SlotNo,
        kind: CellKind,
        bytes: &[u8],
    ) -> Result<bool, Malformed> {
        let Some(old) = self.cell(slot)? else { return Ok(false) };
        let (had, needs) = (footprint(old.bytes.len()), footprint(bytes.len()));
        if needs <= had {
            self.add_hole(had - needs)?;
            self.write_cell(slot, kind, old.bytes.start, bytes);
        } else if needs <= had + self.free() {
            self.add_hole(had)?;
            self.set_slot(slot, 0);
            self.make_gap(needs)?;
            self.push_cell(slot, kind, bytes);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Makes `len` of the free bytes lie together, between the slots and the heap.
    #[inline]
    fn make_gap(&mut self, len: usize) -> Result<(), Malformed> {
        if self.slots_end() + len <= self.heap_start() { Ok(()) } else { self.close_holes() }
    }

    fn close_holes(&mut self) -> Result<(), Malformed> {
        let cells = self.cells()?;
        let before = self.buffer.to_vec();
        self.set_header(HEAP, 0);
        self.set_header(HOLES, 0);
        for (slot, cell) in cells {
            self.push_cell(slot, cell.kind, &before[cell.bytes]);
        }
        Ok(())
    }

    fn add_hole(&mut self, len: usize) -> Result<(), Malformed> {
        let holes = self.header(HOLES) + len;
        if holes > self.header(HEAP) {
            return Err(BAD_CELLS);
        }
        self.set_header(HOLES, holes);
        Ok(())
    }

    #[inline]
    fn push_cell(&mut self, slot: SlotNo, kind: CellKind, bytes: &[u8]) {
        self.set_header(HEAP, self.header(HEAP) + footprint(bytes.len()));
        self.write_cell(slot, kind, self.heap_start(), bytes);
    }

    #[inline]
    fn write_cell(&mut self, slot: SlotNo, kind: CellKind, offset: usize, bytes: &[u8]) {
        self.buffer[offset..offset + bytes.len()].copy_from_slice(bytes);
        let word = ((kind as usize) << OFFSET_BITS | bytes.len()) << OFFSET_BITS | offset;
        self.set_slot(slot, u32::try_from(word).expect("a cell lies inside the page (S2)"));
    }

    #[inline]
    fn set_slot(&mut self, slot: SlotNo, word: u32) {
        LE::write_u32(&mut self.buffer[HEADER_LEN + slot.0 as usize * SLOT_LEN..], word);
    }

    #[inline]
    fn set_header(&mut self, field: usize, value: usize) {
        let value = u16::try_from(value).expect("a count is less than the page's length (S1)");
        LE::write_u16(&mut self.buffer[field..], value);
    }
}
