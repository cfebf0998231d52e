//! The commands, their help, and the way to each.

mod alter;
mod change;
mod check;
mod drop;
mod import;
mod index;
mod maintain;
mod scan;
pub mod sql;
mod stats;
mod tree;

use std::io::Write;
use std::time::Duration;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

use crate::database::{self, DatabaseArgs};
use crate::output::stdout;
use crate::syntax::size;

const OVERVIEW: &str = "Example:
  pagewood import shop.db orders.csv --index total
  pagewood scan shop.db orders --where 'total > 100' --order total

Exit status: 0 success, 1 failure, 2 wrong usage.";

const CONDITIONS: &str = "Conditions:
  COL OP VALUE, where OP is = != < <= > >= ^= (starts with) or *= (contains);
  COL is [not] null; COL [not] in (V, V, ..). Join them with \"and\" and \"or\", of which \"and\" binds tighter.
  Repeated flags must all hold. Double quotes protect a name, and single quotes a value.";

/// Index and query CSV files with a crash-safe B+ tree
#[derive(Debug, Parser)]
#[command(name = "pagewood", version, after_help = OVERVIEW)]
pub struct Command {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    limits: Limits,
}

/// The flags that every command takes, and reads through its [`DatabaseArgs`].
#[derive(Debug, clap::Args)]
pub struct Limits {
    /// Memory for the buffer pool and for sorting together, as in 64M or 2G
    #[arg(long, global = true, value_name = "SIZE", default_value = "256M", value_parser = size::memory, display_order = 100)]
    memory: usize,
    /// How long to wait for a database that another process is writing; reading needs no wait
    #[arg(long, global = true, value_name = "SECONDS", default_value = "5", value_parser = database::seconds, display_order = 101)]
    wait: Duration,
}

#[derive(Debug, Subcommand)]
enum Action {
    /// Make a table from a CSV or JSON Lines file, and the database if there is none
    #[command(after_help = example("import shop.db orders.csv --unique id --index customer"))]
    Import(Box<import::ImportArgs>),
    /// Build an index on one column or several
    #[command(after_help = example("index shop.db orders total"))]
    Index(index::IndexArgs),
    /// Print the rows that meet some conditions
    #[command(after_help = with_conditions("scan shop.db orders --where 'total >= 100' --order total --limit 10"))]
    Scan(scan::ScanArgs),
    /// Run SQL: one statement, a script, or a shell
    #[command(after_help = example("sql shop.db 'SELECT customer, sum(total) FROM orders GROUP BY 1'"))]
    Sql(sql::SqlArgs),
    /// Set columns in the rows that meet some conditions
    #[command(after_help = with_conditions("update shop.db orders --set status=sent --where 'id = 7'"))]
    Update(change::UpdateArgs),
    /// Delete the rows that meet some conditions
    #[command(after_help = with_conditions("delete shop.db orders --where 'placed < 2020-01-01'"))]
    Delete(change::DeleteArgs),
    /// Add, drop or rename columns, or rename a table, without rewriting its rows
    #[command(after_help = example("alter shop.db orders --add paid=bool --rename customer=buyer"))]
    Alter(alter::AlterArgs),
    /// Print or draw the B+ tree of an index or a map, or one that a program has printed
    #[command(after_help = example("tree shop.db orders total --format html > tree.html"))]
    Tree(tree::TreeArgs),
    /// List the tables with their columns and indexes, and the maps
    #[command(after_help = example("stats shop.db --format json"))]
    Stats(stats::StatsArgs),
    /// Verify a database, an index file, or a tree that a program has printed
    #[command(after_help = example("check shop.db"))]
    Check(check::CheckArgs),
    /// Give the space of deleted rows back to the file system
    #[command(after_help = example("compact shop.db"))]
    Compact(DatabaseArgs),
    /// Write a consistent copy of the database
    #[command(after_help = example("backup shop.db monday.db"))]
    Backup(maintain::BackupArgs),
    /// Remove a table, one of its indexes, or a map
    #[command(after_help = example("drop shop.db orders total"))]
    Drop(drop::DropArgs),
    /// Print the script that completes this command in a shell
    #[command(after_help = example("completions bash > ~/.local/share/bash-completion/completions/pagewood"))]
    Completions {
        /// The shell to write for
        shell: clap_complete::Shell,
    },
}

fn example(arguments: &str) -> String {
    format!("Example:\n  pagewood {arguments}")
}

fn with_conditions(arguments: &str) -> String {
    format!("{CONDITIONS}\n\n{}", example(arguments))
}

impl Command {
    pub fn run(&self) -> Result<()> {
        match &self.action {
            Action::Import(args) => import::run(args),
            Action::Index(args) => index::run(args),
            Action::Scan(args) => scan::run(args),
            Action::Sql(_) => sql::run(),
            Action::Update(args) => change::update(args),
            Action::Delete(args) => change::delete(args),
            Action::Alter(args) => alter::run(args),
            Action::Drop(args) => drop::run(args),
            Action::Tree(args) => tree::run(args),
            Action::Stats(args) => stats::run(args),
            Action::Check(args) => check::run(args),
            Action::Compact(db) => maintain::compact(db),
            Action::Backup(args) => maintain::backup(args),
            Action::Completions { shell } => print_completions(*shell),
        }
    }
}

fn print_completions(shell: clap_complete::Shell) -> Result<()> {
    // The generator panics if a write fails, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "pagewood", &mut script);
    let mut out = stdout();
    out.write_all(&script)?;
    Ok(out.flush()?)
}
