//! An index on one attribute of a relation's records.

use std::ops::Bound::{Excluded, Included};
use std::path::{Path, PathBuf};

use bufmgr::internal::CourseFile;
use bufmgr::{UnloggedFile, WritePages};
use ix::IndexOptions;
use rbf::Rid;

use super::{BufMgr, Exception, FileScan, PageId, RecordId, Result};
use crate::handle::Handle;
use crate::kind::{DETAIL_WORD as OFFSET, Kind, OWNER_WORD, owner};
use crate::tree::{self, Search};
use crate::value::Format;
use crate::{ErrorKind, Scan, TreeInfo, Value};

/// How many bytes of a string are its key.
pub const STRING_SIZE: usize = 10;

/// The type of an indexed attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Datatype {
    /// A [`Value::Int`].
    Integer,
    /// A [`Value::Double`].
    Double,
    /// [`Value::Bytes`]. Keys and bounds alike are cut at [`STRING_SIZE`], or at an earlier NUL.
    String,
}

impl Datatype {
    pub(crate) fn format(self) -> Format {
        match self {
            Datatype::Integer => Format::Int,
            Datatype::Double => Format::Double,
            Datatype::String => Format::CString(STRING_SIZE),
        }
    }
}

/// How a key must stand to a bound of a scan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// `<`
    Lt,
    /// `<=`
    Lte,
    /// `>=`
    Gte,
    /// `>`
    Gt,
}

/// A B+ tree in the file `<relation>.<offset>`, with one scan at a time. Keys may repeat.
///
/// Between calls it pins only the leaf of an unfinished scan, and it does not keep the relation open.
/// Each insert and each scan sees what a forked process has inserted before it.
///
/// ```
/// use courses::badgerdb::{BTreeIndex, BufMgr, Datatype, Exception, Operator, PageFile};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("squares");
/// let file = PageFile::create(&path)?;
/// let (number, mut page) = file.allocate_page()?;
/// for n in 1..=5_i32 {
///     page.insert_record(&(n * n).to_ne_bytes())?;
/// }
/// file.write_page(number, &page)?;
///
/// let pool = BufMgr::new(100);
/// let mut index = BTreeIndex::new(&path, &pool, 0, Datatype::Integer)?;
/// index.start_scan(&9.into(), Operator::Gt, &20.into(), Operator::Lte)?;
/// assert_eq!(page.get_record(index.scan_next()?)?, 16_i32.to_ne_bytes());
/// assert!(matches!(index.scan_next(), Err(Exception::IndexScanCompleted)));
/// index.end_scan()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct BTreeIndex {
    scan: Option<ActiveScan>,
    file: Handle,
    datatype: Datatype,
}

#[derive(Debug)]
struct ActiveScan {
    /// Read ahead, as a scan must know at its start whether anything matches.
    first: Option<Rid>,
    rest: Scan<(Value, Rid)>,
}

impl BTreeIndex {
    /// The file of the index on the attribute at `offset`.
    pub fn path_of(relation: impl AsRef<Path>, offset: u32) -> PathBuf {
        tree::numbered_path(relation.as_ref(), offset)
    }

