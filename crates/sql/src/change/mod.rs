//! Statements that change the database.
//!
//! Each has two phases. First DataFusion works out all the rows to write, while the tables stay as they
//! are, so that no statement meets its own changes. Then a [`Change`] writes them in the transaction.
//! DataFusion's own hooks for `UPDATE` and `DELETE` are not used: they are given no filter when the
//! condition is a constant or a subquery, and would then hit every row.
//!
//! Read `update.rs` and `insert.rs`, with `input.rs` for the rows between the phases and `editor.rs` for
//! their writing; then `conflict.rs`, and `table.rs`, `index.rs` and `alter.rs` for the definitions.

mod alter;
mod column;
mod conflict;
mod editor;
pub mod index;
mod input;
mod insert;
mod table;
mod update;

use datafusion::sql::sqlparser::ast::{ObjectType, SetExpr, Statement, With};
use pagewood::Transaction;

use crate::Result;
use crate::error::{refuse, unsupported};
use crate::query::Planner;

/// The second phase of a statement. It gives the number of rows that it changed, if it is about rows.
pub type Change = Box<dyn FnOnce(&Transaction<'_>) -> Result<Option<u64>> + Send>;

pub fn prepare(planner: &Planner<'_>, statement: Statement) -> Result<Change> {
    prepare_with(planner, statement, None)
}

fn prepare_with(planner: &Planner<'_>, statement: Statement, with: Option<With>) -> Result<Change> {
    match statement {
        Statement::Query(query) => match *query.body {
            SetExpr::Insert(change) | SetExpr::Update(change) | SetExpr::Delete(change) => {
                prepare_with(planner, change, query.with)
            }
            _ => unreachable!("a session sends other queries elsewhere"),
        },
        Statement::Insert(insert) => insert::prepare(planner, insert, with),
        Statement::Update(update) => update::update(planner, update, with),
        Statement::Delete(delete) => update::delete(planner, delete, with),
        Statement::CreateTable(create) => table::create(planner, create),
        Statement::CreateIndex(create) => index::create(planner, create),
        Statement::AlterTable(alter) => alter::prepare(planner, alter),
        Statement::Drop {
            object_type, if_exists, names, cascade, purge, temporary, table, ..
        } => {
            refuse([
                ("CASCADE", cascade),
                ("PURGE", purge),
                ("TEMPORARY", temporary),
                ("DROP with ON", table.is_some()),
            ])?;
            let names = names.iter().map(|name| planner.spellings.of_object(name));
            let names = names.collect::<Result<_>>()?;
            match object_type {
                ObjectType::Table => Ok(table::drop(names, if_exists)),
                ObjectType::Index => Ok(index::drop(names, if_exists)),
                other => unsupported(format_args!("DROP {other}")),
            }
        }
        other => unsupported(other),
    }
}

/// The position of a table's column.
fn position(table: &crate::read::source::Summary, column: &str) -> Result<usize> {
    table.schema.position(column).ok_or_else(|| {
        crate::Error::Invalid(format!("table {:?} has no column called {column:?}", table.name))
    })
}
