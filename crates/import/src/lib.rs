//! A file, as people really save it, becomes a table with no value lost or changed.
//!
//! The file is read twice. The first pass only looks, so that all the values decide each type and a
//! bad file is refused before the database is locked. The second converts and stores. In both, one
//! thread reads while another takes its batches (`pipeline.rs`).
//!
//! | Step                     | Read                                        |
//! | ------------------------ | ------------------------------------------- |
//! | bytes to text            | `source.rs`, `decode.rs`, `window.rs`       |
//! | text to rows             | `split.rs`, `rows.rs`                       |
//! | where the table is       | `sample.rs`, `layout.rs`, `header.rs`       |
//! | first pass: the types    | `survey.rs`, `evidence.rs`, `decide.rs`     |
//! | second pass: the values  | `convert.rs`, `totals.rs`, `store.rs`       |

mod convert;
mod decide;
mod decode;
mod evidence;
mod header;
mod layout;
mod names;
mod options;
mod pipeline;
mod report;
mod rows;
mod sample;
mod source;
mod spelling;
mod split;
mod store;
mod survey;
mod totals;
mod window;
mod wording;

use std::io::{Read, Seek};

use anyhow::Result;
use rm::Transaction;

pub use options::Options;
pub use report::Report;
use source::Source;
use survey::Survey;

/// What the `pagewood` command shares with this crate. It is no part of the API, and may change.
pub mod internal {
    pub use crate::layout::{DELIMITERS, can_delimit};
    pub use crate::split::SPACES;
    pub use crate::wording::{counted, excerpt};

    /// Columns by name.
    pub mod names {
        pub use crate::names::*;
    }

    /// Values as people spell them.
    pub mod spelling {
        pub use crate::spelling::*;
    }
}

/// A file that has been checked, and is ready to be stored.
pub struct Import<'a> {
    source: Source<'a>,
    options: &'a Options,
    survey: Survey,
}

impl<'a> Import<'a> {
    /// Reads all of `file`.
    pub fn new(file: impl Read + Seek + Send + 'a, options: &'a Options) -> Result<Self> {
        Import::survey(Source::new(file), options)
    }

    /// Like [`new`](Self::new), for a pipe, which is copied to a temporary file as it is read.
    pub fn from_stream(stream: impl Read + Send + 'a, options: &'a Options) -> Result<Self> {
        Import::survey(Source::spooling(stream)?, options)
    }

    fn survey(mut source: Source<'a>, options: &'a Options) -> Result<Self> {
        let survey = Survey::take(&mut source, options)?;
        Ok(Import { source, options, survey })
    }

    /// Reads the file again, and puts its rows in `table`.
    pub fn store(mut self, tx: &Transaction, table: &str) -> Result<Report> {
        let (mut table, mut report) =
            store::rows(tx, table, &mut self.source, self.survey, self.options)?;
        store::indexes(&mut table, self.options)?;
        report.indexes = table.indexes();
        Ok(report)
    }
}
