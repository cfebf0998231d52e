//! A database that was closed, and one that was not.

use std::fs;

use pagewood::bufmgr::{PageNo, ReadPages, Store};
use pagewood::ix::Profile;
use pagewood::{
    Column, ColumnType, Comparison, Condition, Database, DatabaseOptions, Date, Direction, Error,
    IndexSpec, Query, Row, Schema, Timestamp, Value,
};

use crate::copy_of;

const COLUMNS: [(&str, ColumnType); 6] = [
    ("n", ColumnType::Int),
    ("id", ColumnType::Int),
    ("Weight", ColumnType::Real),
    ("seen", ColumnType::Date),
    ("note", ColumnType::Text),
    ("code", ColumnType::Text),
];

/// Gives `take` the values of row `n` of the table `things`.
fn with_thing<T>(n: i64, take: impl FnOnce(&[Value]) -> T) -> T {
    let id = match n {
        0 => i64::MIN,
        1 => i64::MAX,
        _ => ((256 << (n % 55)) + n) * if n % 2 == 0 { 1 } else { -1 },
    };
    let weight = match n {
        4 => Some(f64::NAN),
        5 => Some(-0.0),
        6 => Some(f64::INFINITY),
        _ => (n % 10 != 3).then_some((n % 7 - 3) as f64 / 4.0),
    };
    let seen = match n {
        1 => Date::from_ymd(0, 1, 1),
        2 => Date::from_ymd(9999, 12, 31),
        _ => Date::from_ymd(2024, 2, 1 + (n % 29) as u8).filter(|_| n % 9 != 0),
    };
    let note = match (n, n % 25) {
        (1, _) => Some(String::new()),
        (50, _) => Some("huge ".repeat(13_200)),
        (_, 10) => Some("grown ".repeat(50)),
        (_, 20) => Some(format!("{}{}", "long ".repeat(300), 999 - n)),
        _ => (n % 11 != 0).then(|| format!("né-{}", n % 5)),
    };
    let code = format!("{}{n}", if n % 4 == 0 { "x".repeat(130) } else { "c".into() });
    take(&[n.into(), id.into(), weight.into(), seen.into(), note.as_ref().into(), (&code).into()])
}

/// Asserts that `things` has exactly these rows, and that each index leads to all of them.
#[track_caller]
fn assert_things(db: &Database, numbers: impl Iterator<Item = i64>) {
    let things = db.begin_read().unwrap().table("things").unwrap();
    assert_eq!(things.schema(), &Schema::new(COLUMNS).unwrap());
    // As text, NaN equals itself and -0.0 is not 0.0.
    let shown = |row: Row| format!("{:?}", row.values().collect::<Vec<_>>());
    let rows = |query: &Query| things.scan(query).unwrap().map(|row| shown(row.unwrap()));
    let expected: Vec<_> = numbers.map(|n| with_thing(n, |row| format!("{row:?}"))).collect();
    assert_eq!(rows(&Query::new().order_by("n")).collect::<Vec<_>>(), expected);
    assert_eq!(things.len(), expected.len() as u64);

    let indexes = things.indexes();
    let described =
        indexes.iter().map(|index| (index.column(), index.is_unique(), index.node_keys()));
    assert_eq!(
        described.collect::<Vec<_>>(),
        [
            ("id", true, None),
            ("Weight", false, None),
            ("seen", false, Some(4)),
            ("note", false, None),
            ("code", true, None),
        ]
    );
    for index in &indexes {
        let query = Query::new().order_by(index.column());
        assert_eq!(things.scan(&query).unwrap().plan().index(), Some(index.column()));
        assert!(rows(&query).eq(rows(&query.clone().no_index())), "{}", index.column());
    }
    let faults = db.check();
    assert!(faults.is_empty(), "{faults:?}");
}

/// Deletes the rows below 25, adds those from 200 to 260, and gives the database reopened.
fn changed(db: Database) -> Database {
    let tx = db.begin_write().unwrap();
    let mut things = tx.table("things").unwrap();
    for row in things.range("n", ..25).unwrap().collect::<Vec<_>>() {
        things.delete(row.unwrap().rid()).unwrap();
    }
    for n in 200..260 {
        with_thing(n, |row| things.insert(row)).unwrap();
    }
    let long_code_again =
        with_thing(28, |row| things.insert(&[&[Value::Null; 5], &row[5..]].concat()));
    assert!(matches!(long_code_again, Err(Error::Duplicate { .. })));
    tx.create_table("added", Schema::new(COLUMNS).unwrap()).unwrap();
    tx.commit().unwrap();
    let path = db.path().to_owned();
    db.close().unwrap();
    Database::open(path).unwrap()
}

#[test]
fn a_closed_database_has_its_rows_and_takes_changes() {
    let copy = copy_of("closed");
    let db = Database::open(&copy).unwrap();
    let snapshot = db.begin_read().unwrap();
    assert_eq!(snapshot.table_names(), ["empty", "things"]);
    let empty = snapshot.table("empty").unwrap();
    assert_eq!(empty.schema(), &Schema::new([("größe", ColumnType::Real)]).unwrap());
    assert!(empty.is_empty());
    drop((snapshot, empty));

    assert_things(&db, (0..80).chain(140..160));
    assert_things(&changed(db), (25..80).chain(140..160).chain(200..260));
}

