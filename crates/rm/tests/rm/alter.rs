//! Altering a table.

use bufmgr::ReadPages;
use rm::ColumnType::{Bool, Int, Text};
use rm::Comparison::Eq;
use rm::{Column, Error, IndexSpec, Query, Schema, Value};

use crate::{Fixture, create, filter, load, printed, rows};

#[test]
fn altering_touches_no_row_and_compaction_frees_a_dropped_column() {
    let (fixture, text) = (Fixture::new(), "x".repeat(100));
    fixture.commit(|tx| {
        let mut table = create(tx, &[("note", Text), ("id", Int)]);
        load(&mut table, (0..5000).map(|id| [(&text).into(), id.into()]));
        table.create_index("id").unwrap();
        table.create_index_on(["id", "note"], IndexSpec::new()).unwrap();
    });
    let (before, pages) = (fixture.table(), fixture.table().stats().unwrap().pages);
    let requests = || {
        let stats = fixture.db.store().pool().stats();
        stats.hits + stats.misses
    };
    let requests_before = requests();
    fixture.commit(|tx| {
        let mut table = tx.table("t").unwrap();
        table.drop_column("note").unwrap();
        table.add_column(Column::new("note", Int).with_default(7)).unwrap();
        table.rename_column("id", "key").unwrap();
        table.rename("T").unwrap();
    });
    assert!(requests() - requests_before < u64::from(pages));
    for _ in 0..2 {
        let mut scan = fixture.table().scan(&filter("key", Eq, 42)).unwrap();
        assert!(scan.next_row().unwrap().unwrap().values().eq([42, 7].map(Value::from)));
        assert_eq!(scan.plan().to_string(), "index scan of T on key");
        assert_eq!(fixture.table().indexes().len(), 1);
        drop(scan);
        fixture.db.compact().unwrap();
    }
    assert!(fixture.table().stats().unwrap().pages < pages / 4);
    assert_eq!(printed(&before, &filter("id", Eq, 42)), [text]);
}

#[test]
fn a_lookup_is_told_of_a_dropped_column() {
    Fixture::of_values(Int, 0..3).commit(|tx| {
        let mut table = tx
            .create_table("u", Schema::new([("k", Int), ("a", Int), ("b", Int)]).unwrap())
            .unwrap();
        table.create_index_on(["k"], rm::IndexSpec::new()).unwrap();
        let lookup = table.lookup(["k"]).unwrap();
        table.insert(&[1.into(), 2.into(), 3.into()]).unwrap();
        assert_eq!(lookup.get(&[1.into()]).unwrap().unwrap().len(), 3);
        table.drop_column("a").unwrap();
        assert!(matches!(lookup.get(&[1.into()]), Err(Error::TableAltered { .. })));
        let row = table.lookup(["k"]).unwrap().get(&[1.into()]).unwrap().unwrap();
        assert!(row.values().eq([1, 3].map(Value::from)));
    });
}

#[test]
fn other_handles_are_told_and_open_scans_go_on() {
    Fixture::of_values(Int, 0..3).commit(|tx| {
        let (mut table, mut other) = (tx.table("t").unwrap(), tx.table("t").unwrap());
        let scan = other.scan(&Query::new()).unwrap();
        table.add_column(Column::new("w", Int)).unwrap();
        table.update_where(&Query::new(), &[("w", 1.into())]).unwrap();
        assert!(scan.map(|row| row.unwrap().len()).eq([1, 1, 1]));
        assert!(matches!(other.insert(&[1.into()]), Err(Error::TableAltered { .. })));

        let other = table.clone();
        tx.create_table("taken", Schema::new([("n", Int)]).unwrap()).unwrap();
        assert!(matches!(table.rename("TAKEN"), Err(Error::TableExists { .. })));
        table.rename("u").unwrap();
        assert!(matches!(other.scan(&Query::new()), Err(Error::TableAltered { .. })));
        assert_eq!(
            (tx.table_names(), rows(&table, &Query::new()).len()),
            (vec!["taken".into(), "u".into()], 3)
        );
    });
}

#[test]
fn a_database_needs_a_newer_reader_only_while_it_uses_a_new_feature() {
    let fixture = Fixture::of_values(Int, 0..3);
    let is_marked = || {
        let files = fixture.db.store().begin_read();
        let is_marked = files.file("pagewood_tables").unwrap().meta(9) != 0;
        assert_eq!(files.has_file("pagewood_fields"), is_marked);
        is_marked
    };
    let change = |change: fn(&mut rm::Table<&rm::Transaction>) -> rm::Result<()>| {
        fixture.commit(|tx| change(&mut tx.table("t").unwrap()).unwrap());
        is_marked()
    };
    assert!(!change(|table| table.rename_column("v", "a")));
    assert!(change(|table| table.add_column(Column::new("b", Int))));
    fixture.db.compact().unwrap();
    assert!(!is_marked());
    assert!(change(|table| table.create_index_on(["a", "b"], IndexSpec::new())));
    assert!(!change(|table| table.drop_index_on(["a", "b"])));
    for (column_type, is_new) in [(Bool, true), (Bool, true), (Int, false)] {
        fixture.commit(|tx| {
            _ = tx.replace_table("t", Schema::new([("a", column_type)]).unwrap()).unwrap()
        });
        assert_eq!(is_marked(), is_new);
    }
}
