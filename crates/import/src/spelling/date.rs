//! Dates, in the usual spellings or in a format that the user gives.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use jiff::civil::Date;
use jiff::fmt::strtime;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const DATE_LEN: RangeInclusive<usize> = "1/1/24".len()..="September 30th, 2024".len();

/// How to read a date whose spelling leaves the order of day and month open.
/// Each reading also takes the spellings that do not: `2024-01-31`, `31 Jan 2024`, `Jan 31, 2024`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DateReading {
    /// `31/01/2024`
    DayFirst,
    /// `01/31/2024`
    MonthFirst,
    /// A format of `strftime`.
    Format(String),
}

impl DateReading {
    /// Reads all of `text` as a date.
    #[inline(always)]
    pub fn parse(&self, text: &str) -> Option<Date> {
        let is_usual = !matches!(self, DateReading::Format(_));
        is_usual.then(|| parse_iso(text)).flatten().or_else(|| self.parse_any(text))
    }

    fn parse_any(&self, text: &str) -> Option<Date> {
        match self {
            DateReading::DayFirst => Parts::split(text)?.date(|day, month| Some((day, month))),
            DateReading::MonthFirst => Parts::split(text)?.date(|month, day| Some((day, month))),
            // With the month last, `2024-03-04` is no ISO date, and so neither is `2024-03-25`.
            DateReading::Format(format) if format.ends_with('m') => parse_formatted(format, text),
            DateReading::Format(format) => {
                parse_formatted(format, text).or_else(|| Parts::split(text)?.date(|_, _| None))
            }
        }
    }
}

/// The commonest spelling, by a short way.
#[inline(always)]
fn parse_iso(text: &str) -> Option<Date> {
    let &[y0, y1, y2, y3, b'-', m0, m1, b'-', d0, d1] = text.as_bytes() else { return None };
    let pair = |tens: u8, ones: u8| {
        (tens.is_ascii_digit() && ones.is_ascii_digit())
            .then(|| ((tens - b'0') * 10 + (ones - b'0')).cast_signed())
    };
    let year = i16::from(pair(y0, y1)?) * 100 + i16::from(pair(y2, y3)?);
    Date::new(year, pair(m0, m1)?, pair(d0, d1)?).ok()
}

fn parse_formatted(format: &str, text: &str) -> Option<Date> {
    let date = strtime::parse(format, text).ok()?.to_date().ok()?;
    // `%Y` would take the 24 of 31/01/24 for the year 24.
    (date.year() >= 1000).then_some(date)
}

impl FromStr for DateReading {
    type Err = String;

    /// Takes `%d/%m/%Y`, `DD/MM/YYYY`, `dmy` or `mdy`.
    fn from_str(given: &str) -> Result<Self, String> {
        const WORDS: [(&str, &str); 8] = [
            ("YYYY", "%Y"),
            ("YY", "%y"),
            ("MMMM", "%B"),
            ("MMM", "%b"),
            ("MM", "%m"),
            ("DD", "%d"),
            ("M", "%m"),
            ("D", "%d"),
        ];
        let format = match given.to_uppercase() {
            word if word == "DMY" => return Ok(DateReading::DayFirst),
            word if word == "MDY" => return Ok(DateReading::MonthFirst),
            _ if given.contains('%') => given.to_owned(),
            words => WORDS.iter().fold(words, |format, (word, code)| format.replace(word, code)),
        };
        // A date alone cannot be printed in a format with a time of day, which would be lost.
        let sample = jiff::civil::date(2024, 1, 31);
        match strtime::format(&format, sample) {
            Ok(text) if parse_formatted(&format, &text) == Some(sample) => {
                Ok(DateReading::Format(format))
            }
            _ => Err("give a day, a month and a year and no time of day, as in %d/%m/%Y".into()),
        }
    }
}

impl fmt::Display for DateReading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            DateReading::DayFirst => f.write_str("with the day first"),
            DateReading::MonthFirst => f.write_str("with the month first"),
            DateReading::Format(format) => write!(f, "as {format}"),
        }
    }
}

/// The date as a table holds it.
#[inline]
pub fn to_stored(date: Date) -> Option<rm::Date> {
    let (month, day) = (date.month().cast_unsigned(), date.day().cast_unsigned());
    rm::Date::from_ymd(date.year().into(), month, day)
}

/// Whether `text` has the shape of `2024-01-31`.
pub fn is_iso(text: &str) -> bool {
    matches!(text.as_bytes(), [_, _, _, _, b'-', _, _, b'-', _, _])
}