    /// Opens the index or, if its file is missing, builds it by scanning the relation.
    ///
    /// # Errors
    /// [`Exception::BadIndexInfo`], [`Exception::FileNotFound`] if the relation is needed and
    /// missing, or [`Exception::BufferExceeded`]. A build that fails leaves no file.
    pub fn new(
        relation: impl AsRef<Path>,
        pool: &BufMgr,
        offset: u32,
        datatype: Datatype,
    ) -> Result<BTreeIndex> {
        let relation = relation.as_ref();
        let path = BTreeIndex::path_of(relation, offset);
        let unsuitable = || Exception::BadIndexInfo(path.clone());
        let (format, owner) = (datatype.format(), owner(relation.file_name().unwrap_or_default()));

        let build = |mut records: FileScan, pages: &mut UnloggedFile| -> Result<()> {
            pages.move_to(pool.frames())?;
            pages.set_meta(OFFSET, offset.into());
            pages.set_meta(OWNER_WORD, owner);
            tree::plant(pages, IndexOptions::new(), format.key_type())?;
            loop {
                let id = match records.scan_next() {
                    Err(Exception::EndOfFile) => return Ok(()),
                    next => next?,
                };
                let record = records.record()?;
                let key = record.get(offset as usize..).and_then(|field| format.read(field).ok());
                tree::insert(pages, &key.ok_or_else(unsuitable)?, id.into())?;
            }
        };
        let file = match Handle::open(&path, &[Kind::BadgerIndex]) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                let records = FileScan::new(relation, pool)?;
                Handle::create(&path, Kind::BadgerIndex, |pages| build(records, pages))?
            }
            Err(error) if error.kind() == ErrorKind::OtherKind => return Err(unsuitable()),
            opened => opened?,
        };

        let found = (file.meta(OWNER_WORD), file.meta(OFFSET), tree::key_type(&file)?);
        if found != (owner, offset.into(), format.key_type()) {
            return Err(unsuitable());
        }
        file.lock().move_to(pool.frames())?;
        Ok(BTreeIndex { scan: None, file, datatype })
    }

    /// The type of the keys.
    pub fn datatype(&self) -> Datatype {
        self.datatype
    }

    /// The counters, the root and the height.
    ///
    /// # Errors
    /// [`Exception::Other`] if the header describes no tree.
    pub fn info(&self) -> Result<TreeInfo> {
        Ok(tree::info(&self.file)?)
    }

    /// Adds an entry.
    ///
    /// # Errors
    /// [`Exception::BufferExceeded`], or [`Exception::Other`] if the pair exists or the key is null
    /// or of another type.
    pub fn insert_entry(&self, key: &Value, id: RecordId) -> Result<()> {
        let key = self.datatype.format().fit(key)?;
        self.file.lock().reload()?;
        Ok(self.file.change(|pages| tree::insert(pages, &key, id.into()))?)
    }

    /// Ends any scan, and starts one on the keys with "key low_op low" and "key high_op high".
    ///
    /// # Errors
    /// In this order: [`Exception::BadOpcodes`], [`Exception::BadScanParam`],
    /// [`Exception::BadScanrange`] and [`Exception::NoSuchKeyFound`]. No scan is then active.
    pub fn start_scan(
        &mut self,
        low: &Value,
        low_op: Operator,
        high: &Value,
        high_op: Operator,
    ) -> Result<()> {
        self.scan = None;
        let (Operator::Gt | Operator::Gte, Operator::Lt | Operator::Lte) = (low_op, high_op) else {
            return Err(Exception::BadOpcodes);
        };
        let fit = |value| self.datatype.format().fit(value).map_err(|_| Exception::BadScanParam);
        let (low, high) = (fit(low)?, fit(high)?);
        if low.compare(&high).is_some_and(|order| order.is_gt()) {
            return Err(Exception::BadScanrange);
        }
        let low = if low_op == Operator::Gte { Included(&low) } else { Excluded(&low) };
        let high = if high_op == Operator::Lte { Included(&high) } else { Excluded(&high) };
        self.file.lock().reload()?;
        let mut rest = Search::between(low, high).pinning_leaf().start(&self.file)?;
        let (_, first) = rest.try_next()?.ok_or(Exception::NoSuchKeyFound)?;
        self.scan = Some(ActiveScan { first: Some(first), rest });
        Ok(())
    }

    /// The next record in key order.
    ///
    /// # Errors
    /// [`Exception::IndexScanCompleted`] after the last, or [`Exception::ScanNotInitialized`].
    pub fn scan_next(&mut self) -> Result<RecordId> {
        let scan = self.scan.as_mut().ok_or(Exception::ScanNotInitialized)?;
        let rid = match scan.first.take() {
            Some(first) => first,
            None => scan.rest.try_next()?.ok_or(Exception::IndexScanCompleted)?.1,
        };
        // Every RID in the index was a `RecordId`, so its slot has 16 bits.
        Ok(RecordId { page: PageId(rid.page().0), slot: rid.slot().0 as u16 })
    }

    /// Ends the scan, finished or not, and unpins its leaf.
    ///
    /// # Errors
    /// [`Exception::ScanNotInitialized`] if no scan is active.
    pub fn end_scan(&mut self) -> Result<()> {
        self.scan.take().map(drop).ok_or(Exception::ScanNotInitialized)
    }
}
