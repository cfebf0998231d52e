//! The program behind `pagewood sql`. Read `connection.rs`, then `script.rs` and `shell.rs`.

#![forbid(unsafe_code)]

mod connection;
mod interrupt;
mod script;
#[cfg(feature = "cluster")]
mod server;
mod shell;

use std::env;
use std::io::{self, IsTerminal};
use std::process::ExitCode;

use anyhow::{Result, bail};
use clap::{Parser, Subcommand};
use pagewood_cli::internal::{self as cli, Limits, SqlArgs};
use pagewood_sql::Error;

use connection::Connection;

const OVERVIEW: &str = "Example:
  pagewood sql shop.db 'SELECT customer, sum(total) FROM orders GROUP BY 1'

`pagewood-sql scheduler` and `pagewood-sql executor` start a cluster.
Exit status: 0 success, 1 failure, 2 wrong usage, 130 cancelled.";

#[derive(Debug, Parser)]
#[command(name = "pagewood-sql", version, propagate_version = true)]
struct Command {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Debug, Subcommand)]
enum Action {
    /// Run SQL on a pagewood database: one statement, a script, or a shell
    #[command(override_usage = "pagewood-sql [OPTIONS] <DB> [STATEMENTS]", after_help = OVERVIEW)]
    #[command(display_name = "pagewood-sql")]
    Sql(SqlArgs),
    /// Plan a cluster's queries, and share them out
    #[cfg(feature = "cluster")]
    Scheduler(server::SchedulerArgs),
    /// Run the tasks that a cluster's scheduler gives
    #[cfg(feature = "cluster")]
    Executor(server::ExecutorArgs),
}

/// DataFusion makes many small allocations, for which the system's allocator is slow.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let mut is_cancelled = false;
    let status = cli::run(|| {
        let note = |error: &anyhow::Error| {
            is_cancelled = matches!(error.downcast_ref(), Some(Error::Cancelled))
        };
        dispatch().inspect_err(note)
    });
    if is_cancelled { ExitCode::from(interrupt::STATUS) } else { status }
}

fn dispatch() -> Result<()> {
    // Running statements is the default, and has no word of its own.
    let mut arguments: Vec<_> = env::args_os().collect();
    if !arguments.get(1).is_some_and(|word| word == "scheduler" || word == "executor") {
        arguments.insert(1, "sql".into());
    } else if !cfg!(feature = "cluster") {
        bail!(connection::NO_CLUSTER);
    }
    match Command::parse_from(arguments).action {
        Action::Sql(args) => run(&args),
        #[cfg(feature = "cluster")]
        Action::Scheduler(args) => server::scheduler(&args),
        #[cfg(feature = "cluster")]
        Action::Executor(args) => server::executor(&args),
    }
}

fn run(args: &SqlArgs) -> Result<()> {
    interrupt::listen()?;
    cli::creating(&args.db.path, || {
        let mut connection = Connection::new(args)?;
        let outcome = match &args.statements {
            Some(statements) => script::run(&mut connection, statements.as_bytes()),
            None if io::stdin().is_terminal() => shell::run(&mut connection),
            None => script::run(&mut connection, io::stdin().lock()),
        };
        connection.close();
        outcome
    })
}
