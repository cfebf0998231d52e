//! What can go wrong with stored pages.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::{FORMAT_VERSION, MAX_PAGE_SIZE, MIN_PAGE_SIZE, PageNo};

/// The result of a storage operation.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure of a paged file, the log or the pool.
///
/// The three layers share one type, so that a caller matches a cause without unwrapping them in turn.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's text explains its fields")]
pub enum Error {
    /// The operating system refused an operation on `path`.
    #[error("{path}: {cause}")]
    #[non_exhaustive]
    Io { path: PathBuf, cause: io::Error },
    /// There is nothing at `path`.
    #[error("{path}: no such file or folder")]
    #[non_exhaustive]
    NotFound { path: PathBuf },
    /// Something is at `path` already.
    #[error("{path}: exists already")]
    #[non_exhaustive]
    AlreadyExists { path: PathBuf },
    /// What is at `path` is not the `expected` kind of thing. That text is for people, and may change.
    #[error("{path}: not {expected}")]
    #[non_exhaustive]
    Foreign { path: PathBuf, expected: &'static str },
    /// A later release wrote `path`, in format `version` with the feature bits `features`.
    #[error(
        "{path}: needs a newer pagewood (format version {version}, features {features:#x}; \
         this one reads version {FORMAT_VERSION})"
    )]
    #[non_exhaustive]
    NewerFormat { path: PathBuf, version: u32, features: u32 },
    /// The file at `path` has `damage`, on `page` if it concerns one.
    #[error("{path}: {}damaged: {damage}", page.map_or(String::new(), |page| format!("page {page}: ")))]
    #[non_exhaustive]
    Damaged { path: PathBuf, page: Option<PageNo>, damage: Damage },
    /// `page` lies past the end of the file at `path`.
    #[error("{path}: there is no page {page}")]
    #[non_exhaustive]
    NoSuchPage { path: PathBuf, page: PageNo },
    /// The file at `path` has as many pages as can be numbered.
    #[error("{path}: the file has reached its limit of 2^32 - 1 pages")]
    #[non_exhaustive]
    FileFull { path: PathBuf },
    /// `size` cannot be the size of a page.
    #[error("page size {size} is not a power of two from {MIN_PAGE_SIZE} to {MAX_PAGE_SIZE}")]
    #[non_exhaustive]
    BadPageSize { size: usize },
    /// A buffer of `given` bytes was passed for a page of `expected` bytes in `path`.
    #[error("{path}: a page holds {expected} bytes, but the buffer has {given}")]
    #[non_exhaustive]
    BadBuffer { path: PathBuf, expected: usize, given: usize },
    /// `path` was opened for reading only.
    #[error("{path}: opened for reading only")]
    #[non_exhaustive]
    ReadOnly { path: PathBuf },
    /// Another handle, of this process or another, has locked the folder `path`.
    #[error("{path}: the database is in use")]
    #[non_exhaustive]
    InUse { path: PathBuf },
    /// A sync in `path` failed, after which the system may have dropped unwritten data.
    #[error("{path}: a sync did not succeed, so writes are refused until it is reopened")]
    #[non_exhaustive]
    Poisoned { path: PathBuf },
    /// The pool has no room for another page of `path`.
    #[error(
        "{path}: every frame of the buffer pool is pinned; release a pin or give it more memory"
    )]
    #[non_exhaustive]
    PoolExhausted { path: PathBuf },
    /// `page` of `path` is held by a pin that excludes this use.
    #[error("{path}: page {page} is pinned")]
    #[non_exhaustive]
    PagePinned { path: PathBuf, page: PageNo },
    /// The store at `path` has no file called `name`.
    #[error("{path}: there is no file called {name:?}")]
    #[non_exhaustive]
    NoSuchFile { path: PathBuf, name: String },
    /// The store at `path` has a file called `name` already.
    #[error("{path}: there is a file called {name:?} already")]
    #[non_exhaustive]
    FileExists { path: PathBuf, name: String },
    /// A name of `len` bytes for a file of the store at `path` is past the `limit`.
    #[error("{path}: a file's name has {len} bytes; the limit is {limit}")]
    #[non_exhaustive]
    NameTooLong { path: PathBuf, len: usize, limit: usize },
    /// An operation stopped half-way, so the transaction on `path` can only be dropped.
    #[error("{path}: the transaction was aborted, as an operation stopped half-way")]
    #[non_exhaustive]
    Aborted { path: PathBuf },
    /// This thread is writing to the store at `path` already, and would wait for itself.
    #[error("{path}: this thread has a write transaction open already")]
    #[non_exhaustive]
    AlreadyWriting { path: PathBuf },
}

/// How a file is damaged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Damage {
    /// The bytes have changed, or belong in another place.
    #[error("the checksum does not match")]
    Checksum,
    /// The file ends too early.
    #[error("the file is cut short")]
    Truncated,
    /// The store needs the file, but it is gone.
    #[error("the file is missing")]
    Missing,
    /// The file belongs to another store, or to another time than the rest of this one.
    #[error("the file belongs to another database, or to an older or newer copy of this one")]
    Mismatched,
    /// A file that looks like the store's is not named by it. It is never removed.
    #[error("the database does not name this file")]
    Stray,
    /// The log lacks a commit that a later record says was on disk.
    #[error("commit {0} is unreadable, or the log is newer than the files beside it")]
    LostCommit(u64),
    /// The bytes break a rule of their format. The text names the rule for people, and may change.
    #[error("{0}")]
    Invariant(&'static str),
}

impl Error {
    /// Names the file on which an I/O operation failed.
    pub fn io(path: &Path, cause: io::Error) -> Error {
        let path = path.to_owned();
        match cause.kind() {
            ErrorKind::NotFound => Error::NotFound { path },
            ErrorKind::AlreadyExists => Error::AlreadyExists { path },
            _ => Error::Io { path, cause },
        }
    }

    /// Reports damage in the file at `path`.
    #[cold]
    pub fn damaged(path: &Path, page: impl Into<Option<PageNo>>, damage: Damage) -> Error {
        Error::Damaged { path: path.to_owned(), page: page.into(), damage }
    }
}

/// The variants are closed to other crates so that they can gain fields. Our own crates make them through
/// these functions, which are hidden because they would then gain arguments.
macro_rules! constructors {
    ($($function:ident => $variant:ident { $($field:ident: $type:ty),* })*) => {
        #[doc(hidden)]
        impl Error {
            $(#[doc = concat!("Makes an [`Error::", stringify!($variant), "`].")]
            #[cold]
            pub fn $function(path: &Path $(, $field: $type)*) -> Error {
                Error::$variant { path: path.to_owned() $(, $field: $field.into())* }
            })*
        }
    };
}

constructors! {
    foreign => Foreign { expected: &'static str }
    no_such_page => NoSuchPage { page: PageNo }
    file_full => FileFull {}
    read_only => ReadOnly {}
    in_use => InUse {}
    poisoned => Poisoned {}
    pool_exhausted => PoolExhausted {}
    page_pinned => PagePinned { page: PageNo }
    no_such_file => NoSuchFile { name: &str }
    file_exists => FileExists { name: &str }
    name_too_long => NameTooLong { len: usize, limit: usize }
    aborted => Aborted {}
    already_writing => AlreadyWriting {}
}
