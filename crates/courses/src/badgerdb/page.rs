//! A page of records, on a bare buffer. Integers are little-endian.
//!
//! ```text
//! | u32 the page's number | u32 the next page's, or 0 | one of rbf's slotted pages |
//! ```

use std::borrow::{Borrow, BorrowMut};
use std::fmt;

use byteorder::{ByteOrder, LE};
use rbf::{Malformed, SlotNo, SlottedPage};

use super::{Exception, PageId, RecordId, Result};

/// The bytes of a page.
pub const PAGE_SIZE: usize = 8192;

const NEXT: usize = 4;
const RECORDS: usize = 8;

/// A page as a value, or a view of 8192 bytes that lie elsewhere. Changing one changes no file.
///
/// ```
/// use courses::badgerdb::{Exception, Page};
///
/// let mut page = Page::new();
/// let id = page.insert_record(b"ada")?;
/// assert_eq!((id.slot, page.get_record(id)?), (1, b"ada".to_vec()));
/// assert!(matches!(page.insert_record(&[0; 9000]), Err(Exception::InsufficientSpace)));
/// # Ok::<(), Exception>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Page<B = Box<[u8; PAGE_SIZE]>>(B);

impl Page {
    /// An empty page without a number. All its bytes are 0.
    pub fn new() -> Page {
        Page(Box::new([0; PAGE_SIZE]))
    }
}

impl Default for Page {
    fn default() -> Page {
        Page::new()
    }
}

impl<B: Borrow<[u8; PAGE_SIZE]>> Page<B> {
    /// The page in these bytes, owned or borrowed. Each call checks what it reads of them.
    pub fn from_bytes(bytes: B) -> Self {
        Page(bytes)
    }

    /// All its bytes.
    pub fn bytes(&self) -> &[u8; PAGE_SIZE] {
        self.0.borrow()
    }

    /// Its number in its [`PageFile`](super::PageFile).
    pub fn number(&self) -> PageId {
        PageId(LE::read_u32(self.bytes()))
    }

    /// The page that followed it when it was read.
    pub fn next_number(&self) -> Option<PageId> {
        Some(LE::read_u32(&self.bytes()[NEXT..])).filter(|&next| next != 0).map(PageId)
    }

    /// A copy of a record.
    ///
    /// # Errors
    /// [`Exception::InvalidRecord`] if this page has no such record, or [`Exception::InvalidPage`]
    /// if the bytes are no page of records.
    pub fn get_record(&self, id: RecordId) -> Result<Vec<u8>> {
        let page = self.records()?;
        let record = page.get(self.slot_of(id)?).map_err(self.invalid())?;
        record.map(<[u8]>::to_vec).ok_or(Exception::InvalidRecord(id))
    }

    /// The first record after a slot; after slot 0, the first of all.
    ///
    /// # Errors
    /// [`Exception::InvalidPage`] if the bytes are no page of records.
    pub fn record_after(&self, slot: u16) -> Result<Option<RecordId>> {
        let page = self.records()?;
        // The slot that follows ours has the same number in rbf, which counts from 0.
        for next in (slot.into()..page.slots().count() as u32).map(SlotNo) {
            if page.get(next).map_err(self.invalid())?.is_some() {
                return Ok(Some(self.id_of(next)));
            }
        }
        Ok(None)
    }

    /// The length of the longest record that can be inserted.
    pub fn free_space(&self) -> usize {
        self.records().map_or(0, |page| page.room())
    }

    /// Whether a record of `len` bytes can be inserted.
    pub fn has_space_for(&self, len: usize) -> bool {
        self.records().is_ok_and(|page| page.fits(len))
    }

    fn records(&self) -> Result<SlottedPage<&[u8]>> {
        SlottedPage::new(&self.bytes()[RECORDS..]).map_err(self.invalid())
    }

    fn slot_of(&self, id: RecordId) -> Result<SlotNo> {
        let slot = id.slot.checked_sub(1).filter(|_| id.page == self.number());
        slot.map(|slot| SlotNo(slot.into())).ok_or(Exception::InvalidRecord(id))
    }

    fn id_of(&self, slot: SlotNo) -> RecordId {
        RecordId { page: self.number(), slot: slot.0 as u16 + 1 }
    }

    fn invalid(&self) -> impl Fn(Malformed) -> Exception + use<B> {
        let number = self.number();
        move |_| Exception::InvalidPage(number)
    }
}

impl<B: BorrowMut<[u8; PAGE_SIZE]>> Page<B> {
    /// All its bytes, as a [`BlobFile`](super::BlobFile)'s user needs them.
    pub fn bytes_mut(&mut self) -> &mut [u8; PAGE_SIZE] {
        self.0.borrow_mut()
    }

    /// Puts a record in the lowest free slot.
    ///
    /// # Errors
    /// [`Exception::InsufficientSpace`], or [`Exception::InvalidPage`] if the bytes are no page of
    /// records.
    pub fn insert_record(&mut self, record: &[u8]) -> Result<RecordId> {
        let slot = self.edit(|page| page.insert(record))?;
        Ok(self.id_of(slot.ok_or(Exception::InsufficientSpace)?))
    }

    /// Replaces a record.
    ///
    /// # Errors
    /// [`Exception::InsufficientSpace`], or as [`get_record`](Self::get_record).
    pub fn update_record(&mut self, id: RecordId, record: &[u8]) -> Result<()> {
        self.get_record(id)?;
        let slot = self.slot_of(id)?;
        self.edit(|page| page.update(slot, record))?
            .then_some(())
            .ok_or(Exception::InsufficientSpace)
    }

    /// Deletes a record.
    ///
    /// # Errors
    /// As [`get_record`](Self::get_record).
    pub fn delete_record(&mut self, id: RecordId) -> Result<()> {
        let slot = self.slot_of(id)?;
        self.edit(|page| page.delete(slot))?.then_some(()).ok_or(Exception::InvalidRecord(id))
    }

    pub(super) fn set_numbers(&mut self, number: PageId, next: Option<PageId>) {
        LE::write_u32_into(
            &[number.0, next.unwrap_or_default().0],
            &mut self.bytes_mut()[..RECORDS],
        );
    }

    fn edit<T>(
        &mut self,
        change: impl FnOnce(&mut SlottedPage<&mut [u8]>) -> Result<T, Malformed>,
    ) -> Result<T> {
        let invalid = self.invalid();
        let page = SlottedPage::new(&mut self.bytes_mut()[RECORDS..]);
        page.and_then(|mut page| change(&mut page)).map_err(invalid)
    }
}

impl<B: Borrow<[u8; PAGE_SIZE]>> fmt::Debug for Page<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Page").field(&self.number().0).finish()
    }
}
