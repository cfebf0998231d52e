//! Timestamps as the text of ISO 8601, and the beginnings of such text.
//!
//! A calendar library would read the instant, but tells neither how it was spelled nor what a beginning
//! such as `2013-07` covers.

use std::fmt;
use std::ops::{Bound, Range};
use std::str::FromStr;

use super::timestamp::{HOUR, MINUTE, SECOND};
use super::{Date, Timestamp};
use crate::Error;

/// What goes before each part from the year to the microsecond, its digits, and the values it may have.
const PARTS: [(&[u8], u32, Range<i64>); 7] = [
    (b"", 4, 0..10_000),
    (b"-", 2, 1..13),
    (b"-", 2, 1..32),
    (b"Tt ", 2, 0..24),
    (b":", 2, 0..60),
    (b":", 2, 0..60),
    (b".", 6, 0..SECOND),
];
const DAYS: usize = 2;
const MINUTES: usize = 4;
const SECONDS: usize = 5;
const FRACTION: usize = 6;

/// Which of the forms of ISO 8601 a column's timestamps are printed in. See [`Column::spelled`].
///
/// No spelling loses anything: a value gets seconds, decimals or an offset's minutes if it needs them.
/// The default is `2024-01-31T09:00:00`, with `Z` or an offset such as `+01:00`.
///
/// ```
/// use rm::Timestamp;
///
/// let (_, spelling) = Timestamp::parse_iso("2024-01-31 09:00").ok_or("not ISO")?;
/// let later: Timestamp = "2024-02-01T17:30:00".parse()?;
/// assert_eq!(later.spelled(spelling).to_string(), "2024-02-01 17:30");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// [`Column::spelled`]: crate::Column::spelled
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct IsoSpelling {
    has_space: bool,
    omits_zero_seconds: bool,
    keeps_zero_fraction: bool,
    /// The fewest digits of a fraction, or 0 if none has been seen.
    decimals: u8,
    /// Whether UTC is written like any other offset, and not as `Z`.
    has_numeric_utc: bool,
    offset_omits_colon: bool,
    offset_omits_zero_minutes: bool,
}

impl IsoSpelling {
    /// The spelling of a column that has values in both. It gives both back as they were written if one
    /// program could have written them, such as one that leaves out a fraction of zero.
    #[must_use]
    pub fn merge(self, other: IsoSpelling) -> IsoSpelling {
        let seen = [self.decimals, other.decimals].into_iter().filter(|&decimals| decimals > 0);
        IsoSpelling {
            has_space: self.has_space,
            omits_zero_seconds: self.omits_zero_seconds || other.omits_zero_seconds,
            keeps_zero_fraction: self.keeps_zero_fraction && other.keeps_zero_fraction,
            decimals: seen.min().unwrap_or(0),
            has_numeric_utc: self.has_numeric_utc || other.has_numeric_utc,
            offset_omits_colon: self.offset_omits_colon || other.offset_omits_colon,
            offset_omits_zero_minutes: self.offset_omits_zero_minutes
                || other.offset_omits_zero_minutes,
        }
    }

    /// The number that the catalog keeps: the decimals in bits 0 to 2, and then a bit for each flag.
    pub(crate) fn to_bits(self) -> i64 {
        let flags = [
            self.has_space,
            self.omits_zero_seconds,
            self.keeps_zero_fraction,
            self.has_numeric_utc,
            self.offset_omits_colon,
            self.offset_omits_zero_minutes,
        ];
        (3..).zip(flags).fold(self.decimals.into(), |bits, (at, flag)| bits | i64::from(flag) << at)
    }

    pub(crate) fn from_bits(bits: i64) -> IsoSpelling {
        let flag = |at: u32| bits >> at & 1 == 1;
        IsoSpelling {
            decimals: (bits & 7).min(6) as u8,
            has_space: flag(3),
            omits_zero_seconds: flag(4),
            keeps_zero_fraction: flag(5),
            has_numeric_utc: flag(6),
            offset_omits_colon: flag(7),
            offset_omits_zero_minutes: flag(8),
        }
    }
}

