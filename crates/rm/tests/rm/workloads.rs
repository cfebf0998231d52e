//! Uses of a table that similar stores have got wrong.

use std::path::Path;

use rm::ColumnType::{Int, Real, Text};
use rm::Comparison::{Eq, Ge, Gt, Le, Lt};
use rm::{
    Condition, Database, DatabaseOptions, IndexSpec, MAX_COLUMNS, MAX_ROW_LEN, Query, Rid, Row,
    Value,
};
use rstest::rstest;

use crate::{Fixture, assert_sound, create, filter, load, printed, rows};

fn folder_size(path: &Path) -> u64 {
    path.read_dir().unwrap().map(|entry| entry.unwrap().metadata().unwrap().len()).sum()
}

#[test]
fn one_row_leaves_a_long_run_of_duplicates_in_a_few_page_requests() {
    let fixture =
        Fixture::of_values(Int, (0..50_000).map(|n| [6, 8].get(n % 100 / 3).map_or(7, |&v| v)));
    let counts = || {
        [Eq, Gt, Lt].map(|comparison| printed(&fixture.table(), &filter("v", comparison, 7)).len())
    };
    assert_eq!(counts(), [47_000, 1_500, 1_500]);

    let mut sevens = rows(&fixture.table(), &filter("v", Eq, 7));
    let middle = sevens.remove(23_500).rid();
    let requests = || {
        let stats = fixture.db.store().pool().stats();
        stats.hits + stats.misses
    };
    let before = requests();
    fixture.commit(|tx| tx.table("t").unwrap().delete(middle).unwrap());
    assert!((1..=12).contains(&(requests() - before)));
    assert_eq!(counts(), [46_999, 1_500, 1_500]);
    assert_eq!(rows(&fixture.table(), &filter("v", Eq, 7)), sevens);
}

#[test]
fn both_zeros_are_equal_and_nan_comes_after_infinity() {
    let fixture = Fixture::of_values(
        Real,
        [f64::NAN, 2.5, -0.0, f64::INFINITY, 0.0, -2.5, f64::NEG_INFINITY],
    );
    let ordered = |query: Query| printed(&fixture.table(), &query.order_by("v"));
    assert_eq!(ordered(Query::new()), ["-inf", "-2.5", "-0.0", "0.0", "2.5", "inf", "NaN"]);
    assert_eq!(ordered(filter("v", Eq, 0)), ["-0.0", "0.0"]);
    assert_eq!(ordered(filter("v", Ge, -3).filter(Condition::new("v", Le, 3))).len(), 4);
    assert_eq!(ordered(filter("v", Gt, f64::INFINITY)), ["NaN"]);
    assert_eq!(ordered(filter("v", Eq, -f64::NAN)), ["NaN"]);
}

#[test]
fn extreme_integers_keep_their_order_and_their_last_bit() {
    let ints = [i64::MIN, -1, 0, 1 << 60, (1 << 60) + 1, i64::MAX];
    let fixture = Fixture::of_values(Int, ints.into_iter().rev());
    let ordered = |query: Query| printed(&fixture.table(), &query.order_by("v"));
    assert_eq!(ordered(Query::new()), ints.map(|int| int.to_string()));
    assert_eq!(ordered(filter("v", Eq, 1_i64 << 60)).len(), 1);
    assert_eq!(ordered(filter("v", Eq, 2_f64.powi(60))).len(), 1);
    assert_eq!(ordered(filter("v", Gt, i64::MAX)).len(), 0);
    assert_eq!(ordered(filter("v", Lt, i64::MIN)).len(), 0);
    assert_eq!(ordered(filter("v", Lt, 2_f64.powi(63))).len(), 6);
    assert_eq!(ordered(filter("v", Gt, -0.5)).len(), 4);
}

#[rstest]
fn deleted_space_is_used_again_and_compaction_gives_it_back(#[values(false, true)] in_bulk: bool) {
    let folder = tempfile::tempdir().unwrap();
    let (text, mut sizes) = ("x".repeat(190), Vec::new());
    for round in 0..20 {
        let db = Database::create(folder.path()).unwrap();
        let tx = db.begin_write().unwrap();
        if round == 0 {
            create(&tx, &[("id", Int), ("text", Text)]).create_index("id").unwrap();
        }
        let mut table = tx.table("t").unwrap();
        let new_rows = (0..10_000).map(|id| [(round * 10_000 + id).into(), (&text).into()]);
        if in_bulk {
            load(&mut table, new_rows);
        } else {
            new_rows.for_each(|row| _ = table.insert(&row).unwrap());
        }
        assert_eq!(table.delete_where(&Query::new()).unwrap(), 10_000);
        tx.commit().unwrap();
        db.close().unwrap();
        sizes.push(folder_size(folder.path()));
    }
    assert!(sizes[0] > 2_000_000 && sizes[19] <= sizes[4], "{sizes:?}");
    let db = Database::open(folder.path()).unwrap();
    db.compact().unwrap();
    assert_sound(&db);
    assert!(folder_size(folder.path()) < 100_000);
}

