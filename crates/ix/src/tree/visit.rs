//! Reading every node of a tree.

use bufmgr::{ReadPages, Result};

use super::{Tree, meta};
use crate::node::layout::Layout;
use crate::node::rule::Rule;
use crate::node::unpacked::Unpacked;

impl<L: Layout + ?Sized, P: ReadPages> Tree<L, P> {
    /// The nodes in pre-order: a branch, then its children from the left. An error is the last item.
    pub fn nodes(&self) -> impl Iterator<Item = Result<Unpacked>> {
        let mut pending = vec![meta::root(&self.pages)];
        // Shared children could make a small file look endless.
        let mut budget = 0..self.pages.page_count();
        std::iter::from_fn(move || {
            let (page, level) = pending.pop()?;
            let node = self.load(page, level).and_then(|node| {
                budget.next().ok_or_else(|| Rule::Owner.broken(&self.pages, page))?;
                if !node.is_leaf() && node.left.is_none() {
                    return Err(Rule::FirstChild.broken(&self.pages, page));
                }
                pending.extend(node.children().rev().map(|child| (child, level - 1)));
                Ok(node)
            });
            Some(node.inspect_err(|_| pending.clear()))
        })
    }

    /// The entries by the header's count or, if it keeps none, in the leaves that can be reached.
    #[inline]
    pub fn len(&self) -> u64 {
        meta::len(&self.pages).unwrap_or_else(|| {
            self.nodes().flatten().filter(Unpacked::is_leaf).map(|leaf| leaf.len() as u64).sum()
        })
    }
}
