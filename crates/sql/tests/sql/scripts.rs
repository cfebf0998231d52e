//! The scripts in `tests/scripts`, each on a new database.

use pagewood_sql::{Error, Outcome, Session};
use sqllogictest::{DB, DBOutput, DefaultColumnType, Runner};

use crate::Fixture;

struct Engine(Session);

impl DB for Engine {
    type Error = Error;
    type ColumnType = DefaultColumnType;

    fn run(&mut self, sql: &str) -> Result<DBOutput<DefaultColumnType>, Error> {
        Ok(match self.0.execute(sql)? {
            Outcome::Rows(result) => {
                let (types, mut rows) =
                    (vec![DefaultColumnType::Any; result.columns().len()], Vec::new());
                result.each_row(|row| {
                    rows.push(row.iter().map(ToString::to_string).collect());
                    Ok::<_, Error>(())
                })?;
                DBOutput::Rows { types, rows }
            }
            Outcome::Changed(count) => DBOutput::StatementComplete(count),
            Outcome::Done => DBOutput::StatementComplete(0),
        })
    }
}

fn run(script: &str) {
    let fixture = Fixture::new("");
    let mut runner = Runner::new(|| async { Session::new(fixture.db.clone()).map(Engine) });
    let path = format!("{}/tests/scripts/{script}.slt", env!("CARGO_MANIFEST_DIR"));
    let records = sqllogictest::parse_file(path).unwrap().into_iter();
    let failures: Vec<_> =
        records.filter_map(|record| runner.run(record).err()).map(|it| it.to_string()).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    drop(runner);
    fixture.assert_sound();
}

macro_rules! scripts {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            run(stringify!($name));
        }
    )*};
}

scripts!(alter corners create delete index insert overflow select transaction types update upsert);
