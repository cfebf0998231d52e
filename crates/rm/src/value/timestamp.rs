//! Instants, with the offset from UTC that they were written with.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use super::Date;

pub(super) const SECOND: i64 = 1_000_000;
pub(super) const MINUTE: i64 = 60 * SECOND;
pub(super) const HOUR: i64 = 60 * MINUTE;
pub(super) const DAY: i64 = 24 * HOUR;

/// Microseconds since 1970, with the offset from UTC that they were written with, or none.
///
/// Timestamps compare by instant, whatever their offsets, and one without an offset counts as UTC.
/// They are written and parsed as in ISO 8601, in the years 0 to 9999.
///
/// ```
/// use rm::Timestamp;
///
/// let paris: Timestamp = "2024-01-31 10:00+01:00".parse()?;
/// assert_eq!(paris, "2024-01-31T09:00:00Z".parse()?);
/// assert_eq!((paris.offset(), paris.to_string().as_str()), (Some(60), "2024-01-31T10:00:00+01:00"));
/// # Ok::<(), rm::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Timestamp {
    micros: i64,
    offset: Option<i16>,
}

impl Timestamp {
    /// The time by the system's clock, in UTC.
    ///
    /// # Panics
    /// If that clock is not within the years 0 to 9999.
    pub fn now() -> Timestamp {
        let micros = jiff::Timestamp::now().as_microsecond();
        Timestamp::from_micros(micros, Some(0)).expect("the clock shows a year from 0 to 9999")
    }

    /// The instant this many microseconds after 1970-01-01T00:00Z, to be shown `offset` minutes east of
    /// UTC. It is `None` if the offset is a day or more, or the year is not from 0 to 9999.
    #[inline]
    pub fn from_micros(micros: i64, offset: Option<i16>) -> Option<Timestamp> {
        let local = micros.checked_add(shift(offset))?;
        Date::from_days(local.div_euclid(DAY).try_into().ok()?)?;
        (shift(offset).abs() < DAY).then_some(Timestamp { micros, offset })
    }

    /// The instant `micros` after the midnight that begins `date`, on a clock that is `offset` minutes
    /// east of UTC. It is `None` as for [`from_micros`](Self::from_micros).
    #[inline]
    pub fn from_local(date: Date, micros: i64, offset: Option<i16>) -> Option<Timestamp> {
        let midnight = i64::from(date.days()) * DAY - shift(offset);
        Timestamp::from_micros(midnight.checked_add(micros)?, offset)
    }

    /// The microseconds since 1970-01-01T00:00Z.
    #[inline]
    pub fn micros(self) -> i64 {
        self.micros
    }

    /// The minutes east of UTC that it was written with.
    #[inline]
    pub fn offset(self) -> Option<i16> {
        self.offset
    }

    /// The date on its own clock, and the microseconds since midnight there.
    #[inline]
    pub fn local(self) -> (Date, i64) {
        let local = self.micros + shift(self.offset);
        let date = Date::from_days(local.div_euclid(DAY) as i32).expect("its year was checked");
        (date, local.rem_euclid(DAY))
    }

    /// If it has no offset, the instant at which a clock with this `offset` shows its date and time.
    #[must_use]
    pub fn or_offset(self, offset: Option<i16>) -> Timestamp {
        let (date, micros) = self.local();
        Timestamp::from_local(date, micros, self.offset.or(offset)).unwrap_or(self)
    }
}

#[inline]
fn shift(offset: Option<i16>) -> i64 {
    i64::from(offset.unwrap_or(0)) * MINUTE
}

impl From<Date> for Timestamp {
    /// The midnight that begins the date, without an offset.
    fn from(date: Date) -> Timestamp {
        Timestamp { micros: i64::from(date.days()) * DAY, offset: None }
    }
}

impl PartialEq for Timestamp {
    fn eq(&self, other: &Timestamp) -> bool {
        self.micros == other.micros
    }
}

impl Eq for Timestamp {}

impl PartialOrd for Timestamp {
    fn partial_cmp(&self, other: &Timestamp) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Timestamp {
    fn cmp(&self, other: &Timestamp) -> Ordering {
        self.micros.cmp(&other.micros)
    }
}

impl Hash for Timestamp {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.micros.hash(state);
    }
}
