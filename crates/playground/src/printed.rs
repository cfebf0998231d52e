//! A course's tree from its JSON: drawn as it is, with its faulty nodes marked.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};
use printout::{Finding, Key, KeyType, Node, Rules, Tree};
use serde_json::{Value, json};

use crate::key::visible;

const MAX_LEN: usize = 500_000;
/// How many faults and notes are listed.
const MAX_LISTED: usize = 50;

/// Fill is checked too, unless `node_keys` is empty.
pub fn check(text: &str, node_keys: &str) -> Result<Value> {
    ensure!(
        text.len() <= MAX_LEN,
        "A tree may have up to {MAX_LEN} bytes here. The command “pagewood tree” draws larger ones."
    );
    let parse = |word: &str| {
        word.parse::<u16>()
            .ok()
            .filter(|&keys| keys >= 2)
            .context("The keys in a node must be a number from 2 to 65535.")
    };
    let node_keys =
        Some(node_keys.trim()).filter(|word| !word.is_empty()).map(parse).transpose()?;
    let tree = Tree::read(text.as_bytes()).context(if text.contains(['“', '”']) {
        "This is not a tree in the course's JSON, whose quotes must be straight and not curled"
    } else {
        "This is not a tree in the course's JSON"
    })?;
    let report = tree.check(Rules { key_type: None, node_keys: node_keys.map(usize::from) });
    let fill = tree.fill(node_keys.map(usize::from));
    let faulty = report.faults.iter().map(|fault| fault.node).collect();
    let verdict = match report.faults.len() {
        0 => "The tree breaks no rule".into(),
        1 => "The tree has 1 fault".into(),
        faults @ ..=MAX_LISTED => format!("The tree has {faults} faults"),
        faults => {
            format!("The tree has {faults} faults, of which these are the first {MAX_LISTED}")
        }
    };
    let keys = match report.key_type {
        KeyType::Int => "whole numbers",
        KeyType::Real => "numbers",
        KeyType::Text => "texts",
    };
    let describe = |it: &Finding| json!({ "node": it.node, "text": it.to_string(), "isFault": it.rule.is_some() });
    Ok(json!({
        "verdict": format!("{verdict}. Its keys were compared as {keys}."),
        "findings": Value::from_iter(report.faults.iter().chain(&report.notes).take(MAX_LISTED).map(describe)),
        "tree": { "noun": "node", "cutsLabels": true, "roots": [node(&tree.root, &faulty, &fill)] },
    }))
}

fn node(printed: &Node, faulty: &BTreeSet<u32>, fill: &impl Fn(&Node) -> f64) -> Value {
    let mut described = json!({
        "id": printed.number,
        "keys": Value::from_iter(printed.keys.iter().map(key)),
        "fill": (100.0 * fill(printed)).round() as u32,
        "isFaulty": faulty.contains(&printed.number),
    });
    described["children"] =
        printed.children.iter().map(|child| node(child, faulty, fill)).collect();
    described
}

fn key(Key { text, rids }: &Key) -> Value {
    match rids.as_deref().unwrap_or_default() {
        [] => json!({ "label": visible(text) }),
        [rid] => json!({ "label": visible(text), "note": rid.to_string() }),
        rids => json!({ "label": visible(text), "note": format!("{} RIDs", rids.len()) }),
    }
}
