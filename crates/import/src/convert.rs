//! From fields to values.

use anyhow::{Error, anyhow};
use foldhash::HashMap;
use rm::{ColumnType, Date, Value};

use crate::decide::Reading;
use crate::evidence::Example;
use crate::rows::Batch;
use crate::spelling::date::to_stored;
use crate::spelling::is_null_word;
use crate::spelling::number::{DecimalMark, Numeral, parse_infinity};
use crate::split::{SPACES, Span};
use crate::survey::FileColumn;
use crate::wording::{counted, excerpt};

/// A value that can cross to another thread with its batch.
#[derive(Clone, Copy)]
pub enum Cell {
    Null,
    Int(i64),
    Real(f64),
    Date(Date),
    Text(Span),
}

impl Cell {
    #[inline]
    pub fn value(self, batch: &Batch) -> Value<'_> {
        match self {
            Cell::Null => Value::Null,
            Cell::Int(int) => Value::Int(int),
            Cell::Real(real) => Value::Real(real),
            Cell::Date(date) => Value::Date(date),
            Cell::Text(span) => Value::Text(span.of(&batch.text)),
        }
    }
}

/// A field that is not of its column's type.
pub struct Misfit {
    pub line: u64,
    pub error: Error,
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

    /// The column's name and type.
    pub fn column(&self) -> (&str, ColumnType) {
        (&self.name, self.reading.column_type())
    }

    /// Appends the values of column `at` to `cells`.
    pub fn convert(
        &mut self,
        batch: &Batch,
        at: usize,
        nulls: &[String],
        cells: &mut Vec<Cell>,
    ) -> Result<(), Misfit> {
        for (field, line) in batch.column(at) {
            if batch.is_null(field, nulls) {
                self.nulls += 1;
                cells.push(Cell::Null);
            } else if matches!(self.reading, Reading::Text) {
                cells.push(Cell::Text(field));
            } else if !self.push_parsed(field.of(&batch.text), line, cells) {
                self.push_leniently(field.of(&batch.text).trim_matches(SPACES), line, cells)?;
            }
        }
        Ok(())
    }

    /// Says whether `text` was a number or a date.
    #[inline(always)]
    fn push_parsed(&mut self, text: &str, line: u64, cells: &mut Vec<Cell>) -> bool {
        let pushed = match &self.reading {
            Reading::Int(mark) => self
                .numeral(text, *mark)
                .and_then(Numeral::to_int)
                .map(|int| cells.push(Cell::Int(int))),
            Reading::Real(mark) => {
                self.numeral(text, *mark).and_then(Numeral::to_real).map(|real| {
                    if self
                        .long_spellings
                        .get(&real.to_bits())
                        .is_some_and(|other| **other != *text)
                    {
                        self.note_respelling(real, text, line);
                    }
                    cells.push(Cell::Real(real));
                })
            }
            Reading::Date(reading) => {
                reading.parse(text).and_then(to_stored).map(|date| cells.push(Cell::Date(date)))
            }
            Reading::Text => None,
        };
        pushed.is_some()
    }

    #[inline(always)]
    fn numeral<'a>(&self, text: &'a str, mark: DecimalMark) -> Option<Numeral<'a>> {
        Numeral::parse(text, mark).filter(|numeral| self.strips_codes || !numeral.is_code())
    }

    #[cold]
    fn push_leniently(
        &mut self,
        text: &str,
        line: u64,
        cells: &mut Vec<Cell>,
    ) -> Result<(), Misfit> {
        if text.is_empty() || is_null_word(text) {
            if !text.is_empty() {
                self.null_words += 1;
                Example::keep_first(&mut self.first_null_word, line, text);
            }
            self.nulls += 1;
            cells.push(Cell::Null);
        } else if let (Some(infinity), Reading::Real(_)) = (parse_infinity(text), &self.reading) {
            cells.push(Cell::Real(infinity));
        } else if !self.push_parsed(text, line, cells) {
            return Err(Misfit { line, error: self.explain(text, line) });
        }
        Ok(())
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
    fn explain(&self, text: &str, line: u64) -> Error {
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
