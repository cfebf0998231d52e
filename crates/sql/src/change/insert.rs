//! `INSERT`.

use datafusion::sql::sqlparser::ast::{Expr, Insert, Query, SetExpr, TableObject, With};
use pagewood::{Column, Table, Transaction, Value};

use super::column::{fit, or_default};
use super::conflict::Conflicts;
use super::editor::Editor;
use super::input::Input;
use super::{Change, position};
use crate::Result;
use crate::error::{invalid, refuse, unsupported};
use crate::query::{Planner, template};
use crate::read::source::Summary;
use crate::types::Zone;

/// From this many rows on, they are loaded. That is faster, but cannot be undone alone.
const MIN_ROWS_TO_LOAD: u64 = 10_000;

pub fn prepare(planner: &Planner<'_>, insert: Insert, with: Option<With>) -> Result<Change> {
    refuse([
        ("RETURNING", insert.returning.is_some()),
        ("OUTPUT", insert.output.is_some()),
        ("OVERWRITE", insert.overwrite),
        ("PARTITION", insert.partitioned.is_some() || !insert.after_columns.is_empty()),
        ("INSERT with SET", !insert.assignments.is_empty()),
        ("a priority", insert.priority.is_some()),
        ("an alias", insert.table_alias.is_some() || insert.insert_alias.is_some()),
        ("SETTINGS", insert.settings.is_some()),
        ("FORMAT", insert.format_clause.is_some()),
    ])?;
    let TableObject::TableName(name) = &insert.table else { return unsupported(&insert.table) };
    let table = planner.source.summary(&planner.spellings.of_object(name)?)?;
    let mut positions = Vec::new();
    for name in &insert.columns {
        let at = position(&table, &planner.spellings.of_object(name)?)?;
        if positions.contains(&at) {
            return invalid(format_args!("column {name} is named twice"));
        }
        positions.push(at);
    }
    let conflicts = Conflicts::of(planner, &table, &insert)?;
    let input = match insert.source {
        None => Input::of_values(vec![Vec::new()], &planner.engine.canceller),
        Some(source) => {
            if positions.is_empty() {
                positions.extend(0..table.schema.columns().len());
            }
            rows(planner, &table, &positions, within(with, *source)?)?
        }
    };
    let target = Target { columns: table.schema.columns().to_vec(), zones: table.zones, positions };
    Ok(Box::new(move |tx| {
        if conflicts.is_none() && input.len >= MIN_ROWS_TO_LOAD {
            return target.load(&mut tx.table(&table.name)?, input).map(Some);
        }
        Editor::run(tx, &table.name, |editor| {
            let resolver = conflicts.as_ref().map(|it| it.resolver(&editor.table)).transpose()?;
            let mut count = 0;
            input.each_row(|given| {
                let row = target.row(given)?;
                count += u64::from(match &resolver {
                    Some(resolver) => resolver.insert(editor, &row)?,
                    None => editor.insert(&row).map(|()| true)?,
                });
                Ok(())
            })?;
            Ok(count)
        })
    }))
}

/// The query, under the `WITH` that came before the word `INSERT`.
fn within(with: Option<With>, query: Query) -> Result<Query> {
    if with.is_none() {
        return Ok(query);
    }
    Ok(Query { with, body: SetExpr::Query(query.into()).into(), ..template("SELECT 1")? })
}

fn rows(
    planner: &Planner<'_>,
    table: &Summary,
    positions: &[usize],
    source: Query,
) -> Result<Input> {
    let columns: Vec<&Column> = positions.iter().map(|&at| &table.schema.columns()[at]).collect();
    let check_width = |width: usize| match width == columns.len() {
        true => Ok(()),
        false => invalid(format_args!("a row has {width} values for {} columns", columns.len())),
    };
    let canceller = &planner.engine.canceller;
    // Each of the `VALUES` is worked out alone. A query would give a whole column one type, and could round.
    if let SetExpr::Values(values) = &*source.body
        && source == (Query { body: source.body.clone(), ..template("SELECT 1")? })
    {
        let value = |(expr, column): (&Expr, &&Column)| {
            planner.value(or_default(expr.clone(), column), column.name())
        };
        let rows = values.rows.iter().map(|row| {
            canceller.check()?;
            check_width(row.content.len())?;
            row.content.iter().zip(&columns).map(value).collect()
        });
        return Ok(Input::of_values(rows.collect::<Result<_>>()?, canceller));
    }
    let rows = planner.query(source)?;
    check_width(rows.columns().len())?;
    Input::of_query(
        rows,
        columns.iter().map(|column| column.name().to_owned()).collect(),
        canceller,
    )
}

/// A table's columns, and which of them a statement gives values for.
pub struct Target {
    pub columns: Vec<Column>,
    pub zones: Vec<Zone>,
    pub positions: Vec<usize>,
}

impl Target {
    /// A whole row, with defaults where no value is given.
    fn row<'v>(&'v self, given: &[Value<'v>]) -> Result<Vec<Value<'v>>> {
        let mut row: Vec<_> = self.columns.iter().map(Column::default_value).collect();
        for (&at, &value) in self.positions.iter().zip(given) {
            row[at] = fit(&self.columns[at], self.zones[at], value)?;
        }
        Ok(row)
    }

    pub fn load(&self, table: &mut Table<&Transaction<'_>>, input: Input) -> Result<u64> {
        let count = input.len;
        table.load(|loader| {
            input.each_row(|given| Ok(loader.push(self.row(given)?).map(drop)?))
        })?;
        Ok(count)
    }
}
