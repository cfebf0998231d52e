//! Where an import's rows go: names, appending, replacing and indexes.

use rstest::rstest;
use serde_json::json;

use crate::sandbox::{Outcome, Sandbox};

fn indexes(sandbox: &Sandbox) -> Vec<String> {
    let describe = |index: &serde_json::Value| {
        format!("{} {} {}", index["column"], index["unique"], index["entries"])
    };
    sandbox.stats()["indexes"].as_array().unwrap().iter().map(describe).collect()
}

#[test]
fn the_summary_gives_rows_types_and_nulls() {
    let outcome = Sandbox::new().import("id,born\n1,\n2,1815-12-10\n", "--unique ID").ok();
    let summary = "imported 2 rows into table \"t\"\n\
                   column  type  nulls  index\n\
                   ------  ----  -----  ------\n\
                   id      int       0  unique\n\
                   born    date      1\n";
    assert_eq!((&*outcome.stdout, &*outcome.stderr), ("", summary));
}

#[rstest]
#[case("world-cities.csv", "", "world-cities")]
#[case("Q1 2024.v2.CSV.GZ", "", "Q1 2024.v2")]
#[case("plain", "", "plain")]
#[case("t.csv", "--table ../../x", "../../x")]
fn the_table_is_named_after_the_file(#[case] file: &str, #[case] flags: &str, #[case] table: &str) {
    let sandbox = Sandbox::new();
    sandbox.write(file, "a\n1\n");
    sandbox.run(&format!("import db './{file}' {flags}")).ok();
    assert_eq!(sandbox.stats()["name"], table);
}

#[test]
fn a_table_that_exists_needs_a_flag() {
    let sandbox = Sandbox::with("a\n1\n", "");
    sandbox.import("a\n2\n", "--table T").exits(1).says(&["--append", "--replace"]);
    assert_eq!(sandbox.scan(""), "a\n1\n");
}

#[rstest]
fn either_flag_creates_a_missing_table(#[values("--append", "--replace")] flag: &str) {
    assert_eq!(Sandbox::with("a\n1\n", flag).scan(""), "a\n1\n");
}

#[test]
fn append_matches_columns_by_name() {
    let sandbox = Sandbox::with("id,name,size\n1,a,1.5\n", "--index size");
    sandbox
        .import("SIZE,Id\n2,2\n", "--append --index id --index size")
        .ok()
        .says(&["now has 2", "no column \"name\""]);
    assert_eq!(sandbox.rows("--where size=2"), json!([{"id": 2, "name": null, "size": 2.0}]));
    assert_eq!(indexes(&sandbox), ["\"id\" false 2", "\"size\" false 2"]);
    sandbox
        .import("id,nmae\n3,c\n", "--append")
        .exits(1)
        .says(&["\"nmae\"", "did you mean \"name\""]);
    sandbox
        .import("id\n3\n", "--append --type id=text")
        .exits(1)
        .says(&["\"id\" is int", "--replace"]);
    assert_eq!(sandbox.count(""), 2);
}

#[test]
fn replace_keeps_the_indexes_whose_columns_survive() {
    let sandbox = Sandbox::with("a,b,c\n1,2,3\n", "--unique a --index b --index c");
    sandbox.import("c,A\nx,7\ny,8\n", "--replace").ok();
    assert_eq!(sandbox.scan("--where c=y"), "c,A\ny,8\n");
    assert_eq!(indexes(&sandbox), ["\"c\" false 2", "\"A\" true 2"]);
    sandbox.import("a\n5\n5\n", "--replace").exits(1).says(&["unique", "5"]);
    assert_eq!(sandbox.scan(""), "c,A\nx,7\ny,8\n");
    sandbox.assert_sound();
}

#[test]
fn a_repeated_value_in_a_unique_column_changes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.import("k\nada\nada\n", "--unique k").exits(1).says(&["unique", "\"ada\""]);
    assert!(!sandbox.path("db").exists());
    sandbox.import("k,n\nada,1\n,2\n,3\n", "--index k").ok();
    sandbox.import("k\nbob\n", "--append --unique k").ok();
    sandbox.import("k\ncy\nbob\n", "--append").exits(1).says(&["line 3", "\"bob\""]);
    assert_eq!((sandbox.count(""), indexes(&sandbox)), (4, vec!["\"k\" true 2".into()]));
}

#[rstest]
fn a_flag_that_names_no_column_gets_a_suggestion(
    #[values("--index pirce", "--unique pirce", "--type pirce=int", "--date-format pirce=dmy")]
    flag: &str,
) {
    Sandbox::new().import("id,price\n1,2\n", flag).exits(1).says(&["did you mean \"price\""]);
}

/// The scan has more rows than a pipe holds, so it keeps its lock until they have all been taken.
#[test]
fn a_scan_can_be_piped_into_its_own_database() {
    let file = format!("n,word\n{}", "1,some words\n".repeat(40_000));
    let sandbox = Sandbox::with(&file, "");
    let mut scan = sandbox.command("scan db t").spawn().unwrap();
    let import =
        sandbox.command("import db - --table u").stdin(scan.stdout.take().unwrap()).output();
    Outcome::from(import.unwrap()).ok();
    assert!(scan.wait().unwrap().success());
    assert!(sandbox.run("scan db u").ok().stdout == file);
}

#[test]
fn a_file_may_be_a_pipe() {
    let sandbox = Sandbox::new();
    sandbox.pipe("a\n1\n", "import db /dev/stdin --table t").ok();
    assert_eq!(sandbox.scan(""), "a\n1\n");
}
