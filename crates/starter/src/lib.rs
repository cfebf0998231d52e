//! Makes a starter kit from pagewood's own source: a workspace in which one layer is still to be written.
//!
//! `workspace.rs` copies the layer with the crates beneath it and its graded cases. `assignment.rs`
//! then takes out the functions that a file of `assignments/` names, which `source.rs` finds, and
//! `handout.rs` lists them. See `docs/grading.md`.

#![forbid(unsafe_code)]

mod assignment;
mod handout;
mod source;
mod workspace;

pub use assignment::{Assignment, Stage, Task};
pub use source::{Case, Function};
pub use workspace::Workspace;
