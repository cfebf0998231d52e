//! The second pass, which puts the rows in their table.

use anyhow::{Context, Result, bail, ensure};
use rm::{IndexSpec, Schema, Table, Transaction, Value};

use crate::Report;
use crate::convert::{Cell, Converter};
use crate::decide::{self, Decision};
use crate::names::{self, fold};
use crate::rows::{Batch, Rows};
use crate::source::Source;
use crate::survey::{FileColumn, Survey};
use crate::totals::Totals;
use crate::wording::excerpt;
use crate::{Options, pipeline};

type OpenTable<'tx, 'db> = Table<&'tx Transaction<'db>>;

/// A batch and its values, column after column in the file's order.
#[derive(Default)]
struct Converted {
    batch: Batch,
    cells: Vec<Cell>,
}

/// Creates, replaces or opens the table, and adds the file's rows.
pub fn rows<'tx, 'db>(
    tx: &'tx Transaction<'db>,
    name: &str,
    source: &mut Source,
    survey: Survey,
    options: &Options,
) -> Result<(OpenTable<'tx, 'db>, Report)> {
    let existing = (options.append && tx.has_table(name)).then(|| tx.table(name)).transpose()?;
    let schema = existing.as_ref().map(Table::schema);
    let mut converters = converters(survey.columns, survey.delimiter, schema)?;
    let in_file = Schema::new(converters.iter().map(Converter::column))?;
    let mut table = match existing {
        Some(table) => table,
        None if options.replace => tx.replace_table(name, in_file.clone())?,
        None => tx.create_table(name, in_file.clone())?,
    };
    for wanted in options.indexes.iter().chain(&options.unique_indexes) {
        names::column(table.schema(), wanted)?;
    }
    let stored = table.schema().columns().to_vec();
    let places: Vec<_> = stored.iter().map(|column| in_file.position(column.name())).collect();

    let old_len = table.len();
    let totals = Rows::open(source, survey.encoding, options)
        .and_then(|rows| load(&mut table, rows, &mut converters, &places, &options.nulls))?;
    let row_count = table.len() - old_len;
    ensure!(row_count == survey.row_count, "the file changed while it was being read");

    let mut notes = survey.notes;
    notes.extend(converters.iter().flat_map(Converter::notes));
    let missing = stored.iter().zip(&places).filter(|(_, place)| place.is_none());
    notes.extend(missing.map(|(column, _)| {
        format!(
            "the file has no column {}, so the new rows have null there",
            excerpt(column.name())
        )
    }));
    notes.extend(
        totals.suspect.map(|line| format!("line {line} looks like a row of totals; it was kept")),
    );
    let nulls = places.iter().map(|place| place.map_or(row_count, |at| converters[at].nulls));
    let (name, columns) = (table.name().to_owned(), stored.into_iter().zip(nulls).collect());
    let table_rows = table.len();
    Ok((
        table,
        Report { table: name, rows: row_count, table_rows, columns, indexes: Vec::new(), notes },
    ))
}

/// Adds the rows. `places` says which of the file's columns fills each of the table's.
fn load(
    table: &mut OpenTable,
    mut rows: Rows,
    converters: &mut [Converter],
    places: &[Option<usize>],
    nulls: &[String],
) -> Result<Totals> {
    let mut totals = Totals::new(converters.len());
    table.load(|loader| {
        let fill = |converted: &mut Converted| {
            let any = rows.read(&mut converted.batch)?;
            if any {
                converted.convert(converters, nulls)?;
                totals.add(&converted.batch, &converted.cells);
            }
            Ok(any)
        };
        let empty = |Converted { batch, cells }: &Converted| {
            for (row, line) in batch.lines.iter().enumerate() {
                let value = |at: usize| cells[at * batch.lines.len() + row].value(batch);
                let values = places.iter().map(|place| place.map_or(Value::Null, value));
                loader.push(values).with_context(|| format!("line {line}"))?;
            }
            Ok(())
        };
        pipeline::run(fill, empty)
    })?;
    Ok(totals)
}

/// A converter for each of the file's columns.
fn converters(
    columns: Vec<FileColumn>,
    delimiter: u8,
    existing: Option<&Schema>,
) -> Result<Vec<Converter>> {
    let decisions = columns.iter().map(|column| choose_reading(column, existing));
    let decisions = decisions.collect::<Result<Vec<_>>>()?;
    let has_commas = decisions.iter().any(|(reading, _)| reading.has_decimal_comma());
    // Spreadsheets divide fields by semicolons where the comma is the decimal mark.
    let clue = (has_commas.then_some("another column has decimal commas"))
        .or((delimiter == b';').then_some("files with semicolons often have decimal commas"));
    let converters = columns.into_iter().zip(decisions).map(|(column, (reading, guess))| {
        let doubt = clue.and_then(|clue| decide::doubt_points(&column.evidence, &reading, clue));
        Converter::new(column, reading, guess.or(doubt))
    });
    Ok(converters.collect())
}

/// How to read `column`, for a new table or for one with an `existing` schema.
fn choose_reading(column: &FileColumn, existing: Option<&Schema>) -> Result<Decision> {
    let name = excerpt(&column.name);
    let stored = existing.map(|schema| names::column(schema, &column.name)).transpose();
    let stored =
        stored.context("--append matches columns by name (see --names), and in the table")?;
    match (stored.map(|stored| stored.column_type()), column.asked) {
        (Some(stored), Some(asked)) if stored != asked => {
            bail!(
                "column {name} is {stored} in the table, not {asked}; --replace can change a type"
            )
        }
        (Some(given), _) | (_, Some(given)) => {
            decide::impose(&column.evidence, given).with_context(|| format!("column {name}"))
        }
        (None, None) => Ok(decide::infer(&column.name, &column.evidence)),
    }
}

impl Converted {
    /// A column at a time, as its values are alike and so the branches predictable.
    fn convert(&mut self, converters: &mut [Converter], nulls: &[String]) -> Result<()> {
        self.cells.clear();
        let columns = converters.iter_mut().enumerate();
        let misfits = columns.filter_map(|(at, column)| {
            column.convert(&self.batch, at, nulls, &mut self.cells).err()
        });
        misfits.min_by_key(|misfit| misfit.line).map_or(Ok(()), |first| Err(first.error))
    }
}

/// Builds the indexes that the flags ask for and the table lacks.
pub fn indexes(table: &mut OpenTable, options: &Options) -> Result<()> {
    let unique = options.unique_indexes.iter().map(|column| (column, true));
    for (column, is_unique) in unique.chain(options.indexes.iter().map(|column| (column, false))) {
        match table.indexes().into_iter().find(|index| fold(index.column()) == fold(column)) {
            Some(index) if index.is_unique() || !is_unique => {}
            Some(index) => table.rebuild_index_with(column, index.spec().unique(true))?,
            None => table.create_index_with(column, IndexSpec::new().unique(is_unique))?,
        }
    }
    Ok(())
}
