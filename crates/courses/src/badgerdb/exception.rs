//! The course's exceptions.

use std::path::PathBuf;

use super::{PageId, RecordId};
use crate::{Error, ErrorKind};

/// The result of a call to BadgerDB.
pub type Result<T, E = Exception> = std::result::Result<T, E>;

/// What the course throws: each variant is the exception of that name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Exception {
    /// The file is not the index of this relation, offset and type, or a record is too short for them.
    #[error("{0}: the index does not suit this relation, offset and type")]
    BadIndexInfo(PathBuf),
    /// The low operator is not `Gt` or `Gte`, or the high one not `Lt` or `Lte`.
    #[error("a scan takes GT or GTE, then LT or LTE")]
    BadOpcodes,
    /// A bound is null, or not of the index's type.
    #[error("a bound of the scan is not valid")]
    BadScanParam,
    /// The low value is above the high one.
    #[error("the low value is above the high value")]
    BadScanrange,
    /// Every frame is pinned.
    #[error("every frame of the pool is pinned")]
    BufferExceeded,
    /// A file scan has given its last record.
    #[error("the relation has no more records")]
    EndOfFile,
    /// The file to create exists.
    #[error("{0}: the file exists already")]
    FileExists(PathBuf),
    /// The file to open or remove does not exist.
    #[error("{0}: there is no such file")]
    FileNotFound(PathBuf),
    /// The file to remove is open.
    #[error("{0}: the file is open")]
    FileOpen(PathBuf),
    /// An index scan has given its last entry. It stays active.
    #[error("the index scan has no more entries")]
    IndexScanCompleted,
    /// The page has no room for the record, and is unchanged.
    #[error("the page has no room for the record")]
    InsufficientSpace,
    /// The page was never allocated or has been deleted, or its bytes are no page of records.
    #[error("page {0} is not valid")]
    InvalidPage(PageId),
    /// The page has no such record.
    #[error("there is no record {0}")]
    InvalidRecord(RecordId),
    /// No key lies in the scan's range.
    #[error("no key lies in the range")]
    NoSuchKeyFound,
    /// The page has been unpinned as often as it was pinned.
    #[error("page {0} is not pinned")]
    PageNotPinned(PageId),
    /// A pin prevents the flush or the deletion, or the use of a second pool.
    #[error("a page is pinned")]
    PagePinned,
    /// No index scan is active.
    #[error("no scan is active")]
    ScanNotInitialized,
    /// A fault that the course has no exception for, such as a damaged file.
    #[error(transparent)]
    Other(Error),
}

impl From<Error> for Exception {
    fn from(error: Error) -> Exception {
        match error.kind() {
            ErrorKind::PagePinned => Exception::PagePinned,
            ErrorKind::PoolExhausted => Exception::BufferExceeded,
            _ => Exception::Other(error),
        }
    }
}

impl From<ErrorKind> for Exception {
    fn from(kind: ErrorKind) -> Exception {
        Error::from(kind).into()
    }
}

impl From<pf::Error> for Exception {
    fn from(error: pf::Error) -> Exception {
        Error::from(error).into()
    }
}
