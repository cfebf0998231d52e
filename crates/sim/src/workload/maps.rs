//! Transactions on named maps.

use std::collections::BTreeMap;

use bufmgr::TransactionFile;
use fastrand::Rng;
use rm::{Durability, Map, Snapshot, Transaction};

use crate::{Mode, Result, Setup, SimDisk, Tables, Workload};

const NAMES: [&str; 2] = ["a", "b"];
/// Keys are made from numbers below this, which keeps a database quick to check.
const NUMBERS: u8 = 120;

/// Creates and drops maps, and inserts, loads and removes entries. Its database is opened and kept up
/// as that of [`Tables`] is.
pub struct Maps(Tables);

type Key = (u8, String);
type Entries = BTreeMap<Key, Vec<u8>>;

impl Workload for Maps {
    type Model = BTreeMap<String, Entries>;
    type Transaction<'a> = Transaction<'a>;
    type Snapshot = Snapshot;

    fn open(disk: &SimDisk, path: &str, mode: Mode, setup: Setup) -> Result<Self> {
        Tables::open(disk, path, mode, setup).map(Maps)
    }

    fn begin(&self) -> Result<Transaction<'_>> {
        self.0.begin()
    }

    fn change(&self, tx: &Transaction<'_>, model: &mut Self::Model, rng: &mut Rng) -> Result<()> {
        for _ in 0..rng.usize(1..4) {
            // One map is far busier, so that it grows.
            let name = NAMES[usize::from(rng.u8(..6) == 0)];
            if rng.u8(..30) == 0 && model.remove(name).is_some() {
                tx.drop_map(name)?;
            } else {
                let entries = model.entry(name.into()).or_default();
                change_map(&mut tx.open_or_create_map(name)?, entries, rng)?;
            }
        }
        Ok(())
    }

    fn commit(tx: Transaction<'_>, durability: Durability) -> Result<()> {
        Tables::commit(tx, durability)
    }

    fn checkpoint(&self) -> Result<()> {
        self.0.checkpoint()
    }

    fn compact(&self) -> Result<()> {
        self.0.compact()
    }

    fn verify(&self) -> Result<()> {
        self.0.verify()
    }

    fn snapshot(&self) -> Result<Snapshot> {
        self.0.snapshot()
    }

    fn read(snapshot: &Snapshot) -> Result<Self::Model> {
        let read_map = |name: String| {
            let mut entries = Entries::new();
            for entry in &snapshot.map::<Key, [u8]>(&name)? {
                let entry = entry?;
                let (group, text) = entry.key();
                entries.insert((group, text.into()), entry.value().into());
            }
            Ok((name, entries))
        };
        snapshot.map_names().into_iter().map(read_map).collect()
    }

    fn backup(&self, path: &str) -> Result<()> {
        self.0.backup(path)
    }
}

fn change_map(
    map: &mut Map<Key, [u8], TransactionFile<'_>>,
    model: &mut Entries,
    rng: &mut Rng,
) -> Result<()> {
    let count = [1, 5, 30][rng.usize(..3)];
    let pairs: Vec<_> = (0..count).map(|_| (key(rng), value(rng))).collect();
    match rng.u8(..10) {
        0..5 => {
            pairs.iter().try_for_each(|(key, value)| map.insert(key, value))?;
            model.extend(pairs);
        }
        5..7 => {
            map.load(&pairs)?;
            model.extend(pairs);
        }
        7..9 => {
            for (key, _) in pairs {
                assert_eq!(map.remove(&key)?, model.remove(&key).is_some());
            }
        }
        _ => {
            let (keys, len) = (key(rng)..key(rng), model.len());
            model.retain(|key, _| !keys.contains(key));
            assert_eq!(map.remove_range(keys)?, (len - model.len()) as u64);
        }
    }
    Ok(())
}

/// Long enough for a few dozen to need three levels.
fn key(rng: &mut Rng) -> Key {
    let number = rng.u8(..NUMBERS);
    (number / 8, format!("{number:>width$}", width = 20 * usize::from(number % 4)))
}

/// Mostly short. The longest take several overflow pages.
fn value(rng: &mut Rng) -> Vec<u8> {
    let len = if rng.u8(..25) == 0 { rng.usize(200..2500) } else { rng.usize(..40) };
    vec![rng.u8(..); len]
}
