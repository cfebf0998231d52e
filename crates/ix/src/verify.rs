//! Checking every invariant of a tree. The labels are those of `node.rs`, `layout/` and `tree.rs`.

use std::collections::HashSet;

use bufmgr::{PageNo, ReadPages};
use rbf::Rid;

use crate::error::Rule;
use crate::layout::Layout;
use crate::node::{self, Entry};
use crate::tree::{Tree, follow};
use crate::unpacked::Unpacked;
use crate::{Error, KeyType, Result, meta};

struct Verifier<'t, L, P> {
    tree: &'t Tree<L, P>,
    faults: Vec<Error>,
    owned: HashSet<PageNo>,
    entries: u64,
    /// The last leaf seen and the page that it links to, unless an unreadable page came after it.
    last_leaf: Option<(Option<PageNo>, Option<PageNo>)>,
    /// Whether every page could be read. If not, the totals say nothing.
    is_whole: bool,
}

impl<L: Layout, P: ReadPages> Tree<L, P> {
    pub fn verify(&self) -> Vec<Error> {
        let mut verifier = Verifier {
            tree: self,
            faults: Vec::new(),
            owned: HashSet::new(),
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
            let lost = (0..self.pages.page_count())
                .map(PageNo)
                .find(|page| !verifier.owned.contains(page));
            verifier.require(lost.is_none(), Rule::Owner, lost);
            let is_counted = meta::len(&self.pages).is_none_or(|len| len == verifier.entries);
            verifier.require(is_counted, Rule::Header, None);
        }
        verifier.faults
    }
}

impl<L: Layout, P: ReadPages> Verifier<'_, L, P> {
    /// Checks a node and all beneath it. `fences` are the separators on its left and its right.
    fn subtree(&mut self, page: PageNo, level: u8, fences: [Option<Entry<'_>>; 2]) {
        let node = match self.read(page, level) {
            Ok(node) => node,
            Err(fault) => return self.give_up(fault),
        };
        self.check_entries(&node, fences);
        self.check_fill(&node, fences);
        if node.is_leaf() {
            if let Some((last, link)) = self.last_leaf {
                let is_linked = node.left == last && (last.is_none() || link == Some(page));
                self.require(is_linked, Rule::Siblings, page);
            }
            self.last_leaf = Some((Some(page), node.right));
            self.entries += node.len() as u64;
            return;
        }
        self.require(node.right.is_none(), Rule::Siblings, page);
        for slot in 0..=node.len() {
            let low = slot.checked_sub(1).map(|at| node.entry(at)).or(fences[0]);
            let high = (slot < node.len()).then(|| node.entry(slot)).or(fences[1]);
            match node.child(slot) {
                Some(child) => self.subtree(child, level - 1, [low, high]),
                None => self.give_up(Rule::FirstChild.broken(&self.tree.pages, page)),
            }
        }
    }

    fn read(&mut self, page: PageNo, level: u8) -> Result<Unpacked> {
        let pin = follow(&self.tree.pages, page)?;
        self.own(page)?;
        self.tree.with_node(&pin, level, L::verify)?;
        self.tree.unpack_pinned(&pin, level)
    }

    fn check_entries(&mut self, node: &Unpacked, [low, high]: [Option<Entry<'_>>; 2]) {
        let definition = self.tree.policy.definition;
        let entries = || node.entries(0..node.len());
        let ascends = entries().is_sorted_by(|a, b| a.position() < b.position());
        self.require(ascends, Rule::Order, node.page);
        let is_within = entries().all(|entry| {
            low.is_none_or(|low| low.position() <= entry.position())
                && high.is_none_or(|high| entry.position() < high.position())
        });
        self.require(is_within, Rule::Bounds, node.page);
        if definition.unique {
            let is_unique = entries().is_sorted_by(|a, b| a.key != b.key)
                && (node.is_leaf() || entries().all(|entry| entry.rid == Rid::MIN));
            self.require(is_unique, Rule::Unique, node.page);
        }
        if node.is_leaf() && definition.key_type == KeyType::Text {
            let is_text = entries().all(|entry| str::from_utf8(entry.key).is_ok());
            self.require(is_text, Rule::Key, node.page);
        }
    }

    fn check_fill(&mut self, node: &Unpacked, fences: [Option<Entry<'_>>; 2]) {
        let policy = &self.tree.policy;
        let is_enough = match fences {
            [None, None] => node.is_leaf() || node.len() > 0,
            [_, None] if policy.is_tuned() => node.len() > 0,
            _ => policy.has_least_fill(node),
        };
        self.require(is_enough && policy.fits(node, 0..node.len()), Rule::Fill, node.page);
    }

    fn free_stack(&mut self) -> Result<()> {
        let pages = &self.tree.pages;
        let mut next = meta::free_top(pages);
        while let Some(page) = next {
            next =
                node::parse_free(&follow(pages, page)?).map_err(|rule| rule.broken(pages, page))?;
            self.own(page)?;
        }
        Ok(())
    }

    fn own(&mut self, page: PageNo) -> Result<()> {
        if self.owned.insert(page) {
            Ok(())
        } else {
            Err(Rule::Owner.broken(&self.tree.pages, page))
        }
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
