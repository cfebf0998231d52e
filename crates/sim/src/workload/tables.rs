//! Transactions on tables and their indexes.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use rm::{
    ColumnType, Comparison, Condition, Database, DatabaseOptions, Durability, IndexSpec, Query,
    Schema, Snapshot, Table, Transaction,
};

use super::first_fault;
use super::keyed::{self, KeyedModel};
use crate::{Mode, Result, Setup, SimDisk, Workload};

const NAMES: [&str; 2] = ["a", "b"];
const COLUMNS: [(&str, ColumnType); 2] = [("id", ColumnType::Int), ("note", ColumnType::Text)];
/// Ids lie below this, which keeps a database small enough to check thousands of times a second.
const IDS: i64 = 120;

/// Creates and drops tables and indexes, alters tables, and inserts, loads, upserts, updates and
/// deletes rows.
pub struct Tables(pub Database);

/// A table's note for each id, and its indexed columns.
#[derive(Clone, Default, Hash)]
pub struct TableModel {
    rows: BTreeMap<i64, String>,
    indexed: BTreeSet<String>,
}

type Writable<'t, 'db> = Table<&'t Transaction<'db>>;

impl Workload for Tables {
    type Model = (BTreeMap<String, TableModel>, KeyedModel);
    type Transaction<'a> = Transaction<'a>;
    type Snapshot = Snapshot;

    fn open(disk: &SimDisk, path: &str, mode: Mode, setup: Setup) -> Result<Self> {
        let options = DatabaseOptions::new().disk(disk.shared()).page_size(setup.page_size);
        // Half of the memory is for sorting.
        let options = options.memory(2 * setup.memory).log_limit(setup.log_limit);
        Ok(Tables(match mode {
            Mode::Create => options.create(path)?,
            Mode::Write => options.open(path)?,
            Mode::Read => options.open_read_only(path)?,
        }))
    }

    fn begin(&self) -> Result<Transaction<'_>> {
        Ok(self.0.begin_write()?)
    }

    fn change(&self, tx: &Transaction<'_>, model: &mut Self::Model, rng: &mut Rng) -> Result<()> {
        let (model, keyed) = model;
        if rng.bool() {
            keyed.change(tx, rng)?;
        }
        for _ in 0..rng.usize(1..4) {
            // One table is far busier, so that it grows.
            let name = NAMES[usize::from(rng.u8(..6) == 0)];
            if !model.contains_key(name) {
                let mut table = tx.create_table(name, Schema::new(COLUMNS)?)?;
                let model = model.entry(name.into()).or_default();
                change_index(&mut table, model, rng)?;
                insert(&mut table, model, rng)?;
            } else if rng.u8(..40) == 0 {
                tx.drop_table(name)?;
                model.remove(name);
            } else {
                let change = match rng.u8(..12) {
                    0..5 => insert,
                    5..7 => update,
                    7..10 => delete,
                    _ => change_index,
                };
                change(&mut tx.table(name)?, model.entry(name.into()).or_default(), rng)?;
            }
        }
        Ok(())
    }

    fn commit(tx: Transaction<'_>, durability: Durability) -> Result<()> {
        Ok(tx.commit_with(durability)?)
    }

    fn checkpoint(&self) -> Result<()> {
        Ok(self.0.checkpoint()?)
    }

    fn compact(&self) -> Result<()> {
        Ok(self.0.compact()?)
    }

    fn verify(&self) -> Result<()> {
        first_fault(self.0.check())
    }

    fn snapshot(&self) -> Result<Snapshot> {
        Ok(self.0.begin_read()?)
    }

    fn read(snapshot: &Snapshot) -> Result<Self::Model> {
        let read_table = |name: String| {
            let (table, mut model) = (snapshot.table(&name)?, TableModel::default());
            model.indexed.extend(table.indexes().iter().map(|index| index.column().to_owned()));
            let mut scan = table.scan(&Query::new())?;
            while let Some(row) = scan.next_row()? {
                let (id, note) = row.get(0).as_int().zip(row.get(1).as_text()).expect("no nulls");
                assert!(model.rows.insert(id, note.into()).is_none(), "no row is there twice");
            }
            Ok((name, model))
        };
        let plain =
            snapshot.table_names().into_iter().filter(|name| !keyed::NAMES.contains(&&**name));
        Ok((plain.map(read_table).collect::<Result<_>>()?, KeyedModel::read(snapshot)?))
    }

    fn backup(&self, path: &str) -> Result<()> {
        Ok(self.0.backup(path)?)
    }
}

/// Mostly short. A row that gets a longer one may have to move, and the longest overflow a page.
fn note(rng: &mut Rng) -> String {
    let len = if rng.u8(..50) == 0 { 1100 } else { [4, 4, 30, 90][rng.usize(..4)] };
    format!("{}{:>len$}", rng.char('a'..='h'), rng.u16(..))
}

/// A query for a run of ids, and those of them that have rows.
fn some_rows(model: &TableModel, longest: i64, rng: &mut Rng) -> (Query, Vec<i64>) {
    let from = rng.i64(0..IDS);
    let until = from + rng.i64(1..longest);
    let query = Query::new()
        .filter(Condition::new("id", Comparison::Ge, from))
        .filter(Condition::new("id", Comparison::Lt, until));
    (query, model.rows.range(from..until).map(|(&id, _)| id).collect())
}

fn insert(table: &mut Writable<'_, '_>, model: &mut TableModel, rng: &mut Rng) -> Result<()> {
    let mut ids: Vec<i64> = (0..IDS).filter(|id| !model.rows.contains_key(id)).collect();
    rng.shuffle(&mut ids);
    ids.truncate([1, 5, 40][rng.usize(..3)]);
    model.rows.extend(ids.iter().map(|&id| (id, note(rng))));
    let mut rows = ids.iter().map(|id| [(*id).into(), model.rows[id].as_str().into()]);
    match rng.u8(..4) {
        0 => table.load(|loader| rows.try_for_each(|row| loader.push(row).map(drop)))?,
        _ => rows.try_for_each(|row| table.insert(&row).map(drop))?,
    }
    Ok(())
}

fn update(table: &mut Writable<'_, '_>, model: &mut TableModel, rng: &mut Rng) -> Result<()> {
    let ((query, ids), note) = (some_rows(model, 12, rng), note(rng));
    assert_eq!(table.update_where(&query, &[("note", note.as_str().into())])?, ids.len() as u64);
    model.rows.extend(ids.into_iter().map(|id| (id, note.clone())));
    Ok(())
}

fn delete(table: &mut Writable<'_, '_>, model: &mut TableModel, rng: &mut Rng) -> Result<()> {
    let (query, ids) = some_rows(model, IDS, rng);
    assert_eq!(table.delete_where(&query)?, ids.len() as u64);
    model.rows.retain(|id, _| !ids.contains(id));
    Ok(())
}

fn change_index(table: &mut Writable<'_, '_>, model: &mut TableModel, rng: &mut Rng) -> Result<()> {
    let (column, _) = COLUMNS[rng.usize(..COLUMNS.len())];
    if model.indexed.insert(column.into()) {
        let spec = IndexSpec::new().unique(column == "id" && rng.bool());
        table.create_index_with(column, if rng.u8(..3) == 0 { spec.node_keys(6) } else { spec })?;
    } else if rng.bool() {
        table.rebuild_index(column)?;
    } else {
        table.drop_index(column)?;
        model.indexed.remove(column);
    }
    Ok(())
}
