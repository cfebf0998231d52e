//! Long scans and sorts of a table that is far larger than the pool.

use std::collections::BTreeMap;

use rm::ColumnType::{Int, Text};
use rm::Comparison::{Ge, Ne};
use rm::{DatabaseOptions, Query, Value};
use rstest::rstest;

use crate::{Fixture, create, filter, load, printed, rows};

const ROWS: i64 = 10_000;

/// `id` counts the rows. `v` and `text` are scattered, with ties and nulls, and some texts are clipped.
fn scattered() -> Fixture {
    let fixture = Fixture::with(&DatabaseOptions::new().page_size(512).memory(64 * 512));
    let v = |id: i64| (id % 50 > 0).then_some(id * 7919 % 2500);
    let text = |v: i64| {
        format!("{:04}{}{v}", v / 3, if v % 100 < 3 { "-".repeat(150) } else { "".into() })
    };
    let texts: BTreeMap<_, _> = (0..ROWS).filter_map(|id| Some((id, text(v(id)?)))).collect();
    fixture.commit(|tx| {
        let mut table = create(tx, &[("id", Int), ("v", Int), ("text", Text)]);
        load(&mut table, (0..ROWS).map(|id| [id.into(), v(id).into(), texts.get(&id).into()]));
        ["id", "v", "text"].iter().for_each(|column| table.create_index(column).unwrap());
    });
    fixture
}

fn both_ways(query: Query) -> [Query; 2] {
    [query.clone(), query.reverse()]
}

#[rstest]
#[case::whole(Query::new().order_by("v"), true)]
#[case::texts(Query::new().order_by("text"), true)]
#[case::range(filter("v", Ge, 100).order_by("v"), true)]
#[case::other_condition(filter("id", Ne, 77).order_by("v").limit(9000), true)]
#[case::few_rows(Query::new().order_by("v").limit(300), false)]
#[case::in_the_order_of_the_table(Query::new().order_by("id"), false)]
fn a_long_scan_leaves_an_index_that_keeps_missing_the_pool(
    #[case] query: Query,
    #[case] sorts: bool,
) {
    let fixture = scattered();
    let (table, misses) = (fixture.table(), || fixture.db.store().pool().stats().misses);
    for query in both_ways(query) {
        let (mut scan, before) = (table.scan(&query).unwrap(), misses());
        let mut found: Vec<_> = scan.by_ref().take(100).map(Result::unwrap).collect();
        assert!(!scan.plan().sorts(), "the first rows come at once");
        found.extend(scan.by_ref().map(Result::unwrap));
        assert_eq!(scan.plan().sorts(), sorts);
        assert!((misses() - before..=3 * ROWS as u64 / 2).contains(&scan.pages_read()));
        assert!(misses() - before < ROWS as u64 / 2, "{}", misses() - before);
        assert!(found == rows(&table, &query.no_index()));
    }
}

#[rstest]
#[case::numbers(filter("v", Ge, 100))]
#[case::texts(filter("text", Ge, "0010"))]
#[case::sorted_by_another_column(filter("v", Ge, 100).order_by("text"))]
fn a_wide_range_is_read_from_the_table(#[case] query: Query) {
    let fixture = scattered();
    let table = fixture.table();
    for query in both_ways(query) {
        let mut scan = table.scan(&query).unwrap();
        let found: Vec<_> = scan.by_ref().map(Result::unwrap).collect();
        assert!(scan.plan().to_string().contains("table scan"), "{}", scan.plan());
        assert!(scan.pages_read() < ROWS as u64 / 2, "{}", scan.pages_read());
        let [found, expected] = [found, rows(&table, &query.no_index())].map(|mut rows| {
            rows.sort_by_key(|row| row.rid());
            rows
        });
        assert!(found == expected);
    }
}

#[rstest]
fn a_limit_keeps_the_first_rows_of_the_whole_order(#[values("v", "text", "id")] column: &str) {
    let fixture = scattered();
    let table = fixture.table();
    for query in both_ways(Query::new().order_by(column)) {
        let all = printed(&table, &query);
        // The last limits are more than the heap may hold.
        for limit in [0, 1, 7, 20, 9900, 20_000] {
            let first = printed(&table, &query.clone().limit(limit as u64));
            assert_eq!(first, all[..limit.min(all.len())]);
        }
    }
}

#[test]
fn in_a_transaction_later_rows_make_up_a_limit_for_those_deleted_under_a_sort() {
    Fixture::of_values(Int, 0..10).commit(|tx| {
        let mut table = tx.table("t").unwrap();
        let mut scan = table.scan(&Query::new().order_by("v").limit(2).no_index()).unwrap();
        assert_eq!(scan.next_row().unwrap().unwrap().get(0), Value::Int(0));
        table.delete_where(&filter("v", Ge, 1).order_by("v").limit(3)).unwrap();
        assert_eq!(scan.next_row().unwrap().unwrap().get(0), Value::Int(4));
    });
}
