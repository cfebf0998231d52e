//! Damage is listed by a check, and gets an error from any other call.

use std::path::Path;

use bufmgr::{PageNo, ReadPages, TransactionFile, WritePages};
use fastrand::Rng;
use rbf::{Field, RecordFile, RowBuilder};
use rm::ColumnType::{Int, Text};
use rm::Comparison::Eq;
use rm::{Database, DatabaseOptions, Error, IndexSpec, Query, Result, Rid};
use rstest::rstest;

use crate::random::{COLUMNS, Dice, borrowed};
use crate::{Fixture, assert_sound, create, filter, load, rows};

/// Changes a file behind the tables' back. The checksums stay valid.
fn tamper(db: &Database, prefix: &str, change: impl FnOnce(TransactionFile)) {
    let snapshot = db.store().begin_read();
    let name = snapshot.file_names().find(|name| name.starts_with(prefix)).unwrap();
    let tx = db.store().begin_write().unwrap();
    change(tx.file(name).unwrap());
    tx.commit_with(rm::Durability::Unsynced).unwrap();
}

fn messages(db: &Database) -> Vec<String> {
    db.check().iter().map(Error::to_string).collect()
}

#[test]
fn a_check_names_each_row_that_an_index_disagrees_with_and_a_rebuild_mends_it() {
    let fixture = Fixture::of_values(Int, 0..1000);
    let rids: Vec<_> = rows(&fixture.table(), &Query::new()).iter().map(|row| row.rid()).collect();
    // The count of entries stays right.
    tamper(&fixture.db, "index", |file| {
        let index = ix::Index::<i64, _>::open(file).unwrap();
        index.delete(10, rids[10]).unwrap();
        index.delete(20, rids[20]).unwrap();
        index.insert(31, rids[30]).unwrap();
        index.insert(40, Rid::MAX).unwrap();
    });
    let named = fixture.db.check().into_iter().map(|fault| match fault {
        Error::IndexMismatch { rid, .. } => rid,
        other => panic!("{other}"),
    });
    assert!(named.eq([rids[10], rids[20], rids[30], Rid::MAX]));
    let last = fixture.table().scan(&filter("v", Eq, 40)).unwrap().last().unwrap();
    assert!(matches!(last, Err(Error::IndexMismatch { .. })));

    let tx = fixture.db.begin_write().unwrap();
    assert!(matches!(tx.table("t").unwrap().delete(rids[10]), Err(Error::IndexMismatch { .. })));
    assert!(tx.commit().is_err());
    fixture.commit(|tx| tx.table("t").unwrap().rebuild_index("v").unwrap());
}

#[test]
fn a_check_finds_a_duplicate_under_a_unique_index() {
    let fixture = Fixture::of_values(Int, [1, 2]);
    fixture.commit(|tx| {
        tx.table("t").unwrap().rebuild_index_with("v", IndexSpec::new().unique(true)).unwrap()
    });
    let mut rid = Rid::MIN;
    tamper(&fixture.db, "table", |file| {
        rid = RecordFile::open(file)
            .unwrap()
            .insert(RowBuilder::new().build(0, [Field::Int(2)]))
            .unwrap();
    });
    tamper(&fixture.db, "index", |file| {
        ix::Index::<i64, _>::open(file).unwrap().insert(2, rid).unwrap()
    });
    assert!(matches!(&fixture.db.check()[..], [Error::Duplicate { value, .. }] if value == "2"));
    fixture.commit(|tx| tx.table("t").unwrap().delete(rid).unwrap());
}

#[test]
fn a_check_lists_every_row_that_does_not_fit_its_table_and_a_file_of_no_table() {
    let fixture = Fixture::of_values(Text, ["sound"]);
    tamper(&fixture.db, "table", |file| {
        let (records, mut builder) = (RecordFile::open(file).unwrap(), RowBuilder::new());
        records.insert(builder.build(0, [Field::Bytes(b"\xff")])).unwrap();
        records.insert(builder.build(0, [Field::Null; 2])).unwrap();
        records.insert(b"").unwrap();
    });
    let with_files = |change: fn(&bufmgr::Transaction)| {
        let tx = fixture.db.store().begin_write().unwrap();
        change(&tx);
        tx.commit().unwrap();
    };
    with_files(|tx| _ = tx.create_file("table-99", 512).unwrap());
    let causes =
        ["not of its column's type", "its table's columns", "(R1)", "does not name this file"];
    let faults = messages(&fixture.db);
    assert!(
        faults.len() == 4 && faults.iter().zip(causes).all(|(fault, cause)| fault.contains(cause)),
        "{faults:?}"
    );
    with_files(|tx| tx.drop_file("table-99").unwrap());
    fixture.commit(|tx| tx.drop_table("t").unwrap());
}

