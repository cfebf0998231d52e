//! The `pagewood` command. It does all its database work through the public API of `pagewood`.
//!
//! Read `commands/mod.rs`, then one command such as `commands/scan.rs`, with `syntax/` for what it is
//! given and `output/` for what it prints.

#![forbid(unsafe_code)]

mod commands;
mod database;
mod failure;
mod map;
mod names;
mod output;
mod selection;
mod syntax;
mod tree;
mod wording;

use std::process::ExitCode;

use clap::Parser;
use pagewood::import::internal::spelling;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

fn main() -> ExitCode {
    // Each table and index in use keeps its file open, and the usual soft limit is only 256 or 1,024.
    let maximum = getrlimit(Resource::Nofile).maximum;
    let _ = setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum });
    match commands::Command::parse().run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => failure::report(&error),
    }
}
