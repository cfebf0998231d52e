//! Refilling nodes that have become too empty, from a leaf upwards.

use bufmgr::internal::report;
use bufmgr::{Result, WritePages};

use super::event::{Event, NodeCopy};
use super::search::Step;
use super::{Tree, meta};
use crate::node::Entry;
use crate::node::layout::Layout;
use crate::node::rule::Rule;
use crate::node::unpacked::Unpacked;

impl<L: Layout + ?Sized, P: WritePages> Tree<L, P> {
    /// Writes a node that has shrunk. If it is too empty, it is rebalanced, and its parent in turn.
    pub(super) fn store_or_merge(&self, mut path: Vec<Step>, mut node: Unpacked) -> Result<()> {
        while self.policy.needs_refill(&node)
            && let Some(Step { page, slot }) = path.pop()
        {
            report(|| Event::Underfull(NodeCopy::of(&node)));
            let mut parent = self.load(page, node.level + 1)?;
            self.rebalance(&mut parent, slot, node)?;
            node = parent;
        }
        // A root that has lost its last separator gives way to its only child.
        if let (0, 1.., Some(only_child)) = (node.len(), node.level, node.left) {
            report(|| Event::Underfull(NodeCopy::of(&node)));
            meta::set_root(&self.pages, only_child, node.level - 1);
            return self.free(node.page);
        }
        // A new separator may be longer than the old one, so even a delete can split a branch.
        self.store_or_split(path, node, false)
    }

    /// Merges the child in `slot` with a sibling, or shares their entries evenly. Writes the children,
    /// and corrects `parent` in memory.
    fn rebalance(&self, parent: &mut Unpacked, slot: usize, child: Unpacked) -> Result<()> {
        // The sibling is the one on the left, unless the child is the first.
        let at = slot.saturating_sub(1);
        let sibling = parent.child(if slot == 0 { 1 } else { at });
        let sibling = sibling.filter(|&page| page != child.page);
        let sibling = sibling.ok_or_else(|| Rule::Owner.broken(&self.pages, parent.page))?;
        let sibling = self.load(sibling, child.level)?;
        let (mut left, right) = if slot == 0 { (child, sibling) } else { (sibling, child) };

        // Between two branches, the parent's separator comes down.
        if !left.is_leaf() {
            let child =
                right.left.ok_or_else(|| Rule::FirstChild.broken(&self.pages, right.page))?;
            left.push(Entry { child, ..parent.entry(at) });
        }
        left.extend(&right, 0..right.len());
        left.right = right.right;
        parent.remove(at..at + 1);

        if self.policy.merges(&left) {
            report(|| Event::Merged { left: left.page, right: right.page });
            self.free(right.page)?;
            self.link_back(&left)?;
        } else {
            report(|| Event::Shared { left: left.page, right: right.page });
            let (separator, right) = self.divide(&mut left, right.page, false)?;
            parent.insert(at, separator.entry());
            self.store(&right)?;
        }
        self.store(&left)
    }
}
