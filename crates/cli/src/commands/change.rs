//! `pagewood update` and `delete`

use anyhow::{Result, bail};
use pagewood::{OwnedValue, Transaction};

use crate::database::DatabaseArgs;
use crate::failure::{Usage, is_closed_pipe};
use crate::output::{note, print};
use crate::syntax::literal::Assignment;
use crate::syntax::name;
use crate::wording::{counted, excerpt};
use crate::{names, selection};

/// The rows to change. To mean all of them, one has to say so.
#[derive(Debug, clap::Args)]
#[group(required = true, multiple = false)]
struct Rows {
    /// A condition that the rows must meet
    #[arg(long = "where", value_name = "COND")]
    conditions: Vec<String>,
    /// Every row
    #[arg(long)]
    all: bool,
}

#[derive(Debug, clap::Args)]
pub struct UpdateArgs {
    #[command(flatten)]
    db: DatabaseArgs,
    /// The table to change
    #[arg(value_parser = name::table)]
    table: String,
    /// A new value; COL= sets null, and COL='' the empty string
    #[arg(long = "set", value_name = "COL=VALUE", required = true)]
    assignments: Vec<Assignment>,
    #[command(flatten)]
    rows: Rows,
}

pub fn update(args: &UpdateArgs) -> Result<()> {
    change_rows(&args.db, |tx| {
        let mut table = tx.table(&args.table)?;
        let schema = table.schema().clone();
        let mut changes: Vec<(&str, OwnedValue)> = Vec::new();
        for Assignment { column, value } in &args.assignments {
            let column = names::column(&schema, column)?;
            if changes.iter().any(|&(name, _)| name == column.name()) {
                bail!(Usage(format!("--set names column {} twice", excerpt(column.name()))));
            }
            if let Some(doubt) = value.as_ref().and_then(|value| value.doubt) {
                note(format_args!("in the new value of {}, {doubt}", excerpt(column.name())));
            }
            let value = value.as_ref().map(|value| selection::value(&table, column, &value.text));
            changes.push((column.name(), value.transpose()?.unwrap_or_default()));
        }
        let changes: Vec<_> = changes.iter().map(|(name, value)| (*name, value.into())).collect();
        Ok(table.update_where(&selection::query(&table, &args.rows.conditions)?, &changes)?)
    })
}

#[derive(Debug, clap::Args)]
pub struct DeleteArgs {
    #[command(flatten)]
    db: DatabaseArgs,
    /// The table to delete from
    #[arg(value_parser = name::table)]
    table: String,
    #[command(flatten)]
    rows: Rows,
}

pub fn delete(args: &DeleteArgs) -> Result<()> {
    change_rows(&args.db, |tx| {
        let mut table = tx.table(&args.table)?;
        Ok(table.delete_where(&selection::query(&table, &args.rows.conditions)?)?)
    })
}

/// Commits `change`, and prints the number of rows that it gives.
fn change_rows(db: &DatabaseArgs, change: impl FnOnce(&Transaction) -> Result<u64>) -> Result<()> {
    let count = db.change(change)?;
    // A failure would tell a script that nothing has changed.
    if let Err(error) = print(count)
        && !is_closed_pipe(&error)
    {
        note(format_args!("the change to {} is saved, but {error}", counted(count, "row")));
    }
    Ok(())
}
