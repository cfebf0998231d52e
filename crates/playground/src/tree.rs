//! The tree that a scene's pages make, in the form that the drawing takes.

use std::collections::BTreeMap;

use ix::internal::NodeCopy;
use serde::Serialize;
use serde_json::{Value, json};

use crate::key::{Key, KeyType};
use crate::page::Page;
use crate::scene::{Scene, Source};
use crate::script::Settings;

#[derive(Clone)]
pub struct Tree {
    pub root: u32,
    pub nodes: BTreeMap<u32, Node>,
    /// A node that has just been split, and its new sibling, which has no parent yet.
    pub loose: Option<(u32, u32)>,
    /// The node that the engine holds in memory, and has not yet put on its page.
    pub unwritten: Option<u32>,
}

#[derive(Clone, Default)]
pub struct Node {
    pub keys: Vec<Key>,
    pub children: Vec<u32>,
    pub parent: Option<u32>,
    links: [Option<u32>; 2],
    /// Its page holds something else, as it can after a power cut during a checkpoint.
    pub is_missing: bool,
}

/// How the drawing sets a node apart.
#[derive(Clone, Default, Serialize)]
pub struct Mark {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kind: Option<Kind>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tag: Option<&'static str>,
    /// The positions of the keys that the step is about.
    pub hits: Vec<usize>,
    /// Those of the separators that were compared.
    pub bounds: Vec<usize>,
    /// Where a key would go.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub place: Option<usize>,
    /// The nodes to which its arrows are lit.
    pub to: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Lit,
    Changed,
    New,
}

/// What an operation that is half done has in hand beside the pages.
#[derive(Clone, Copy)]
pub enum InHand<'a> {
    Nothing,
    Node(&'a NodeCopy),
    Halves(u32, u32),
}

impl Node {
    pub fn is_leaf(&self) -> bool {
        self.children.is_empty()
    }
}

impl Tree {
    pub fn read(scene: &Scene, in_hand: InHand<'_>) -> Tree {
        let mut tree =
            Tree { root: scene.root, nodes: BTreeMap::new(), loose: None, unwritten: None };
        let pages = scene.pages();
        tree.add(&pages, in_hand, scene.root, None);
        match in_hand {
            InHand::Nothing => {}
            InHand::Node(node) => tree.unwritten = Some(node.page.0),
            InHand::Halves(left, right) => {
                tree.loose = Some((left, right));
                tree.add(&pages, in_hand, right, tree.nodes[&left].parent);
            }
        }
        tree
    }

    /// Adds a node and those beneath it, and says whether it was new. In a data file that is half
    /// checkpointed, links can lead to one page twice.
    fn add(
        &mut self,
        pages: &BTreeMap<u32, (Page<'_>, Source)>,
        in_hand: InHand<'_>,
        number: u32,
        parent: Option<u32>,
    ) -> bool {
        if self.nodes.contains_key(&number) {
            return false;
        }
        let mut node = Node { parent, is_missing: true, ..Node::default() };
        if let Some(&(page, _)) = pages.get(&number).filter(|(page, _)| page.level().is_some()) {
            node = Node {
                keys: page.keys(),
                children: page.children(),
                parent,
                links: page.links(),
                is_missing: false,
            };
            if let InHand::Node(copy) = in_hand
                && copy.page.0 == number
            {
                node.keys = copy.keys.iter().map(|key| page.key_type.decode(key)).collect();
                node.children = copy.children.iter().map(|child| child.0).collect();
            }
        }
        self.nodes.insert(number, Node::default());
        node.children.retain(|&child| self.add(pages, in_hand, child, Some(number)));
        self.nodes.insert(number, node);
        true
    }

    pub fn height(&self) -> usize {
        std::iter::successors(Some(&self.root), |page| self.nodes[page].children.first()).count()
    }

    /// A node's parent, and the position there of the separator on its left.
    pub fn separator_before(&self, page: u32) -> (u32, usize) {
        let parent = self.nodes[&page].parent.expect("it is no root");
        let slot = self.nodes[&parent].children.iter().position(|&child| child == page);
        (parent, slot.expect("it is its parent's child") - 1)
    }

    pub fn to_json(&self, Settings { keys, node_keys, .. }: Settings) -> Value {
        json!({ "roots": self.siblings(&[self.root], node_keys), "noun": "page", "cutsLabels": keys == KeyType::Texts })
    }

    fn siblings(&self, pages: &[u32], node_keys: usize) -> Value {
        let loose_after =
            |page| self.loose.filter(|&(left, _)| left == page).map(|(_, right)| (right, true));
        let pages =
            pages.iter().flat_map(|&page| [(page, false)].into_iter().chain(loose_after(page)));
        let describe = |(page, is_loose)| {
            let Node { keys, children, links: [previous, next], is_missing, .. } =
                &self.nodes[&page];
            let mut node = json!({
                "id": page,
                "keys": Value::from_iter(keys.iter().map(|key| json!({ "label": key.label() }))),
                "children": self.siblings(children, node_keys),
                "fill": 100 * keys.len() / node_keys,
                "isLoose": is_loose,
                "isFaulty": is_missing,
            });
            if children.is_empty() {
                (node["previous"], node["next"]) = (json!(previous), json!(next));
            }
            node
        };
        pages.map(describe).collect()
    }
}
