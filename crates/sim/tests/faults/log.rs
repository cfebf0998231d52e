//! What the log costs, and what recovery makes of a log that is cut or damaged.

use bufmgr::Durability::{Synced, Unsynced};
use bufmgr::{Damage, Error, PageNo, WritePages};
use fastrand::Rng;
use sim::{Fault, Image, SimDisk};

use crate::small_store::{
    LOG_LIMIT, PAGE, commit, create, log_in_use, log_len, options, read, recover,
};

/// A commit of two pages: its head, their images, and its body.
const RECORD: usize = 4 * PAGE;

/// A crash with three commits in the log, which set both pages to 1, 2 and 3.
fn three_logged_commits() -> Image {
    let (disk, store) = create(2);
    (1..=3).for_each(|byte| commit(&store, 0..2, byte, Synced).unwrap());
    assert_eq!(log_len(&disk), 3 * RECORD);
    disk.image()
}

#[test]
fn a_commit_takes_one_sync_or_none() {
    let (disk, store) = create(20);
    for (durability, syncs) in [(Synced, 1), (Unsynced, 0)] {
        let before = disk.syncs();
        commit(&store, 0..12, 1, durability).unwrap();
        assert_eq!(disk.syncs() - before, syncs);
    }
}

#[test]
fn scattered_pages_take_no_more_writes_than_neighbours() {
    let operations = |pages: [u32; 3]| {
        let (disk, store) = create(20);
        commit(&store, pages, 1, Synced).unwrap();
        let before = disk.operations();
        commit(&store, pages, 2, Synced).unwrap();
        disk.operations() - before
    };
    assert_eq!(operations([1, 7, 15]), operations([1, 2, 3]));
}

#[test]
fn a_log_of_small_commits_grows_ahead_of_them_and_loses_none() {
    let (disk, store) = create(2);
    drop(store);
    let store = options(&disk).log_limit(200 * RECORD as u64).open("db").unwrap();
    let (mut rng, mut lengths) = (Rng::with_seed(1), Vec::new());
    for byte in 1..=150 {
        commit(&store, 0..2, byte, Synced).unwrap();
        lengths.push(log_len(&disk) / RECORD);
        assert_eq!(recover(disk.image().cut_power(&mut rng)).unwrap(), [byte, byte]);
    }
    lengths.dedup();
    assert_eq!(lengths, [1, 2, 3, 4, 5, 6, 7, 8, 17, 33, 65, 129, 200]);
}

#[test]
fn an_empty_synced_commit_makes_the_unsynced_ones_durable() {
    let (disk, store) = create(2);
    commit(&store, 0..2, 1, Unsynced).unwrap();
    commit(&store, [], 0, Synced).unwrap();
    let mut rng = Rng::with_seed(1);
    (0..50).for_each(|_| assert_eq!(recover(disk.image().cut_power(&mut rng)).unwrap(), [1, 1]));
}

#[test]
fn a_transaction_far_larger_than_the_pool_logs_each_page_once() {
    let (disk, store) = create(1000);
    let holds_the_log = store.begin_read();
    let mut rng = Rng::with_seed(1);
    commit(&store, (0..1000).chain((0..20_000).map(|_| rng.u32(..1000))), 1, Synced).unwrap();
    assert!(store.pool().stats().writes > 20_000);
    assert!((1000 * PAGE..=1100 * PAGE).contains(&log_len(&disk)));
    assert_eq!(recover(disk.image()).unwrap(), [1; 1000]);

    drop(holds_the_log);
    commit(&store, 0..1, 2, Synced).unwrap();
    assert!(log_len(&disk) <= LOG_LIMIT + RECORD, "an outsize log is cut back to the limit");
}

#[test]
fn a_large_record_skips_to_a_multiple_of_4096_and_ignores_what_it_skipped() {
    let (disk, store) = create(200);
    drop(store);
    let store = options(&disk).log_limit(1 << 20).open("db").unwrap();
    commit(&store, 0..2, 1, Synced).unwrap();
    commit(&store, 0..200, 2, Synced).unwrap();
    let image = disk.image();
    let (log, mut bytes) = log_in_use(&image);
    let gap = RECORD + 65536..17 * 4096;
    assert_eq!([gap.start - PAGE, gap.start, gap.end].map(|at| bytes[at]), [2, 0, 2]);
    bytes[gap].fill(0xA5);
    assert_eq!(recover(image.with_file(log, Some(&bytes))).unwrap(), [2; 200]);
}

#[test]
fn the_log_stays_bounded_under_readers_that_always_overlap() {
    let (disk, store) = create(2);
    let mut readers = std::collections::VecDeque::from([(store.begin_read(), 0)]);
    for byte in (1..=u8::MAX).cycle().take(3000) {
        commit(&store, 0..2, byte, Synced).unwrap();
        readers.push_back((store.begin_read(), byte));
        if readers.len() > 4 {
            let (oldest, seen) = readers.pop_front().unwrap();
            assert_eq!(read(&oldest).unwrap(), [seen; 2]);
        }
        assert!(log_len(&disk) <= 2 * (LOG_LIMIT + RECORD));
    }
}

#[test]
fn closing_empties_the_logs() {
    let disk = SimDisk::from(three_logged_commits());
    let store = options(&disk).open("db").unwrap();
    commit(&store, 0..2, 4, Unsynced).unwrap();
    drop(store);
    assert_eq!((log_len(&disk), recover(disk.image()).unwrap()), (0, vec![4, 4]));
}

