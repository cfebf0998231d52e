//! Splitting nodes, from a leaf upwards.

use bufmgr::{PageNo, WritePages};
use rbf::Rid;

use crate::Result;
use crate::error::Rule;
use crate::key::shared_len;
use crate::layout::Layout;
use crate::node::Entry;
use crate::tree::{Step, Tree, follow};
use crate::unpacked::Unpacked;

/// What a parent holds between two children.
#[derive(Debug)]
pub(crate) struct Separator {
    key: Vec<u8>,
    rid: Rid,
    right: PageNo,
}

impl Separator {
    pub fn entry(&self) -> Entry<'_> {
        Entry { key: &self.key, rid: self.rid, child: self.right }
    }
}

impl<L: Layout, P: WritePages> Tree<L, P> {
    /// Writes a node that has grown. If it no longer fits, it is split, and its parent grows in turn.
    pub fn store_or_split(
        &self,
        mut path: Vec<Step>,
        mut node: Unpacked,
        appended: bool,
    ) -> Result<()> {
        while !self.policy.fits(&node, 0..node.len()) {
            let separator = self.split(&mut node, appended)?;
            let level = node.level + 1;
            let Some(Step { page, slot }) = path.pop() else {
                let mut root = Unpacked::new(node.page, level, Some(node.page));
                root.push(separator.entry());
                return self.plant_root(root);
            };
            if self.insert_in_place(follow(&self.pages, page)?, level, slot, separator.entry())? {
                return Ok(());
            }
            node = self.unpack(page, level)?;
            node.insert(slot, separator.entry());
        }
        self.store(&node)
    }

    /// Moves the upper part of a node to a new page, and writes both.
    fn split(&self, left: &mut Unpacked, appended: bool) -> Result<Separator> {
        let mut page = self.allocate()?;
        let (separator, right) = self.divide(left, page.number(), appended)?;
        self.pack(&right, &mut page)?;
        drop(page);
        self.store(left)?;
        self.link_back(&right)?;
        Ok(separator)
    }

    /// Cuts the upper part off a node, as its right sibling on `page`.
    ///
    /// Leaves keep every entry, and the parent gets a copy. A branch gives its middle entry away.
    pub fn divide(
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
            Separator { key: middle.key.to_vec(), rid: middle.rid, right: page }
        };
        left.truncate(cut);
        Ok((separator, right))
    }

    /// A separator above the `last` entry of one leaf, and not above the `first` of the next.
    pub fn separate(&self, last: Entry<'_>, first: Entry<'_>, right: PageNo) -> Separator {
        let mut key = first.key.to_vec();
        if last.key == first.key {
            return Separator { key, rid: first.rid, right };
        }
        if self.policy.compresses() {
            key.truncate(shared_len(last.key, first.key) + 1);
        }
        // With the least RID, a search for the key alone goes straight to its leaf.
        Separator { key, rid: Rid::MIN, right }
    }
}
