//! Walking the records of a relation through the pool.

use std::path::Path;

use super::{BufMgr, Exception, Frame, PageFile, RecordId, Result};

/// The records of a relation, by page and slot. The page of the current record stays pinned.
///
/// ```
/// use courses::badgerdb::{BufMgr, Exception, FileScan, PageFile};
///
/// # let folder = tempfile::tempdir()?;
/// let file = PageFile::create(folder.path().join("people"))?;
/// let (number, mut page) = file.allocate_page()?;
/// let ada = page.insert_record(b"ada")?;
/// file.write_page(number, &page)?;
///
/// let mut scan = FileScan::new(file.path(), &BufMgr::new(1))?;
/// assert_eq!((scan.scan_next()?, scan.record()?), (ada, b"ada".to_vec()));
/// assert!(matches!(scan.scan_next(), Err(Exception::EndOfFile)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct FileScan {
    file: PageFile,
    pool: BufMgr,
    /// The last record given, or slot 0 of the page that is being entered.
    current: RecordId,
    frame: Option<Frame>,
    is_dirty: bool,
}

impl FileScan {
    /// Opens a relation by name, whether or not it is open already.
    ///
    /// # Errors
    /// As [`PageFile::open`].
    pub fn new(relation: impl AsRef<Path>, pool: &BufMgr) -> Result<FileScan> {
        let (file, pool) = (PageFile::open(relation)?, pool.clone());
        Ok(FileScan { file, pool, current: RecordId::default(), frame: None, is_dirty: false })
    }

    /// Moves to the next record.
    ///
    /// # Errors
    /// [`Exception::EndOfFile`] after the last, or as [`BufMgr::read_page`].
    pub fn scan_next(&mut self) -> Result<RecordId> {
        loop {
            if let Some(frame) = &self.frame
                && let Some(next) = frame.with(|page| page.record_after(self.current.slot))??
            {
                self.current = next;
                return Ok(next);
            }
            self.unpin()?;
            let page = self.file.page_after(self.current.page).ok_or(Exception::EndOfFile)?;
            self.frame = Some(self.pool.read_page(&self.file, page)?);
            self.current = RecordId { page, slot: 0 };
        }
    }

    /// The record that [`scan_next`](Self::scan_next) has just given.
    ///
    /// # Errors
    /// [`Exception::InvalidRecord`] before the first record, and after the last.
    pub fn record(&self) -> Result<Vec<u8>> {
        let frame = self.frame.as_ref().ok_or(Exception::InvalidRecord(self.current))?;
        frame.with(|page| page.get_record(self.current))?
    }

    /// Has the current page written when the scan leaves it.
    pub fn mark_dirty(&mut self) {
        self.is_dirty = self.frame.is_some();
    }

    fn unpin(&mut self) -> Result<()> {
        let is_dirty = std::mem::take(&mut self.is_dirty);
        let frame = self.frame.take();
        frame.map_or(Ok(()), |frame| self.pool.unpin_page(&self.file, frame.id(), is_dirty))
    }
}

impl Drop for FileScan {
    fn drop(&mut self) {
        let _ = self.unpin();
    }
}
