//! Opens the database of a command, and runs its transaction.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::Result;
use pagewood::{Database, DatabaseOptions, Error, Transaction, bufmgr};

use crate::output::note;

/// How long a command waits for a database that is in use.
pub const PATIENCE: Duration = Duration::from_secs(5);
const RETRY_AFTER: Duration = Duration::from_millis(10);

/// The two arguments that every command takes.
#[derive(Debug, clap::Args)]
pub struct DatabaseArgs {
    /// The database's folder
    #[arg(value_name = "DB")]
    pub path: PathBuf,
    #[arg(from_global)]
    pub memory: usize,
}

impl DatabaseArgs {
    /// Opens the database beside any other readers.
    pub fn open_read_only(&self) -> Result<Database> {
        self.wait_for(|options, path| options.open_read_only(path))
    }

    pub fn open(&self) -> Result<Database> {
        self.wait_for(|options, path| options.open(path))
    }

    /// Commits all that `change` does, or nothing if it fails.
    pub fn change<T>(&self, change: impl FnOnce(&Transaction) -> Result<T>) -> Result<T> {
        commit(&self.open()?, change)
    }

    /// Like [`change`](Self::change), but makes the database if there is none.
    pub fn create_and_change<T>(
        &self,
        change: impl FnOnce(&Transaction) -> Result<T>,
    ) -> Result<T> {
        creating(&self.path, || {
            commit(&self.wait_for(|options, path| options.create(path))?, change)
        })
    }

    fn wait_for(
        &self,
        open: impl Fn(&DatabaseOptions, &Path) -> pagewood::Result<Database>,
    ) -> Result<Database> {
        let options = DatabaseOptions::new().memory(self.memory);
        let deadline = Instant::now() + PATIENCE;
        loop {
            match open(&options, &self.path) {
                Err(Error::Storage(bufmgr::Error::InUse { .. })) if Instant::now() < deadline => {
                    thread::sleep(RETRY_AFTER);
                }
                outcome => return Ok(outcome?),
            }
        }
    }
}

fn commit<T>(db: &Database, change: impl FnOnce(&Transaction) -> Result<T>) -> Result<T> {
    let tx = db.begin_write()?;
    let outcome = change(&tx)?;
    tx.commit()?;
    // The change is durable by now, so to report a failure would be wrong.
    if let Err(error) = db.checkpoint() {
        note(format_args!("the change is saved, but stays in the log for now: {error}"));
    }
    Ok(outcome)
}

/// Runs `work`, which may make a database at `path`. If it fails, no new empty one is left there.
pub fn creating<T>(path: &Path, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let is_new = fs::symlink_metadata(path).is_err();
    work().inspect_err(|_| {
        // Another process may have filled the database meanwhile, so look, and hold the lock.
        if is_new
            && let Ok(db) = Database::open(path)
            && db.begin_read().is_ok_and(|snapshot| snapshot.table_names().is_empty())
        {
            let _ = fs::remove_dir_all(path);
        }
    })
}
