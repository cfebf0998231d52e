//! What the programs `pagewood` and `pagewood-sql` call. It may change in any release.

use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::Parser;
use signal_hook::consts::SIGXFSZ;

pub use crate::commands::Limits;
pub use crate::commands::sql::SqlArgs;
pub use crate::database::{DatabaseArgs, creating};
pub use crate::failure::{Usage, is_closed_pipe};
pub use crate::output::rows::RowWriter;
pub use crate::output::{note, tell};
pub use crate::wording::{counted, printable};

/// Runs the command that the process was given.
pub fn main() -> ExitCode {
    run(|| crate::commands::Command::parse().run())
}

/// Runs a command, and turns its error into a message and an exit status.
pub fn run(command: impl FnOnce() -> anyhow::Result<()>) -> ExitCode {
    // A write past `ulimit -f` kills the process, unless the signal has a handler: then it just fails.
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::new(AtomicBool::new(false)));
    match command() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => crate::failure::report(&error),
    }
}
