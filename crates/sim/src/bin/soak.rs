//! Explores crashes on every core until it has checked a number of states: ten million, unless told.

use std::error::Error;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;
use std::{panic, process, thread};

use parking_lot::Mutex;
use sim::{Exploration, Maps, Pages, Tables, Tally, Workload};

const REPORT_EVERY: u64 = 250_000;

fn main() -> Result<(), Box<dyn Error>> {
    let wanted: u64 = match std::env::args().nth(1) {
        Some(states) => states.parse().map_err(|_| "usage: soak [STATES [FIRST_SEED]]")?,
        None => 10_000_000,
    };
    let first_seed = std::env::args().nth(2).map_or(Ok(0), |seed| seed.parse())?;
    let threads = thread::available_parallelism()?.get();
    let (start, next_seed) = (Instant::now(), AtomicU64::new(first_seed));
    let total = Mutex::new(Tally::default());
    let search = || {
        while total.lock().states < wanted {
            let seed = next_seed.fetch_add(1, Ordering::Relaxed);
            let explore = match seed % 5 {
                0 => explore::<Tables>,
                1 => explore::<Maps>,
                _ => explore::<Pages>,
            };
            // The panic has said what broke, and for which seed. It ends the other threads too.
            let tally = panic::catch_unwind(|| explore(seed)).unwrap_or_else(|_| process::exit(1));
            let mut total = total.lock();
            let before = total.states;
            *total += tally;
            if before / REPORT_EVERY < total.states / REPORT_EVERY {
                eprintln!("{} states after {:.0} s", total.states, start.elapsed().as_secs_f64());
            }
        }
    };
    thread::scope(|scope| (0..threads).for_each(|_| drop(scope.spawn(search))));

    let Tally { states, states_in_recovery, faults } = total.into_inner();
    println!(
        "{states} crash states checked in {:.0} s on {threads} threads, and nothing was lost\n\
         {states_in_recovery} of them arose during a recovery; {faults} operations were made to \
         fail; {} scripts",
        start.elapsed().as_secs_f64(),
        next_seed.into_inner() - first_seed,
    );
    Ok(())
}

fn explore<W: Workload>(seed: u64) -> Tally {
    // Each fault needs the script played again, so those scripts are fewer and shorter.
    let with_faults = seed % 8 == 1;
    let mut exploration = Exploration::<W>::new(seed, if with_faults { 10 } else { 40 });
    if with_faults {
        exploration.fail_every_operation();
    } else {
        exploration.crash_at_every_change();
    }
    exploration.tally()
}
