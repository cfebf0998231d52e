//! A B+ tree as a student's program prints it for the CS222 course: read, and checked rule by rule.
//!
//! ```
//! use printout::{Rules, Tree};
//!
//! let tree = Tree::read(br#"{"keys":["5"],"children":[
//!     {"keys":["1:[(1,1)]","7:[(1,2)]"]},
//!     {"keys":["9:[(2,1),(2,2)]"]}]}"#)?;
//! let report = tree.check(Rules::default());
//! assert_eq!(
//!     report.faults[0].to_string(),
//!     r#"node 2 (root.children[0], line 2): key "7" is greater than "5" in node 1; a subtree's keys lie between the separators beside it"#
//! );
//! # Ok::<(), printout::BadJson>(())
//! ```
//!
//! It needs neither the engine nor an operating system, so it also runs in a browser. It serves
//! pagewood's own programs, and any release may change it.
//!
//! Read this file, then `read.rs`, `key.rs` and `check.rs`.

#![forbid(unsafe_code)]

mod check;
mod key;
mod read;

use std::fmt;

pub use check::{Finding, Report, Rule, Rules};
pub use key::KeyType;
pub use read::BadJson;

/// A tree of any shape, right or wrong. It displays as the course's JSON, a node to a line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    /// The outermost object.
    pub root: Node,
}

/// A branch or a leaf.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    /// Its place in pre-order, from 1 for the root.
    pub number: u32,
    /// The line of the text on which its keys start.
    pub line: usize,
    /// A leaf's keys, or a branch's separators.
    pub keys: Vec<Key>,
    /// A leaf has none.
    pub children: Vec<Node>,
}

/// One string of a node's `keys`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Key {
    /// The key alone.
    pub text: String,
    /// The RIDs, if this is in a leaf and has a list of them.
    pub rids: Option<Vec<Rid>>,
}

/// The address of a record. A student's may be negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rid {
    /// The record's page.
    pub page: i64,
    /// Its slot there.
    pub slot: i64,
}

impl Tree {
    /// What tells how full a node is. A print has no sizes, so without `node_keys` a full leaf or branch
    /// is the fullest one. The RIDs of a key can fill a node, but only keys can make it too full.
    pub fn fill(&self, node_keys: Option<usize>) -> impl Fn(&Node) -> f64 {
        let [branch, leaf] = [false, true].map(|is_leaf| {
            let alike = self.nodes().filter(|(node, _)| node.is_leaf() == is_leaf);
            node_keys.or_else(|| alike.map(|(node, _)| node.entries()).max()).unwrap_or(1).max(1)
        });
        move |node| {
            let full = if node.is_leaf() { leaf } else { branch };
            node.entries().min(full).max(node.keys.len()) as f64 / full as f64
        }
    }

    /// Every node in pre-order, with the number of nodes above it.
    pub fn nodes(&self) -> impl Iterator<Item = (&Node, usize)> {
        let mut pending = vec![(&self.root, 0)];
        std::iter::from_fn(move || {
            let (node, depth) = pending.pop()?;
            pending.extend(node.children.iter().rev().map(|child| (child, depth + 1)));
            Some((node, depth))
        })
    }

    /// The number of levels, down to the deepest leaf.
    pub fn height(&self) -> usize {
        self.nodes().map(|(_, depth)| depth + 1).max().unwrap_or(1)
    }

    fn keys(&self) -> impl Iterator<Item = &Key> {
        self.nodes().flat_map(|(node, _)| &node.keys)
    }
}

impl Node {
    /// Whether it has no children.
    pub fn is_leaf(&self) -> bool {
        self.children.is_empty()
    }

    /// The number of its keys, where a key counts once for each RID.
    pub fn entries(&self) -> usize {
        self.keys.iter().map(|key| key.rids.as_ref().map_or(1, |rids| rids.len().max(1))).sum()
    }

    /// Whether the last key beneath the child in `slot` is the separator after that child.
    pub fn has_key_left_of_separator(&self, slot: usize) -> bool {
        let edge = std::iter::successors(self.children.get(slot), |node| node.children.last());
        let last = edge.last().and_then(|leaf| leaf.keys.last());
        last.zip(self.keys.get(slot)).is_some_and(|(last, separator)| last.text == separator.text)
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, indent: usize) -> fmt::Result {
        let keys: serde_json::Value = self.keys.iter().map(Key::to_string).collect();
        write!(f, "{:indent$}{{\"keys\":{keys}", "")?;
        for (slot, child) in self.children.iter().enumerate() {
            f.write_str(if slot == 0 { ",\"children\":[\n" } else { ",\n" })?;
            child.write(f, indent + 2)?;
        }
        if self.is_leaf() { f.write_str("}") } else { write!(f, "\n{:indent$}]}}", "") }
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.root.write(f, 0)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)?;
        let Some(rids) = &self.rids else { return Ok(()) };
        write!(f, ":[{}]", Vec::from_iter(rids.iter().map(Rid::to_string)).join(","))
    }
}

impl fmt::Display for Rid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({},{})", self.page, self.slot)
    }
}
