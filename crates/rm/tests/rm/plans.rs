//! Which way a query takes, and how many pages that reads.

use rm::ColumnType::{Int, Text};
use rm::Comparison::{Eq, Ge, Gt, Le, Lt, Ne};
use rm::{Condition, IndexSpec, Query, Value};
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
#[case::narrow_first(filter("id", Lt, 30).filter(class_is(3)), "index scan of t on id", 3, 42)]
#[case::narrow_second(filter("id", Gt, 30).filter(class_is(3)), "index scan of t on class", 1997, 2030)]
#[case::limit(filter("id", Gt, 30).limit(2), "index scan of t on id", 2, 5)]
#[case::limit_without_index(Query::new().limit(2), "table scan of t", 2, 1)]
#[case::last(Query::new().order_by("id").reverse().limit(1), "index scan of t on id", 1, 3)]
#[case::order_under_a_limit(
    Query::new().filter(class_is(3)).order_by("id").limit(2), "index scan of t on id", 2, 22
)]
#[case::few_rows_to_sort(
    filter("id", Lt, 5).order_by("class"), "index scan of t on id, then a sort by class", 5, 16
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
