//! Filling an empty tree from sorted entries, left to right.
//!
//! One node of each level is being filled at a time, so memory does not grow with the tree. The leaf
//! being filled has its page already, because the one before it had to link to it.

use bufmgr::{PageMut, PageNo, Result, WritePages};

use super::policy::Policy;
use super::split::Separator;
use super::{Tree, meta};
use crate::node::Entry;
use crate::node::layout::Layout;
use crate::node::rule::Rule;
use crate::node::unpacked::Unpacked;

/// Makes full pages, as a tuned tree allows. The tree is whole again only after `finish`.
pub struct Loader<'t, L: ?Sized + 'static, P> {
    tree: &'t Tree<L, P>,
    leaf: Filling,
    /// The leaf's page. If it were not pinned, a small pool would write it while it is still empty.
    page: PageMut<'t>,
    /// From the lowest level up.
    branches: Vec<Filling>,
    count: i64,
}

impl<'t, L: Layout + ?Sized, P: WritePages> Loader<'t, L, P> {
    pub fn new(tree: &'t Tree<L, P>) -> Result<Self> {
        let root = tree.load(meta::root(&tree.pages).0, 0)?;
        if root.len() > 0 {
            return Err(Rule::Header.broken(&tree.pages, None));
        }
        let page = tree.pages.replace(root.page)?;
        Ok(Loader { tree, page, leaf: Filling::new(root), branches: Vec::new(), count: 0 })
    }

    /// The entry that was pushed last.
    #[inline]
    pub fn last(&self) -> Option<Entry<'_>> {
        self.leaf.node.len().checked_sub(1).map(|at| self.leaf.node.entry(at))
    }

    /// Adds an entry that comes after all the others, and is within the policy's limits.
    #[inline]
    pub fn push(&mut self, entry: Entry<'_>) -> Result<()> {
        self.count += 1;
        if self.leaf.push(&self.tree.policy, entry) { Ok(()) } else { self.start_leaf(entry) }
    }

    pub fn finish(self) -> Result<()> {
        let Loader { tree, leaf, mut page, branches, count } = self;
        tree.pack(&leaf.node, &mut page)?;
        drop(page);
        let (mut top, mut level) = (leaf.node.page, 0);
        for Filling { mut node, .. } in branches {
            node.set_last_child(top);
            (top, level) = (tree.store_new(&mut node)?, node.level);
        }
        meta::set_root(&tree.pages, top, level);
        meta::add_to_len(&tree.pages, count);
        Ok(())
    }

    /// Writes the leaf without its last `entry`, which was one too many, and starts the next with that.
    fn start_leaf(&mut self, entry: Entry<'_>) -> Result<()> {
        let (tree, leaf) = (self.tree, &mut self.leaf.node);
        let next_page = tree.allocate()?;
        let (full, next, len) = (leaf.page, next_page.number(), leaf.len() - 1);
        let separator = tree.separate(leaf.entry(len - 1), entry, next);
        leaf.remove(len..len + 1);
        leaf.right = Some(next);
        tree.pack(leaf, &mut self.page)?;
        self.page = next_page;

        leaf.remove(0..len);
        (leaf.left, leaf.page, leaf.right) = (Some(full), next, None);
        self.leaf.size = 0;
        self.leaf.push(&tree.policy, entry);
        self.push_separator(full, separator)
    }

    /// Gives the lowest branch a finished `child`, and the separator on its right.
    ///
    /// A branch gets its page only when it is finished, so its parent's last child is filled in then.
    fn push_separator(&mut self, mut child: PageNo, mut separator: Separator) -> Result<()> {
        for level in 1.. {
            if self.branches.len() < usize::from(level) {
                self.branches.push(Filling::new(Unpacked::new(child, level, None)));
            }
            let branch = &mut self.branches[usize::from(level) - 1];
            branch.node.set_last_child(child);
            if branch.push(&self.tree.policy, separator.entry()) {
                break;
            }
            let rest;
            (separator, rest) = self.tree.divide(&mut branch.node, child, true)?;
            child = self.tree.store_new(&mut branch.node)?;
            *branch = Filling::new(rest);
        }
        Ok(())
    }
}

/// A node being filled, with its size kept up to date.
struct Filling {
    node: Unpacked,
    prefix_len: usize,
    /// With that prefix, which may not be the best. It is 0 if it has yet to be worked out.
    size: usize,
}

impl Filling {
    fn new(node: Unpacked) -> Filling {
        Filling { node, prefix_len: 0, size: 0 }
    }

    /// Adds an entry, and says whether the node still fits a page.
    #[inline]
    fn push(&mut self, policy: &Policy, entry: Entry<'_>) -> bool {
        let node = &mut self.node;
        node.push(entry);
        let lengths = (entry.key.len(), entry.payload.len());
        let grown = self.size + policy.entry_size(node.level, lengths, self.prefix_len);
        let has_prefix = || entry.key.starts_with(&node.entry(0).key[..self.prefix_len]);
        if self.size > 0 && grown <= policy.sizes.room && (self.prefix_len == 0 || has_prefix()) {
            self.size = grown;
        } else {
            self.prefix_len = policy.prefix(node, 0..node.len()).len();
            self.size = policy.size(node, 0..node.len());
        }
        self.size <= policy.sizes.room
    }
}