#[test]
fn rows_that_grow_and_shrink_are_found_once_under_their_new_values() {
    let fixture = Fixture::new();
    let text = |id: usize, len: usize| format!("{id:0len$}");
    let rids: Vec<Rid> = fixture.commit(|tx| {
        let mut table = create(tx, &[("text", Text)]);
        table.create_index("text").unwrap();
        (0..500).map(|id| table.insert(&[(&text(id, 30)).into()]).unwrap()).collect()
    });
    for len in [1500, 30] {
        fixture.commit(|tx| {
            let mut table = tx.table("t").unwrap();
            (0..500).for_each(|id| table.update(rids[id], &[(&text(id, len)).into()]).unwrap());
        });
        let table = fixture.table();
        let found = |query| rows(&table, &query).iter().map(Row::rid).collect::<Vec<_>>();
        assert_eq!(found(Query::new()), rids);
        assert_eq!(found(Query::new().order_by("text")), rids);
        assert!((0..500).all(|id| found(filter("text", Eq, &text(id, len))) == [rids[id]]));
        assert_sound(&fixture.db);
    }
}

#[test]
fn rows_of_the_largest_size_are_stored_indexed_and_told_apart_by_their_last_byte() {
    let [a, b] = ["a", "b"].map(|last| "x".repeat(MAX_ROW_LEN - 1) + last);
    let fixture = Fixture::with(&DatabaseOptions::new().memory(1 << 20));
    fixture.commit(|tx| {
        let mut table = create(tx, &[("id", Int), ("text", Text)]);
        load(&mut table, [[1.into(), (&b).into()], [2.into(), (&a).into()]]);
        table.create_index_with("text", IndexSpec::new().unique(true)).unwrap();
    });
    let table = fixture.table();
    assert_eq!(printed(&table, &Query::new().columns(["id"]).order_by("text")), ["2", "1"]);
    let found = rows(&table, &filter("text", Eq, &b));
    assert!(found.len() == 1 && found[0].get(1) == Value::Text(&b));
}

#[test]
fn a_table_of_the_most_columns_reads_back() {
    let names: Vec<_> = (0..MAX_COLUMNS).map(|n| format!("c{n}")).collect();
    let values = || (0..MAX_COLUMNS as i64).map(|n| Value::from((n % 7 > 0).then_some(n << 40)));
    let fixture = Fixture::new();
    fixture.commit(|tx| {
        let mut table =
            create(tx, &names.iter().map(|name| (name.as_str(), Int)).collect::<Vec<_>>());
        load(&mut table, [values()]);
        table.create_index("C1999").unwrap();
    });
    assert!(rows(&fixture.table(), &filter("c1999", Gt, 0))[0].values().eq(values()));
}

#[test]
fn sorting_updating_and_deleting_work_in_far_less_memory_than_the_table_takes() {
    let fixture = Fixture::with(&DatabaseOptions::new().memory(16 * 4096));
    let scattered = |n: i64| n * 7919 % 30_000;
    fixture.commit(|tx| {
        let mut table = create(tx, &[("v", Int), ("w", Int)]);
        load(&mut table, (0..30_000).map(|n| [scattered(n).into(), n.into()]));
        table.create_index("v").unwrap();
    });
    let descending = printed(&fixture.table(), &Query::new().order_by("v").reverse());
    assert!(descending.into_iter().eq((0..30_000).rev().map(|n: i64| n.to_string())));
    let mut sort = fixture.table().scan(&Query::new().order_by("v").no_index()).unwrap();
    assert_eq!(sort.by_ref().map(Result::unwrap).count(), 30_000);
    assert_eq!(sort.pages_read(), u64::from(fixture.table().stats().unwrap().pages) - 1);
    fixture.commit(|tx| {
        let mut table = tx.table("t").unwrap();
        // The new value lies ahead in the range that is scanned.
        assert_eq!(
            table.update_where(&filter("v", Ge, 20_000), &[("v", 29_999.into())]).unwrap(),
            10_000
        );
        assert_eq!(table.delete_where(&filter("v", Lt, 10_000)).unwrap(), 10_000);
    });
    assert_eq!(printed(&fixture.table(), &filter("v", Eq, 29_999)).len(), 10_000);
    assert_eq!(fixture.table().len(), 20_000);
}

