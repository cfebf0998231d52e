//! The engine under crashes, faults, damage and threads.

#![cfg(not(shuttle))]

mod crashes;
mod damage;
mod disk;
mod folders;
mod handles;
mod log;
mod mutation;
mod small_store;
mod small_table;
mod threads;
mod transactions;

use std::time::Duration;

/// Far longer than any step of a test takes. It only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(60);
