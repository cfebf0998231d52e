//! Help, completions, wrong usage and wrong paths.

use rstest::rstest;

use crate::sandbox::Sandbox;

#[test]
fn every_command_has_an_example_that_it_accepts() {
    let sandbox = Sandbox::new();
    let help = sandbox.run("--help").ok().stdout;
    let list = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let names = list.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    // `sql` needs another program, whose own tests run it.
    let commands: Vec<_> = names.filter(|name| !["", "help", "sql"].contains(name)).collect();
    assert_eq!(commands.len(), 13);
    sandbox.write("orders.csv", "id,customer,total,status,placed\n7,ada,120,new,2024-01-31\n");
    for command in commands {
        let help = sandbox.run(&format!("{command} --help")).ok().stdout;
        assert!(help.contains("--memory <SIZE>"), "{help}");
        let example = help.split_once("Example:\n  pagewood ").unwrap().1.replace('\n', " ");
        assert!(example.starts_with(command), "{example}");
        sandbox.run(&format!("{} --memory 2M", example.split(" > ").next().unwrap())).ok();
    }
}

#[test]
fn sql_hands_its_arguments_to_another_program_or_says_how_to_install_it() {
    let sandbox = Sandbox::new();
    // A link has nothing beside it, whatever else has been built.
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let alone = folder.path().join("pagewood");
    std::fs::hard_link(env!("CARGO_BIN_EXE_pagewood"), &alone).unwrap();
    let run = || {
        let mut command = std::process::Command::new(&alone);
        command.args(["--wait", "1", "sql", "sql", "SELECT 1"]).env("PATH", sandbox.path(""));
        command.output().unwrap()
    };
    let missing = run();
    assert_eq!(missing.status.code(), Some(1));
    assert!(String::from_utf8(missing.stderr).unwrap().contains("cargo install"));

    std::os::unix::fs::symlink("/bin/echo", sandbox.path("pagewood-sql")).unwrap();
    assert_eq!(run().stdout, b"--wait 1 sql SELECT 1\n");
}

#[rstest]
fn completions_know_the_flags(#[values("bash", "zsh", "fish")] shell: &str) {
    assert!(
        Sandbox::new()
            .run(&format!("completions {shell}"))
            .ok()
            .stdout
            .contains("spreadsheet-safe")
    );
}

#[test]
fn wrong_usage_exits_with_2() {
    let sandbox = Sandbox::with("a,b\n1,2\n", "");
    for (line, hint) in [
        ("", "Usage"),
        ("sacn db t", "scan"),
        ("scan db", "TABLE"),
        ("scan db t --limit x", "--limit"),
        ("scan db t --format xml", "json"),
        ("scan db t --order a,", "name is missing"),
        ("scan db t --order '\"a\":down'", "unexpected"),
        ("alter db t", "--add"),
        ("alter db t --add c=float", "real"),
        ("alter db t --rename a", "expected ="),
        ("scan db t --columns a,,b", "name is missing"),
        ("scan db t --memory lots", "64M"),
        ("scan db t --memory 99999999T", "64M"),
        ("scan db t --memory 64", "1M"),
        ("index db t a,", "name is missing"),
        ("index db t a --page-size 1000", "power of two"),
        ("index db t a --node-keys 1", "--node-keys"),
        ("import db t.csv --append --replace", "--replace"),
        ("import db t.csv --upsert a --replace", "--replace"),
        ("import db t.csv --quote ab", "--quote"),
        ("import db t.csv --escape é", "--escape"),
        ("import db t.csv --comment , --delimiter ,", "--comment"),
        ("import db t.csv --comment '\"'", "must not be the quote"),
        ("import db t.jsonl --format jsonl --pad", "is for CSV"),
        ("import db t.csv --type a=float", "real"),
        ("import db t.csv --delimiter ab", "--delimiter"),
        ("import db t.csv --decimal x", "--decimal"),
        ("import db t.csv --encoding klingon", "--encoding"),
        ("import db t.csv --date-format %Y-%m", "a day"),
        ("import db t.csv --date-format '%F %I:%M'", "time of day"),
        ("import db -", "--table"),
        ("tree db t", "COL"),
        ("tree db", "TABLE"),
        ("tree", "--from-json"),
        ("check --node-keys 4", "INDEX_FILE"),
        ("check db --from-json t.json", "cannot be used"),
        ("check db --key-type int", "cannot be used"),
        ("completions dos", "bash"),
    ] {
        assert_eq!(sandbox.run(line).exits(2).says(&[hint]).stdout, "");
    }
}

const EVERY_COMMAND: [&str; 11] = [
    "alter DB t --drop a",
    "index DB t a",
    "scan DB t",
    "update DB t --set a=1 --all",
    "delete DB t --all",
    "tree DB t a",
    "stats DB",
    "check DB",
    "compact DB",
    "backup DB copy",
    "drop DB t",
];

#[test]
fn only_import_creates_a_database() {
    let sandbox = Sandbox::new();
    for line in EVERY_COMMAND {
        sandbox.run(&line.replace("DB", "absent")).exits(1).says(&["absent"]);
    }
    sandbox.run("import absent none.csv").exits(1).says(&["none.csv"]);
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 0);
}

#[rstest]
fn a_file_is_no_database(#[values(0, 5000)] lines: usize) {
    let sandbox = Sandbox::new();
    sandbox.write("notes.csv", "a,b\n".repeat(lines));
    sandbox.write("t.csv", "a\n1\n");
    let before = sandbox.files("");
    for line in EVERY_COMMAND.iter().chain(&["import DB t.csv"]) {
        sandbox.run(&line.replace("DB", "notes.csv")).exits(1).says(&["notes.csv: not"]);
    }
    sandbox.run("import . t.csv").exits(1).says(&["not"]);
    sandbox.run("import t.csv .").exits(1).says(&["import DB FILE"]);
    assert!(sandbox.files("") == before);
}

#[test]
fn an_unknown_table_gets_a_suggestion() {
    let sandbox = Sandbox::with("a\n1\n", "--table Orders");
    sandbox.run("scan db odrers").exits(1).says(&["did you mean \"Orders\""]);
    sandbox.run("scan db zzz").exits(1).says(&["pagewood stats"]);
    assert_eq!(sandbox.run("scan db '\"ORDERS\"'").ok().stdout, "a\n1\n");
}
