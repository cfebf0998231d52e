//! The `pagewood` command beside the sqlite3 shell, as whole processes, and at ten times the size.

use std::fs::{self, File};
use std::io::{BufWriter, Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use wait4::Wait4;

use crate::Settings;
use crate::data::Words;
use crate::results::Results;

const POINT_QUERIES: usize = 40;
const SCHEMA: &str =
    "CREATE TABLE t (id INTEGER, email TEXT, day TEXT, amount REAL, zip TEXT, n INTEGER)";

/// What a process did.
struct Outcome {
    millis: f64,
    peak_mib: f64,
    lines: usize,
    /// The start of its output.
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
        for _ in 0..rounds {
            self.clear()?;
            let ours = self.pagewood(&["import", "db", "t.csv", "--index", "email"])?;
            let theirs = self.sqlite_import()?;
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
        for _ in 0..POINT_QUERIES {
            let (ours, theirs) = (self.pagewood(&scan)?, self.sqlite(&[&select])?);
            let agree = theirs.lines > 0 && ours.text == format!("id\n{}", theirs.text);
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
        let (lines, deleted) = (rows as usize + 1, rows / 10 * 3);
        let mut step = |name: &str, arguments: &[&str], times: &mut Results| -> Result<Outcome> {
            let outcome = self.pagewood(&[arguments, &["--memory", "64M"]].concat())?;
            times.add(&format!("{name}_{rows}_in_64M"), "pagewood", outcome.millis);
            memory.add(&format!("{name}_{rows}"), "pagewood", outcome.peak_mib);
            Ok(outcome)
        };
        self.sqlite_import()?;
        for _ in 0..rounds {
            self.clear()?;
            step("import", &["import", "db", "t.csv", "--index", "email"], times)?;
            self.point_queries(rows, &email, times)?;
            let mut step = |name: &str, arguments: &[&str]| step(name, arguments, times);
            ensure!(step("index_order", &["scan", "db", "t", "--order", "email"])?.lines == lines);
            ensure!(
                step("sorted_order", &["scan", "db", "t", "--order", "amount"])?.lines == lines
            );
            ensure!(step("check", &["check", "db"])?.text == "ok\n");
            let delete = step("delete", &["delete", "db", "t", "--where", "n < 3"])?;
            ensure!(delete.text == format!("{deleted}\n"));
        }
        Ok(())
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
        command.current_dir(self.folder).stdout(Stdio::piped()).stderr(Stdio::null());
        let start = Instant::now();
        let mut child = command.spawn().with_context(|| format!("cannot run {command:?}"))?;
        let mut output = child.stdout.take().context("the output is piped")?;
        let (mut chunk, mut lines, mut text) = (vec![0; 1 << 16], 0, String::new());
        while let len @ 1.. = output.read(&mut chunk)? {
            lines += chunk[..len].iter().filter(|&&byte| byte == b'\n').count();
            if text.len() < chunk.len() {
                text += &String::from_utf8_lossy(&chunk[..len]);
            }
        }
        let used = child.wait4()?;
        let millis = start.elapsed().as_secs_f64() * 1000.0;
        ensure!(used.status.success(), "{command:?} ended with {}", used.status);
        Ok(Outcome {
            millis,
            peak_mib: used.rusage.maxrss as f64 / f64::from(1 << 20),
            lines,
            text,
        })
    }
}
