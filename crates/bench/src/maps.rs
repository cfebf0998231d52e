//! One round of the workloads on a map from keys to values. The engines take turns at each group of rows.

use std::collections::BTreeMap;
use std::ops::Deref;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Instant;

use anyhow::Result;

use crate::Settings;
use crate::data::{Checksum, Text};
use crate::engines::{self, MapEngine, Setup};
use crate::pairs::{PAIRS_IN_RANGE, Pair, Pairs};
use crate::results::{Report, Results};
use crate::trial::{Trial, WHOLE_CACHE, in_threads};

const PLAIN: Setup = Setup { duplicates: false, large_values: false, cache: WHOLE_CACHE };
const OVERWRITES_IN_COMMIT: usize = 100;
const WRITERS: usize = 8;

/// A trial, with what its map should hold.
struct MapTrial<'s> {
    trial: Trial<'s, dyn MapEngine>,
    pairs: &'s Pairs,
    model: BTreeMap<Text, Text>,
}

/// The `usual` pairs have values of 150 bytes, and the `large` ones of 4 KiB.
pub fn run(
    usual: &impl Deref<Target = Pairs>,
    large: &impl Deref<Target = Pairs>,
    round: u32,
    settings: &Settings,
    report: &mut Report,
) -> Result<()> {
    let load = |name: &str, prefix: &str, pairs, setup, results: &mut Results| -> Result<_> {
        let open = |folder: &_| engines::open_map(name, folder, setup);
        let trial = Trial::start(settings, name, prefix, open)?;
        let mut map = MapTrial { trial, pairs, model: BTreeMap::new() };
        map.write(results, "load", &pairs.random, |engine, pairs| engine.put(pairs))?;
        map.get(results).map(|()| map)
    };
    let turns = |prefix, rows| engines::turns(settings, round, prefix, rows);
    let results = &mut report.maps;

    let rows = "load get get_missing get_own_snapshot range_10 overwrite_100 commit commit_8_threads \
                get_beside_writer overwrite_beside_readers";
    for name in turns("map", rows) {
        let mut map = load(name, "map", usual, PLAIN, results)?;
        let size = map.trial.engine.size()? as f64 / usual.random.len() as f64;
        map.trial.report(&mut report.sizes, "load_bytes", size);
        map.other_reads(results)?;
        map.overwrite(results)?;
        map.commit(results)?;
        map.read_beside_a_writer(results)?;
    }
    for name in turns("map_4_kib", "load get overwrite_100") {
        let setup = Setup { large_values: true, ..PLAIN };
        load(name, "map_4_kib", large, setup, results)?.overwrite(results)?;
    }
    let mut cache = 0;
    for name in turns("map_small_cache", "load get overwrite_100").filter(engines::has_cache) {
        if cache == 0 {
            let ours = load("pagewood", "map", usual, PLAIN, &mut Results::default())?;
            cache = (ours.trial.engine.size()? as usize / 10).max(64 << 10);
        }
        let results = &mut report.small_cache;
        load(name, "map_small_cache", usual, Setup { cache, ..PLAIN }, results)?
            .overwrite(results)?;
    }
    Ok(())
}

