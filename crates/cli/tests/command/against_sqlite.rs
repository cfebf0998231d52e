//! Random appends, updates, deletes and scans give SQLite's answers, with and without indexes.

use fastrand::Rng;
use pagewood::ColumnType;
use rstest::rstest;
use rusqlite::types::{Assign, FromSql, FromSqlResult, Null, ValueRef};
use rusqlite::{Connection, ToSql, params_from_iter};

use crate::random::{self, Cell, TYPES};
use crate::sandbox::{Sandbox, quote};

/// After `id`, there is a column of each type, named after it.
const HEADER: &str = "id,int,real,date,text\n";

impl ToSql for Cell {
    fn to_sql(&self, assign: Assign<'_>) -> rusqlite::Result<()> {
        match self {
            Cell::Null => Null.to_sql(assign),
            Cell::Int(int) => int.to_sql(assign),
            Cell::Real(real) => real.to_sql(assign),
            Cell::Text(text) => text.to_sql(assign),
        }
    }
}

impl FromSql for Cell {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Cell> {
        Ok(match value {
            ValueRef::Null => Cell::Null,
            ValueRef::Integer(int) => Cell::Int(int),
            ValueRef::Real(real) => Cell::Real(real),
            text => Cell::Text(text.as_str()?.into()),
        })
    }
}

/// Conditions in both languages.
#[derive(Default)]
struct Selection {
    flags: String,
    sql: String,
    values: Vec<Cell>,
}

struct Trial {
    sandbox: Sandbox,
    sqlite: Connection,
    random: Rng,
    next_id: i64,
}

impl Trial {
    fn column(&mut self) -> ColumnType {
        self.random.choice(TYPES).unwrap()
    }

    fn select(&mut self, count: usize) -> Selection {
        let mut selection = Selection { sql: "WHERE 1".into(), ..Selection::default() };
        for _ in 0..count {
            let column = self.column();
            let operator = self
                .random
                .choice(["=", "!=", "<", "<=", ">", ">=", "^=", "is null", "is not null"])
                .unwrap();
            let value = match (column, self.random.u8(..3)) {
                (ColumnType::Real, 0) => Cell::value(&mut self.random, ColumnType::Int),
                (ColumnType::Int, 0) => Cell::Real(f64::from(self.random.i8(-12..12)) / 2.0),
                _ => Cell::value(&mut self.random, column),
            };
            let (ours, theirs, value) = match operator {
                "is null" | "is not null" => {
                    (format!("{column} {operator}"), format!("{column} {operator}"), None)
                }
                "^=" if column == ColumnType::Text => {
                    (format!("text ^= {value}"), "instr(text, ?) = 1".into(), Some(value))
                }
                "^=" => continue,
                _ => (
                    format!("{column} {operator} {value}"),
                    format!("{column} {operator} ?"),
                    Some(value),
                ),
            };
            selection.flags += &format!(" --where {}", quote(&ours));
            selection.sql += &format!(" AND {theirs}");
            selection.values.extend(value);
        }
        selection
    }

    fn append(&mut self) {
        let mut rows = Vec::new();
        for _ in 0..self.random.usize(1..80) {
            self.next_id += 1;
            let cells = TYPES.map(|column| Cell::random(&mut self.random, column));
            self.sqlite
                .execute(
                    "INSERT INTO t VALUES (?, ?, ?, ?, ?)",
                    (self.next_id, &cells[0], &cells[1], &cells[2], &cells[3]),
                )
                .unwrap();
            rows.push([&[Cell::Int(self.next_id)], &cells[..]].concat());
        }
        self.sandbox.import(HEADER.to_owned() + &random::csv(&rows), "--append").ok();
    }

    /// Runs an update or a delete, each of whose forms lacks only its conditions.
    fn change(&mut self, line: &str, sql: &str, value: Option<Cell>, conditions: usize) {
        let Selection { flags, sql: filter, values } = self.select(conditions);
        let matched = self
            .sqlite
            .execute(&format!("{sql} {filter}"), params_from_iter(value.iter().chain(&values)));
        let line = format!("{line} {}", if flags.is_empty() { "--all" } else { &flags });
        assert_eq!(
            self.sandbox.run(&line).ok().stdout,
            format!("{}\n", matched.unwrap()),
            "{line}"
        );
    }

    fn scan(&mut self, conditions: usize) {
        let Selection { flags, sql, values } = self.select(conditions);
        let theirs = |ending: &str| -> Vec<Vec<Cell>> {
            let mut statement =
                self.sqlite.prepare(&format!("SELECT * FROM t {sql} {ending}")).unwrap();
            let rows = statement
                .query_map(params_from_iter(&values), |row| (0..5).map(|at| row.get(at)).collect());
            rows.unwrap().map(Result::unwrap).collect()
        };
        let ours = |ending: &str| {
            let rows = random::cells(&self.sandbox.rows(&format!("{flags} {ending}")));
            assert!(
                rows == random::cells(&self.sandbox.rows(&format!("{flags} {ending} --no-index"))),
                "{flags} {ending}"
            );
            rows
        };
        let expected = theirs("ORDER BY id");
        assert!(ours("--order id") == expected, "{flags}");
        assert_eq!(self.sandbox.count(&flags), expected.len() as u64, "{flags}");

        // SQLite cannot know the RIDs that break ties, so only the keys are compared with it.
        let (at, limit) = (self.random.usize(..TYPES.len()), self.random.usize(1..60));
        let (column, (reverse, direction)) =
            (TYPES[at], self.random.choice([("", "ASC"), ("--reverse", "DESC")]).unwrap());
        let keys = |rows: Vec<Vec<Cell>>| {
            rows.into_iter().map(|mut row| row.remove(at + 1)).collect::<Vec<_>>()
        };
        let ending = format!("--order {column} {reverse} --limit {limit}");
        let expected = theirs(&format!("ORDER BY {column} {direction} NULLS LAST LIMIT {limit}"));
        assert!(keys(ours(&ending)) == keys(expected), "{flags} {ending}");
    }
}

#[rstest]
fn answers_equal_those_of_sqlite(#[values(1, 2, 3)] seed: u64) {
    let flags: String =
        TYPES.iter().map(|column| format!("--type {column}={column} --index {column} ")).collect();
    let sandbox = Sandbox::with(HEADER, &format!("{flags} --type id=int"));
    if seed > 1 {
        sandbox.run("index db t text --rebuild --page-size 512").ok();
        sandbox.run("index db t int --rebuild --node-keys 3").ok();
    }
    let sqlite = Connection::open_in_memory().unwrap();
    // With no declared types, SQLite converts no value.
    sqlite.execute(&format!("CREATE TABLE t ({HEADER})"), ()).unwrap();
    let mut trial = Trial { sandbox, sqlite, random: Rng::with_seed(seed), next_id: 0 };
    trial.append();
    for _ in 0..90 {
        match trial.random.usize(..10) {
            0..3 => trial.append(),
            3 | 4 => {
                let column = trial.column();
                let value = Cell::random(&mut trial.random, column);
                let line = format!("update db t --set {}", quote(&format!("{column}={value}")));
                trial.change(&line, &format!("UPDATE t SET {column} = ?"), Some(value), 2);
            }
            5 => trial.change("delete db t", "DELETE FROM t", None, 2),
            kind => trial.scan(kind - 6),
        }
    }
    trial.scan(0);
    trial.sandbox.assert_sound();
}
