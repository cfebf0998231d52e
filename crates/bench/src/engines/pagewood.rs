//! pagewood: a tuned index in a store, with its default log.

use std::path::Path;

use anyhow::{Context, Result};
use bufmgr::{DEFAULT_PAGE_SIZE, ReadPages, SnapshotFile, Store, StoreOptions};
use ix::{Index, IndexOptions, Rid};

use super::{Engine, Setup};
use crate::data::{BenchKey, Checksum, Entry, RANGE_LEN, Text, digest_text};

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

pub struct Pagewood {
    store: Store,
    options: IndexOptions,
}

impl Pagewood {
    pub fn open(folder: &Path, setup: Setup) -> Result<Pagewood> {
        // A handle's copies of branches may take a sixteenth as much again as the pool.
        let store = StoreOptions::new().memory(setup.cache / 17 * 16).create(folder)?;
        Ok(Pagewood { store, options: IndexOptions::new().unique(!setup.duplicates) })
    }

    fn index<K: Key>(&self) -> Result<Index<K::Stored, SnapshotFile>> {
        Ok(Index::open(self.store.begin_read().file(FILE)?)?)
    }
}

impl<K: Key> Engine<K> for Pagewood {
    fn create(&mut self) -> Result<()> {
        let tx = self.store.begin_write()?;
        self.options.create::<K::Stored, _>(tx.create_file(FILE, DEFAULT_PAGE_SIZE)?)?;
        Ok(tx.commit()?)
    }

    fn insert(&mut self, entries: &[Entry<K>]) -> Result<()> {
        let tx = self.store.begin_write()?;
        let index = Index::<K::Stored, _>::open(tx.file(FILE)?)?;
        for &(key, rid) in entries {
            index.insert(key.lend(), Rid::from_bits(rid))?;
        }
        drop(index);
        Ok(tx.commit()?)
    }

    fn delete(&mut self, entries: &[Entry<K>]) -> Result<()> {
        let tx = self.store.begin_write()?;
        let index = Index::<K::Stored, _>::open(tx.file(FILE)?)?;
        for &(key, rid) in entries {
            index.delete(key.lend(), Rid::from_bits(rid))?;
        }
        drop(index);
        Ok(tx.commit()?)
    }

    fn bulk_build(&mut self, entries: &[Entry<K>]) -> Result<()> {
        let tx = self.store.begin_write()?;
        let file = tx.create_file(FILE, DEFAULT_PAGE_SIZE)?;
        let mut builder = self.options.builder::<K::Stored, _>(file)?;
        for &(key, rid) in entries {
            builder.push(key.lend(), Rid::from_bits(rid))?;
        }
        builder.finish()?;
        Ok(tx.commit()?)
    }

    fn checkpoint(&mut self) -> Result<()> {
        Ok(self.store.checkpoint()?)
    }

    fn size(&mut self) -> Result<u64> {
        self.store.checkpoint()?;
        Ok(self.index::<K>()?.pages().path().metadata()?.len())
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
