//! Measures how the costs of a database grow with its tables, snapshots, indexes and rows.
//!
//! `cargo run --release -p pagewood-rm --example costs [commits|snapshots|indexes|deletes]`

use std::error::Error;
use std::time::Instant;

use rm::{ColumnType, Comparison, Condition, Database, Durability, Query, Schema, Snapshot, Value};
use tempfile::TempDir;

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result {
    let wanted = |name| std::env::args().nth(1).is_none_or(|only| only == name);
    if wanted("commits") {
        [1, 10_000].into_iter().try_for_each(commits_beside_tables)?;
    }
    if wanted("snapshots") {
        [2000, 20_000].into_iter().try_for_each(live_snapshots)?;
    }
    if wanted("indexes") {
        [200, 2000].into_iter().try_for_each(index_every_column)?;
    }
    if wanted("deletes") {
        [200_000, 2_000_000].into_iter().try_for_each(delete_nine_in_ten)?;
    }
    Ok(())
}

fn timed<T>(what: String, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let (start, before) = (Instant::now(), resident_megabytes());
    let outcome = work()?;
    let (seconds, grown) = (start.elapsed().as_secs_f64(), resident_megabytes() - before);
    println!("{seconds:8.3} s {grown:6} MB  {what}");
    Ok(outcome)
}

/// 0 on a system that does not tell.
fn resident_megabytes() -> i64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.strip_suffix("kB"));
    line.and_then(|kilobytes| kilobytes.trim().parse().ok()).unwrap_or(0) / 1000
}

/// The tables are called `t0`, `t1` and so on, and their columns `c0`, `c1` and so on.
fn database(tables: usize, columns: usize) -> Result<(TempDir, Database)> {
    let folder = tempfile::tempdir()?;
    let db = Database::create(folder.path())?;
    let tx = db.begin_write()?;
    for table in 0..tables {
        let columns = (0..columns).map(|column| (format!("c{column}"), ColumnType::Int));
        tx.create_table(&format!("t{table}"), Schema::new(columns)?)?;
    }
    tx.commit()?;
    db.checkpoint()?;
    Ok((folder, db))
}

fn small_commit(db: &Database, value: i64) -> Result {
    let tx = db.begin_write()?;
    tx.table("t0")?.insert(&[value.into()])?;
    Ok(tx.commit_with(Durability::Unsynced)?)
}

fn snapshots(db: &Database, count: i64) -> Result<Vec<Snapshot>> {
    (0..count).map(|n| small_commit(db, n).and_then(|()| Ok(db.begin_read()?))).collect()
}

fn commits_beside_tables(tables: usize) -> Result {
    let (_folder, db) = database(tables, 1)?;
    let commits = || (0..2000).try_for_each(|n| small_commit(&db, n));
    timed(format!("2000 unsynced commits beside {tables} tables"), commits)?;
    timed(format!("500 live snapshots of {tables} tables"), || snapshots(&db, 500))?;
    let after_a_new_table = |n| -> Result<Snapshot> {
        let tx = db.begin_write()?;
        tx.create_table(&format!("u{n}"), Schema::new([("n", ColumnType::Int)])?)?;
        tx.commit()?;
        Ok(db.begin_read()?)
    };
    let snapshots = || (0..500).map(after_a_new_table).collect::<Result<Vec<_>>>();
    timed("500 more, each after a new table".into(), snapshots).map(drop)
}

fn live_snapshots(count: i64) -> Result {
    let (_folder, db) = database(1, 1)?;
    timed(format!("{count} live snapshots, each of its own commit and then read"), || {
        for (snapshot, rows) in snapshots(&db, count)?.iter().zip(1..) {
            let table = snapshot.table("t0")?;
            assert!(table.len() == rows && table.scan(&Query::new())?.next_row()?.is_some());
        }
        Ok(())
    })
}

fn index_every_column(columns: usize) -> Result {
    let (_folder, db) = database(1, columns)?;
    let tx = db.begin_write()?;
    let mut table = tx.table("t0")?;
    for row in 0..100 {
        table.insert(&vec![Value::Int(row); columns])?;
    }
    timed(format!("an index on each of {columns} columns of 100 rows"), || {
        Ok((0..columns).try_for_each(|column| table.create_index(&format!("c{column}")))?)
    })?;
    drop(table);
    timed("their commit".into(), || Ok(tx.commit()?))
}

fn delete_nine_in_ten(rows: i64) -> Result {
    let (_folder, db) = database(1, 3)?;
    let tx = db.begin_write()?;
    let mut table = tx.table("t0")?;
    for row in 0..rows {
        table.insert(&[row.into(), (row * 7_368_787 % rows).into(), (row % 10).into()])?;
    }
    ["c0", "c1"].into_iter().try_for_each(|column| table.create_index(column))?;
    drop(table);
    tx.commit()?;
    timed(format!("deleting nine in ten of {rows} rows with two indexes"), || {
        let (tx, most) = (db.begin_write()?, Condition::new("c2", Comparison::Gt, 0));
        assert_eq!(tx.table("t0")?.delete_where(&Query::new().filter(most))?, rows as u64 / 10 * 9);
        Ok(tx.commit()?)
    })
}
