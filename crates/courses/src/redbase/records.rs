//! Files of opaque records, all of one size.

use std::path::Path;

use bufmgr::{ReadPages, UnloggedFile, WritePages};
use pf::PagedFile;
use rbf::{RecordFile, Rid};

use super::AttrType;
use crate::handle::Handle;
use crate::kind::{DETAIL_WORD as RECORD_SIZE, Kind};
use crate::{CompOp, ErrorKind, Result, Scan, Value};

/// The largest record in bytes: what fits in one page.
pub const MAX_RECORD_SIZE: usize = 4066;

/// Creates, opens and destroys record files: the course's `RM_Manager`.
///
/// ```
/// use courses::CompOp;
/// use courses::redbase::{AttrType, RecordManager};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("parts");
/// RecordManager::create_file(&path, 8)?;
/// let file = RecordManager::open_file(&path)?;
/// file.insert_rec(b"001nut\0\0")?;
/// let bolt = file.insert_rec(b"002bolt\0")?;
/// let mut scan = file.scan_where(AttrType::String(5), 3, CompOp::Lt, &"nut".into())?;
/// assert_eq!(scan.try_next()?, Some((bolt, b"002bolt\0".to_vec())));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct RecordManager;

impl RecordManager {
    /// Creates a file for records of 1 to [`MAX_RECORD_SIZE`] bytes.
    ///
    /// # Errors
    /// [`AlreadyExists`](ErrorKind::AlreadyExists) if the name exists,
    /// [`BadArgument`](ErrorKind::BadArgument) for a size of 0, or
    /// [`TooLarge`](ErrorKind::TooLarge).
    pub fn create_file(path: impl AsRef<Path>, record_size: usize) -> Result<()> {
        check_size(record_size)?;
        let fill = |pages: &mut UnloggedFile| {
            pages.set_meta(RECORD_SIZE, record_size as u64);
            Ok(RecordFile::create(&*pages).map(drop)?)
        };
        Handle::create(path.as_ref(), Kind::RedBaseRecords, fill).map(drop)
    }

    /// Removes a file.
    ///
    /// # Errors
    /// [`NotFound`](ErrorKind::NotFound) if there is no such file.
    pub fn destroy_file(path: impl AsRef<Path>) -> Result<()> {
        Ok(PagedFile::destroy(path)?)
    }

    /// Opens a file, which may be open already.
    ///
    /// # Errors
    /// [`NotFound`](ErrorKind::NotFound), or [`OtherKind`](ErrorKind::OtherKind) if the file is not
    /// of RedBase records.
    pub fn open_file(path: impl AsRef<Path>) -> Result<FileHandle> {
        let file = Handle::open(path.as_ref(), &[Kind::RedBaseRecords])?;
        let record_size = file.meta(RECORD_SIZE) as usize;
        check_size(record_size).map_err(|_| ErrorKind::Damaged.about(path.as_ref().display()))?;
        Ok(FileHandle { file, record_size })
    }
}

fn check_size(record_size: usize) -> Result<()> {
    let kind = match record_size {
        0 => ErrorKind::BadArgument,
        1..=MAX_RECORD_SIZE => return Ok(()),
        _ => ErrorKind::TooLarge,
    };
    Err(kind.about(format_args!("records of {record_size} bytes")))
}

/// An open record file. Dropping it closes it without a sync.
/// See [`RecordManager`] for an example.
#[derive(Debug)]
pub struct FileHandle {
    file: Handle,
    record_size: usize,
}

impl FileHandle {
    /// The bytes of each record.
    pub fn record_size(&self) -> usize {
        self.record_size
    }

    /// A copy of a record.
    ///
    /// # Errors
    /// [`NoSuchRecord`](ErrorKind::NoSuchRecord) if there is none at `rid`.
    pub fn get_rec(&self, rid: Rid) -> Result<Vec<u8>> {
        self.file.read(|pages| {
            let record = RecordFile::open(&*pages)?.read(rid)?;
            check_stored(pages, rid, &record).map(|()| record)
        })
    }

