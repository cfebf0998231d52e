//! Transactions on a table with a key of two columns, which is upserted into and altered.

use std::collections::BTreeMap;

use fastrand::Rng;
use rm::ColumnType::{Blob, Bool, Int, Text, Timestamp};
use rm::{Column, IndexSpec, OwnedValue, Query, Schema, Snapshot, Table, Transaction, Value};

use crate::Result;

/// The table is renamed from each to the other.
pub const NAMES: [&str; 2] = ["stock", "wares"];
const KEY: [&str; 2] = ["shop", "sku"];
/// The position of the first column after the key and the number.
const FIRST_EXTRA: usize = 3;

/// The table's name, the names of its columns and indexes, and its rows by their keys.
#[derive(Clone, Default, Hash)]
pub struct KeyedModel {
    name: Option<&'static str>,
    columns: Vec<String>,
    indexes: Vec<Vec<String>>,
    rows: BTreeMap<Vec<OwnedValue>, Vec<OwnedValue>>,
}

type Writable<'t, 'db> = Table<&'t Transaction<'db>>;

impl KeyedModel {
    pub fn read(snapshot: &Snapshot) -> Result<KeyedModel> {
        let name = NAMES.into_iter().find(|name| snapshot.has_table(name));
        let Some(table) = name.map(|name| snapshot.table(name)).transpose()? else {
            return Ok(KeyedModel::default());
        };
        let mut model = KeyedModel { name, ..KeyedModel::default() };
        model.columns.extend(table.schema().columns().iter().map(|column| column.name().into()));
        for index in table.indexes() {
            model.indexes.push(index.column_names().map(String::from).collect());
        }
        for row in table.scan(&Query::new())? {
            let row: Vec<OwnedValue> = row?.values().map(Into::into).collect();
            assert!(model.rows.insert(row[..KEY.len()].to_vec(), row).is_none(), "no key repeats");
        }
        Ok(model)
    }

    /// Makes the same random change to a transaction and to the model.
    pub fn change(&mut self, tx: &Transaction<'_>, rng: &mut Rng) -> Result<()> {
        let Some(name) = self.name else { return self.create(tx, rng) };
        let table = &mut tx.table(name)?;
        let extra = rng.choice(FIRST_EXTRA..self.columns.len());
        match (rng.u8(..8), extra) {
            (0, _) => {
                self.name = NAMES.into_iter().find(|&other| other != name);
                table.rename(self.name.expect("there are two names"))?;
            }
            (1, Some(at)) => {
                let dropped = self.columns.remove(at);
                table.drop_column(&dropped)?;
                self.indexes.retain(|key| !key.contains(&dropped));
                self.rows.values_mut().for_each(|row| _ = row.remove(at));
            }
            (2, Some(at)) => {
                let (old, new) = (self.columns[at].clone(), new_name(&self.columns, rng));
                table.rename_column(&old, &new)?;
                let names = self.columns.iter_mut().chain(self.indexes.iter_mut().flatten());
                names.filter(|name| **name == old).for_each(|name| name.clone_from(&new));
            }
            (1..4, _) => self.add_column(table, rng)?,
            _ => self.upsert(table, rng)?,
        }
        Ok(())
    }

    fn create(&mut self, tx: &Transaction<'_>, rng: &mut Rng) -> Result<()> {
        let number = Column::new("number", Int).auto_increment();
        let columns = [Column::new(KEY[0], Int), Column::new(KEY[1], Text).not_null(), number];
        self.name = Some(NAMES[0]);
        self.columns.extend(columns.iter().map(|column| column.name().into()));
        self.indexes.push(KEY.map(String::from).into());
        let mut table = tx.create_table(NAMES[0], Schema::from_columns(columns)?)?;
        table.create_index_on(KEY, IndexSpec::new().unique(true))?;
        self.add_column(&mut table, rng)?;
        self.upsert(&mut table, rng)
    }

    /// Adds a column with a default, and perhaps an index that begins with it.
    fn add_column(&mut self, table: &mut Writable<'_, '_>, rng: &mut Rng) -> Result<()> {
        let (name, column_type) =
            (new_name(&self.columns, rng), [Timestamp, Bool, Blob][rng.usize(..3)]);
        let default = value(column_type, rng);
        table.add_column(Column::new(&name, column_type).with_default(&default))?;
        self.rows.values_mut().for_each(|row| row.push(default.clone()));
        self.columns.push(name.clone());
        if rng.bool() {
            table.create_index_on([&name, KEY[0]], IndexSpec::new().named(&name))?;
            self.indexes.push(vec![name, KEY[0].into()]);
        }
        Ok(())
    }

    fn upsert(&mut self, table: &mut Writable<'_, '_>, rng: &mut Rng) -> Result<()> {
        for _ in 0..[1, 20][rng.usize(..2)] {
            let key =
                vec![OwnedValue::Int(rng.i64(0..5)), OwnedValue::Text(rng.u8(..8).to_string())];
            let extras = table.schema().columns()[FIRST_EXTRA..].iter();
            let extras = extras.map(|column| value(column.column_type(), rng));
            let mut row: Vec<_> =
                key.iter().cloned().chain([OwnedValue::Null]).chain(extras).collect();
            table.upsert(KEY, &Vec::from_iter(row.iter().map(Value::from)))?;
            // No row is ever deleted, so the numbers count them.
            let next = OwnedValue::Int(self.rows.len() as i64 + 1);
            row[KEY.len()] = self.rows.get(&key).map_or(next, |old| old[KEY.len()].clone());
            self.rows.insert(key, row);
        }
        Ok(())
    }
}

/// A commit whose sync failed may be there after all, and is then repeated with the same random numbers.
fn new_name(taken: &[String], rng: &mut Rng) -> String {
    let mut names = std::iter::repeat_with(|| format!("c{}", rng.u32(..)));
    names.find(|name| !taken.contains(name)).expect("there is no end to them")
}

fn value(column_type: rm::ColumnType, rng: &mut Rng) -> OwnedValue {
    match column_type {
        _ if rng.u8(..5) == 0 => OwnedValue::Null,
        Bool => OwnedValue::Bool(rng.bool()),
        Blob => OwnedValue::Blob(vec![rng.u8(..3); [0, 5, 5, 150][rng.usize(..4)]]),
        _ => Value::from(rm::Timestamp::from_micros(rng.i64(0..1000), Some(60))).into(),
    }
}
