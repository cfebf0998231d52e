//! The numbered return codes: below 10 for any call, then ten each for the manager, handle and scan.

/// The result of a call to the catalog-checked manager.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// How a call ended. `code as i32` is its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum ReturnCode {
    /// The number of an `Ok`. No [`Error`] has it.
    #[error("all is well")]
    Success = 0,
    /// Opening a handle that is open, or using a handle or scan that is not.
    #[error("the operation is not valid in this state")]
    InvalidOperation = 1,
    /// A file could not be read or written, or is damaged.
    #[error("cannot read or write the file")]
    FileOpError = 2,
    /// Deleting from, or searching in, an index without entries.
    #[error("the tree is empty")]
    EmptyTree = 3,
    /// The catalog has no such table, or the table no such attribute.
    #[error("the catalog has no such attribute")]
    AttributeNotFound = 11,
    /// The index exists, the attribute is a varchar, or no page holds a node of that order.
    #[error("cannot create the index")]
    CreateIndexError = 12,
    /// There is no such index to destroy.
    #[error("cannot destroy the index")]
    DestroyIndexError = 13,
    /// There is no such index to open.
    #[error("cannot open the index")]
    OpenIndexError = 14,
    /// The key is in the index, with whichever RID.
    #[error("the key exists already")]
    KeyExists = 20,
    /// The key, or the key with that RID, is not in the index.
    #[error("there is no such entry")]
    EntryNotFound = 21,
    /// The key to insert is null or of another type.
    #[error("cannot insert the entry")]
    InsertEntryError = 22,
    /// The key to delete is null or of another type.
    #[error("cannot delete the entry")]
    DeleteEntryError = 23,
    /// The key to search for is null or of another type.
    #[error("cannot search for the key")]
    SearchEntryError = 24,
    /// The file is there, but is not the index of this table and attribute.
    #[error("the file is not this index")]
    OpenIndexHandleError = 25,
    /// The scan has no more entries.
    #[error("the scan has reached its end")]
    EndOfScan = 30,
    /// The scan's index handle is not open.
    #[error("the index handle is not open")]
    InvalidIndexHandle = 31,
    /// The scan's value is null or of another type.
    #[error("the value does not suit the index")]
    InvalidInputData = 32,
    /// Opening a scan that is open.
    #[error("the scan is open already")]
    OpenScanError = 33,
    /// Closing a scan that is not open.
    #[error("the scan is not open")]
    CloseScanError = 34,
}

/// A [`ReturnCode`], with what caused it in the layer beneath as its source.
#[derive(Debug, thiserror::Error)]
#[error("{code} (code {})", *code as i32)]
pub struct Error {
    code: ReturnCode,
    source: Option<crate::Error>,
}

impl Error {
    /// The return code.
    pub fn code(&self) -> ReturnCode {
        self.code
    }
}

impl From<ReturnCode> for Error {
    fn from(code: ReturnCode) -> Error {
        Error { code, source: None }
    }
}

impl ReturnCode {
    /// This code for a refusal from beneath, unless the system was at fault.
    pub(super) fn because(self, cause: crate::Error) -> Error {
        let code = if cause.kind().is_system_fault() { ReturnCode::FileOpError } else { self };
        Error { code, source: Some(cause) }
    }
}
