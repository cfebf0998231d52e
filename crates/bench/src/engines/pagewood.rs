//! pagewood: a named map in a database, or a tuned index in a store, with the default log.

use std::path::Path;

use anyhow::{Context, Result};
use bufmgr::{DEFAULT_PAGE_SIZE, ReadPages, SnapshotFile, Store, StoreOptions};
use ix::{Index, IndexOptions, Rid};
use rm::{Database, DatabaseOptions, Map};

use super::{Engine, IndexEngine, MapEngine, Setup};
use crate::data::{BenchKey, Checksum, Entry, RANGE_LEN, Text, digest_text};
use crate::pairs::{PAIRS_IN_RANGE, Pair};

const MAP: &str = "pairs";
const FILE: &str = "index";

type Lent<'a, K> = <<K as Key>::Stored as ix::Key>::Ref<'a>;

pub trait Key: BenchKey {
    type Stored: ix::Key + ?Sized;
    fn lend(self) -> Lent<'static, Self>;
    fn digest_lent(key: Lent<'_, Self>) -> u64;
}

impl Key for i32 {
    type Stored = i32;

    fn lend(self) -> i32 {
        self
    }

    fn digest_lent(key: Lent<'_, Self>) -> u64 {
        key.digest()
    }
}

impl Key for Text {
    type Stored = [u8];

    fn lend(self) -> Text {
        self
    }

    fn digest_lent(key: Lent<'_, Self>) -> u64 {
        digest_text(key)
    }
}

/// A handle's copies of branches may take a sixteenth as much again as the pool.
fn pool_memory(setup: Setup) -> usize {
    setup.cache / 17 * 16
}

pub struct NamedMap(Database);

impl NamedMap {
    pub fn open(folder: &Path, setup: Setup) -> Result<NamedMap> {
        // A database keeps half of its memory for sorting, which no workload here does.
        let db = DatabaseOptions::new().memory(2 * pool_memory(setup)).create(folder)?;
        let tx = db.begin_write()?;
        tx.create_map::<[u8], [u8]>(MAP)?;
        tx.commit()?;
        Ok(NamedMap(db))
    }

    #[inline]
    fn map(&self) -> Result<Map<[u8], [u8]>> {
        Ok(self.0.begin_read()?.map(MAP)?)
    }
}

impl Engine for NamedMap {
    fn checkpoint(&self) -> Result<()> {
        Ok(self.0.checkpoint()?)
    }

    fn size(&self) -> Result<u64> {
        Ok(self.map()?.pages().path().metadata()?.len())
    }
}

impl MapEngine for NamedMap {
    fn put(&self, pairs: &[Pair]) -> Result<()> {
        let tx = self.0.begin_write()?;
        let mut map = tx.map::<[u8], [u8]>(MAP)?;
        pairs.iter().try_for_each(|&(key, value)| map.insert(key, value))?;
        drop(map);
        Ok(tx.commit()?)
    }

    fn get(&self, pairs: &[Pair]) -> Result<Checksum> {
        let (map, mut sum) = (self.map()?, Checksum::default());
        for &(key, _) in pairs {
            map.get(key)?.inspect(|found| sum.add_pair(&[], found.value()));
        }
        Ok(sum)
    }

    fn get_in_own_snapshots(&self, pairs: &[Pair]) -> Result<Checksum> {
        let mut sum = Checksum::default();
        for &(key, _) in pairs {
            self.map()?.get(key)?.inspect(|found| sum.add_pair(&[], found.value()));
        }
        Ok(sum)
    }

    fn scan_ranges(&self, starts: &[Pair]) -> Result<Checksum> {
        let (map, mut sum) = (self.map()?, Checksum::default());
        for &(start, _) in starts {
            for entry in map.range(start..)?.take(PAIRS_IN_RANGE) {
                let entry = entry?;
                sum.add_pair(entry.key(), entry.value());
            }
        }
        Ok(sum)
    }

    fn scan(&self) -> Result<Checksum> {
        let mut sum = Checksum::default();
        for entry in &self.map()? {
            let entry = entry?;
            sum.add_pair(entry.key(), entry.value());
        }
        Ok(sum)
    }
}

pub struct Pagewood {
    store: Store,
    options: IndexOptions,
}

impl Pagewood {
    pub fn open(folder: &Path, setup: Setup) -> Result<Pagewood> {
        let store = StoreOptions::new().memory(pool_memory(setup)).create(folder)?;
        Ok(Pagewood { store, options: IndexOptions::new().unique(!setup.duplicates) })
    }

    fn index<K: Key>(&self) -> Result<Index<K::Stored, SnapshotFile>> {
        Ok(Index::open(self.store.begin_read().file(FILE)?)?)
    }
}

impl Engine for Pagewood {
    fn checkpoint(&self) -> Result<()> {
        Ok(self.store.checkpoint()?)
    }

    fn size(&self) -> Result<u64> {
        Ok(self.store.begin_read().file(FILE)?.path().metadata()?.len())
    }
}

impl<K: Key> IndexEngine<K> for Pagewood {
    fn create(&self) -> Result<()> {
        let tx = self.store.begin_write()?;
        self.options.create::<K::Stored, _>(tx.create_file(FILE, DEFAULT_PAGE_SIZE)?)?;
        Ok(tx.commit()?)
    }

    fn insert(&self, entries: &[Entry<K>]) -> Result<()> {
        let tx = self.store.begin_write()?;
        let index = Index::<K::Stored, _>::open(tx.file(FILE)?)?;
        for &(key, rid) in entries {
            index.insert(key.lend(), Rid::from_bits(rid))?;
        }
        drop(index);
        Ok(tx.commit()?)
    }

    fn delete(&self, entries: &[Entry<K>]) -> Result<()> {
        let tx = self.store.begin_write()?;
        let index = Index::<K::Stored, _>::open(tx.file(FILE)?)?;
        for &(key, rid) in entries {
            index.delete(key.lend(), Rid::from_bits(rid))?;
        }
        drop(index);
        Ok(tx.commit()?)
    }

    fn bulk_build(&self, entries: &[Entry<K>]) -> Result<()> {
        let tx = self.store.begin_write()?;
        let file = tx.create_file(FILE, DEFAULT_PAGE_SIZE)?;
        let mut builder = self.options.builder::<K::Stored, _>(file)?;
        for &(key, rid) in entries {
            builder.push(key.lend(), Rid::from_bits(rid))?;
        }
        builder.finish()?;
        Ok(tx.commit()?)
    }

    fn look_up(&self, probes: &[Entry<K>]) -> Result<Checksum> {
        let (index, mut sum) = (self.index::<K>()?, Checksum::default());
        for &(key, _) in probes {
            sum.add(0, index.get(key.lend())?.context("a key is missing")?.to_bits());
        }
        Ok(sum)
    }

    fn scan_ranges(&self, starts: &[Entry<K>]) -> Result<Checksum> {
        let (index, mut sum) = (self.index::<K>()?, Checksum::default());
        for &(start, _) in starts {
            let mut range = index.range(start.lend()..);
            for _ in 0..RANGE_LEN {
                let Some((key, rid)) = range.next_entry()? else { break };
                sum.add(K::digest_lent(key), rid.to_bits());
            }
        }
        Ok(sum)
    }

    fn scan(&self) -> Result<Checksum> {
        let (index, mut sum) = (self.index::<K>()?, Checksum::default());
        let mut range = index.range(..);
        while let Some((key, rid)) = range.next_entry()? {
            sum.add(K::digest_lent(key), rid.to_bits());
        }
        Ok(sum)
    }
}
