//! Choosing the page for a cell.

use bufmgr::{Page, PageMut, PageNo, WritePages};

use crate::slotted::{self, CellKind};
use crate::{Malformed, RecordFile, Result, Rid, SlottedPage, directory, meta};

pub(crate) const BAD_TAIL: Malformed = Malformed("the tail is not a data page (F3)");

impl<P: WritePages> RecordFile<P> {
    /// Puts a cell in freed space if there is any, else at the end.
    pub(crate) fn put_anywhere(&self, kind: CellKind, bytes: &[u8]) -> Result<Rid> {
        let tail = meta::page(&self.pages, meta::TAIL);
        if meta::page(&self.pages, meta::SEARCH_FROM) == tail
            && let Some(rid) = self.put_in(tail, kind, bytes)?
        {
            return Ok(rid);
        }
        match directory::find_room(&self.pages, slotted::footprint(bytes.len()))? {
            Some(page) => self.put_in(page, kind, bytes)?.ok_or_else(|| {
                Malformed("the directory promises room that is not there (D1)")
                    .at(&self.pages, page)
            }),
            None => self.put_at_end(kind, bytes),
        }
    }

    #[inline]
    pub(crate) fn put_at_end(&self, kind: CellKind, bytes: &[u8]) -> Result<Rid> {
        loop {
            let tail = meta::page(&self.pages, meta::TAIL);
            match self.put_in(tail, kind, bytes)? {
                Some(rid) => return Ok(rid),
                None => self.replace_tail(tail)?,
            }
        }
    }

    fn replace_tail(&self, tail: PageNo) -> Result<()> {
        if tail != PageNo(0) {
            let room = self.data_page(tail)?.ok_or_else(|| BAD_TAIL.at(&self.pages, tail))?.room();
            directory::retire_tail(&self.pages, tail, room)?;
        }
        let fresh = directory::append_page(&self.pages)?.number();
        self.pages.set_meta(meta::TAIL, fresh.0.into());
        Ok(())
    }

    /// `None` if the page has no room for the cell.
    #[inline]
    fn put_in(&self, number: PageNo, kind: CellKind, bytes: &[u8]) -> Result<Option<Rid>> {
        let Some(page) = self.data_page(number)?.filter(|page| page.fits(bytes.len())) else {
            return Ok(None);
        };
        let slot = self.edit(page, |page| page.insert_cell(kind, bytes))?;
        Ok(slot.map(|slot| Rid::new(number, slot)))
    }

    /// Changes a data page, and keeps the directory in step.
    #[inline]
    pub(crate) fn edit<'a, T>(
        &'a self,
        page: SlottedPage<Page<'a>>,
        change: impl FnOnce(&mut SlottedPage<&mut [u8]>) -> Result<T, Malformed>,
    ) -> Result<T> {
        let before = page.room();
        let mut pin: PageMut<'_> = self.pages.upgrade(page.into_buffer())?;
        let number = pin.number();
        let (outcome, after) = SlottedPage::new(&mut *pin)
            .and_then(|mut page| Ok((change(&mut page)?, page.room())))
            .map_err(|fault| fault.at(&self.pages, number))?;
        drop(pin);
        directory::note_change(&self.pages, number, before, after)?;
        Ok(outcome)
    }
}
