//! From the evidence on a column to the way in which it is read.

use anyhow::{Result, bail};
use rm::ColumnType;

use crate::evidence::{AsDates, AsNumbers, Evidence, Example, Fit};
use crate::spelling::date::{DateReading, NearDate};
use crate::spelling::number::DecimalMark;

/// How a column's fields become values.
#[derive(Clone, Debug)]
pub enum Reading {
    Int(DecimalMark),
    Real(DecimalMark),
    Date(DateReading),
    Text,
}

impl Reading {
    pub fn column_type(&self) -> ColumnType {
        match self {
            Reading::Int(_) => ColumnType::Int,
            Reading::Real(_) => ColumnType::Real,
            Reading::Date(_) => ColumnType::Date,
            Reading::Text => ColumnType::Text,
        }
    }

    pub fn has_decimal_comma(&self) -> bool {
        matches!(self, Reading::Int(DecimalMark::Comma) | Reading::Real(DecimalMark::Comma))
    }
}

/// A reading, and a note if it rests on a guess.
pub type Decision = (Reading, Option<String>);

/// The narrowest type that holds every value unchanged.
pub fn infer(name: &str, evidence: &Evidence) -> Decision {
    let (numbers, dates) = (best_numbers(evidence), best_dates(evidence));
    let is_whole = |fit: &Fit| fit.hits > 0 && fit.misses == 0;
    let text = |why: String| (Reading::Text, Some(format!("text, as {why}")));
    if let Some((dates, doubt)) = dates.filter(|(dates, _)| is_whole(&dates.fit)) {
        return doubt.map_or_else(|| as_dates(evidence, dates), |doubt| text(date_doubt(doubt)));
    }
    let Some((numbers, doubt)) = numbers.filter(|(numbers, _)| is_whole(&numbers.fit)) else {
        return why_text(evidence).map_or((Reading::Text, None), text);
    };
    let is_mark_given = evidence.numbers.len() == 1;
    if let Some(doubt) = doubt {
        text(number_doubt(doubt))
    } else if let Some(code) = &numbers.code {
        text(format!("{code} would lose its leading zero or plus; --type makes it a number"))
    } else if let Some(long) = &numbers.too_long {
        text(format!("{long} has more digits than an int or a real holds"))
    } else if let (Some(large), true) = (&numbers.large_integer, numbers.has_fractions) {
        text(format!("it has fractions, and {large} is too large for a real to hold exactly"))
    } else if let (Some(spaced), false) = (&numbers.spaced, numbers.has_fractions || is_mark_given)
    {
        text(format!("{spaced} may be a code; --decimal or --type makes it a number"))
    } else if numbers.day_counts == numbers.fit.hits && !numbers.has_fractions && is_date_name(name)
    {
        let note =
            "int, though it may hold a spreadsheet's dates; if so, save them formatted as dates";
        (Reading::Int(numbers.mark), Some(note.into()))
    } else {
        as_numbers(
            evidence,
            numbers,
            if numbers.has_fractions { Reading::Real } else { Reading::Int },
        )
    }
}

/// A note for a column read with a decimal point, in a file with a `clue` that its mark is the
/// comma: there `1.234` is more likely a thousand and more.
pub fn doubt_points(evidence: &Evidence, reading: &Reading, clue: &str) -> Option<String> {
    let Reading::Real(DecimalMark::Point) = reading else { return None };
    let rival = evidence.numbers.iter().find(|numbers| numbers.mark == DecimalMark::Comma)?;
    let example = rival.grouped.as_ref().filter(|_| rival.fit.misses == 0)?;
    Some(format!(
        "{example} was read with a decimal point, though {clue}; \
         if the point groups thousands, pass --decimal ,"
    ))
}

fn is_date_name(name: &str) -> bool {
    let name = name.to_lowercase();
    name.contains("date") || name.contains("datum") || name.ends_with("day")
}

/// The reading for a column whose type is given. A value that does not fit fails later, in its row.
pub fn impose(evidence: &Evidence, column_type: ColumnType) -> Result<Decision> {
    match (column_type, best_numbers(evidence), best_dates(evidence)) {
        (ColumnType::Text, ..) => Ok((Reading::Text, None)),
        (ColumnType::Date, _, Some((_, Some(doubt)))) => bail!(date_doubt(doubt)),
        (ColumnType::Date, _, Some((dates, None))) => Ok(as_dates(evidence, dates)),
        (ColumnType::Int | ColumnType::Real, Some((_, Some(doubt))), _) => {
            bail!(number_doubt(doubt))
        }
        (ColumnType::Real, Some((numbers, None)), _) => {
            Ok(as_numbers(evidence, numbers, Reading::Real))
        }
        (ColumnType::Int, Some((numbers, None)), _) => {
            // Among integers, 1.000 is as likely a thousand as it is one.
            let mut rivals = evidence.numbers.iter().filter(|rival| rival.mark != numbers.mark);
            let rival = rivals.find(|rival| rival.fit.reach() == numbers.fit.reach());
            if let (Some(doubt), true) =
                (rival.and_then(|rival| rival.grouped.as_ref()), numbers.has_fractions)
            {
                bail!(number_doubt(doubt));
            }
            Ok(as_numbers(evidence, numbers, Reading::Int))
        }
        _ => bail!("a column of type {column_type} cannot be imported"),
    }
}

