//! What a scan takes over from DataFusion, and the catalog in a program that has its own.

use std::sync::Arc;

use datafusion::prelude::SessionContext;
use pagewood_sql::{Catalog, Outcome};
use tokio::runtime::Runtime;

use crate::workload::answer;
use crate::{Fixture, rows};

fn orders() -> Fixture {
    Fixture::new(
        "SET datafusion.execution.target_partitions = 3;
         CREATE TABLE orders AS SELECT value AS id, value % 1000 AS shop, 'note ' || value AS note,
             nullif(value % 7, 0) AS day FROM generate_series(1, 40000);
         CREATE UNIQUE INDEX by_id ON orders (id);
         CREATE INDEX by_shop ON orders (shop, day);
         CREATE INDEX by_note ON orders (note);",
    )
}

impl Fixture {
    fn plan(&mut self, sql: &str) -> String {
        self.lines(&format!("EXPLAIN {sql}")).join("\n")
    }

    /// The pages that all of a query's scans asked for.
    pub fn pages_read(&mut self, sql: &str) -> u64 {
        let plan = self.plan(&format!("ANALYZE {sql}"));
        let count = |rest: &str| match rest.split([',', ']']).next().unwrap() {
            thousands if let Some(count) = thousands.strip_suffix(" K") => {
                (count.parse::<f64>().unwrap() * 1000.0) as u64
            }
            count => count.parse().unwrap(),
        };
        let pages = plan.split("pages_read=").skip(1).map(count).sum();
        assert!(pages > 0, "{plan}");
        pages
    }
}

#[test]
fn filters_orders_and_limits_go_to_an_index() {
    let mut fixture = orders();
    for (query, index, first, most_pages) in [
        ("* FROM orders WHERE id = 777", "by_id", "777 777 note 777 null", 9),
        ("id FROM orders WHERE id IN (5, 39000) ORDER BY id", "by_id", "5", 12),
        ("id FROM orders WHERE 39998 < id AND day IS NOT NULL", "by_id", "39999", 9),
        ("id FROM orders WHERE shop = 7 AND day = 6 ORDER BY id", "by_shop", "1007", 20),
        ("id FROM orders WHERE note LIKE 'note 3999%' ORDER BY note", "by_note", "3999", 20),
        ("note FROM orders ORDER BY id DESC LIMIT 3", "by_id", "note 40000", 9),
        ("id + 1 FROM orders ORDER BY id LIMIT 3 OFFSET 2", "by_id", "4", 9),
        ("day FROM orders WHERE shop = 1 ORDER BY day DESC LIMIT 2", "by_shop", "6", 12),
    ] {
        let sql = format!("SELECT {query}");
        let plan = fixture.plan(&sql);
        assert!(plan.contains(&format!("({index})")) && !plan.contains("FilterExec"), "{plan}");
        assert!(!(query.contains("LIMIT") && plan.contains("SortExec")), "{plan}");
        assert_eq!(fixture.lines(&sql)[0], first, "{plan}");
        let pages = fixture.pages_read(&sql);
        assert!(pages <= most_pages, "{pages} pages: {plan}");
    }
    assert!(fixture.pages_read("SELECT * FROM orders LIMIT 5") < 3);
    assert!(fixture.plan("SELECT day FROM orders WHERE id + 1 = 2").contains("columns=[id, day]"));
    assert!(!fixture.plan("SELECT count(*) FROM orders").contains("PagewoodScan"));
}

#[test]
fn a_join_reads_only_the_keys_that_its_small_side_has() {
    let mut fixture = orders();
    fixture.lines("CREATE TABLE wanted AS SELECT * FROM (VALUES (3), (39000), (NULL)) AS v (id)");
    let join = "SELECT note FROM orders JOIN wanted USING (id) ORDER BY 1";
    assert_eq!(fixture.lines(join), ["note 3", "note 39000"]);
    assert!(fixture.pages_read(join) < 40);
    let chain =
        "WITH RECURSIVE up (n) AS (SELECT 1 UNION ALL SELECT id * 10 FROM up JOIN orders ON id = n)
                 SELECT max(n) FROM up";
    assert_eq!(fixture.lines(chain), ["100000"]);
}

#[test]
fn partitions_give_each_row_once_also_in_a_transaction() {
    let mut fixture = orders();
    let sums = "SELECT count(note), sum(id) FROM orders WHERE note LIKE '%ote%'";
    assert!(fixture.plan(sums).contains("partitions=3"));
    assert_eq!(fixture.lines(sums), ["40000 800020000"]);
    assert_eq!(fixture.lines("SELECT id FROM orders WHERE day > 0 LIMIT 7").len(), 7);
    assert!(
        fixture.lines("SELECT id FROM orders").into_iter().eq((1..=40000).map(|id| id.to_string()))
    );

    fixture.lines("BEGIN");
    fixture.lines("DELETE FROM orders WHERE id = 1");
    assert_eq!(fixture.lines(sums), ["39999 800019999"]);
    let pairs = "SELECT count(*) FROM orders a JOIN orders b ON a.id = b.id + 1";
    assert_eq!(fixture.lines(pairs), ["39998"]);
}

#[test]
fn a_statement_reads_one_snapshot() {
    let mut fixture = orders();
    let mut other = pagewood_sql::Session::new(fixture.db.clone()).unwrap();
    let twice = "SELECT id FROM orders UNION ALL SELECT id FROM orders";
    let Outcome::Rows(result) = fixture.session.execute(twice).unwrap() else { panic!() };
    rows(&mut other, "DROP TABLE orders").unwrap();
    assert_eq!(result.map(|batch| batch.unwrap().num_rows()).sum::<usize>(), 80000);
}

#[test]
fn any_program_can_register_a_catalog() {
    let mut fixture = Fixture::new(
        "CREATE TABLE Birds (Name TEXT, grams INT); INSERT INTO birds VALUES ('wren', 9), ('jay', 170)",
    );
    let context = SessionContext::new();
    context
        .register_catalog("datafusion", Arc::new(Catalog::new(fixture.db.begin_read().unwrap())));
    fixture.lines("DELETE FROM birds");
    let runtime = Runtime::new().unwrap();
    let run = |sql| runtime.block_on(async { context.sql(sql).await?.collect().await });
    assert_eq!(answer(&run(r#"SELECT grams FROM birds WHERE "Name" = 'jay'"#).unwrap()), [["170"]]);
    assert!(run("DELETE FROM birds").is_err() && run("SELECT * FROM fish").is_err());
}
