//! The text of a value, which is the same in every format.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::ops::Range;

use pagewood::{Column, Value};

/// The reals that `zmij`, `serde_json` and `Display` all print alike, without an exponent.
pub const PLAIN_REALS: Range<f64> = 1e-4..1e15;

/// The value as its `Display` has it, but a timestamp in the spelling of its column.
pub fn displayed(column: &Column, value: Value) -> impl Display {
    fmt::from_fn(move |f| match value {
        Value::Timestamp(timestamp) => timestamp.spelled(column.spelling()).fmt(f),
        other => other.fmt(f),
    })
}

/// Writes [`displayed`]. Numbers take a short way, as formatting them would be most of a scan's time.
#[inline]
pub fn write_plain(out: &mut impl Write, column: &Column, value: Value) -> io::Result<()> {
    match value {
        Value::Int(int) => out.write_all(itoa::Buffer::new().format(int).as_bytes()),
        Value::Real(real) if PLAIN_REALS.contains(&real.abs()) => {
            out.write_all(zmij::Buffer::new().format_finite(real).as_bytes())
        }
        other => write!(out, "{}", displayed(column, other)),
    }
}
