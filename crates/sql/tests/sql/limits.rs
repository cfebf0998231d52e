//! Memory, depth and cancelling.

use std::thread;
use std::time::Duration;

use pagewood_sql::Error;

use crate::Fixture;

const WORDS: &str =
    "CREATE TABLE t AS SELECT value AS n, md5(value::TEXT) AS word FROM generate_series(1, 60000)";

#[test]
fn sorts_and_groups_spill_and_a_join_fails_clearly() {
    let (mut small, mut large) = (Fixture::with_memory(1 << 19, WORDS), Fixture::new(WORDS));
    for sql in [
        "SELECT word, n FROM t ORDER BY word",
        "SELECT count(*), sum(most) FROM (SELECT word, max(n) AS most FROM t GROUP BY word)",
    ] {
        assert!(small.lines(sql) == large.lines(sql), "{sql}");
        let plan = small.lines(&format!("EXPLAIN ANALYZE {sql}")).join("\n");
        assert!(
            plan.matches("spill_count=").count() > plan.matches("spill_count=0").count(),
            "{plan}"
        );
    }
    let join = "SELECT count(*) FROM t a JOIN t b USING (word)";
    assert!(matches!(small.try_lines(join), Err(Error::OutOfMemory)));
    assert_eq!(small.lines("UPDATE t SET word = word || word WHERE n > 1"), ["59999"]);
}

#[test]
fn a_statement_that_is_too_deep_is_an_error() {
    let mut fixture = Fixture::new("CREATE TABLE t (a INT); INSERT INTO t VALUES (1)");
    let nest = |before: &str, inner: &str, after: &str| {
        format!("SELECT {}{inner}{} FROM t", before.repeat(20_000), after.repeat(20_000))
    };
    for sql in [
        nest("(", "a", ")"),
        nest("", "a", " + a"),
        nest("", "a = 1", " OR a = 2"),
        nest("", "a", "::INT"),
        nest("", "a", " IS NULL"),
        nest("NOT ", "true", ""),
        nest("- ", "a", ""),
        nest("abs(", "a", ")"),
        nest("(SELECT ", "a", ")"),
        nest("CASE WHEN true THEN ", "a", " END"),
        nest("", "a", " + CASE WHEN true THEN 1 END"),
        nest("", "1, 2", " UNION SELECT 1, 2"),
        format!("SELECT {}a{} FROM t", "(".repeat(60), ")".repeat(60)),
    ] {
        fixture.fails(&sql, &["too deeply"]);
    }
    fixture.fails(&format!("SELECT 1 FROM t{}", ", t".repeat(100)), &["more than 64 tables"]);
    let doubling = (1..40)
        .map(|n| format!(", t{n} AS (SELECT * FROM t{0} UNION ALL SELECT * FROM t{0})", n - 1));
    let doubling =
        format!("WITH t0 AS (SELECT 1){} SELECT * FROM t39", doubling.collect::<String>());
    fixture.fails(&doubling, &["5000 tables"]);
}

#[test]
fn long_statements_within_the_limits_run() {
    let mut fixture = Fixture::new("CREATE TABLE t (a INT); INSERT INTO t VALUES (1)");
    assert_eq!(fixture.lines(&format!("SELECT a{} FROM t", " + a".repeat(200))), ["201"]);
    let any = (2..490).map(|n| format!(" OR a = {n}")).collect::<String>();
    assert_eq!(fixture.lines(&format!("DELETE FROM t WHERE a = 0{any}")), ["0"]);
    assert_eq!(
        fixture.lines(&format!("SELECT a FROM t{}", " UNION ALL SELECT 1".repeat(490))).len(),
        491
    );
    let list = (0..10_000).map(|n| n.to_string()).collect::<Vec<_>>();
    assert_eq!(fixture.lines(&format!("SELECT a FROM t WHERE a IN ({})", list.join(", "))), ["1"]);
    assert_eq!(fixture.lines(&format!("INSERT INTO t VALUES ({})", list.join("), ("))), ["10000"]);
}

#[test]
fn a_cancelled_statement_changes_nothing_and_its_transaction_goes_on() {
    let mut fixture = Fixture::new("CREATE TABLE t (a INT); BEGIN; INSERT INTO t VALUES (1)");
    for endless in ["SELECT", "INSERT INTO t SELECT"] {
        let canceller = fixture.session.canceller();
        let timer = thread::spawn(move || {
            thread::sleep(Duration::from_millis(200));
            canceller.cancel();
        });
        let sql = format!("{endless} max(value) FROM t, generate_series(1, 1000000000000000)");
        assert!(matches!(fixture.try_lines(&sql), Err(Error::Cancelled)));
        timer.join().unwrap();
    }
    assert!(matches!(fixture.try_lines("COMMIT"), Err(Error::Cancelled)));
    fixture.session.canceller();
    fixture.lines("COMMIT");
    assert_eq!(fixture.lines("SELECT a FROM t"), ["1"]);
}

#[test]
fn a_cancelled_join_of_joins_gives_its_threads_back() {
    for condition in ["true", "a.n + b.n + c.n + d.n = 1", "a.z = b.z AND b.z = c.z AND c.z = d.z"]
    {
        let mut fixture =
            Fixture::new("CREATE TABLE t AS SELECT value n, 0 z FROM generate_series(1, 2000)");
        let canceller = fixture.session.canceller();
        thread::spawn(move || {
            thread::sleep(Duration::from_millis(500));
            canceller.cancel();
        });
        let sql =
            format!("SELECT max(a.n * b.n * c.n * d.n) FROM t a, t b, t c, t d WHERE {condition}");
        assert!(matches!(fixture.try_lines(&sql), Err(Error::Cancelled)));
        // Dropping a session waits for its threads.
        drop(fixture);
    }
}

#[test]
fn a_list_may_have_many_nulls_but_not_many_columns() {
    let mut fixture = Fixture::new("CREATE TABLE t (a INT, b INT); INSERT INTO t VALUES (1, 2)");
    let query = |items: &str| format!("SELECT b FROM t WHERE a IN ({}1)", items.repeat(10_000));
    assert_eq!(fixture.lines(&query("NULL, ")), ["2"]);
    fixture.fails(&query("a, b, "), &["200 items"]);
}
