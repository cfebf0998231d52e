//! The program behind `make starter`.

use std::fs;
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Result, bail, ensure};
use starter::Assignment;

fn main() -> ExitCode {
    let outcome = run().inspect_err(|error| eprintln!("error: {error:#}"));
    if outcome.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn run() -> Result<()> {
    let arguments = Vec::from_iter(std::env::args_os().skip(1).filter(|it| !it.is_empty()));
    let [layer, out] = &arguments[..] else {
        bail!("usage: make starter LAYER={} OUT=FOLDER", Assignment::LAYERS.join("|"));
    };
    let (kit, out) = (Assignment::of(&layer.to_string_lossy())?.kit()?, Path::new(out));
    // The folder may hold a student's work, or a solution that would be handed out with the kit.
    let is_free = !out.exists() || fs::read_dir(out).is_ok_and(|mut names| names.next().is_none());
    ensure!(is_free, "{} exists, and is no empty folder", out.display());
    kit.write(out)?;
    println!("wrote the kit; its handout is {}", out.join("README.md").display());
    Ok(())
}
