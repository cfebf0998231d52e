//! Inserts and deletes, with the splits, borrows and merges that they cause.
//!
//! The engine changes two siblings first and their parent after. So what became of the siblings is told
//! when the parent next comes into view: because it is too full or too empty in turn, or at the end.

use ix::internal::NodeCopy;

use super::{Story, count, list};
use crate::key::Key;
use crate::scene::Machine;
use crate::tree::{InHand, Kind, Tree};

pub enum Reshaping {
    Split {
        right: u32,
    },
    Merged {
        left: u32,
        right: u32,
    },
    Borrowed {
        left: u32,
        right: u32,
    },
    /// The root has lost its last key.
    Emptied,
}

impl Story {
    pub(super) fn inserted(&mut self, machine: &Machine) {
        let old = self.tree.clone();
        let tree = self.redraw(machine, InHand::Nothing);
        let Some(Reshaping::Split { right }) = self.reshaping else {
            let ((page, at), key) = (self.place(), self.key());
            self.mark(page, Kind::Changed).hits = vec![at];
            return self.say(page, format!("The leaf has room, so {key} takes its place in the order, and no other node changes."));
        };
        let (parent, separator) = self.raise_separator(right);
        let sentence = if tree.root == old.root {
            format!(
                "{separator} goes up to page {parent} to separate the two halves, and there is room for it."
            )
        } else {
            self.mark(parent, Kind::New).tag = Some("new root");
            format!(
                "The root has split, so a new root, page {parent}, takes {}, and the tree grows to {} levels.",
                lower_first(&separator),
                tree.height()
            )
        };
        self.say(parent, sentence);
    }

    pub(super) fn overfull(&mut self, node: &NodeCopy, machine: &Machine) {
        self.redraw(machine, InHand::Node(node));
        let (page, len, most) = (node.page.0, node.keys.len(), self.node_keys);
        let cause = match self.reshaping.take() {
            Some(Reshaping::Split { right }) => {
                format!("{} goes up to page {page}, which then has", self.raise_separator(right).1)
            }
            _ => {
                self.mark(page, Kind::Changed).hits = vec![self.place().1];
                format!("With {}, the leaf has", self.key())
            }
        };
        self.mark(page, Kind::Changed).tag = Some("too full");
        self.say(
            page,
            format!("{cause} {len} keys: a node holds at most {most}, so it must split."),
        );
    }

    pub(super) fn split(&mut self, left: u32, right: u32, machine: &Machine) {
        let whole = self.node(left).keys.clone();
        let tree = self.redraw(machine, InHand::Halves(left, right));
        let (kept, moved) = (tree.nodes[&left].keys.len(), list(&tree.nodes[&right].keys));
        self.mark(left, Kind::Changed);
        self.mark(right, Kind::New).tag = Some("new");
        self.reshaping = Some(Reshaping::Split { right });
        let sentence = if tree.nodes[&left].is_leaf() {
            format!(
                "The upper half, {moved}, moves to a new leaf, page {right}, which no parent points to yet."
            )
        } else {
            format!(
                "The upper half, {moved}, moves with its children to a new branch, page {right}, and the middle key, {}, stays in neither half.",
                whole[kept]
            )
        };
        self.say(right, sentence);
    }

    /// Marks the separator that a split has given to a parent. Returns the parent, and words for it.
    fn raise_separator(&mut self, right: u32) -> (u32, String) {
        let (parent, at) = self.tree.separator_before(right);
        let key = self.node(parent).keys[at].clone();
        self.mark(parent, Kind::Changed).hits = vec![at];
        self.mark(parent, Kind::Changed).to = vec![right];
        self.mark(right, Kind::New);
        if self.node(right).is_leaf() {
            self.mark(right, Kind::New).bounds = vec![0];
            (parent, format!("A copy of the new leaf's first key, {key},"))
        } else {
            (parent, format!("The middle key, {key},"))
        }
    }

    pub(super) fn deleted(&mut self, machine: &Machine) {
        let old = self.tree.clone();
        let tree = self.redraw(machine, InHand::Nothing);
        if self.reshaping.is_some() {
            return self.show_reshaping(&old);
        }
        let (page, key) = (self.place().0, self.key());
        self.mark(page, Kind::Changed);
        let (left, least) = (count(tree.nodes[&page].keys.len(), "key"), self.least_keys());
        let rule = if page == tree.root {
            "a root may have any number".into()
        } else {
            format!("it needs only {least}")
        };
        self.say(page, format!("{key} is taken out, which leaves the leaf with {left}: {rule}, so no other node changes."));
        let separating = tree
            .nodes
            .iter()
            .find_map(|(&page, node)| Some((page, node.keys.binary_search(&key).ok()?)));
        if let Some((branch, at)) = separating {
            self.mark(branch, Kind::Lit).bounds = vec![at];
            self.say(branch, format!("{key} stays in page {branch}, since a separator only shows the way and need not be a key of any leaf."));
        }
    }

