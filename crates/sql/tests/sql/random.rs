//! Seeded random queries and changes, which must do what they do in SQLite.

use fastrand::Rng;
use pagewood::OwnedValue;
use rusqlite::Connection;
use rusqlite::types::Value;

use crate::{Fixture, line, rows};

const TABLES: [&str; 2] = ["t", "u"];
const STATEMENTS: usize = 150;

struct Writer {
    rng: Rng,
    /// Every subquery has an alias of its own.
    aliases: usize,
}

impl Writer {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.rng.usize(..choices.len())]
    }

    fn literal(&mut self, column: &str) -> String {
        match column {
            _ if self.rng.u8(..8) == 0 => "NULL".into(),
            "r" => format!("{:?}", f64::from(self.rng.i8(-4..8)) / 2.0),
            "s" => self.pick(&["''", "'a'", "'ab'", "'abc'", "'b'", "'ba'", "'é'"]).into(),
            _ => self.rng.i8(-2..8).to_string(),
        }
    }

    fn row(&mut self) -> String {
        let values = ["a", "b", "r", "s"].map(|column| self.literal(column));
        format!("({}, {})", self.rng.u8(..40), values.join(", "))
    }

    /// A condition on the table called `of`.
    fn condition(&mut self, of: &str, depth: u8) -> String {
        let name = self.pick(&["k", "a", "b", "r", "s"]);
        let (column, not) = (format!("{of}.{name}"), self.pick(&["", "NOT "]));
        let op = self.pick(&["=", "<>", "<", "<=", ">", ">="]);
        let (one, other) = (self.literal(name), self.literal(name));
        match self.rng.u8(..if depth == 0 { 9 } else { 16 }) {
            0 | 1 => format!("{column} {op} {one}"),
            2 => format!("{one} {op} {column}"),
            3 => format!("{column} IS {not}NULL"),
            4 => format!("{column} {not}IN ({one}, {other}, {})", self.literal(name)),
            5 => format!("{column} {not}BETWEEN {one} AND {other}"),
            6 => format!("{of}.s {not}LIKE '{}'", self.pick(&["a%", "%b%", "%a", "_b%", "%"])),
            7 => format!("{of}.a + 1 {op} {of}.{}", self.pick(&["b", "r"])),
            8 => self.pick(&["1 = 0", "1 = 1", "NULL", "NULL = 1", "false"]).into(),
            9..=11 => {
                let [left, right] = [(); 2].map(|()| self.condition(of, depth - 1));
                format!("{not}({left} {} {right})", self.pick(&["AND", "OR"]))
            }
            kind => {
                self.aliases += 1;
                let inner = format!("x{}", self.aliases);
                let mut test = self.condition(&inner, 0);
                if self.rng.bool() {
                    test = format!("{inner}.b = {of}.b AND {test}");
                }
                let from = format!("FROM {} AS {inner} WHERE {test}", self.pick(&TABLES));
                match kind {
                    12 | 13 => format!("{column} {not}IN (SELECT {inner}.{name} {from})"),
                    14 => format!("{not}EXISTS (SELECT 1 {from})"),
                    _ => format!(
                        "{of}.a {op} (SELECT {}({inner}.a) {from})",
                        self.pick(&["max", "count"])
                    ),
                }
            }
        }
    }

    fn statement(&mut self) -> String {
        let (table, other) = (self.pick(&TABLES), self.pick(&TABLES));
        let test = self.condition(table, 2);
        let column = self.pick(&["a", "b", "r", "s"]);
        let rows = [(); 3].map(|()| self.row()).join(", ");
        match self.rng.u8(..16) {
            0..=2 => format!("SELECT * FROM {table} WHERE {test}"),
            3 | 4 => {
                let way = self.pick(&["ASC", "DESC"]);
                let nulls = self.pick(&["FIRST", "LAST", "LAST"]);
                format!(
                    "SELECT {column} FROM {table} WHERE {test} ORDER BY {column} {way} NULLS {nulls} \
                     LIMIT {} OFFSET {}",
                    self.rng.u8(..12),
                    self.rng.u8(..3)
                )
            }
            5 => format!(
                "SELECT {column}, count(*), count(DISTINCT b), sum(r), min(s) FROM {table} WHERE {test} \
                 GROUP BY {column}"
            ),
            6 | 7 => format!(
                "SELECT {table}.k, j.k FROM {table} {} JOIN {other} AS j ON {table}.{column} = j.{column} \
                 AND {} WHERE {test}",
                self.pick(&["", "LEFT", "RIGHT", "FULL"]),
                self.condition("j", 0)
            ),
            8 => format!(
                "INSERT {} INTO {table} VALUES {rows}",
                self.pick(&["", "OR IGNORE", "OR REPLACE"])
            ),
            9 => format!(
                "INSERT INTO {table} VALUES {rows} ON CONFLICT (k) DO UPDATE SET a = b + excluded.a, \
                 s = excluded.s WHERE {}",
                self.condition(table, 0)
            ),
            10 => format!(
                "INSERT INTO {other} SELECT (k + {}) % 40, b, a, r, s FROM {table} WHERE {test} \
                 ON CONFLICT DO NOTHING",
                self.rng.u8(..40)
            ),
            11 => format!("UPDATE {table} SET a = b, b = a, r = r + 1 WHERE {test}"),
            12 => format!(
                "UPDATE {table} SET {column} = (SELECT max(y.{column}) FROM {other} AS y \
                 WHERE y.k = {table}.k) WHERE {test}"
            ),
            13 => format!("DELETE FROM {table} WHERE {test}"),
            14 => format!("UPDATE {table} SET k = 7, {column} = NULL WHERE {test}"),
            _ => self.pick(&["BEGIN", "BEGIN", "COMMIT", "ROLLBACK"]).into(),
        }
    }
}

