//! Dates, with or without a time of day, in the usual spellings or in a format that the user gives.

use std::fmt;
use std::str::FromStr;

use jiff::fmt::strtime::{self, BrokenDownTime};
use jiff::tz::{Offset, TimeZone};
use rm::{Date, IsoSpelling, Timestamp};

use super::parts::Parts;
pub use super::time::has_long_fraction;
use super::time::{instant, parse_time, split_time};
use crate::error::{Error, Result};

/// No date that is read without a format is longer.
const LONGEST: usize = 64;

/// A date, or a date with a time of day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    /// A date alone.
    Day(Date),
    /// A date with a time.
    Instant(Timestamp),
}

impl Moment {
    /// Reads the commonest spelling, and tells which form of it a timestamp has.
    #[inline]
    pub fn parse_iso(text: &str) -> Option<(Moment, Option<IsoSpelling>)> {
        match text.as_bytes() {
            [_, _, _, _, b'-', _, _, b'-', _, _] => Some((Moment::Day(text.parse().ok()?), None)),
            [_, _, _, _, b'-', ..] => Timestamp::parse_iso(text)
                .map(|(at, spelling)| (Moment::Instant(at), Some(spelling))),
            _ => None,
        }
    }

    /// The date, if there is no time.
    pub fn day(self) -> Option<Date> {
        if let Moment::Day(date) = self { Some(date) } else { None }
    }

    /// The instant, which for a date alone is its midnight.
    pub fn instant(self) -> Timestamp {
        match self {
            Moment::Day(date) => date.into(),
            Moment::Instant(at) => at,
        }
    }
}

/// How to read a date whose spelling leaves the order of day and month open. Most readings also take the
/// spellings that do not (`2024-01-31`, `31 Jan 2024`, `Jan 31, 2024`), and a time after the date.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DateReading {
    /// Only ISO 8601.
    Iso,
    DayFirst,
    MonthFirst,
    /// A format of `strftime`.
    Format(String),
}

impl DateReading {
    pub const USUAL: [DateReading; 2] = [DateReading::DayFirst, DateReading::MonthFirst];

    /// Reads all of `text`.
    #[inline]
    pub fn parse(&self, text: &str) -> Option<Moment> {
        self.parse_beside(Moment::parse_iso(text).map(|(moment, _)| moment), text)
    }

    /// Like [`parse`](Self::parse), for a caller that has tried ISO 8601 already, and got `iso`.
    #[inline]
    pub fn parse_beside(&self, iso: Option<Moment>, text: &str) -> Option<Moment> {
        match self {
            DateReading::Iso => iso,
            DateReading::DayFirst | DateReading::MonthFirst => iso.or_else(|| self.parse_any(text)),
            DateReading::Format(format) => {
                parse_formatted(format, text).or_else(|| self.parse_any(text))
            }
        }
    }

    fn parse_any(&self, text: &str) -> Option<Moment> {
        match split_time(text).filter(|_| text.len() <= LONGEST) {
            Some((day, time)) => parse_time(self.parse_day(day)?, time).map(Moment::Instant),
            None => self.parse_day(text).map(Moment::Day),
        }
    }

    fn parse_day(&self, text: &str) -> Option<Date> {
        match self {
            DateReading::Iso => None,
            DateReading::DayFirst => Parts::split(text)?.date(|day, month| Some((day, month))),
            DateReading::MonthFirst => Parts::split(text)?.date(|month, day| Some((day, month))),
            DateReading::Format(format) => {
                // With the month last, `2024-03-04` is no ISO date, and so neither is `2024-03-25`.
                let [year, day, month] = ["%Y", "%d", "%m"].map(|code| format.find(code));
                let is_month_last =
                    format.ends_with('m') || year.is_some() && year < day && day < month;
                let undisputed =
                    || Parts::split(text).filter(|_| !is_month_last)?.date(|_, _| None);
                parse_formatted(format, text).map_or_else(undisputed, Moment::day)
            }
        }
    }

    /// The readings that a column may need if `text`, its first value, is nearly a date.
    pub fn candidates(text: &str) -> Vec<DateReading> {
        let day = split_time(text).map_or(text, |(day, _)| day);
        let (Some(parts), Some(divider)) =
            (Parts::split(day), day.matches(['-', '/', '.', ' ']).next())
        else {
            return Vec::new();
        };
        let orders: &[[&str; 3]] = match (parts.has_short_year(), parts.has_month_name()) {
            (false, _) => return DateReading::USUAL.into(),
            (true, true) => &[["%d", "%b", "%y"], ["%d", "%B", "%y"]],
            (true, false) => &[["%d", "%m", "%y"], ["%m", "%d", "%y"], ["%y", "%m", "%d"]],
        };
        orders.iter().map(|order| DateReading::Format(order.join(divider))).collect()
    }
}

