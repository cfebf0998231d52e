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
#[cfg(feature = "search")]
mod examiner;
#[cfg(feature = "search")]
mod exploration;
mod fault;
mod image;
mod locks;
#[cfg(feature = "search")]
mod script;
#[cfg(feature = "search")]
mod workload;

pub use disk::SimDisk;
pub use fault::{Fault, Operation};
pub use image::Image;
#[cfg(feature = "search")]
pub use {
    examiner::Tally,
    exploration::Exploration,
    workload::{Maps, Mode, Pages, Result, Setup, Tables, Workload},
};
