//! Takes a date apart when nobody has said its format.
//!
//! `jiff` reads one format at a time. None of them takes `March 3rd` or `Sept. 4`, and its `%Y` takes
//! the 24 of `31/01/24` for the year 24.

use std::ops::RangeInclusive;

use rm::Date;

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

#[derive(Clone, Copy)]
enum Part {
    /// One or two digits.
    Short(u8),
    Year(i16),
    MonthName(u8),
}

/// The three parts of a date, in the order written.
pub struct Parts([Part; 3]);

impl Parts {
    #[inline]
    pub fn split(text: &str) -> Option<Parts> {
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
    pub fn date(&self, order: impl Fn(u8, u8) -> Option<(u8, u8)>) -> Option<Date> {
        use Part::{MonthName, Short, Year};
        let (year, (day, month)) = match self.0 {
            [Year(year), Short(month) | MonthName(month), Short(day)]
            | [Short(day), MonthName(month), Year(year)]
            | [MonthName(month), Short(day), Year(year)] => (year, (day, month)),
            [Short(first), Short(second), Year(year)] => (year, order(first, second)?),
            _ => return None,
        };
        Date::from_ymd(year.into(), month, day)
    }

    /// Whether they are a date in either order.
    pub fn is_date(&self) -> bool {
        self.date(|a, b| Some((a.max(b), a.min(b)))).is_some()
    }

    pub fn has_month_name(&self) -> bool {
        self.0.iter().any(|part| matches!(part, Part::MonthName(_)))
    }

    pub fn has_short_year(&self) -> bool {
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
