//! Explores crashes on every core until it has checked the number of states given, or a million.

use std::error::Error;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;
use std::time::Instant;

use parking_lot::Mutex;
use sim::{Exploration, Pages, Tally, Workload};

fn main() -> Result<(), Box<dyn Error>> {
    let wanted = match std::env::args().nth(1) {
        Some(states) => states.parse().map_err(|_| "usage: soak [STATES]")?,
        None => 1_000_000,
    };
    let threads = thread::available_parallelism()?.get();
    let (start, next_seed) = (Instant::now(), AtomicU64::new(0));
    let total = Mutex::new(Tally::default());
    thread::scope(|scope| {
        for _ in 0..threads {
            scope.spawn(|| {
                while total.lock().states < wanted {
                    let seed = next_seed.fetch_add(1, Ordering::Relaxed);
                    let tally = explore::<Pages>(seed);
                    *total.lock() += tally;
                }
            });
        }
    });
    println!("{:?} {:?}", total.lock(), start.elapsed());
    Ok(())
}

fn explore<W: Workload>(seed: u64) -> Tally {
    let fails = seed % 8 == 0;
    let mut exploration = Exploration::<W>::new(seed, if fails { 12 } else { 40 });
    if fails {
        exploration.fail_every_operation()
    } else {
        exploration.crash_at_every_change()
    }
    exploration.tally()
}
