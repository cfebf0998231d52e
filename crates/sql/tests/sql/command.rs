//! The program, as a script or a user runs it.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use tempfile::tempdir;

pub fn start(folder: &Path, arguments: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pagewood-sql"));
    command.args(arguments).current_dir(folder).env("HOME", folder);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// The exit status, standard output and standard error.
fn finish(child: Child) -> (i32, String, String) {
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

pub fn run(folder: &Path, arguments: &[&str]) -> (i32, String, String) {
    finish(start(folder, arguments))
}

/// Sends a script that ends by printing `ready`, and waits for that.
fn send(child: &mut Child, script: &str) {
    writeln!(child.stdin.as_ref().unwrap(), "{script} SELECT 1 AS ready WHERE false;").unwrap();
    let mut header = String::new();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut header).unwrap();
    assert_eq!(header, "ready\n");
}

#[test]
fn only_queries_print_to_standard_output_in_the_formats_of_scan() {
    let folder = tempdir().unwrap();
    let script =
        "CREATE TABLE t (Id INT, Word TEXT); INSERT INTO t VALUES (1, ''), (2, NULL), (3, '=x')";
    assert_eq!(run(folder.path(), &["db", script]), (0, "".into(), "3 rows\n".into()));
    let query = "SELECT ID, word, id * 1.5, id AS Twice FROM T WHERE id < 3";
    for (format, shown) in [
        ("csv", "Id,Word,id * 1.5,Twice\n1,\"\",1.5,1\n2,,3.0,2\n"),
        (
            "table",
            "Id  Word  id * 1.5  Twice\n--  ----  --------  -----\n 1  \"\"         1.5      1\n 2             3.0      2\n",
        ),
    ] {
        assert_eq!(run(folder.path(), &["db", query, "--format", format]).1, shown);
    }
    let twice = "SELECT a.id, b.id, a.id FROM t a, t b WHERE a.id = 1 AND b.id = 2";
    let json = run(folder.path(), &["db", twice, "--format", "jsonl"]).1;
    assert_eq!(json, "{\"Id\":1,\"Id:1\":2,\"id:1:1\":1}\n");
    let formula = ["db", "SELECT word FROM t WHERE id = 3", "--spreadsheet-safe"];
    assert_eq!(run(folder.path(), &formula).1, "Word\n'=x\n");
}

#[test]
fn the_first_failure_ends_a_script_and_rolls_back() {
    let folder = tempdir().unwrap();
    let child = start(folder.path(), &["db"]);
    let script = "\u{feff}CREATE TABLE t (s TEXT); -- a; remark\r\nINSERT INTO t VALUES ('a;\nb');\r\n\
                  BEGIN; DELETE FROM t;\nSELECT 1 / 0; COMMIT;";
    child.stdin.as_ref().unwrap().write_all(script.as_bytes()).unwrap();
    let (status, printed, said) = finish(child);
    assert_eq!((status, &printed[..]), (1, ""));
    assert!(said.contains("error: statement 5: ") && said.contains("rolled back"), "{said}");
    assert!(run(folder.path(), &["db", "BEGIN; DELETE FROM t"]).2.contains("rolled back"));
    assert_eq!(run(folder.path(), &["db", "SELECT * FROM t"]).1, "s\n\"a;\nb\"\n");
}

#[test]
fn a_failure_leaves_no_new_database() {
    let folder = tempdir().unwrap();
    for sql in ["SELECT * FROM t", "INSERT INTO t VALUES (1)", "CREATE TABLE t (a MONEY)"] {
        assert_eq!(run(folder.path(), &["db", sql]).0, 1);
        assert!(!folder.path().join("db").exists());
    }
    assert_eq!(run(folder.path(), &["db", "--memory", "1"]).0, 2);
}

#[test]
fn a_query_runs_beside_a_writer_and_a_change_waits_for_it() {
    let folder = tempdir().unwrap();
    let mut writer = start(folder.path(), &["db"]);
    send(&mut writer, "CREATE TABLE t (a INT); BEGIN; INSERT INTO t VALUES (1);");
    assert_eq!(
        run(folder.path(), &["db", "SELECT count(*) FROM t", "--wait", "0"]).1,
        "count(*)\n0\n"
    );
    let (status, _, said) = run(folder.path(), &["db", "DELETE FROM t", "--wait", "0"]);
    assert!(status == 1 && said.contains("--wait"), "{said}");
    let waiting = start(folder.path(), &["db", "DELETE FROM t", "--wait", "600"]);
    send(&mut writer, "COMMIT;");
    assert_eq!((finish(writer).0, finish(waiting)), (0, (0, "".into(), "1 row\n".into())));
}

#[test]
fn ctrl_c_ends_a_script_and_changes_nothing() {
    let folder = tempdir().unwrap();
    let mut child = start(folder.path(), &["db"]);
    send(&mut child, "CREATE TABLE t (a INT);");
    let endless = "INSERT INTO t SELECT max(value) FROM generate_series(1, 1000000000000000);";
    writeln!(child.stdin.as_ref().unwrap(), "{endless} INSERT INTO t VALUES (1);").unwrap();
    std::thread::sleep(std::time::Duration::from_millis(300));
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!(finish(child).0, 130);
    assert_eq!(run(folder.path(), &["db", "SELECT * FROM t"]).1, "a\n");
}

#[test]
fn a_closed_pipe_does_not_stop_the_changes_that_follow() {
    let folder = tempdir().unwrap();
    let script = "CREATE TABLE t (a INT); SELECT * FROM generate_series(1, 1000000); INSERT INTO t VALUES (1)";
    let mut child = start(folder.path(), &["db", script]);
    child.stdout = None;
    assert_eq!(finish(child), (0, "".into(), "1 row\n".into()));
}
