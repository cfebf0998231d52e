//! The pool's and the store's real code under a model checker's schedules. See `make test-model`.

#![cfg(shuttle)]

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use bufmgr::{Error, PageNo, Pool, ReadPages, Store, StoreOptions, WritePages};
use pf::FileOptions;
use shuttle::rand::{Rng, thread_rng};
use shuttle::scheduler::{PctScheduler, RandomScheduler};
use shuttle::{Config, Runner, thread};
use sim::{Fault, Operation, SimDisk};

const PAGE: usize = 512;
const PAGES: u32 = 4;
const SCHEDULES: usize = 2000;

/// Random schedules switch threads all the time. PCT's switch seldom, so one can fall far behind.
fn check(scenario: fn()) {
    let mut config = Config::new();
    config.stack_size = 1 << 20;
    Runner::new(RandomScheduler::new_from_seed(1, SCHEDULES), config.clone()).run(scenario);
    for depth in [3, 6] {
        Runner::new(PctScheduler::new_from_seed(1, depth, SCHEDULES), config.clone()).run(scenario);
    }
}

/// A disk on which any operation can be overtaken.
fn disk() -> SimDisk {
    let disk = SimDisk::default();
    disk.watch(|_| thread::sleep(Duration::ZERO));
    disk
}

/// A search for a free frame can meet one moving pin in every frame that it looks at.
fn patiently<T>(request: impl Fn() -> bufmgr::Result<T>) -> T {
    loop {
        match request() {
            Err(Error::PoolExhausted { .. }) => thread::yield_now(),
            outcome => return outcome.unwrap(),
        }
    }
}

/// Gives every page a new version, and reads each back.
fn rewrite(file: &impl WritePages, version: u8) {
    for page in 0..PAGES {
        let mut pin = patiently(|| match page {
            _ if page == file.page_count() => file.append(),
            0 => file.replace(PageNo(page)),
            _ => file.write(PageNo(page)),
        });
        pin[..2].copy_from_slice(&[page as u8, version]);
    }
    file.set_meta(0, version.into());
    read_all(file);
}

/// Checks that every page has the file's version for as long as it is pinned, and returns that.
fn read_all(file: &impl ReadPages) -> u8 {
    let version = file.meta(0) as u8;
    for page in (0..PAGES).rev() {
        let pin = patiently(|| file.read(PageNo(page)));
        thread::sleep(Duration::ZERO);
        assert_eq!(pin[..2], [page as u8, version]);
    }
    version
}

fn commit(store: &Store, version: u8) {
    let tx = store.begin_write().unwrap();
    let file = if version == 0 { tx.create_file("f", PAGE) } else { tx.file("f") };
    rewrite(&file.unwrap(), version);
    tx.commit().unwrap();
}

/// Two readers beside a writer that commits, rolls back, and commits twice more.
fn readers_beside_a_writer(frames: usize, log_limit: u64) {
    let options = StoreOptions::new().disk(disk().shared()).memory(frames * PAGE);
    let store = options.clone().log_limit(log_limit).create("db").unwrap();
    let read = |store: &Store| read_all(&store.begin_read().file("f").unwrap());
    commit(&store, 0);
    let readers = [store.clone(), store.clone()].map(|store| {
        thread::spawn(move || {
            let versions = [read(&store), read(&store), read(&store)];
            assert!(versions.is_sorted() && versions[2] <= 3);
        })
    });
    commit(&store, 1);
    rewrite(&store.begin_write().unwrap().file("f").unwrap(), 99);
    for version in [2, 3] {
        commit(&store, version);
        assert_eq!(read(&store), version);
    }
    readers.into_iter().for_each(|reader| reader.join().unwrap());
    assert_eq!((read(&store), store.pool().pinned()), (3, 0));
    drop(store);
    assert_eq!(read(&options.open("db").unwrap()), 3);
}

#[test]
fn snapshots_hold_while_every_miss_evicts_and_every_commit_checkpoints() {
    check(|| readers_beside_a_writer(4, 1));
}

#[test]
fn snapshots_hold_while_versions_share_the_pool_and_stay_in_the_log() {
    check(|| readers_beside_a_writer(7, u64::MAX));
}

