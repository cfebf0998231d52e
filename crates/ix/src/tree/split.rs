//! Splitting nodes, from a leaf upwards.

use bufmgr::internal::report;
use bufmgr::{PageNo, Result, WritePages};

use super::Tree;
use super::event::{Event, NodeCopy};
use super::search::{Step, follow};
use crate::node::layout::Layout;
use crate::node::rule::Rule;
use crate::node::unpacked::Unpacked;
use crate::node::{Entry, shared_len};

/// What a parent holds between two children.
#[derive(Debug)]
pub struct Separator {
    key: Vec<u8>,
    payload: Vec<u8>,
    right: PageNo,
}

impl Separator {
    pub fn entry(&self) -> Entry<'_> {
        Entry { key: &self.key, payload: &self.payload, child: self.right }
    }
}

impl<L: Layout + ?Sized, P: WritePages> Tree<L, P> {
    /// Writes a node that has grown. If it no longer fits, it is split, and its parent grows in turn.
    ///
    /// `appended` says that it grew at the end of the whole tree.
    pub(super) fn store_or_split(
        &self,
        mut path: Vec<Step>,
        mut node: Unpacked,
        appended: bool,
    ) -> Result<()> {
        while !self.policy.fits(&node, 0..node.len()) {
            report(|| Event::Overfull(NodeCopy::of(&node)));
            let level = node.level + 1;
            let Some(parent) = path.pop() else {
                let mut root = Unpacked::new(node.page, level, Some(node.page));
                root.push(self.split(node, appended)?.entry());
                return self.plant_root(root);
            };
            let (at, separator) = (parent.slot, self.split(node, appended)?);
            let page = follow(&self.pages, parent.page)?;
            if self.insert_in_place(page, level, at, separator.entry())? {
                return Ok(());
            }
            node = self.load(parent.page, level)?;
            node.insert(at, separator.entry());
        }
        self.store(&node)
    }

    /// Moves the upper part of a node to a new page, and writes both.
    fn split(&self, mut left: Unpacked, appended: bool) -> Result<Separator> {
        let mut page = self.allocate()?;
        let (separator, right) = self.divide(&mut left, page.number(), appended)?;
        self.pack(&right, &mut page)?;
        drop(page);
        self.store(&left)?;
        self.link_back(&right)?;
        report(|| Event::Split { left: left.page, right: right.page });
        Ok(separator)
    }

    /// Cuts the upper part off a node, as its right sibling on `page`.
    ///
    /// Leaves keep every entry, and the parent gets a copy. A branch gives its middle entry away.
    pub(super) fn divide(
        &self,
        left: &mut Unpacked,
        page: PageNo,
        appended: bool,
    ) -> Result<(Separator, Unpacked)> {
        let cut = self.policy.cut(left, appended);
        let cut = cut.ok_or_else(|| Rule::Fill.broken(&self.pages, left.page))?;
        let middle = left.entry(cut);
        let mut right = Unpacked::new(page, left.level, Some(left.page));
        let separator = if left.is_leaf() {
            let separator = self.separate(left.entry(cut - 1), middle, page);
            right.extend(left, cut..left.len());
            right.right = left.right.replace(page);
            separator
        } else {
            right.extend(left, cut + 1..left.len());
            right.left = Some(middle.child);
            Separator { key: middle.key.to_vec(), payload: middle.payload.to_vec(), right: page }
        };
        left.remove(cut..left.len());
        Ok((separator, right))
    }

    /// A separator above the `last` entry of one leaf, and not above the `first` of the next.
    pub(super) fn separate(&self, last: Entry<'_>, first: Entry<'_>, right: PageNo) -> Separator {
        let mut key = first.key.to_vec();
        if last.key == first.key {
            return Separator { key, payload: first.payload.to_vec(), right };
        }
        if self.policy.compresses() {
            key.truncate(shared_len(last.key, first.key) + 1);
        }
        // With the least tiebreak, a search for the key alone goes straight to its leaf.
        Separator { key, payload: vec![0; self.policy.sizes.payload_len.unwrap_or(0)], right }
    }
}
