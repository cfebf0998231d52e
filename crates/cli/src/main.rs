//! The `pagewood` command. It does all its database work through the public API of `pagewood`.
//!
//! Read `commands/mod.rs`, then one command such as `commands/scan.rs`, with `syntax/` for what it is
//! given and `output/` for what it prints.

#![forbid(unsafe_code)]

mod commands;
mod database;
mod failure;
mod lone_tree;
mod map;
mod names;
mod output;
mod selection;
mod syntax;
mod tree;
mod wording;

use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::Parser;
use signal_hook::consts::SIGXFSZ;

fn main() -> ExitCode {
    // A write past `ulimit -f` kills the process, unless the signal has a handler: then it just fails.
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::new(AtomicBool::new(false)));
    match commands::Command::parse().run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => failure::report(&error),
    }
}
