//! Random appends, updates, deletes and scans on a table and in SQLite, which has no NaN.

use fastrand::Rng;
use rm::{Comparison, DatabaseOptions, Date, Rid, Value};
use rstest::rstest;
use rusqlite::types::{Value as SqlValue, ValueRef};
use rusqlite::{Connection, params_from_iter};

use crate::random::{COLUMNS, Dice, Question, Test, borrowed, spelled};
use crate::{Fixture, create, rows};

pub const SIGNS: [(Comparison, &str); 6] = {
    use Comparison::*;
    [(Eq, "="), (Ne, "!="), (Lt, "<"), (Le, "<="), (Gt, ">"), (Ge, ">=")]
};

pub fn to_sql(value: Value) -> SqlValue {
    match value {
        Value::Int(int) => int.into(),
        Value::Real(real) => real.into(),
        Value::Date(date) => date.days().into(),
        Value::Timestamp(timestamp) => timestamp.micros().into(),
        Value::Bool(truth) => truth.into(),
        Value::Blob(bytes) => bytes.to_vec().into(),
        // As blobs, since SQLite's functions on text stop at a NUL.
        Value::Text(text) => text.as_bytes().to_vec().into(),
        _ => SqlValue::Null,
    }
}

fn from_sql<'a>(column: &str, value: ValueRef<'a>) -> Value<'a> {
    match value {
        ValueRef::Integer(days) if column == "d" => Date::from_days(days as i32).into(),
        ValueRef::Integer(int) => int.into(),
        ValueRef::Real(real) => real.into(),
        ValueRef::Blob(bytes) => str::from_utf8(bytes).unwrap().into(),
        _ => Value::Null,
    }
}

fn where_clause(question: &Question, parameters: &mut Vec<SqlValue>) -> String {
    let mut sql = "WHERE 1".to_owned();
    for (column, test) in &question.tests {
        let name = COLUMNS[*column].0;
        sql += &match test {
            Test::IsNull => format!(" AND {name} IS NULL"),
            Test::IsNotNull => format!(" AND {name} IS NOT NULL"),
            Test::StartsWith(prefix) => {
                parameters.push(to_sql(prefix.into()));
                format!(" AND {name} NOT NULL AND hex({name}) GLOB hex(?) || '*'")
            }
            Test::Compare(comparison, value) => {
                parameters.push(to_sql(value.value()));
                format!(
                    " AND {name} {} ?",
                    SIGNS.iter().find(|sign| sign.0 == *comparison).unwrap().1
                )
            }
        };
    }
    sql
}

fn select(sqlite: &Connection, question: &Question) -> Vec<(Rid, String)> {
    let mut parameters = Vec::new();
    let direction = if question.reverse { "DESC" } else { "ASC" };
    let order = question.order.map_or("rid".to_owned(), |column| {
        format!("{} {direction} NULLS LAST, rid {direction}", COLUMNS[column].0)
    });
    let (conditions, limit) =
        (where_clause(question, &mut parameters), question.limit.map_or(-1, |limit| limit as i64));
    let mut statement = sqlite
        .prepare(&format!("SELECT * FROM t {conditions} ORDER BY {order} LIMIT {limit}"))
        .unwrap();
    let found = statement.query_map(params_from_iter(parameters), |row| {
        let values = COLUMNS.map(|(name, _)| from_sql(name, row.get_ref_unwrap(name)));
        Ok((Rid::from_bits(row.get::<_, i64>("rid")? as u64), spelled(values)))
    });
    found.unwrap().map(Result::unwrap).collect()
}

#[rstest]
#[case(512, 1)]
#[case(4096, 2)]
fn every_answer_is_that_of_sqlite(#[case] page_size: usize, #[case] seed: u64) {
    let fixture =
        Fixture::with(&DatabaseOptions::new().page_size(page_size).memory(64 * page_size));
    let sqlite = Connection::open_in_memory().unwrap();
    sqlite.execute("CREATE TABLE t (rid INTEGER PRIMARY KEY, i, r, d, s, u)", ()).unwrap();
    let execute = |sql: &str, parameters: Vec<SqlValue>| {
        sqlite.execute(sql, params_from_iter(parameters)).unwrap() as u64
    };
    fixture.commit(|tx| {
        let mut table = create(tx, &COLUMNS);
        ["i", "r", "d", "s"].iter().for_each(|column| table.create_index(column).unwrap());
    });
    let mut dice = Dice { rng: Rng::with_seed(seed), with_nan: false };
    for _ in 0..60 {
        let tx = fixture.db.begin_write().unwrap();
        let mut table = tx.table("t").unwrap();
        let question = dice.conditions(1);
        match dice.rng.u8(..4) {
            0 => {
                let mut parameters = Vec::new();
                let sql = format!("DELETE FROM t {}", where_clause(&question, &mut parameters));
                assert_eq!(
                    table.delete_where(&question.query()).unwrap(),
                    execute(&sql, parameters)
                );
            }
            1 => {
                // Often the very column that the rows are found by.
                let (name, column_type) =
                    COLUMNS[if dice.rng.bool() { question.tests[0].0 } else { dice.column() }];
                let value = dice.value(column_type);
                let mut parameters = vec![to_sql(value.value())];
                let sql =
                    format!("UPDATE t SET {name} = ? {}", where_clause(&question, &mut parameters));
                let count =
                    table.update_where(&question.query(), &[(name, value.value())]).unwrap();
                assert_eq!(count, execute(&sql, parameters));
            }
            _ => table
                .load(|loader| {
                    (0..dice.rng.u8(..60)).try_for_each(|_| {
                        let row = dice.row();
                        let rid = Value::Int(loader.push(borrowed(&row))?.to_bits() as i64);
                        let values = [rid].into_iter().chain(borrowed(&row));
                        execute(
                            "INSERT INTO t VALUES (?, ?, ?, ?, ?, ?)",
                            values.map(to_sql).collect(),
                        );
                        rm::Result::<()>::Ok(())
                    })
                })
                .unwrap(),
        }
        tx.commit_with(rm::Durability::Unsynced).unwrap();
        let table = fixture.table();
        for question in (0..10).map(|_| dice.question()) {
            let expected = select(&sqlite, &question);
            for query in [question.query(), question.query().no_index()] {
                assert!(question.normalised(rows(&table, &query)) == expected, "{query:?}");
                assert_eq!(table.count(&query).unwrap(), expected.len() as u64, "{query:?}");
            }
        }
    }
}
