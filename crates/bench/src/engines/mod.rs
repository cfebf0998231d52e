//! What the workloads ask of an engine. Each file beside this one sets an engine up at its best.

#[allow(unsafe_code, reason = "LMDB maps its file, which Rust cannot check")]
mod lmdb;
mod pagewood;
mod redb;
mod sqlite;

use std::path::Path;

use anyhow::{Result, bail};
use rayon::slice::ParallelSliceMut;

use crate::data::{BenchKey, Checksum, Entry, Text};

pub const NAMES: [&str; 5] = ["pagewood", "lmdb", "lmdb/writemap", "redb", "sqlite"];

#[derive(Clone, Copy)]
pub struct Setup {
    /// Whether a key has many RIDs.
    pub duplicates: bool,
    /// The cache in bytes, for an engine that has one.
    pub cache: usize,
}

/// Each call is one transaction, with a synced commit if it writes.
pub trait Engine<K>: Sync {
    /// Commits an empty index.
    fn create(&mut self) -> Result<()>;
    fn insert(&mut self, entries: &[Entry<K>]) -> Result<()>;
    fn delete(&mut self, entries: &[Entry<K>]) -> Result<()>;
    /// Creates the index from unsorted entries.
    fn bulk_build(&mut self, entries: &[Entry<K>]) -> Result<()>;
    /// Moves whatever is in a log to the main file.
    fn checkpoint(&mut self) -> Result<()> {
        Ok(())
    }
    /// The bytes of the pages in use.
    fn size(&mut self) -> Result<u64>;

    fn look_up(&self, probes: &[Entry<K>]) -> Result<Checksum>;
    /// Reads [`RANGE_LEN`](crate::data::RANGE_LEN) entries from each of these keys on.
    fn scan_ranges(&self, starts: &[Entry<K>]) -> Result<Checksum>;
    fn scan(&self) -> Result<Checksum>;
}

/// A key that every engine can store.
pub trait EngineKey: pagewood::Key + lmdb::Key + redb::Key + sqlite::Key {}

impl EngineKey for i32 {}
impl EngineKey for Text {}

pub fn open<K: EngineKey>(name: &str, folder: &Path, setup: Setup) -> Result<Box<dyn Engine<K>>> {
    Ok(match name {
        "pagewood" => Box::new(pagewood::Pagewood::open(folder, setup)?),
        "lmdb" => Box::new(lmdb::Lmdb::open(folder, setup, false)?),
        "lmdb/writemap" => Box::new(lmdb::Lmdb::open(folder, setup, true)?),
        "redb" => Box::new(redb::Redb::open(folder, setup)?),
        "sqlite" => Box::new(sqlite::Sqlite::open(folder, setup)?),
        _ => bail!("there is no engine called {name}"),
    })
}

/// The peers have no sort of their own for a bulk build, so they get one that uses all cores.
fn sorted<K: BenchKey>(entries: &[Entry<K>]) -> Vec<Entry<K>> {
    let mut entries = entries.to_vec();
    entries.par_sort_unstable_by_key(|entry| entry.0);
    entries
}
