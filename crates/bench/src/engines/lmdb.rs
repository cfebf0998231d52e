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

use super::{Engine, IndexEngine, MapEngine, Setup, sorted};
use crate::data::{BenchKey, Checksum, Entry, RANGE_LEN, Text, digest_text};
use crate::pairs::{PAIRS_IN_RANGE, Pair};

const MAP_SIZE: usize = 4 << 30;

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

    fn map(&self) -> Result<Database<'_, Bytes, Bytes>> {
        Ok(self.table::<Text>()?.remap_data_type())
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

fn append<K: Key>(table: Table<'_, K>, txn: &mut RwTxn<'_>, entries: &[Entry<K>]) -> Result<()> {
    let mut cursor = table.iter_mut(txn)?;
    for (key, rid) in entries {
        let (flags, key) = (PutFlags::APPEND, key.bytes());
        // SAFETY: neither the key nor the RID is borrowed from the database.
        unsafe { cursor.put_current_with_options::<Value>(flags, key.as_ref(), rid)? };
    }
    Ok(())
}

impl Engine for Lmdb {
    fn size(&self) -> Result<u64> {
        let page_size = self.env.unnamed_database_stat().page_size;
        Ok((self.env.info().last_page_number as u64 + 1) * u64::from(page_size))
    }
}

/// A handle of LMDB's outlives its transaction, so no snapshot has to open the map.
impl MapEngine for Lmdb {
    fn put(&self, pairs: &[Pair]) -> Result<()> {
        let (map, mut txn) = (self.map()?, self.env.write_txn()?);
        pairs.iter().try_for_each(|(key, value)| map.put(&mut txn, key, value))?;
        Ok(txn.commit()?)
    }

    fn get(&self, pairs: &[Pair]) -> Result<Checksum> {
        let (map, txn, mut sum) = (self.map()?, self.env.read_txn()?, Checksum::default());
        for (key, _) in pairs {
            map.get(&txn, key)?.inspect(|value| sum.add_pair(&[], value));
        }
        Ok(sum)
    }

    fn get_in_own_snapshots(&self, pairs: &[Pair]) -> Result<Checksum> {
        let (map, mut sum) = (self.map()?, Checksum::default());
        for (key, _) in pairs {
            let txn = self.env.read_txn()?;
            map.get(&txn, key)?.inspect(|value| sum.add_pair(&[], value));
        }
        Ok(sum)
    }

    fn scan_ranges(&self, starts: &[Pair]) -> Result<Checksum> {
        let (map, txn, mut sum) = (self.map()?, self.env.read_txn()?, Checksum::default());
        for &(start, _) in starts {
            for pair in
                map.range(&txn, &(Bound::Included(start), Bound::Unbounded))?.take(PAIRS_IN_RANGE)
            {
                let (key, value) = pair?;
                sum.add_pair(key, value);
            }
        }
        Ok(sum)
    }

    fn scan(&self) -> Result<Checksum> {
        let (map, txn) = (self.map()?, self.env.read_txn()?);
        Ok(Checksum::of_pairs(map.iter(&txn)?.collect::<Result<Vec<_>, _>>()?))
    }
}

impl<K: Key> IndexEngine<K> for Lmdb {
    fn create(&self) -> Result<()> {
        self.create_with::<K>(|_, _| Ok(()))
    }

    fn insert(&self, entries: &[Entry<K>]) -> Result<()> {
        let (table, mut txn) = (self.table::<K>()?, self.env.write_txn()?);
        for (key, rid) in entries {
            table.put(&mut txn, key.bytes().as_ref(), rid)?;
        }
        Ok(txn.commit()?)
    }

    fn delete(&self, entries: &[Entry<K>]) -> Result<()> {
        let (table, mut txn) = (self.table::<K>()?, self.env.write_txn()?);
        for (key, _) in entries {
            ensure!(table.delete(&mut txn, key.bytes().as_ref())?, "a key is missing");
        }
        Ok(txn.commit()?)
    }

    fn can_append(&self) -> bool {
        true
    }

    fn append(&self, entries: &[Entry<K>]) -> Result<()> {
        let (table, mut txn) = (self.table::<K>()?, self.env.write_txn()?);
        append(table, &mut txn, entries)?;
        Ok(txn.commit()?)
    }

    fn bulk_build(&self, entries: &[Entry<K>]) -> Result<()> {
        let entries = sorted(entries);
        self.create_with::<K>(|table, txn| append(table, txn, &entries))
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
