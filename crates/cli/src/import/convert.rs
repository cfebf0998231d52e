//! From fields to values.

use anyhow::{Error, Result, anyhow};
use foldhash::HashMap;
use pagewood::Value;

use super::decide::Reading;
use super::evidence::Example;
use super::rows::Batch;
use super::split::{SPACES, Span};
use super::survey::FileColumn;
use crate::spelling::date::to_value;
use crate::spelling::number::{Numeral, parse_infinity};
use crate::spelling::{counted, excerpt, is_null_word};

/// A value that can cross to another thread with its batch.
#[derive(Clone, Copy)]
pub enum Cell {
    Plain(Value<'static>),
    Text(Span),
}

impl Cell {
    pub const NULL: Cell = Cell::Plain(Value::Null);

    #[inline]
    pub fn value(self, batch: &Batch) -> Value<'_> {
        match self {
            Cell::Plain(value) => value,
            Cell::Text(span) => Value::Text(span.of(&batch.text)),
        }
    }
}

/// Converts one column, and remembers what its summary will say.
pub struct Converter {
    name: String,
    reading: Reading,
    /// Whether a leading zero or plus may go, which only `--type` allows.
    strips_codes: bool,
    pub nulls: u64,
    null_words: u64,
    first_null_word: Option<Example>,
    /// Spellings such as `1.10` by the bits of their value, until a second one is found.
    long_spellings: HashMap<u64, Box<str>>,
    notes: Vec<String>,
}

impl Converter {
    pub fn new(column: FileColumn, reading: Reading, guess: Option<String>) -> Converter {
        let long_spellings = column.evidence.long_spellings.into_iter().filter_map(|spelling| {
            let Reading::Real(mark) = reading else { return None };
            Some((Numeral::parse(&spelling, mark)?.to_real()?.to_bits(), spelling))
        });
        Converter {
            long_spellings: long_spellings.collect(),
            name: column.name,
            strips_codes: column.asked.is_some(),
            reading,
            nulls: 0,
            null_words: 0,
            first_null_word: None,
            notes: guess.into_iter().collect(),
        }
    }

    #[inline]
    pub fn convert(
        &mut self,
        batch: &Batch,
        field: Span,
        line: u64,
        nulls: &[String],
    ) -> Result<Cell> {
        let Some(content) = batch.content(field, nulls) else {
            self.nulls += 1;
            return Ok(Cell::NULL);
        };
        if matches!(self.reading, Reading::Text) {
            return Ok(Cell::Text(field));
        }
        match self.parse(content, line) {
            Some(value) => Ok(Cell::Plain(value)),
            None => self.parse_leniently(content.trim_matches(SPACES), line).map(Cell::Plain),
        }
    }

    #[inline]
    fn parse(&mut self, text: &str, line: u64) -> Option<Value<'static>> {
        let numeral = |mark| {
            Numeral::parse(text, mark).filter(|numeral| self.strips_codes || !numeral.is_code())
        };
        match &self.reading {
            Reading::Int(mark) => numeral(*mark)?.to_int().map(Value::Int),
            Reading::Real(mark) => {
                let real = numeral(*mark)?.to_real()?;
                if self.long_spellings.get(&real.to_bits()).is_some_and(|other| **other != *text) {
                    self.note_respelling(real, text, line);
                }
                Some(Value::Real(real))
            }
            Reading::Date(reading) => to_value(reading.parse(text)?),
            Reading::Text => None,
        }
    }

    fn parse_leniently(&mut self, text: &str, line: u64) -> Result<Value<'static>> {
        if text.is_empty() || is_null_word(text) {
            if !text.is_empty() {
                self.null_words += 1;
                self.first_null_word.get_or_insert_with(|| Example::new(line, text));
            }
            self.nulls += 1;
            return Ok(Value::Null);
        }
        let infinity = parse_infinity(text).filter(|_| matches!(self.reading, Reading::Real(_)));
        (infinity.map(Value::Real).or_else(|| self.parse(text, line)))
            .ok_or_else(|| self.misfit(text, line))
    }

    #[cold]
    fn note_respelling(&mut self, real: f64, text: &str, line: u64) {
        let other = excerpt(&std::mem::take(&mut self.long_spellings)[&real.to_bits()]);
        self.notes.push(format!(
            "{other} and {} became one value; if they differ, use --type to make the column text",
            Example::new(line, text)
        ));
    }

    #[cold]
    fn misfit(&self, text: &str, line: u64) -> Error {
        let remedy = match self.reading {
            Reading::Int(mark) | Reading::Real(mark) => match Numeral::parse(text, mark) {
                Some(numeral) if numeral.is_code() && !self.strips_codes => {
                    "it would lose its leading zero or plus, which only --type allows"
                }
                Some(_) => "it would lose digits; see --type",
                None => "see --null, --decimal and --type",
            },
            _ => "see --null, --date-format and --type",
        };
        let (name, column_type) = (excerpt(&self.name), self.reading.column_type());
        anyhow!(
            "line {line}: {} does not fit column {name} of type {column_type}; {remedy}",
            excerpt(text)
        )
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        let null_words = self.first_null_word.iter().map(|first| {
            format!("{} such as {first} became null", counted(self.null_words, "value"))
        });
        let notes = self.notes.iter().cloned().chain(null_words);
        notes.map(|note| format!("column {}: {note}", excerpt(&self.name)))
    }
}
