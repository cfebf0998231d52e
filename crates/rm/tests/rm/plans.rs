//! Which way a query takes, and how many pages that reads.

use rm::ColumnType::{Int, Text};
use rm::Comparison::{Eq, Ge, Gt, Le, Lt, Ne};
use rm::{Condition, Direction, IndexSpec, Query, Value};
use rstest::rstest;

use crate::{Fixture, create, filter, load};

/// 20,000 rows: `id` counts them, `class` is one of ten or null, and `note` has no index.
fn school() -> Fixture {
    let fixture = Fixture::new();
    fixture.commit(|tx| {
        let mut table = create(tx, &[("id", Int), ("class", Int), ("note", Text)]);
        let class = |id: i64| Value::from((id % 1000 > 0).then_some(id % 10));
        load(
            &mut table,
            (0..20_000).map(|id| [id.into(), class(id), "some twenty bytes...".into()]),
        );
        ["id", "class"].iter().for_each(|column| table.create_index(column).unwrap());
    });
    fixture
}

fn class_is(class: i64) -> Condition {
    Condition::new("class", Eq, class)
}

#[rstest]
#[case::point(filter("id", Eq, 777), "index scan of t on id", 1, 4)]
#[case::one_range(
    filter("id", Gt, 5).filter(Condition::new("id", Le, 9003.5)).filter(Condition::new("id", Ge, 9000)),
    "index scan of t on id", 4, 7
)]
#[case::narrow_first(filter("id", Lt, 30).filter(class_is(3)), "index scan of t on id", 3, 4)]
#[case::narrow_second(filter("id", Gt, 30).filter(class_is(3)), "index scan of t on class", 1997, 220)]
#[case::limit(filter("id", Gt, 30).limit(2), "index scan of t on id", 2, 5)]
#[case::limit_without_index(Query::new().limit(2), "table scan of t", 2, 1)]
#[case::last(Query::new().order_by("id").reverse().limit(1), "index scan of t on id", 1, 3)]
#[case::order_under_a_limit(
    Query::new().filter(class_is(3)).order_by("id").limit(2), "index scan of t on id", 2, 22
)]
#[case::few_rows_to_sort(
    filter("id", Lt, 5).order_by("class"), "index scan of t on id, then a sort by class", 5, 4
)]
#[case::most_rows(filter("id", Gt, 1000), "table scan of t", 18_999, 200)]
#[case::list(Query::new().filter(Condition::is_in("id", [5, 9000, 19_000])), "index scan of t on id", 3, 10)]
#[case::either(
    Query::new().filter(Condition::any_of([Condition::new("id", Lt, 4), class_is(3)])),
    "index scan of t on id and on class, in the table's order", 2003, 220
)]
#[case::index_alone(
    filter("class", Eq, 3).columns(["class"]), "index scan of t on class, from the index alone", 2000, 20
)]
#[case::ties(
    Query::new().order_by("class").then_by("id", Direction::Descending).limit(1),
    "index scan of t on class, then a sort by class, id:desc", 1, 220
)]
#[case::contradiction(
    filter("id", Gt, 5).filter(Condition::new("id", Le, 5)),
    "no scan of t, as no row can meet the conditions", 0, 0
)]
#[case::no_index(filter("id", Eq, 777).no_index(), "table scan of t", 1, 200)]
#[case::nulls(Query::new().filter(Condition::is_null("class")), "table scan of t", 20, 200)]
fn a_scan_takes_the_cheapest_way(
    #[case] query: Query,
    #[case] plan: &str,
    #[case] rows: usize,
    #[case] most_pages: u64,
) {
    let fixture = school();
    let mut scan = fixture.table().scan(&query).unwrap();
    assert_eq!(scan.by_ref().map(Result::unwrap).count(), rows);
    assert_eq!(scan.plan().to_string(), plan);
    assert!((most_pages / 2..=most_pages).contains(&scan.pages_read()), "{}", scan.pages_read());
}

#[rstest]
#[case::all(Query::new().order_by("note"), "stored row count of t", 20_000, 0)]
#[case::range(filter("id", Ge, 10_000).order_by("note"), "index count of t on id", 10_000, 50)]
#[case::limit(filter("id", Ge, 10).limit(7), "index count of t on id", 7, 2)]
#[case::all_but_one(filter("id", Ne, 5), "index count of t on id", 19_999, 3)]
#[case::nulls(Query::new().filter(Condition::is_null("class")), "index count of t on class", 20, 0)]
#[case::two_columns(
    filter("id", Lt, 30).filter(class_is(3)).order_by("note"), "index scan of t on id", 3, 42
)]
fn a_count_reads_no_row_if_it_can(
    #[case] query: Query,
    #[case] plan: &str,
    #[case] rows: u64,
    #[case] most_pages: u64,
) {
    let fixture = school();
    let mut scan = fixture.table().scan(&query).unwrap();
    assert_eq!(scan.count_rows().unwrap(), rows);
    assert_eq!(scan.plan().to_string(), plan);
    assert!(scan.pages_read() <= most_pages, "{}", scan.pages_read());
    assert!(scan.next().is_none());
}

