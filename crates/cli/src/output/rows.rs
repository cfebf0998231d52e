//! Rows in each of the formats, written as they come.

use std::io::{self, IsTerminal, Write};

use anyhow::Result;
use pagewood::{Column, ColumnType, Scan, Value};

use super::aligned::{Align, Aligned};
use super::csv::Csv;
use super::json::{Json, Layout};
use super::plain::displayed;
use super::spreadsheet::defused;
use super::{Stdout, stdout};

/// The values of `--format`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[allow(missing_docs, reason = "comments here would lengthen the help")]
pub enum RowFormat {
    Table,
    Csv,
    Json,
    Jsonl,
}

/// Prints rows on standard output.
pub struct RowWriter {
    columns: Vec<Column>,
    spreadsheet_safe: bool,
    writer: Writer,
}

enum Writer {
    Table(Aligned<Stdout>),
    Csv(Csv<Stdout>),
    Json(Json<Stdout>),
}

impl RowWriter {
    /// Without a `format`, a terminal gets a table, and anything else CSV.
    pub fn new(
        columns: &[Column],
        format: Option<RowFormat>,
        spreadsheet_safe: bool,
    ) -> io::Result<RowWriter> {
        let heading = |column: &Column| {
            let is_number = matches!(column.column_type(), ColumnType::Int | ColumnType::Real);
            let align = if is_number { Align::Right } else { Align::Left };
            (defused(column.name(), spreadsheet_safe).into_owned(), align)
        };
        let default = || if io::stdout().is_terminal() { RowFormat::Table } else { RowFormat::Csv };
        let writer = match format.unwrap_or_else(default) {
            RowFormat::Table => Writer::Table(Aligned::new(stdout(), columns.iter().map(heading))),
            RowFormat::Csv => Writer::Csv(Csv::new(stdout(), columns, spreadsheet_safe)?),
            RowFormat::Json => Writer::Json(Json::new(stdout(), Layout::Array)),
            RowFormat::Jsonl => Writer::Json(Json::new(stdout(), Layout::Lines)),
        };
        Ok(RowWriter { columns: columns.to_vec(), spreadsheet_safe, writer })
    }

    /// Prints a row, which has a value for each column.
    pub fn push<'v>(&mut self, values: impl IntoIterator<Item = Value<'v>>) -> io::Result<()> {
        let fields = self.columns.iter().zip(values);
        match &mut self.writer {
            Writer::Table(table) => table.push(fields.map(|(column, value)| match value {
                Value::Null => String::new(),
                Value::Text("") => "\"\"".into(),
                Value::Text(text) => defused(text, self.spreadsheet_safe).into_owned(),
                other => displayed(column, other).to_string(),
            })),
            Writer::Csv(csv) => csv.push(fields),
            Writer::Json(json) => json.push(fields),
        }
    }

    /// Prints what has been held back.
    pub fn finish(self) -> io::Result<()> {
        match self.writer {
            Writer::Table(table) => table.finish(),
            Writer::Csv(mut csv) => csv.out.flush(),
            Writer::Json(json) => json.finish(),
        }
    }
}

/// Prints the rows of `scan`.
pub fn print_rows(
    scan: &mut Scan,
    format: Option<RowFormat>,
    spreadsheet_safe: bool,
) -> Result<()> {
    let mut writer = RowWriter::new(scan.columns(), format, spreadsheet_safe)?;
    while let Some(row) = scan.next_row()? {
        writer.push(row.values())?;
    }
    Ok(writer.finish()?)
}
