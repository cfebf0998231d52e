//! The commands on maps, which only a program can make.

use pagewood::{Database, Transaction};
use rstest::rstest;
use serde_json::{Value, json};

use crate::sandbox::{Sandbox, quote};

fn with_maps(make: impl FnOnce(&Transaction) -> pagewood::Result<()>) -> Sandbox {
    let sandbox = Sandbox::new();
    let db = Database::create(sandbox.path("db")).unwrap();
    let tx = db.begin_write().unwrap();
    make(&tx).unwrap();
    tx.commit().unwrap();
    sandbox
}

fn birds() -> Sandbox {
    with_maps(|tx| {
        let birds = [(("jay", 2024), 170.5), (("wren", 2024), 9.1), (("wren", 2025), 9.5)];
        tx.create_map::<(String, u16), f32>("t")?.load(birds)?;
        tx.create_map::<str, [u8]>("words")?.load([("a", b"1"), ("ab", b"2"), ("b", b"3")])?;
        let numbers =
            (-500..500).map(|number| (number, "x".repeat(if number == 7 { 9000 } else { 20 })));
        Ok(tx.create_map::<i32, str>("numbers")?.load(numbers)?)
    })
}

#[test]
fn scan_prints_keys_and_values_by_their_types() {
    let sandbox = with_maps(|tx| {
        tx.create_map::<u64, bool>("t")?.load([(7, true), (u64::MAX, false)])?;
        tx.create_map::<[u8], ()>("set")?.insert(b"\0a", ())?;
        Ok(tx.create_map::<str, f64>("formulas")?.insert("=1+1", f64::NAN)?)
    });
    assert_eq!(sandbox.scan(""), "key,value\n7,true\n18446744073709551615,false\n");
    assert_eq!(sandbox.rows("--limit 1"), json!([{ "key": 7, "value": true }]));
    assert_eq!(sandbox.run("scan db set").ok().stdout, "key,value\n\\x0061,()\n");
    let safe = sandbox.run("scan db formulas --spreadsheet-safe").ok().stdout;
    assert_eq!(safe, "key,value\n'=1+1,NaN\n");
}

#[rstest]
#[case("t --columns value", "170.5 9.1 9.5")]
#[case("t --columns value --where 'key = wren' --reverse", "9.5 9.1")]
#[case("t --columns value --where 'key = (\"wren\", 2025)'", "9.5")]
#[case("t --columns value --where 'key > jay and key <= wren,2024'", "9.1")]
#[case("t --columns value --where 'key ^= wr'", "9.1 9.5")]
#[case("words --columns key --where 'key = a'", "a")]
#[case("words --columns key --where 'key > a'", "ab b")]
#[case("words --columns key --where 'key ^= a' --order key:desc", "ab a")]
#[case("words --columns key --where 'key > b' --where 'key < a'", "")]
#[case("numbers --columns KEY --where 'key >= -1' --where 'key < 400' --limit 3", "-1 0 1")]
fn conditions_select_a_range_of_keys(#[case] flags: &str, #[case] expected: &str) {
    let printed = birds().run(&format!("scan db {flags}")).ok().stdout;
    assert_eq!(printed.lines().skip(1).collect::<Vec<_>>().join(" "), expected);
}

#[test]
fn a_tuple_is_found_as_it_is_printed() {
    let texts = ["", " a, (b) ", "a\"b", "a\\b", "l\nm", "दिल्ली"];
    let sandbox = with_maps(|tx| {
        Ok(tx
            .create_map::<(String, Vec<u8>), ()>("t")?
            .load(texts.map(|text| ((text, text), ())))?)
    });
    let rows = sandbox.rows("");
    assert!(rows[5]["key"].as_str().unwrap().contains("दिल्ली"));
    for row in rows.as_array().unwrap() {
        let condition = quote(&format!("key = {}", row["key"].as_str().unwrap()));
        assert_eq!(sandbox.rows(&format!("--where {condition}")), json!([row]));
    }
}

#[test]
fn a_key_is_found_by_a_descent_and_what_a_map_cannot_do_is_refused() {
    let sandbox = birds();
    assert_eq!(sandbox.run("scan db numbers --where 'key = 9' --explain").ok().pages_read(), 2);
    assert_eq!(sandbox.run("scan db numbers --where 'key < 0' --count").ok().stdout, "500\n");
    for flags in ["'value = x'", "'key != 1'", "'key = 1 or key = 2'", "'key is null'"] {
        sandbox.run(&format!("scan db numbers --where {flags}")).exits(2).says(&["key alone"]);
    }
    sandbox.run("scan db numbers --order value").exits(2).says(&["only by its key"]);
    sandbox.run("scan db numbers --where 'key = x'").exits(1).says(&["no key of the type i32"]);
    sandbox.run("delete db numbers --all").exits(1).says(&["is a map, not a table"]);
    sandbox.import("a\n1\n", "").exits(1).says(&["map"]);
}

#[test]
fn tree_labels_the_keys() {
    let sandbox = birds();
    let tree: Value = serde_json::from_str(&sandbox.run("tree db t").ok().stdout).unwrap();
    assert_eq!(tree["keys"][0], r#"("jay", 2024)"#);
    let tree: Value = serde_json::from_str(&sandbox.run("tree db numbers").ok().stdout).unwrap();
    assert_eq!(tree["children"][0]["keys"][0], "-500");
    for format in ["dot", "html"] {
        let picture = sandbox.run(&format!("tree db numbers --format {format}")).ok().stdout;
        assert!(
            picture.contains("1,000 entries · height 2 · i32 keys") && picture.contains("-499")
        );
    }
}

#[test]
fn upkeep_knows_maps() {
    let sandbox = birds();
    sandbox.run("compact db").ok();
    sandbox.run("backup db copy").ok();
    sandbox.run("drop db numbers").ok().says(&["dropped map \"numbers\""]);
    sandbox.assert_sound();
    assert!(!sandbox.run("stats db").ok().stdout.contains("numbers"));

    let stats = sandbox.run("stats copy").ok().stdout;
    assert!(
        stats.starts_with("map \"numbers\" from i32 to str: 1000 entries, height 2"),
        "{stats}"
    );
    let stats = sandbox.run("stats copy --format json").ok().stdout;
    let maps = &serde_json::from_str::<Value>(&stats).unwrap()["maps"];
    assert_eq!((&maps[0]["overflow_pages"], &maps[1]["key"]), (&json!(3), &json!("(str, u16)")));
}
