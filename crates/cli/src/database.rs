//! Opens the database of a command, and runs its transaction.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Result, bail};
use pagewood::{Database, DatabaseOptions, Error, Transaction, bufmgr};

use crate::output::note;

const RETRY_AFTER: Duration = Duration::from_millis(10);

/// The arguments that every command takes.
#[derive(Clone, Debug, clap::Args)]
pub struct DatabaseArgs {
    /// The database's folder
    #[arg(value_name = "DB")]
    pub path: PathBuf,
    /// The value of `--memory`.
    #[arg(from_global)]
    pub memory: usize,
    /// The value of `--wait`.
    #[arg(from_global)]
    pub wait: Duration,
}

/// Parses the value of `--wait`.
pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("expected a number of seconds, such as 0, 0.5 or 60")
}

impl DatabaseArgs {
    /// Opens the database beside its writer and any other readers.
    pub fn open_read_only(&self) -> Result<Database> {
        self.wait_for(|options, path| options.open_read_only(path))
    }

    /// Opens the database for writing, once no other process does.
    pub fn open(&self) -> Result<Database> {
        self.wait_for(|options, path| options.open(path))
    }

    /// Like [`open`](Self::open), but makes the database if there is none.
    pub fn create(&self) -> Result<Database> {
        self.wait_for(|options, path| options.create(path))
    }

    /// Commits all that `change` does, or nothing if it fails.
    pub fn change<T>(&self, change: impl FnOnce(&Transaction) -> Result<T>) -> Result<T> {
        commit(&self.open()?, change)
    }

    /// Like [`change`](Self::change), but makes the database if there is none, and limits the pool.
    pub fn create_and_change<T>(
        &self,
        pool_limit: usize,
        change: impl FnOnce(&Transaction) -> Result<T>,
    ) -> Result<T> {
        creating(&self.path, || {
            let db =
                self.wait_for(|options, path| options.clone().pool_limit(pool_limit).create(path))?;
            commit(&db, change)
        })
    }

    fn wait_for(
        &self,
        open: impl Fn(&DatabaseOptions, &Path) -> pagewood::Result<Database>,
    ) -> Result<Database> {
        let options = DatabaseOptions::new().memory(self.memory);
        let start = Instant::now();
        loop {
            match open(&options, &self.path) {
                Err(error @ Error::Storage(bufmgr::Error::InUse { .. })) => {
                    if start.elapsed() >= self.wait {
                        let waited = self.wait.as_secs_f64();
                        bail!(
                            "{error}; another process kept it for all of {waited} s (see --wait)"
                        );
                    }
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
            && db.begin_read().is_ok_and(|snapshot| {
                snapshot.table_names().is_empty() && snapshot.map_names().is_empty()
            })
        {
            let _ = fs::remove_dir_all(path);
        }
    })
}
