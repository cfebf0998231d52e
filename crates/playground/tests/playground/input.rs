//! Scripts, links and printed trees, good and bad.

use rstest::rstest;
use serde_json::{Value, json};

use crate::{act, ask, end_of, go, items, leaf_keys, nodes, plain};

#[rstest]
#[case("insert 1\nfrob 2", "Line 2: frob is no command.")]
#[case("insert x", "x is not a whole number")]
#[case("insert 2147483648", "whole number from")]
#[case(&format!("insert 1{}2", "0".repeat(9000)), " 10000000000000000000…0000000000000000002 is not")]
#[case("insert", "Give a key to insert.")]
#[case("insert 1..501", "up to 500 operations")]
#[case("insert -2147483648..2147483647", "up to 500 operations")]
#[case(&"#".repeat(32_001), "up to 32000 bytes")]
#[case("scan 9 1", "9 comes after 1")]
#[case("node-keys 13", "from 2 to 12")]
#[case("frames 2", "from 3 to 15")]
#[case("insert 1\nkeys texts", "Settings must come before")]
#[case("crash at 0", "a step's number")]
#[case("keys texts\ninsert \"a", "must end with one")]
#[case("keys texts\ninsert ‘it’s", "must end with one")]
#[case("keys texts\nnode-keys 12\ninsert a abcdefghijklmnopqrstuvwxyz", "has 26 bytes")]
fn a_bad_script_is_refused_with_its_cause(#[case] script: &str, #[case] cause: &str) {
    let error = plain(&ask(&Value::Null, json!({ "load": script }))["error"]);
    assert!(error.contains(cause), "{error}");
}

#[test]
fn a_script_is_read_as_people_save_it() {
    let clean = end_of("keys texts\ninsert \"barn owl\" jay\n");
    assert_eq!(
        end_of("\u{feff}Keys texts\r\n\r\n  INSERT “barn owl”, jay\r\n")["link"],
        clean["link"]
    );
    assert_eq!(leaf_keys(&clean), ["barn owl", "jay"]);
}

#[rstest]
fn any_quotes_make_one_key(
    #[values("\"\"", "''", "“”", "“\"", "‘’", "„“", "””", "«»")] quotes: &str,
) {
    let [open, close] = Vec::from_iter(quotes.chars())[..] else { panic!() };
    let view = end_of(&format!("keys texts\ninsert {open}it’s a jay{close}, owl's"));
    assert_eq!(leaf_keys(&view), ["it’s a jay", "owl's"]);
}

#[test]
fn spaces_at_the_ends_of_a_key_can_be_seen() {
    let view = end_of("keys texts\ninsert a 'a ' ' ' \"'a\"");
    assert_eq!(leaf_keys(&view), ["\" \"", "'a", "a", "\"a \""]);
}

#[test]
fn any_text_survives_the_link() {
    let view = end_of(
        r##"keys texts
        insert "" "#" "a,b" "“q" "\"" "\n" "\u202e" </script> 1..3"##,
    );
    let keys = ["\"\"", "\\n", "\"", "#", "1..3", "</script>", "a,b", "“q", "\\u{202e}"];
    assert_eq!(leaf_keys(&act(&view, json!("show"))), keys);
}

#[test]
fn a_link_that_release_2_gave_out_still_opens() {
    let link =
        "ARkiRr_BR8QCAAEAa2V5cyB0ZXh0cwpub2RlLWtleXMgMgpmcmFtZXMgMTIKCmluc2VydCB3cmVuIGpheQo";
    let view = act(&json!({ "link": link }), json!("show"));
    assert_eq!(view["script"], "keys texts\nnode-keys 2\nframes 12\n\ninsert wren jay\n");
    assert_eq!(view["place"], json!({ "operation": 2, "step": 1 }));
}

#[test]
fn a_link_restores_the_step_unless_it_is_damaged() {
    let view = go(&end_of("node-keys 2\ninsert 1..5"), 3, 2);
    let opened = act(&view, json!("show"));
    assert_eq!([&opened["place"], &opened["tree"]], [&view["place"], &view["tree"]]);
    let link = plain(&view["link"]);
    for at in 1..link.len() {
        let other = if &link[at..=at] == "A" { "B" } else { "A" };
        for damaged in [link[..at].into(), format!("{}{other}{}", &link[..at], &link[at + 1..])] {
            assert!(
                plain(&ask(&json!({ "link": damaged }), json!("show"))["error"])
                    .contains("damaged")
            );
        }
    }
}

#[test]
fn an_operation_goes_after_the_current_one_and_a_cut_replaces_a_cut() {
    let view = act(&go(&end_of("insert 1 2"), 1, 0), json!({ "cut": "kept" }));
    let view = act(&go(&view, 1, 0), json!({ "cut": "torn" }));
    let view = act(&go(&view, 1, 0), json!({ "run": "search 1" }));
    assert_eq!(
        Vec::from_iter(items(&view["operations"]).iter().map(plain)),
        ["insert 1", "crash at 1 torn", "search 1", "insert 2"]
    );
    assert_eq!(view["place"], json!({ "operation": 3, "step": 0 }));
}

#[test]
fn other_settings_play_the_same_operations() {
    let set = |keys, node_keys| {
        act(
            &end_of("insert 1..5"),
            json!({ "set": { "keys": keys, "nodeKeys": node_keys, "frames": 5 } }),
        )
    };
    assert_eq!([2, 4, 5].map(|node_keys| nodes(&set("numbers", node_keys)).len()), [7, 3, 1]);
    assert_eq!(set("texts", 4)["operations"], json!([]));
}

#[test]
fn a_printed_tree_is_drawn_with_its_faults() {
    let check = |json: &str, node_keys| {
        ask(&Value::Null, json!({ "check": { "json": json, "nodeKeys": node_keys } }))
    };
    let tree =
        r#"{"keys":["5"],"children":[{"keys":["1:[(1,1)]","7:[(1,2)]"]},{"keys":["9:[(2,1)]"]}]}"#;
    let faulty =
        |view: &Value| Vec::from_iter(nodes(view).iter().map(|node| node["isFaulty"] == true));
    assert_eq!(faulty(&check(tree, "")), [false, true, false]);
    assert_eq!(faulty(&check(tree, "4")), [false, true, true]);
    assert!(plain(&check(&tree.replace('7', "3"), "")["verdict"]).contains("breaks no rule"));
    for (json, node_keys, cause) in [
        (&tree[..30], "", "line 1, column"),
        (tree, "1", "from 2 to"),
        ("{“keys”:[]}", "", "not curled"),
        (&r#"{"keys":[],"children":["#.repeat(1000), "", "line 1, column"),
        (&" ".repeat(500_001), "", "up to 500000 bytes"),
    ] {
        assert!(plain(&check(json, node_keys)["error"]).contains(cause), "{cause}");
    }
}
