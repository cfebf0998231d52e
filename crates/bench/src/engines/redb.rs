//! redb: native key types, (key, RID) keys for duplicates, and a cursor for keys that ascend.

use std::ops::Bound;
use std::path::Path;

use anyhow::{Context, Result};
use redb::{Database, ReadableDatabase, ReadableTable, ReadableTableMetadata, TableDefinition};

use super::{Engine, IndexEngine, MapEngine, Setup, sorted};
use crate::data::{BenchKey, Checksum, Entry, RANGE_LEN, Text, digest_text};
use crate::pairs::{PAIRS_IN_RANGE, Pair};

const MAP: TableDefinition<'static, Text, Text> = TableDefinition::new("index");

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

    pub fn with_map(self) -> Result<Redb> {
        self.put(&[]).map(|()| self)
    }
}

impl Engine for Redb {
    fn size(&self) -> Result<u64> {
        let stats = self.db.begin_read()?.open_untyped_table(MAP)?.stats()?;
        Ok((stats.leaf_pages() + stats.branch_pages()) * 4096)
    }
}

impl MapEngine for Redb {
    fn put(&self, pairs: &[Pair]) -> Result<()> {
        let txn = self.db.begin_write()?;
        let mut map = txn.open_table(MAP)?;
        pairs.iter().try_for_each(|&(key, value)| map.insert(key, value).map(drop))?;
        drop(map);
        Ok(txn.commit()?)
    }

    fn get(&self, pairs: &[Pair]) -> Result<Checksum> {
        let (map, mut sum) = (self.db.begin_read()?.open_table(MAP)?, Checksum::default());
        for &(key, _) in pairs {
            map.get(key)?.inspect(|found| sum.add_pair(&[], found.value()));
        }
        Ok(sum)
    }

    fn get_in_own_snapshots(&self, pairs: &[Pair]) -> Result<Checksum> {
        let mut sum = Checksum::default();
        for &(key, _) in pairs {
            let map = self.db.begin_read()?.open_table(MAP)?;
            map.get(key)?.inspect(|found| sum.add_pair(&[], found.value()));
        }
        Ok(sum)
    }

    fn scan_ranges(&self, starts: &[Pair]) -> Result<Checksum> {
        let (map, mut sum) = (self.db.begin_read()?.open_table(MAP)?, Checksum::default());
        for &(start, _) in starts {
            for pair in map.range(start..)?.take(PAIRS_IN_RANGE) {
                let (key, value) = pair?;
                sum.add_pair(key.value(), value.value());
            }
        }
        Ok(sum)
    }

    fn scan(&self) -> Result<Checksum> {
        let mut sum = Checksum::default();
        for pair in self.db.begin_read()?.open_table(MAP)?.iter()? {
            let (key, value) = pair?;
            sum.add_pair(key.value(), value.value());
        }
        Ok(sum)
    }
}

impl<K: Key> IndexEngine<K> for Redb {
    fn create(&self) -> Result<()> {
        IndexEngine::<K>::insert(self, &[])
    }

    fn insert(&self, entries: &[Entry<K>]) -> Result<()> {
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

    fn delete(&self, entries: &[Entry<K>]) -> Result<()> {
        let txn = self.db.begin_write()?;
        let mut table = txn.open_table(K::TABLE)?;
        for &(key, _) in entries {
            table.remove(key.lend())?.context("a key is missing")?;
        }
        drop(table);
        Ok(txn.commit()?)
    }

    fn can_append(&self) -> bool {
        true
    }

    fn append(&self, entries: &[Entry<K>]) -> Result<()> {
        let txn = self.db.begin_write()?;
        let mut table = txn.open_table(K::TABLE)?;
        let mut cursor = table.upper_bound_mut(Bound::<K::SelfType<'_>>::Unbounded)?;
        for &(key, rid) in entries {
            cursor.insert_before(key.lend(), rid)?;
        }
        cursor.close()?;
        drop(table);
        Ok(txn.commit()?)
    }

    fn bulk_build(&self, entries: &[Entry<K>]) -> Result<()> {
        self.append(&sorted(entries))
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
