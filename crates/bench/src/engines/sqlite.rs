//! SQLite: a WITHOUT ROWID table, prepared statements, WAL, synchronous=FULL, and exclusive locking
//! unless threads read side by side.
//!
//! `.cargo/config.toml` has the flags with which it is compiled.

use std::path::{Path, PathBuf};

use anyhow::Result;
use parking_lot::{Mutex, MutexGuard};
use rusqlite::types::ValueRef;
use rusqlite::{Connection, Params, Rows, ToSql};

use super::{Engine, IndexEngine, MapEngine, Setup, sorted};
use crate::data::{BenchKey, Checksum, Entry, RANGE_LEN, Text, digest_text};
use crate::pairs::{PAIRS_IN_RANGE, Pair};

const INSERT: &str = "INSERT INTO entries VALUES (?, ?)";

pub trait Key: BenchKey + ToSql {
    fn digest_value(key: ValueRef<'_>) -> Result<u64>;
}

impl Key for i32 {
    fn digest_value(key: ValueRef<'_>) -> Result<u64> {
        Ok((key.as_i64()? as i32).digest())
    }
}

impl Key for Text {
    fn digest_value(key: ValueRef<'_>) -> Result<u64> {
        Ok(digest_text(key.as_blob()?))
    }
}

pub struct Sqlite {
    /// One for each thread that works at the same time, each with its own cache.
    connections: Vec<Mutex<Connection>>,
    path: PathBuf,
    setup: Setup,
}

impl Sqlite {
    pub fn open(folder: &Path, setup: Setup) -> Result<Sqlite> {
        let mut sqlite = Sqlite { connections: Vec::new(), path: folder.join("sqlite"), setup };
        sqlite.connect(1).map(|()| sqlite)
    }

    /// SQLite advises against WITHOUT ROWID for large rows.
    pub fn with_map(self) -> Result<Sqlite> {
        let layout = if self.setup.large_values { "" } else { "WITHOUT ROWID" };
        let schema = format!("CREATE TABLE entries (key PRIMARY KEY, value) {layout}");
        self.idle_connection().execute_batch(&schema)?;
        Ok(self)
    }

    fn connect(&mut self, count: usize) -> Result<()> {
        self.connections.clear();
        for _ in 0..count {
            let connection = Connection::open(&self.path)?;
            connection.execute_batch(&format!(
                "PRAGMA locking_mode = {}; PRAGMA page_size = 4096; PRAGMA journal_mode = WAL;
                 PRAGMA synchronous = FULL; PRAGMA cache_size = -{};",
                if count == 1 { "EXCLUSIVE" } else { "NORMAL" },
                self.setup.cache / 1024
            ))?;
            self.connections.push(Mutex::new(connection));
        }
        Ok(())
    }

    /// Threads that only write share one connection, which is faster than waiting for a file's lock.
    fn idle_connection(&self) -> MutexGuard<'_, Connection> {
        let idle = self.connections.iter().find_map(Mutex::try_lock);
        idle.unwrap_or_else(|| self.connections[0].lock())
    }

    fn schema(&self) -> String {
        let primary = if self.setup.duplicates { "key, rid" } else { "key" };
        format!("CREATE TABLE entries (key, rid, PRIMARY KEY ({primary})) WITHOUT ROWID")
    }

    /// Runs `prologue`, and then `statement` for each row, in one transaction.
    fn write(
        &self,
        prologue: &str,
        statement: &str,
        rows: impl Iterator<Item: Params>,
    ) -> Result<()> {
        let connection = self.idle_connection();
        connection.prepare_cached("BEGIN IMMEDIATE")?.execute(())?;
        connection.execute_batch(prologue)?;
        let mut statement = connection.prepare_cached(statement)?;
        for row in rows {
            statement.execute(row)?;
        }
        connection.prepare_cached("COMMIT")?.execute(())?;
        Ok(())
    }
}

impl Engine for Sqlite {
    fn checkpoint(&self) -> Result<()> {
        Ok(self.idle_connection().execute_batch("PRAGMA wal_checkpoint(FULL)")?)
    }

    fn size(&self) -> Result<u64> {
        Ok(self.path.metadata()?.len())
    }

    /// Each new connection reads the table once, which fills its cache.
    fn serve_threads(&mut self, count: usize) -> Result<()> {
        self.connect(count)?;
        let warm = |it: &Mutex<Connection>| it.lock().execute_batch("SELECT count(*) FROM entries");
        Ok(self.connections.iter().try_for_each(warm)?)
    }
}

