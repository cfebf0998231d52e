//! Any table that `scan` writes as CSV imports back to the same values, given its types.

use fastrand::Rng;
use pagewood::{ColumnType, Database, Schema, Value};

use crate::random::{self, Cell, TYPES};
use crate::sandbox::{Sandbox, quote};

/// Makes table `t` through the library, so that no import has had a say in it.
fn store(sandbox: &Sandbox, columns: &[(String, ColumnType)], rows: &[Vec<Cell>]) {
    let db = Database::create(sandbox.path("db")).unwrap();
    let tx = db.begin_write().unwrap();
    let mut table = tx.replace_table("t", Schema::new(columns.to_vec()).unwrap()).unwrap();
    for row in rows {
        let values = row.iter().zip(columns).map(|(cell, (_, column_type))| match cell {
            Cell::Null => Value::Null,
            Cell::Int(int) => Value::Int(*int),
            Cell::Real(real) => Value::Real(*real),
            Cell::Text(date) if *column_type == ColumnType::Date => {
                Value::Date(date.parse().unwrap())
            }
            Cell::Text(text) => Value::Text(text),
        });
        // Unlike `insert`, this keeps the rows in order.
        table.load(|loader| loader.push(values)).unwrap();
    }
    tx.commit().unwrap();
}

#[test]
fn a_table_survives_being_written_and_imported() {
    let sandbox = Sandbox::new();
    for seed in 0..120 {
        let random = &mut Rng::with_seed(seed);
        let column = |at: usize| {
            let name = format!("{}{at}", random::text(random).trim_start());
            let column_type =
                if random.bool() { ColumnType::Text } else { random.choice(TYPES).unwrap() };
            (name, column_type)
        };
        let columns: Vec<_> = (0..=seed as usize % 4).map(column).collect();
        let row_count = random.usize(..12);
        let row =
            |_| columns.iter().map(|(_, column_type)| Cell::random(random, *column_type)).collect();
        let mut rows: Vec<Vec<Cell>> = (0..row_count).map(row).collect();
        // These cannot be told from the separators that spreadsheets leave below a table.
        while rows.pop_if(|row| row.iter().all(|cell| *cell == Cell::Null)).is_some() {}
        store(&sandbox, &columns, &rows);

        let file = sandbox.scan("");
        let types = columns.iter().map(|(name, column_type)| {
            format!(
                "--type={} ",
                quote(&format!("{}={column_type}", Cell::Text(name.clone()).to_csv()))
            )
        });
        let outcome = sandbox.import(&file, &format!("--replace {}", types.collect::<String>()));
        assert_eq!(outcome.status, Some(0), "seed {seed}: {}{file:?}", outcome.stderr);
        // Their printed forms tell -0.0 from 0.0.
        let found = random::cells(&sandbox.rows(""));
        assert_eq!(format!("{found:?}"), format!("{rows:?}"), "seed {seed}: {file:?}");
    }
}
