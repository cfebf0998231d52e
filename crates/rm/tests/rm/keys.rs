//! Keys of several columns, constraints, and the calls that a query engine needs.

use rm::ColumnType::{Int, Text};
use rm::Comparison::{Eq, Lt};
use rm::{Column, Condition, Error, IndexSpec, Query, Schema, Table, Transaction, Upserted, Value};

use crate::{Fixture, filter, printed, rows};

const NULL: Value = Value::Null;
const KEY: [&str; 2] = ["shop", "sku"];

fn stock() -> Fixture {
    let fixture = Fixture::new();
    fixture.commit(|tx| {
        let schema = Schema::from_columns([
            Column::new("id", Int).auto_increment(),
            Column::new("shop", Int),
            Column::new("sku", Text),
            Column::new("n", Int).not_null().with_default(0),
        ]);
        let mut table = tx.create_table("t", schema.unwrap()).unwrap();
        table.create_index_on(KEY, IndexSpec::new().unique(true)).unwrap();
        for (shop, sku) in
            [(7, Some("nail")), (7, Some("tack")), (7, None), (7, None), (8, Some("nail"))]
        {
            table.insert_named(&[("shop", shop.into()), ("sku", sku.into())]).unwrap();
        }
    });
    fixture
}

#[test]
fn a_refusal_names_its_columns_and_changes_nothing() {
    type Attempt = fn(&mut Table<&Transaction>) -> rm::Result<()>;
    let repeat = "column \"shop, sku\" of table \"t\" must be unique, but more than one row has (7, \"nail\")";
    let attempts: [(Attempt, &str); _] = [
        (|t| t.insert(&[NULL, 7.into(), "nail".into(), 1.into()]).map(drop), repeat),
        (|t| t.update_where(&filter("id", Eq, 5), &[("shop", 7.into())]).map(drop), repeat),
        (|t| t.update_where(&Query::new(), &[("shop", 9.into())]).map(drop), "(9, \"nail\")"),
        (|t| t.insert(&[NULL; 4]).map(drop), "column \"n\" of table \"t\" must not be null"),
        (
            |t| t.update_where(&Query::new(), &[("id", NULL)]).map(drop),
            "\"id\" of table \"t\" must not",
        ),
        (|t| t.upsert(KEY, &[NULL, 7.into(), "nail".into(), NULL]).map(drop), "must not be null"),
        (
            |t| t.upsert(KEY, &[NULL, true.into(), NULL, 1.into()]).map(drop),
            "int, which true is not",
        ),
        (|t| t.upsert(KEY, &[NULL]).map(drop), "must have 4 values"),
        (
            |t| t.upsert_named(["shop"], &[]).map(drop),
            "key \"shop\" of table \"t\" has no unique index",
        ),
        (
            |t| t.insert_named(&[("n", 1.into()), ("N", 2.into())]).map(drop),
            "two columns are called",
        ),
        (|t| t.create_index_on(KEY, IndexSpec::new()), "has an index already"),
        (|t| t.create_index_on(["n", "N"], IndexSpec::new()), "names a column twice"),
        (|t| t.create_index_on([""; 0], IndexSpec::new()), "from 1 to 32 columns"),
        (|t| t.create_index_on(["n", "shop"], IndexSpec::new().unique(true)), "has (0, 7)"),
        (|t| t.lookup(["sku", "shop"]).map(drop), "has no index"),
        (|t| t.lookup(KEY)?.get(&[7.into()]).map(drop), "one value for each"),
        (
            |t| t.scan(&Query::new().filter(Condition::contains("n", "1"))).map(drop),
            "int, which \"1\"",
        ),
        (|t| t.add_column(Column::new("x", Int).not_null()), "\"x\" would be null"),
        (|t| t.add_column(Column::new("x", Int).with_default("a")), "not of its type"),
        (|t| t.add_column(Column::new("SKU", Int)), "two columns are called"),
        (|t| t.rename_column("n", "Shop"), "two columns are called"),
        (|t| t.rename("pagewood_tables"), "kept for the catalog"),
    ];
    let fixture = stock();
    let state = || (rows(&fixture.table(), &Query::new()), fixture.table().indexes());
    let before = state();
    for (attempt, message) in attempts {
        let error =
            fixture.commit(|tx| attempt(&mut tx.table("t").unwrap())).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
        assert_eq!(state(), before, "{error}");
    }
}

