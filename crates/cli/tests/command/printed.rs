//! Help with a student's own tree: its printed JSON, and a tree to compare it with.

use courses::{Rid, cs222};
use rstest::rstest;

use crate::index_files::{FAULTY_TREE, column, write_awkward_index};
use crate::sandbox::Sandbox;

#[test]
fn what_the_course_interface_prints_is_sound_and_reads_back() -> Result<(), courses::Error> {
    let sandbox = Sandbox::new();
    cs222::IndexManager::create_file(sandbox.path("index"))?;
    let index = cs222::IndexManager::open_file(sandbox.path("index"))?;
    // A third of the entries have one key, which fills several leaves.
    let key = |n: i32| if n % 3 == 0 { 7 } else { n * 7919 % 1000 - 500 };
    for n in 0..3000 {
        cs222::IndexManager::insert_entry(&index, &key(n).into(), Rid::from_bits(n as u64))?;
    }
    let json = cs222::IndexManager::print_btree(&index)? + "\n";
    assert_eq!(sandbox.pipe(&json, "check --from-json -").ok().stdout, "ok\n");
    assert_eq!(sandbox.pipe(&json, "tree --from-json -").ok().stdout, json);
    let dot = sandbox.pipe(&json, "tree --from-json - --format dot").ok().stdout;
    assert!(dot.contains("3,000 entries · height 2 · int keys"));
    Ok(())
}

#[rstest]
fn what_tree_prints_of_a_table_has_no_fault(#[values("n,s", "s,n", "s")] columns: &str) {
    let row = |n: i32| format!("{},{}{n}\n", n % 40 - 20, ["z", "é", "ñ", "日"][n as usize % 4]);
    let sandbox = Sandbox::with(format!("n,s\n{}", String::from_iter((0..400).map(row))), "");
    sandbox.run(&format!("index db t {columns} --page-size 512")).ok();
    let json = sandbox.run(&format!("tree db t {columns}")).ok().stdout;
    assert_eq!(sandbox.pipe(json, "check --from-json -").ok().stdout, "ok\n");
}

#[test]
fn each_fault_is_listed_with_its_node_and_marked_in_the_picture() {
    let sandbox = Sandbox::new();
    sandbox.write("t.json", FAULTY_TREE);
    let faults = sandbox.run("check --from-json t.json").exits(1).says(&["t.json has 4 faults"]);
    let expected = r#"node 2 (root.children[0], line 2): it has 1 key and 3 children; a branch has at least one key, and one more child than keys
node 6 (root.children[1], line 4): this leaf is at depth 1, and others are at depth 2; all leaves are at one depth
node 7 (root.children[2], line 5): it has 2 keys and 1 child; a branch has at least one key, and one more child than keys
node 8 (root.children[2].children[0], line 6): key "15" is less than "20" in node 1; a subtree's keys lie between the separators beside it
"#;
    assert_eq!(faults.stdout, expected);

    let dot = sandbox.run("tree --from-json t.json --format dot").ok().stdout;
    let marked = dot.lines().filter(|line| line.contains("#b3131b")).map(|line| &line[2..4]);
    assert_eq!(Vec::from_iter(marked), ["p2", "p6", "p7", "p8"]);
    assert_eq!(dot.matches("->").count(), 7);
}

#[test]
fn flags_say_what_the_print_does_not() {
    let (sandbox, json) = (Sandbox::new(), r#"{"keys":["10:[(1,1)]","8:[(1,2)]","9:[(1,3)]"]}"#);
    sandbox.pipe(json, "check --from-json -").ok().says(&["note: node 1", "as text"]);
    for (flags, fault) in [("--key-type int", "comes after"), ("--node-keys 2", "has 3 keys")] {
        let faults = sandbox.pipe(json, &format!("check --from-json - {flags}")).exits(1).stdout;
        assert!(faults.contains(fault), "{faults}");
    }
}

#[rstest]
fn what_is_no_tree_is_refused_with_its_place(#[values("check", "tree")] command: &str) {
    let sandbox = Sandbox::new();
    sandbox.write("t.json", "{\"keys\":[\n\"a\" \x1b]}");
    let outcome = sandbox.run(&format!("{command} --from-json t.json"));
    assert_eq!(outcome.exits(1).says(&["t.json: line 2, column 5", "\\u{1b}"]).stdout, "");
    sandbox.run(&format!("{command} --from-json absent")).exits(1).says(&["absent"]);
    sandbox.run(&format!("{command} t.json")).exits(1).says(&["--from-json"]);
}

#[test]
fn printed_keys_stay_text_in_the_page() {
    let sandbox = Sandbox::new();
    write_awkward_index(&sandbox.path("index"));
    let json = sandbox.run("tree index").ok().stdout;
    let page = sandbox.pipe(json, "tree --from-json - --key-type int --format html").ok().stdout;
    assert!(!page.contains("<!--") && !page.contains("<img") && !page.contains('\u{202e}'));
    assert_eq!(page.matches("</script").count(), 2);
}

#[test]
fn an_index_can_be_built_in_the_order_of_its_table() {
    let sandbox = Sandbox::with(column([50, 40, 30, 20, 10]), "");
    let root = |flags: &str| {
        sandbox.run(&format!("index db t k --rebuild --node-keys 2 {flags}")).ok();
        sandbox.assert_sound();
        sandbox.run("tree db t k").ok().stdout.lines().next().unwrap().to_owned()
    };
    // 30 splits (40 50) into (30) and (40 50), and then 10 splits (20 30) into (10) and (20 30).
    assert_eq!(root("--table-order"), r#"{"keys":["20","40"],"children":["#);
    assert_eq!(root(""), r#"{"keys":["30"],"children":["#);

    sandbox.import(column([10]), "--append").ok();
    sandbox.run("index db t k --rebuild --unique --table-order").exits(1).says(&["10"]);
    sandbox.assert_sound();
}
