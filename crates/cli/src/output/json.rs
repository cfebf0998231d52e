//! Rows as one JSON array of objects, an object to a line.

use std::io::{self, Write};

use anyhow::Result;
use pagewood::{Scan, Value};

use super::plain::write_plain;

pub fn write(out: &mut impl Write, scan: &mut Scan) -> Result<()> {
    let keys = scan.columns().iter().enumerate().map(|(at, column)| {
        format!("{}{}:", if at == 0 { '{' } else { ',' }, serde_json::Value::from(column.name()))
    });
    let keys: Vec<String> = keys.collect();
    let mut is_first = true;
    while let Some(row) = scan.next_row()? {
        out.write_all(if std::mem::take(&mut is_first) { b"[\n" } else { b",\n" })?;
        for (key, value) in keys.iter().zip(row.values()) {
            out.write_all(key.as_bytes())?;
            write_value(out, value)?;
        }
        out.write_all(b"}")?;
    }
    Ok(out.write_all(if is_first { b"[]\n" } else { b"\n]\n" })?)
}

fn write_value(out: &mut impl Write, value: Value) -> io::Result<()> {
    match value {
        Value::Text(text) => Ok(serde_json::to_writer(out, text)?),
        Value::Date(_) => {
            out.write_all(b"\"")?;
            write_plain(out, value)?;
            out.write_all(b"\"")
        }
        Value::Real(real) if real.is_nan() => out.write_all(b"null"),
        // JSON has no infinity, but its readers round this to one.
        Value::Real(real) if real.is_infinite() => write!(out, "{}e999", real.signum()),
        other => write_plain(out, other),
    }
}
