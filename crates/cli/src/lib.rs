//! The `pagewood` command. As a library it offers nothing.
//!
//! Read `commands/mod.rs`, then one command such as `commands/scan.rs`, with `syntax/` for what it is
//! given and `output/` for what it prints.

#![forbid(unsafe_code)]

mod commands;
mod database;
mod failure;
#[doc(hidden)]
pub mod internal;
mod lone_tree;
mod map;
mod names;
mod output;
mod selection;
mod syntax;
mod tree;
mod wording;
