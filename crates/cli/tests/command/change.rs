//! `update` and `delete`.

use serde_json::json;

use crate::sandbox::Sandbox;

const FILE: &str = "id,n,note\n1,10,a\n2,20,b\n3,30,c\n";

#[test]
fn update_sets_values_nulls_and_empty_strings() {
    let sandbox = Sandbox::with(FILE, "--index note");
    let update = |flags: &str| sandbox.run(&format!("update db t {flags}")).ok().stdout;
    assert_eq!(update("--set N= --set \"note=''\" --where id=1"), "1\n");
    assert_eq!(update("--set 'note = x=1, rock and roll' --where id=2"), "1\n");
    assert_eq!(update("--set \"note=' it''s '\" --set n=-5 --where id=3"), "1\n");
    assert_eq!(update("--set n=0 --where id=4"), "0\n");
    let expected = json!([
        {"id": 1, "n": null, "note": ""},
        {"id": 2, "n": 20, "note": "x=1, rock and roll"},
        {"id": 3, "n": -5, "note": " it's "},
    ]);
    assert_eq!(sandbox.rows("--order id"), expected);
    assert_eq!(update("--set note= --all"), "3\n");
    assert_eq!(sandbox.count("--where 'note is null'"), 3);
    sandbox.assert_sound();
}

#[test]
fn a_row_is_changed_once_though_it_moves_ahead_in_the_index() {
    let rows: String = (0..5000).map(|n| format!("{n}\n")).collect();
    let sandbox = Sandbox::with(format!("n\n{rows}"), "--index n");
    assert_eq!(sandbox.run("update db t --set n=9000 --where 'n >= 4990'").ok().stdout, "10\n");
    assert_eq!(
        sandbox.run("delete db t --where 'n >= 100' --where 'n < 9000'").ok().stdout,
        "4890\n"
    );
    assert_eq!(sandbox.run("delete db t --where n=100").ok().stdout, "0\n");
    sandbox.assert_sound();
    assert_eq!(sandbox.run("delete db t --all").ok().stdout, "110\n");
    assert_eq!(sandbox.scan(""), "n\n");
}

#[test]
fn a_refused_change_changes_nothing() {
    let sandbox = Sandbox::with(FILE, "--unique n");
    for (line, status, hint) in [
        ("update db t --set note=z --set n=30 --where id=1", 1, "30"),
        ("update db t --set n=7 --all", 1, "unique"),
        ("update db t --set n=2.5 --all", 1, "\"2.5\" does not fit column \"n\""),
        ("update db t --set n=null --all", 1, "--set COL="),
        ("update db t --set ntoe=x --all", 1, "did you mean \"note\""),
        ("update db t --set note=x --set NOTE=y --all", 2, "twice"),
        ("update db t --set 'note=x and n=1' --all", 2, "repeat the flag"),
        ("update db t --set note --all", 2, "expected ="),
        ("update db t --set note=x", 2, "--all"),
        ("update db t --all", 2, "--set"),
        ("delete db t", 2, "--all"),
        ("delete db t --all --where id=1", 2, "--all"),
        ("delete db t --where id=x", 1, "does not fit"),
    ] {
        assert_eq!(sandbox.run(line).exits(status).says(&[hint]).stdout, "");
    }
    assert_eq!(sandbox.scan(""), FILE);
}

#[test]
fn a_value_that_looks_like_a_slip_is_set_with_a_note() {
    let sandbox = Sandbox::with("a,b\nx,y\n", "");
    for (typed, stored, note) in [
        ("null", "null", Some("--set COL=")),
        ("1,b=2", "1,b=2", Some("repeat the flag")),
        ("\"z\"", "\"z\"", Some("double quotes")),
        ("'null'", "null", None),
        ("'1,b=2'", "1,b=2", None),
        ("Bath, UK", "Bath, UK", None),
    ] {
        let set = crate::sandbox::quote(&format!("a={typed}"));
        let outcome = sandbox.run(&format!("update db t --all --set {set}")).ok();
        assert_eq!(outcome.says(note.as_slice()).stderr.is_empty(), note.is_none());
        assert_eq!(sandbox.rows(""), serde_json::json!([{"a": stored, "b": "y"}]));
    }
}