impl MapTrial<'_> {
    fn get(&self, results: &mut Results) -> Result<()> {
        let probes = &self.pairs.overwrites;
        self.trial.read(results, ("get", probes.len()), || self.values(probes), |it| it.get(probes))
    }

    fn other_reads(&self, results: &mut Results) -> Result<()> {
        let (trial, Pairs { overwrites: probes, absent, .. }) = (&self.trial, self.pairs);
        let len = probes.len();
        trial.read(results, ("get_missing", len), Checksum::default, |it| it.get(absent))?;
        trial.read(
            results,
            ("get_own_snapshot", len),
            || self.values(probes),
            |engine| engine.get_in_own_snapshots(probes),
        )?;
        let ranges = probes.iter().flat_map(|pair| self.model.range(pair.0..).take(PAIRS_IN_RANGE));
        let expected = || Checksum::of_pairs(ranges.map(|(&key, &value)| (key, value)));
        trial.read(results, ("range_10", len), expected, |engine| engine.scan_ranges(probes))
    }

    fn overwrite(&mut self, results: &mut Results) -> Result<()> {
        if self.trial.wants("overwrite_100") {
            let pairs = &self.pairs.overwrites[..self.pairs.overwrites.len() / 4];
            self.write(results, "overwrite_100", pairs, |engine, pairs| {
                pairs.chunks(OVERWRITES_IN_COMMIT).try_for_each(|pairs| engine.put(pairs))
            })?;
        }
        Ok(())
    }

    fn commit(&mut self, results: &mut Results) -> Result<()> {
        let one_by_one = |engine: &dyn MapEngine, pairs: &[Pair]| {
            pairs.chunks(1).try_for_each(|pair| engine.put(pair))
        };
        let mut added = self.pairs.absent.chunks(self.pairs.absent.len() / 100);
        if let Some(pairs) = added.next().filter(|_| self.trial.wants("commit")) {
            self.write(results, "commit", pairs, one_by_one)?;
        }
        if let Some(pairs) = added.next().filter(|_| self.trial.wants("commit_8_threads")) {
            self.write(results, "commit_8_threads", pairs, |engine, pairs| {
                let shares = pairs.chunks(pairs.len().div_ceil(WRITERS));
                in_threads(shares, |share| one_by_one(engine, share)).map(drop)
            })?;
        }
        Ok(())
    }

    /// Two threads read one half of the keys, a hundred to a snapshot, while a third overwrites the other.
    fn read_beside_a_writer(&mut self, results: &mut Results) -> Result<()> {
        if !self.trial.wants("get_beside_writer") && !self.trial.wants("overwrite_beside_readers") {
            return Ok(());
        }
        self.trial.engine.serve_threads(3)?;
        let (read, written) = self.pairs.random.split_at(self.pairs.random.len() / 2);
        let (engine, is_done) = (&*self.trial.engine, AtomicBool::new(false));
        let batches: Vec<_> = read.chunks(100).map(|batch| (batch, self.values(batch))).collect();
        let reader = |start: usize| {
            let mut gets = 0;
            for &(batch, expected) in batches.iter().cycle().skip(start) {
                self.trial.check("get_beside_writer", engine.get(batch)? == expected)?;
                gets += batch.len();
                if is_done.load(Ordering::Relaxed) {
                    break;
                }
            }
            Ok(gets)
        };
        // The values must be new, since SQLite writes nothing for one that is unchanged.
        let renewed = written.iter().zip(&self.pairs.absent).map(|(old, new)| (old.0, new.1));
        let written: Vec<Pair> = renewed.take(written.len() / 4).collect();
        let row = "overwrite_beside_readers";
        let each = self.trial.time(results, (row, written.len()), |engine| {
            let start = Instant::now();
            let gets = thread::scope(|scope| {
                let readers = scope.spawn(|| in_threads([0, batches.len() / 2], reader));
                let outcome =
                    written.chunks(OVERWRITES_IN_COMMIT).try_for_each(|pairs| engine.put(pairs));
                is_done.store(true, Ordering::Relaxed);
                outcome.and(readers.join().expect("it does not panic"))
            })?;
            let each = start.elapsed().as_nanos() as f64 / gets.iter().sum::<usize>() as f64;
            engine.checkpoint().map(|()| each)
        })?;
        self.trial.report(results, "get_beside_writer", each);
        self.check_content(row, &written)
    }

    /// Times a workload that stores some pairs, with its checkpoint.
    fn write(
        &mut self,
        results: &mut Results,
        row: &str,
        pairs: &[Pair],
        workload: impl FnOnce(&dyn MapEngine, &[Pair]) -> Result<()>,
    ) -> Result<()> {
        self.trial.time(results, (row, pairs.len()), |engine| {
            workload(engine, pairs).and_then(|()| engine.checkpoint())
        })?;
        self.check_content(row, pairs)
    }

    fn check_content(&mut self, row: &str, written: &[Pair]) -> Result<()> {
        self.model.extend(written.iter().copied());
        let expected = Checksum::of_pairs(self.model.iter().map(|(&key, &value)| (key, value)));
        self.trial.check(row, self.trial.engine.scan()? == expected)
    }

    /// What reading these keys should give.
    fn values(&self, keys: &[Pair]) -> Checksum {
        Checksum::of_pairs(keys.iter().map(|(key, _)| (&[][..], self.model[key])))
    }
}
