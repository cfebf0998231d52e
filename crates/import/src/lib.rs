//! A CSV or JSON Lines file, as people really save it, becomes a table with no value lost or changed.
//!
//! ```
//! use import::{Import, Options};
//! use rm::{ColumnType, Database};
//!
//! # let folder = tempfile::tempdir()?;
//! # let db = Database::create(folder.path())?;
//! let file = std::io::Cursor::new("bird;grams\nwren;9,5\nraven;1200\n");
//! let mut options = Options::default();
//! options.indexes.push(vec!["grams".into()]);
//! let import = Import::new(file, &options)?;
//!
//! let tx = db.begin_write()?;
//! let report = import.store(&tx, "birds")?;
//! tx.commit()?;
//! assert_eq!((report.rows, report.columns[1].column.column_type()), (2, ColumnType::Real));
//! assert!(report.notes[0].contains("decimal comma"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The file is read twice. The first pass only looks, so that all the values decide each type and a
//! bad file is refused before the database is locked. The second converts and stores. In both, one
//! thread reads while another takes its batches (`pipeline.rs`).
//!
//! | Step                         | Read                  |
//! | ---------------------------- | --------------------- |
//! | bytes to text, text to rows  | `read/`               |
//! | what a field can be          | `spelling/`           |
//! | first pass: the types        | `infer/`              |
//! | second pass: the values      | `store/`              |
//! | what to tell the user to try | `hint.rs`, `trial.rs` |

#![forbid(unsafe_code)]

mod error;
mod hint;
mod infer;
#[doc(hidden)]
pub mod internal;
mod names;
mod options;
mod pipeline;
mod read;
mod report;
mod spelling;
mod store;
mod trial;
mod wording;

use std::fmt;
use std::io::{Read, Seek};

use rm::Transaction;

pub use error::{Error, Result};
use infer::Survey;
pub use options::{Delimiter, Encoding, FieldType, Format, Mode, Options, Quote};
use read::Source;
pub use report::{ColumnReport, Report};
pub use spelling::date::DateFormat;
pub use spelling::number::DecimalMark;

/// A file that has been read once and found sound, and is ready to be stored.
pub struct Import<'a> {
    source: Source<'a>,
    survey: Survey,
}

impl<'a> Import<'a> {
    /// Reads all of `file` from its start, to find its table and the types. It may be gzipped.
    ///
    /// # Errors
    /// If it cannot be read, holds no regular table, or contradicts `options`.
    pub fn new(file: impl Read + Seek + Send + 'a, options: &Options) -> Result<Self> {
        Import::survey(Source::new(file), options)
    }

    /// Like [`new`](Self::new), for bytes that come only once. They are copied to a temporary file.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn from_stream(stream: impl Read + Send + 'a, options: &Options) -> Result<Self> {
        Import::survey(Source::spooling(stream)?, options)
    }

    fn survey(mut source: Source<'a>, options: &Options) -> Result<Self> {
        options.check()?;
        Ok(Import { survey: Survey::take(&mut source, options.clone())?, source })
    }

    /// Reads the file again, puts its rows in `table`, and builds the indexes.
    ///
    /// # Errors
    /// If a value does not fit a type that was given, or the database refuses something. If that comes
    /// after the first change, `tx` is aborted, so that half an import can never be committed.
    pub fn store(mut self, tx: &Transaction<'_>, table: &str) -> Result<Report> {
        tx.atomically(|| store::run(tx, table, &mut self.source, self.survey))
    }
}

impl fmt::Debug for Import<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Import").field("rows", &self.survey.row_count).finish_non_exhaustive()
    }
}
