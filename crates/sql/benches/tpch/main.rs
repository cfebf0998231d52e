//! Times the queries of TPC-H in pagewood, in SQLite, and in DataFusion over Parquet.
//!
//! Its arguments are the file for the results, the scale factor and the number of rounds. The engines take
//! turns, each time counts from the text to the last row, and the best round of each is kept.

mod workload;

use std::path::Path;
use std::time::Instant;
use std::{env, fs};

use pagewood::{Database, Value};
use pagewood_sql::{Error, Outcome, Session};
use rusqlite::types::Value as SqliteValue;
use rusqlite::{Connection, params_from_iter};
use serde_json::{Map, json};

use workload::{Answer, KEYS, Parquet, answer, assert_same, query};

/// As in the program. DataFusion over Parquet has it too.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    let arguments: Vec<_> = env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let [output, scale, rounds] = &arguments[..] else { panic!("expected FILE SCALE ROUNDS") };
    let folder = tempfile::tempdir().unwrap();
    let db = Database::create(folder.path().join("tpch.db")).unwrap();
    let mut session = Session::new(db.clone()).unwrap();
    let parquet = Parquet::generate(scale.parse().unwrap(), folder.path(), &mut session);
    db.checkpoint().unwrap();
    let sqlite = copy_to_sqlite(&mut session, &folder.path().join("tpch.sqlite"));

    let (mut results, mut logs) = (Map::new(), [0.0; 3]);
    println!("query  pagewood    sqlite   parquet");
    for number in 1..=22 {
        let (sql, lite) = (query(number, |sql| sql), query(number, in_sqlite));
        let mut best = [f64::INFINITY; 3];
        for _ in 0..rounds.parse::<u32>().unwrap() {
            let ours = answer(&timed(&mut best[0], || workload::run(&mut session, &sql)));
            assert_same(number, &ours, &timed(&mut best[1], || run_sqlite(&sqlite, &lite)));
            assert_same(number, &ours, &answer(&timed(&mut best[2], || parquet.run(&sql))));
        }
        let [pagewood, sqlite, parquet] = best;
        println!("{number:>5} {pagewood:>9.4} {sqlite:>9.4} {parquet:>9.4}");
        let times = json!({"pagewood": pagewood, "sqlite": sqlite, "parquet": parquet});
        results.insert(format!("q{number}"), times);
        logs.iter_mut().zip(best).for_each(|(sum, seconds)| *sum += seconds.ln());
    }
    let [pagewood, sqlite, parquet] = logs.map(|sum| (sum / 22.0).exp());
    println!(
        "The answers agree. By the geometric mean, SQLite takes {:.2} times",
        sqlite / pagewood
    );
    println!("pagewood's time, and pagewood {:.2} times that over Parquet.", pagewood / parquet);
    fs::write(output, format!("{:#}\n", json!(results))).unwrap();
}

fn timed<T>(best: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let outcome = work();
    *best = best.min(start.elapsed().as_secs_f64());
    outcome
}

/// SQLite gets the same indexes, statistics, and a cache as large as our pool.
fn copy_to_sqlite(session: &mut Session, path: &Path) -> Connection {
    let sqlite = Connection::open(path).unwrap();
    sqlite
        .execute_batch("PRAGMA cache_size = -131072; PRAGMA case_sensitive_like = ON; BEGIN")
        .unwrap();
    for (table, _) in KEYS {
        let Ok(Outcome::Rows(rows)) = session.execute(&format!("SELECT * FROM {table}")) else {
            panic!("{table} was loaded");
        };
        let columns = rows.columns().iter().map(|it| format!("{} {}", it.name(), it.column_type()));
        let columns: Vec<_> = columns.collect();
        sqlite.execute_batch(&format!("CREATE TABLE {table} ({})", columns.join(", "))).unwrap();
        let places = vec!["?"; columns.len()].join(", ");
        let mut insert = sqlite.prepare(&format!("INSERT INTO {table} VALUES ({places})")).unwrap();
        let convert = |value: &Value<'_>| match *value {
            Value::Int(int) => SqliteValue::Integer(int),
            Value::Real(real) => SqliteValue::Real(real),
            other => SqliteValue::Text(other.to_string()),
        };
        rows.each_row(|row| {
            insert.execute(params_from_iter(row.iter().map(convert))).unwrap();
            Ok::<_, Error>(())
        })
        .unwrap();
    }
    workload::indexes().for_each(|sql| sqlite.execute_batch(&sql).unwrap());
    sqlite.execute_batch("COMMIT; ANALYZE").unwrap();
    sqlite
}

/// SQLite has dates as text, and its own functions for them.
fn in_sqlite(mut sql: String) -> String {
    sql = sql.replace("date '1998-12-01' - interval ':1' day", "date('1998-12-01', '-:1 day')");
    for date in ["':1'", "':2'", "':3'"] {
        for (count, unit) in [(1, "month"), (3, "month"), (1, "year")] {
            let sum = format!("date {date} + interval '{count}' {unit}");
            sql = sql.replace(&sum, &format!("date({date}, '+{count} {unit}')"));
        }
    }
    for column in ["l_shipdate", "o_orderdate"] {
        let year = format!("cast(substr({column}, 1, 4) as integer)");
        sql = sql.replace(&format!("extract(year from {column})"), &year);
    }
    sql.replace(" date '", " '").replace("substring(c_phone from 1 for 2)", "substr(c_phone, 1, 2)")
}

fn run_sqlite(sqlite: &Connection, sql: &str) -> Answer {
    let mut statement = sqlite.prepare(sql).unwrap();
    let width = statement.column_count();
    let text = |value: SqliteValue| match value {
        SqliteValue::Integer(int) => int.to_string(),
        SqliteValue::Real(real) => real.to_string(),
        SqliteValue::Text(text) => text,
        _ => String::new(),
    };
    let rows = statement.query_map([], |row| (0..width).map(|at| row.get(at).map(text)).collect());
    rows.unwrap().map(Result::unwrap).collect()
}
