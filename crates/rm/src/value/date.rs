//! Days of the calendar.

use std::fmt;
use std::str::FromStr;

use jiff::{SignedDuration, civil};

use crate::Error;

const EPOCH: civil::Date = civil::date(1970, 1, 1);
/// From the first day of the year 0 to the last of 9999, so that dates sort as they are written.
const DAYS: std::ops::RangeInclusive<i32> = -719_528..=2_932_896;

/// A day of the Gregorian calendar, in the years 0 to 9999. It is written and parsed as `2024-01-31`.
///
/// ```
/// let date: rm::Date = "2024-02-29".parse()?;
/// assert_eq!(Some(date), rm::Date::from_ymd(2024, 2, 29));
/// assert_eq!(rm::Date::from_ymd(2023, 2, 29), None);
/// # Ok::<(), rm::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
// Aligned like the other payloads of a `Value`, which is then copied in whole words without stalls.
#[repr(align(8))]
pub struct Date(i32);

impl Date {
    /// The date with this year, month (from 1) and day (from 1), if there is one.
    #[inline]
    pub fn from_ymd(year: i32, month: u8, day: u8) -> Option<Date> {
        let date =
            civil::Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?);
        Date::from_days((date.ok()?.duration_since(EPOCH).as_hours() / 24).try_into().ok()?)
    }

    /// The date this many days after 1970-01-01, if it is within the years 0 to 9999.
    #[inline]
    pub fn from_days(days: i32) -> Option<Date> {
        DAYS.contains(&days).then_some(Date(days))
    }

    /// The days since 1970-01-01.
    #[inline]
    pub fn days(self) -> i32 {
        self.0
    }

    /// The year, the month and the day.
    pub fn ymd(self) -> (i32, u8, u8) {
        let date = EPOCH + SignedDuration::from_hours(24 * i64::from(self.0));
        (date.year().into(), date.month().cast_unsigned(), date.day().cast_unsigned())
    }
}

impl FromStr for Date {
    type Err = Error;

    fn from_str(text: &str) -> Result<Date, Error> {
        let fits = |(at, byte): (usize, u8)| match at {
            4 | 7 => byte == b'-',
            _ => byte.is_ascii_digit(),
        };
        let is_well_formed = text.len() == 10 && text.bytes().enumerate().all(fits);
        let parse = || {
            Date::from_ymd(
                text[..4].parse().ok()?,
                text[5..7].parse().ok()?,
                text[8..].parse().ok()?,
            )
        };
        is_well_formed.then(parse).flatten().ok_or_else(|| Error::BadDate { text: text.to_owned() })
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (year, month, day) = self.ymd();
        let text = format_args!("{year:04}-{month:02}-{day:02}");
        // Padding needs a string, which a plain export should not allocate for each date.
        if f.width().is_some() { f.pad(&text.to_string()) } else { f.write_fmt(text) }
    }
}

impl fmt::Debug for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
