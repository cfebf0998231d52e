//! Benchmarks of pagewood beside LMDB, redb and SQLite. docs/performance.md gives the method.
//!
//! Read `data.rs`, `pairs.rs`, `engines/mod.rs` and `trial.rs`, then `maps.rs`, `tables.rs` and
//! `index.rs`; `planner.rs`, `pool.rs` and `command.rs` stand alone.

#![deny(unsafe_code)]

mod command;
mod data;
mod engines;
mod index;
mod maps;
mod pairs;
mod planner;
mod pool;
mod results;
mod tables;
mod trial;

use std::cell::LazyCell;
use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

use pairs::Pairs;
use results::{Report, Results};

#[derive(Parser)]
#[command(about = "Benchmarks of pagewood beside its peers")]
struct Settings {
    /// Entries in each index, or rows in the CSV file.
    #[arg(long, default_value_t = 1_000_000, value_parser = clap::value_parser!(u32).range(1000..))]
    entries: u32,
    /// Pairs in each map, and rows in each table.
    #[arg(long, default_value_t = 200_000, value_parser = clap::value_parser!(u32).range(1000..))]
    pairs: u32,
    /// How often each engine runs each workload. The median is reported.
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Only the rows whose names contain one of these.
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
    /// Only the engines whose names start with one of these.
    #[arg(long, value_delimiter = ',')]
    engines: Vec<String>,
    /// Where the databases are made, so the disk that is measured.
    #[arg(long, default_value = "target")]
    folder: PathBuf,
    /// Where to write the medians of the rows that have peers.
    #[arg(long)]
    json: Option<PathBuf>,
    /// Measure this `pagewood` command beside the sqlite3 shell, instead of the libraries.
    #[arg(long)]
    command: Option<PathBuf>,
    /// Measure how well the planner chooses, instead of the libraries.
    #[arg(long)]
    planner: bool,
}

impl Settings {
    fn wants_row(&self, row: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|part| row.contains(part))
    }

    fn wants_engine(&self, engine: &str) -> bool {
        self.engines.is_empty() || self.engines.iter().any(|start| engine.starts_with(start))
    }
}

fn main() -> Result<()> {
    let settings = Settings::parse();
    if let Some(pagewood) = &settings.command {
        return command::run(pagewood, &settings);
    }
    if settings.planner {
        return planner::run(&settings);
    }
    let ints = LazyCell::new(|| data::ints(settings.entries));
    let texts = LazyCell::new(|| data::texts(settings.entries));
    let pairs = LazyCell::new(|| Pairs::new(settings.pairs as usize, 150));
    let large_pairs = LazyCell::new(|| Pairs::new(settings.pairs as usize / 10, 4096));
    let mut report = Report::default();
    let mut pool = Results::default();
    for round in 0..settings.rounds {
        eprintln!("round {} of {}", round + 1, settings.rounds);
        maps::run(&pairs, &large_pairs, round, &settings, &mut report)?;
        index::run(&ints, round, &settings, &mut report)?;
        index::run(&texts, round, &settings, &mut report)?;
        tables::run(round, &settings, &mut report.tables)?;
        pool::run(&settings, &mut pool)?;
    }
    report.print();
    pool.print("The pool alone, in nanoseconds a page");
    if let Some(path) = &settings.json {
        std::fs::write(path, report.to_json())?;
    }
    Ok(())
}
