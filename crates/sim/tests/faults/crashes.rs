//! A seeded share of what the soak explores.

use std::panic::catch_unwind;

use sim::{Exploration, Pages, SimDisk, Tally, Workload};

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
    let tally = explore::<Pages>(8, 40, Exploration::crash_at_every_change);
    assert!(tally.states > 5000 && tally.states_in_recovery > 500);
}

#[test]
fn pages_survive_a_fault_at_every_operation() {
    assert!(explore::<Pages>(4, 12, Exploration::fail_every_operation).faults > 1000);
}

/// How the exploration ends on disks that begin to ignore syncs at various times.
fn complaints_without_syncs<W: Workload>() -> Vec<String> {
    let complaint = |honest| {
        let disk = SimDisk::default();
        disk.ignore_syncs_after(honest);
        Exploration::<W>::new(1, 60).crash_at_every_change_of(disk);
    };
    let outcomes = (0..24).map(|honest| catch_unwind(|| complaint(honest)));
    outcomes
        .map(|outcome| *outcome.expect_err("the disk is found out").downcast().unwrap())
        .collect()
}

#[test]
fn on_a_disk_that_ignores_syncs_lost_commits_are_found() {
    let complaints = complaints_without_syncs::<Pages>();
    assert!(complaints.iter().any(|text| text.starts_with("a commit was lost")), "{complaints:?}");
}
