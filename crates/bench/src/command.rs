//! The `pagewood` command beside the sqlite3 shell, as whole processes, and at ten times the size.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, BufWriter, Seek, Write, read_to_string};
use std::mem;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use wait4::Wait4;

use crate::Settings;
use crate::data::Words;
use crate::results::Results;

const POINT_QUERIES: u32 = 40;
const IMPORT: [&str; 5] = ["import", "db", "t.csv", "--index", "email"];
const SCHEMA: &str =
    "CREATE TABLE t (id INTEGER, email TEXT, day TEXT, amount REAL, zip TEXT, n INTEGER)";

/// What a process did.
struct Outcome {
    millis: f64,
    peak_mib: f64,
    /// Its output, unless that went to a file.
    text: String,
}

pub fn run(pagewood: &Path, settings: &Settings) -> Result<()> {
    let folder = tempfile::tempdir_in(&settings.folder)?;
    let bench = Bench { pagewood: &pagewood.canonicalize()?, folder: folder.path() };
    let (mut times, mut memory) = (Results::default(), Results::default());
    if settings.wants_row("import") {
        bench.beside_sqlite(2 * settings.entries, settings.rounds, &mut times)?;
    }
    if settings.wants_row("scale") {
        for rows in [settings.entries, 10 * settings.entries] {
            bench.within_64m(rows, settings.rounds, &mut times, &mut memory)?;
        }
    }
    times.print("Milliseconds for the whole process");
    memory.print("Peak resident MiB with --memory 64M");
    Ok(())
}

struct Bench<'a> {
    pagewood: &'a Path,
    folder: &'a Path,
}

