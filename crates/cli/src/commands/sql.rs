//! `pagewood sql`, which hands over to the program `pagewood-sql`. That one is large, and installed apart.

use std::env;
use std::io::ErrorKind;
use std::os::unix::process::CommandExt;
use std::process::Command;

use anyhow::{Result, bail};

use crate::database::DatabaseArgs;
use crate::output::RowFormat;

const PROGRAM: &str = "pagewood-sql";

/// The arguments of both programs.
#[derive(Debug, clap::Args)]
pub struct SqlArgs {
    /// The database.
    #[command(flatten)]
    pub db: DatabaseArgs,
    /// SQL, with ; between statements [default: standard input, or a shell on a terminal]
    pub statements: Option<String>,
    /// How to print the rows [default: table on a terminal, else csv]
    #[arg(long)]
    pub format: Option<RowFormat>,
    /// Put ' before text that a spreadsheet would run as a formula
    #[arg(long)]
    pub spreadsheet_safe: bool,
    /// Run queries on the cluster whose scheduler this is, as in http://127.0.0.1:50050
    #[arg(long, value_name = "URL")]
    #[allow(rustdoc::bare_urls, reason = "this is the flag's help")]
    pub cluster: Option<String>,
}

pub fn run() -> Result<()> {
    // The flags that every command takes may come before the word `sql`.
    let mut arguments: Vec<_> = env::args_os().skip(1).collect();
    if let Some(at) = arguments.iter().position(|argument| argument == "sql") {
        arguments.remove(at);
    }
    for program in [env::current_exe()?.with_file_name(PROGRAM), PROGRAM.into()] {
        let error = Command::new(&program).args(&arguments).exec();
        if error.kind() != ErrorKind::NotFound {
            bail!("{}: {error}", program.display());
        }
    }
    bail!(
        "the program {PROGRAM} is neither beside this one nor on the PATH; in pagewood's source, \
         `cargo install --locked --path crates/sql` installs it"
    )
}
