//! The catalog, typed rows, and indexes that disagree with them.

use bufmgr::StoreOptions;
use fastrand::Rng;
use rm::{Column, ColumnType, Condition, Database, Date, IndexSpec, Query, Result, Schema, Value};
use sim::{Image, SimDisk};

use super::{mutate_file, survive};
use crate::small_table::options;

const COLUMNS: [(&str, ColumnType); 4] = [
    ("id", ColumnType::Int),
    ("size", ColumnType::Real),
    ("day", ColumnType::Date),
    ("note", ColumnType::Text),
];

fn row(id: i32, text: &str) -> [Value<'_>; 4] {
    let note = &text[..[2, 2, 20, 200, 20, 2, 700][id as usize % 7]];
    let size = (id % 5 > 0).then_some(f64::from(id) / 4.0);
    [id.into(), size.into(), Date::from_days(id * 100).into(), note.into()]
}

fn fixture() -> Image {
    let (disk, text) = (SimDisk::default(), "é".repeat(350));
    let db = options(&disk).create("db").unwrap();
    let tx = db.begin_write().unwrap();
    tx.create_table("empty", Schema::new([COLUMNS[0]]).unwrap()).unwrap();
    let mut table = tx.create_table("t", Schema::new(COLUMNS).unwrap()).unwrap();
    (0..20).try_for_each(|id| table.insert(&row(id, &text)).map(drop)).unwrap();
    table.create_index_with("id", IndexSpec::new().unique(true).node_keys(4)).unwrap();
    COLUMNS[1..].iter().for_each(|(column, _)| table.create_index(column).unwrap());
    drop(table);
    altered_table(&tx).unwrap();
    tx.commit().unwrap();
    db.close().unwrap();
    disk.image()
}

/// A table with the later types, a dropped column, a default and a key of several columns.
fn altered_table(tx: &rm::Transaction<'_>) -> Result<()> {
    use ColumnType::{Blob, Bool, Int, Timestamp};
    let mut table =
        tx.create_table("u", Schema::new([("x", Int), ("at", Timestamp), ("data", Blob)])?)?;
    for n in 0..12 {
        let at = rm::Timestamp::from_micros(n.into(), (n % 2 == 0).then_some(60));
        table.insert(&[n.into(), at.into(), (&[n; 3]).into()])?;
    }
    table.drop_column("x")?;
    table.add_column(Column::new("ok", Bool).not_null().with_default(true))?;
    table.create_index_on(
        ["ok", "data", "at"],
        IndexSpec::new().unique(true).node_keys(4).named("i"),
    )
}

/// Reads every table in every order, and prints each value.
fn read(db: &Database) -> Result<()> {
    let snapshot = db.begin_read()?;
    for table in snapshot.table_names().iter().flat_map(|name| snapshot.table(name)) {
        let _ = table.stats();
        let columns = table.schema().columns().iter().map(|column| column.name());
        let queries = columns.flat_map(|column| {
            let query = Query::new().order_by(column);
            let filtered = Query::new().filter(Condition::starts_with(column, "éé"));
            let covered = query.clone().columns([column]);
            [query.clone().no_index(), query.clone().reverse(), query, filtered, covered]
        });
        for query in queries {
            let _ = table.count(&query);
            for row in table.scan(&query).into_iter().flatten().flatten() {
                row.values().for_each(|value| drop(value.to_string()));
            }
        }
    }
    Ok(())
}

fn change(db: &Database, rng: &mut Rng) -> Result<()> {
    let (tx, text) = (db.begin_write()?, "ü".repeat(350));
    let (column, _) = COLUMNS[rng.usize(..COLUMNS.len())];
    let some_rows = Query::new().filter(Condition::is_not_null(column)).order_by(column).limit(12);
    match rng.u8(..10) {
        0 => (20..30).try_for_each(|id| tx.table("t")?.insert(&row(id, &text)).map(drop))?,
        1 => drop(tx.table("t")?.update_where(&some_rows, &[("note", text[..300].into())])?),
        2 => drop(tx.table("t")?.delete_where(&some_rows)?),
        3 => tx.table("t")?.rebuild_index(column)?,
        4 => tx.table("t")?.drop_index(column)?,
        5 => tx
            .table("t")?
            .load(|rows| (20..60).try_for_each(|id| rows.push(row(id, &text)).map(drop)))?,
        6 => drop(tx.replace_table("t", Schema::new(COLUMNS)?)?),
        7 => {
            _ = tx.table("u")?.upsert_named(["ok", "data", "at"], &[("data", (&[3; 3]).into())])?
        }
        8 => tx.table("u")?.drop_column("data")?,
        _ => tx.create_table("new", Schema::new(COLUMNS)?)?.create_index(column)?,
    }
    tx.commit()
}

fn case(image: &Image, is_target: fn(&str) -> bool, rng: &mut Rng) -> bool {
    let disk = SimDisk::from(image.clone());
    let store = StoreOptions::new().disk(disk.shared()).memory(1 << 16).open("db").unwrap();
    let names: Vec<String> = store.begin_read().file_names().map(String::from).collect();
    let names: Vec<&String> = names.iter().filter(|name| is_target(name)).collect();
    let tx = store.begin_write().unwrap();
    mutate_file(&tx.file(names[rng.usize(..names.len())]).unwrap(), rng);
    tx.commit().unwrap();
    drop(store);

    let db = options(&disk).open("db").unwrap();
    let noticed = !db.check().is_empty();
    let _ = (read(&db), change(&db, rng), change(&db, rng), db.compact());
    noticed
}

#[test]
fn the_catalog() {
    survive(1500, fixture(), |image, rng| case(image, |name| name.starts_with("pagewood"), rng));
}

#[test]
fn rows_and_their_indexes() {
    survive(1000, fixture(), |image, rng| case(image, |name| !name.starts_with("pagewood"), rng));
}
