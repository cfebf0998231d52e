//! The engine under crashes, faults, damage and threads.

#![cfg(not(shuttle))]

mod bank;
mod crashes;
mod damage;
mod disk;
mod folders;
mod group;
mod handles;
mod log;
mod mutation;
mod processes;
mod small_store;
mod small_table;
mod threads;
mod transactions;
mod upkeep;

use std::time::Duration;

/// Far longer than any step of a test takes. It only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(60);
