//! Checking every invariant of a tree. The labels are those in the headers of `node/` and `tree/`.

use std::collections::HashSet;

use bufmgr::{Error, PageNo, ReadPages, Result};

use super::search::follow;
use super::{Tree, meta};
use crate::node::Position;
use crate::node::layout::Layout;
use crate::node::rule::Rule;
use crate::node::unpacked::Unpacked;

/// The pages whose use is known so far.
#[derive(Default)]
pub struct UsedPages(HashSet<PageNo>);

impl UsedPages {
    pub fn add(&mut self, pages: &impl ReadPages, page: PageNo) -> Result<()> {
        if self.0.insert(page) { Ok(()) } else { Err(Rule::Owner.broken(pages, page)) }
    }
}

/// The separators on the left and on the right of a subtree.
type Fences<'a> = [Option<Position<'a>>; 2];

struct Verifier<'t, L: ?Sized + 'static, P, C> {
    tree: &'t Tree<L, P>,
    check_leaf: C,
    faults: Vec<Error>,
    used: UsedPages,
    entries: u64,
    /// The last leaf seen and the page that it links to, unless an unreadable page came after it.
    last_leaf: Option<(Option<PageNo>, Option<PageNo>)>,
    /// Whether every page could be read. If not, the totals say nothing.
    is_whole: bool,
}

impl<L: Layout + ?Sized, P: ReadPages> Tree<L, P> {
    /// Every fault. `check_leaf` checks what a leaf's bytes mean, and adds any pages that they lead to.
    pub fn verify(
        &self,
        check_leaf: impl FnMut(&Unpacked, &mut UsedPages) -> Result<()>,
    ) -> Vec<Error> {
        let mut verifier = Verifier {
            tree: self,
            check_leaf,
            faults: Vec::new(),
            used: UsedPages::default(),
            entries: 0,
            last_leaf: Some((None, None)),
            is_whole: true,
        };
        let (root, level) = meta::root(&self.pages);
        verifier.subtree(root, level, [None, None]);
        if let Some((last, Some(_))) = verifier.last_leaf {
            verifier.require(false, Rule::Siblings, last);
        }
        if let Err(fault) = verifier.free_stack() {
            verifier.give_up(fault);
        }
        if verifier.is_whole {
            let mut pages = (0..self.pages.page_count()).map(PageNo);
            let lost = pages.find(|page| !verifier.used.0.contains(page));
            verifier.require(lost.is_none(), Rule::Owner, lost);
            let is_counted = meta::len(&self.pages).is_none_or(|len| len == verifier.entries);
            verifier.require(is_counted, Rule::Header, None);
        }
        verifier.faults
    }
}

impl<L, P, C> Verifier<'_, L, P, C>
where
    L: Layout + ?Sized,
    P: ReadPages,
    C: FnMut(&Unpacked, &mut UsedPages) -> Result<()>,
{
    /// Checks a node and all beneath it.
    fn subtree(&mut self, page: PageNo, level: u8, fences: Fences<'_>) {
        let node = match self.read(page, level) {
            Ok(node) => node,
            Err(fault) => return self.give_up(fault),
        };
        let positions: Vec<_> =
            node.entries().map(|entry| self.tree.layout.position(entry)).collect();
        self.check_order(&node, &positions, fences);
        self.check_fill(&node, fences);
        if node.is_leaf() {
            return self.leaf(&node);
        }
        self.require(node.right.is_none(), Rule::Siblings, page);
        for slot in 0..=node.len() {
            let low = slot.checked_sub(1).map(|at| positions[at]).or(fences[0]);
            let high = positions.get(slot).copied().or(fences[1]);
            match node.child(slot) {
                Some(child) => self.subtree(child, level - 1, [low, high]),
                None => self.give_up(Rule::FirstChild.broken(&self.tree.pages, page)),
            }
        }
    }

    fn read(&mut self, page: PageNo, level: u8) -> Result<Unpacked> {
        let pin = follow(&self.tree.pages, page)?;
        self.used.add(&self.tree.pages, page)?;
        self.tree.with_node(&pin, level, |node| self.tree.layout.verify(node))?;
        self.tree.unpack(pin, level)
    }

    fn leaf(&mut self, leaf: &Unpacked) {
        if let Some((last, link)) = self.last_leaf {
            let is_linked = leaf.left == last && (last.is_none() || link == Some(leaf.page));
            self.require(is_linked, Rule::Siblings, leaf.page);
        }
        self.last_leaf = Some((Some(leaf.page), leaf.right));
        self.entries += leaf.len() as u64;
        if let Err(fault) = (self.check_leaf)(leaf, &mut self.used) {
            self.give_up(fault);
        }
    }

    fn check_order(
        &mut self,
        node: &Unpacked,
        positions: &[Position<'_>],
        [low, high]: Fences<'_>,
    ) {
        self.require(positions.is_sorted_by(|a, b| a < b), Rule::Order, node.page);
        let is_within = positions.iter().all(|&position| {
            low.is_none_or(|low| low <= position) && high.is_none_or(|high| position < high)
        });
        self.require(is_within, Rule::Bounds, node.page);
        if self.tree.policy.definition.unique {
            let is_unique = positions.is_sorted_by(|a, b| a.key != b.key)
                && (node.is_leaf() || positions.iter().all(|position| position.tiebreak == 0));
            self.require(is_unique, Rule::Unique, node.page);
        }
    }

    fn check_fill(&mut self, node: &Unpacked, fences: Fences<'_>) {
        let policy = &self.tree.policy;
        let is_enough = match fences {
            [None, None] => node.is_leaf() || node.len() > 0,
            [_, None] if policy.is_tuned() => node.len() > 0,
            _ => policy.has_least_fill(node),
        };
        self.require(is_enough && policy.fits(node, 0..node.len()), Rule::Fill, node.page);
    }

    fn free_stack(&mut self) -> Result<()> {
        let mut next = meta::free_top(&self.tree.pages);
        while let Some(page) = next {
            next = self.tree.below_on_free_stack(page)?;
            self.used.add(&self.tree.pages, page)?;
        }
        Ok(())
    }

    fn require(&mut self, holds: bool, rule: Rule, page: impl Into<Option<PageNo>>) {
        if !holds {
            self.faults.push(rule.broken(&self.tree.pages, page));
        }
    }

    fn give_up(&mut self, fault: Error) {
        self.faults.push(fault);
        (self.last_leaf, self.is_whole) = (None, false);
    }
}
