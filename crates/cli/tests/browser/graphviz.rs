//! What Graphviz makes of `--format dot`.

use std::process::Command;

use pagewood::ix::IndexOptions;
use serde_json::Value;

use crate::index_files::{AWKWARD_KEYS, column, write_awkward_index, write_index};
use crate::sandbox::{Outcome, Sandbox};

/// The graph as Graphviz lays it out, which it must do without a warning.
fn lay_out(sandbox: &Sandbox, index: &str) -> Value {
    sandbox.write("tree.dot", sandbox.run(&format!("tree {index} --format dot")).ok().stdout);
    let output = Command::new("dot").arg("-Tjson").arg(sandbox.path("tree.dot")).output();
    let outcome = Outcome::from(output.expect("Graphviz's `dot` should be on PATH")).ok();
    assert_eq!(outcome.stderr, "");
    serde_json::from_str(&outcome.stdout).unwrap()
}

fn nodes(graph: &Value) -> &[Value] {
    graph["objects"].as_array().unwrap()
}

/// The lines of text that are drawn for a graph or a node.
fn texts(object: &Value) -> Vec<&str> {
    object["_ldraw_"].as_array().unwrap().iter().filter_map(|step| step["text"].as_str()).collect()
}

#[test]
fn any_bytes_stay_text() {
    let sandbox = Sandbox::new();
    write_awkward_index(&sandbox.path("<b>\\G"));
    let graph = lay_out(&sandbox, "'<b>\\G'");
    assert_eq!(texts(&graph)[0], "<b>\\G");
    let drawn: Vec<_> = nodes(&graph).iter().flat_map(texts).collect();
    for (_, label) in AWKWARD_KEYS {
        assert!(drawn.contains(label), "no {label} in {drawn:?}");
    }
}

#[test]
fn a_long_key_is_drawn_whole() {
    let (sandbox, key) = (Sandbox::new(), "<é\\".repeat(256));
    write_index::<str>(&sandbox.path("long"), IndexOptions::new(), [key.as_str()]);
    assert!(texts(&nodes(&lay_out(&sandbox, "long"))[0]).concat().contains(&key));
}

#[test]
fn leaves_stand_in_one_row_in_the_order_of_their_keys() {
    let sandbox = Sandbox::with(column(0..100), "");
    sandbox.run("index db t k --node-keys 3").ok();
    let graph = lay_out(&sandbox, "db t k");
    let place = |node: &Value| -> Vec<f64> {
        node["pos"].as_str().unwrap().split(',').map(|number| number.parse().unwrap()).collect()
    };
    let is_leaf = |node: &&Value| texts(node).last().unwrap().starts_with('(');
    let mut leaves: Vec<_> = nodes(&graph).iter().filter(is_leaf).collect();
    leaves.sort_by(|a, b| place(a)[0].total_cmp(&place(b)[0]));
    assert!(leaves.iter().all(|leaf| place(leaf)[1] == place(leaves[0])[1]));
    let keys = leaves.into_iter().flat_map(texts).filter_map(|text| text.parse::<u32>().ok());
    assert_eq!(Vec::from_iter(keys), Vec::from_iter(0..100));
}

#[test]
fn an_empty_tree_and_a_summarised_one_are_laid_out() {
    let sandbox = Sandbox::new();
    write_index::<i64>(&sandbox.path("empty"), IndexOptions::new(), []);
    assert_eq!(texts(&nodes(&lay_out(&sandbox, "empty"))[0]), ["page 0 · 0%"]);
    write_index::<i64>(&sandbox.path("large"), IndexOptions::new(), 0..200_000);
    assert!(texts(&lay_out(&sandbox, "large"))[2].contains("summarised"));
}
