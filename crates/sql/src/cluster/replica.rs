//! One machine's copy of the data, and the proof that another machine has the same.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::sync::Mutex;

use pagewood::{Query, Snapshot, Value};
use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_64;

use crate::Result;
use crate::error::{invalid, unsupported};
use crate::read::Provider;
use crate::read::source::Source;

/// A table as a plan names it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TableId {
    name: String,
    checksum: u64,
}

#[derive(Debug, Default)]
pub struct Replica {
    /// A server has one snapshot for life. A client has none, as each of its statements takes its own.
    snapshot: Option<Snapshot>,
    /// The checksums of that snapshot's tables, each worked out at its first use.
    checksums: Mutex<HashMap<String, u64>>,
}

impl Replica {
    pub fn of(snapshot: Snapshot) -> Replica {
        Replica { snapshot: Some(snapshot), checksums: Mutex::default() }
    }

    pub fn identify(&self, table: &Provider) -> Result<TableId> {
        let Source::Snapshot(snapshot) = &table.source else {
            return unsupported("a transaction on a cluster");
        };
        let name = table.table.name.clone();
        let mut known = self.checksums.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let checksum = known.get(&name).copied().map_or_else(|| checksum(snapshot, &name), Ok)?;
        if self.snapshot.is_some() {
            known.insert(name.clone(), checksum);
        }
        Ok(TableId { name, checksum })
    }

    /// This machine's copy of a table, which is still to be [verified](Self::verify).
    pub fn open(&self, wanted: &TableId) -> Result<Provider> {
        let Some(snapshot) = &self.snapshot else { return unsupported("a plan for a client") };
        Ok(Provider::new(snapshot, &wanted.name)?.folded())
    }

    pub fn verify(&self, table: &Provider, wanted: &TableId) -> Result<()> {
        if self.identify(table)?.checksum != wanted.checksum {
            return invalid(format_args!(
                "table {:?} differs between the machines; all need copies of one backup",
                wanted.name
            ));
        }
        Ok(())
    }
}

/// Of the columns, the rows and their RIDs. The RIDs count, since tasks share out a table by its pages.
fn checksum(snapshot: &Snapshot, table: &str) -> Result<u64> {
    let (table, mut hasher) = (snapshot.table(table)?, XxHash3_64::new());
    for column in table.schema().columns() {
        (column.name(), column.column_type() as u8, column.is_nullable()).hash(&mut hasher);
    }
    table.stats()?.pages.hash(&mut hasher);
    let mut scan = table.scan(&Query::new())?;
    while let Some(rids) = scan.next_columns(|_, value| add(&mut hasher, value))? {
        rids.iter().for_each(|rid| rid.to_bits().hash(&mut hasher));
    }
    Ok(hasher.finish())
}

fn add(hasher: &mut XxHash3_64, value: Value<'_>) {
    value.is_null().hash(hasher);
    match value {
        Value::Null => {}
        Value::Int(int) => int.hash(hasher),
        Value::Real(real) => real.to_bits().hash(hasher),
        Value::Date(date) => date.hash(hasher),
        Value::Text(text) => text.hash(hasher),
        Value::Timestamp(time) => (time.micros(), time.offset()).hash(hasher),
        Value::Blob(bytes) => bytes.hash(hasher),
        other => other.to_string().hash(hasher),
    }
}
