//! `pagewood alter`

use anyhow::Result;
use clap::{ArgMatches, Args, Command, FromArgMatches};
use pagewood::{Column, ColumnType, Error, Table, Transaction};

use crate::database::DatabaseArgs;
use crate::names;
use crate::output::tell;
use crate::syntax::name;
use crate::wording::excerpt;

#[derive(Debug, Args)]
pub struct AlterArgs {
    #[command(flatten)]
    db: DatabaseArgs,
    /// The table to alter
    #[arg(value_parser = name::table)]
    table: String,
    #[command(flatten)]
    changes: Changes,
}

#[derive(Clone, Debug)]
enum Change {
    Add(Column),
    Drop(String),
    Rename(String, String),
    RenameTable(String),
}

#[derive(Args)]
#[group(required = true, multiple = true)]
struct Flags {
    /// Add a column, which is null in every row: int, real, text, date, timestamp, bool or blob
    #[arg(long, value_name = "COL=TYPE", value_parser = addition)]
    add: Vec<Change>,
    /// Drop a column, and every index that has it
    #[arg(long, value_name = "COL", value_parser = |text: &str| name::column(text).map(Change::Drop))]
    drop: Vec<Change>,
    /// Give a column another name
    #[arg(long, value_name = "OLD=NEW", value_parser = renaming)]
    rename: Vec<Change>,
    /// Give the table another name
    #[arg(long, value_name = "TABLE", value_parser = |text: &str| name::table(text).map(Change::RenameTable))]
    rename_to: Vec<Change>,
}

fn addition(text: &str) -> Result<Change, String> {
    use ColumnType::{Blob, Bool, Date, Int, Real, Text, Timestamp};
    let (column, wanted) = name::column_and_rest(text)?;
    let mut types = [Int, Real, Text, Date, Timestamp, Bool, Blob].into_iter();
    let found = types.find(|column_type| column_type.to_string().eq_ignore_ascii_case(wanted));
    let found = found.ok_or("the types are int, real, text, date, timestamp, bool and blob")?;
    Ok(Change::Add(Column::new(&column, found)))
}

fn renaming(text: &str) -> Result<Change, String> {
    let (old, new) = name::column_and_rest(text)?;
    Ok(Change::Rename(old, name::column(new)?))
}

/// The values of all [`Flags`] in the order of the command line, which clap keeps only within a flag.
#[derive(Debug)]
struct Changes(Vec<Change>);

impl Args for Changes {
    fn augment_args(command: Command) -> Command {
        Flags::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Flags::augment_args_for_update(command)
    }
}

impl FromArgMatches for Changes {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let Flags { add, drop, rename, rename_to } = Flags::from_arg_matches(matches)?;
        let flags = [("add", add), ("drop", drop), ("rename", rename), ("rename_to", rename_to)];
        let placed = |(id, changes)| matches.indices_of(id).into_iter().flatten().zip(changes);
        let mut changes: Vec<(usize, Change)> = flags.into_iter().flat_map(placed).collect();
        changes.sort_by_key(|&(place, _)| place);
        Ok(Changes(changes.into_iter().map(|(_, change)| change).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Changes::from_arg_matches(matches).map(|changes| *self = changes)
    }
}

pub fn run(args: &AlterArgs) -> Result<()> {
    let done = args.db.change(|tx| {
        let mut table = tx.table(&args.table)?;
        args.changes.0.iter().map(|change| apply(&mut table, change)).collect::<Result<Vec<_>>>()
    })?;
    done.iter().for_each(tell);
    Ok(())
}

/// Makes one change, and says what it did.
fn apply(table: &mut Table<&Transaction>, change: &Change) -> Result<String> {
    Ok(match change {
        Change::Add(column) => {
            table.add_column(column.clone())?;
            format!("added column {} of type {}", excerpt(column.name()), column.column_type())
        }
        Change::Drop(name) => {
            let (column, indexes) = (names::column(table.schema(), name)?.clone(), table.indexes());
            table.drop_column(name)?;
            let lost = indexes.iter().filter(|index| index.columns().contains(&column));
            let lost = lost.map(|index| names::phrase(&Vec::from_iter(index.column_names())));
            let lost: String = lost.map(|key| format!(", and the index on {key}")).collect();
            format!("dropped column {}{lost}", excerpt(column.name()))
        }
        Change::Rename(old, new) => {
            names::column(table.schema(), old)?;
            table.rename_column(old, new)?;
            format!("renamed column {} to {}", excerpt(old), excerpt(new))
        }
        Change::RenameTable(new) => {
            let old = excerpt(table.name());
            // The remedy that is usually added to this error names flags of `import`.
            table.rename(new).map_err(|error| match error {
                Error::TableExists { .. } => anyhow::anyhow!("{error}; `pagewood drop` removes it"),
                other => other.into(),
            })?;
            format!("renamed table {old} to {}", excerpt(new))
        }
    })
}
