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
// The alignment is part of the public interface, since programs may rely on a `repr`.
#[repr(align(8))]
pub struct Date(i32);

impl Date {
    /// The date with this year, month (from 1) and day (from 1), if there is one.
    #[inline]
    pub fn from_ymd(year: i32, month: u8, day: u8) -> Option<Date> {
        let date =
            civil::Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?);
        Date::from_civil(date.ok()?)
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
        let date = self.to_civil();
        (date.year().into(), date.month().cast_unsigned(), date.day().cast_unsigned())
    }

    #[inline]
    fn from_civil(date: civil::Date) -> Option<Date> {
        Date::from_days((date.duration_since(EPOCH).as_hours() / 24).try_into().ok()?)
    }

    fn to_civil(self) -> civil::Date {
        EPOCH + SignedDuration::from_hours(24 * i64::from(self.0))
    }
}

impl FromStr for Date {
    type Err = Error;

    fn from_str(text: &str) -> Result<Date, Error> {
        // ISO 8601 has other forms too, such as `20240131` and those with a time of day.
        let has_shape = matches!(text.as_bytes(), [_, _, _, _, b'-', _, _, b'-', _, _]);
        let date = has_shape.then(|| text.parse().ok()).flatten().and_then(Date::from_civil);
        date.ok_or_else(|| Error::BadDate { text: text.to_owned() })
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let date = self.to_civil();
        // Padding needs a string, which a plain export should not allocate for each date.
        if f.width().is_some() { f.pad(&date.to_string()) } else { fmt::Display::fmt(&date, f) }
    }
}

impl fmt::Debug for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
