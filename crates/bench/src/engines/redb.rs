//! redb: native key types, (key, RID) keys for duplicates, and a cursor in the bulk build.

use std::ops::Bound;
use std::path::Path;

use anyhow::{Context, Result};
use redb::{Database, ReadableDatabase, ReadableTable, ReadableTableMetadata, TableDefinition};

use super::{Engine, Setup, sorted};
use crate::data::{BenchKey, Checksum, Entry, RANGE_LEN, Text, digest_text};

pub trait Key: BenchKey + redb::Key {
    const TABLE: TableDefinition<'static, Self, u64> = TableDefinition::new("index");

    const PAIRS: TableDefinition<'static, (Self, u64), ()> = TableDefinition::new("index");
    fn lend(self) -> Self::SelfType<'static>;
    fn digest_lent(key: Self::SelfType<'_>) -> u64;
}

impl Key for i32 {
    fn lend(self) -> i32 {
        self
    }

    fn digest_lent(key: Self::SelfType<'_>) -> u64 {
        key.digest()
    }
}

impl Key for Text {
    fn lend(self) -> Text {
        self
    }

    fn digest_lent(key: Self::SelfType<'_>) -> u64 {
        digest_text(key)
    }
}

pub struct Redb {
    db: Database,
    duplicates: bool,
}

impl Redb {
    pub fn open(folder: &Path, setup: Setup) -> Result<Redb> {
        let db = Database::builder().set_cache_size(setup.cache).create(folder.join("redb"))?;
        Ok(Redb { db, duplicates: setup.duplicates })
    }
}

impl<K: Key> Engine<K> for Redb {
    fn create(&mut self) -> Result<()> {
        Engine::<K>::insert(self, &[])
    }

    fn insert(&mut self, entries: &[Entry<K>]) -> Result<()> {
        let txn = self.db.begin_write()?;
        if self.duplicates {
            let mut table = txn.open_table(K::PAIRS)?;
            entries
                .iter()
                .try_for_each(|&(key, rid)| table.insert((key.lend(), rid), ()).map(drop))?;
        } else {
            let mut table = txn.open_table(K::TABLE)?;
            entries.iter().try_for_each(|&(key, rid)| table.insert(key.lend(), rid).map(drop))?;
        }
        Ok(txn.commit()?)
    }

    fn delete(&mut self, entries: &[Entry<K>]) -> Result<()> {
        let txn = self.db.begin_write()?;
        let mut table = txn.open_table(K::TABLE)?;
        for &(key, _) in entries {
            table.remove(key.lend())?.context("a key is missing")?;
        }
        drop(table);
        Ok(txn.commit()?)
    }

    fn bulk_build(&mut self, entries: &[Entry<K>]) -> Result<()> {
        let txn = self.db.begin_write()?;
        let mut table = txn.open_table(K::TABLE)?;
        let mut cursor = table.upper_bound_mut(Bound::<K::SelfType<'_>>::Unbounded)?;
        for (key, rid) in sorted(entries) {
            cursor.insert_before(key.lend(), rid)?;
        }
        cursor.close()?;
        drop(table);
        Ok(txn.commit()?)
    }

    fn size(&mut self) -> Result<u64> {
        let stats = self.db.begin_read()?.open_table(K::TABLE)?.stats()?;
        Ok((stats.leaf_pages() + stats.branch_pages()) * 4096)
    }

    fn look_up(&self, probes: &[Entry<K>]) -> Result<Checksum> {
        let (table, mut sum) = (self.db.begin_read()?.open_table(K::TABLE)?, Checksum::default());
        for &(key, _) in probes {
            sum.add(0, table.get(key.lend())?.context("a key is missing")?.value());
        }
        Ok(sum)
    }

    fn scan_ranges(&self, starts: &[Entry<K>]) -> Result<Checksum> {
        let (table, mut sum) = (self.db.begin_read()?.open_table(K::TABLE)?, Checksum::default());
        for &(start, _) in starts {
            for entry in table.range(start.lend()..)?.take(RANGE_LEN) {
                let (key, rid) = entry?;
                sum.add(K::digest_lent(key.value()), rid.value());
            }
        }
        Ok(sum)
    }

    fn scan(&self) -> Result<Checksum> {
        let (txn, mut sum) = (self.db.begin_read()?, Checksum::default());
        if self.duplicates {
            for entry in txn.open_table(K::PAIRS)?.iter()? {
                let pair = entry?.0;
                let (key, rid) = pair.value();
                sum.add(K::digest_lent(key), rid);
            }
        } else {
            for entry in txn.open_table(K::TABLE)?.iter()? {
                let (key, rid) = entry?;
                sum.add(K::digest_lent(key.value()), rid.value());
            }
        }
        Ok(sum)
    }
}
