//! From bytes to rows of fields.
//!
//! `source.rs` gives bytes, `decode.rs` text, and `window.rs` a piece of that at a time.
//! `guess.rs` steps in if the text is not UTF-8. `split.rs` finds its lines and, by a `dialect.rs`, their
//! fields. `csv/` or `json/` then fills a `batch.rs` with rows.

mod batch;
mod csv;
mod decode;
mod dialect;
mod guess;
mod json;
mod source;
mod split;
mod window;

pub use batch::{Batch, Form};
use csv::CsvRows;
pub use csv::DELIMITERS;
pub use dialect::SPACES;
pub use guess::Guess;
use json::JsonRows;
pub use source::Source;

use crate::error::Result;
use crate::hint::Remark;
use crate::options::{Encoding, Format, Options};

/// Reads a file's rows, a batch at a time, all of one width.
pub enum Rows<'a> {
    Csv(Box<CsvRows<'a>>),
    Json(Box<JsonRows<'a>>),
}

impl<'a> Rows<'a> {
    pub fn open(source: &'a mut Source, options: &Options) -> Result<Self> {
        Ok(match options.is_json() {
            true => Rows::Json(Box::new(JsonRows::open(source, options)?)),
            false => Rows::Csv(Box::new(CsvRows::open(source, options)?)),
        })
    }

    /// What the file calls the fields of a row. A name may be blank, and the last ones missing.
    pub fn names(&self) -> &[String] {
        match self {
            Rows::Csv(csv) => &csv.layout.names,
            Rows::Json(json) => &json.keys,
        }
    }

    /// Replaces the rows in `batch` with the next ones. Says whether there were any.
    pub fn read(&mut self, batch: &mut Batch) -> Result<bool> {
        batch.fields.clear();
        batch.lines.clear();
        match self {
            Rows::Csv(csv) => csv.read(batch),
            Rows::Json(json) => json.read(batch),
        }
    }

    /// What was guessed about the file as a whole, once it has been read.
    pub fn notes(&self) -> Vec<Remark> {
        match self {
            Rows::Csv(csv) => csv.notes(),
            Rows::Json(_) => Vec::new(),
        }
    }
}

/// Whether a file that was refused as JSON may be CSV after all.
pub fn may_be_csv(source: &mut Source, options: &Options) -> bool {
    decode::start(source, options.encoding).is_ok_and(|(start, _)| !json::is_meant_as_json(&start))
}

/// The format and the encoding that the file's start shows, unless `options` give them.
pub fn recognise(source: &mut Source, options: &Options) -> Result<(Format, Encoding)> {
    let (start, encoding) = decode::start(source, options.encoding)?;
    let format = if json::is_json(&start) { Format::JsonLines } else { Format::Csv };
    Ok((options.format.unwrap_or(format), encoding))
}
