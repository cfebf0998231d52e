//! The results that describe things: `SHOW TABLES`, `DESCRIBE` and `EXPLAIN`.

use std::sync::Arc;

use datafusion::arrow::array::{ArrayRef, RecordBatch, StringArray};
use datafusion::sql::sqlparser::ast::{DescribeAlias, Statement};
use pagewood::{Column, ColumnType};

use super::Planner;
use super::engine::Engine;
use crate::change::index::name_of;
use crate::error::unsupported;
use crate::read::source::Summary;
use crate::types::sql_name;
use crate::{Error, Result, Rows};

pub fn schema<'s>(planner: &Planner<'s>, statement: &Statement) -> Result<Rows<'s>> {
    match statement {
        Statement::ShowTables { .. } if statement.to_string() == "SHOW TABLES" => {
            let names = planner.source.table_names()?;
            texts(planner.engine, ["name"], names.into_iter().map(|name| [name]).collect())
        }
        Statement::ExplainTable {
            describe_alias: DescribeAlias::Describe | DescribeAlias::Desc,
            hive_format: None,
            table_name,
            ..
        } => {
            let table = planner.source.summary(&planner.spellings.of_object(table_name)?)?;
            let rows = table.schema.columns().iter().map(|column| describe(&table, column));
            texts(planner.engine, ["column", "type", "rules", "indexes"], rows.collect())
        }
        other => unsupported(other),
    }
}

fn describe(table: &Summary, column: &Column) -> [String; 4] {
    let default = column.default_value();
    let rules = [
        (!column.is_nullable()).then(|| "NOT NULL".to_owned()),
        column.is_auto_increment().then(|| "AUTOINCREMENT".to_owned()),
        (!default.is_null()).then(|| format!("DEFAULT {default}")),
    ];
    let indexes =
        table.indexes.iter().filter(|index| index.column() == column.name()).map(|index| {
            let unique = if index.is_unique() { " UNIQUE" } else { "" };
            let key = index.column_names().collect::<Vec<_>>().join(", ");
            format!("{}{unique} ({key})", name_of(&table.name, index))
        });
    [
        column.name().to_owned(),
        sql_name(column.column_type()),
        rules.into_iter().flatten().collect::<Vec<_>>().join(" "),
        indexes.collect::<Vec<_>>().join(", "),
    ]
}

/// DataFusion gives a whole plan as one value. With a row for each line, it reads well in every format.
pub fn plan<'s>(engine: &'s Engine, explained: Rows<'_>) -> Result<Rows<'s>> {
    let mut lines = Vec::new();
    explained.each_row(|row| {
        let plan = row.last().and_then(|plan| plan.as_text()).unwrap_or_default();
        lines.extend(plan.lines().map(|line| [line.to_owned()]));
        Ok::<_, Error>(())
    })?;
    texts(engine, ["plan"], lines)
}

/// A result of texts, in which an empty one is null.
fn texts<'s, const N: usize>(
    engine: &'s Engine,
    names: [&str; N],
    rows: Vec<[String; N]>,
) -> Result<Rows<'s>> {
    let arrays = names.iter().enumerate().map(|(at, name)| {
        let texts = rows.iter().map(|row| Some(&row[at]).filter(|text| !text.is_empty()));
        (name, Arc::new(texts.collect::<StringArray>()) as ArrayRef)
    });
    let columns = names.map(|name| Column::new(name, ColumnType::Text));
    Ok(Rows::of(engine, columns.into(), RecordBatch::try_from_iter(arrays)?))
}
