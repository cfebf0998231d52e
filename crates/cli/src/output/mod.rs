//! What the command prints: results on standard output, and all else on standard error.

pub mod aligned;
mod csv;
mod json;
mod plain;

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};

use anyhow::Result;
use pagewood::{ColumnType, Scan, Value};

use aligned::{Align, Aligned};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum RowFormat {
    Table,
    Csv,
    Json,
}

/// Standard output. Whoever takes it flushes it, to hear of a full disk.
pub fn stdout() -> impl Write {
    BufWriter::with_capacity(64 << 10, NamedStdout(io::stdout().lock()))
}

/// Names itself in its errors, as a full disk might otherwise be the database's.
struct NamedStdout(StdoutLock<'static>);

impl Write for NamedStdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map_err(unwritable)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().map_err(unwritable)
    }
}

fn unwritable(cause: io::Error) -> io::Error {
    io::Error::new(cause.kind(), format!("standard output cannot be written: {cause}"))
}

/// Prints a result of one line.
pub fn print(result: impl Display) -> Result<()> {
    Ok(writeln!(io::stdout(), "{result}").map_err(unwritable)?)
}

/// Writes a line to standard error. If that is closed, nobody is left to tell.
pub fn tell(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

pub fn note(message: impl Display) {
    tell(format_args!("note: {message}"));
}

/// Prints the rows of `scan` as they come.
pub fn print_rows(
    scan: &mut Scan,
    format: Option<RowFormat>,
    spreadsheet_safe: bool,
) -> Result<()> {
    let mut out = stdout();
    let default = || if io::stdout().is_terminal() { RowFormat::Table } else { RowFormat::Csv };
    match format.unwrap_or_else(default) {
        RowFormat::Table => write_table(&mut out, scan, spreadsheet_safe)?,
        RowFormat::Csv => csv::write(&mut out, scan, spreadsheet_safe)?,
        RowFormat::Json => json::write(&mut out, scan)?,
    }
    Ok(out.flush()?)
}

fn write_table(out: &mut impl Write, scan: &mut Scan, spreadsheet_safe: bool) -> Result<()> {
    let text = |text| defused(text, spreadsheet_safe).into_owned();
    let headings = scan.columns().iter().map(|column| match column.column_type() {
        ColumnType::Int | ColumnType::Real => (text(column.name()), Align::Right),
        _ => (text(column.name()), Align::Left),
    });
    let mut table = Aligned::new(out, headings);
    while let Some(row) = scan.next_row()? {
        table.push(row.values().map(|value| match value {
            Value::Null => String::new(),
            Value::Text("") => "\"\"".into(),
            Value::Text(text) => defused(text, spreadsheet_safe).into_owned(),
            other => other.to_string(),
        }))?;
    }
    Ok(table.finish()?)
}

/// With `spreadsheet_safe`, puts an apostrophe before text that a spreadsheet would run.
fn defused(text: &str, spreadsheet_safe: bool) -> Cow<'_, str> {
    // Some spreadsheets skip white space before they look for a formula.
    let is_formula = || text.trim_start().starts_with(['=', '+', '-', '@']);
    if spreadsheet_safe && is_formula() { format!("'{text}").into() } else { text.into() }
}