    pub(super) fn underfull(&mut self, node: &NodeCopy, machine: &Machine) {
        let old = self.tree.clone();
        let tree = self.redraw(machine, InHand::Node(node));
        let (page, left, least) = (node.page.0, count(node.keys.len(), "key"), self.least_keys());
        let cause = if self.reshaping.is_some() {
            self.show_reshaping(&old);
            self.marks.clear();
            format!("That leaves page {page}")
        } else {
            format!("{} is taken out, which leaves the leaf", self.key())
        };
        self.mark(page, Kind::Changed).tag = Some("too empty");
        if page == tree.root {
            self.reshaping = Some(Reshaping::Emptied);
            self.say(page, format!("That leaves the root, page {page}, with no keys and one child, so it has nothing to separate."));
        } else {
            self.say(page, format!("{cause} with {left}: every node but the root needs at least {least}, so it turns to a sibling."));
        }
    }

    pub(super) fn merging(&mut self, left: u32, right: u32) {
        let (sibling, has) = self.show_sibling(left, right);
        self.reshaping = Some(Reshaping::Merged { left, right });
        // Some textbooks try both siblings, so their readers would expect a borrow here.
        let (parent, at) = self.tree.separator_before(right);
        let other = self.node(parent).children.get(at + 2).filter(|_| sibling == left);
        let aside = match other.filter(|&&page| self.node(page).keys.len() > self.least_keys()) {
            Some(page) => {
                format!(": this tree asks only one sibling, though page {page} could lend")
            }
            None => String::new(),
        };
        self.say(sibling, format!("{has} and none to spare, so the two nodes merge{aside}."));
    }

    pub(super) fn borrowing(&mut self, left: u32, right: u32) {
        let (sibling, has) = self.show_sibling(left, right);
        self.reshaping = Some(Reshaping::Borrowed { left, right });
        self.say(sibling, format!("{has}, more than it needs, so the node borrows from it."));
    }

    /// Marks the one of two siblings that is not too empty. Returns it, and words for what it has.
    fn show_sibling(&mut self, left: u32, right: u32) -> (u32, String) {
        let is_left = self.node(right).keys.len() < self.least_keys();
        let (sibling, words) = if is_left {
            (left, "The sibling on the left")
        } else {
            (right, "No sibling is on the left, and the one on the right")
        };
        let (parent, at) = self.tree.separator_before(right);
        self.mark(parent, Kind::Lit).bounds = vec![at];
        self.mark(sibling, Kind::Lit).tag = Some("sibling");
        (
            sibling,
            format!("{words}, page {sibling}, has {}", count(self.node(sibling).keys.len(), "key")),
        )
    }

    /// Tells how a delete has made the tree out of the `old` one.
    fn show_reshaping(&mut self, old: &Tree) {
        match self.reshaping.take() {
            Some(Reshaping::Merged { left, right }) => self.merged(old, left, right),
            Some(Reshaping::Borrowed { left, right }) => self.borrowed(old, left, right),
            Some(Reshaping::Emptied) => {
                let (root, levels) = (self.tree.root, count(self.tree.height(), "level"));
                self.mark(root, Kind::Changed).tag = Some("root");
                self.say(root, format!("The only child, page {root}, becomes the root, page {} is freed, and the tree shrinks to {levels}.", old.root));
            }
            Some(Reshaping::Split { .. }) | None => {
                unreachable!("any key fits a node, so no delete splits one")
            }
        }
    }

    fn merged(&mut self, old: &Tree, left: u32, right: u32) {
        let (parent, at) = old.separator_before(right);
        let separator = &old.nodes[&parent].keys[at];
        self.mark(parent, Kind::Changed).place = Some(at);
        self.mark(left, Kind::Changed).tag = Some("merged");
        let fate = if self.node(left).is_leaf() {
            format!("the parent drops {separator}, which separated them")
        } else {
            self.mark(left, Kind::Changed).hits = vec![old.nodes[&left].keys.len()];
            format!(
                "{separator} comes down from the parent, since their children still need a separator"
            )
        };
        self.say(
            left,
            format!("Page {left} takes over what both had, page {right} is freed, and {fate}."),
        );
    }

    fn borrowed(&mut self, old: &Tree, left: u32, right: u32) {
        let (parent, at) = old.separator_before(right);
        let (before, after) = (&old.nodes[&parent].keys[at], self.node(parent).keys[at].clone());
        let taker = if old.nodes[&left].keys.len() < self.least_keys() { left } else { right };
        let keys = self.node(taker).keys.iter().cloned().enumerate();
        let (places, gained): (_, Vec<Key>) =
            keys.filter(|(_, key)| !old.nodes[&taker].keys.contains(key)).unzip();
        self.mark(left, Kind::Changed);
        self.mark(right, Kind::Changed);
        self.mark(taker, Kind::Changed).hits = places;
        self.mark(parent, Kind::Changed).hits = vec![at];
        let sentence = if self.node(taker).is_leaf() {
            format!(
                "Page {taker} takes {} to even them out, so their separator changes from {before} to {after}, the first key on its right.",
                list(&gained)
            )
        } else {
            let children = if gained.len() == 1 {
                "a child".into()
            } else {
                format!("{} children", gained.len())
            };
            format!(
                "Branches borrow through their parent: {before} comes down into page {taker}, which takes over {children}, and {after} goes up in its place."
            )
        };
        self.say(taker, sentence);
    }

    fn least_keys(&self) -> usize {
        self.node_keys / 2
    }
}

fn lower_first(words: &str) -> String {
    words[..1].to_lowercase() + words[1..].trim_end_matches(',')
}