#[test]
fn a_unique_index_finds_one_long_text_among_many_that_begin_alike() {
    let texts: Vec<_> = (0..1000).map(|n| format!("{n:01500}")).collect();
    let fixture = Fixture::of_values(Text, &texts);
    fixture.commit(|tx| {
        tx.table("t").unwrap().rebuild_index_with("v", IndexSpec::new().unique(true)).unwrap()
    });
    let mut scan = fixture.table().scan(&filter("v", Eq, &texts[500])).unwrap();
    assert_eq!(scan.count_rows().unwrap(), 1);
    assert!(scan.pages_read() <= 12);
    assert_eq!(fixture.table().key_prefix_len("v").unwrap(), Some(1024 - 8));
}

#[test]
fn a_projection_gives_the_columns_in_the_order_asked() {
    let fixture = school();
    let mut scan =
        fixture.table().scan(&filter("id", Eq, 13).columns(["CLASS", "id", "class"])).unwrap();
    assert!(scan.columns().iter().map(|column| column.name()).eq(["class", "id", "class"]));
    assert!(scan.next_row().unwrap().unwrap().values().eq([3, 13, 3].map(Value::from)));
}

#[rstest]
fn the_two_ends_of_a_range_meet_once(#[values(true, false)] indexed: bool) {
    let fixture = Fixture::of_values(Int, [Some(3), None, Some(1), Some(2), Some(2), Some(9)]);
    if !indexed {
        fixture.commit(|tx| tx.table("t").unwrap().drop_index("v").unwrap());
    }
    let mut range = fixture.table().range("v", ..9).unwrap().map(|row| row.unwrap().rid().slot().0);
    let taken = [
        range.next_back(),
        range.next(),
        range.next_back(),
        range.next(),
        range.next_back(),
        range.next(),
    ];
    assert_eq!(taken, [Some(0), Some(2), Some(4), Some(3), None, None]);
}

/// The matches lie at the far end of the order, and the order runs with the table or across it.
#[rstest]
fn a_queue_whose_early_jobs_are_done_is_never_read_row_by_row(#[values(1, 7919)] stride: i64) {
    let fixture = Fixture::new();
    fixture.commit(|tx| {
        let mut table = create(tx, &[("run_at", Int), ("state", Text)]);
        let job = |at: i64| [at.into(), if at < 20_000 { "done" } else { "ready" }.into()];
        load(&mut table, (0..200_000).map(|n| job(n * stride % 200_000)));
        ["run_at", "state"].iter().for_each(|column| table.create_index(column).unwrap());
    });
    let pages = u64::from(fixture.table().stats().unwrap().pages);
    let mut ready = fixture.table().scan(&filter("state", Eq, "ready")).unwrap();
    assert_eq!(ready.by_ref().count(), 180_000);
    assert_eq!(ready.plan().to_string(), "table scan of t");

    let pages_to_first = || {
        let query = filter("state", Eq, "ready").order_by("run_at").limit(1);
        let mut scan = fixture.table().scan(&query).unwrap();
        assert_eq!(scan.next_row().unwrap().unwrap().get(0), Value::Int(20_000));
        scan.pages_read()
    };
    assert!(pages_to_first() <= 2 * pages, "{} of {pages}", pages_to_first());
    fixture.commit(|tx| {
        tx.table("t").unwrap().create_index_on(["state", "run_at"], IndexSpec::new()).unwrap()
    });
    assert!(pages_to_first() < 10);
}

#[test]
fn columns_come_in_batches_that_keep_to_the_limit_and_the_partition() {
    // A page has several times as many of these rows as a batch.
    let fixture = Fixture::of_values(Int, 0..5000);
    fixture.commit(|tx| tx.table("t").unwrap().delete_where(&filter("v", Eq, 70)).unwrap());
    let table = fixture.table();
    let read = |mut scan: rm::Scan| {
        let (mut values, mut largest) = (Vec::new(), 0);
        while let Some(rids) = scan.next_columns(|_, it| values.push(it.as_int().unwrap())).unwrap()
        {
            largest = largest.max(rids.len());
        }
        (values, largest)
    };
    let query = filter("v", Ge, 10).no_index();
    let expected: Vec<i64> = (10..5000).filter(|&v| v != 70).collect();
    assert_eq!(read(table.scan(&query).unwrap()), (expected.clone(), 64));
    assert_eq!(read(table.scan(&query.clone().limit(100)).unwrap()).0, expected[..100]);
    let parts = table.partitions(&query, 7).unwrap().into_iter();
    assert_eq!(parts.flat_map(|part| read(part).0).collect::<Vec<_>>(), expected);
}
