//! Numbers and dates as their `Display` has them, without its cost, which would be most of a scan's.

use std::io::{self, Write};

use pagewood::Value;

/// The reals that print without an exponent.
const PLAIN_REALS: std::ops::Range<f64> = 1e-4..1e15;

#[inline]
pub fn write_plain(out: &mut impl Write, value: Value) -> io::Result<()> {
    match value {
        Value::Int(int) => out.write_all(itoa::Buffer::new().format(int).as_bytes()),
        Value::Real(real) if PLAIN_REALS.contains(&real.abs()) => {
            out.write_all(zmij::Buffer::new().format_finite(real).as_bytes())
        }
        Value::Date(date) => {
            let (year, month, day) = date.ymd();
            let pair = |number: u8| [b'0' + number / 10, b'0' + number % 10];
            let pairs = [(year / 100) as u8, (year % 100) as u8, month, day].map(pair);
            let [[y0, y1], [y2, y3], [m0, m1], [d0, d1]] = pairs;
            out.write_all(&[y0, y1, y2, y3, b'-', m0, m1, b'-', d0, d1])
        }
        other => write!(out, "{other}"),
    }
}
