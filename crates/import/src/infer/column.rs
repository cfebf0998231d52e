//! One column of the file: the evidence on it, and the way in which it is read.

use rm::ColumnType;

use super::dates::Dates;
use super::fit::{Example, Field, Fit};
use super::numbers::Numbers;
use super::reading::{Clue, Decision, Reading};
use crate::error::{Error, Result};
use crate::hint::flag;
use crate::options::{FieldType, Options};
use crate::read::{Batch, SPACES};
use crate::spelling::date::DateReading;
use crate::spelling::is_null_word;
use crate::spelling::number::DecimalMark;
use crate::wording::excerpt;

/// The kinds of values that JSON tells apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Number,
    /// What `scan` writes for a number that JSON lacks.
    Infinity,
    Bool,
    String,
    Nested,
}

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Kind::Number | Kind::Infinity => "a number",
            Kind::Bool => "a bool",
            Kind::String => "a string",
            Kind::Nested => "an array or an object",
        }
    }

    fn of(field: &Field) -> Kind {
        match field.text.as_bytes() {
            b"inf" | b"-inf" => Kind::Infinity,
            _ if field.is_quoted => Kind::String,
            [b't' | b'f', ..] => Kind::Bool,
            [b'[' | b'{', ..] => Kind::Nested,
            _ => Kind::Number,
        }
    }
}

/// What is known of the whole file when a column is decided.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub options: &'a Options,
    pub clue: Clue,
    /// The lines of the last few rows.
    pub last_lines: &'a [u64],
}

pub struct FileColumn {
    pub name: String,
    /// The type that `--type` asks for.
    pub asked: Option<FieldType>,
    /// Whether `--date-format` names it, so that it must be dates, with or without times.
    pub is_dated: bool,
    /// Whether any field holds anything.
    pub is_filled: bool,
    numbers: Numbers,
    dates: Dates,
    /// In JSON, the first value of each kind.
    kinds: Vec<(Kind, Example)>,
    /// In JSON, whether a string is empty or like `NA`. It is no null there, and so rules out dates.
    has_null_like_string: bool,
}

impl FileColumn {
    /// A column with the readings that `options` and its `own_formats` leave open to it.
    pub fn new(
        name: String,
        asked: Option<FieldType>,
        own_formats: Vec<DateReading>,
        options: &Options,
    ) -> FileColumn {
        let is_dated = !own_formats.is_empty();
        let shared = options.date_formats.iter().filter(|(column, _)| column.is_none());
        let mut formats = if is_dated {
            own_formats
        } else {
            shared.map(|(_, format)| format.0.clone()).collect()
        };
        if formats.is_empty() {
            let is_iso = options.is_json() && asked.is_none();
            formats = if is_iso { vec![DateReading::Iso] } else { DateReading::USUAL.into() };
        }
        let given = options.decimal.or(options.is_json().then_some(DecimalMark::Point));
        let marks = given.map_or(vec![DecimalMark::Point, DecimalMark::Comma], |mark| vec![mark]);
        FileColumn {
            name,
            asked,
            is_dated,
            is_filled: false,
            numbers: Numbers::new(&marks),
            dates: Dates::new(&formats),
            kinds: Vec::new(),
            has_null_like_string: false,
        }
    }

    /// Takes in the values of column `at`.
    pub fn observe(&mut self, batch: &Batch, at: usize, options: &Options) {
        let is_json = options.is_json();
        let (may_be_numbers, may_be_dates) =
            (!self.numbers.is_hopeless(), !self.dates.is_hopeless());
        if !(is_json || may_be_numbers || may_be_dates) {
            return;
        }
        let trims = self.asked.is_some() || self.is_dated;
        for (span, line) in
            batch.column(at).filter(|&(span, _)| !batch.is_null(span, &options.nulls))
        {
            let text = span.of(&batch.text);
            let text = if trims { text.trim_matches(SPACES) } else { text };
            let field = &Field { line, text, is_quoted: span.is_quoted() };
            self.is_filled |= !text.is_empty();
            let is_value = !text.is_empty() && !is_null_word(text);
            if (!is_json || self.observe_kind(field, is_value)) && is_value {
                if may_be_numbers {
                    self.numbers.observe(field);
                }
                if may_be_dates {
                    self.dates.observe(field);
                }
            }
        }
    }

    /// Whether a value is written like `1.234,5` or `1.234.567`.
    pub fn groups_with_points(&self) -> bool {
        self.numbers.readings.iter().any(|numbers| numbers.groups_with_points)
    }

    /// Notes the kind of a JSON value, and says whether to try it as a number and a date too.
    fn observe_kind(&mut self, field: &Field, is_value: bool) -> bool {
        let kind = Kind::of(field);
        if self.kinds.iter().all(|(seen, _)| *seen != kind) {
            self.kinds.push((kind, Example::new(field.line, field.text)));
        }
        self.has_null_like_string |= !is_value;
        kind != Kind::Infinity
    }

