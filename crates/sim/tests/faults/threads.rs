//! Readers beside a writer, on real threads.

use std::sync::mpsc;
use std::thread;

use bufmgr::Durability::Synced;
use fastrand::Rng;
use rm::{ColumnType, Database, Query, Result, Row, Schema};
use sim::SimDisk;

use crate::PATIENCE;
use crate::small_store::{commit, create, read};
use crate::small_table::options;

#[test]
fn a_reader_finishes_while_the_writer_is_stuck_in_any_operation() {
    let (disk, store) = create(20);
    let (reader, writer) = (store.clone(), thread::current().id());
    let (report, reports) = mpsc::channel();
    disk.watch(move |_| {
        if thread::current().id() == writer {
            let (store, (done, wait)) = (reader.clone(), mpsc::channel());
            thread::spawn(move || {
                // The snapshot must end before the writer goes on, or it could hold a checkpoint back.
                let pages = read(&store.begin_read()).unwrap();
                done.send(pages)
            });
            report.send(wait.recv_timeout(PATIENCE).expect("no reader waits")).unwrap();
        }
    });
    (1..=3).for_each(|byte| commit(&store, 0..20, byte, Synced).unwrap());
    store.checkpoint().unwrap();
    disk.watch(|_| {});

    let mut seen: Vec<Vec<u8>> = reports.iter().collect();
    seen.dedup();
    assert_eq!(seen, [[0; 20], [1; 20], [2; 20], [3; 20]]);
}

const ACCOUNTS: i64 = 300;
const BALANCE: i64 = 1000;

/// The balances add up, and the index gives the same rows as the table.
fn audit(db: &Database) {
    let table = db.begin_read().unwrap().table("accounts").unwrap();
    let entry =
        |row: Result<Row>| row.map(|row| (row.get(0).as_int().unwrap(), row.rid())).unwrap();
    let mut stored: Vec<_> = table.scan(&Query::new().no_index()).unwrap().map(entry).collect();
    let indexed: Vec<_> = table.range("balance", i64::MIN..).unwrap().map(entry).collect();
    stored.sort_unstable();
    assert_eq!(stored, indexed);
    assert_eq!(stored.iter().map(|(balance, _)| balance).sum::<i64>(), ACCOUNTS * BALANCE);
}

#[test]
fn readers_and_backups_see_whole_commits_while_the_pool_evicts_all_the_time() {
    let disk = SimDisk::default();
    let db = options(&disk).create("db").unwrap();
    let tx = db.begin_write().unwrap();
    let schema = Schema::new([("balance", ColumnType::Int), ("owner", ColumnType::Text)]).unwrap();
    let mut table = tx.create_table("accounts", schema).unwrap();
    let owner = "x".repeat(150);
    let row = |balance: i64, len: usize| [balance.into(), owner[..len].into()];
    let rids: Vec<_> = (0..ACCOUNTS).map(|_| table.insert(&row(BALANCE, 40)).unwrap()).collect();
    table.create_index("balance").unwrap();
    drop(table);
    tx.commit().unwrap();

    let transfer = |rng: &mut Rng| {
        let tx = db.begin_write().unwrap();
        for amount in (1..rng.i64(2..20)).flat_map(|amount| [amount, -amount]) {
            let (mut table, rid) = (tx.table("accounts").unwrap(), rids[rng.usize(..rids.len())]);
            let balance = table.get(rid).unwrap().get(0).as_int().unwrap();
            table.update(rid, &row(balance + amount, rng.usize(..150))).unwrap();
        }
        if rng.u8(..4) > 0 {
            tx.commit().unwrap();
        }
    };
    let audit_backup = |number: u32| {
        let copy = format!("copy-{number}");
        db.backup(&copy).unwrap();
        audit(&options(&disk).open(copy).unwrap());
    };
    thread::scope(|scope| {
        let mut readers = vec![scope.spawn(|| (0..30).for_each(audit_backup))];
        readers.extend([(); 3].map(|()| scope.spawn(|| (0..300).for_each(|_| audit(&db)))));
        let mut rng = Rng::with_seed(1);
        while !readers.iter().all(|reader| reader.is_finished()) {
            transfer(&mut rng);
        }
    });
    assert!(db.check().is_empty() && db.store().pool().pinned() == 0);
    assert!(db.store().pool().stats().evictions > 30_000);
}
