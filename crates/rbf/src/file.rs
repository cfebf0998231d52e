//! A file of records: data pages and overflow pages, under a free-space directory.
//!
//! A record's RID names its home slot. That holds the record itself, or a stub that leads to it.
//!
//! - F1. A Forward cell and a Moved cell name each other, so a record is never more than a hop away.
//! - F2. The file's count of records is that of its home slots.
//! - F3. The tail is a data page.

use bufmgr::{ReadPages, WritePages};

use crate::{Result, directory, meta};

/// Records of any length up to [`MAX_RECORD_LEN`](crate::MAX_RECORD_LEN), each under a
/// [`Rid`](crate::Rid) that no update changes.
///
/// No call pins more than one page at a time. Besides the errors named, any call may fail with
/// [`Error::Storage`](crate::Error::Storage); a change that fails half-way aborts its transaction.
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
}
