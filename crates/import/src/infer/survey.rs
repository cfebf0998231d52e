//! Runs the first pass.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};
use rm::{MAX_COLUMNS, Schema};

use super::column::{FileColumn, Setting};
use super::header::{ColumnName, name_columns};
use super::reading::{Clue, Decision};
use crate::error::{Cause, Error, Result};
use crate::hint::{Flag, Hint, Remark};
use crate::options::{Encoding, Format, Options};
use crate::read::{Batch, Guess, Rows, Source, may_be_csv, recognise};
use crate::spelling::number::DecimalMark;
use crate::trial::{try_error, try_note};
use crate::wording::counted;
use crate::{names, pipeline};

/// How many of the last rows a column's note may call a footer.
const LAST_ROWS: usize = 5;

/// What a file holds.
pub struct Survey {
    /// The caller's, with the format and the encoding that were found.
    pub options: Options,
    pub row_count: u64,
    pub columns: Vec<FileColumn>,
    pub notes: Vec<Remark>,
    has_semicolons: bool,
    last_lines: Vec<u64>,
}

impl Survey {
    /// Reads the whole file, and again from the start if it turns out not to be UTF-8.
    pub fn take(source: &mut Source, mut options: Options) -> Result<Survey> {
        let (format, encoding) = recognise(source, &options)?;
        options.format = Some(format);
        // The options were checked, so only a flag for CSV can be at odds with a guessed format.
        if options.check().is_err() {
            options.format = Some(Format::Csv);
        }
        let mut outcome = Survey::take_once(source, &options);
        let may_guess = options.encoding.is_none() && encoding.0 == UTF_8;
        let is_undecodable = |outcome: &Result<Survey>| {
            outcome.as_ref().is_err_and(|error| matches!(*error.cause, Cause::Undecodable(_)))
        };
        let mut used = encoding;
        let mut guess = None;
        if is_undecodable(&outcome) || ![UTF_8, UTF_16LE, UTF_16BE].contains(&used.0) {
            let guess = guess.insert(Guess::take(source)?);
            if may_guess && !guess.is_partly_utf_8 {
                options.encoding = Some(guess.encoding);
                used = recognise(source, &options)?.1;
                outcome = Survey::take_once(source, &options);
            }
        }
        match outcome {
            Ok(mut survey) => {
                survey.notes.splice(..0, encoding_note(used, guess));
                survey.notes.retain_mut(|note| try_note(note, source, &options));
                Ok(survey)
            }
            Err(mut error) => {
                if let (Cause::Undecodable(_), Some(guess)) = (&*error.cause, guess) {
                    error = guess.explain(used, &error);
                }
                let fails_at_once = options.is_json() && error.line() == Some(1);
                if let Cause::Input(remark) = &mut *error.cause {
                    if fails_at_once && may_be_csv(source, &options) {
                        remark.hints.push(Hint::new("the file is CSV", [Flag::Csv]));
                    }
                    try_error(remark, source, &options);
                }
                Err(error)
            }
        }
    }

    fn take_once(source: &mut Source, options: &Options) -> Result<Survey> {
        let mut rows = Rows::open(source, options)?;
        let names = name_columns(rows.names(), options);
        let mut columns = prepare(&names, options)?;
        let (mut row_count, mut last_lines) = (0, Vec::new());
        let observe = |batch: &Batch| {
            row_count += batch.lines.len() as u64;
            last_lines.extend(&batch.lines[batch.lines.len().saturating_sub(LAST_ROWS)..]);
            last_lines.drain(..last_lines.len().saturating_sub(LAST_ROWS));
            for (at, column) in columns.iter_mut().enumerate() {
                column.observe(batch, at, options);
            }
            Ok(())
        };
        pipeline::run(|batch| rows.read(batch), observe)?;

        let is_needed = |(column, name): (&FileColumn, &ColumnName)| {
            column.is_filled || column.asked.is_some() || column.is_dated || !name.was_blank
        };
        columns.truncate(columns.iter().zip(&names).rposition(is_needed).map_or(1, |at| at + 1));
        if columns.len() > MAX_COLUMNS {
            let count = columns.len();
            return Err(Error::input(format!("the file has {count} columns; the limit is 2,000")));
        }
        let (width, has_semicolons) = match &rows {
            Rows::Csv(csv) => (csv.layout.width, csv.layout.dialect.delimiter == b';'),
            Rows::Json(_) => (names.len(), false),
        };
        let skipped = (columns.len() < width).then(|| {
            let count = counted(width - columns.len(), "column");
            format!("skipped {count} with no name and no values at the end of each line")
        });
        let renamed = names.into_iter().take(columns.len()).filter_map(|name| name.note);
        let mut notes = rows.notes();
        notes.extend(skipped.into_iter().chain(renamed).map(|note| Remark::new(0, note, None)));
        Ok(Survey {
            options: options.clone(),
            row_count,
            columns,
            notes,
            has_semicolons,
            last_lines,
        })
    }

