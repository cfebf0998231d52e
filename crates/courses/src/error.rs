//! What can go wrong, in terms that each course can turn into its own codes.

use std::fmt;

/// The result of a call to a course interface.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A refused or failed call. Its text names the file, page or name concerned, where there is one.
///
/// ```
/// use courses::ErrorKind;
/// use courses::cs222::PagedFileManager;
///
/// # let folder = tempfile::tempdir()?;
/// let refused = PagedFileManager::open_file(folder.path().join("missing")).unwrap_err();
/// assert_eq!(refused.kind(), ErrorKind::NotFound);
/// assert!(refused.to_string().contains("missing"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    detail: Option<Box<str>>,
}

macro_rules! error_kinds {
    ($($kind:ident = $number:literal, $message:literal;)*) => {
        /// The cause of an [`Error`]. The courses' return codes are made from its number.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum ErrorKind {
            $(#[doc = concat!("\"", $message, "\"")] $kind = $number,)*
        }

        impl ErrorKind {
            /// The kind with this number.
            pub fn from_number(number: i32) -> Option<ErrorKind> {
                match number {
                    $($number => Some(ErrorKind::$kind),)*
                    _ => None,
                }
            }

            /// A fixed line of text.
            pub fn message(self) -> &'static str {
                match self {
                    $(ErrorKind::$kind => $message,)*
                }
            }
        }
    };
}

// Graders search a program's output for verdicts, so these avoid words that look like one.
error_kinds! {
    NotOpen = 1, "the handle or scan is not open";
    AlreadyOpen = 2, "the handle or scan is open already";
    NotSet = 3, "the RID or record was never set";
    BadArgument = 4, "an argument is null or out of range";
    TypeMismatch = 5, "a value is not of the attribute's type";
    TooLarge = 6, "the record, key or name is too large";
    NotFound = 7, "there is no such file";
    AlreadyExists = 8, "the file, table or attribute exists already";
    OtherKind = 9, "the file is of another kind, or from a newer pagewood";
    NoSuchPage = 10, "there is no such page";
    NoSuchRecord = 11, "there is no such record";
    NoSuchEntry = 12, "there is no such entry";
    EntryExists = 13, "the entry exists already";
    NoSuchTable = 14, "there is no such table";
    NoSuchAttribute = 15, "there is no such attribute";
    ReadOnlyTable = 16, "the catalog's tables can only be read";
    PagePinned = 17, "a page is pinned";
    PoolExhausted = 18, "every frame of the pool is pinned";
    Damaged = 19, "the file is damaged";
    Io = 20, "the operating system refused the operation";
    Internal = 21, "pagewood has met a bug of its own";
    NoSuchIndex = 22, "the attribute has no index";
    PageNotPinned = 23, "the page is not pinned";
    PageNotInPool = 24, "the page is not in the pool";
    PageDisposed = 25, "the page has been disposed of already";
    PoolTooSmall = 26, "the pool needs more frames than that";
}

impl ErrorKind {
    /// Its number, from 1 to 99.
    pub fn number(self) -> i32 {
        self as i32
    }

    /// Whether the system is at fault, and not the caller.
    pub fn is_system_fault(self) -> bool {
        matches!(self, ErrorKind::Damaged | ErrorKind::Io | ErrorKind::Internal)
    }

    #[cold]
    pub(crate) fn about(self, subject: impl fmt::Display) -> Error {
        self.explained(format_args!("{subject}: {}", self.message()))
    }

    #[cold]
    pub(crate) fn explained(self, detail: impl fmt::Display) -> Error {
        Error { kind: self, detail: Some(detail.to_string().into()) }
    }
}

impl Error {
    /// The cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.detail.as_deref().unwrap_or(self.kind.message()))
    }
}

impl std::error::Error for Error {}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Error {
        Error { kind, detail: None }
    }
}

impl From<pf::Error> for Error {
    fn from(error: pf::Error) -> Error {
        let kind = match error {
            pf::Error::NotFound { .. } => ErrorKind::NotFound,
            pf::Error::AlreadyExists { .. } => ErrorKind::AlreadyExists,
            pf::Error::Foreign { .. } | pf::Error::NewerFormat { .. } => ErrorKind::OtherKind,
            pf::Error::Damaged { .. } => ErrorKind::Damaged,
            pf::Error::NoSuchPage { .. } => ErrorKind::NoSuchPage,
            pf::Error::PagePinned { .. } => ErrorKind::PagePinned,
            pf::Error::PoolExhausted { .. } => ErrorKind::PoolExhausted,
            _ => ErrorKind::Io,
        };
        kind.explained(error)
    }
}

impl From<rbf::Error> for Error {
    fn from(error: rbf::Error) -> Error {
        match error {
            rbf::Error::Storage(error) => error.into(),
            rbf::Error::NoSuchRecord { .. } => ErrorKind::NoSuchRecord.explained(error),
            rbf::Error::RecordTooLarge { .. } => ErrorKind::TooLarge.explained(error),
            _ => ErrorKind::BadArgument.explained(error),
        }
    }
}

impl From<ix::Error> for Error {
    fn from(error: ix::Error) -> Error {
        let kind = match error {
            ix::Error::Storage(error) => return error.into(),
            ix::Error::KeyTooLong { .. } => ErrorKind::TooLarge,
            ix::Error::EntryExists { .. } | ix::Error::DuplicateKey { .. } => {
                ErrorKind::EntryExists
            }
            ix::Error::NoSuchEntry { .. } => ErrorKind::NoSuchEntry,
            ix::Error::WrongKeyType { .. } => ErrorKind::TypeMismatch,
            ix::Error::Output(_) => ErrorKind::Io,
            _ => ErrorKind::BadArgument,
        };
        kind.explained(error)
    }
}
