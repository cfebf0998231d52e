//! Adding, replacing and deleting records.

use bufmgr::{Page, WritePages};

use crate::overflow::Chain;
use crate::read::Place;
use crate::slotted::{self, CellKind, STUB_LEN};
use crate::{Error, MAX_RECORD_LEN, RecordFile, Result, Rid, SlottedPage, meta};

impl<P: WritePages> RecordFile<P> {
    /// Adds a record. Freed space is used first, beginning with the page of the latest delete.
    ///
    /// # Errors
    /// [`Error::RecordTooLarge`].
    pub fn insert(&self, record: &[u8]) -> Result<Rid> {
        self.add(record, Self::put_anywhere)
    }

    /// Adds a record at the end, without looking for freed space: the way to load in bulk. It costs
    /// one page request and no allocation, and a file filled this way scans in the same order.
    ///
    /// # Errors
    /// [`Error::RecordTooLarge`].
    #[inline]
    pub fn append(&self, record: &[u8]) -> Result<Rid> {
        self.add(record, Self::put_at_end)
    }

    /// Replaces a record, which keeps its RID.
    ///
    /// # Errors
    /// [`Error::NoSuchRecord`] or [`Error::RecordTooLarge`].
    pub fn update(&self, rid: Rid, record: &[u8]) -> Result<()> {
        self.check_len(record)?;
        self.pages.atomically(|| {
            let page = self.release(rid)?;
            if self.is_large(record) {
                drop(page);
                return self.store_large(rid, record);
            }
            if self.edit(page, |page| page.update(rid.slot(), record))? {
                return Ok(());
            }
            let moved = [&rid.to_bits().to_le_bytes(), record].concat();
            let to = self.put_anywhere(CellKind::Moved, &moved)?;
            self.set_stub(rid, CellKind::Forward, to.to_bits().to_le_bytes())
        })
    }

    /// Deletes a record. A later insert may get its RID.
    ///
    /// # Errors
    /// [`Error::NoSuchRecord`].
    pub fn delete(&self, rid: Rid) -> Result<()> {
        self.pages.atomically(|| {
            self.edit(self.release(rid)?, |page| page.delete(rid.slot()))?;
            self.pages.set_meta(meta::RECORDS, self.len().saturating_sub(1));
            Ok(())
        })
    }

    #[inline]
    fn add(
        &self,
        record: &[u8],
        put: impl FnOnce(&Self, CellKind, &[u8]) -> Result<Rid>,
    ) -> Result<Rid> {
        self.check_len(record)?;
        self.pages.atomically(|| {
            let large = self.is_large(record);
            // A chain names its record, so the slot must be chosen first.
            let rid = put(self, CellKind::Record, if large { &[] } else { record })?;
            if large {
                self.store_large(rid, record)?;
            }
            self.pages.set_meta(meta::RECORDS, self.len().saturating_add(1));
            Ok(rid)
        })
    }

    #[inline]
    fn check_len(&self, record: &[u8]) -> Result<()> {
        if record.len() > MAX_RECORD_LEN {
            let path = self.pages.path().to_owned();
            return Err(Error::RecordTooLarge { path, len: record.len() });
        }
        Ok(())
    }

    /// Whether a record would not fit an empty page once it had moved.
    #[inline]
    fn is_large(&self, record: &[u8]) -> bool {
        STUB_LEN + record.len() > slotted::capacity(self.pages.body_len())
    }

    fn store_large(&self, rid: Rid, record: &[u8]) -> Result<()> {
        self.set_stub(rid, CellKind::Large, Chain::write(&self.pages, rid, record)?.stub())
    }

    fn set_stub(&self, rid: Rid, kind: CellKind, stub: [u8; STUB_LEN]) -> Result<()> {
        let (page, _) = self.locate(rid)?;
        self.edit(page, |page| page.update_cell(rid.slot(), kind, &stub)).map(drop)
    }

    /// Frees whatever a record takes beside its home slot, and pins the page of that slot.
    fn release(&self, rid: Rid) -> Result<SlottedPage<Page<'_>>> {
        let (page, place) = self.locate(rid)?;
        match place {
            Place::Home(_) => return Ok(page),
            Place::Moved(to) => {
                drop(page);
                self.edit(self.follow(rid, to)?.0, |page| page.delete(to.slot()))?;
            }
            Place::Overflow(chain) => {
                drop(page);
                chain.free(&self.pages)?;
            }
        }
        Ok(self.locate(rid)?.0)
    }
}
