//! What can go wrong with an import.

use std::{fmt, io};

use encoding_rs::Encoding;

use crate::hint::{Hint, Remark};

/// The result of a call to this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file or an option was refused. Its text names the line, the cause, and any flags that would help.
///
/// ```
/// use import::{Import, Options};
///
/// let error = Import::from_stream(&b"a,b\n1,2\n3\n4,5\n"[..], &Options::default()).unwrap_err();
/// assert_eq!(error.line(), Some(3));
/// assert!(error.to_string().ends_with("pass --pad"));
/// ```
#[derive(Debug)]
pub struct Error {
    line: Option<u64>,
    pub(crate) cause: Box<Cause>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error("{0}")]
    Input(Remark),
    #[error("the text is not valid {}", .0.name())]
    Undecodable(&'static Encoding),
    #[error(transparent)]
    Read(io::Error),
    #[error(transparent)]
    Database(rm::Error),
}

impl Error {
    /// The line of the file that is at fault, from 1.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    /// The database's error, if that is what refused.
    pub fn database(&self) -> Option<&rm::Error> {
        if let Cause::Database(error) = &*self.cause { Some(error) } else { None }
    }

    /// The reader's error, if the file could not be read.
    pub fn io(&self) -> Option<&io::Error> {
        if let Cause::Read(error) = &*self.cause { Some(error) } else { None }
    }

    pub(crate) fn new(cause: Cause) -> Error {
        Error { line: None, cause: Box::new(cause) }
    }

    pub(crate) fn input(text: impl Into<String>) -> Error {
        Error::new(Cause::Input(Remark::new(0, text, None)))
    }

    /// A later pass has found what the first did not.
    pub(crate) fn changed() -> Error {
        Error::input("the file changed while it was being read")
    }

    pub(crate) fn hinted(line: u64, text: String, hints: impl IntoIterator<Item = Hint>) -> Error {
        Error::new(Cause::Input(Remark::new(line, text, hints))).at(line)
    }

    pub(crate) fn at(self, line: u64) -> Error {
        Error { line: Some(line), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        self.cause.fmt(f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.cause.source()
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Error {
        Error::new(Cause::Read(error))
    }
}

impl From<rm::Error> for Error {
    fn from(error: rm::Error) -> Error {
        Error::new(Cause::Database(error))
    }
}
