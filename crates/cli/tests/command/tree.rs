//! What `tree` writes as dot and HTML. The test binary `browser` has the programs that read them.

use std::fs;

use courses::{Rid, cs222, redbase};
use pagewood::ix::{IndexOptions, Profile};
use rstest::rstest;
use serde_json::{Value, json};

use crate::index_files::{AWKWARD_KEYS, column, write_awkward_index, write_index};
use crate::sandbox::Sandbox;

fn draw(sandbox: &Sandbox, index: &str, format: &str) -> String {
    sandbox.run(&format!("tree {index} --format {format}")).ok().stdout
}

/// The tree in a page. As for a browser, it ends at the first `</script`.
fn data(page: &str) -> Value {
    let (_, rest) = page.split_once(r#"type="application/json">"#).unwrap();
    serde_json::from_str(rest.split_once("</script").unwrap().0).unwrap()
}

fn nodes(data: &Value, depth: usize) -> &[Value] {
    data["levels"][depth]["nodes"].as_array().unwrap()
}

fn leaf_labels(data: &Value) -> Vec<&str> {
    let leaves = nodes(data, data["levels"].as_array().unwrap().len() - 1);
    let keys = leaves.iter().flat_map(|leaf| leaf[6].as_array().unwrap());
    keys.map(|key| key[0].as_str().unwrap()).collect()
}

fn three_keys() -> Sandbox {
    let sandbox = Sandbox::with(column([20, 10, 30]), "");
    sandbox.run("index db t k --node-keys 2").ok();
    sandbox
}

#[test]
fn a_page_holds_every_node_with_its_links_and_fill() {
    let data = data(&draw(&three_keys(), "db t k", "html"));
    assert_eq!((&data["title"], &data["note"]), (&json!("t.k"), &Value::Null));
    assert_eq!(nodes(&data, 0), [json!([2, 1, 3, 50, null, null, [["20", ""]], 2])]);
    let leaves = json!([
        [0, 1, 1, 50, null, 1, [["10", "(1,1)"]], 0],
        [1, 2, 2, 100, 0, null, [["20", "(1,0)"], ["30", "(1,2)"]], 0],
    ]);
    let level = json!({
        "nodeCount": 2, "keyCount": 3, "fill": 75, "least": 50, "most": 100, "nodes": leaves,
    });
    assert_eq!(data["levels"][1], level);
}

#[test]
fn dot_has_every_node_and_link() {
    let dot = draw(&three_keys(), "db t k", "dot");
    let links = dot.lines().filter(|line| line.contains("->"));
    let links: Vec<_> = links.map(|line| line.split([';', '[']).next().unwrap().trim()).collect();
    assert_eq!(links, ["p2:c0:s -> p0:n", "p2:c1:s -> p1:n", "p0 -> p1"]);
    for part in ["page 2 · 50%", "page 0 · 50%", "page 1 · 100%", ">10<", ">20<", ">30<", "(1,2)"]
    {
        assert!(dot.contains(part), "no {part} in {dot}");
    }
}

#[test]
fn keys_and_names_cannot_leave_the_data_of_a_page() {
    let sandbox = Sandbox::new();
    write_awkward_index(&sandbox.path("<!--<script>"));
    let page = draw(&sandbox, "'<!--<script>'", "html");
    assert!(!page.contains("<!--") && !page.contains("<img"));
    assert_eq!((page.matches("<script").count(), page.matches("</script").count()), (2, 2));

    let mut keys = AWKWARD_KEYS.to_vec();
    keys.sort();
    let data = data(&page);
    assert_eq!(leaf_labels(&data), keys.iter().map(|&(_, label)| label).collect::<Vec<_>>());
    assert_eq!(data["title"], "<!--<script>");
}

#[test]
fn dates_show_as_dates_and_long_texts_without_their_hash() {
    let sandbox =
        Sandbox::with(format!("d,s\n1969-12-31,{}\n", "x".repeat(2000)), "--index d --unique s");
    assert_eq!(leaf_labels(&data(&draw(&sandbox, "db t d", "html"))), ["1969-12-31"]);
    assert_eq!(leaf_labels(&data(&draw(&sandbox, "db t s", "html"))), ["x".repeat(1016) + "…"]);
}

#[test]
fn a_large_tree_keeps_the_ends_of_each_leaf_and_exact_totals() {
    let sandbox = Sandbox::new();
    write_index::<i64>(&sandbox.path("large"), IndexOptions::new(), 0..1_000_000);
    let page = draw(&sandbox, "large", "html");
    assert!(page.len() < 1 << 20, "{}", page.len());
    let data = data(&page);
    assert!(data["note"].as_str().unwrap().contains("only its first and last key"));
    assert_eq!(
        (&data["levels"][2]["keyCount"], &nodes(&data, 0)[0][2]),
        (&json!(1_000_000), &json!(1_000_000))
    );
    let mut first = 0;
    for (leaf, ends) in nodes(&data, 2).iter().zip(leaf_labels(&data).chunks(2)) {
        let next = first + leaf[1].as_u64().unwrap();
        assert_eq!(ends, [first.to_string(), (next - 1).to_string()]);
        first = next;
    }
    assert_eq!(first, 1_000_000);
}

#[rstest]
#[case("html", 8 << 20)]
#[case("dot", 6 << 20)]
fn size_is_bounded_even_if_every_byte_needs_escaping(#[case] format: &str, #[case] limit: usize) {
    let sandbox = Sandbox::new();
    let keys: Vec<_> = (0..9000).map(|n| format!("{n:04}{}", "<\x01".repeat(510))).collect();
    let options = IndexOptions::new().profile(Profile::Textbook);
    write_index::<str>(&sandbox.path("long"), options, keys.iter().map(String::as_str));
    let picture = draw(&sandbox, "long", format);
    assert!(picture.len() < limit, "{}", picture.len());
    assert!(picture.contains("levels beneath are not drawn"));
}

#[test]
fn draws_and_checks_the_index_files_of_the_courses() -> Result<(), courses::Error> {
    let sandbox = Sandbox::new();
    cs222::IndexManager::create_file(sandbox.path("unused"))?;
    cs222::IndexManager::create_file(sandbox.path("heights"))?;
    let heights = cs222::IndexManager::open_file(sandbox.path("heights"))?;
    cs222::IndexManager::insert_entry(&heights, &1.7_f32.into(), Rid::MIN)?;
    redbase::IndexManager::create_index(sandbox.path("parts"), 0, redbase::AttrType::String(4))?;
    let parts = redbase::IndexManager::open_index(sandbox.path("parts"), 0)?;
    parts.insert_entry(&"washer".into(), Rid::MIN)?;
    drop((heights, parts));

    for (file, keys) in [("unused", &[][..]), ("heights", &["1.7"]), ("parts.0", &["wash"])] {
        assert_eq!(leaf_labels(&data(&draw(&sandbox, file, "html"))), keys);
        assert!(draw(&sandbox, file, "dot").contains(&format!(">{} entr", keys.len())));
        assert_eq!(sandbox.run(&format!("check {file}")).ok().stdout, "ok\n");
    }
    Ok(())
}

#[rstest]
fn a_damaged_file_gives_an_error_and_no_picture(#[values("dot", "html")] format: &str) {
    let sandbox = Sandbox::new();
    write_index::<i32>(&sandbox.path("sound"), IndexOptions::new().node_keys(2), 0..10);
    let mut bytes = fs::read(sandbox.path("sound")).unwrap();
    sandbox.write("cut", &bytes[..3 * 4096]);
    bytes[4 * 4096 + 20] ^= 1;
    sandbox.write("flipped", bytes);
    for (file, cause) in [("cut", "cut"), ("flipped", "page 3")] {
        let outcome = sandbox.run(&format!("tree {file} --format {format}"));
        assert_eq!(outcome.exits(1).says(&[file, cause]).stdout, "");
        let faults = sandbox.run(&format!("check {file}")).exits(1).says(&[file, "fault"]).stdout;
        assert!(faults.contains(cause), "{faults}");
    }
}
