//! Reading: from a RID to the bytes of its record.

use std::ops::{Deref, Range};

use bufmgr::internal::page_hint;
use bufmgr::{Page, PageNo, ReadPages};

use crate::meta::page_kind;
use crate::overflow::Chain;
use crate::slotted::{self, CellKind, SLOT_LEN, STUB_LEN};
use crate::{Error, Malformed, RecordFile, Result, Rid, SlottedPage, directory};

pub(crate) const UNPAIRED: Malformed = Malformed("a moved record and its stub disagree (F1)");

/// Asking the processor for more bytes at once only delays those that are needed.
const PREFETCH_LEN: usize = 192;

/// Where a home slot says that its record is.
#[derive(Clone, Debug)]
pub(crate) enum Place {
    Home(Range<usize>),
    Moved(Rid),
    Overflow(Chain),
}

impl Place {
    /// `None` if the slot is no record's home.
    #[inline(always)]
    pub fn of(
        page: &SlottedPage<impl Deref<Target = [u8]>>,
        rid: Rid,
    ) -> Result<Option<Place>, Malformed> {
        let Some(cell) = page.cell(rid.slot())? else { return Ok(None) };
        let stub = |bytes: Range<usize>| {
            page.buffer()[bytes]
                .try_into()
                .map_err(|_| Malformed("a stub is not 8 bytes long (S2)"))
        };
        Ok(match cell.kind {
            CellKind::Record => Some(Place::Home(cell.bytes)),
            CellKind::Moved => None,
            CellKind::Forward => {
                Some(Place::Moved(Rid::from_bits(u64::from_le_bytes(stub(cell.bytes)?))))
            }
            CellKind::Large => Some(Place::Overflow(Chain::from_stub(rid, stub(cell.bytes)?))),
        })
    }
}

impl<P: ReadPages> RecordFile<P> {
    /// A copy of a record.
    ///
    /// # Errors
    /// [`Error::NoSuchRecord`].
    pub fn read(&self, rid: Rid) -> Result<Vec<u8>> {
        let mut record = Vec::new();
        self.read_into(rid, &mut record).map(|()| record)
    }

    /// Like [`read`](Self::read), but replaces the content of a buffer.
    ///
    /// # Errors
    /// [`Error::NoSuchRecord`].
    pub fn read_into(&self, rid: Rid, record: &mut Vec<u8>) -> Result<()> {
        record.clear();
        let (page, place) = self.locate(rid)?;
        if let Place::Home(bytes) = place {
            record.extend_from_slice(&page.buffer()[bytes]);
            return Ok(());
        }
        drop(page);
        self.read_away(rid, &place, record)
    }

    /// Lends a record to `look`, from its page if it lies in one.
    ///
    /// # Errors
    /// [`Error::NoSuchRecord`].
    #[inline]
    pub fn with_record<T>(&self, rid: Rid, look: impl FnOnce(&[u8]) -> T) -> Result<T> {
        let (page, place) = self.locate(rid)?;
        if let Place::Home(bytes) = place {
            return Ok(look(&page.buffer()[bytes]));
        }
        drop(page);
        if let Place::Moved(to) = place {
            return self.follow(rid, to).map(|(page, bytes)| look(&page.buffer()[bytes]));
        }
        let mut record = Vec::new();
        self.read_away(rid, &place, &mut record).map(|()| look(&record))
    }

    /// Pins a page, unless it is not a data page.
    #[inline(always)]
    pub(crate) fn data_page(&self, number: PageNo) -> Result<Option<SlottedPage<Page<'_>>>> {
        if number.0 >= self.pages.page_count() || directory::is_directory(&self.pages, number) {
            return Ok(None);
        }
        let page = self.pages.read(number)?;
        if page[0] == page_kind::OVERFLOW {
            return Ok(None);
        }
        SlottedPage::new(page).map(Some).map_err(|fault| fault.at(&self.pages, number))
    }

    /// Adds to `record` the bytes of a record that is not in its home slot.
    pub(crate) fn read_away(&self, rid: Rid, place: &Place, record: &mut Vec<u8>) -> Result<()> {
        match *place {
            Place::Home(_) => Ok(()),
            Place::Overflow(chain) => chain.read(&self.pages, record),
            Place::Moved(to) => self.follow(rid, to).map(|(page, bytes)| {
                record.extend_from_slice(&page.buffer()[bytes]);
            }),
        }
    }

    /// The page that a record has moved to, and its bytes there.
    pub(crate) fn follow(
        &self,
        home: Rid,
        to: Rid,
    ) -> Result<(SlottedPage<Page<'_>>, Range<usize>)> {
        let unpaired = || UNPAIRED.at(&self.pages, home.page());
        let page = self.data_page(to.page())?.ok_or_else(unpaired)?;
        let cell = page.cell(to.slot()).map_err(|fault| fault.at(&self.pages, to.page()))?;
        let cell = cell.filter(|cell| cell.kind == CellKind::Moved).ok_or_else(unpaired)?;
        if !page.buffer()[cell.bytes.clone()].starts_with(&home.to_bits().to_le_bytes()) {
            return Err(unpaired());
        }
        Ok((page, cell.bytes.start + STUB_LEN..cell.bytes.end))
    }

    /// The page of a record's home slot, and what that slot says.
    #[inline(always)]
    pub(crate) fn locate(&self, rid: Rid) -> Result<(SlottedPage<Page<'_>>, Place)> {
        let missing = || Error::NoSuchRecord { path: self.pages.path().to_owned(), rid };
        let page = self.data_page(rid.page())?.ok_or_else(missing)?;
        let place = Place::of(&page, rid).map_err(|fault| fault.at(&self.pages, rid.page()))?;
        Ok((page, place.ok_or_else(missing)?))
    }
}

/// Starts to fetch a record and its slot into the processor's cache, for a read that comes soon. This is
/// only a hint, and reads nothing from the disk.
#[inline]
pub fn prefetch_record(file: &RecordFile<impl ReadPages>, rid: Rid) {
    let (pages, body_len) = (&file.pages, file.pages.body_len());
    page_hint(pages, rid.page()).prefetch(0..slotted::slot_end(rid.slot()).min(PREFETCH_LEN));
    // Cells fill a page from its end, so records of the mean length would put this one here.
    let cell_len =
        pages.page_count() as f32 * body_len as f32 / file.len() as f32 - SLOT_LEN as f32;
    let middle = body_len.saturating_sub((cell_len * (rid.slot().0 as f32 + 0.5)) as usize);
    let start = middle.saturating_sub(PREFETCH_LEN / 2);
    page_hint(pages, rid.page()).prefetch(start..body_len.min(start + PREFETCH_LEN));
}
