//! The command under the system's limits, modes and owners.

#![cfg(target_os = "linux")]

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::sandbox::{Outcome, Sandbox};

const NOBODY: u32 = 65_534;

/// A shell in the sandbox, whose `$0` is the command.
fn shell(sandbox: &Sandbox, script: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_pagewood")]).current_dir(sandbox.path(""));
    shell
}

fn run(command: &mut Command) -> Outcome {
    command.output().unwrap().into()
}

fn is_root(sandbox: &Sandbox) -> bool {
    sandbox.path("").metadata().unwrap().uid() == 0
}

/// Runs a script as a user whom modes bind. Nobody may be unable to enter the build folder.
fn as_a_plain_user(sandbox: &Sandbox, script: &str) -> Outcome {
    if !is_root(sandbox) {
        return run(&mut shell(sandbox, script));
    }
    fs::copy(env!("CARGO_BIN_EXE_pagewood"), sandbox.path("pagewood")).unwrap();
    set_mode(&sandbox.path(""), 0o755);
    let script = script.replace("$0", sandbox.path("pagewood").to_str().unwrap());
    // Another test's child may have the copy open for writing for a moment, which fails an exec.
    let script = format!("until ./pagewood --version > /dev/null 2>&1; do :; done; {script}");
    run(shell(sandbox, &script).uid(NOBODY).gid(NOBODY))
}

fn set_mode(path: &Path, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

fn folder_and_files(sandbox: &Sandbox, folder: &str) -> Vec<PathBuf> {
    [sandbox.path(folder)].into_iter().chain(sandbox.files(folder).into_keys()).collect()
}

fn rows(count: u32) -> String {
    (0..count).fold("n,text\n".into(), |rows, n| rows + &format!("{n},some text to take room\n"))
}

#[test]
fn a_database_may_have_more_files_than_a_process_may_open() {
    let (sandbox, columns) = (Sandbox::new(), Vec::from_iter((0..300).map(|n| format!("c{n}"))));
    sandbox.write("t.csv", format!("{}\n{}\n", columns.join(","), ["1"; 300].join(",")));
    let indexes: String = columns.iter().map(|name| format!("--index {name} ")).collect();
    let script = format!(
        r#"ulimit -n 256 && "$0" import db t.csv {indexes} && "$0" import db t.csv --append &&
        "$0" compact db && "$0" backup db copy && "$0" check copy"#
    );
    assert_eq!(run(&mut shell(&sandbox, &script)).ok().stdout, "ok\n");
}

#[test]
fn a_write_past_the_size_limit_is_an_error_that_names_the_file() {
    let sandbox = Sandbox::with(rows(20_000), "");
    let limited = |line| run(&mut shell(&sandbox, &format!(r#"ulimit -f 100 && "$0" {line}"#)));
    limited("backup db copy").exits(1).says(&["copy/", "too large"]);
    assert!(!sandbox.path("copy").exists());
    limited("import db t.csv --append").exits(1).says(&["db/", "too large"]);
    limited("scan db t > out.csv").exits(1).says(&["standard output", "too large"]);
    sandbox.run("backup db copy").ok();
    assert_eq!(sandbox.count(""), 20_000);
    sandbox.assert_sound();
}

#[test]
fn a_file_that_may_not_be_read_is_not_called_damaged() {
    let sandbox = Sandbox::with(rows(3), "--index n");
    let files = sandbox.files("db").into_keys();
    let index = files.filter(|path| path.extension().is_some()).max().unwrap();
    set_mode(&index, 0);
    let outcome = as_a_plain_user(&sandbox, r#""$0" check db"#).exits(1);
    assert!(outcome.stdout.is_empty() && !outcome.stderr.contains("damaged"), "{outcome:?}");
    outcome.says(&["Permission denied", "could not be checked"]);
}

#[test]
fn new_files_and_backups_keep_the_mode_and_the_owner() {
    let sandbox = Sandbox::with(rows(3), "--index n");
    let owner = if is_root(&sandbox) { NOBODY } else { sandbox.path("").metadata().unwrap().uid() };
    let mode_of = |path: &Path| if path.is_dir() { 0o700 } else { 0o640 };
    for path in folder_and_files(&sandbox, "db") {
        set_mode(&path, mode_of(&path));
        chown(&path, Some(owner), None).unwrap();
    }
    for line in ["compact db", "index db t text", "backup db copy"] {
        sandbox.run(line).ok();
    }
    for path in ["db", "copy"].iter().flat_map(|folder| folder_and_files(&sandbox, folder)) {
        let found = path.metadata().unwrap();
        assert_eq!((found.mode() & 0o777, found.uid()), (mode_of(&path), owner), "{path:?}");
    }
}

#[test]
fn a_database_can_be_made_in_a_folder_whose_parent_may_not_be_read() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", rows(3));
    for folder in ["home/db", "home/dot"] {
        fs::create_dir_all(sandbox.path(folder)).unwrap();
        set_mode(&sandbox.path(folder), 0o777);
    }
    set_mode(&sandbox.path("home"), 0o111);
    let script = r#""$0" import home/db t.csv && cd home/dot && "$0" import . ../../t.csv"#;
    let outcome = as_a_plain_user(&sandbox, script);
    set_mode(&sandbox.path("home"), 0o755);
    outcome.ok();
    assert_eq!(sandbox.run("scan home/dot t --count").ok().stdout, "3\n");
}

#[test]
fn the_hint_for_a_missing_log_works() {
    let sandbox = Sandbox::with(rows(3), "");
    fs::remove_file(sandbox.path("db/log-1")).unwrap();
    for line in ["scan db t", "check db", "delete db t --all"] {
        sandbox.run(line).exits(1).says(&["`cp -p --attributes-only db/manifest db/log-1`"]);
    }
    run(&mut shell(&sandbox, "cp -p --attributes-only db/manifest db/log-1")).ok();
    assert_eq!(sandbox.count(""), 3);
}
