//! The time of day that follows a date.

use jiff::fmt::strtime::{self, BrokenDownTime};
use rm::{Date, Timestamp};

/// Splits `31/01/2024 9:05` into its date and its time.
pub fn split_time(text: &str) -> Option<(&str, &str)> {
    let day = text.split_once(':')?.0.trim_end_matches(|c: char| c.is_ascii_digit());
    let time = &text[day.len()..];
    let day = day.strip_suffix([' ', 'T'])?.trim_end_matches([' ', ',']);
    Some((day.strip_suffix(" at").unwrap_or(day), time))
}

/// The instant of `time` on `date`. Seconds, `AM` or `PM`, and `UTC` or an offset may follow the minutes.
pub fn parse_time(date: Date, time: &str) -> Option<Timestamp> {
    let is_clock = |c: char| c.is_ascii_digit() || c == ':' || c == '.';
    let clock = &time[..time.find(|c| !is_clock(c)).unwrap_or(time.len())];
    let format = match (clock.matches(':').count() > 1, time.contains(['A', 'P', 'a', 'p'])) {
        (false, false) => "%H:%M",
        (true, false) => "%H:%M:%S%.f",
        (false, true) => "%I:%M %p",
        (true, true) => "%I:%M:%S%.f %p",
    };
    let (mut fields, len) = BrokenDownTime::parse_prefix(format, time).ok()?;
    let zone = time[len..].trim_start();
    let offset = match zone.trim_start_matches("UTC").trim_start_matches("GMT") {
        _ if zone.is_empty() => None,
        // `10:00-11:00` is more often a time slot.
        _ if zone.starts_with('-') && zone.matches(':').count() == clock.matches(':').count() => {
            return None;
        }
        "" | "Z" => Some(jiff::tz::Offset::UTC),
        offset => {
            ["%:::z", "%z"].iter().find_map(|form| strtime::parse(form, offset).ok())?.offset()
        }
    };
    fields.set_offset(offset);
    instant(date, &fields, time)
}

/// The instant on `date` whose time and offset are the `fields` of `text`, if a timestamp holds it exactly.
pub fn instant(date: Date, fields: &BrokenDownTime, text: &str) -> Option<Timestamp> {
    let since_midnight = fields.to_time().ok()?.duration_since(jiff::civil::Time::midnight());
    let seconds_east = fields.offset().map(jiff::tz::Offset::seconds);
    // `jiff` reads a leap second as the second before it.
    let is_exact = !text.contains(":60")
        && since_midnight.subsec_nanos() % 1000 == 0
        && seconds_east.unwrap_or(0) % 60 == 0;
    let offset = seconds_east.map(|seconds| (seconds / 60) as i16);
    Timestamp::from_local(date, since_midnight.as_micros() as i64, offset).filter(|_| is_exact)
}

/// Whether the seconds in `text` have more than six decimals.
pub fn has_long_fraction(text: &str) -> bool {
    let fraction = text.split_once(':').and_then(|(_, time)| time.split_once('.'));
    fraction.is_some_and(|(_, digits)| digits.bytes().take_while(u8::is_ascii_digit).count() > 6)
}
