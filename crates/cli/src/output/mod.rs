//! What the command prints: results on standard output, and all else on standard error.

pub mod aligned;
mod csv;
mod json;
mod plain;
pub mod rows;
mod spreadsheet;

use std::fmt::Display;
use std::io::{self, BufWriter, StdoutLock, Write};

use anyhow::Result;

pub use rows::{RowFormat, print_rows};

pub type Stdout = BufWriter<NamedStdout>;

/// Standard output. Whoever takes it flushes it, to hear of a full disk.
pub fn stdout() -> Stdout {
    BufWriter::with_capacity(64 << 10, NamedStdout(io::stdout().lock()))
}

/// Names itself in its errors, as a full disk might otherwise be the database's.
pub struct NamedStdout(StdoutLock<'static>);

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

/// Writes a remark to standard error.
pub fn note(message: impl Display) {
    tell(format_args!("note: {message}"));
}
