//! Statements from an argument or a pipe. Each runs as soon as it has been read.

use std::io::BufRead;

use anyhow::{Context, Result};
use pagewood_sql::split;

use crate::connection::Connection;
use crate::interrupt::cancellable;

/// Runs statements until one fails.
pub fn run(connection: &mut Connection<'_>, mut input: impl BufRead) -> Result<()> {
    let canceller = connection.session.canceller();
    let (mut pending, mut count) = (String::new(), 0);
    let mut run = |sql: &str| {
        count += 1;
        let outcome = cancellable(&canceller, || connection.run(sql));
        if count > 1 { outcome.with_context(|| format!("statement {count}")) } else { outcome }
    };
    // Editors on Windows begin a file with a byte order mark.
    if input.fill_buf()?.starts_with("\u{feff}".as_bytes()) {
        input.consume('\u{feff}'.len_utf8());
    }
    loop {
        let is_end = input.read_line(&mut pending).context("the statements cannot be read")? == 0;
        // Looking at every line would read a long statement again and again.
        if is_end || pending.trim_end().ends_with(';') {
            let (statements, rest) = split(&pending);
            statements.into_iter().try_for_each(&mut run)?;
            pending = rest.to_owned();
        }
        if is_end {
            return if pending.is_empty() { Ok(()) } else { run(&pending) };
        }
    }
}
