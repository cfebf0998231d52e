//! Writing a tree from sorted entries, left to right.
//!
//! One node of each level is being filled at a time, so memory does not grow with the tree. The leaf
//! being filled has its page already, because the one before it had to link to it.

use bufmgr::{PageNo, WritePages};

use crate::key::shared_len;
use crate::layout::Layout;
use crate::node::Entry;
use crate::policy::Policy;
use crate::split::Separator;
use crate::tree::Tree;
use crate::unpacked::Unpacked;
use crate::{Key, Result, Sorted, meta};

/// A node being filled, with its size kept up to date.
struct Filling {
    node: Unpacked,
    prefix_len: usize,
    /// 0 if it has yet to be worked out.
    size: usize,
}

impl Filling {
    fn new(node: Unpacked) -> Filling {
        Filling { node, prefix_len: 0, size: 0 }
    }

    /// Adds an entry, and says whether the node still fits a page.
    #[inline]
    fn push<L: Layout>(&mut self, policy: &Policy<L>, entry: Entry<'_>) -> bool {
        let node = &mut self.node;
        node.push(entry);
        let keeps_prefix =
            !policy.compresses() || shared_len(node.entry(0).key, entry.key) == self.prefix_len;
        if keeps_prefix && self.size > 0 {
            self.size += Policy::<L>::entry_size(node.level, entry.key.len(), self.prefix_len);
        } else {
            self.prefix_len = policy.prefix(node, 0..node.len()).len();
            self.size = policy.size(node, 0..node.len());
        }
        self.size <= policy.room
    }
}

impl<L: Layout, P: WritePages> Tree<L, P> {
    /// Makes an empty file an empty index.
    pub fn plant(&self) -> Result<()> {
        self.plant_root(Unpacked::new(PageNo(0), 0, None))?;
        self.policy.definition.write(&self.pages);
        Ok(())
    }

    /// Makes an empty file an index of these entries. Pins two pages at a time.
    pub fn load<K: Key<Layout = L> + ?Sized>(&self, sorted: &mut Sorted<K>) -> Result<()> {
        let mut page = self.pages.append()?;
        let mut leaf = Filling::new(Unpacked::new(page.number(), 0, None));
        let mut branches = Vec::new();
        let mut count = 0;
        while let Some((key, rid)) = sorted.next_encoded()? {
            let key = &key[..L::KEY_LEN.unwrap_or(key.len())];
            let (entry, len) = (Entry::of_leaf(key, rid), leaf.node.len());
            let last = len.checked_sub(1).map(|at| leaf.node.entry(at));
            let unique = self.policy.definition.unique;
            if last.is_some_and(|last| (unique || last.rid == rid) && last.key == key) {
                return Err(self.conflict(key, rid));
            }
            count += 1;
            if leaf.push(&self.policy, entry) {
                continue;
            }
            let next_page = self.pages.append()?;
            let (full, next) = (&mut leaf.node, next_page.number());
            let separator = self.separate(full.entry(len - 1), entry, next);
            full.truncate(len);
            full.right = Some(next);
            self.pack(full, &mut page)?;
            page = next_page;
            self.push_separator(&mut branches, full.page, separator)?;

            full.truncate(0);
            (full.left, full.page, full.right) = (Some(full.page), next, None);
            leaf.size = 0;
            leaf.push(&self.policy, entry);
        }
        self.pack(&leaf.node, &mut page)?;
        drop(page);

        let mut top = (leaf.node.page, 0);
        for Filling { mut node, .. } in branches {
            node.set_last_child(top.0);
            top = (self.append_branch(&mut node)?, node.level);
        }
        meta::set_root(&self.pages, top.0, top.1);
        meta::add_to_len(&self.pages, count);
        self.policy.definition.write(&self.pages);
        Ok(())
    }

    /// Gives the lowest branch a finished `child`, and the separator on its right.
    ///
    /// A branch gets its page only when it is finished, so its parent's last child is filled in then.
    fn push_separator(
        &self,
        branches: &mut Vec<Filling>,
        mut child: PageNo,
        mut separator: Separator,
    ) -> Result<()> {
        for level in 1.. {
            if branches.len() < usize::from(level) {
                branches.push(Filling::new(Unpacked::new(child, level, None)));
            }
            let branch = &mut branches[usize::from(level) - 1];
            branch.node.set_last_child(child);
            if branch.push(&self.policy, separator.entry()) {
                break;
            }
            let rest;
            (separator, rest) = self.divide(&mut branch.node, child, true)?;
            child = self.append_branch(&mut branch.node)?;
            *branch = Filling::new(rest);
        }
        Ok(())
    }

    fn append_branch(&self, branch: &mut Unpacked) -> Result<PageNo> {
        let mut page = self.pages.append()?;
        branch.page = page.number();
        self.pack(branch, &mut page)?;
        Ok(branch.page)
    }
}
