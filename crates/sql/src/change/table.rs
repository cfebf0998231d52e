//! `CREATE TABLE` and `DROP TABLE`.

use datafusion::sql::sqlparser::ast::CreateTable;
use datafusion::sql::sqlparser::ast::helpers::stmt_create_table::CreateTableBuilder;
use pagewood::{Column, ColumnType, Schema};

use super::index::Key;
use super::input::Input;
use super::insert::Target;
use super::{Change, column};
use crate::Result;
use crate::error::{invalid, refuse, unsupported};
use crate::query::Planner;
use crate::values::excerpt;

pub fn create(planner: &Planner<'_>, mut create: CreateTable) -> Result<Change> {
    // Dialects have some sixty other clauses. Once ours are taken out, nothing may be left.
    let definitions = std::mem::take(&mut create.columns);
    let constraints = std::mem::take(&mut create.constraints);
    let (query, if_not_exists) = (create.query.take(), std::mem::take(&mut create.if_not_exists));
    // Every table is as strict as SQLite's strict ones.
    create.strict = false;
    create.hive_formats.take_if(|formats| *formats == Default::default());
    if create != CreateTableBuilder::new(create.name.clone()).build() {
        return unsupported(excerpt(&create.to_string().replace(" ()", "")));
    }
    refuse([("a list of columns with AS", query.is_some() && !definitions.is_empty())])?;
    let name = planner.spellings.of_object(&create.name)?;
    if planner.source.summary(&name).is_ok() {
        return match if_not_exists {
            true => Ok(Box::new(|_| Ok(None))),
            false => invalid(format_args!("there is a table called {name:?} already")),
        };
    }

    let (mut columns, mut keys, mut input) = (Vec::new(), Vec::new(), None);
    for definition in &definitions {
        let (column, own_keys) = column::define(planner, definition)?;
        columns.push(column);
        keys.extend(own_keys);
    }
    for constraint in &constraints {
        keys.push(Key::of_constraint(planner, constraint)?);
    }
    if let Some(query) = query {
        let rows = planner.query(*query)?;
        columns = rows.columns().to_vec();
        let names = columns.iter().map(|column| column.name().to_owned()).collect();
        input = Some(Input::of_query(rows, names, &planner.engine.canceller)?);
    }
    let schema = with_keys(columns, &keys)?;
    Ok(Box::new(move |tx| {
        tx.atomically(|| {
            let mut table = tx.create_table(&name, schema.clone())?;
            let (columns, width) = (schema.columns().to_vec(), schema.columns().len());
            let target =
                Target { columns, zones: vec![None; width], positions: (0..width).collect() };
            let rows = input.map(|input| target.load(&mut table, input)).transpose()?;
            keys.iter().try_for_each(|key| key.enforce(tx, &mut table))?;
            Ok(rows)
        })
    }))
}

/// The schema, in which a primary key refuses null. As in SQLite, one that is a single integer numbers
/// the rows.
fn with_keys(mut columns: Vec<Column>, keys: &[Key]) -> Result<Schema> {
    if keys.iter().filter(|key| key.is_primary).count() > 1 {
        return invalid("a table has at most one primary key");
    }
    let schema = Schema::from_columns(columns.clone())?;
    let has_numbering = columns.iter().any(Column::is_auto_increment);
    for key in keys {
        for name in &key.columns {
            let Some(at) = schema.position(name) else {
                return invalid(format_args!("a key names {name:?}, which is no column"));
            };
            let column = columns[at].clone();
            let numbers = key.columns.len() == 1
                && column.column_type() == ColumnType::Int
                && column.default_value().is_null()
                && !has_numbering;
            if key.is_primary {
                columns[at] = if numbers { column.auto_increment() } else { column.not_null() };
            }
        }
    }
    Ok(Schema::from_columns(columns)?)
}

pub fn drop(mut names: Vec<String>, if_exists: bool) -> Change {
    Box::new(move |tx| {
        names.retain(|name| tx.has_table(name) || !if_exists);
        // A missing table is met first, while nothing has changed.
        names.sort_by_key(|name| tx.has_table(name));
        tx.atomically(|| names.iter().try_for_each(|name| tx.drop_table(name)))?;
        Ok(None)
    })
}