/// An ISO timestamp, or any beginning of one.
struct Beginning {
    /// The least value that each part may have.
    parts: [i64; 7],
    /// The part in which the text ends, and how many of its digits there are.
    last: usize,
    digits: u32,
    /// Just past the greatest value that this part may have.
    last_end: i64,
    offset: Option<i16>,
    spelling: IsoSpelling,
}

impl Beginning {
    fn parse(text: &str) -> Option<Beginning> {
        let mut found = Beginning {
            parts: PARTS.map(|(_, _, values)| values.start),
            last: 0,
            digits: 0,
            last_end: 0,
            offset: None,
            spelling: IsoSpelling::default(),
        };
        let mut rest = text.as_bytes();
        for (at, (separators, width, values)) in PARTS.into_iter().enumerate() {
            match rest.split_first() {
                _ if at == 0 => {}
                Some((first, after)) if separators.contains(first) => rest = after,
                _ => break,
            }
            let (number, digits) = take_digits(&mut rest, width);
            let scale = 10_i64.pow(width - digits);
            (found.last, found.digits) = (at, digits);
            found.parts[at] = values.start.max(number * scale);
            found.last_end = values.end.min((number + 1) * scale);
            if found.parts[at] >= found.last_end {
                return None;
            }
            if digits < width {
                break;
            }
        }
        found.spelling.has_space = text.as_bytes().get(10) == Some(&b' ');
        found.spelling.omits_zero_seconds = found.last < SECONDS;
        if found.last == FRACTION {
            found.spelling.keeps_zero_fraction = true;
            found.spelling.decimals = found.digits as u8;
        }
        if !rest.is_empty() {
            found.offset = Some(parse_offset(rest, &mut found.spelling)?);
        }
        (rest.is_empty() || found.has_time()).then_some(found)
    }

    /// Whether the text ends between two parts, and not within one.
    fn is_whole(&self) -> bool {
        self.digits == PARTS[self.last].1 || self.last == FRACTION && self.digits > 0
    }

    fn has_time(&self) -> bool {
        self.is_whole() && self.last >= MINUTES
    }

    /// A time of day may run over into the next day, but a date must exist.
    fn instant(&self, parts: [i64; 7]) -> Option<Timestamp> {
        let [year, month, day, hour, minute, second, micro] = parts;
        let date = Date::from_ymd(year as i32, month as u8, day as u8)?;
        let micros = hour * HOUR + minute * MINUTE + second * SECOND + micro;
        Timestamp::from_local(date, micros, self.offset)
    }

    /// The first instant that does not begin so, or `None` if that is after the year 9999.
    fn end(&self) -> Option<Timestamp> {
        let mut parts = self.parts;
        parts[self.last] = self.last_end;
        // Past the last day of a month comes the next month, and past the last month the next year.
        let [year, month, ..] = self.parts;
        let next_month =
            self.instant([year, month + 1, 1, 0, 0, 0, 0]).filter(|_| self.last >= DAYS);
        let next_year = self.instant([year + 1, 1, 1, 0, 0, 0, 0]).filter(|_| self.last > 0);
        self.instant(parts).or(next_month).or(next_year)
    }
}

/// The number at the start of `text`, of at most `width` digits, and how many it has.
fn take_digits(text: &mut &[u8], width: u32) -> (i64, u32) {
    let len = text.iter().take(width as usize).take_while(|byte| byte.is_ascii_digit()).count();
    let (digits, rest) = text.split_at(len);
    *text = rest;
    (digits.iter().fold(0, |number, digit| 10 * number + i64::from(digit - b'0')), len as u32)
}

/// Reads `Z`, `+01`, `+0100` or `+01:00`, and notes which it was.
fn parse_offset(text: &[u8], spelling: &mut IsoSpelling) -> Option<i16> {
    let (sign, mut rest) = match text {
        b"Z" | b"z" => return Some(0),
        [b'+', rest @ ..] => (1, rest),
        [b'-', rest @ ..] => (-1, rest),
        _ => return None,
    };
    let (hours, 2) = take_digits(&mut rest, 2) else { return None };
    spelling.offset_omits_zero_minutes = rest.is_empty();
    spelling.offset_omits_colon = rest.len() == 2;
    let mut digits = if rest.is_empty() { b"00" } else { rest.strip_prefix(b":").unwrap_or(rest) };
    let (minutes @ ..60, 2) = take_digits(&mut digits, 2) else { return None };
    spelling.has_numeric_utc = hours + minutes == 0;
    digits.is_empty().then_some(sign * (60 * hours + minutes) as i16)
}