#[test]
fn an_upsert_keeps_the_rid_and_the_number_and_a_null_key_adds_a_row() {
    stock().commit(|tx| {
        let mut table = tx.table("t").unwrap();
        let by_key = table.lookup(KEY).unwrap();
        let tacks = || by_key.get(&[7.0.into(), "tack".into()]).unwrap().unwrap();
        let done = table.upsert(["sku", "shop"], &[NULL, 7.into(), "tack".into(), 50.into()]);
        assert_eq!(done.unwrap(), Upserted::Updated(tacks().rid()));
        assert!(tacks().values().eq([2.into(), 7.into(), "tack".into(), 50.into()]));
        let done = table.upsert(KEY, &[NULL, 7.into(), NULL, 1.into()]);
        assert!(matches!(done, Ok(Upserted::Inserted(_))));
        assert_eq!(by_key.get(&[7.into(), NULL]).unwrap(), None);
        assert_eq!(
            printed(&table, &filter("shop", Eq, 7).order_by("sku")),
            ["1", "2", "3", "4", "6"]
        );
    });
}

#[test]
fn a_number_is_never_given_twice() {
    let fixture = stock();
    let next = || {
        fixture.commit(|tx| {
            let mut table = tx.table("t").unwrap();
            let rid = table.insert_named(&[])?;
            let id = table.get(rid)?.field::<i64>("id");
            table.delete(rid).and(id)
        })
    };
    let renumber = |id: i64| {
        let first = Query::new().limit(1);
        fixture
            .commit(|tx| tx.table("t").unwrap().update_where(&first, &[("id", id.into())]).unwrap())
    };
    assert_eq!(next().unwrap(), 6);
    fixture.db.compact().unwrap();
    assert_eq!(next().unwrap(), 7);
    renumber(100);
    assert_eq!(next().unwrap(), 101);
    renumber(i64::MAX);
    assert!(matches!(next(), Err(Error::OutOfNumbers { .. })));
}

#[test]
fn conditions_may_be_long_but_not_deep() {
    let fixture = Fixture::of_values(Int, 0..1000);
    let is = |n: i64| Condition::new("v", Eq, n);
    let count = |condition| fixture.table().count(&Query::new().filter(condition));
    let long = (1..50_000).fold(is(0), |any, n| Condition::any_of([any, is(2 * n)]));
    assert_eq!(count(long).unwrap(), 500);
    assert_eq!(count(!Condition::is_in("v", 10..50_000)).unwrap(), 10);
    let deep = (0..200).fold(is(0), |inner, n| !Condition::any_of([inner, is(n)]));
    assert!(matches!(count(deep), Err(Error::ConditionTooDeep { .. })));
}

#[test]
fn threads_share_a_table_and_read_its_partitions() {
    let fixture = Fixture::of_values(Int, 0..30_000);
    let table = fixture.table();
    let sum = |part: usize| {
        let (mut scan, mut sum) = (table.partitions(&Query::new(), 3).unwrap().remove(part), 0);
        while let Some(row) = scan.next_row().unwrap() {
            assert_eq!(table.get(row.rid()).unwrap(), *row);
            sum += row.get(0).as_int().unwrap();
        }
        assert!(scan.pages_read() <= u64::from(table.stats().unwrap().pages) / 3 + 2);
        sum
    };
    let sums = std::thread::scope(|scope| {
        [0, 1, 2].map(|part| scope.spawn(move || sum(part))).map(|thread| thread.join().unwrap())
    });
    assert_eq!(sums.iter().sum::<i64>(), (0..30_000).sum());
}

#[test]
fn an_estimate_is_near_the_count_at_either_end_of_a_growing_index() {
    let fixture = Fixture::of_values(Int, [0; 0]);
    fixture.commit(|tx| {
        let mut table = tx.table("t").unwrap();
        table.rebuild_index_with("v", IndexSpec::new().page_size(512)).unwrap();
        for n in 0..20_000 {
            table.insert(&[n.into()]).unwrap();
            for count in
                [1, 30, 100, 1000, 5000].into_iter().filter(|&count| n % 97 == 0 && count < n)
            {
                let last = Query::new().filter(!Condition::new("v", Lt, n + 1 - count));
                for query in [filter("v", Lt, count), last] {
                    let estimate = table.estimate(&query).unwrap() as i64;
                    assert!(
                        (count * 2 / 3..=count * 3 / 2).contains(&estimate),
                        "{estimate} for {count} of {n}"
                    );
                }
            }
        }
    });
}