impl Bench<'_> {
    fn beside_sqlite(&self, rows: u32, rounds: u32, times: &mut Results) -> Result<()> {
        let email = self.write_csv(rows)?;
        for round in 0..rounds {
            self.clear()?;
            let (ours, theirs) =
                take_turns(round, || self.pagewood(&IMPORT), || self.sqlite_import())?;
            times.add(&format!("import_{rows}"), "pagewood", ours.millis);
            times.add(&format!("import_{rows}"), "sqlite3", theirs.millis);
            let (ours, theirs) = (["scan", "db", "t", "--count"], ["SELECT count(*) FROM t"]);
            ensure!(self.pagewood(&ours)?.text == self.sqlite(&theirs)?.text, "the counts differ");
            self.point_queries(rows, &email, times)?;
        }
        Ok(())
    }

    fn point_queries(&self, rows: u32, email: &str, times: &mut Results) -> Result<()> {
        let condition = format!("email = {email}");
        let scan = ["scan", "db", "t", "--columns", "id", "--where", &condition];
        let select = format!("SELECT id FROM t WHERE email = '{email}'");
        for turn in 0..POINT_QUERIES {
            let (ours, theirs) =
                take_turns(turn, || self.pagewood(&scan), || self.sqlite(&[&select]))?;
            let agree = !theirs.text.is_empty() && ours.text == format!("id\n{}", theirs.text);
            ensure!(agree, "the point queries differ");
            times.add(&format!("point_query_{rows}"), "pagewood", ours.millis);
            times.add(&format!("point_query_{rows}"), "sqlite3", theirs.millis);
        }
        Ok(())
    }

    fn within_64m(
        &self,
        rows: u32,
        rounds: u32,
        times: &mut Results,
        memory: &mut Results,
    ) -> Result<()> {
        let email = self.write_csv(rows)?;
        let limited = |arguments: &[&str]| {
            let mut command = Command::new(self.pagewood);
            command.args(arguments).args(["--memory", "64M"]);
            command
        };
        let run = |arguments: &[&str]| self.measure(&mut limited(arguments));
        let scan = |column: &str| limited(&["scan", "db", "t", "--order", column]);
        self.sqlite_import()?;
        for _ in 0..rounds {
            self.clear()?;
            let import = run(&IMPORT)?;
            self.point_queries(rows, &email, times)?;
            let by_email = self.ordered(&mut scan("email"), rows, |row| Some(row[1].to_owned()))?;
            let by_amount =
                self.ordered(&mut scan("amount"), rows, |row| row[3].parse::<f64>().ok())?;
            let check = run(&["check", "db"])?;
            let delete = run(&["delete", "db", "t", "--where", "n < 3"])?;
            ensure!(check.text == "ok\n" && delete.text == format!("{}\n", rows / 10 * 3));
            for (step, outcome) in [
                ("import", import),
                ("index_order", by_email),
                ("sorted_order", by_amount),
                ("check", check),
                ("delete", delete),
            ] {
                times.add(&format!("{step}_{rows}_in_64M"), "pagewood", outcome.millis);
                memory.add(&format!("{step}_{rows}"), "pagewood", outcome.peak_mib);
            }
        }
        Ok(())
    }

    /// Measures a scan into a file, and then checks that it gave each row once, by ascending `key`.
    fn ordered<K: PartialOrd>(
        &self,
        scan: &mut Command,
        rows: u32,
        key: impl Fn(&[&str]) -> Option<K>,
    ) -> Result<Outcome> {
        let mut output = tempfile::tempfile_in(self.folder)?;
        let outcome = self.measure_into(scan, output.try_clone()?.into())?;
        output.rewind()?;
        let (mut unseen, mut last) = (vec![true; rows as usize], None);
        for line in BufReader::new(output).lines().skip(1) {
            let line = line?;
            let row: Vec<&str> = line.split(',').collect();
            let (id, key) = (row[0].parse::<usize>()?, key(&row));
            ensure!(key.is_some() && last <= key, "{scan:?} gave row {id} out of order");
            ensure!(unseen.get_mut(id).is_some_and(mem::take), "{scan:?} gave a wrong row {id}");
            last = key;
        }
        ensure!(!unseen.contains(&true), "{scan:?} left out a row");
        Ok(outcome)
    }

    /// Writes `t.csv`, and returns the address in its middle row.
    fn write_csv(&self, rows: u32) -> Result<String> {
        let (words, mut rng) = (Words::new(), Rng::with_seed(222));
        let mut out = BufWriter::new(File::create(self.folder.join("t.csv"))?);
        let mut middle = String::new();
        writeln!(out, "id,email,day,amount,zip,n")?;
        for id in 0..rows {
            let email = words.email(&mut rng);
            let day =
                format!("{}-{:02}-{:02}", rng.u16(2000..2025), rng.u8(1..=12), rng.u8(1..=28));
            let (cents, zip) = (rng.u32(..100_000), rng.u32(..100_000));
            writeln!(
                out,
                "{id},{email},{day},{}.{:02},{zip:05},{}",
                cents / 100,
                cents % 100,
                id % 10
            )?;
            if id == rows / 2 {
                middle = email;
            }
        }
        out.into_inner()?.sync_all()?;
        Ok(middle)
    }

    fn clear(&self) -> Result<()> {
        if self.folder.join("db").exists() {
            fs::remove_dir_all(self.folder.join("db"))?;
        }
        Ok(File::open(self.folder)?.sync_all()?)
    }

    fn sqlite_import(&self) -> Result<Outcome> {
        File::create(self.folder.join("sqlite"))?.sync_all()?;
        self.sqlite(&[SCHEMA, ".import --csv --skip 1 t.csv t", "CREATE INDEX i ON t (email)"])
    }

    fn pagewood(&self, arguments: &[&str]) -> Result<Outcome> {
        self.measure(Command::new(self.pagewood).args(arguments))
    }

    fn sqlite(&self, commands: &[&str]) -> Result<Outcome> {
        self.measure(Command::new("sqlite3").arg("sqlite").args(commands))
    }

    fn measure(&self, command: &mut Command) -> Result<Outcome> {
        self.measure_into(command, Stdio::piped())
    }

    fn measure_into(&self, command: &mut Command, output: Stdio) -> Result<Outcome> {
        command.current_dir(self.folder).stdout(output).stderr(Stdio::null());
        let start = Instant::now();
        let mut child = command.spawn().with_context(|| format!("cannot run {command:?}"))?;
        let text = child.stdout.take().map(read_to_string).transpose()?.unwrap_or_default();
        let used = child.wait4()?;
        let millis = start.elapsed().as_secs_f64() * 1000.0;
        ensure!(used.status.success(), "{command:?} ended with {}", used.status);
        Ok(Outcome { millis, peak_mib: used.rusage.maxrss as f64 / f64::from(1 << 20), text })
    }
}

/// Runs both, with ours first in even rounds.
fn take_turns(
    round: u32,
    ours: impl Fn() -> Result<Outcome>,
    theirs: impl Fn() -> Result<Outcome>,
) -> Result<(Outcome, Outcome)> {
    if round.is_multiple_of(2) {
        Ok((ours()?, theirs()?))
    } else {
        let theirs = theirs()?;
        Ok((ours()?, theirs))
    }
}
