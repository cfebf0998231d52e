//! Ctrl-C cancels the running statement. With none, or a second time, it ends the process.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{io, process, thread};

use pagewood_sql::Canceller;
use tokio::runtime;
use tokio::signal::unix::{SignalKind, signal};

/// The exit status that shells give a process that `SIGINT` has ended.
pub const STATUS: u8 = 130;

static RUNNING: Mutex<Option<Canceller>> = Mutex::new(None);

fn running() -> MutexGuard<'static, Option<Canceller>> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn listen() -> io::Result<()> {
    let runtime = runtime::Builder::new_current_thread().enable_io().build()?;
    let mut interrupts = runtime.block_on(async { signal(SignalKind::interrupt()) })?;
    let watch = move || {
        while runtime.block_on(interrupts.recv()).is_some() {
            match &*running() {
                Some(statement) if !statement.is_cancelled() => statement.cancel(),
                _ => process::exit(STATUS.into()),
            }
        }
    };
    thread::Builder::new().spawn(watch).map(drop)
}

/// Runs `work`, which Ctrl-C stops through `canceller`.
pub fn cancellable<T>(canceller: &Canceller, work: impl FnOnce() -> T) -> T {
    *running() = Some(canceller.clone());
    let outcome = work();
    *running() = None;
    outcome
}