impl MapEngine for Sqlite {
    fn put(&self, pairs: &[Pair]) -> Result<()> {
        let upsert = "INSERT INTO entries VALUES (?1, ?2) ON CONFLICT DO UPDATE SET value = ?2";
        self.write("", upsert, pairs.iter().copied())
    }

    fn get(&self, pairs: &[Pair]) -> Result<Checksum> {
        get_values(&*self.idle_connection().transaction()?, pairs)
    }

    fn get_in_own_snapshots(&self, pairs: &[Pair]) -> Result<Checksum> {
        get_values(&self.idle_connection(), pairs)
    }

    fn scan_ranges(&self, starts: &[Pair]) -> Result<Checksum> {
        let (mut connection, mut sum) = (self.idle_connection(), Checksum::default());
        let txn = connection.transaction()?;
        let query =
            format!("SELECT * FROM entries WHERE key >= ? ORDER BY key LIMIT {PAIRS_IN_RANGE}");
        let mut select = txn.prepare(&query)?;
        starts.iter().try_for_each(|&(start, _)| add_pairs(select.query([start])?, &mut sum))?;
        Ok(sum)
    }

    fn scan(&self) -> Result<Checksum> {
        let (connection, mut sum) = (self.idle_connection(), Checksum::default());
        add_pairs(connection.prepare("SELECT * FROM entries ORDER BY key")?.query([])?, &mut sum)?;
        Ok(sum)
    }
}

fn get_values(connection: &Connection, pairs: &[Pair]) -> Result<Checksum> {
    let mut select = connection.prepare_cached("SELECT value FROM entries WHERE key = ?")?;
    let mut sum = Checksum::default();
    for &(key, _) in pairs {
        if let Some(row) = select.query([key])?.next()? {
            sum.add_pair(&[], row.get_ref(0)?.as_blob()?);
        }
    }
    Ok(sum)
}

fn add_pairs(mut rows: Rows<'_>, sum: &mut Checksum) -> Result<()> {
    while let Some(row) = rows.next()? {
        sum.add_pair(row.get_ref(0)?.as_blob()?, row.get_ref(1)?.as_blob()?);
    }
    Ok(())
}

impl<K: Key> IndexEngine<K> for Sqlite {
    fn create(&self) -> Result<()> {
        self.write(&self.schema(), INSERT, rows::<K>(&[]))
    }

    fn insert(&self, entries: &[Entry<K>]) -> Result<()> {
        self.write("", INSERT, rows(entries))
    }

    fn delete(&self, entries: &[Entry<K>]) -> Result<()> {
        self.write("", "DELETE FROM entries WHERE key = ? AND rid = ?", rows(entries))
    }

    fn bulk_build(&self, entries: &[Entry<K>]) -> Result<()> {
        self.write(&self.schema(), INSERT, rows(&sorted(entries)))
    }

    fn look_up(&self, probes: &[Entry<K>]) -> Result<Checksum> {
        let (mut connection, mut sum) = (self.idle_connection(), Checksum::default());
        let txn = connection.transaction()?;
        let mut select = txn.prepare("SELECT rid FROM entries WHERE key = ?")?;
        for &(key, _) in probes {
            sum.add(0, select.query_row([key], |row| row.get::<_, i64>(0))?.cast_unsigned());
        }
        Ok(sum)
    }

    fn scan_ranges(&self, starts: &[Entry<K>]) -> Result<Checksum> {
        let (mut connection, mut sum) = (self.idle_connection(), Checksum::default());
        let txn = connection.transaction()?;
        let query =
            format!("SELECT key, rid FROM entries WHERE key >= ? ORDER BY key LIMIT {RANGE_LEN}");
        let mut select = txn.prepare(&query)?;
        for &(start, _) in starts {
            add_rows::<K>(select.query([start])?, &mut sum)?;
        }
        Ok(sum)
    }

    fn scan(&self) -> Result<Checksum> {
        let (connection, mut sum) = (self.idle_connection(), Checksum::default());
        let mut select = connection.prepare("SELECT key, rid FROM entries ORDER BY key")?;
        add_rows::<K>(select.query([])?, &mut sum)?;
        Ok(sum)
    }
}

fn rows<K: Key>(entries: &[Entry<K>]) -> impl Iterator<Item = (K, i64)> {
    entries.iter().map(|&(key, rid)| (key, rid.cast_signed()))
}

fn add_rows<K: Key>(mut rows: Rows<'_>, sum: &mut Checksum) -> Result<()> {
    while let Some(row) = rows.next()? {
        sum.add(K::digest_value(row.get_ref(0)?)?, row.get_ref(1)?.as_i64()?.cast_unsigned());
    }
    Ok(())
}
