//! What a query does with a scan, beside taking its records one by one.

use bufmgr::internal::page_hint;
use bufmgr::{PageNo, ReadPages};

use super::{Current, FileScan};
use crate::read::Place;
use crate::row::Rows;
use crate::slotted::{self, Cell, CellKind};
use crate::{Error, Result, Rid, Row, SlotNo};

/// A [`FileScan`] as a query uses it: to read the records that an index names, or many rows at a time.
pub trait Fetch<P> {
    /// Lends the record at `rid`, without moving the scan. Its page stays pinned, so that records which
    /// lie together cost one page request. Conditions and the projection do not apply.
    ///
    /// # Errors
    /// [`Error::NoSuchRecord`] or [`Error::Storage`].
    fn fetch(&mut self, rid: Rid) -> Result<&[u8]>;

    /// Lends the row that the scan has just given and, if it goes forwards, the rows in the next slots for
    /// as long as they are like it, up to `most` in all. The scan moves past them. Conditions and the
    /// projection do not apply. The file comes too, as the scan cannot lend it meanwhile.
    ///
    /// # Errors
    /// [`Error::Storage`] if the first record is not a row.
    fn rows(&mut self, most: usize) -> Result<(&P, Rows<'_>)>;

    /// Unpins the current page, which the scan pins again if it goes on.
    fn unpin(&mut self);
}

impl<P: ReadPages> Fetch<P> for FileScan<P> {
    #[inline]
    fn fetch(&mut self, rid: Rid) -> Result<&[u8]> {
        if self.pinned_at != self.file.pages().changes() || !self.has_pinned(rid.page()) {
            self.pin(rid.page())?;
        }
        let place = self.pinned.as_ref().map_or(Ok(None), |page| Place::of(page, rid));
        match place.map_err(|fault| fault.at(self.file.pages(), rid.page()))? {
            Some(place) => self.make_current(rid, place)?,
            None => return Err(Error::NoSuchRecord { path: self.file.pages().path().into(), rid }),
        }
        Ok(self.record())
    }

    #[inline]
    fn rows(&mut self, most: usize) -> Result<(&P, Rows<'_>)> {
        let (pages, number) = (self.file.pages(), self.last.page());
        let record = match (&self.current, &self.pinned) {
            (Current::Pinned(bytes), Some(page)) => &page.buffer()[bytes.clone()],
            _ => &self.fetched,
        };
        let first = Row::parse(record).map_err(|fault| fault.at(pages, number))?;
        let goes_on = matches!(self.current, Current::Pinned(_)) && !self.backwards;
        let mut rows = Rows::new(first, if goes_on { most } else { 1 });
        if goes_on && let (Some(page), Current::Pinned(first)) = (&self.pinned, &self.current) {
            let (page, next_page) = (page.borrowed(), page_hint(pages, PageNo(number.0 + 1)));
            let mut slot = self.last.slot().0;
            next_page.prefetch(first.clone());
            // The scan's next step skips a vacant slot, follows a stub, or reports damage.
            while rows.count() < most
                && let Ok(Some(Cell { kind: CellKind::Record, bytes })) =
                    page.cell(SlotNo(slot + 1))
                && rows.push(&page.buffer()[bytes.clone()])
            {
                // The processor drops requests that come all at once, so each row asks for its share.
                next_page.prefetch(bytes);
                slot += 1;
            }
            next_page.prefetch(0..slotted::slot_end(SlotNo(slot)));
            self.last = Rid::new(number, SlotNo(slot));
        }
        Ok((pages, rows))
    }

    fn unpin(&mut self) {
        self.pinned = None;
    }
}
