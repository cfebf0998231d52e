//! LMDB through heed: INTEGERKEY, DUPFIXED with INTEGERDUP for duplicates, a cursor with APPEND to build.

use std::ops::Bound;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use heed::byteorder::NativeEndian;
use heed::types::{Bytes, U64};
use heed::{
    CommitOrAbort, Comparator, Database, DatabaseFlags, DefaultComparator, Env, EnvFlags,
    EnvOpenOptions, IntegerComparator, PutFlags, RwTxn,
};

use super::{Engine, Setup, sorted};
use crate::data::{BenchKey, Checksum, Entry, RANGE_LEN, Text, digest_text};

const MAP_SIZE: usize = 1 << 30;

type Value = U64<NativeEndian>;
type Table<'e, K> = Database<'e, Bytes, Value, <K as Key>::Order>;

pub trait Key: BenchKey {
    type Order: Comparator + 'static;
    fn bytes(self) -> impl AsRef<[u8]>;
    fn digest_bytes(key: &[u8]) -> u64;
}

/// LMDB's integers are unsigned, so the sign bit is flipped.
impl Key for i32 {
    type Order = IntegerComparator;

    fn bytes(self) -> impl AsRef<[u8]> {
        (self ^ i32::MIN).to_ne_bytes()
    }

    fn digest_bytes(key: &[u8]) -> u64 {
        key.first_chunk().map_or(0, |&bytes| (i32::from_ne_bytes(bytes) ^ i32::MIN).digest())
    }
}

impl Key for Text {
    type Order = DefaultComparator;

    fn bytes(self) -> impl AsRef<[u8]> {
        self
    }

    fn digest_bytes(key: &[u8]) -> u64 {
        digest_text(key)
    }
}

pub struct Lmdb {
    env: Env,
    duplicates: bool,
}

impl Lmdb {
    pub fn open(folder: &Path, setup: Setup, write_map: bool) -> Result<Lmdb> {
        let flags = if write_map { EnvFlags::WRITE_MAP } else { EnvFlags::NO_MEM_INIT };
        // SAFETY: the folder is new and private, so nothing else changes the mapped file, and neither
        // flag weakens locking or syncing.
        let env = unsafe { EnvOpenOptions::new().map_size(MAP_SIZE).flags(flags).open(folder)? };
        Ok(Lmdb { env, duplicates: setup.duplicates })
    }

    fn table<K: Key>(&self) -> Result<Table<'_, K>> {
        let opened = self.env.open_databases_and_commit(self.env.read_txn()?, |opener, txn| {
            let options = opener.database_options().types().key_comparator::<K::Order>();
            options.open(txn).map(CommitOrAbort::<_, ()>::Commit)
        });
        opened?.unwrap_commit().context("the unnamed database always exists")
    }

    fn create_with<K: Key>(
        &self,
        fill: impl Fn(Table<'_, K>, &mut RwTxn<'_>) -> Result<()>,
    ) -> Result<()> {
        self.env
            .create_databases_and_commit(self.env.write_txn()?, |opener, txn| {
                let options = opener.database_options().types().key_comparator::<K::Order>();
                let table = if self.duplicates {
                    let mut options = options.dup_sort_comparator::<IntegerComparator>();
                    options
                        .flags(DatabaseFlags::DUP_SORT | DatabaseFlags::DUP_FIXED)
                        .create(txn)?;
                    opener.database_options().types().key_comparator::<K::Order>().create(txn)?
                } else {
                    options.create(txn)?
                };
                fill(table, txn).map(CommitOrAbort::<_, ()>::Commit)
            })?
            .unwrap_commit();
        Ok(())
    }
}

impl<K: Key> Engine<K> for Lmdb {
    fn create(&mut self) -> Result<()> {
        self.create_with::<K>(|_, _| Ok(()))
    }

    fn insert(&mut self, entries: &[Entry<K>]) -> Result<()> {
        let (table, mut txn) = (self.table::<K>()?, self.env.write_txn()?);
        for (key, rid) in entries {
            table.put(&mut txn, key.bytes().as_ref(), rid)?;
        }
        Ok(txn.commit()?)
    }

    fn delete(&mut self, entries: &[Entry<K>]) -> Result<()> {
        let (table, mut txn) = (self.table::<K>()?, self.env.write_txn()?);
        for (key, _) in entries {
            ensure!(table.delete(&mut txn, key.bytes().as_ref())?, "a key is missing");
        }
        Ok(txn.commit()?)
    }

    fn bulk_build(&mut self, entries: &[Entry<K>]) -> Result<()> {
        let entries = sorted(entries);
        self.create_with::<K>(|table, txn| {
            let mut cursor = table.iter_mut(txn)?;
            for (key, rid) in &entries {
                let (flags, key) = (PutFlags::APPEND, key.bytes());
                // SAFETY: neither the key nor the RID is borrowed from the database.
                unsafe { cursor.put_current_with_options::<Value>(flags, key.as_ref(), rid)? };
            }
            Ok(())
        })
    }

    fn size(&mut self) -> Result<u64> {
        let page_size = self.env.unnamed_database_stat().page_size;
        Ok((self.env.info().last_page_number as u64 + 1) * u64::from(page_size))
    }

    fn look_up(&self, probes: &[Entry<K>]) -> Result<Checksum> {
        let (table, txn, mut sum) = (self.table::<K>()?, self.env.read_txn()?, Checksum::default());
        for (key, _) in probes {
            sum.add(0, table.get(&txn, key.bytes().as_ref())?.context("a key is missing")?);
        }
        Ok(sum)
    }

    fn scan_ranges(&self, starts: &[Entry<K>]) -> Result<Checksum> {
        let (table, txn, mut sum) = (self.table::<K>()?, self.env.read_txn()?, Checksum::default());
        for (start, _) in starts {
            let start = start.bytes();
            let bounds = (Bound::Included(start.as_ref()), Bound::Unbounded);
            for entry in table.range(&txn, &bounds)?.take(RANGE_LEN) {
                let (key, rid) = entry?;
                sum.add(K::digest_bytes(key), rid);
            }
        }
        Ok(sum)
    }

    fn scan(&self) -> Result<Checksum> {
        let (table, txn, mut sum) = (self.table::<K>()?, self.env.read_txn()?, Checksum::default());
        for entry in table.iter(&txn)? {
            let (key, rid) = entry?;
            sum.add(K::digest_bytes(key), rid);
        }
        Ok(sum)
    }
}
