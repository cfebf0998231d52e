//! Bad input gets an error that names it, and changes nothing.

use rm::ColumnType::{Date, Int, Real, Text};
use rm::Comparison::{Eq, Gt};
use rm::{
    Condition, Database, DatabaseOptions, Error, IndexSpec, MAX_ROW_LEN, Query, Result, Rid,
    Schema, Table, Transaction, Value,
};
use rstest::rstest;

use crate::{Fixture, create, filter, load, rows};

const NULL: Value = Value::Null;

type Attempt = fn(&mut Table<&Transaction>) -> Result<()>;

fn first(table: &Table<&Transaction>) -> Rid {
    rows(table, &Query::new())[0].rid()
}

/// Two rows: `id` is unique, and `name` repeats. The second row's `note` is 100 bytes long.
fn people() -> Fixture {
    let fixture = Fixture::new();
    fixture.commit(|tx| {
        let mut table =
            create(tx, &[("id", Int), ("name", Text), ("weight", Real), ("note", Text)]);
        let note = "n".repeat(100);
        load(
            &mut table,
            [[1.into(), "ada".into(), NULL, NULL], [2.into(), "ada".into(), NULL, (&note).into()]],
        );
        table.create_index_with("id", IndexSpec::new().unique(true)).unwrap();
        table.create_index("name").unwrap();
    });
    fixture
}

