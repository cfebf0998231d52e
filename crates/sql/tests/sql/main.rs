//! The tests of the SQL layer. They are one program, since each takes long to link.

#[cfg(feature = "cluster")]
mod cluster;
mod command;
mod files;
mod limits;
mod pushdown;
mod random;
mod scripts;
mod tpch;
#[path = "../../benches/tpch/workload.rs"]
mod workload;

use pagewood::{Database, OwnedValue};
use pagewood_sql::{Error, Outcome, Session, split};
use tempfile::TempDir;

/// A session on a new database.
struct Fixture {
    session: Session,
    db: Database,
    folder: TempDir,
}

impl Fixture {
    fn new(script: &str) -> Fixture {
        Fixture::with_memory(128 << 20, script)
    }

    fn with_memory(memory: usize, script: &str) -> Fixture {
        let folder = tempfile::tempdir().unwrap();
        let db = Database::create(folder.path().join("db")).unwrap();
        let shared = db.clone();
        let session = Session::with_opener(memory, move |_| Ok(shared.clone())).unwrap();
        let mut fixture = Fixture { session, db, folder };
        let (statements, rest) = split(script);
        for sql in statements.into_iter().chain([rest]).filter(|sql| !sql.is_empty()) {
            fixture.lines(sql);
        }
        fixture
    }

    fn path(&self, name: &str) -> String {
        self.folder.path().join(name).to_str().unwrap().to_owned()
    }

    /// Each row with spaces between its values. `$DIR` in the statement is the fixture's folder.
    fn try_lines(&mut self, sql: &str) -> Result<Vec<String>, Error> {
        let sql = sql.replace("$DIR/", &self.path(""));
        Ok(rows(&mut self.session, &sql)?.iter().map(|row| line(row)).collect())
    }

    #[track_caller]
    fn lines(&mut self, sql: &str) -> Vec<String> {
        self.try_lines(sql).unwrap_or_else(|error| panic!("{sql:.200}: {error}"))
    }

    #[track_caller]
    fn fails(&mut self, sql: &str, parts: &[&str]) {
        let message = self.try_lines(sql).expect_err("it must fail").to_string();
        assert!(parts.iter().all(|part| message.contains(part)), "{sql:.200}: {message}");
    }

    fn assert_sound(&self) {
        assert!(self.db.check().is_empty());
    }
}

/// The rows of a query, or one with the count of a change.
fn rows(session: &mut Session, sql: &str) -> Result<Vec<Vec<OwnedValue>>, Error> {
    let mut all = Vec::new();
    match session.execute(sql)? {
        Outcome::Rows(rows) => rows.each_row(|row| {
            all.push(row.iter().map(|&value| value.into()).collect());
            Ok::<_, Error>(())
        })?,
        Outcome::Changed(count) => all.push(vec![OwnedValue::Int(count as i64)]),
        Outcome::Done => {}
    }
    Ok(all)
}

fn line(row: &[OwnedValue]) -> String {
    row.iter().map(OwnedValue::to_string).collect::<Vec<_>>().join(" ")
}