/// A spelling that people mean as a date, but which a date column cannot take as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NearDate {
    /// `2024-01-31T09:05`, which sorts properly as text.
    IsoTime,
    /// `31/01/2024 9:05`
    OtherTime,
    /// `31/01/24`
    ShortYear,
    /// `31/01/2024`, where another format was given.
    OtherFormat,
}

impl NearDate {
    /// The kind of near date that `text` is.
    pub fn recognise(text: &str) -> Option<NearDate> {
        if text.len() > 48 {
            return None;
        }
        let Some((before, _)) = text.split_once(':') else {
            let parts = Parts::split(text)?;
            let short_year = parts.has_short_year().then_some(NearDate::ShortYear);
            return short_year.or(parts.is_date().then_some(NearDate::OtherFormat));
        };
        let day = before.trim_end_matches(|c: char| c.is_ascii_digit());
        let hour_len = before.len() - day.len();
        let day = day.strip_suffix([' ', 'T'])?.trim_end_matches([' ', ',']);
        let parts = Parts::split(day)?;
        let is_date = parts.is_date();
        if is_date && is_iso(day) && hour_len == 2 && !text.ends_with(['M', 'm']) {
            return Some(NearDate::IsoTime);
        }
        (is_date || parts.has_short_year()).then_some(NearDate::OtherTime)
    }
}

#[derive(Clone, Copy)]
enum Part {
    /// One or two digits.
    Short(i8),
    Year(i16),
    MonthName(i8),
}

/// The three parts of a date, in the order written.
struct Parts([Part; 3]);

impl Parts {
    #[inline]
    fn split(text: &str) -> Option<Parts> {
        if !DATE_LEN.contains(&text.len()) {
            return None;
        }
        let (first, rest) = take_part(text.as_bytes())?;
        let (&divider @ (b'-' | b'/' | b'.' | b' '), rest) = rest.split_first()? else {
            return None;
        };
        let (second, rest) = take_part(rest.trim_ascii_start())?;
        let rest = if matches!((first, second), (Part::MonthName(_), _) | (_, Part::MonthName(_))) {
            let dividers = rest.iter().take_while(|byte| b"-/., ".contains(byte)).count();
            &rest[dividers..]
        } else {
            rest.strip_prefix(&[divider]).filter(|_| divider != b' ')?.trim_ascii_start()
        };
        let (third, rest) = take_part(rest)?;
        // 2024.1.5 is more often a version than a date.
        let is_version = divider == b'.' && matches!(first, Part::Year(_)) && text.len() < 10;
        (rest.is_empty() && !is_version).then_some(Parts([first, second, third]))
    }

    /// `order` turns the two numbers before a year into a day and a month.
    #[inline]
    fn date(&self, order: impl Fn(i8, i8) -> Option<(i8, i8)>) -> Option<Date> {
        use Part::{MonthName, Short, Year};
        let (year, (day, month)) = match self.0 {
            [Year(year), Short(month) | MonthName(month), Short(day)]
            | [Short(day), MonthName(month), Year(year)]
            | [MonthName(month), Short(day), Year(year)] => (year, (day, month)),
            [Short(first), Short(second), Year(year)] => (year, order(first, second)?),
            _ => return None,
        };
        Date::new(year, month, day).ok()
    }

    /// Whether they are a date in either order.
    fn is_date(&self) -> bool {
        self.date(|a, b| Some((a.max(b), a.min(b)))).is_some()
    }

    fn has_short_year(&self) -> bool {
        use Part::{MonthName, Short};
        matches!(self.0, [Short(1..=31), Short(1..=31) | MonthName(_), Short(_)])
    }
}

#[inline]
fn take_part(text: &[u8]) -> Option<(Part, &[u8])> {
    let (digits, rest) = text.split_at(text.iter().take_while(|b| b.is_ascii_digit()).count());
    let number = || digits.iter().fold(0, |sum, digit| sum * 10 + i16::from(digit - b'0'));
    match digits.len() {
        0 => take_month_name(text),
        1 | 2 => {
            let mut endings = [b"st", b"nd", b"rd", b"th"].into_iter();
            let rest = endings.find_map(|ending| rest.strip_prefix(ending)).unwrap_or(rest);
            Some((Part::Short(number().try_into().ok()?), rest))
        }
        4 => Some((Part::Year(number()), rest)),
        _ => None,
    }
}

fn take_month_name(text: &[u8]) -> Option<(Part, &[u8])> {
    let (word, rest) = text.split_at(text.iter().take_while(|b| b.is_ascii_alphabetic()).count());
    let starts = |name: &str| {
        name.as_bytes().get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    let (month, _) = (1..).zip(MONTHS).find(|(_, name)| word.len() >= 3 && starts(name))?;
    Some((Part::MonthName(month), rest))
}
