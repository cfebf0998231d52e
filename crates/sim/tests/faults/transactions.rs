//! Transactions that are many, huge, or let down by the disk.

use bufmgr::{PageNo, ReadPages};
use fastrand::Rng;
use rm::{DatabaseOptions, Error, Query};
use sim::{Fault, Image, Operation, SimDisk};

use crate::small_store::{LOG_LIMIT, log_len};
use crate::small_table::{checked_rows, commit, create, file_name, id, insert, options};

fn recovered_rows(image: Image) -> i64 {
    checked_rows(&options(&image.into()).open("db").unwrap())
}

#[test]
fn a_long_reader_keeps_its_rows_and_the_log_shrinks_after_it() {
    let disk = SimDisk::default();
    let db = create(&options(&disk), "db", 0..500);
    let table = db.begin_read().unwrap().table("t").unwrap();
    let mut scan = table.range("id", 0..).unwrap().map(id).map(Result::unwrap);
    for next in 500..5500 {
        commit(&db, next..next + 1).unwrap();
        if next % 10 == 0 {
            assert_eq!(scan.next(), Some((next - 500) / 10));
        }
    }
    assert_eq!(scan.next(), None);
    assert!(log_len(&disk) > 100 * LOG_LIMIT);

    drop((scan, table));
    for next in 5500..7500 {
        commit(&db, next..next + 1).unwrap();
        assert!(log_len(&disk) < 3 * LOG_LIMIT);
    }
    assert_eq!(checked_rows(&db), 7500);
}

#[test]
fn a_row_and_its_index_entry_are_committed_with_one_sync() {
    let disk = SimDisk::default();
    let db = create(&options(&disk), "db", 0..100);
    let before = disk.syncs();
    commit(&db, 100..101).unwrap();
    assert_eq!(disk.syncs() - before, 1);
}

#[test]
fn a_disk_that_fills_at_any_write_loses_nothing_and_works_again() {
    let first = SimDisk::default();
    drop(create(&options(&first), "db", 0..100));
    let (mut rng, mut outcomes) = (Rng::with_seed(1), Vec::new());
    for sound in 0.. {
        let disk = SimDisk::from(first.image());
        let db = options(&disk).open("db").unwrap();
        disk.inject(Fault::Full, sound);
        let committed = commit(&db, 100..400);
        let expected = if committed.is_ok() { 400 } else { 100 };
        let outcome = committed.and_then(|()| db.checkpoint());
        if !disk.heal() {
            break;
        }
        if let Err(error) = outcome {
            assert!(matches!(error, Error::Storage(bufmgr::Error::Io { .. })), "{error}");
            assert!(error.to_string().starts_with("db/"), "{error}");
            outcomes.push(expected);
        }
        assert_eq!(recovered_rows(disk.image().cut_power(&mut rng)), expected);
        commit(&db, expected..450).unwrap();
        assert_eq!(checked_rows(&db), 450);
    }
    outcomes.dedup();
    assert_eq!(outcomes, [100, 400], "the disk filled before the commit, and in the checkpoint");
}

#[test]
fn an_insert_that_the_disk_stops_half_way_cannot_be_committed() {
    let disk = SimDisk::default();
    let db = create(&options(&disk), "db", 0..100);
    let tx = db.begin_write().unwrap();
    disk.inject(Fault::Full, 0);
    assert!(insert(&tx, 100..101, 50_000).is_err() && disk.heal());
    for refused in [insert(&tx, 101..102, 1), tx.commit()] {
        assert!(matches!(refused, Err(Error::Storage(bufmgr::Error::Aborted { .. }))));
    }
    assert_eq!(checked_rows(&db), 100);
}

#[test]
fn a_failed_sync_refuses_writes_until_the_database_is_reopened() {
    let disk = SimDisk::default();
    let db = create(&options(&disk), "db", 0..0);
    commit(&db, 0..1).unwrap();
    let saboteur = disk.clone();
    disk.watch(move |operation| {
        if operation == Operation::Sync {
            saboteur.inject(Fault::Fail, 0);
        }
    });
    assert!(commit(&db, 1..2).is_err());
    disk.watch(|_| {});
    for refused in [commit(&db, 2..3), db.checkpoint()] {
        assert!(matches!(refused, Err(Error::Storage(bufmgr::Error::Poisoned { .. }))));
    }
    assert_eq!(checked_rows(&db), 1);
    drop(db);

    let mut rng = Rng::with_seed(1);
    assert!((1..=2).contains(&recovered_rows(disk.image().cut_power(&mut rng))));
    let db = options(&disk).open("db").unwrap();
    let found = checked_rows(&db);
    assert!((1..=2).contains(&found));
    commit(&db, found..5).unwrap();
    assert_eq!(recovered_rows(disk.image().cut_power(&mut rng)), 5);
}

#[test]
fn a_create_that_is_killed_at_any_moment_can_be_repeated() {
    let (disk, mut rng) = (SimDisk::default(), Rng::with_seed(1));
    let (_db, history) = disk.record(|| options(&disk).create("db").unwrap());
    assert!(history.len() > 8);
    for moment in history {
        for image in (0..20).map(|_| moment.cut_power(&mut rng)).chain([moment.clone()]) {
            let options = options(&image.into());
            assert!(options.create("db").unwrap().begin_read().unwrap().table_names().is_empty());
            assert_eq!(checked_rows(&create(&options, "db", 0..3)), 3);
        }
    }
}

#[test]
fn a_transaction_of_fifty_megabytes_fits_a_pool_of_sixteen_pages() {
    let folder = tempfile::tempdir().unwrap();
    // Half of the memory is the pool's.
    let db = create(&DatabaseOptions::new().memory(2 * 16 * 4096), folder.path(), 0..0);
    for (commits, expected) in [(false, 0), (true, 100_000)] {
        let allocated = allocation_counter::measure(|| {
            let tx = db.begin_write().unwrap();
            insert(&tx, 0..100_000, 500).unwrap();
            if commits {
                tx.commit().unwrap();
            }
        });
        assert!(allocated.bytes_max < 3 << 20, "{} bytes", allocated.bytes_max);
        assert_eq!(checked_rows(&db), expected);
    }

    let file = db.store().begin_read().file(&file_name(db.store(), "table")).unwrap();
    let pins: Vec<_> = (0..16).map(|page| file.read(PageNo(page)).unwrap()).collect();
    let refused = commit(&db, 100_000..100_001);
    assert!(matches!(refused, Err(Error::Storage(bufmgr::Error::PoolExhausted { .. }))));
    drop(pins);
    commit(&db, 100_000..100_001).unwrap();
}

#[test]
fn a_sort_under_a_small_limit_keeps_only_the_best_rows() {
    let disk = SimDisk::default();
    let db = create(&options(&disk).memory(64 << 20), "db", 0..50_000);
    let table = db.begin_read().unwrap().table("t").unwrap();
    let query = Query::new().order_by("id").reverse().limit(3).no_index();
    let allocated = allocation_counter::measure(|| {
        let best = table.scan(&query).unwrap().map(|row| id(row).unwrap());
        assert!(best.eq([49_999, 49_998, 49_997]));
    });
    assert!(allocated.bytes_max < 64 << 10, "{} bytes", allocated.bytes_max);
}
