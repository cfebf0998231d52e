//! One round of the side-by-side workloads. The engines take turns at each.

use std::ops::Deref;
use std::thread;
use std::time::Instant;

use anyhow::{Result, ensure};
use tempfile::TempDir;

use crate::Settings;
use crate::data::{Checksum, Data, Entry, RANGE_LEN};
use crate::engines::{self, Engine, EngineKey, Setup};
use crate::results::Results;

const WHOLE_CACHE: usize = 512 << 20;
const SCANS: usize = 5;

#[derive(Default)]
pub struct Report {
    pub side_by_side: Results,
    pub small_cache: Results,
    pub sizes: Results,
}

/// An engine with its own folder. The engine comes first, so that it closes before that is removed.
struct Contender<K> {
    engine: Box<dyn Engine<K>>,
    name: &'static str,
    folder: TempDir,
}

struct Round<'a, K> {
    /// Made on first use, so that a run of a few rows starts quickly.
    data: &'a dyn Deref<Target = Data<K>>,
    number: u32,
    settings: &'a Settings,
    contenders: Vec<Contender<K>>,
}

pub fn run<K: EngineKey>(
    data: &impl Deref<Target = Data<K>>,
    number: u32,
    settings: &Settings,
    report: &mut Report,
) -> Result<()> {
    let mut round = Round { data, number, settings, contenders: Vec::new() };
    round.random_tree(&mut report.side_by_side)?;
    round.other_writes(report)?;
    round.small_cache(&mut report.small_cache)
}

