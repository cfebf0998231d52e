//! `index`, `stats`, `tree`, `drop`, `compact` and `backup` on sound databases.

use std::fs;

use pagewood::bufmgr::Pool;
use pagewood::ix::{IndexOptions, Rid};
use pagewood::pf::FileOptions;
use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const FILE: &str = "n,word,day\n1,é,2024-01-31\n2,\"\"\"\",2024-01-31\n3,é,\n";

fn tree(sandbox: &Sandbox, arguments: &str) -> Value {
    serde_json::from_str(&sandbox.run(&format!("tree {arguments}")).ok().stdout).unwrap()
}

#[test]
fn index_takes_options_and_a_rebuild_keeps_them() {
    let sandbox = Sandbox::with(FILE, "");
    let options = || {
        ["unique", "page_size", "node_keys", "height"]
            .map(|key| sandbox.stats()["indexes"][0][key].to_string())
    };
    sandbox.run("index db t word --unique").exits(1).says(&["\"é\""]);
    sandbox.run("index db t n --node-keys 60000").exits(1).says(&["60000", "--node-keys"]);
    assert_eq!(sandbox.stats()["indexes"], json!([]));
    assert_eq!(sandbox.run("index db T N --page-size 512 --node-keys 2").ok().stdout, "");
    assert_eq!(options(), ["false", "512", "2", "2"]);
    sandbox.run("index db t n").exits(1).says(&["--rebuild"]);
    sandbox.run("index db t n --rebuild --unique").ok();
    assert_eq!(options(), ["true", "512", "2", "2"]);
    sandbox.run("index db t n --rebuild --node-keys 4 --page-size 8K").ok();
    assert_eq!(options(), ["true", "8192", "4", "1"]);
    sandbox.assert_sound();
}

#[test]
fn stats_gives_tables_columns_and_indexes() {
    let sandbox = Sandbox::with(FILE, "--index day");
    let (table, index) = (sandbox.stats(), sandbox.stats()["indexes"][0].take());
    assert_eq!(
        (&table["rows"], &table["columns"][2]),
        (&json!(3), &json!({"name": "day", "type": "date"}))
    );
    assert_eq!(
        ["entries", "height", "pages", "bytes"].map(|key| index[key].as_u64().unwrap()),
        [2, 1, 1, 8192]
    );
    assert!((0.001..0.1).contains(&index["fill"].as_f64().unwrap()));
    let text = sandbox.run("stats db").ok().stdout;
    let words: Vec<_> = text.lines().last().unwrap().split_whitespace().collect();
    assert!(text.starts_with("table \"t\": 3 rows, 3 columns"), "{text}");
    assert_eq!(words, ["day", "date", "yes", "2", "1", "1", "1%", "8192"]);
}

#[test]
fn tree_prints_keys_as_scan_does() {
    let sandbox = Sandbox::with(FILE, "--index word --index day");
    let keys = |tree: Value| -> Vec<String> {
        let key = |entry: &Value| entry.as_str().unwrap().split(":[(").next().unwrap().to_owned();
        tree["keys"].as_array().unwrap().iter().map(key).collect()
    };
    assert_eq!(keys(tree(&sandbox, "db t word")), ["\"", "é"]);
    assert_eq!(keys(tree(&sandbox, "db t DAY --format json")), ["2024-01-31"]);
    sandbox.run("tree db t n").exits(1).says(&["no index", "pagewood index"]);
    sandbox.run("index db t n --node-keys 2").ok();
    assert_eq!(tree(&sandbox, "db t n")["children"].as_array().unwrap().len(), 2);
}

#[test]
fn tree_reads_an_index_file_without_changing_it() {
    let sandbox = Sandbox::new();
    let path = sandbox.path("ages.ix");
    let file = Pool::new(1 << 20).open(FileOptions::new().checksums(true).create(&path).unwrap());
    IndexOptions::new().create::<i32, _>(&file).unwrap().insert(42, Rid::MIN).unwrap();
    file.close().unwrap();
    let before = fs::read(&path).unwrap();
    assert_eq!(tree(&sandbox, "ages.ix"), json!({"keys": ["42:[(0,0)]"]}));
    assert!(fs::read(&path).unwrap() == before);
    sandbox.write("notes.txt", "text\n".repeat(2000));
    sandbox.run("tree notes.txt").exits(1).says(&["notes.txt: not"]);
}

#[test]
fn drop_removes_an_index_or_a_table() {
    let sandbox = Sandbox::with(FILE, "--index n");
    sandbox.run("drop db t word").exits(1).says(&["no index"]);
    sandbox.run("drop db t N").ok();
    assert_eq!((sandbox.stats()["indexes"].take(), sandbox.scan("")), (json!([]), FILE.into()));
    sandbox.run("drop db T").ok();
    sandbox.run("drop db t").exits(1).says(&["no table"]);
    assert_eq!(sandbox.run("stats db").ok().stdout, "no tables\n");
    sandbox.assert_sound();
}

#[test]
fn compact_gives_space_back() {
    let rows: String = (0..20_000).map(|n| format!("{n},some text to take up room\n")).collect();
    let sandbox = Sandbox::with(format!("n,text\n{rows}"), "--index n");
    let size = || sandbox.files("db").values().map(Vec::len).sum::<usize>();
    let full = size();
    sandbox.run("delete db t --where 'n >= 2'").ok();
    sandbox.run("compact db").ok().says(&["compacted"]);
    assert!(size() < full / 5, "{} of {full}", size());
    assert_eq!(sandbox.scan("--columns n --order n"), "n\n0\n1\n");
    sandbox.assert_sound();
}

#[test]
fn a_backup_stands_alone_and_overwrites_nothing() {
    let sandbox = Sandbox::with(FILE, "--index n");
    sandbox.run("backup db copy").ok();
    sandbox.run("delete db t --all").ok();
    sandbox.run("backup db copy").exits(1).says(&["copy", "exists"]);
    sandbox.run("backup db ./db").exits(1).says(&["./db: exists"]);
    assert_eq!(sandbox.run("scan copy t --order n").ok().stdout, FILE);
    assert_eq!(sandbox.run("check copy").ok().stdout, "ok\n");
}