#[test]
fn a_check_reads_the_disk_and_lists_each_flipped_page_once() {
    let fixture = Fixture::of_values(Int, 0..5000);
    fixture.db.checkpoint().unwrap();
    let index = fixture.table().inspect("v").unwrap().pages().path().to_owned();
    let mut bytes = std::fs::read(&index).unwrap();
    [2, 5].iter().for_each(|page| bytes[(page + 1) * 4096 + 100] ^= 1);
    std::fs::write(&index, bytes).unwrap();
    let expected = [2, 5].map(|page| {
        format!("{}: page {page}: damaged: the checksum does not match", index.display())
    });
    assert_eq!(messages(&fixture.db), expected);
    fixture.commit(|tx| tx.table("t").unwrap().rebuild_index("v").unwrap());
    fixture.db.checkpoint().unwrap();
}

#[test]
fn a_missing_index_leaves_the_rows_readable_and_can_be_rebuilt() {
    let fixture = Fixture::of_values(Int, 0..100);
    let path = fixture.folder.path().join("copy");
    fixture.db.backup(&path).unwrap();
    let open = || Database::open(&path).unwrap();
    let index = open()
        .begin_read()
        .unwrap()
        .table("t")
        .unwrap()
        .inspect("v")
        .unwrap()
        .pages()
        .path()
        .to_owned();
    std::fs::remove_file(index).unwrap();

    let db = open();
    assert!(matches!(&messages(&db)[..], [fault] if fault.contains("missing")));
    let table = db.begin_read().unwrap().table("t").unwrap();
    assert!(table.scan(&filter("v", Eq, 1)).is_err());
    assert_eq!(rows(&table, &filter("v", Eq, 1).no_index()).len(), 1);
    let tx = db.begin_write().unwrap();
    tx.table("t").unwrap().rebuild_index("v").unwrap();
    tx.commit().unwrap();
    assert_sound(&db);
}

#[test]
fn a_catalog_with_an_unknown_feature_is_refused() {
    let fixture = Fixture::of_values(Int, [1]);
    tamper(&fixture.db, "pagewood_tables", |file| file.set_meta(9, 1 << 40));
    assert!(matches!(fixture.db.begin_read(), Err(Error::NewerCatalog { .. })));
    tamper(&fixture.db, "pagewood_tables", |file| file.set_meta(9, 0));
}

/// Does some of everything, and rolls it back.
fn exercise(db: &Database, dice: &mut Dice) -> Result<()> {
    let tx = db.begin_write()?;
    let mut table = tx.table("t")?;
    for _ in 0..4 {
        let query = dice.question().query();
        let by_rows = table.scan(&query)?.try_for_each(|row| row.map(drop));
        let mut scan = table.scan(&query)?;
        while scan.next_columns(|_, _| ())?.is_some() {}
        by_rows?;
        table.insert(&borrowed(&dice.row()))?;
    }
    table.stats()?;
    table.update_where(&dice.conditions(1).query(), &[("s", dice.value(Text).value())])?;
    table.delete_where(&Query::new()).map(drop)
}

fn build_sample(options: &DatabaseOptions, path: &Path, dice: &mut Dice) {
    let db = options.create(path).unwrap();
    let tx = db.begin_write().unwrap();
    let mut table = create(&tx, &COLUMNS);
    let sample: Vec<_> = (0..40).map(|_| dice.row()).collect();
    load(&mut table, sample.iter().map(|row| borrowed(row)));
    ["s", "r"].iter().for_each(|column| table.create_index(column).unwrap());
    tx.commit().unwrap();
}

#[rstest]
fn mutated_pages_never_panic_and_what_passes_the_check_works(
    #[values("pagewood_tables", "pagewood_columns", "pagewood_indexes", "table", "index")]
    prefix: &str,
) {
    let (folder, options) = (tempfile::tempdir().unwrap(), DatabaseOptions::new().page_size(512));
    let mut dice = Dice { rng: Rng::with_seed(prefix.len() as u64), with_nan: true };
    build_sample(&options, folder.path(), &mut dice);
    let (mut undo, mut noticed) = (None, 0);
    for _ in 0..100 {
        // A new handle each time, since one that is open remembers the catalog.
        let db = options.open(folder.path()).unwrap();
        tamper(&db, prefix, |file| {
            let flip =
                |(page, at, bits): (PageNo, usize, u8)| file.write(page).unwrap()[at] ^= bits;
            undo.map(flip);
            let page = PageNo(dice.rng.u32(..file.page_count()));
            let body = file.read(page).unwrap().to_vec();
            let in_use: Vec<_> = (0..body.len()).filter(|&at| at < 16 || body[at] != 0).collect();
            undo = Some((page, dice.rng.choice(in_use).unwrap(), 1 << dice.rng.u8(..8)));
            undo.map(flip);
        });
        let is_sound = db.check().is_empty();
        noticed += usize::from(!is_sound);
        if let Err(error @ (Error::Storage(_) | Error::IndexMismatch { .. })) =
            exercise(&db, &mut dice)
        {
            assert!(!is_sound, "the check missed this: {error}");
        }
    }
    assert!(noticed > 20, "{noticed}");
}
