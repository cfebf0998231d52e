//! Tables beside SQLite's: six columns, a unique index on `id` and a plain one on `customer`.
//!
//! SQLite has its file to itself, prepared statements, WAL and synchronous=FULL. It runs with a unique
//! index and with `id` as its integer primary key, and the better of the two counts in each row.

use std::path::Path;

use anyhow::{Context, Result};
use fastrand::Rng;
use rm::ColumnType::{Int, Real, Text};
use rm::{Database, DatabaseOptions, IndexSpec, Schema, Value};
use rusqlite::Connection;

use crate::Settings;
use crate::data::Checksum;
use crate::results::Results;
use crate::trial::{Trial, WHOLE_CACHE};

const ROWS: [&str; 5] = ["insert", "get", "range_1", "range_10", "upsert_100"];
const UPSERTS_IN_A_COMMIT: usize = 100;

#[derive(Clone)]
struct Order {
    id: i64,
    customer: i64,
    placed: i64,
    amount: f64,
    status: &'static str,
    note: String,
}

impl Order {
    fn new(id: i64, rng: &mut Rng) -> Order {
        Order {
            id,
            customer: rng.i64(0..20_000),
            placed: rng.i64(1_600_000_000..1_700_000_000),
            amount: f64::from(rng.u32(..100_000)) / 100.0,
            status: ["new", "paid", "shipped", "returned"][rng.usize(..4)],
            note: (0..rng.usize(20..60)).map(|_| rng.lowercase()).collect(),
        }
    }

    fn values(&self) -> [Value<'_>; 6] {
        let Order { id, customer, placed, amount, status, ref note } = *self;
        [id.into(), customer.into(), placed.into(), amount.into(), status.into(), note.into()]
    }
}

/// Takes in every column of a row.
fn add(sum: &mut Checksum, [id, customer, placed]: [i64; 3], amount: f64, texts: [&str; 2]) {
    sum.add((id ^ customer ^ placed).cast_unsigned(), amount.to_bits());
    for text in texts {
        sum.add(text.len() as u64, text.bytes().last().unwrap_or(0).into());
    }
}

fn checksum<'a>(orders: impl IntoIterator<Item = &'a Order>) -> Checksum {
    let mut sum = Checksum::default();
    for order in orders {
        add(
            &mut sum,
            [order.id, order.customer, order.placed],
            order.amount,
            [order.status, &order.note],
        );
    }
    sum
}

/// Each call is one transaction, or one snapshot.
trait Orders {
    fn insert(&self, orders: &[Order]) -> Result<()>;
    fn upsert(&self, orders: &[Order]) -> Result<()>;
    fn checkpoint(&self) -> Result<()>;
    fn get(&self, ids: &[i64]) -> Result<Checksum>;
    /// Reads `len` rows from each of the ids on.
    fn ranges(&self, starts: &[i64], len: usize) -> Result<Checksum>;
}

pub fn run(round: u32, settings: &Settings, results: &mut Results) -> Result<()> {
    if !ROWS.iter().any(|row| settings.wants_row(&format!("table_{row}"))) {
        return Ok(());
    }
    let (rng, count) = (&mut Rng::with_seed(1), settings.pairs as usize);
    let sorted: Vec<_> =
        (0..count as i64).map(|n| Order::new(1000 * n + 2 * rng.i64(0..500), rng)).collect();
    let (mut random, mut places) = (sorted.clone(), Vec::from_iter(0..count));
    rng.shuffle(&mut random);
    rng.shuffle(&mut places);
    let ids: Vec<_> = places.iter().map(|&at| sorted[at].id).collect();

    // Every other upsert changes all the columns of a row, and the rest add one beside it.
    let upsert = |(n, id): (usize, &i64)| Order::new(id + n as i64 % 2, rng);
    let upserts: Vec<_> = ids[..count / 10].iter().enumerate().map(upsert).collect();
    let upserted: Vec<_> = upserts.iter().map(|order| order.id).collect();

    let mut setups = ["pagewood", "sqlite/unique index", "sqlite/primary key"];
    setups.rotate_left(round as usize % 3);
    for setup in setups.into_iter().filter(|setup| settings.wants_engine(setup)) {
        let trial = Trial::start(settings, setup, "table", |folder| open(setup, folder))?;
        trial.time(results, ("insert", count), |table| {
            table.insert(&random).and(table.checkpoint())
        })?;
        let rows = |len| checksum(places.iter().flat_map(|&at| sorted[at..].iter().take(len)));
        let found = trial.time(results, ("get", count), |table| table.get(&ids))?;
        trial.check("get", found == rows(1))?;
        for (row, len) in [("range_1", 1), ("range_10", 10)] {
            trial.read(results, (row, count), || rows(len), |table| table.ranges(&ids, len))?;
        }
        if trial.wants("upsert_100") {
            trial.time(results, ("upsert_100", upserts.len()), |table| {
                upserts.chunks(UPSERTS_IN_A_COMMIT).try_for_each(|some| table.upsert(some))?;
                table.checkpoint()
            })?;
            trial.check("upsert_100", trial.engine.get(&upserted)? == checksum(&upserts))?;
        }
    }
    Ok(())
}

