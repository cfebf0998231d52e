//! Slotted record files.

#![forbid(unsafe_code)]

mod rid;

pub use rid::{Rid, SlotNo};
