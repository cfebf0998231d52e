//! The command among other processes: pipes, terminals, locks and SIGKILL.

use std::fs::{self, File};
use std::io::Read;
use std::process::Stdio;
use std::thread;
use std::time::{Duration, Instant};

use pagewood::Database;
use rstest::rstest;
use rustix::pty::{self, OpenptFlags};

use crate::sandbox::{Outcome, Sandbox};

fn numbers(count: u64) -> String {
    let rows = (0..count).map(|n| format!("{n},word {}\n", n * 7919 % count));
    std::iter::once("n,word\n".into()).chain(rows).collect()
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let sandbox = Sandbox::with(numbers(10_000), "--index n");
    for line in [
        "scan db t",
        "scan db t --format json",
        "scan db t --format table",
        "scan db t --count",
        "tree db t n",
        "stats db",
        "check db",
        "completions bash",
        "delete db t --all",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let outcome = Outcome::from(sandbox.command(line).stdout(writer).output().unwrap());
        assert_eq!(outcome.ok().stderr, "", "{line}");
    }
    assert_eq!(sandbox.count(""), 0);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_under_the_output_fails_only_what_changed_nothing() {
    let sandbox = Sandbox::with(numbers(3), "");
    let full = || File::options().write(true).open("/dev/full").unwrap();
    let run = |line| Outcome::from(sandbox.command(line).stdout(full()).output().unwrap());
    run("scan db t").exits(1).says(&["standard output"]);
    Outcome::from(sandbox.command("import db t.csv --append").stderr(full()).output().unwrap())
        .ok();
    run("delete db t --all").ok().says(&["6 rows is saved", "standard output"]);
    assert_eq!(sandbox.count(""), 0);
}

/// What a command shows on a terminal.
fn on_a_terminal(sandbox: &Sandbox, line: &str) -> String {
    let master = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    pty::grantpt(&master).and_then(|()| pty::unlockpt(&master)).unwrap();
    let name = pty::ptsname(&master, []).unwrap().into_string().unwrap();
    let screen = || File::options().write(true).open(&name).unwrap();
    let mut child = sandbox
        .command(line)
        .env("TERM", "xterm")
        .stdout(screen())
        .stderr(screen())
        .spawn()
        .unwrap();
    let mut shown = Vec::new();
    // Linux ends a terminal's output with an error.
    let _ = File::from(master).read_to_end(&mut shown);
    assert!(child.wait().unwrap().success());
    String::from_utf8(shown).unwrap().replace("\r\n", "\n")
}

#[test]
fn a_terminal_gets_progress_and_an_aligned_table() {
    let sandbox = Sandbox::new();
    assert!(!sandbox.import(numbers(1), "").ok().stderr.contains("reading"));
    assert!(on_a_terminal(&sandbox, "import db t.csv --replace").contains("reading"));
    assert_eq!(on_a_terminal(&sandbox, "scan db t"), "n  word\n-  ------\n0  word 0\n");
}

/// A scan whose output nobody takes keeps its snapshot until it is read.
#[cfg(target_os = "linux")]
#[test]
fn a_reader_and_a_writer_never_wait_for_each_other() {
    let sandbox = Sandbox::with(numbers(40_000), "--index n");
    let mut reader = sandbox.command("scan db t").spawn().unwrap();
    reader.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    sandbox.run("delete db t --where 'n >= 3' --wait 0").ok();
    sandbox.run("compact db --wait 0").ok().says(&["the old files stay"]);
    assert_eq!(Outcome::from(reader.wait_with_output().unwrap()).ok().stdout, numbers(40_000)[1..]);

    let writer = Database::open(sandbox.path("db")).unwrap();
    let _tx = writer.begin_write().unwrap();
    for line in ["scan db t", "stats db", "tree db t n", "check db", "backup db copy"] {
        sandbox.run(&format!("{line} --wait 0")).ok();
    }
    assert_eq!(sandbox.run("scan copy t --count").ok().stdout, "3\n");
}

#[test]
fn another_writer_is_waited_for_and_then_reported() {
    let sandbox = Sandbox::with(numbers(40_000), "");
    let writer = Database::open(sandbox.path("db")).unwrap();
    let before = sandbox.files("db");
    let refused = sandbox.run("delete db t --all --wait 0.05").exits(1);
    refused.says(&["db: the database is in use", "0.05 s", "--wait"]);
    sandbox.run("delete db t --all --wait soon").exits(2).says(&["seconds"]);
    assert!(sandbox.files("db") == before);

    let mut waiting = sandbox.command("delete db t --all").spawn().unwrap();
    thread::sleep(Duration::from_millis(200));
    assert_eq!(waiting.try_wait().unwrap(), None);
    drop(writer);
    assert_eq!(Outcome::from(waiting.wait_with_output().unwrap()).ok().stdout, "40000\n");
}

/// The pool is far smaller than the change, so the kills land among spills to the log.
#[rstest]
#[case::import_of_a_new_table("import db t.csv --table u --index word")]
#[case::append("import db t.csv --append")]
#[case::replace("import db t.csv --replace --type n=real")]
#[case::delete("delete db t --where 'n >= 3000'")]
fn a_killed_command_does_all_or_nothing(#[case] line: &str) {
    let sandbox = Sandbox::with(numbers(20_000), "--index n --index word");
    let content =
        || ["t", "u"].map(|table| sandbox.run(&format!("scan db {table} --order word")).stdout);
    sandbox.run("backup db pristine").ok();
    let start = || {
        fs::remove_dir_all(sandbox.path("db")).unwrap();
        sandbox.run("backup pristine db").ok();
        sandbox.command(&format!("{line} --memory 1M")).stderr(Stdio::null()).spawn().unwrap()
    };
    let nothing = content();
    let (mut undisturbed, started) = (start(), Instant::now());
    assert!(undisturbed.wait().unwrap().success());
    let (duration, all) = (started.elapsed(), content());
    assert!(all != nothing);

    const ROUNDS: u32 = 8;
    let (mut random, mut interrupted) = (fastrand::Rng::with_seed(3), 0);
    for round in 0..ROUNDS {
        let mut child = start();
        thread::sleep(duration.mul_f64(f64::from(round) + random.f64()) / ROUNDS);
        let finished = child.kill().and_then(|()| child.wait()).unwrap().success();
        interrupted += u32::from(!finished);
        let found = content();
        assert!(found == all || found == nothing && !finished, "round {round}");
        // A writer recovers the log, where the scans only read it.
        sandbox.run("delete db t --where n=-1").ok();
        assert!(content() == found, "round {round}");
        sandbox.assert_sound();
    }
    assert!(interrupted > 0);
}
