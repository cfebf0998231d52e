//! What `pagewood-sql` shares with this command. It may change in any release.

use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::SIGXFSZ;

pub use crate::commands::Limits;
pub use crate::commands::sql::SqlArgs;
pub use crate::database::{DatabaseArgs, creating};
pub use crate::failure::{Usage, is_closed_pipe};
pub use crate::output::rows::{RowFormat, RowWriter};
pub use crate::output::{note, tell};
pub use crate::wording::{counted, printable};

/// Runs a command, and turns its error into a message and an exit status.
pub fn run(command: impl FnOnce() -> anyhow::Result<()>) -> ExitCode {
    // A write past `ulimit -f` kills the process, unless the signal has a handler: then it just fails.
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::new(AtomicBool::new(false)));
    match command() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => crate::failure::report(&error),
    }
}
