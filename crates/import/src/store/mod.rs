//! The second pass, which puts the rows in their table.

mod cell;
mod convert;
mod totals;
mod write;

use convert::Converter;
use rm::{Column, ColumnType, Condition, IndexSpec, Query, Schema, Table, Timestamp, Transaction};
use write::Writer;

use crate::error::{Error, Result};
use crate::hint::flag;
use crate::infer::Survey;
use crate::names::{self, fold};
use crate::options::{Mode, Options};
use crate::read::{Rows, Source};
use crate::report::{ColumnReport, Report};
use crate::wording::{counted, excerpt};

/// Creates, replaces or opens the table, adds the file's rows, and builds the indexes.
pub fn run(tx: &Transaction, name: &str, source: &mut Source, survey: Survey) -> Result<Report> {
    let options = &survey.options;
    let keeps = matches!(options.mode, Mode::Append | Mode::Upsert(_));
    let existing = (keeps && tx.has_table(name)).then(|| tx.table(name)).transpose()?;
    let decisions = survey.decide(existing.as_ref().map(Table::schema))?;
    let in_file = survey.columns.iter().zip(&decisions);
    let in_file: Vec<_> = in_file.map(|(column, how)| how.reading.column(&column.name)).collect();
    let mut table = match (existing, &options.mode) {
        (Some(table), _) => table,
        _ if in_file.is_empty() => return Err(Error::input("the file is empty: it has no keys")),
        (None, Mode::Replace) => tx.replace_table(name, Schema::from_columns(in_file)?)?,
        (None, _) => tx.create_table(name, Schema::from_columns(in_file)?)?,
    };
    for wanted in options.indexes.iter().chain(&options.unique_indexes).flatten() {
        names::column(table.schema(), wanted)?;
    }
    let mut converters = Vec::new();
    for (column, decision) in survey.columns.iter().zip(decisions) {
        let stored = names::column(table.schema(), &column.name)?;
        let first = first_timestamp(&table, stored)?;
        converters.push(Converter::new(stored.clone(), column.asked.is_some(), decision, first));
    }

    let mut writer = Writer::new(Rows::open(source, options)?, converters, options);
    match &options.mode {
        Mode::Upsert(key) if !survey.columns.is_empty() => {
            prepare_key(&mut table, key, &writer.converters)?;
            writer.upsert(&mut table, key)?;
        }
        _ => {
            // A load builds the indexes of an empty table faster than they can be built after it.
            if table.is_empty() {
                ensure_indexes(&mut table, options)?;
            }
            writer.append(&mut table)?;
        }
    }
    if writer.totals.row_count != survey.row_count {
        return Err(Error::changed());
    }
    ensure_indexes(&mut table, options)?;
    Ok(report(&table, &survey, &writer))
}

/// The first timestamp in a column, whose zone is that of any that are written without one.
pub fn first_timestamp(
    table: &Table<impl rm::Source>,
    column: &Column,
) -> rm::Result<Option<Timestamp>> {
    if column.column_type() != ColumnType::Timestamp {
        return Ok(None);
    }
    let filled = Query::new().filter(Condition::is_not_null(column.name()));
    let mut scan = table.scan(&filled.columns([column.name()]).no_index())?;
    Ok(scan.next_row()?.and_then(|row| row.get(0).as_timestamp()))
}

/// Checks that the file has the columns of an upsert's `key`, and that a unique index does, in any order.
fn prepare_key(table: &mut Table<&Transaction>, key: &[String], file: &[Converter]) -> Result<()> {
    let in_file: Vec<&str> = file.iter().map(|converter| converter.column.name()).collect();
    for name in key {
        names::position(name, &in_file).map_err(|error| {
            Error::input(format!("--upsert needs its key, and in the file {error}"))
        })?;
    }
    let has_key = |index: &rm::IndexInfo| {
        let is_in_key = |column: &str| key.iter().any(|name| fold(name) == fold(column));
        index.is_unique()
            && index.columns().len() == key.len()
            && index.column_names().all(is_in_key)
    };
    if table.indexes().iter().any(has_key) { Ok(()) } else { ensure_index(table, key, true) }
}

fn ensure_indexes(table: &mut Table<&Transaction>, options: &Options) -> Result<()> {
    let unique = options.unique_indexes.iter().map(|key| (key, true));
    let mut all = unique.chain(options.indexes.iter().map(|key| (key, false)));
    all.try_for_each(|(key, is_unique)| ensure_index(table, key, is_unique))
}

/// Builds an index unless the table has it.
fn ensure_index(table: &mut Table<&Transaction>, key: &[String], is_unique: bool) -> Result<()> {
    match table.index_on(key) {
        Ok(index) if index.is_unique() || !is_unique => {}
        Ok(index) => table.rebuild_index_on(key, index.spec().unique(true))?,
        Err(_) => table.create_index_on(key, IndexSpec::new().unique(is_unique))?,
    }
    Ok(())
}

fn report(table: &Table<&Transaction>, survey: &Survey, writer: &Writer) -> Report {
    let (rows, options) = (survey.row_count, &survey.options);
    let mut notes: Vec<String> = survey.notes.iter().map(ToString::to_string).collect();
    notes.extend(writer.converters.iter().flat_map(Converter::notes));
    let mut columns = Vec::new();
    for (column, place) in table.schema().columns().iter().zip(writer.places(table.schema())) {
        let (nulls, absent) = place.map_or((0, rows), |at| writer.converters[at].gaps());
        // Only a new row gets a value for a column that it lacks.
        let filled = absent - place.map_or(writer.updated, |at| writer.kept[at]);
        let filling = match column.default_value() {
            _ if column.is_auto_increment() => "are numbered",
            rm::Value::Null => "have null",
            _ => "have its default",
        };
        if place.is_none() && filled > 0 {
            let name = excerpt(column.name());
            notes.push(format!("the file has no column {name}, so the new rows {filling} there"));
        }
        let nulls = nulls + if column.default_value().is_null() { filled } else { 0 };
        let nulls = if column.is_nullable() { nulls } else { 0 };
        columns.push(ColumnReport { column: column.clone(), nulls });
    }
    if let Some(line) = writer.totals.suspect.filter(|_| !options.is_json()) {
        let hint = flag("skip-last", options.skip_last + 1);
        notes.push(format!(
            "line {line} looks like a row of totals, and was kept; if it is, pass {hint}"
        ));
    }
    if writer.null_keys > 0 {
        let count = counted(writer.null_keys, "row");
        notes.push(format!("added {count} with a null in the key, which matches no other"));
    }
    let (name, indexes, updated) = (table.name().to_owned(), table.indexes(), writer.updated);
    Report { table: name, rows, updated, table_rows: table.len(), columns, indexes, notes }
}
