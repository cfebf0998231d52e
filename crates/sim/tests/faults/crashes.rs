//! A seeded share of what the soak explores.

use std::panic::catch_unwind;

use sim::{Exploration, Mode, Pages, Setup, SimDisk, Tally, Workload};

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

#[test]
fn on_a_disk_that_ignores_syncs_lost_commits_are_found() {
    let complaint = |seed| {
        let disk = SimDisk::default();
        // The database itself is made durably, so that what goes missing is a commit.
        let setup = Setup { page_size: 512, memory: 1 << 16, log_limit: 1 << 16 };
        drop(Pages::open(&disk, "db", Mode::Create, setup).unwrap());
        disk.ignore_syncs();
        Exploration::<Pages>::new(seed, 20).crash_at_every_change_of(disk);
    };
    let complaints: Vec<Box<String>> = (0..40)
        .map(|seed| catch_unwind(|| complaint(seed)).unwrap_err().downcast().unwrap())
        .collect();
    assert!(complaints.iter().any(|text| text.starts_with("a commit was lost")));
}
