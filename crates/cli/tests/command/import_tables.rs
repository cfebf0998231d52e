//! Where an import's rows go: names, appending, replacing and indexes.

use pagewood::{Column, ColumnType, Database, Schema};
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

#[test]
fn an_index_may_have_several_columns() {
    let sandbox = Sandbox::new();
    let outcome = sandbox.import("a,b\n1,x\n1,y\n", "--unique a,b --index b,a --index b").ok();
    outcome.says(&[
        "b       text      0  yes\n",
        "a,b                  unique\n",
        "b,a                  yes\n",
    ]);
    sandbox.import("b,a\nz,1\ny,1\n", "--append").exits(1).says(&["line 3", "unique"]);
    assert_eq!(sandbox.count(""), 2);
    sandbox.assert_sound();
}

#[test]
fn upsert_changes_the_columns_that_the_file_has() {
    let sandbox = Sandbox::with("shop,sku,n,note\n1,a,5,old\n1,b,6,old\n", "--index n");
    let outcome =
        sandbox.import("N,sku,shop\n7,a,1\n8,a,2\n9,a,2\n0,,2\n", "--upsert shop,sku").ok();
    outcome.says(&["4 rows (2 added, 2 updated)", "1 row with a null in the key"]);
    let rows = "shop,sku,n,note\n2,,0,\n1,b,6,old\n1,a,7,old\n2,a,9,\n";
    assert_eq!(sandbox.scan("--order n"), rows);
    sandbox.import("sku,shop,n\nb,1,6\n", "--upsert sku,shop").ok();
    assert_eq!(indexes(&sandbox).len(), 2);

    sandbox.import("shop,n\n1,1\n", "--upsert shop,sku").exits(1).says(&["no column \"sku\""]);
    sandbox.import("shop,n\n1,1\n", "--upsert shop").exits(1).says(&["must be unique"]);
    let late_misfit = format!("shop,sku,n\n{}1,b,x\n", "1,a,0\n".repeat(30_000));
    sandbox.import(late_misfit, "--upsert shop,sku").exits(1).says(&["line 30002"]);
    assert_eq!(sandbox.scan("--order n"), rows);
    sandbox.assert_sound();
}

#[test]
fn upsert_creates_a_missing_table() {
    assert_eq!(Sandbox::with("k,n\na,1\na,2\n", "--upsert k").scan(""), "k,n\na,2\n");
}

#[rstest]
fn new_rows_get_numbers_and_defaults(#[values("--append", "--upsert task")] mode: &str) {
    let sandbox = Sandbox::new();
    let schema = Schema::from_columns([
        Column::new("id", ColumnType::Int).auto_increment(),
        Column::new("task", ColumnType::Text).not_null(),
        Column::new("done", ColumnType::Bool).not_null().with_default(false),
    ]);
    let db = Database::create(sandbox.path("db")).unwrap();
    let tx = db.begin_write().unwrap();
    tx.create_table("t", schema.unwrap()).unwrap();
    tx.commit().unwrap();
    drop(db);

    sandbox.import("task\na\n", mode).ok().says(&["are numbered", "have its default"]);
    sandbox.import("id,task,done\n7,b,yes\n,c,no\n", mode).ok();
    sandbox.import("{\"task\":\"d\",\"done\":true}\n{\"task\":\"e\"}\n", mode).ok();
    let outcome = sandbox.import("task,done\nf,no\ng,\n", mode).exits(1);
    outcome.says(&["line 3", "\"done\"", "must not be null"]);
    assert_eq!(
        sandbox.scan(""),
        "id,task,done\n1,a,false\n7,b,true\n8,c,false\n9,d,true\n10,e,false\n"
    );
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