    /// How to read the column, for a new table or for one whose column has the `stored` type.
    pub fn decide(&self, stored: Option<ColumnType>, setting: Setting) -> Result<Decision> {
        let name = excerpt(&self.name);
        let is_dates = |given| matches!(given, ColumnType::Date | ColumnType::Timestamp);
        let given = self.asked.or(stored.map(FieldType::Column));
        let wanted = self.asked.map(FieldType::column_type);
        let wanted = wanted
            .or(self.is_dated.then(|| stored.filter(|&t| is_dates(t)).unwrap_or(ColumnType::Date)));
        if let Some((stored, wanted)) =
            stored.zip(wanted).filter(|(stored, wanted)| stored != wanted)
        {
            let remedy = "only --replace can change a type";
            return Err(Error::input(format!(
                "column {name} is {stored} in the table, not {wanted}; {remedy}"
            )));
        }
        if let Some(asked) =
            self.asked.filter(|asked| self.is_dated && !is_dates(asked.column_type()))
        {
            return Err(Error::input(format!("column {name} cannot be both {asked} and date")));
        }
        let imposed = match given {
            None if self.is_dated => self.dates.impose(&self.name, None),
            None if setting.options.is_json() => return Ok(self.infer_from_json()),
            None => return Ok(self.infer(setting)),
            Some(FieldType::Money) => Ok(self.numbers.impose_money(setting.clue)),
            Some(FieldType::Column(column_type)) => match column_type {
                ColumnType::Int => self.numbers.impose(true, setting.clue),
                ColumnType::Real => self.numbers.impose(false, setting.clue),
                ColumnType::Date => self.dates.impose(&self.name, Some(false)),
                ColumnType::Timestamp => self.dates.impose(&self.name, Some(true)),
                ColumnType::Bool => return Ok(Decision::new(Reading::Bool)),
                ColumnType::Blob => return Ok(Decision::new(Reading::Blob)),
                ColumnType::Text => return Ok(Decision::new(Reading::Text)),
                other => Err(format!("the type {other} cannot be imported")),
            },
        };
        let (mut decision, fit) =
            imposed.map_err(|why| Error::input(format!("column {name}: {why}")))?;
        let money = self
            .numbers
            .money_hint(&self.name)
            .filter(|_| matches!(decision.reading, Reading::Real(_)));
        if decision.remedies.is_empty() {
            decision.remedies = money.unwrap_or_else(|| stray_hints(fit, setting));
        }
        Ok(decision)
    }

    /// The narrowest type that holds every value unchanged.
    fn infer(&self, setting: Setting) -> Decision {
        let found = self.dates.infer(&self.name);
        let found = found.or_else(|| self.numbers.infer(&self.name, setting.clue, false));
        let found = found.or_else(|| self.why_text(setting).map(Decision::text));
        found.unwrap_or(Decision::new(Reading::Text))
    }

    /// JSON's own type. It has none for dates, and so strings in ISO 8601 are taken for them.
    fn infer_from_json(&self) -> Decision {
        let has = |wanted| self.kinds.iter().any(|(kind, _)| *kind == wanted);
        let mut kinds = self.kinds.iter().filter(|(kind, _)| {
            *kind != Kind::Infinity || !(has(Kind::Number) || has(Kind::String))
        });
        let found = match (kinds.next(), kinds.next()) {
            (Some((a, first)), Some((b, second))) => Some(Decision::text(format!(
                "{first} is {}, but {second} is {}",
                a.name(),
                b.name()
            ))),
            (Some((Kind::Bool, _)), _) => Some(Decision::new(Reading::Bool)),
            (Some((Kind::Number, _)), _) => {
                let is_whole = |found: &Decision| matches!(found.reading, Reading::Int(_));
                let found = self.numbers.infer(&self.name, Clue::None, true);
                let real = Decision::new(Reading::Real(DecimalMark::Point));
                found
                    .map(|found| if is_whole(&found) && has(Kind::Infinity) { real } else { found })
            }
            (Some((Kind::String, _)), _) if !self.has_null_like_string && !has(Kind::Infinity) => {
                self.dates.infer(&self.name)
            }
            _ => None,
        };
        found.unwrap_or(Decision::new(Reading::Text))
    }

    /// Why a column that is mostly numbers or dates is text all the same.
    fn why_text(&self, setting: Setting) -> Option<String> {
        let numbers = self.numbers.readings.iter().map(|numbers| (&numbers.fit, "number"));
        let dates = self.dates.readings.iter().map(|dates| (&dates.fit, "date"));
        let (fit, kind) = numbers.chain(dates).rev().max_by_key(|(fit, _)| fit.hits)?;
        let stray = || {
            let stray = fit.first_miss.as_ref().filter(|_| fit.hits >= fit.misses)?;
            Some(format!(
                "{stray} is not a {kind} like the other values{}",
                stray_hints(fit, setting)
            ))
        };
        self.dates
            .why_text(&self.name, fit)
            .or_else(|| self.numbers.why_text(&self.name))
            .or_else(stray)
    }
}

/// The flags that would take away every miss of `fit`, each after a semicolon.
fn stray_hints(fit: &Fit, Setting { options, last_lines, .. }: Setting) -> String {
    let Some(first) = &fit.first_miss else { return String::new() };
    let mut hints = String::new();
    let place = last_lines.iter().position(|&line| line == first.line);
    let is_label = first.text.contains(char::is_alphabetic) && !options.is_json();
    if let Some(place) = place.filter(|_| is_label && fit.hits > 0 && fit.early_hits == fit.hits) {
        let rows = options.skip_last + (last_lines.len() - place) as u64;
        hints += &format!("; if a footer starts there, pass {}", flag("skip-last", rows));
    }
    let is_sign =
        first.text.len() <= 20 && !first.text.contains(|c: char| c.is_control() || c.is_numeric());
    if fit.other_misses == 0 && is_sign {
        hints += &format!("; if it stands for null, pass {}", flag("null", &first.text));
    }
    hints
}