    /// Adds a record, in the slot of a deleted one if there is any.
    ///
    /// # Errors
    /// [`BadArgument`](ErrorKind::BadArgument) unless `record` has the file's record size.
    pub fn insert_rec(&self, record: &[u8]) -> Result<Rid> {
        self.check_given(record)?;
        self.file.change(|pages| Ok(RecordFile::open(&*pages)?.insert(record)?))
    }

    /// Replaces a record.
    ///
    /// # Errors
    /// [`NoSuchRecord`](ErrorKind::NoSuchRecord), or [`BadArgument`](ErrorKind::BadArgument) unless
    /// `record` has the file's record size.
    pub fn update_rec(&self, rid: Rid, record: &[u8]) -> Result<()> {
        self.check_given(record)?;
        self.file.change(|pages| Ok(RecordFile::open(&*pages)?.update(rid, record)?))
    }

    /// Deletes a record.
    ///
    /// # Errors
    /// [`NoSuchRecord`](ErrorKind::NoSuchRecord) if there is none at `rid`.
    pub fn delete_rec(&self, rid: Rid) -> Result<()> {
        self.file.change(|pages| Ok(RecordFile::open(&*pages)?.delete(rid)?))
    }

    /// Every record, by page and slot.
    pub fn scan(&self) -> Scan<(Rid, Vec<u8>)> {
        self.scan_if(|_| Ok(true))
    }

    /// The records in which "field op value" holds for the field at `offset`, which must lie within
    /// the record. With [`CompOp::NoOp`] the other arguments are ignored.
    ///
    /// # Errors
    /// [`BadArgument`](ErrorKind::BadArgument) for a field that is empty or outside the record, or
    /// a null value; [`TypeMismatch`](ErrorKind::TypeMismatch) for a value of another type.
    pub fn scan_where(
        &self,
        attr_type: AttrType,
        offset: usize,
        op: CompOp,
        value: &Value,
    ) -> Result<Scan<(Rid, Vec<u8>)>> {
        let Some(comparison) = op.comparison() else { return Ok(self.scan()) };
        if offset.saturating_add(attr_type.length().into()) > self.record_size {
            return Err(ErrorKind::BadArgument.about(format_args!("{attr_type:?} at {offset}")));
        }
        let format = attr_type.format()?;
        let value = format.fit(value)?;
        Ok(self.scan_if(move |record| {
            let order = format.read(&record[offset..])?.compare(&value);
            Ok(order.is_some_and(|order| comparison.holds(order)))
        }))
    }

    /// Waits until the disk has every page.
    ///
    /// # Errors
    /// [`Io`](ErrorKind::Io) if the disk refuses.
    pub fn force_pages(&self) -> Result<()> {
        self.file.sync()
    }

    /// Syncs and closes the file.
    ///
    /// # Errors
    /// [`Io`](ErrorKind::Io) if the disk refuses. The handle is closed all the same.
    pub fn close(self) -> Result<()> {
        self.file.sync()
    }

    fn scan_if(
        &self,
        is_wanted: impl Fn(&[u8]) -> Result<bool> + Send + 'static,
    ) -> Scan<(Rid, Vec<u8>)> {
        Scan::of_records(&self.file, move |pages, rid, record| {
            check_stored(pages, rid, record)?;
            Ok(is_wanted(record)?.then(|| (rid, record.to_vec())))
        })
    }

    fn check_given(&self, record: &[u8]) -> Result<()> {
        let (given, size) = (record.len(), self.record_size);
        if given != size {
            return Err(ErrorKind::BadArgument.about(format_args!("{given} bytes, not {size}")));
        }
        Ok(())
    }
}

/// A C client trusts a record to have the file's size.
fn check_stored(pages: &UnloggedFile, rid: Rid, record: &[u8]) -> Result<()> {
    if record.len() as u64 != pages.meta(RECORD_SIZE) {
        return Err(pages.damaged(rid.page(), "a record is not of the file's record size").into());
    }
    Ok(())
}