impl<K: EngineKey> Round<'_, K> {
    fn random_tree(&mut self, results: &mut Results) -> Result<()> {
        let rows = [
            "insert_random",
            "lookup",
            "lookup_2_threads",
            "range_100",
            "full_scan",
            "delete",
            "commit",
        ];
        if !rows.iter().any(|row| self.wants(row)) {
            return Ok(());
        }
        self.start(Setup { duplicates: false, cache: WHOLE_CACHE }, |_| true)?;
        self.insert_and_look_up(results, "")?;
        let Data { sorted, probes, .. } = &**self.data;

        if K::NAME == "int" {
            let halves = [&probes[..probes.len() / 2], &probes[probes.len() / 2..]];
            let expected = halves.map(Checksum::of_rids);
            self.read(results, "lookup_2_threads", probes.len(), expected, |engine| {
                let engine = &*engine;
                let [first, second] = thread::scope(|scope| {
                    let threads = halves.map(|half| scope.spawn(move || engine.look_up(half)));
                    threads.map(|thread| thread.join().expect("a reader does not panic"))
                });
                Ok([first?, second?])
            })?;
        }
        let starts = &probes[..probes.len() / 10];
        let ranges =
            starts.iter().map(|start| &sorted[sorted.partition_point(|entry| entry < start)..]);
        let expected = Checksum::of_entries(ranges.flat_map(|rest| rest.iter().take(RANGE_LEN)));
        self.read(results, "range_100", starts.len(), expected, |engine| {
            engine.scan_ranges(starts)
        })?;
        let expected = vec![Checksum::of_entries(sorted); SCANS];
        self.read(results, "full_scan", SCANS * sorted.len(), expected, |engine| {
            (0..SCANS).map(|_| engine.scan()).collect()
        })?;

        let (deleted, kept) = probes.split_at(probes.len() / 2);
        let commits = if K::NAME == "int" { &deleted[..deleted.len() / 1000 + 1] } else { &[] };
        if self.wants("delete") || self.wants("commit") {
            self.write(results, "delete", deleted.len(), kept, |engine| {
                engine.delete(deleted)?;
                engine.checkpoint()
            })?;
            if !commits.is_empty() {
                self.write(
                    results,
                    "commit",
                    commits.len(),
                    &[kept, commits].concat(),
                    |engine| {
                        commits.chunks(1).try_for_each(|entry| engine.insert(entry))?;
                        engine.checkpoint()
                    },
                )?;
            }
        }
        Ok(())
    }

    fn other_writes(&mut self, report: &mut Report) -> Result<()> {
        let data = self.data;
        let results = &mut report.side_by_side;
        if self.wants("insert_ascending") {
            self.start(Setup { duplicates: false, cache: WHOLE_CACHE }, |_| true)?;
            self.insert(results, "insert_ascending", &data.sorted)?;
        }
        if K::NAME == "int" && self.wants("insert_duplicates") {
            self.start(Setup { duplicates: true, cache: WHOLE_CACHE }, |_| true)?;
            self.insert(results, "insert_duplicates", &data.duplicates)?;
        }
        if self.wants("bulk_build") {
            let random = &data.random;
            self.start(Setup { duplicates: false, cache: WHOLE_CACHE }, |_| true)?;
            self.write(results, "bulk_build", random.len(), random, |engine| {
                engine.bulk_build(random)?;
                engine.checkpoint()
            })?;
            for Contender { engine, name, .. } in &mut self.contenders {
                report.sizes.add(K::NAME, name, engine.size()? as f64 / random.len() as f64);
            }
        }
        Ok(())
    }

    fn small_cache(&mut self, results: &mut Results) -> Result<()> {
        if !self.wants("small_cache_insert_random") && !self.wants("small_cache_lookup") {
            return Ok(());
        }
        let folder = TempDir::new_in(&self.settings.folder)?;
        let setup = Setup { duplicates: false, cache: WHOLE_CACHE };
        let mut ours = engines::open::<K>("pagewood", folder.path(), setup)?;
        ours.create()?;
        ours.insert(&self.data.random)?;
        let cache = (ours.size()? as usize / 10).max(64 << 10);
        drop(ours);
        // LMDB has no cache to limit.
        self.start(Setup { cache, ..setup }, |name| !name.starts_with("lmdb"))?;
        self.insert_and_look_up(results, "small_cache_")
    }

    fn insert_and_look_up(&mut self, results: &mut Results, prefix: &str) -> Result<()> {
        let Data { random, probes, .. } = &**self.data;
        self.insert(results, &format!("{prefix}insert_random"), random)?;
        let (row, expected) = (format!("{prefix}lookup"), Checksum::of_rids(probes));
        self.read(results, &row, probes.len(), expected, |engine| engine.look_up(probes))
    }

    fn insert(&mut self, results: &mut Results, row: &str, entries: &[Entry<K>]) -> Result<()> {
        self.contenders.iter_mut().try_for_each(|contender| contender.engine.create())?;
        self.write(results, row, entries.len(), entries, |engine| {
            engine.insert(entries)?;
            engine.checkpoint()
        })
    }

    /// Opens new, empty databases. A different engine goes first in each round.
    fn start(&mut self, setup: Setup, takes_part: impl Fn(&str) -> bool) -> Result<()> {
        self.contenders.clear();
        for name in engines::NAMES {
            if takes_part(name) && self.settings.wants_engine(name) {
                let folder = TempDir::new_in(&self.settings.folder)?;
                let engine = engines::open(name, folder.path(), setup)?;
                self.contenders.push(Contender { engine, name, folder });
            }
        }
        let first = self.number as usize % self.contenders.len().max(1);
        self.contenders.rotate_left(first);
        Ok(())
    }

    /// Times a workload, and checks what it returns.
    fn read<T: PartialEq>(
        &mut self,
        results: &mut Results,
        row: &str,
        operations: usize,
        expected: T,
        workload: impl Fn(&mut dyn Engine<K>) -> Result<T>,
    ) -> Result<()> {
        if !self.wants(row) {
            return Ok(());
        }
        self.time(results, row, operations, workload, |_, found| Ok(found == expected))
    }

    /// Times a workload, and then checks that the database holds just these entries.
    fn write(
        &mut self,
        results: &mut Results,
        row: &str,
        operations: usize,
        content: &[Entry<K>],
        workload: impl Fn(&mut dyn Engine<K>) -> Result<()>,
    ) -> Result<()> {
        let mut content = content.to_vec();
        content.sort_unstable();
        let expected = Checksum::of_entries(&content);
        self.time(results, row, operations, workload, |engine, ()| Ok(engine.scan()? == expected))
    }

    fn time<T>(
        &mut self,
        results: &mut Results,
        row: &str,
        operations: usize,
        workload: impl Fn(&mut dyn Engine<K>) -> Result<T>,
        is_right: impl Fn(&mut dyn Engine<K>, T) -> Result<bool>,
    ) -> Result<()> {
        let row = format!("{}_{row}", K::NAME);
        for Contender { engine, name, folder } in &mut self.contenders {
            // Otherwise this engine's first sync would pay for removing the last databases.
            std::fs::File::open(folder.path())?.sync_all()?;
            let start = Instant::now();
            let outcome = workload(&mut **engine)?;
            results.add(&row, name, start.elapsed().as_nanos() as f64 / operations as f64);
            ensure!(is_right(&mut **engine, outcome)?, "{name} gave a wrong answer in {row}");
        }
        Ok(())
    }

    fn wants(&self, row: &str) -> bool {
        self.settings.wants_row(&format!("{}_{row}", K::NAME))
    }
}
