//! Tables and indexes come and go.

use rm::ColumnType::{Date, Int, Text};
use rm::{Database, DatabaseOptions, IndexSpec, Query, Schema};

use crate::{Fixture, assert_sound, create, printed, rows};

#[test]
fn names_types_and_index_options_survive_reopening_and_compaction() {
    let folder = tempfile::tempdir().unwrap();
    let (name, schema) =
        ("../Größe / 2024", Schema::new([("Cost $", Int), ("When", Date)]).unwrap());
    let spec = IndexSpec::new().unique(true).page_size(512).node_keys(4);
    let db = Database::create(folder.path()).unwrap();
    assert!(db.begin_read().unwrap().table_names().is_empty());
    assert_sound(&db);
    let tx = db.begin_write().unwrap();
    tx.create_table(name, schema.clone()).unwrap().create_index_with("when", spec.clone()).unwrap();
    tx.commit().unwrap();
    db.compact().unwrap();
    db.close().unwrap();

    let snapshot = Database::open(folder.path()).unwrap().begin_read().unwrap();
    assert_eq!(snapshot.table_names(), [name]);
    let table = snapshot.table("../GRÖßE / 2024").unwrap();
    assert_eq!(*table.schema(), schema);
    let [index] = &table.indexes()[..] else { panic!("one index was made") };
    assert_eq!((index.column(), index.spec()), ("When", spec));
    assert_eq!(table.inspect("when").unwrap().node_keys(), Some(4));
}

#[test]
fn an_index_keeps_its_name_until_it_is_dropped() {
    let folder = tempfile::tempdir().unwrap();
    let db = Database::create(folder.path()).unwrap();
    let tx = db.begin_write().unwrap();
    let mut table = create(&tx, &[("a", Int), ("b", Int)]);
    assert!(table.create_index_with("a", IndexSpec::new().named("")).is_err());
    table.create_index_with("a", IndexSpec::new().named("By a")).unwrap();
    table.create_index("b").unwrap();
    table.load(|loader| loader.push([1.into(), 2.into()])).unwrap();
    table.rename_column("a", "c").unwrap();
    tx.commit().unwrap();
    db.compact().unwrap();
    db.close().unwrap();

    let db = Database::open(folder.path()).unwrap();
    assert_sound(&db);
    let indexes = db.begin_read().unwrap().table("t").unwrap().indexes();
    assert!(indexes.iter().map(|index| index.name()).eq([Some("By a"), None]));
    let tx = db.begin_write().unwrap();
    tx.table("t").unwrap().drop_column("c").unwrap();
    tx.commit().unwrap();
    assert!(db.begin_read().unwrap().table("pagewood_names").is_err());
}

#[test]
fn the_catalog_reads_like_any_table() {
    let fixture = Fixture::of_values(Text, ["a"]);
    let snapshot = fixture.db.begin_read().unwrap();
    let column =
        |table, column| printed(&snapshot.table(table).unwrap(), &Query::new().columns([column]));
    assert_eq!(column("pagewood_tables", "name"), ["t"]);
    assert_eq!(column("pagewood_columns", "type"), ["4"]);
    assert_eq!(column("pagewood_indexes", "columns"), ["0"]);
}

#[test]
fn a_rolled_back_definition_leaves_no_trace() {
    let fixture = Fixture::new();
    for (column, keep) in [("lost", false), ("kept", true)] {
        let tx = fixture.db.begin_write().unwrap();
        create(&tx, &[(column, Int)]).create_index(column).unwrap();
        assert!(tx.has_table("t") && !fixture.db.begin_read().unwrap().has_table("t"));
        if keep {
            tx.commit().unwrap();
        }
    }
    assert_eq!(fixture.table().indexes()[0].column(), "kept");
}

#[test]
fn a_change_to_one_table_does_not_read_the_catalog_of_the_others() {
    let folder = tempfile::tempdir().unwrap();
    let options = DatabaseOptions::new().page_size(512);
    let db = options.create(folder.path()).unwrap();
    let wide = Schema::new((0..2000).map(|n| (n.to_string(), Int))).unwrap();
    let narrow = || Schema::new([("n", Int)]).unwrap();
    let tx = db.begin_write().unwrap();
    tx.create_table("wide", wide).unwrap();
    tx.create_table("old", narrow()).unwrap().create_index("n").unwrap();
    tx.commit().unwrap();
    db.close().unwrap();

    // The pool holds a third of the pages about `wide`, so a pass over them would miss it.
    let db = options.memory(64 * 512).open(folder.path()).unwrap();
    db.begin_read().unwrap();
    let misses = || db.store().pool().stats().misses;
    let before = misses();
    let tx = db.begin_write().unwrap();
    tx.create_table("new", narrow()).unwrap().create_index("n").unwrap();
    tx.drop_table("old").unwrap();
    tx.commit().unwrap();
    assert_eq!(db.begin_read().unwrap().table_names(), ["new", "wide"]);
    assert!(misses() - before < 20, "{}", misses() - before);
    assert_sound(&db);
}

#[test]
fn replacing_a_table_keeps_the_indexes_of_surviving_columns_and_ends_old_handles() {
    let fixture = Fixture::new();
    fixture.commit(|tx| {
        let mut table = create(tx, &[("a", Int), ("b", Int)]);
        table.insert(&[1.into(), 2.into()]).unwrap();
        table.create_index("a").unwrap();
        table.create_index_with("b", IndexSpec::new().unique(true)).unwrap();
    });
    let before = fixture.table();
    fixture.commit(|tx| {
        let mut old = tx.table("t").unwrap();
        let mut new =
            tx.replace_table("T", Schema::new([("B", Text), ("c", Int)]).unwrap()).unwrap();
        assert!(old.insert(&[3.into(), 4.into()]).is_err() && old.create_index("a").is_err());
        assert!(old.drop_index("a").is_err() && old.delete_where(&Query::new()).is_err());
        assert!(old.count(&Query::new()).is_err());
        new.insert(&["two".into(), 3.into()]).unwrap();
    });
    let indexes = fixture.table().indexes();
    assert!(indexes.iter().map(|index| (index.column(), index.is_unique())).eq([("B", true)]));
    assert_eq!(printed(&fixture.table(), &Query::new().order_by("b")), ["two"]);
    assert_eq!(rows(&before, &Query::new().order_by("a")).len(), 1);
}

#[test]
fn stats_give_the_sizes_of_the_files_that_a_drop_removes() {
    let fixture = Fixture::of_values(Int, (0..10_000).map(|n| (n > 0).then_some(n)));
    let stats = fixture.table().stats().unwrap();
    let tree = stats.indexes[0].tree;
    assert_eq!((stats.rows, tree.entries, tree.height), (10_000, 9_999, 2));
    let size = || {
        fixture.db.clone().close().unwrap();
        let files = fixture.db.path().read_dir().unwrap();
        files.map(|file| file.unwrap().metadata().unwrap().len()).sum::<u64>()
    };
    let before = size();
    fixture.commit(|tx| tx.drop_table("t").unwrap());
    // The list of files shrinks a little too.
    assert!((before - size()).abs_diff(stats.bytes + tree.bytes) < 1024);
}