fn in_sqlite(sqlite: &Connection, sql: &str) -> rusqlite::Result<Vec<Vec<OwnedValue>>> {
    let mut statement = sqlite.prepare(sql)?;
    let width = statement.column_count();
    if width == 0 {
        let count = statement.execute([])? as i64;
        let counts = ["INSERT", "UPDATE", "DELETE"].iter().any(|word| sql.starts_with(word));
        return Ok(Vec::from_iter(counts.then(|| vec![OwnedValue::Int(count)])));
    }
    let convert = |value: Value| match value {
        Value::Integer(int) => OwnedValue::Int(int),
        Value::Real(real) => OwnedValue::Real(real),
        Value::Text(text) => OwnedValue::Text(text),
        _ => OwnedValue::Null,
    };
    statement
        .query_map([], |row| (0..width).map(|at| row.get(at).map(convert)).collect())?
        .collect()
}

fn play(seed: u64) {
    let (mut fixture, sqlite) = (Fixture::new(""), Connection::open_in_memory().unwrap());
    let mut compare = |sql: &str| {
        let shown = |mut rows: Vec<Vec<OwnedValue>>| {
            if !sql.contains("ORDER BY") {
                rows.sort();
            }
            rows.iter().map(|row| line(row)).collect::<Vec<_>>()
        };
        match (rows(&mut fixture.session, sql).map(shown), in_sqlite(&sqlite, sql).map(shown)) {
            (Ok(ours), Ok(theirs)) if ours == theirs => {}
            (Err(ours), Err(_))
                if ["unique", "transaction"].iter().any(|it| ours.to_string().contains(it)) => {}
            (ours, theirs) => panic!("seed {seed}: {sql}\nours: {ours:?}\nSQLite: {theirs:?}"),
        }
    };
    let mut writer = Writer { rng: Rng::with_seed(seed), aliases: 0 };
    for table in TABLES {
        compare(&format!(
            "CREATE TABLE {table} (k INT NOT NULL UNIQUE, a INT, b INT, r REAL, s TEXT)"
        ));
        for (at, key) in ["a", "b, a", "r", "s", "s, b"].iter().enumerate() {
            if writer.rng.bool() {
                compare(&format!("CREATE INDEX {table}{at} ON {table} ({key})"));
            }
        }
        let rows = [(); 30].map(|()| writer.row()).join(", ");
        compare(&format!("INSERT OR IGNORE INTO {table} VALUES {rows}"));
    }
    for _ in 0..STATEMENTS {
        let sql = writer.statement();
        compare(&sql);
        if !sql.starts_with("SELECT") {
            TABLES.iter().for_each(|table| compare(&format!("SELECT * FROM {table}")));
        }
    }
    fixture.session = pagewood_sql::Session::new(fixture.db.clone()).unwrap();
    fixture.assert_sound();
}

/// `SEEDS=100` plays more of them.
#[test]
fn queries_and_changes_agree_with_sqlite() {
    let seeds = std::env::var("SEEDS").map_or(8, |count| count.parse().unwrap());
    let failed: Vec<_> =
        (0..seeds).filter(|&seed| std::panic::catch_unwind(|| play(seed)).is_err()).collect();
    assert_eq!(failed, [0; 0]);
}