/// As `--date-format` takes it.
impl fmt::Display for DateReading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            DateReading::Iso => "%Y-%m-%d",
            DateReading::DayFirst => "dmy",
            DateReading::MonthFirst => "mdy",
            DateReading::Format(format) => format,
        })
    }
}

fn parse_formatted(format: &str, text: &str) -> Option<Moment> {
    let mut fields = strtime::parse(format, text).ok()?;
    if let Some(since_1970) = fields.timestamp() {
        fields = BrokenDownTime::from(since_1970);
    }
    // `%Y` would take the 24 of 31/01/24 for the year 24.
    let date = fields.to_date().ok().filter(|date| date.year() >= 1000)?;
    let date = Date::from_ymd(date.year().into(), date.month() as u8, date.day() as u8)?;
    match fields.hour() {
        Some(_) => instant(date, &fields, text).map(Moment::Instant),
        None => Some(Moment::Day(date)),
    }
}

/// Reads a date in a usual spelling, unless the order of its day and month is in doubt.
pub fn parse_undisputed(text: &str) -> Option<Moment> {
    match DateReading::USUAL.map(|reading| reading.parse(text)) {
        [Some(one), Some(other)] if one != other => None,
        [one, other] => one.or(other),
    }
}

/// Whether `text` is a date in a usual spelling.
pub fn is_date(text: &str) -> bool {
    DateReading::USUAL.iter().any(|reading| reading.parse(text).is_some())
}

/// How dates are written.
///
/// It parses from a format of `strftime` such as `%d/%m/%Y %H:%M`, from `DD/MM/YYYY HH:MM` and the like,
/// or from `dmy` or `mdy`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DateFormat(pub(crate) DateReading);

impl FromStr for DateFormat {
    type Err = Error;

    fn from_str(given: &str) -> Result<Self> {
        let format = match given.to_uppercase() {
            word if word == "DMY" => return Ok(DateFormat(DateReading::DayFirst)),
            word if word == "MDY" => return Ok(DateFormat(DateReading::MonthFirst)),
            _ if given.contains('%') => given.to_owned(),
            words => strftime_of(&words),
        };
        // A format is sound if it gives back the day and the hour that it printed.
        let sample = jiff::civil::date(2024, 1, 31).at(15, 0, 0, 0);
        let zoned = sample.to_zoned_datetime(TimeZone::fixed(Offset::UTC));
        let printed = zoned.and_then(|zoned| strtime::format(&format, &zoned));
        let has_time = strtime::format(&format, sample.date()).is_err();
        let expected = if has_time { "2024-01-31T15:00" } else { "2024-01-31" };
        match printed.ok().and_then(|text| parse_formatted(&format, &text)) {
            Some(read) if Moment::parse_iso(expected).is_some_and(|(sample, _)| sample == read) => {
                Ok(DateFormat(DateReading::Format(format)))
            }
            _ => Err(Error::input(
                "give a day, a month and a year, and any time of day, as in %d/%m/%Y %H:%M",
            )),
        }
    }
}

/// Turns `DD/MM/YYYY HH:MM` into `%d/%m/%Y %H:%M`.
fn strftime_of(words: &str) -> String {
    let of_date = [
        ("YYYY", "%Y"),
        ("YY", "%y"),
        ("MMMM", "%B"),
        ("MMM", "%b"),
        ("MM", "%m"),
        ("DD", "%d"),
        ("M", "%m"),
        ("D", "%d"),
    ];
    let hour = if words.ends_with("AM/PM") { "%I" } else { "%H" };
    let of_time = [("AM/PM", "%p"), ("HH", "H"), ("H", hour), ("MM", "%M"), ("SS", "%S")];
    let spell = |text: &str, codes: &[(&str, &str)]| {
        codes.iter().fold(text.to_owned(), |format, (word, code)| format.replace(word, code))
    };
    let (date, time) = words.split_at(words.find('H').unwrap_or(words.len()));
    spell(date, &of_date) + &spell(time, &of_time)
}

/// A spelling that people mean as a date, but which cannot be stored as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NearDate {
    /// `31/01/24`
    ShortYear,
    /// `31/01/2024`, where another format was given.
    OtherFormat,
    /// `2024-01-31 09:05:00.123456789`
    LongFraction,
    /// `2024-01-31 09:05 EST`
    OtherTime,
}

impl NearDate {
    pub fn recognise(text: &str) -> Option<NearDate> {
        let day = split_time(text).filter(|_| text.len() <= LONGEST).map_or(text, |(day, _)| day);
        match Parts::split(day)? {
            parts if parts.has_short_year() => Some(NearDate::ShortYear),
            parts if !parts.is_date() => None,
            _ if has_long_fraction(text) => Some(NearDate::LongFraction),
            _ if is_date(text) => Some(NearDate::OtherFormat),
            _ => Some(NearDate::OtherTime),
        }
    }
}
