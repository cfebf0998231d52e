//! A database with one table, `t`, whose rows are known by their ids.

use std::ops::Range;
use std::path::Path;

use bufmgr::Store;
use rm::{
    ColumnType, Database, DatabaseOptions, Query, Result, Row, Schema, Snapshot, Transaction,
};
use sim::SimDisk;

use crate::small_store::{LOG_LIMIT, PAGE};

pub fn options(disk: &SimDisk) -> DatabaseOptions {
    let options = DatabaseOptions::new().disk(disk.shared()).page_size(PAGE);
    options.memory(48 * PAGE).log_limit(LOG_LIMIT as u64)
}

/// The ids are indexed, and the logs are empty.
pub fn create(options: &DatabaseOptions, path: impl AsRef<Path>, ids: Range<i64>) -> Database {
    let db = options.create(path).unwrap();
    let tx = db.begin_write().unwrap();
    let schema = Schema::new([("id", ColumnType::Int), ("note", ColumnType::Text)]).unwrap();
    tx.create_table("t", schema).unwrap().create_index("id").unwrap();
    insert(&tx, ids, 20).unwrap();
    tx.commit().unwrap();
    db.checkpoint().unwrap();
    db
}

/// The store's name for the file of this kind: `table` or `index`.
pub fn file_name(store: &Store, kind: &str) -> String {
    store.begin_read().file_names().find(|name| name.starts_with(kind)).unwrap().into()
}

pub fn insert(tx: &Transaction<'_>, mut ids: Range<i64>, note_len: usize) -> Result<()> {
    let (mut table, note) = (tx.table("t")?, "n".repeat(note_len));
    ids.try_for_each(|id| table.insert(&[id.into(), note.as_str().into()]).map(drop))
}

pub fn commit(db: &Database, ids: Range<i64>) -> Result<()> {
    let tx = db.begin_write()?;
    insert(&tx, ids, 20)?;
    tx.commit()
}

pub fn id(row: Result<Row>) -> Result<i64> {
    Ok(row?.get(0).as_int().unwrap())
}

/// The number of rows, whose ids must count from 0 in the table and in the index alike.
pub fn rows(snapshot: &Snapshot) -> Result<i64> {
    let table = snapshot.table("t")?;
    let mut stored: Vec<i64> = table.scan(&Query::new())?.map(id).collect::<Result<_>>()?;
    let indexed: Vec<i64> = table.range("id", 0..)?.map(id).collect::<Result<_>>()?;
    stored.sort_unstable();
    assert!(stored == indexed && stored.into_iter().eq(0..table.len() as i64));
    Ok(table.len() as i64)
}

/// The number of rows in a database that must be sound.
pub fn checked_rows(db: &Database) -> i64 {
    assert_eq!(db.check().first().map(ToString::to_string), None);
    rows(&db.begin_read().unwrap()).unwrap()
}
