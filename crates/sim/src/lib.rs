//! A simulated disk, and a search for crashes on it that lose data.
//!
//! A [`SimDisk`] keeps apart what programs see and what has been synced. It can fail any operation,
//! and gives an [`Image`] of itself at any moment, to which a power cut can be applied. An
//! [`Exploration`] runs a seeded script of transactions on it, crashes it at every change, and
//! compares what recovery finds with a model.
//!
//! Read `content.rs`, `image.rs`, `fault.rs`, `locks.rs` and `disk.rs` for the disk, then `workload/mod.rs`,
//! `script.rs`, `examiner.rs` and `exploration.rs`.

#![forbid(unsafe_code)]

mod content;
mod disk;
mod examiner;
mod exploration;
mod fault;
mod image;
mod locks;
mod script;
mod workload;

pub use disk::SimDisk;
pub use examiner::Tally;
pub use exploration::Exploration;
pub use fault::{Fault, Operation};
pub use image::Image;
pub use workload::{Maps, Mode, Pages, Result, Setup, Tables, Workload};
