//! From fields to values.

use std::fmt::Write;

use rm::{Column, Timestamp};

use super::cell::{Cell, Converted};
use crate::error::{Error, Result};
use crate::hint::column_flag;
use crate::infer::{Decision, Example, Reading};
use crate::read::{Form, SPACES};
use crate::spelling::date::Moment;
use crate::spelling::money::Amount;
use crate::spelling::number::{DecimalMark, Numeral, parse_infinity};
use crate::spelling::{is_null_word, parse_blob, parse_bool};
use crate::wording::{counted, excerpt};

/// Converts one column, and remembers what the report will say of it.
pub struct Converter {
    /// The table's column.
    pub column: Column,
    decision: Decision,
    /// Whether a leading zero or plus may go, which only `--type` allows.
    strips_codes: bool,
    nulls: u64,
    absent: u64,
    null_words: u64,
    first_null_word: Option<Example>,
    /// The first currency, or else empty.
    currency: String,
    /// The column's first timestamp, whose zone is that of any that are written without one.
    first_timestamp: Option<Timestamp>,
    /// Whether a note says already that timestamps will not print as they were written.
    is_respelled: bool,
    printed: String,
}

impl Converter {
    /// `is_asked` says that `--type` names the column, and `first` is its first stored timestamp.
    pub fn new(
        column: Column,
        is_asked: bool,
        decision: Decision,
        first: Option<Timestamp>,
    ) -> Self {
        Converter {
            is_respelled: !decision.notes.is_empty(),
            column,
            decision,
            strips_codes: is_asked,
            nulls: 0,
            absent: 0,
            null_words: 0,
            first_null_word: None,
            currency: String::new(),
            first_timestamp: first,
            printed: String::new(),
        }
    }

    /// Appends the values of the batch's column `at` to its cells.
    pub fn convert(&mut self, out: &mut Converted, at: usize, nulls: &[String]) -> Result<()> {
        let Converted { batch, cells, blobs } = out;
        for (field, line) in batch.column(at) {
            if field.form == Form::Absent {
                self.absent += 1;
                cells.push(Cell::Absent);
            } else if batch.is_null(field, nulls) {
                self.nulls += 1;
                cells.push(Cell::Null);
            } else if matches!(self.decision.reading, Reading::Text) {
                cells.push(Cell::Text(field.start, field.end));
            } else if let Some(cell) = self.parse(field.of(&batch.text), line, blobs) {
                cells.push(cell);
            } else {
                let text = field.of(&batch.text).trim_matches(SPACES);
                cells.push(self.parse_leniently(text, line, blobs)?);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn parse(&mut self, text: &str, line: u64, blobs: &mut Vec<Vec<u8>>) -> Option<Cell> {
        Some(match &self.decision.reading {
            Reading::Int(mark) => Cell::Int(self.numeral(text, *mark)?.to_int()?),
            Reading::Real(mark) => Cell::Real(self.numeral(text, *mark)?.to_real()?),
            Reading::Money(mark) => Cell::Real(self.amount(Amount::parse(text, *mark)?)?),
            Reading::Date(reading) => Cell::Date(reading.parse(text)?.day()?),
            Reading::Timestamp(reading, _) => {
                Cell::Timestamp(self.timestamp(reading.parse(text)?, text, line))
            }
            Reading::Bool => Cell::Bool(parse_bool(text)?),
            Reading::Blob => {
                blobs.push(parse_blob(text)?);
                Cell::Blob(blobs.len() - 1)
            }
            Reading::Text => return None,
        })
    }

    #[inline(always)]
    fn numeral<'a>(&self, text: &'a str, mark: DecimalMark) -> Option<Numeral<'a>> {
        Numeral::parse(text, mark).filter(|numeral| self.strips_codes || !numeral.is_code())
    }

    fn amount(&mut self, amount: Amount) -> Option<f64> {
        if self.currency.is_empty() {
            self.currency.push_str(amount.currency);
        }
        amount.to_real().filter(|_| ["", &self.currency].contains(&amount.currency))
    }

    fn timestamp(&mut self, moment: Moment, text: &str, line: u64) -> Timestamp {
        let zone = self.first_timestamp.get_or_insert(moment.instant()).offset();
        let at = if zone.is_some() { moment.instant().or_offset(zone) } else { moment.instant() };
        if !self.is_respelled {
            self.printed.clear();
            let _ = write!(self.printed, "{}", at.spelled(self.column.spelling()));
            self.is_respelled = self.printed != text;
            let note =
                || format!("{} will print as {}", Example::new(line, text), excerpt(&self.printed));
            self.decision.notes.extend(self.is_respelled.then(note));
        }
        at
    }

    #[cold]
    fn parse_leniently(&mut self, text: &str, line: u64, blobs: &mut Vec<Vec<u8>>) -> Result<Cell> {
        if text.is_empty() || is_null_word(text) {
            if !text.is_empty() {
                self.null_words += 1;
                self.first_null_word.get_or_insert_with(|| Example::new(line, text));
            }
            self.nulls += 1;
            return Ok(Cell::Null);
        }
        let is_real = matches!(self.decision.reading, Reading::Real(_));
        let infinity = parse_infinity(text).filter(|_| is_real).map(Cell::Real);
        infinity.or_else(|| self.parse(text, line, blobs)).ok_or_else(|| self.misfit(text).at(line))
    }

    #[cold]
    fn misfit(&self, text: &str) -> Error {
        let (name, column_type) = (self.column.name(), self.column.column_type());
        let why = match self.decision.reading {
            Reading::Int(mark) | Reading::Real(mark) => match Numeral::parse(text, mark) {
                Some(numeral) if numeral.is_code() && !self.strips_codes => {
                    let hint = column_flag("type", name, column_type);
                    Some(format!("; if its leading zero or plus may go, pass {hint}"))
                }
                numeral => numeral.map(|_| "; it would lose digits".into()),
            },
            Reading::Money(mark) => {
                Amount::parse(text, mark).map(|amount| match amount.to_real() {
                    Some(_) => format!(
                        "; the column is in {}, and cannot have two currencies",
                        self.currency
                    ),
                    None => "; it would lose digits".into(),
                })
            }
            Reading::Date(ref reading) => {
                reading.parse(text).map(|_| "; it would lose its time of day".into())
            }
            Reading::Bool => Some("; expected true or false, yes or no, or 1 or 0".into()),
            Reading::Blob => Some(r"; expected bytes such as \x00ff".into()),
            Reading::Timestamp(..) | Reading::Text => None,
        };
        let (text, name) = (excerpt(text), excerpt(name));
        let why = why.as_ref().unwrap_or(&self.decision.remedies);
        Error::input(format!("{text} does not fit column {name} of type {column_type}{why}"))
    }

    /// How many of its values were null, and how many rows lacked it.
    pub fn gaps(&self) -> (u64, u64) {
        (self.nulls, self.absent)
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        let null_words = self.first_null_word.iter().map(|first| {
            format!("{} such as {first} became null", counted(self.null_words, "value"))
        });
        let notes = self.decision.notes.iter().cloned().chain(null_words);
        notes.map(|note| format!("column {}: {note}", excerpt(self.column.name())))
    }
}