/// Two threads of a reading process, beside a writer that closes, comes back, and checkpoints at will.
fn a_reading_process_beside_a_writer(log_limit: u64) {
    let options = StoreOptions::new().disk(disk().shared()).memory(6 * PAGE).log_limit(log_limit);
    let store = options.create("db").unwrap();
    commit(&store, 0);
    let read = |store: &Store| read_all(&store.try_begin_read().unwrap().file("f").unwrap());
    let outside = options.open_read_only("db").unwrap();
    let readers = [Some(outside.clone()), Some(outside.clone()), None].map(|shared| {
        let options = options.clone();
        thread::spawn(move || {
            let store = shared.unwrap_or_else(|| options.open_read_only("db").unwrap());
            assert!([read(&store), read(&store), read(&store)].is_sorted());
        })
    });
    commit(&store, 1);
    rewrite(&store.begin_write().unwrap().file("f").unwrap(), 99);
    drop(store);
    let store = options.open("db").unwrap();
    for version in [2, 3] {
        commit(&store, version);
        assert_eq!(read(&outside), version);
    }
    drop(store);
    readers.into_iter().for_each(|reader| reader.join().unwrap());
    assert_eq!([read(&outside), read(&options.open("db").unwrap())], [3, 3]);
}

#[test]
fn a_reading_process_holds_its_snapshots_through_checkpoints_and_restarts() {
    check(|| a_reading_process_beside_a_writer(1));
    check(|| a_reading_process_beside_a_writer(8 * PAGE as u64));
}

/// Each commit raises the version by one. In most schedules, one of the first syncs fails.
#[test]
fn commits_that_share_syncs_are_durable_before_they_are_seen() {
    check(|| {
        let disk = disk();
        let options = StoreOptions::new().memory(32 * PAGE).log_limit(20 * PAGE as u64);
        let store = options.clone().disk(disk.shared()).create("db").unwrap();
        commit(&store, 0);
        let outside = options.clone().disk(disk.shared()).open_read_only("db").unwrap();
        let (saboteur, syncs) = (disk.clone(), AtomicU32::new(thread_rng().gen_range(0..8)));
        disk.watch(move |operation| {
            thread::sleep(Duration::ZERO);
            if operation == Operation::Sync && syncs.fetch_sub(1, SeqCst) == 0 {
                saboteur.inject(Fault::Fail, 0);
            }
        });
        let version = |store: &Store| store.begin_read().file("f").unwrap().meta(0);
        let writers = [(); 3].map(|()| {
            let (store, outside, disk) = (store.clone(), outside.clone(), disk.clone());
            thread::spawn(move || {
                let raise = || {
                    let tx = store.begin_write()?;
                    let file = tx.file("f")?;
                    let own = file.meta(0) + 1;
                    rewrite(&file, own as u8);
                    tx.commit().map(|()| own)
                };
                [(); 2].map(|()| {
                    let own = raise().unwrap_or(0);
                    let seen = [version(&store), version(&outside)];
                    assert!(seen.iter().all(|&seen| seen >= own));
                    (disk.image(), seen[0].max(seen[1]))
                })
            })
        });
        let moments = writers.map(|writer| writer.join().unwrap());
        disk.watch(|_| {});
        let mut rng = fastrand::Rng::with_seed(1);
        for (image, seen) in moments.into_iter().flatten() {
            let crashed = options.clone().disk(SimDisk::from(image.cut_power(&mut rng)).shared());
            let found =
                read_all(&crashed.open_read_only("db").unwrap().begin_read().file("f").unwrap());
            assert!(u64::from(found) >= seen);
        }
    });
}

#[test]
fn threads_that_evict_each_other_s_dirty_pages_lose_none() {
    check(|| {
        let (pool, options) = (Pool::new(3 * PAGE), FileOptions::new().disk(disk().shared()));
        let writers = ["a", "b"].map(|name| {
            let file = pool.open(options.clone().page_size(PAGE).create(name).unwrap());
            thread::spawn(move || {
                (0..2).for_each(|version| rewrite(&file, version));
                file.flush().unwrap();
                read_all(&file);
            })
        });
        writers.into_iter().for_each(|writer| writer.join().unwrap());
        for name in ["a", "b"] {
            assert_eq!(read_all(&pool.open(options.open(name, pf::Access::Read).unwrap())), 1);
        }
    });
}
