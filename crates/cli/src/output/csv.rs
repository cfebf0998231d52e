//! Rows as CSV that `import` reads back unchanged.
//!
//! The `csv` crates have one rule of quoting for a whole file. Here each field needs its own: quotes are
//! what tells the empty string from null, and what keeps the spaces around a text.

use std::io::{self, Write};

use pagewood::import::internal::{DELIMITERS, SPACES};
use pagewood::{Column, Value};

use super::plain::write_plain;
use super::spreadsheet::defused;

pub struct Csv<W> {
    pub out: W,
    spreadsheet_safe: bool,
    /// Whether a reader may be in doubt of the delimiter, or of where the table starts and ends.
    is_wary: bool,
}

impl<W: Write> Csv<W> {
    /// Writes the header.
    pub fn new(out: W, columns: &[Column], spreadsheet_safe: bool) -> io::Result<Self> {
        let mut csv = Csv { out, spreadsheet_safe, is_wary: true };
        csv.push(columns.iter().map(|column| (column, Value::Text(column.name()))))?;
        csv.is_wary = spreadsheet_safe || columns.len() == 1;
        Ok(csv)
    }

    pub fn push<'a, 'v>(
        &mut self,
        fields: impl Iterator<Item = (&'a Column, Value<'v>)>,
    ) -> io::Result<()> {
        let out = &mut self.out;
        for (at, (column, value)) in fields.enumerate() {
            if at > 0 {
                out.write_all(b",")?;
            }
            match value {
                Value::Null => {}
                Value::Text(text) => {
                    write_text(out, &defused(text, self.spreadsheet_safe), self.is_wary)?;
                }
                other => write_plain(out, column, other)?,
            }
        }
        out.write_all(b"\n")
    }
}

fn write_text(out: &mut impl Write, text: &str, is_wary: bool) -> io::Result<()> {
    let has =
        |special: &[u8; 4]| text.bytes().fold(false, |found, byte| found | special.contains(&byte));
    let needs_quotes = text.is_empty()
        || has(b",\"\r\n")
        || text.starts_with(SPACES)
        || text.ends_with(SPACES)
        || is_wary
            && (has(&DELIMITERS)
                || text.trim().is_empty()
                || text.starts_with("# ")
                || text.trim_start().starts_with(['`', '\x1a', '\u{feff}']));
    if needs_quotes {
        write!(out, "\"{}\"", text.replace('"', "\"\""))
    } else {
        out.write_all(text.as_bytes())
    }
}
