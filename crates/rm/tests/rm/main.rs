//! Tables, through their public interface.

mod alter;
mod catalog;
mod damage;
mod keys;
mod maps;
mod model;
mod plans;
mod random;
mod ranges;
mod refusals;
mod schemas;
mod sorts;
mod sqlite;
mod values;
mod workloads;

use rm::{
    ColumnType, Comparison, Condition, Database, DatabaseOptions, Query, Result, Row, Schema,
    Source, Table, Transaction, Value,
};
use tempfile::TempDir;

// A new field could take these promises away unnoticed.
const _: () = {
    const fn is_shared<T: Send + Sync + 'static>() {}
    const fn is_sent<T: Send + 'static>() {}
    is_shared::<(Database, DatabaseOptions, rm::Snapshot, Query, rm::Plan, Row, rm::Error)>();
    is_shared::<(Table, rm::OwnedValue)>();
    is_sent::<(rm::Lookup, rm::Scan, rm::Range)>();
};

/// A database in a folder of its own, which must be sound and hold no pin when the test ends.
struct Fixture {
    db: Database,
    folder: TempDir,
}

impl Fixture {
    fn new() -> Fixture {
        Fixture::with(&DatabaseOptions::new())
    }

    fn with(options: &DatabaseOptions) -> Fixture {
        let folder = tempfile::tempdir().unwrap();
        Fixture { db: options.create(folder.path().join("db")).unwrap(), folder }
    }

    /// Commits a table `t` with the one indexed column `v`.
    fn of_values<'v>(
        column_type: ColumnType,
        values: impl IntoIterator<Item: Into<Value<'v>>>,
    ) -> Fixture {
        let fixture = Fixture::new();
        fixture.commit(|tx| {
            let mut table = create(tx, &[("v", column_type)]);
            load(&mut table, values.into_iter().map(|value| [value.into()]));
            table.create_index("v").unwrap();
        });
        fixture
    }

    fn commit<T>(&self, change: impl FnOnce(&Transaction) -> T) -> T {
        let tx = self.db.begin_write().unwrap();
        let outcome = change(&tx);
        tx.commit().unwrap();
        outcome
    }

    fn table(&self) -> Table {
        self.db.begin_read().unwrap().table("t").unwrap()
    }
}

impl Drop for Fixture {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            assert_sound(&self.db);
        }
    }
}

#[track_caller]
fn assert_sound(db: &Database) {
    let faults = db.check();
    assert!(faults.is_empty(), "{faults:?}");
    assert_eq!(db.store().pool().pinned(), 0);
}

/// Creates the table `t`.
fn create<'tx, 'db>(
    tx: &'tx Transaction<'db>,
    columns: &[(&str, ColumnType)],
) -> Table<&'tx Transaction<'db>> {
    tx.create_table("t", Schema::new(columns.iter().copied()).unwrap()).unwrap()
}

fn load<'v>(
    table: &mut Table<&Transaction>,
    rows: impl IntoIterator<Item: IntoIterator<Item = Value<'v>>>,
) {
    table.load(|loader| rows.into_iter().try_for_each(|row| loader.push(row).map(drop))).unwrap();
}

fn filter<'v>(column: &str, comparison: Comparison, value: impl Into<Value<'v>>) -> Query {
    Query::new().filter(Condition::new(column, comparison, value))
}

fn rows(table: &Table<impl Source>, query: &Query) -> Vec<Row> {
    table.scan(query).unwrap().collect::<Result<_>>().unwrap()
}

/// The first value of each row, once it is known that indexes make no difference to them.
#[track_caller]
fn printed(table: &Table<impl Source>, query: &Query) -> Vec<String> {
    let print =
        |query| rows(table, query).iter().map(|row| row.get(0).to_string()).collect::<Vec<_>>();
    let (plain, values) = (query.clone().no_index(), print(query));
    assert_eq!(values, print(&plain));
    assert_eq!(table.count(query).unwrap(), values.len() as u64);
    values
}