#[test]
fn a_refusal_names_its_cause_and_leaves_the_transaction_as_it_was() {
    let attempts: [(Attempt, &str); _] = [
        (|t| t.insert(&[3.into()]).map(drop), "a row of table \"t\" must have 4 values"),
        (|t| t.insert(&[NULL; 5]).map(drop), "must have 4 values"),
        (
            |t| t.insert(&["3".into(), NULL, NULL, NULL]).map(drop),
            "\"id\" of table \"t\" is of type int, which \"3\"",
        ),
        (|t| t.insert(&[2.5.into(), NULL, NULL, NULL]).map(drop), "int, which 2.5 is not"),
        (
            |t| t.insert(&[NULL, NULL, i64::MAX.into(), NULL]).map(drop),
            "real, which 9223372036854775807",
        ),
        (|t| t.insert(&[2.into(), "x".into(), NULL, NULL]).map(drop), "more than one row has 2"),
        (
            |t| t.insert(&[NULL, "x".into(), NULL, (&"x".repeat(MAX_ROW_LEN)).into()]).map(drop),
            "16 MiB",
        ),
        (|t| t.update(first(t), &[2.into(), "x".into(), NULL, NULL]), "more than one row has 2"),
        (|t| t.update(Rid::MAX, &[NULL; 4]), "has no row"),
        (|t| t.delete(Rid::MIN), "table \"t\" has no row (0,0)"),
        (
            |t| t.update_where(&Query::new(), &[("id", 9.into())]).map(drop),
            "more than one row has 9",
        ),
        (
            |t| t.update_where(&filter("id", Eq, 1), &[("id", 2.into())]).map(drop),
            "more than one row has 2",
        ),
        (
            |t| t.update_where(&filter("id", Gt, 9), &[("id", "x".into())]).map(drop),
            "which \"x\" is not",
        ),
        // Only the second row would be too large.
        (
            |t| {
                t.update_where(&Query::new(), &[("name", (&"x".repeat(MAX_ROW_LEN - 50)).into())])
                    .map(drop)
            },
            "16 MiB",
        ),
        (
            |t| t.delete_where(&filter("nmae", Eq, 1)).map(drop),
            "no column called \"nmae\"; did you mean \"name\"?",
        ),
        (|t| t.scan(&filter("name", Eq, 1)).map(drop), "text, which 1 is not"),
        (
            |t| t.scan(&Query::new().filter(Condition::starts_with("id", "1"))).map(drop),
            "int, which \"1\"",
        ),
        (|t| t.scan(&Query::new().order_by("zip")).map(drop), "no column called \"zip\""),
        (|t| t.scan(&Query::new().columns(["zip"])).map(drop), "no column called \"zip\""),
        (|t| t.create_index("ID"), "column \"id\" of table \"t\" has an index already"),
        (|t| t.drop_index("note"), "has no index"),
        (|t| t.rebuild_index("note"), "has no index"),
        (
            |t| t.rebuild_index_with("name", IndexSpec::new().unique(true)),
            "more than one row has \"ada\"",
        ),
        (|t| t.create_index_with("note", IndexSpec::new().page_size(1000)), "page size 1000"),
        (|t| t.create_index_with("note", IndexSpec::new().node_keys(1)), "cannot hold 1 keys"),
        (|t| t.create_index_with("note", IndexSpec::new().node_keys(usize::MAX)), "cannot hold"),
    ];
    let fixture = people();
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
fn a_unique_index_takes_any_number_of_nulls_and_lets_a_row_keep_its_value() {
    people().commit(|tx| {
        let mut table = tx.table("t").unwrap();
        table.update(first(&table), &[1.into(), NULL, 70.into(), NULL]).unwrap();
        assert_eq!(table.get(first(&table)).unwrap().get(2), Value::Real(70.0));
        assert_eq!(table.update_where(&filter("id", Eq, 2), &[("id", 2.into())]).unwrap(), 1);
        assert_eq!(table.update_where(&Query::new(), &[("id", NULL)]).unwrap(), 2);
    });
}

#[rstest]
#[case::found_at_the_row(vec![3, 1])]
#[case::found_as_the_index_is_rebuilt(vec![3, 4, 5, 1])]
fn a_load_with_a_duplicate_cannot_be_committed(#[case] ids: Vec<i64>) {
    let fixture = people();
    let tx = fixture.db.begin_write().unwrap();
    let mut table = tx.table("t").unwrap();
    let outcome = table.load(|loader| {
        ids.iter().try_for_each(|&id| loader.push([id.into(), NULL, NULL, NULL]).map(drop))
    });
    assert!(matches!(outcome, Err(Error::Duplicate { value, .. }) if value == "1"));
    assert!(table.count(&Query::new()).is_err());
    drop(table);
    assert!(matches!(tx.commit(), Err(Error::Storage(bufmgr::Error::Aborted { .. }))));
    assert_eq!((fixture.table().len(), fixture.table().indexes().len()), (2, 2));
}

#[test]
fn bad_names_and_schemas_are_refused() {
    let schema = |names: &[&str]| Schema::new(names.iter().map(|name| (name, Date)));
    assert!(matches!(schema(&[]), Err(Error::BadColumnCount { count: 0, .. })));
    assert!(matches!(schema(&["a"; 2001]), Err(Error::BadColumnCount { count: 2001, .. })));
    assert!(matches!(schema(&["Été", "éTÉ"]), Err(Error::DuplicateColumn { .. })));
    assert!(matches!(schema(&[""]), Err(Error::BadName { .. })));
    people().commit(|tx| {
        let create = |name: &str| tx.create_table(name, schema(&["a"]).unwrap()).unwrap_err();
        assert!(matches!(create("T"), Error::TableExists { .. }));
        for name in ["", "Pagewood_Tables", &"x".repeat(5000)] {
            assert!(matches!(create(name), Error::BadName { .. }));
        }
        assert!(matches!(tx.table("pagewood_tables"), Err(Error::NoSuchTable { .. })));
        assert!(matches!(tx.drop_table("tt"), Err(Error::NoSuchTable { nearest, .. }) if nearest == ["t"]));
    });
}

#[test]
fn dates_are_real_days_with_years_of_four_digits() {
    for text in ["0000-01-01", "1969-12-31", "2024-02-29", "9999-12-31"] {
        assert_eq!(text.parse::<rm::Date>().unwrap().to_string(), text);
    }
    for text in
        ["", "2023-02-29", "2024-1-31", "2024-13-01", "+024-01-31", "2024/01/31", "20é-01-31"]
    {
        assert!(matches!(text.parse::<rm::Date>(), Err(Error::BadDate { .. })), "{text}");
    }
    let date = Value::Date("2024-02-29".parse().unwrap());
    assert_eq!(format!("{date:>12}|{date:11}|"), "  2024-02-29|2024-02-29 |");
    let days = |text: &str| text.parse::<rm::Date>().unwrap().days();
    assert_eq!(days("1970-01-02"), 1);
    assert_eq!(rm::Date::from_days(days("0000-01-01") - 1), None);
    assert_eq!(rm::Date::from_days(days("9999-12-31") + 1), None);
}

#[test]
fn a_bad_page_size_creates_nothing_and_another_kind_of_store_is_not_touched() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("db");
    assert!(DatabaseOptions::new().page_size(100).create(&path).is_err() && !path.exists());

    let store = bufmgr::Store::create(&path).unwrap();
    let tx = store.begin_write().unwrap();
    tx.create_file("mine", 512).unwrap();
    tx.commit().unwrap();
    store.close().unwrap();
    let db = Database::open(&path).unwrap();
    assert!(matches!(db.begin_write(), Err(Error::Storage(bufmgr::Error::Foreign { .. }))));
}