#[test]
fn the_closed_database_has_deep_trees_of_both_profiles_with_free_pages() {
    let copy = copy_of("closed");
    let things = Database::open(&copy).unwrap().begin_read().unwrap().table("things").unwrap();
    let indexes = things.stats().unwrap().indexes;
    assert!(indexes.iter().all(|index| index.tree.height > 1), "{indexes:?}");
    assert!(indexes.iter().any(|index| index.tree.free_pages > 0), "{indexes:?}");
    let profiles = ["id", "seen"].map(|column| things.inspect(column).unwrap().profile());
    assert_eq!(profiles, [Profile::Tuned, Profile::Textbook]);
}

#[test]
fn the_closed_database_has_every_kind_of_page_and_cell() {
    let copy = copy_of("closed");
    let file = Store::open(&copy).unwrap().begin_read().file("table-1").unwrap();
    let (mut pages, mut cells, mut empty_pages) = ([0; 3], [0; 4], 0);
    for number in 0..file.page_count() {
        let page = file.read(PageNo(number)).unwrap();
        pages[usize::from(page[0])] += 1;
        if page[0] == 0 {
            let slots = page[10..].chunks(4).take(u16::from_le_bytes([page[2], page[3]]).into());
            empty_pages += usize::from(slots.len() == 0);
            slots
                .filter(|slot| *slot != [0; 4])
                .for_each(|slot| cells[usize::from(slot[3] >> 6)] += 1);
        }
    }
    let ([_, directories, overflows], [records, forwards, moved, large]) = (pages, cells);
    assert!(directories > 0 && overflows > large && empty_pages > 0, "{pages:?}, {empty_pages}");
    assert!(forwards > 0 && large > 0, "{cells:?}");
    assert_eq!((moved, records + forwards + large), (forwards, 100));
}

#[test]
fn commits_in_the_logs_are_served_and_recovered() {
    let copy = copy_of("logged");
    for writable in [false, true] {
        let options = DatabaseOptions::new();
        let db =
            if writable { options.open(&copy) } else { options.open_read_only(&copy) }.unwrap();
        assert_things(&db, 10..45);
        let snapshot = db.begin_read().unwrap();
        assert_eq!(snapshot.table_names(), ["later", "things"]);
        let later: Vec<_> = snapshot.table("later").unwrap().scan(&Query::new()).unwrap().collect();
        let words: Vec<_> = later.iter().map(|row| row.as_ref().unwrap().get(0)).collect();
        assert_eq!(words, [Value::Text("logged")]);
    }
    assert_things(&changed(Database::open(&copy).unwrap()), (25..45).chain(200..260));
}

#[test]
fn both_databases_take_the_features_of_later_releases() {
    for fixture in ["closed", "logged"] {
        let (copy, at) = (copy_of(fixture), "2024-01-31T09:00+01:00".parse::<Timestamp>().unwrap());
        let db = Database::open(&copy).unwrap();
        let tx = db.begin_write().unwrap();
        let mut things = tx.table("things").unwrap();
        let count = things.len();
        things.drop_column("seen").unwrap();
        things.add_column(Column::new("at", ColumnType::Timestamp)).unwrap();
        things
            .add_column(Column::new("sold", ColumnType::Bool).not_null().with_default(false))
            .unwrap();
        things.add_column(Column::new("photo", ColumnType::Blob)).unwrap();
        things.rename_column("n", "number").unwrap();
        things.rename("stock").unwrap();
        things.create_index_on(["number", "code"], IndexSpec::new().unique(true)).unwrap();
        things.create_index_on(["sold", "note"], IndexSpec::new()).unwrap();
        for (number, code) in [(21, "c21"), (500, "new")] {
            let key = [("number", number.into()), ("code", code.into())];
            let news = [("at", at.into()), ("sold", true.into()), ("photo", b"..".into())];
            things.upsert_named(["number", "code"], &[&key[..], &news].concat()).unwrap();
        }
        tx.commit().unwrap();
        db.close().unwrap();

        let db = Database::open(&copy).unwrap();
        for _ in ["as altered", "compacted"] {
            let stock = db.begin_read().unwrap().table("stock").unwrap();
            let by_key = stock.lookup(["number", "code"]).unwrap();
            for (n, news) in [
                (21, [at.into(), true.into(), b"..".into()]),
                (30, [Value::Null, false.into(), Value::Null]),
            ] {
                with_thing(n, |old| {
                    let row = by_key.get(&[old[0], old[5]]).unwrap().unwrap();
                    assert!(row.values().eq([&old[..3], &old[4..], &news].concat()), "{row:?}");
                });
            }
            let sold = Query::new().filter(Condition::new("sold", Comparison::Eq, true));
            let sold = stock.scan(&sold.then_by("number", Direction::Descending)).unwrap();
            assert!(sold.map(|row| row.unwrap().field::<i64>("number").unwrap()).eq([500, 21]));
            assert_eq!((stock.len(), db.check().len()), (count + 1, 0));
            db.compact().unwrap();
        }
    }
}

#[test]
fn without_its_logs_the_logged_database_is_older() {
    let copy = copy_of("logged");
    for log in ["log-0", "log-1"].map(|name| copy.path().join(name)) {
        assert!(fs::read(&log).unwrap().starts_with(b"pwcommit"));
        fs::write(log, []).unwrap();
    }
    let snapshot = DatabaseOptions::new().open_read_only(&copy).unwrap().begin_read().unwrap();
    assert_eq!(snapshot.table_names(), ["things"]);
    let rows = snapshot.table("things").unwrap().scan(&Query::new().order_by("n")).unwrap();
    assert!(rows.map(|row| row.unwrap().get(0).as_int().unwrap()).eq(0..30));
}