impl Timestamp {
    /// Reads a date with a time of day, and tells how it was spelled. `T` or a space parts the two;
    /// seconds, up to six decimals and an offset may follow.
    pub fn parse_iso(text: &str) -> Option<(Timestamp, IsoSpelling)> {
        let found = Beginning::parse(text).filter(Beginning::has_time)?;
        Some((found.instant(found.parts)?, found.spelling))
    }

    /// The instants whose ISO text has this beginning, such as `2013`, `2013-07-0` or `2013-07-04 12:00`:
    /// the first of them, and the bound that ends them.
    pub fn period(beginning: &str) -> Option<(Timestamp, Bound<Timestamp>)> {
        let found = Beginning::parse(beginning)?;
        Some((found.instant(found.parts)?, found.end().map_or(Bound::Unbounded, Bound::Excluded)))
    }

    /// The timestamp as text in a chosen spelling.
    pub fn spelled(self, spelling: IsoSpelling) -> impl fmt::Display {
        fmt::from_fn(move |f| f.pad(Text::new(self, spelling).as_str()))
    }
}

/// A timestamp's text, which is built without allocating.
struct Text {
    bytes: [u8; 32],
    len: usize,
}

impl Text {
    fn new(timestamp: Timestamp, spelling: IsoSpelling) -> Text {
        let (date, micros) = timestamp.local();
        let (year, month, day) = date.ymd();
        let mut text = Text { bytes: [0; 32], len: 0 };
        text.push("", year.into(), 4);
        text.push("-", month.into(), 2);
        text.push("-", day.into(), 2);
        text.push(if spelling.has_space { " " } else { "T" }, micros / HOUR, 2);
        text.push(":", micros % HOUR / MINUTE, 2);
        if micros % MINUTE != 0 || !spelling.omits_zero_seconds {
            text.push(":", micros % MINUTE / SECOND, 2);
        }
        if micros % SECOND != 0 || spelling.keeps_zero_fraction {
            let least_len = text.len + 1 + usize::from(spelling.decimals.max(1));
            text.push(".", micros % SECOND, 6);
            while text.len > least_len && text.bytes[text.len - 1] == b'0' {
                text.len -= 1;
            }
        }
        match timestamp.offset().map(i64::from) {
            None => {}
            Some(0) if !spelling.has_numeric_utc => text.push("Z", 0, 0),
            Some(offset) => {
                text.push(if offset < 0 { "-" } else { "+" }, offset.abs() / 60, 2);
                if offset % 60 != 0 || !spelling.offset_omits_zero_minutes {
                    let colon = if spelling.offset_omits_colon { "" } else { ":" };
                    text.push(colon, offset.abs() % 60, 2);
                }
            }
        }
        text
    }

    #[inline]
    fn push(&mut self, before: &str, mut number: i64, digits: usize) {
        let (head, tail) = self.bytes[self.len..].split_at_mut(before.len());
        head.copy_from_slice(before.as_bytes());
        for digit in tail[..digits].iter_mut().rev() {
            *digit = b'0' + (number % 10) as u8;
            number /= 10;
        }
        self.len += before.len() + digits;
    }

    fn as_str(&self) -> &str {
        str::from_utf8(&self.bytes[..self.len]).expect("only ASCII was pushed")
    }
}

impl FromStr for Timestamp {
    type Err = Error;

    /// Reads an ISO timestamp, or its first parts, which stand for the start of their period: `2013-07`
    /// is midnight on the first of July.
    fn from_str(text: &str) -> Result<Timestamp, Error> {
        let found = Beginning::parse(text).filter(Beginning::is_whole);
        let timestamp = found.and_then(|found| found.instant(found.parts));
        timestamp.ok_or_else(|| Error::BadTimestamp { text: text.to_owned() })
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.spelled(IsoSpelling::default()).fmt(f)
    }
}

impl fmt::Debug for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
