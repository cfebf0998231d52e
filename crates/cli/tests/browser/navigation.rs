//! Getting about the page with the mouse.

use crate::chromium::Tab;
use crate::index_files::{FAULTY_TREE, column};
use crate::sandbox::Sandbox;

fn textbook_tree(keys: u32) -> Sandbox {
    let sandbox = Sandbox::with(column(0..keys), "--type k=int");
    sandbox.run("index db t k --node-keys 4").ok();
    sandbox
}

#[test]
fn an_empty_tree_can_be_searched() {
    let sandbox = textbook_tree(0);
    let mut tab = Tab::open(&sandbox, "db t k");
    tab.search("1");
    assert!(tab.status().starts_with("Not found"));
    assert_eq!(tab.texts(".lit .cell"), ["empty"]);
}

#[test]
fn a_faulty_tree_is_drawn_as_it_was_printed_and_can_be_searched() {
    let sandbox = Sandbox::new();
    sandbox.write("t.json", FAULTY_TREE);
    let mut tab = Tab::open(&sandbox, "--from-json t.json");
    assert_eq!((tab.pages(".faulty"), tab.texts("#faults li").len()), (vec![2, 6, 7, 8], 4));
    for view in ["#whole", "#path"] {
        tab.click(view);
        for (key, status) in [
            ("3", "Found 2 entries in node 4"),
            ("12", "Found 1 entry in node 6"),
            ("15", "Not found. It would go in node 6"),
            ("45", "Not found. It would go in node 8"),
        ] {
            tab.search(key);
            assert!(tab.status().starts_with(status), "{}", tab.status());
        }
    }
}

#[test]
fn a_wide_tree_scrolls_to_a_key_and_can_be_dragged_and_fitted() {
    let sandbox = textbook_tree(200);
    let mut tab = Tab::open(&sandbox, "db t k");
    tab.click("#whole");
    let first_leaf = ".leaf[data-page='0']";
    tab.search("199");
    assert!(tab.is_in_sight(".hit") && !tab.is_in_sight(first_leaf));

    let [before, _] = tab.middle_of(".hit");
    tab.drag(".leaf.lit .key", 40.0);
    assert_eq!(tab.middle_of(".hit")[0].round(), (before + 40.0).round());
    assert_eq!(tab.texts(".hit span"), ["199"], "a drag is no click");

    tab.click("#fit");
    assert!(tab.is_in_sight(".hit") && tab.is_in_sight(first_leaf));
}

#[test]
fn clicks_lead_to_keys_that_are_not_drawn() {
    let sandbox = Sandbox::with(column(0..42_000), "--index k");
    let mut tab = Tab::open(&sandbox, "db t k");
    assert_eq!(tab.texts("#levels td:nth-child(3)")[1], "42,000");
    tab.click(".leaf .strip div");
    assert_eq!(tab.pages(".node.leaf")[0], 0);

    let first_shown = |tab: &mut Tab| tab.texts(".leaf .key span")[0].parse::<u32>().unwrap();
    let before = first_shown(&mut tab);
    tab.click(".leaf .gap");
    let key = first_shown(&mut tab);
    assert!(key < before);
    tab.click(".leaf .key");
    assert_eq!(tab.texts(".hit span"), [key.to_string()]);

    tab.click(".stack");
    assert!(first_shown(&mut tab) > 10_000);
}
