//! Every parser of disk bytes, fed nonsense under a valid checksum.
//!
//! Any answer or error will do. A panic, a hang or a huge allocation will not.

mod index;
mod map;
mod records;
mod store;
mod tables;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;

use bufmgr::{PageNo, Store, StoreOptions, WritePages};
use fastrand::Rng;
use sim::SimDisk;

use crate::PATIENCE;

/// The largest record, and some more.
const MAX_ALLOCATED: u64 = 20 << 20;

/// Runs seeded cases on one fixture. Each says whether its mutation was noticed; many must be.
fn survive<F: Send + 'static>(cases: u64, fixture: F, case: fn(&F, &mut Rng) -> bool) {
    let (report, reports) = mpsc::channel();
    thread::spawn(move || {
        for seed in 0..cases {
            let mut outcome = None;
            let run = AssertUnwindSafe(|| case(&fixture, &mut Rng::with_seed(seed)));
            let allocated = allocation_counter::measure(|| outcome = catch_unwind(run).ok());
            report.send((outcome, allocated.bytes_max)).unwrap();
        }
    });
    let (mut noticed, mut panicked) = (0, Vec::new());
    for seed in 0..cases {
        let report = reports.recv_timeout(PATIENCE);
        assert_ne!(report, Err(RecvTimeoutError::Timeout), "seed {seed} hangs");
        let (outcome, allocated) = report.unwrap();
        assert!(allocated <= MAX_ALLOCATED, "seed {seed} takes {allocated} bytes");
        noticed += u64::from(outcome == Some(true));
        panicked.extend(outcome.is_none().then_some(seed));
    }
    assert!(panicked.is_empty(), "these seeds panic: {panicked:?}");
    assert!(noticed > cases / 5, "only {noticed} of {cases} mutations were noticed");
}

/// A number of the kind that breaks parsers.
fn awkward(old: u64, rng: &mut Rng) -> u64 {
    match rng.u8(..7) {
        0 => old ^ (1 << rng.u8(..64)),
        1 => old ^ (1 << rng.u8(..16)),
        2 => old.wrapping_add_signed(rng.i64(-8..=8)),
        3 => u64::MAX - rng.u64(..3),
        4 => rng.u64(..4),
        5 => rng.u64(..64),
        _ => rng.u64(..600),
    }
}

/// Changes a few fields: mostly near the ends, where headers are, or among the bytes in use.
fn mutate(bytes: &mut [u8], rng: &mut Rng) {
    for _ in 0..rng.usize(1..4) {
        let (len, width) = (bytes.len(), 1 << rng.u8(..4));
        let at = match rng.u8(..8) {
            0..3 => rng.usize(..len.min(32)),
            3 => len - 1 - rng.usize(..len.min(16)),
            _ => (0..8).map(|_| rng.usize(..len)).find(|&at| bytes[at] != 0).unwrap_or(0),
        };
        let at = if rng.bool() { at - at % width } else { at };
        let field = &mut bytes[at..len.min(at + width)];
        let mut old = [0; 8];
        old[..field.len()].copy_from_slice(field);
        field.copy_from_slice(&awkward(u64::from_le_bytes(old), rng).to_le_bytes()[..field.len()]);
    }
}

/// Changes a page or a meta word of a file, or puts one page in another's place.
fn mutate_file(file: &impl WritePages, rng: &mut Rng) {
    for _ in 0..rng.usize(1..3) {
        let [page, other] = [(); 2].map(|()| PageNo(rng.u32(..file.page_count())));
        match rng.u8(..10) {
            0 => {
                let word = rng.usize(..10);
                file.set_meta(word, awkward(file.meta(word), rng));
            }
            1 => {
                let bytes = file.read(other).unwrap().to_vec();
                file.write(page).unwrap().copy_from_slice(&bytes);
            }
            _ => mutate(&mut file.write(page).unwrap(), rng),
        }
    }
}

/// A store for a fixture, whose cases each mutate it in a transaction that they roll back.
fn empty_store() -> Store {
    StoreOptions::new().disk(SimDisk::default().shared()).create("db").unwrap()
}