/// An engine with an empty table.
fn open(setup: &str, folder: &Path) -> Result<Box<dyn Orders>> {
    if setup == "pagewood" {
        // Half of the memory is the pool's.
        let db = DatabaseOptions::new().memory(2 * WHOLE_CACHE).create(folder.join("db"))?;
        let numbers = [("id", Int), ("customer", Int), ("placed", Int), ("amount", Real)];
        let schema = Schema::new(numbers.into_iter().chain([("status", Text), ("note", Text)]))?;
        let tx = db.begin_write()?;
        let mut table = tx.create_table("orders", schema)?;
        table.create_index_with("id", IndexSpec::new().unique(true))?;
        table.create_index("customer")?;
        tx.commit()?;
        return Ok(Box::new(db));
    }
    let connection = Connection::open(folder.join("sqlite"))?;
    let key = if setup.ends_with("primary key") { "PRIMARY KEY" } else { "UNIQUE" };
    connection.execute_batch(&format!(
        "PRAGMA page_size = 4096; PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL;
         PRAGMA synchronous = FULL; PRAGMA cache_size = -{};
         CREATE TABLE orders (id INTEGER {key}, customer INTEGER, placed INTEGER, amount REAL,
                              status TEXT, note TEXT);
         CREATE INDEX by_customer ON orders (customer);",
        WHOLE_CACHE / 1024
    ))?;
    Ok(Box::new(Sqlite(connection)))
}

impl Orders for Database {
    fn insert(&self, orders: &[Order]) -> Result<()> {
        let tx = self.begin_write()?;
        let mut table = tx.table("orders")?;
        orders.iter().try_for_each(|order| table.insert(&order.values()).map(drop))?;
        Ok(tx.commit()?)
    }

    fn upsert(&self, orders: &[Order]) -> Result<()> {
        let tx = self.begin_write()?;
        let mut table = tx.table("orders")?;
        orders.iter().try_for_each(|order| table.upsert(["id"], &order.values()).map(drop))?;
        Ok(tx.commit()?)
    }

    fn checkpoint(&self) -> Result<()> {
        Ok(Database::checkpoint(self)?)
    }

    fn get(&self, ids: &[i64]) -> Result<Checksum> {
        let (by_id, mut sum) =
            (self.begin_read()?.table("orders")?.lookup(["id"])?, Checksum::default());
        for &id in ids {
            add_row(&mut sum, &by_id.get(&[id.into()])?.context("a row is missing")?)
                .context("a null")?;
        }
        Ok(sum)
    }

    fn ranges(&self, starts: &[i64], len: usize) -> Result<Checksum> {
        let (table, mut sum) = (self.begin_read()?.table("orders")?, Checksum::default());
        for &start in starts {
            for row in table.range("id", start..)?.take(len) {
                add_row(&mut sum, &row?).context("a null")?;
            }
        }
        Ok(sum)
    }
}

fn add_row(sum: &mut Checksum, row: &rm::Row) -> Option<()> {
    let ints = [row.get(0).as_int()?, row.get(1).as_int()?, row.get(2).as_int()?];
    add(sum, ints, row.get(3).as_real()?, [row.get(4).as_text()?, row.get(5).as_text()?]);
    Some(())
}

struct Sqlite(Connection);

impl Sqlite {
    fn write(&self, conflict: &str, orders: &[Order]) -> Result<()> {
        self.0.prepare_cached("BEGIN")?.execute(())?;
        let sql = format!("INSERT INTO orders VALUES (?, ?, ?, ?, ?, ?) {conflict}");
        let mut statement = self.0.prepare_cached(&sql)?;
        for Order { id, customer, placed, amount, status, note } in orders {
            statement.execute((id, customer, placed, amount, status, note))?;
        }
        self.0.prepare_cached("COMMIT")?.execute(())?;
        Ok(())
    }

    /// Runs a query for each id, and stops after `len` of its rows.
    fn read(&self, condition: &str, ids: &[i64], len: usize) -> Result<Checksum> {
        let (_snapshot, mut sum) = (self.0.unchecked_transaction()?, Checksum::default());
        let mut select = self.0.prepare(&format!("SELECT * FROM orders WHERE {condition}"))?;
        for id in ids {
            let mut rows = select.query([id])?;
            for _ in 0..len {
                let Some(row) = rows.next()? else { break };
                let text = |at| -> Result<&str> { Ok(row.get_ref(at)?.as_str()?) };
                add(
                    &mut sum,
                    [row.get(0)?, row.get(1)?, row.get(2)?],
                    row.get(3)?,
                    [text(4)?, text(5)?],
                );
            }
        }
        Ok(sum)
    }
}

impl Orders for Sqlite {
    fn insert(&self, orders: &[Order]) -> Result<()> {
        self.write("", orders)
    }

    fn upsert(&self, orders: &[Order]) -> Result<()> {
        let conflict =
            "ON CONFLICT (id) DO UPDATE SET customer = excluded.customer, placed = excluded.placed,
                        amount = excluded.amount, status = excluded.status, note = excluded.note";
        self.write(conflict, orders)
    }

    fn checkpoint(&self) -> Result<()> {
        Ok(self.0.execute_batch("PRAGMA wal_checkpoint(FULL)")?)
    }

    fn get(&self, ids: &[i64]) -> Result<Checksum> {
        self.read("id = ?", ids, 1)
    }

    fn ranges(&self, starts: &[i64], len: usize) -> Result<Checksum> {
        self.read("id >= ? ORDER BY id", starts, len)
    }
}
