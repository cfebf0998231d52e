//! SQLite: a WITHOUT ROWID table, prepared statements, WAL and synchronous=FULL.
//!
//! `.cargo/config.toml` has the flags with which it is compiled.

use std::path::{Path, PathBuf};

use anyhow::Result;
use parking_lot::{Mutex, MutexGuard};
use rusqlite::types::ValueRef;
use rusqlite::{Connection, Rows, ToSql};

use super::{Engine, Setup, sorted};
use crate::data::{BenchKey, Checksum, Entry, RANGE_LEN, Text, digest_text};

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
    /// Each has its own cache, so they stay open. The second serves the second reader thread.
    connections: [Mutex<Connection>; 2],
    path: PathBuf,
    duplicates: bool,
}

impl Sqlite {
    pub fn open(folder: &Path, setup: Setup) -> Result<Sqlite> {
        let path = folder.join("sqlite");
        let connect = || -> Result<Mutex<Connection>> {
            let connection = Connection::open(&path)?;
            connection.execute_batch(&format!(
                "PRAGMA page_size = 4096; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
                 PRAGMA cache_size = -{};",
                setup.cache / 1024
            ))?;
            Ok(Mutex::new(connection))
        };
        Ok(Sqlite { connections: [connect()?, connect()?], path, duplicates: setup.duplicates })
    }

    fn schema(&self) -> String {
        let primary = if self.duplicates { "key, rid" } else { "key" };
        format!("CREATE TABLE entries (key, rid, PRIMARY KEY ({primary})) WITHOUT ROWID")
    }

    /// Runs `prologue`, and then `statement` for each entry, in one transaction.
    fn write<K: Key>(
        &mut self,
        prologue: &str,
        statement: &str,
        entries: &[Entry<K>],
    ) -> Result<()> {
        let connection = self.connections[0].get_mut();
        connection.prepare_cached("BEGIN")?.execute(())?;
        connection.execute_batch(prologue)?;
        let mut statement = connection.prepare_cached(statement)?;
        for &(key, rid) in entries {
            statement.execute((key, rid.cast_signed()))?;
        }
        connection.prepare_cached("COMMIT")?.execute(())?;
        Ok(())
    }
}

impl<K: Key> Engine<K> for Sqlite {
    fn create(&mut self) -> Result<()> {
        self.write::<K>(&self.schema(), INSERT, &[])
    }

    fn insert(&mut self, entries: &[Entry<K>]) -> Result<()> {
        self.write("", INSERT, entries)
    }

    fn delete(&mut self, entries: &[Entry<K>]) -> Result<()> {
        self.write("", "DELETE FROM entries WHERE key = ? AND rid = ?", entries)
    }

    fn bulk_build(&mut self, entries: &[Entry<K>]) -> Result<()> {
        self.write(&self.schema(), INSERT, &sorted(entries))
    }

    fn checkpoint(&mut self) -> Result<()> {
        Ok(self.connections[0].get_mut().execute_batch("PRAGMA wal_checkpoint(FULL)")?)
    }

    fn size(&mut self) -> Result<u64> {
        Ok(self.path.metadata()?.len())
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

impl Sqlite {
    fn idle_connection(&self) -> MutexGuard<'_, Connection> {
        self.connections[0].try_lock().unwrap_or_else(|| self.connections[1].lock())
    }
}

fn add_rows<K: Key>(mut rows: Rows<'_>, sum: &mut Checksum) -> Result<()> {
    while let Some(row) = rows.next()? {
        sum.add(K::digest_value(row.get_ref(0)?)?, row.get_ref(1)?.as_i64()?.cast_unsigned());
    }
    Ok(())
}