/// The first of the readings that hold longest, and a value in doubt if another holds as long.
fn best<'e, R>(
    readings: &'e [R],
    reach: impl Fn(&R) -> u64,
    doubt: &'e Option<Example>,
) -> Option<(&'e R, Option<&'e Example>)> {
    let longest = readings.iter().map(&reach).max()?;
    let mut best = readings.iter().filter(|reading| reach(reading) == longest);
    Some((best.next()?, best.next().and(doubt.as_ref()).filter(|doubt| doubt.line < longest)))
}

fn best_numbers(evidence: &Evidence) -> Option<(&AsNumbers, Option<&Example>)> {
    best(&evidence.numbers, |numbers| numbers.fit.reach(), &evidence.with_comma)
}

fn best_dates(evidence: &Evidence) -> Option<(&AsDates, Option<&Example>)> {
    best(&evidence.dates, |dates| dates.fit.reach(), &evidence.disputed_date)
}

fn number_doubt(value: &Example) -> String {
    format!("{value} can be read as two numbers; pass --decimal . or --decimal ,")
}

fn date_doubt(value: &Example) -> String {
    format!("{value} can be read as two dates; pass --date-format, such as %d/%m/%Y or %m/%d/%Y")
}

fn as_numbers(
    evidence: &Evidence,
    numbers: &AsNumbers,
    reading: fn(DecimalMark) -> Reading,
) -> Decision {
    let mark = match numbers.mark {
        DecimalMark::Point => "point",
        DecimalMark::Comma => "comma",
    };
    let respelled = evidence.with_comma.as_ref().or(numbers.grouped.as_ref());
    let guess = respelled.filter(|_| evidence.numbers.len() > 1).map(|example| {
        format!("numbers such as {example} were read with a decimal {mark}; see --decimal")
    });
    let code = numbers.code.as_ref().map(|code| format!("{code} lost its leading zero or plus"));
    (reading(numbers.mark), guess.or(code))
}

fn as_dates(evidence: &Evidence, dates: &AsDates) -> Decision {
    let is_order_open = evidence.dates.iter().any(|rival| rival.fit.misses > 0);
    let note = evidence.unusual_date.as_ref().map(|example| match &dates.reading {
        reading @ DateReading::Format(_) => format!("dates such as {example} were read {reading}"),
        reading if is_order_open => format!("dates such as {example} were read {reading}"),
        _ => format!("values such as {example} were read as dates"),
    });
    (Reading::Date(dates.reading.clone()), note)
}

/// Why a column that is mostly numbers or dates is text all the same.
fn why_text(evidence: &Evidence) -> Option<String> {
    let numbers = evidence.numbers.iter().map(|numbers| (&numbers.fit, "number", "--decimal"));
    let dates = evidence.dates.iter().map(|dates| (&dates.fit, "date", "--date-format"));
    let (fit, kind, flag) = numbers.chain(dates).rev().max_by_key(|(fit, ..)| fit.hits)?;
    if 2 * evidence.near_dates > fit.misses && evidence.near_dates >= fit.hits {
        return evidence.unsorted_near_date.as_ref().map(|(near, example)| match near {
            NearDate::ShortYear => {
                format!("{example} has a year of two digits; pass --date-format, such as %d/%m/%y")
            }
            NearDate::OtherFormat => {
                format!("{example} does not fit --date-format; COL=FORMAT gives a column its own")
            }
            _ => format!("{example} has a time of day; such text does not sort by time"),
        });
    }
    let mut numbers = evidence.numbers.iter();
    if let Some(numbers) = numbers.find(|numbers| 2 * numbers.decorated > numbers.fit.misses) {
        let first = numbers.fit.first_miss.as_ref()?;
        return Some(format!(
            "{first} is not a bare number; with their units or signs, the values will not compare by size"
        ));
    }
    let stray = fit.first_miss.as_ref().filter(|_| fit.hits >= fit.misses)?;
    Some(format!(
        "{stray} is not a {kind} like the other values; mend the line, or see --null, --skip and {flag}"
    ))
}
