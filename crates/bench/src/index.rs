//! One round of the workloads on a bare index. The engines take turns at each group of rows.

use std::ops::Deref;

use anyhow::Result;

use crate::Settings;
use crate::data::{Checksum, Data, Entry, RANGE_LEN};
use crate::engines::{self, EngineKey, IndexEngine, Setup};
use crate::results::{Report, Results};
use crate::trial::{Trial, WHOLE_CACHE, in_threads};

const SCANS: usize = 5;
const UNIQUE: Setup = Setup { duplicates: false, large_values: false, cache: WHOLE_CACHE };

type IndexTrial<'s, K> = Trial<'s, dyn IndexEngine<K>>;

/// The `data` is made on first use, so that a run of a few rows starts quickly.
pub fn run<K: EngineKey>(
    data: &impl Deref<Target = Data<K>>,
    round: u32,
    settings: &Settings,
    report: &mut Report,
) -> Result<()> {
    let start = |name: &str, prefix: &str, setup| -> Result<IndexTrial<'_, K>> {
        Trial::start(settings, name, prefix, |folder| engines::open_index(name, folder, setup))
    };
    let turns = |rows: &str| engines::turns(settings, round, K::NAME, rows);
    let results = &mut report.side_by_side;

    let rows = "insert_random lookup lookup_2_threads range_100 full_scan delete commit";
    for name in turns(rows) {
        let mut trial = start(name, K::NAME, UNIQUE)?;
        insert_and_look_up(&trial, data, results)?;
        scan(&trial, data, results)?;
        if K::NAME == "int" && trial.wants("lookup_2_threads") {
            look_up_in_threads(&mut trial, &data.probes, results)?;
        }
        if trial.wants("delete") || trial.wants("commit") {
            delete_and_commit(&trial, data, results)?;
        }
    }
    for name in turns("insert_ascending") {
        insert(&start(name, K::NAME, UNIQUE)?, "insert_ascending", &data.sorted, results)?;
        let mut trial = start(name, K::NAME, UNIQUE)?;
        if trial.engine.can_append() {
            trial.name += "/append";
            trial.engine.create()?;
            let (row, sorted) = (("insert_ascending", data.sorted.len()), &data.sorted);
            write(&trial, results, row, sorted, |engine| engine.append(sorted))?;
        }
    }
    for name in turns("insert_duplicates").filter(|_| K::NAME == "int") {
        let trial = start(name, K::NAME, Setup { duplicates: true, ..UNIQUE })?;
        insert(&trial, "insert_duplicates", &data.duplicates, results)?;
    }
    for name in turns("bulk_build") {
        let (trial, random) = (start(name, K::NAME, UNIQUE)?, &data.random);
        let row = ("bulk_build", random.len());
        write(&trial, results, row, random, |engine| engine.bulk_build(random))?;
        let size = trial.engine.size()? as f64 / random.len() as f64;
        trial.report(&mut report.sizes, "bulk_build_bytes", size);
    }

    let mut cache = 0;
    for name in turns("small_cache_insert_random small_cache_lookup").filter(engines::has_cache) {
        if cache == 0 {
            let ours = start("pagewood", K::NAME, UNIQUE)?;
            insert(&ours, "insert_random", &data.random, &mut Results::default())?;
            cache = (ours.engine.size()? as usize / 10).max(64 << 10);
        }
        let trial = start(name, &format!("{}_small_cache", K::NAME), Setup { cache, ..UNIQUE })?;
        insert_and_look_up(&trial, data, &mut report.small_cache)?;
    }
    Ok(())
}

fn insert_and_look_up<K: EngineKey>(
    trial: &IndexTrial<'_, K>,
    Data { random, probes, .. }: &Data<K>,
    results: &mut Results,
) -> Result<()> {
    insert(trial, "insert_random", random, results)?;
    let expected = || Checksum::of_rids(probes);
    trial.read(results, ("lookup", probes.len()), expected, |engine| engine.look_up(probes))
}

fn look_up_in_threads<K: EngineKey>(
    trial: &mut IndexTrial<'_, K>,
    probes: &[Entry<K>],
    results: &mut Results,
) -> Result<()> {
    let halves = [&probes[..probes.len() / 2], &probes[probes.len() / 2..]];
    trial.engine.serve_threads(halves.len())?;
    let expected = || halves.map(Checksum::of_rids).to_vec();
    trial.read(results, ("lookup_2_threads", probes.len()), expected, |engine| {
        in_threads(halves, |half| engine.look_up(half))
    })?;
    trial.engine.serve_threads(1)
}

fn scan<K: EngineKey>(
    trial: &IndexTrial<'_, K>,
    Data { sorted, probes, .. }: &Data<K>,
    results: &mut Results,
) -> Result<()> {
    let starts = &probes[..probes.len() / 10];
    let ranges = starts.iter().map(|start| &sorted[sorted.partition_point(|it| it < start)..]);
    let expected = || Checksum::of_entries(ranges.flat_map(|rest| rest.iter().take(RANGE_LEN)));
    trial.read(results, ("range_100", starts.len()), expected, |it| it.scan_ranges(starts))?;
    let expected = || vec![Checksum::of_entries(sorted); SCANS];
    trial.read(results, ("full_scan", SCANS * sorted.len()), expected, |engine| {
        (0..SCANS).map(|_| engine.scan()).collect()
    })
}

fn delete_and_commit<K: EngineKey>(
    trial: &IndexTrial<'_, K>,
    Data { probes, .. }: &Data<K>,
    results: &mut Results,
) -> Result<()> {
    let (deleted, kept) = probes.split_at(probes.len() / 2);
    write(trial, results, ("delete", deleted.len()), kept, |engine| engine.delete(deleted))?;
    if K::NAME == "int" {
        let added = &deleted[..deleted.len() / 1000 + 1];
        write(trial, results, ("commit", added.len()), &[kept, added].concat(), |engine| {
            added.chunks(1).try_for_each(|entry| engine.insert(entry))
        })?;
    }
    Ok(())
}

fn insert<K: EngineKey>(
    trial: &IndexTrial<'_, K>,
    row: &str,
    entries: &[Entry<K>],
    results: &mut Results,
) -> Result<()> {
    trial.engine.create()?;
    write(trial, results, (row, entries.len()), entries, |engine| engine.insert(entries))
}

/// Times a workload with its checkpoint, and then checks that the database holds just this `content`.
fn write<K: EngineKey>(
    trial: &IndexTrial<'_, K>,
    results: &mut Results,
    row: (&str, usize),
    content: &[Entry<K>],
    workload: impl FnOnce(&dyn IndexEngine<K>) -> Result<()>,
) -> Result<()> {
    trial.time(results, row, |engine| workload(engine).and_then(|()| engine.checkpoint()))?;
    let mut content = content.to_vec();
    content.sort_unstable();
    trial.check(row.0, trial.engine.scan()? == Checksum::of_entries(&content))
}