#[rstest]
fn rows_can_be_deleted_under_a_scan(
    #[values(Query::new(), filter("v", Gt, 0), Query::new().order_by("v").no_index())] query: Query,
) {
    // Less memory than the table takes, so that a sort carries the rows along.
    Fixture::with(&DatabaseOptions::new().page_size(512).memory(32 * 512)).commit(|tx| {
        let mut table = create(tx, &[("v", Int)]);
        load(&mut table, (1..=3000).map(|value| [value.into()]));
        table.create_index("v").unwrap();
        let mut seen = Vec::new();
        for row in table.scan(&query).unwrap().map(Result::unwrap) {
            let value = row.get(0).as_int().unwrap();
            seen.push(value);
            table.delete(row.rid()).unwrap();
            table.delete_where(&filter("v", Eq, value + 1)).unwrap();
        }
        assert!(seen.into_iter().eq((1..=3000).step_by(2)) && table.is_empty());
    });
}

#[test]
fn a_load_keeps_the_order_of_rows_of_any_size() {
    let mut rng = fastrand::Rng::with_seed(1);
    let texts: Vec<_> = (0..500).map(|n| format!("{n}{}", " ".repeat(rng.usize(..6000)))).collect();
    let fixture = Fixture::of_values(Text, &texts[..300]);
    fixture.commit(|tx| {
        load(&mut tx.table("t").unwrap(), texts[300..].iter().map(|text| [text.into()]))
    });
    assert!(printed(&fixture.table(), &Query::new()) == texts);
    assert!(printed(&fixture.table(), &Query::new().reverse()).iter().eq(texts.iter().rev()));
}

#[test]
fn a_load_indexes_what_another_handle_changes_meanwhile() {
    for pushes_after in [0, 1] {
        let fixture = Fixture::of_values(Int, 0..2);
        fixture.commit(|tx| {
            let fill = |loader: &mut rm::Loader<'_, &rm::Transaction<'_>>| {
                (2..10).try_for_each(|value| loader.push([value.into()]).map(drop))?;
                tx.table("t")?.update_where(&filter("v", Eq, 9), &[("v", 99.into())])?;
                (0..pushes_after).try_for_each(|_| loader.push([10.into()]).map(drop))
            };
            tx.table("t").unwrap().load(fill).unwrap();
        });
        assert_eq!(printed(&fixture.table(), &filter("v", Eq, 99)), ["99"]);
        assert_eq!(fixture.table().indexes().len(), 1);
    }
}

#[test]
fn a_backup_beside_a_writer_holds_the_last_commit_with_its_rids() {
    let fixture = Fixture::of_values(Int, 0..2000);
    fixture.commit(|tx| tx.table("t").unwrap().delete_where(&filter("v", Lt, 500)).unwrap());
    let (expected, path) =
        (rows(&fixture.table(), &Query::new()), fixture.folder.path().join("copy"));
    fixture.commit(|tx| {
        tx.table("t").unwrap().delete_where(&Query::new()).unwrap();
        std::thread::scope(|scope| scope.spawn(|| fixture.db.backup(&path)).join().unwrap())
            .unwrap();
    });
    let copy = Database::open(&path).unwrap();
    assert_eq!(rows(&copy.begin_read().unwrap().table("t").unwrap(), &Query::new()), expected);
    assert_sound(&copy);
}

#[test]
fn a_scan_outlives_its_table_and_runs_on_another_thread() {
    let fixture = Fixture::of_values(Int, 0..5000);
    let scan = fixture.table().scan(&filter("v", Ge, 1000)).unwrap();
    fixture.db.compact().unwrap();
    fixture.commit(|tx| tx.drop_table("t").unwrap());
    let values = scan.map(|row| row.unwrap().get(0).as_int().unwrap());
    assert!(std::thread::spawn(move || values.eq(1000..5000)).join().unwrap());
}

#[test]
fn a_limit_shrinks_the_pool_and_never_grows_it() {
    let pool = |limit| {
        let fixture = Fixture::with(&DatabaseOptions::new().memory(8 << 20).pool_limit(limit));
        fixture.db.store().pool().budget()
    };
    assert_eq!([pool(1 << 20), pool(64 << 20)], [1 << 20, 4 << 20]);
}