#[test]
fn a_spent_handle_neither_keeps_a_closed_store_locked_nor_writes_to_it() {
    let close_twice = |sound| {
        let (disk, store) = create(2);
        let tx = store.begin_write().unwrap();
        let spent = tx.file("f").unwrap();
        spent.write(PageNo(0)).unwrap()[0] = 1;
        tx.commit().unwrap();
        disk.inject(Fault::Broken, sound);
        assert!(store.close().is_err() && disk.heal());

        let store = options(&disk).open("db").unwrap();
        commit(&store, 0..2, 2, Synced).unwrap();
        store.close().unwrap();
        disk
    };
    // Each operation of a checkpoint, up to those on the manifest.
    (0..6).for_each(|sound| assert_eq!(recover(close_twice(sound).image()).unwrap(), [2, 2]));
}

#[test]
fn a_log_cut_at_any_byte_gives_the_commits_before_the_cut() {
    let image = three_logged_commits();
    let (log, bytes) = log_in_use(&image);
    for len in 0..=bytes.len() {
        let found = recover(image.with_file(log, Some(&bytes[..len]))).unwrap();
        // A record can do without the zeros that end it.
        let whole = len / RECORD..=(len + PAGE - 1) / RECORD;
        assert!(found[0] == found[1] && whole.contains(&found[0].into()), "{len}: {found:?}");
    }
}

#[test]
fn a_flipped_bit_is_damage_in_any_record_but_the_last() {
    let image = three_logged_commits();
    let (log, bytes) = log_in_use(&image);
    let body_len = bytes[..RECORD].iter().rposition(|&byte| byte != 0).unwrap() + 1;
    for offset in (0..bytes.len()).filter(|offset| offset % RECORD < body_len - 8) {
        let mut bytes = bytes.clone();
        bytes[offset] ^= 1 << (offset % 8);
        let disk = SimDisk::from(image.with_file(log, Some(&bytes)));
        let before = disk.image().fingerprint();
        match options(&disk).open("db") {
            Ok(store) => {
                assert_eq!((offset / RECORD, read(&store.begin_read()).unwrap()), (2, vec![2, 2]));
            }
            Err(Error::Damaged { path, damage: Damage::LostCommit(_), .. }) => {
                assert_eq!((path.to_str(), disk.image().fingerprint()), (Some(log), before));
            }
            Err(other) => panic!("{other}"),
        }
    }
}

#[test]
fn a_whole_record_behind_a_torn_one_stays_dead_after_a_second_crash() {
    let (disk, store) = create(2);
    // Recovery starts again in the first log, so that is where these must be.
    drop(store);
    let store = options(&disk).open("db").unwrap();
    (1..=2).for_each(|byte| commit(&store, 0..2, byte, Unsynced).unwrap());
    let (log, mut bytes) = log_in_use(&disk.image());
    bytes[..PAGE].fill(0);

    let disk = SimDisk::from(disk.image().with_file(log, Some(&bytes)));
    let store = options(&disk).open("db").unwrap();
    commit(&store, 0..2, 7, Unsynced).unwrap();
    let mut rng = Rng::with_seed(1);
    for _ in 0..300 {
        assert!(matches!(recover(disk.image().cut_power(&mut rng)).unwrap()[..], [0, 0] | [7, 7]));
    }
}

#[test]
fn a_page_that_rots_in_the_log_is_neither_served_nor_checkpointed() {
    let (disk, store) = create(20);
    commit(&store, 0..20, 1, Synced).unwrap();
    let (log, _) = log_in_use(&disk.image());
    let file = disk.shared().open(log.as_ref(), pf::Access::Write).unwrap();
    file.write_at(&[9], PAGE as u64).unwrap();
    for error in [read(&store.begin_read()).unwrap_err(), store.checkpoint().unwrap_err()] {
        assert_eq!(
            error.to_string(),
            format!("{log}: page 0: damaged: the checksum does not match")
        );
    }
}

#[test]
fn a_commit_that_reports_a_failed_write_never_comes_back() {
    let mut rng = Rng::with_seed(1);
    for attempt in 0..400 {
        let (disk, store) = create(attempt / 20);
        let tx = store.begin_write().unwrap();
        // No page is logged, so the rollback has no reason of its own to cut the log.
        tx.create_file("g", PAGE).unwrap().append().unwrap();
        tx.file("f").unwrap().set_meta(0, 1);
        disk.inject(Fault::Short, u64::from(attempt % 20));
        let refused = tx.commit().is_err();
        if disk.heal() && refused && store.begin_write().is_ok() {
            for image in [disk.image(), disk.image().cut_power(&mut rng)] {
                assert!(!options(&image.into()).open("db").unwrap().begin_read().has_file("g"));
            }
        }
    }
}

#[test]
fn a_reader_is_served_while_the_writer_s_pages_cannot_be_written() {
    let (disk, store) = create(20);
    let tx = store.begin_write().unwrap();
    (0..6).for_each(|page| tx.file("f").unwrap().write(PageNo(page)).unwrap()[0] = 1);
    disk.inject(Fault::Full, 0);
    assert_eq!(read(&store.begin_read()).unwrap(), [0; 20]);
    assert!(disk.heal());
    tx.commit().unwrap();
    assert_eq!(recover(disk.image()).unwrap()[..7], [1, 1, 1, 1, 1, 1, 0]);
}
