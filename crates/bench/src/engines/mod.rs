//! What the workloads ask of an engine. Each file beside this one sets an engine up at its best.

#[allow(unsafe_code, reason = "LMDB maps its file, which Rust cannot check")]
mod lmdb;
mod pagewood;
mod redb;
mod sqlite;

use std::path::Path;

use anyhow::{Result, bail};
use rayon::slice::ParallelSliceMut;

use crate::Settings;
use crate::data::{BenchKey, Checksum, Entry, Text};
use crate::pairs::Pair;

const NAMES: [&str; 5] = ["pagewood", "lmdb", "lmdb/writemap", "redb", "sqlite"];

#[derive(Clone, Copy)]
pub struct Setup {
    /// Whether a key has many RIDs.
    pub duplicates: bool,
    /// Whether a value is as large as a page.
    pub large_values: bool,
    /// The cache in bytes, for an engine that has one.
    pub cache: usize,
}

/// An open database.
pub trait Engine: Sync {
    /// Moves whatever is in a log to the main file.
    fn checkpoint(&self) -> Result<()> {
        Ok(())
    }
    /// The bytes of the pages in use.
    fn size(&self) -> Result<u64>;
    /// Gets ready for so many threads that read or write at the same time.
    fn serve_threads(&mut self, _count: usize) -> Result<()> {
        Ok(())
    }
}

/// A map of bytes, which is empty at first. A value that is found is read whole.
pub trait MapEngine: Engine {
    /// Inserts or overwrites, in one transaction with a synced commit. Threads take turns at it.
    fn put(&self, pairs: &[Pair]) -> Result<()>;
    /// Looks the pairs' keys up, in one snapshot.
    fn get(&self, pairs: &[Pair]) -> Result<Checksum>;
    fn get_in_own_snapshots(&self, pairs: &[Pair]) -> Result<Checksum>;
    /// Reads [`PAIRS_IN_RANGE`](crate::pairs::PAIRS_IN_RANGE) pairs from each of these keys on.
    fn scan_ranges(&self, starts: &[Pair]) -> Result<Checksum>;
    fn scan(&self) -> Result<Checksum>;
}

/// An index from keys to RIDs. Each call is one transaction, with a synced commit if it writes.
pub trait IndexEngine<K>: Engine {
    /// Commits an empty index.
    fn create(&self) -> Result<()>;
    fn insert(&self, entries: &[Entry<K>]) -> Result<()>;
    /// Whether the engine has a call of its own for keys that ascend.
    fn can_append(&self) -> bool {
        false
    }
    fn append(&self, entries: &[Entry<K>]) -> Result<()> {
        self.insert(entries)
    }
    fn delete(&self, entries: &[Entry<K>]) -> Result<()>;
    /// Creates the index from unsorted entries.
    fn bulk_build(&self, entries: &[Entry<K>]) -> Result<()>;

    fn look_up(&self, probes: &[Entry<K>]) -> Result<Checksum>;
    /// Reads [`RANGE_LEN`](crate::data::RANGE_LEN) entries from each of these keys on.
    fn scan_ranges(&self, starts: &[Entry<K>]) -> Result<Checksum>;
    fn scan(&self) -> Result<Checksum>;
}

/// A key that every engine can store.
pub trait EngineKey: pagewood::Key + lmdb::Key + redb::Key + sqlite::Key {}

impl EngineKey for i32 {}
impl EngineKey for Text {}

/// The engines that are wanted, if any of these `rows` is. A different one goes first in each round.
pub fn turns(
    settings: &Settings,
    round: u32,
    prefix: &str,
    rows: &str,
) -> impl Iterator<Item = &'static str> + use<> {
    let is_wanted = rows.split(' ').any(|row| settings.wants_row(&format!("{prefix}_{row}")));
    let mut names = NAMES.to_vec();
    names.retain(|name| is_wanted && settings.wants_engine(name));
    let first = round as usize % names.len().max(1);
    names.rotate_left(first);
    names.into_iter()
}

/// LMDB has no cache to limit.
pub fn has_cache(name: &&str) -> bool {
    !name.starts_with("lmdb")
}

pub fn open_map(name: &str, folder: &Path, setup: Setup) -> Result<Box<dyn MapEngine>> {
    Ok(match name {
        "pagewood" => Box::new(pagewood::NamedMap::open(folder, setup)?),
        "lmdb" => Box::new(lmdb::Lmdb::open(folder, setup, false)?),
        "lmdb/writemap" => Box::new(lmdb::Lmdb::open(folder, setup, true)?),
        "redb" => Box::new(redb::Redb::open(folder, setup)?.with_map()?),
        "sqlite" => Box::new(sqlite::Sqlite::open(folder, setup)?.with_map()?),
        _ => bail!("there is no engine called {name}"),
    })
}

pub fn open_index<K: EngineKey>(
    name: &str,
    folder: &Path,
    setup: Setup,
) -> Result<Box<dyn IndexEngine<K>>> {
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
