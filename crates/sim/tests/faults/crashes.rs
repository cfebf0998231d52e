//! A seeded share of what the soak explores.

use std::panic::catch_unwind;

use bufmgr::Durability;
use fastrand::Rng;
use sim::{Exploration, Maps, Mode, Pages, Setup, SimDisk, Tables, Tally, Workload};

fn explore<W: Workload>(seeds: u64, steps: usize, search: fn(&mut Exploration<W>)) -> Tally {
    let mut tally = Tally::default();
    for seed in 0..seeds {
        let mut exploration = Exploration::new(seed, steps);
        search(&mut exploration);
        tally += exploration.tally();
    }
    tally
}

#[test]
fn pages_survive_a_crash_at_every_change() {
    let tally = explore::<Pages>(4, 40, Exploration::crash_at_every_change);
    assert!(tally.states > 3000 && tally.states_in_recovery > 200, "{tally:?}");
}

#[test]
fn pages_survive_a_fault_at_every_operation() {
    assert!(explore::<Pages>(3, 12, Exploration::fail_every_operation).faults > 1000);
}

#[test]
fn tables_survive_a_crash_at_every_change() {
    let tally = explore::<Tables>(2, 30, Exploration::crash_at_every_change);
    assert!(tally.states > 3000 && tally.states_in_recovery > 200, "{tally:?}");
}

#[test]
fn tables_survive_a_fault_at_every_operation() {
    assert!(explore::<Tables>(1, 8, Exploration::fail_every_operation).faults > 500);
}

#[test]
fn maps_survive_a_crash_at_every_change() {
    let tally = explore::<Maps>(2, 36, Exploration::crash_at_every_change);
    assert!(tally.states > 2000 && tally.states_in_recovery > 100, "{tally:?}");
}

#[test]
fn maps_survive_a_fault_at_every_operation() {
    assert!(explore::<Maps>(1, 8, Exploration::fail_every_operation).faults > 300);
}

#[test]
fn the_work_on_tables_splits_merges_and_spills() {
    let setup = Setup { page_size: 512, memory: 16 * 512, log_limit: 1 << 14 };
    let tables = Tables::open(&SimDisk::default(), "db", Mode::Create, setup).unwrap();
    let (mut model, mut rng) = (Default::default(), Rng::with_seed(1));
    let (mut tallest, mut freed, mut spilled) = (0, 0, 0);
    for _ in 0..40 {
        let writes = || tables.0.store().pool().stats().writes;
        let (tx, before) = (tables.begin().unwrap(), writes());
        tables.change(&tx, &mut model, &mut rng).unwrap();
        spilled += writes() - before;
        Tables::commit(tx, Durability::Synced).unwrap();
        let indexes =
            tables.snapshot().unwrap().table("a").map(|table| table.stats().unwrap().indexes);
        for index in indexes.into_iter().flatten() {
            (tallest, freed) = (tallest.max(index.tree.height), freed.max(index.tree.free_pages));
        }
    }
    assert!(tallest >= 3 && freed > 0 && spilled > 0, "{tallest} {freed} {spilled}");
}

/// Every disk that begins to ignore syncs is found out: by a file that is not whole, or, if the first
/// sync that it ignores is a commit's, by the loss of that commit.
fn finds_a_lost_commit<W: Workload>(seed: u64) -> bool {
    (0..200).any(|honest| {
        let outcome = catch_unwind(|| {
            let disk = SimDisk::default();
            disk.ignore_syncs_after(honest);
            Exploration::<W>::new(seed, 60).crash_at_every_change_of(disk);
        });
        let complaint = outcome.expect_err("the disk is found out");
        complaint.downcast_ref::<String>().is_some_and(|text| text.starts_with("a commit was lost"))
    })
}

#[test]
fn on_a_disk_that_ignores_syncs_lost_commits_are_found() {
    assert!(finds_a_lost_commit::<Pages>(1) && finds_a_lost_commit::<Tables>(2));
}
