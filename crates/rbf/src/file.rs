//! A file of records: data pages and overflow pages, under a free-space directory.
//!
//! A record's RID names its home slot. That holds the record itself, or a stub that leads to it.
//!
//! - F1. A Forward cell and a Moved cell name each other, so a record is never more than a hop away.
//! - F2. The file's count of records is that of its home slots.
//! - F3. The tail is a data page.

use bufmgr::{Page, ReadPages, WritePages};

use crate::locate::Place;
use crate::overflow::Chain;
use crate::slotted::{self, CellKind, STUB_LEN};
use crate::{Error, FileScan, Result, Rid, SlottedPage, directory, meta};

/// The most bytes in a record: 16 MiB, and 64 KiB more for the framing of a [`Row`](crate::Row).
pub const MAX_RECORD_LEN: usize = (16 << 20) + (64 << 10);

/// Asking the processor for more bytes at once only delays those that are needed.
const PREFETCH_LEN: usize = 256;

/// Records of any length up to [`MAX_RECORD_LEN`], each under a [`Rid`] that no update changes.
///
/// No call pins more than one page at a time. Besides the errors named, any call may fail with
/// [`Error::Storage`]; a change that fails half-way aborts its transaction.
///
/// ```
/// use rbf::RecordFile;
///
/// # let folder = tempfile::tempdir()?;
/// let store = bufmgr::Store::create(folder.path())?;
/// let tx = store.begin_write()?;
/// let notes = RecordFile::create(tx.create_file("notes", 4096)?)?;
/// let rid = notes.insert(b"short")?;
/// notes.update(rid, &[b'!'; 10_000])?;
/// tx.commit()?;
///
/// let notes = RecordFile::open(store.begin_read().file("notes")?)?;
/// assert_eq!(notes.read(rid)?, [b'!'; 10_000]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct RecordFile<P> {
    pub(crate) pages: P,
}

impl<P: ReadPages> RecordFile<P> {
    /// Opens a record file, without reading a page.
    ///
    /// # Errors
    /// [`bufmgr::Error::Foreign`] if the file is of another kind.
    pub fn open(pages: P) -> Result<Self> {
        if pages.meta(meta::KIND) != meta::RECORD_FILE || pages.page_count() == 0 {
            return Err(bufmgr::Error::foreign(pages.path(), "a record file").into());
        }
        Ok(RecordFile { pages })
    }

    /// The file beneath.
    pub fn pages(&self) -> &P {
        &self.pages
    }

    /// Gives back the file beneath.
    pub fn into_pages(self) -> P {
        self.pages
    }

    /// The number of records.
    pub fn len(&self) -> u64 {
        self.pages.meta(meta::RECORDS)
    }

    /// Whether there are no records.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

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
        self.prefetch(rid);
        let (page, place) = self.locate(rid)?;
        if let Place::Home(bytes) = place {
            let record = &page.buffer()[bytes];
            // A row is read from its end first, so its start would be a second wait for memory.
            bufmgr::prefetch(&record[..record.len().min(PREFETCH_LEN)]);
            return Ok(look(record));
        }
        drop(page);
        if let Place::Moved(to) = place {
            return self.follow(rid, to).map(|(page, bytes)| look(&page.buffer()[bytes]));
        }
        let mut record = Vec::new();
        self.read_away(rid, &place, &mut record).map(|()| look(&record))
    }

    /// Starts to fetch a record's slot into the processor's cache, for a read that comes soon. This is
    /// only a hint, and reads nothing from the disk.
    #[inline]
    pub fn prefetch(&self, rid: Rid) {
        self.pages.prefetch(rid.page(), slotted::slot_end(rid.slot()).min(PREFETCH_LEN));
    }

    /// A scan of every record, in the order of their RIDs.
    pub fn scan(&self) -> FileScan<&P> {
        RecordFile { pages: &self.pages }.into_scan()
    }

    /// A scan that owns the file.
    pub fn into_scan(self) -> FileScan<P> {
        FileScan::new(self)
    }
}

impl<P: WritePages> RecordFile<P> {
    /// Makes an empty file a record file, by appending its first directory page.
    ///
    /// # Errors
    /// [`bufmgr::Error::Foreign`] if the file is not empty.
    pub fn create(pages: P) -> Result<Self> {
        if pages.page_count() != 0 || pages.meta(meta::KIND) != 0 {
            return Err(bufmgr::Error::foreign(pages.path(), "an empty file").into());
        }
        directory::extend(&pages)?;
        pages.set_meta(meta::KIND, meta::RECORD_FILE);
        Ok(RecordFile { pages })
    }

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
