//! Release 2's tables: more types, rules, keys of several columns, and columns that came and went.

use std::fs;

use pagewood::{
    Column, ColumnType, Database, DatabaseOptions, Error, OwnedValue, Query, Schema, Timestamp,
    Value,
};

use crate::copy_of;

/// The rows from this one on are newer than the column `shelf`.
pub const FIRST_WITH_SHELF: i64 = 31;

pub fn columns() -> [Column; 6] {
    let (_, spelling) = Timestamp::parse_iso("2024-01-31 09:00:00.000+0000").unwrap();
    [
        Column::new("id", ColumnType::Int).auto_increment(),
        Column::new("sku", ColumnType::Text),
        Column::new("at", ColumnType::Timestamp).spelled(spelling),
        Column::new("sold", ColumnType::Bool).not_null().with_default(false),
        Column::new("photo", ColumnType::Blob),
        Column::new("shelf", ColumnType::Text).with_default("top"),
    ]
}

/// Row `id` of the table `stock`.
pub fn item(id: i64) -> [OwnedValue; 6] {
    let sku = format!("{}\0{}", "x".repeat(if id % 8 == 0 { 150 } else { 1 }), id / 2);
    let offset = [None, Some(0), Some(-330)][id as usize % 3];
    let at = Timestamp::from_micros((id - 20) * 86_400_000_001, offset);
    let photo = vec![id as u8 % 3; if id == 5 { 1500 } else { id as usize % 4 }];
    [
        id.into(),
        (id % 7 != 0).then_some(sku.as_str()).into(),
        at.filter(|_| id % 10 != 0).into(),
        (id % 2 == 0).into(),
        (id % 6 != 0).then_some(photo.as_slice()).into(),
        Value::Text(if id < FIRST_WITH_SHELF { "top" } else { "low" }),
    ]
    .map(Value::into)
}

/// Asserts that `stock` has exactly the rows up to `last`, and that each index leads to all of them.
#[track_caller]
fn assert_stock(db: &Database, last: i64) {
    let stock = db.begin_read().unwrap().table("stock").unwrap();
    assert_eq!(stock.schema(), &Schema::from_columns(columns()).unwrap());
    // As text, two timestamps are equal only with the same offset.
    let rows = stock.scan(&Query::new().order_by("id")).unwrap().map(Result::unwrap);
    let rows: Vec<_> = rows.map(|row| format!("{:?}", row.values().collect::<Vec<_>>())).collect();
    let shown = |id| format!("{:?}", item(id).each_ref().map(OwnedValue::as_value));
    assert_eq!(rows, (1..=last).map(shown).collect::<Vec<_>>());

    let indexes = stock.indexes();
    let described = indexes.iter().map(|index| {
        (index.column_names().collect::<Vec<_>>().join(" "), index.is_unique(), index.name())
    });
    let expected = [
        ("sku sold", true, Some("by_sku")),
        ("at", false, None),
        ("sold", false, None),
        ("photo", false, None),
    ];
    assert_eq!(described.collect::<Vec<_>>(), expected.map(|(key, b, c)| (key.to_owned(), b, c)));
    let by_sku = stock.lookup(["sku", "sold"]).unwrap();
    for id in (1..=last).filter(|id| id % 7 != 0) {
        let item = item(id);
        let row = by_sku.get(&[item[1].as_value(), item[3].as_value()]).unwrap().unwrap();
        assert_eq!(row.get(0), Value::Int(id));
    }
    let faults = db.check();
    assert!(faults.is_empty(), "{faults:?}");
}

#[test]
fn a_table_has_its_rows_and_keeps_its_rules() {
    let copy = copy_of("2-tables");
    let db = Database::open(&copy).unwrap();
    assert_stock(&db, 40);
    db.compact().unwrap();
    assert_stock(&db, 40);

    let tx = db.begin_write().unwrap();
    let mut stock = tx.table("stock").unwrap();
    let again = stock.insert_named(&[("sku", item(8)[1].as_value()), ("sold", true.into())]);
    assert!(matches!(again, Err(Error::Duplicate { .. })), "{again:?}");
    assert!(stock.insert_named(&[("sold", Value::Null)]).is_err());
    // A row with the number 41 has come and gone.
    let rid = stock.insert_named(&[]).unwrap();
    let expected = [42.into(), Value::Null, Value::Null, false.into(), Value::Null, "top".into()];
    assert!(stock.get(rid).unwrap().values().eq(expected));
}

#[test]
fn pages_that_were_written_once_are_served_and_recovered() {
    let copy = copy_of("2-logged");
    let is_marked = || fs::read(copy.path().join("manifest")).unwrap()[12] == 1;
    assert!(is_marked() && copy.path().join("history").exists());
    assert_stock(&DatabaseOptions::new().open_read_only(&copy).unwrap(), 120);
    assert_stock(&Database::open(&copy).unwrap(), 120);
    assert!(!is_marked());
}
