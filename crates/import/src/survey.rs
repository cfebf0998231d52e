//! The first pass, which reads every value and stores none.

use anyhow::{Result, bail};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use rm::{ColumnType, MAX_COLUMNS};

use crate::decode::{Malformed, fall_back_to_windows_1252};
use crate::evidence::Evidence;
use crate::header::{ColumnName, name_columns};
use crate::names::position;
use crate::rows::{Batch, Rows};
use crate::source::Source;
use crate::spelling::date::DateReading;
use crate::spelling::number::DecimalMark;
use crate::split::SPACES;
use crate::wording::counted;
use crate::{Options, pipeline};

/// How many spellings like `1.10` are remembered, in all columns together.
const MOST_SPELLINGS: usize = 1 << 15;

/// What a file holds.
pub struct Survey {
    pub encoding: Option<&'static Encoding>,
    pub delimiter: u8,
    pub row_count: u64,
    pub columns: Vec<FileColumn>,
    pub notes: Vec<String>,
}

pub struct FileColumn {
    pub name: String,
    /// The type that `--type` or `--date-format COL=` asks for.
    pub asked: Option<ColumnType>,
    pub evidence: Evidence,
}

impl Survey {
    /// Reads the whole file, and again from the start if it turns out not to be UTF-8.
    pub fn take(source: &mut Source, options: &Options) -> Result<Survey> {
        let error = match Survey::take_in(source, options.encoding, options) {
            Err(error) if options.encoding.is_none() => error,
            outcome => return outcome,
        };
        let Some(malformed @ Malformed { encoding, .. }) = error.downcast_ref() else {
            return Err(error);
        };
        if *encoding != UTF_8 {
            return Err(error);
        }
        let note = fall_back_to_windows_1252(source, malformed)?;
        let mut survey = Survey::take_in(source, Some(WINDOWS_1252), options)?;
        survey.notes.insert(0, note);
        Ok(survey)
    }

    fn take_in(
        source: &mut Source,
        encoding: Option<&'static Encoding>,
        options: &Options,
    ) -> Result<Survey> {
        let mut rows = Rows::open(source, encoding, options)?;
        let width = rows.layout.width;
        let names = name_columns(&rows.layout, options)?;
        let mut columns = prepare(names.iter().map(|name| name.name.clone()).collect(), options)?;
        let header = rows.layout.header.clone();
        let (mut row_count, mut second_header) = (0, None);
        pipeline::run(
            |batch| rows.read(batch),
            |batch: &Batch| {
                row_count += batch.lines.len() as u64;
                if second_header.is_none() && !options.no_header {
                    second_header = batch.find_header(&header);
                }
                for (at, column) in columns.iter_mut().enumerate() {
                    observe(column, batch, at, options);
                }
                Ok(())
            },
        )?;
        let is_needed = |(column, name): (&FileColumn, &ColumnName)| {
            column.evidence.is_filled || column.asked.is_some() || !name.was_blank
        };
        columns
            .truncate(columns.iter().zip(&names).rposition(is_needed).map_or(1, |last| last + 1));
        if columns.len() > MAX_COLUMNS {
            bail!("the file has {} columns; the limit is 2,000", columns.len());
        }
        let mut notes = rows.notes();
        notes.extend(
            second_header
                .map(|line| format!("line {line} repeats the header; it was kept as a row")),
        );
        if columns.len() < width {
            let count = counted(width - columns.len(), "column");
            notes.push(format!(
                "skipped {count} with no name and no values at the end of each line"
            ));
        }
        notes.extend(names.into_iter().take(columns.len()).filter_map(|name| name.note));
        Ok(Survey { encoding, delimiter: rows.layout.dialect.delimiter, row_count, columns, notes })
    }
}

fn observe(column: &mut FileColumn, batch: &Batch, at: usize, options: &Options) {
    if column.evidence.is_settled() {
        return;
    }
    let trims = column.asked.is_some();
    for (field, line) in batch.column(at) {
        if let Some(value) = batch.content(field, &options.nulls) {
            column.evidence.observe(line, if trims { value.trim_matches(SPACES) } else { value });
        }
    }
}

/// Gives each column the readings that the flags leave open to it.
fn prepare(names: Vec<String>, options: &Options) -> Result<Vec<FileColumn>> {
    let mut asked = vec![None; names.len()];
    let mut own_formats = vec![Vec::new(); names.len()];
    let mut formats = Vec::new();
    let mut ask = |name: &str, column_type: ColumnType| {
        let at = position(name, &names)?;
        if let Some(other) = asked[at].replace(column_type).filter(|&other| other != column_type) {
            bail!("column {name:?} cannot be both {other} and {column_type}");
        }
        Ok(at)
    };
    for (name, column_type) in &options.types {
        ask(name, *column_type)?;
    }
    for (name, format) in &options.date_formats {
        match name {
            Some(name) => own_formats[ask(name, ColumnType::Date)?].push(format.clone()),
            None => formats.push(format.clone()),
        }
    }
    if formats.is_empty() {
        formats = vec![DateReading::DayFirst, DateReading::MonthFirst];
    }
    let marks =
        options.decimal.map_or(vec![DecimalMark::Point, DecimalMark::Comma], |mark| vec![mark]);
    let most_spellings = MOST_SPELLINGS / names.len();
    let columns = names.into_iter().zip(asked).zip(own_formats).map(|((name, asked), own)| {
        let evidence = match asked {
            Some(ColumnType::Text) => Evidence::default(),
            _ => Evidence::new(
                &marks,
                if own.is_empty() { formats.clone() } else { own },
                most_spellings,
            ),
        };
        FileColumn { name, asked, evidence }
    });
    Ok(columns.collect())
}
