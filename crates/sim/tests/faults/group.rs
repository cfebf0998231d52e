//! Threads that commit at the same time.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicU8, AtomicU64};
use std::thread;

use bufmgr::Durability::{self, Synced, Unsynced};
use bufmgr::{PageNo, Result, Store, WritePages};
use fastrand::Rng;
use sim::{Fault, Operation};

use crate::small_store::{create, options, read, recover};

const THREADS: u8 = 8;

/// Adds one to both pages, and returns the sum. It counts itself in `begun` while it has its turn.
fn count(store: &Store, begun: &AtomicU8, durability: Durability) -> Result<u8> {
    let tx = store.begin_write()?;
    begun.fetch_add(1, SeqCst);
    let file = tx.file("f")?;
    let sum = file.write(PageNo(0))?[0] + 1;
    file.write(PageNo(0))?[0] = sum;
    file.write(PageNo(1))?[0] = sum;
    tx.commit_with(durability).map(|()| sum)
}

/// One synced commit, during whose sync the others are appended. Returns the outcomes and the syncs.
fn commit_behind_a_slow_sync(others: Durability, fails: bool) -> (Vec<Result<u8>>, u64) {
    let (disk, store) = create(2);
    drop(store);
    let store = options(&disk).log_limit(1 << 20).open("db").unwrap();
    let (begun, syncs) = (Arc::new(AtomicU8::new(0)), disk.syncs());
    let (seen, watched, saboteur) = (begun.clone(), store.clone(), disk.clone());
    disk.watch(move |operation| {
        if operation == Operation::Sync && saboteur.syncs() == syncs {
            while seen.load(SeqCst) < THREADS {
                thread::yield_now();
            }
            // The turn comes once the last record is in the log.
            drop(watched.begin_write().unwrap());
            assert_eq!(read(&watched.begin_read()).unwrap(), [0, 0], "none is seen yet");
            if fails {
                saboteur.inject(Fault::Fail, 0);
            }
        }
    });
    let outcomes = thread::scope(|scope| {
        let mut threads = vec![scope.spawn(|| count(&store, &begun, Synced))];
        while begun.load(SeqCst) == 0 {
            thread::yield_now();
        }
        threads.extend((1..THREADS).map(|_| scope.spawn(|| count(&store, &begun, others))));
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    disk.watch(|_| {});
    assert_eq!(read(&store.begin_read()).unwrap(), [if fails { 0 } else { THREADS }; 2]);
    (outcomes, disk.syncs() - syncs)
}

#[test]
fn the_commits_behind_a_sync_share_the_next() {
    let (outcomes, syncs) = commit_behind_a_slow_sync(Synced, false);
    assert!(outcomes.iter().all(Result::is_ok) && syncs <= 2, "{syncs}");
    assert_eq!(commit_behind_a_slow_sync(Unsynced, false).1, 1);
}

#[test]
fn a_failed_sync_fails_every_commit_that_waits_for_it_or_builds_on_it() {
    for others in [Synced, Unsynced] {
        let (outcomes, syncs) = commit_behind_a_slow_sync(others, true);
        assert_eq!(syncs, 1, "a second sync could succeed without the data");
        for outcome in outcomes {
            assert!(outcome.unwrap_err().to_string().contains("may have been saved"));
        }
    }
}

/// The power is cut at every change and after every commit, and in most rounds some sync fails.
#[test]
fn no_crash_loses_a_commit_that_shared_a_sync() {
    let (mut rng, mut shared) = (Rng::with_seed(1), 0);
    for failing_sync in 0..24 {
        let (disk, store) = create(2);
        let (syncs, saboteur, before) = (AtomicU64::new(0), disk.clone(), disk.syncs());
        disk.watch(move |operation| {
            if operation == Operation::Sync {
                thread::sleep(std::time::Duration::from_micros(300));
                if syncs.fetch_add(1, SeqCst) == failing_sync {
                    saboteur.inject(Fault::Fail, 0);
                }
            }
        });
        let commit_thrice = || {
            let sums = (0..3).filter_map(|_| count(&store, &AtomicU8::new(0), Synced).ok());
            Vec::from_iter(sums.map(|sum| (disk.image(), sum)))
        };
        let (acknowledged, history) = disk.record(|| {
            thread::scope(|scope| {
                let threads = Vec::from_iter((0..THREADS).map(|_| scope.spawn(commit_thrice)));
                Vec::from_iter(threads.into_iter().flat_map(|thread| thread.join().unwrap()))
            })
        });
        shared += u32::from(acknowledged.len() as u64 > disk.syncs() - before);
        disk.watch(|_| {});
        for (moment, least) in history.into_iter().map(|moment| (moment, 0)).chain(acknowledged) {
            let found = recover(moment.cut_power(&mut rng)).unwrap();
            assert!(found[0] == found[1] && found[0] >= least, "{found:?} after {least}");
        }
    }
    assert!(shared > 0);
}
