//! A tree that was read from its JSON. It is drawn as it is, with its faulty nodes marked.

use std::collections::BTreeMap;
use std::io::Write;
use std::iter;

use anyhow::Result;
use printout::{KeyType, Report, Rules, Tree};

use super::label::Label;
use super::sketch::{Key, Node, Room, Sketch};
use super::{Picture, Source, caption};

pub struct Printed {
    pub title: String,
    pub report: Report,
    tree: Tree,
    node_keys: Option<usize>,
}

impl Printed {
    pub fn new(title: String, tree: Tree, rules: Rules) -> Printed {
        Printed { title, report: tree.check(rules), tree, node_keys: rules.node_keys }
    }
}

impl Source for Printed {
    fn write_json(&self, out: &mut impl Write) -> Result<()> {
        Ok(writeln!(out, "{}", self.tree)?)
    }

    fn picture(&self, room: Room) -> Result<Picture> {
        let (height, key_type) = (self.tree.height(), self.report.key_type);
        let fill = self.tree.fill(self.node_keys);
        let mut sketch = Sketch::new(height, room);
        for (printed, depth) in self.tree.nodes() {
            let cells = cells(printed);
            let node = Node {
                id: printed.number,
                len: cells.len(),
                children: printed.children.len(),
                fill: fill(printed),
                ..Node::default()
            };
            sketch.add(depth, node, |at| {
                let (key, rid) = &cells[at];
                Key { label: Label::of_text(key), rid: rid.clone() }
            });
        }
        let mut faults = BTreeMap::<_, Vec<_>>::new();
        for fault in &self.report.faults {
            faults.entry(fault.node).or_default().push(fault.to_string());
        }
        let shape =
            self.node_keys.map_or("fill is a share of the fullest node".into(), caption::order);
        Ok(Picture {
            title: self.title.clone(),
            facts: format!("{} · {shape}", caption::size(sketch.entries, height, key_type)),
            noun: "node",
            order: match key_type {
                KeyType::Int => "integer",
                KeyType::Real => "f64",
                KeyType::Text => "text",
            },
            prefix_len: None,
            faults,
            sketch,
        })
    }
}

/// Each key once for each of its RIDs, as a stored tree has it.
fn cells(node: &printout::Node) -> Vec<(&str, Option<String>)> {
    let mut cells = Vec::new();
    for (slot, key) in node.keys.iter().enumerate() {
        let mut rids = key.rids.iter().flatten().map(ToString::to_string);
        // A search in the page goes left at a separator that has anything under it.
        let first =
            rids.next().or_else(|| node.has_key_left_of_separator(slot).then(|| "≤".into()));
        cells.extend(iter::once(first).chain(rids.map(Some)).map(|rid| (&*key.text, rid)));
    }
    cells
}
