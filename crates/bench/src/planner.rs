//! How well the planner chooses: over a grid of queries, the time of its path beside that of the best.
//!
//! Each path runs several times in a row, so that it meets the pool as it left it, and its least time
//! counts. Every path is charged the same time for planning.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use rm::ColumnType::{Int, Text};
use rm::internal::alternatives;
use rm::{Comparison, Condition, DatabaseOptions, Query, Scan, Schema, Table};

use crate::Settings;

/// `id` counts the rows as they lie in the table. The other two are shuffled, and all are indexed.
const INDEXED: [&str; 3] = ["id", "scattered", "other"];
/// The shares of the rows that match. A query matches at least one.
const SHARES: [f64; 9] = [0.0, 0.0001, 0.001, 0.01, 0.03, 0.1, 0.3, 0.6, 1.0];
/// A path that takes this many times as long as the best so far is given up.
const HOPELESS: u32 = 30;
const LIMITS: [Option<u64>; 3] = [None, Some(10), Some(1000)];

pub fn run(settings: &Settings) -> Result<()> {
    let (folder, rows) = (tempfile::tempdir_in(&settings.folder)?, i64::from(settings.pairs));
    let bytes = fill(&DatabaseOptions::new().create(&folder)?, rows)?;
    let mut cells = Vec::new();
    // Half of the memory is the pool's.
    for (pool, memory) in [("all", 256 << 20), ("a tenth", (bytes / 5).max(1 << 18))] {
        let table =
            DatabaseOptions::new().memory(memory).open(&folder)?.begin_read()?.table("t")?;
        println!(
            "\nThe chosen path's time over the best one's, with {pool} of the table in the pool:\n"
        );
        let headings = SHARES.map(|share| format!(" {:>6} |", matches(rows, share))).concat();
        println!(
            "| {:40} |{headings}\n| {:-<40} |{}",
            "matching rows",
            "",
            " -----: |".repeat(SHARES.len())
        );
        for (name, column, query) in shapes() {
            print!("| {name:40} |");
            for count in SHARES.map(|share| matches(rows, share)) {
                let from = (rows - count) / 2;
                let query = (query.clone().filter(Condition::new(column, Comparison::Ge, from)))
                    .filter(Condition::new(column, Comparison::Lt, from + count));
                let (ratio, paths) = compare(&table, &query, settings.rounds)?;
                print!(" {ratio:6.2} |");
                let cell = format!("{name}, {count} matching, {pool} in the pool: {paths}");
                cells.push((ratio, cell));
            }
            println!();
        }
    }
    cells.sort_by(|a, b| b.0.total_cmp(&a.0));
    println!("\nThe worst of {}:\n", cells.len());
    cells.iter().take(10).for_each(|(ratio, cell)| println!("- {ratio:.2} for {cell}"));
    Ok(())
}

fn matches(rows: i64, share: f64) -> i64 {
    ((rows as f64 * share) as i64).max(1)
}

/// Makes the table, and gives its size in bytes.
fn fill(db: &rm::Database, rows: i64) -> Result<usize> {
    let mut rng = fastrand::Rng::with_seed(1);
    let [scattered, other] = [(); 2].map(|()| {
        let mut numbers = Vec::from_iter(0..rows);
        rng.shuffle(&mut numbers);
        numbers
    });
    let tx = db.begin_write()?;
    let schema = Schema::new(INDEXED.map(|name| (name, Int)).into_iter().chain([("note", Text)]))?;
    let mut table = tx.create_table("t", schema)?;
    for (id, (scattered, other)) in (0..rows).zip(scattered.into_iter().zip(other)) {
        table.insert(&[
            id.into(),
            scattered.into(),
            other.into(),
            (&format!("{id:040}")).into(),
        ])?;
    }
    INDEXED.iter().try_for_each(|column| table.create_index(column))?;
    let bytes = table.stats()?.bytes.try_into()?;
    tx.commit()?;
    Ok(bytes)
}

/// Each query without its condition: its name, the column to be tested, and its order and limit.
fn shapes() -> Vec<(String, &'static str, Query)> {
    let mut shapes = Vec::new();
    for column in ["id", "scattered"] {
        for order in [None, Some(column), Some("other")] {
            for limit in LIMITS {
                let (mut name, mut query) = (column.to_owned(), Query::new());
                if let Some(order) = order {
                    (name, query) = (format!("{name}, by {order}"), query.order_by(order));
                }
                if let Some(limit) = limit {
                    (name, query) = (format!("{name}, limit {limit}"), query.limit(limit));
                }
                shapes.push((name, column, query));
            }
        }
    }
    shapes
}

/// The ratio for one query, and the two paths in words.
fn compare(table: &Table, query: &Query, rounds: u32) -> Result<(f64, String)> {
    let (mut planning, mut chosen, mut best) = (Duration::MAX, Duration::MAX, Duration::MAX);
    let (mut chosen_plan, mut best_plan) = (String::new(), String::new());
    let expected = table.count(query)?;
    for _ in 0..=rounds {
        let start = Instant::now();
        let mut scan = table.scan(query)?;
        planning = planning.min(start.elapsed());
        chosen = chosen.min(drain(&mut scan, expected, Duration::MAX)?);
        chosen_plan = scan.plan().to_string();
    }
    for path in 0..alternatives(table, query)?.len() {
        for _ in 0..=rounds {
            let (mut scan, patience) =
                (alternatives(table, query)?.swap_remove(path), HOPELESS * best.min(chosen));
            let time = drain(&mut scan, expected, patience)?;
            if time < best {
                (best, best_plan) = (time, scan.plan().to_string());
            } else if time > patience {
                break;
            }
        }
    }
    let ratio = (planning + chosen).div_duration_f64(planning + best.min(chosen));
    Ok((ratio, format!("{chosen_plan} took {chosen:.1?}, and {best_plan} {best:.1?}")))
}

/// The time to read all rows, or some time past `patience`.
fn drain(scan: &mut Scan, expected: u64, patience: Duration) -> Result<Duration> {
    let (start, mut rows) = (Instant::now(), 0);
    while scan.next_row()?.is_some() {
        rows += 1;
        if rows % 256 == 0 && start.elapsed() > patience {
            return Ok(start.elapsed());
        }
    }
    let time = start.elapsed();
    ensure!(rows == expected, "{} gave {rows} rows of {expected}", scan.plan());
    Ok(time)
}
