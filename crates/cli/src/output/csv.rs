//! Rows as CSV that `import` reads back unchanged.

use std::io::{self, Write};

use anyhow::Result;
use pagewood::{Scan, Value};

use super::defused;
use super::plain::write_plain;
use crate::import::{DELIMITERS, SPACES};

pub fn write(out: &mut impl Write, scan: &mut Scan, spreadsheet_safe: bool) -> Result<()> {
    let names = scan.columns().iter().map(|column| Value::Text(column.name()));
    write_row(out, names, Style { spreadsheet_safe, is_wary: true })?;
    let style = Style { spreadsheet_safe, is_wary: spreadsheet_safe || scan.columns().len() == 1 };
    while let Some(row) = scan.next_row()? {
        write_row(out, row.values(), style)?;
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Style {
    spreadsheet_safe: bool,
    /// Whether a reader may be in doubt of the delimiter, or of where the table starts and ends.
    is_wary: bool,
}

fn write_row<'a>(
    out: &mut impl Write,
    values: impl Iterator<Item = Value<'a>>,
    style: Style,
) -> io::Result<()> {
    for (at, value) in values.enumerate() {
        if at > 0 {
            out.write_all(b",")?;
        }
        match value {
            Value::Null => {}
            Value::Text(text) => write_text(out, &defused(text, style.spreadsheet_safe), style)?,
            other => write_plain(out, other)?,
        }
    }
    out.write_all(b"\n")
}

fn write_text(out: &mut impl Write, text: &str, style: Style) -> io::Result<()> {
    let has =
        |special: &[u8; 4]| text.bytes().fold(false, |found, byte| found | special.contains(&byte));
    let needs_quotes = text.is_empty()
        || has(b",\"\r\n")
        || text.starts_with(SPACES)
        || text.ends_with(SPACES)
        || style.is_wary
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
