//! What can go wrong with records.

use std::path::PathBuf;

use bufmgr::{PageNo, ReadPages};

use crate::{MAX_RECORD_LEN, Rid};

/// The result of an operation on a record file.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure of a record file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's text explains its fields")]
pub enum Error {
    /// The layers beneath failed, or the file is damaged.
    #[error(transparent)]
    Storage(#[from] bufmgr::Error),
    /// The file at `path` has no record at `rid`.
    #[error("{path}: there is no record {rid}")]
    #[non_exhaustive]
    NoSuchRecord { path: PathBuf, rid: Rid },
    /// A record of `len` bytes for the file at `path` is past [`MAX_RECORD_LEN`].
    #[error("{path}: a record has {len} bytes; the limit is {MAX_RECORD_LEN}")]
    #[non_exhaustive]
    RecordTooLarge { path: PathBuf, len: usize },
}

/// Bytes that break a rule of the page format or the row format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Malformed(pub(crate) &'static str);

impl Malformed {
    /// The same fault, as damage to one page of a file.
    #[cold]
    pub fn at(self, file: &impl ReadPages, page: PageNo) -> Error {
        file.damaged(page, self.0).into()
    }
}
