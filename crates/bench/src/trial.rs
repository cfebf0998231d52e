//! One engine's turn at some workloads, on a new database. No other database is open meanwhile.

use std::fs::File;
use std::path::Path;
use std::time::Instant;

use anyhow::{Result, ensure};
use tempfile::TempDir;

use crate::Settings;
use crate::results::Results;

/// A cache that holds all the data.
pub const WHOLE_CACHE: usize = 512 << 20;

pub struct Trial<'s, E: ?Sized> {
    /// It comes first, so that it closes before its folder is removed.
    pub engine: Box<E>,
    pub name: String,
    /// What the names of its rows start with.
    prefix: String,
    settings: &'s Settings,
    folder: TempDir,
}

impl<'s, E: ?Sized> Trial<'s, E> {
    pub fn start(
        settings: &'s Settings,
        name: &str,
        prefix: &str,
        open: impl FnOnce(&Path) -> Result<Box<E>>,
    ) -> Result<Self> {
        let folder = TempDir::new_in(&settings.folder)?;
        let (name, prefix) = (name.to_owned(), prefix.to_owned());
        Ok(Trial { engine: open(folder.path())?, name, prefix, settings, folder })
    }

    pub fn wants(&self, row: &str) -> bool {
        self.settings.wants_row(&format!("{}_{row}", self.prefix))
    }

    /// Times a workload that only reads, if its row is wanted, and checks what it returns.
    pub fn read<T: PartialEq>(
        &self,
        results: &mut Results,
        (row, operations): (&str, usize),
        expected: impl FnOnce() -> T,
        workload: impl FnOnce(&E) -> Result<T>,
    ) -> Result<()> {
        if self.wants(row) {
            let found = self.time(results, (row, operations), workload)?;
            self.check(row, found == expected())?;
        }
        Ok(())
    }

    pub fn time<T>(
        &self,
        results: &mut Results,
        (row, operations): (&str, usize),
        workload: impl FnOnce(&E) -> Result<T>,
    ) -> Result<T> {
        // Otherwise this engine's first sync would pay for removing the last database.
        File::open(self.folder.path())?.sync_all()?;
        let start = Instant::now();
        let outcome = workload(&self.engine)?;
        self.report(results, row, start.elapsed().as_nanos() as f64 / operations as f64);
        Ok(outcome)
    }

    pub fn report(&self, results: &mut Results, row: &str, value: f64) {
        results.add(&format!("{}_{row}", self.prefix), &self.name, value);
    }

    pub fn check(&self, row: &str, is_right: bool) -> Result<()> {
        ensure!(is_right, "{} gave a wrong answer in {}_{row}", self.name, self.prefix);
        Ok(())
    }
}

/// Runs `work` on each item in a thread of its own.
pub fn in_threads<I: Send, T: Send>(
    items: impl IntoIterator<Item = I>,
    work: impl Fn(I) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    std::thread::scope(|scope| {
        let threads: Vec<_> = items.into_iter().map(|item| scope.spawn(|| work(item))).collect();
        threads.into_iter().map(|thread| thread.join().expect("it does not panic")).collect()
    })
}
