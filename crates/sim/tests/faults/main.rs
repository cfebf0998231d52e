//! The engine under crashes, faults, damage and threads.

#![cfg(not(shuttle))]

mod crashes;
mod disk;
mod log;
mod small_store;
mod threads;