    /// How to read each column, for a new table or for one with an `existing` schema.
    pub fn decide(&self, existing: Option<&Schema>) -> Result<Vec<Decision>> {
        // `1.234` fits either decimal mark, so the other columns are first asked for a clue.
        let decide = |clue: Clue| {
            let setting = Setting { options: &self.options, clue, last_lines: &self.last_lines };
            self.columns.iter().map(move |column| {
                let stored = existing.map(|schema| names::column(schema, &column.name));
                let stored = stored.transpose().map_err(|error| {
                    Error::input(format!("columns are matched by name, and in the table {error}"))
                })?;
                column.decide(stored.map(|stored| stored.column_type()), setting)
            })
        };
        // A column needs a mark if it keeps it even when the clue is for the other.
        let is_needed = |mark, clue| {
            decide(clue)
                .flatten()
                .any(|how| !how.is_mark_guessed && how.reading.mark() == Some(mark))
        };
        // Commas alone may be lists, such as `1,2`, and are too little to multiply a column by 1000.
        let groups_with_points =
            self.columns.iter().zip(decide(Clue::None)).any(|(column, how)| {
                column.groups_with_points()
                    && how.is_ok_and(|how| how.reading.mark() == Some(DecimalMark::Comma))
            });
        let clue = match is_needed(DecimalMark::Comma, Clue::None) {
            true if !groups_with_points || is_needed(DecimalMark::Point, Clue::Commas) => {
                Clue::Doubt("another column has decimal commas")
            }
            true => Clue::Commas,
            false if self.has_semicolons => {
                Clue::Doubt("files with semicolons often have decimal commas")
            }
            false => Clue::None,
        };
        decide(clue).collect()
    }
}

fn encoding_note(used: Encoding, guess: Option<Guess>) -> Option<Remark> {
    let plain = || Remark::new(0, format!("the file was read as {}", used.0.name()), None);
    let mut note = (used.0 != UTF_8).then(|| guess.map_or_else(plain, |guess| guess.note(used)))?;
    note.text += " (see --encoding)";
    Some(note)
}

/// The columns, each with what the flags say of it.
fn prepare(names: &[ColumnName], options: &Options) -> Result<Vec<FileColumn>> {
    let names: Vec<&str> = names.iter().map(|name| name.name.as_str()).collect();
    let mut asked = vec![None; names.len()];
    let mut formats = vec![Vec::new(); names.len()];
    for (name, wanted) in &options.types {
        let old = asked[names::position(name, &names)?].replace(*wanted);
        if let Some(other) = old.filter(|other| other != wanted) {
            return Err(Error::input(format!(
                "column {name:?} cannot be both {other} and {wanted}"
            )));
        }
    }
    for (name, format) in &options.date_formats {
        if let Some(name) = name {
            formats[names::position(name, &names)?].push(format.0.clone());
        }
    }
    let columns = names.into_iter().zip(asked).zip(formats);
    Ok(columns
        .map(|((name, asked), own)| FileColumn::new(name.into(), asked, own, options))
        .collect())
}
