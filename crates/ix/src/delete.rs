//! Deleting an entry.

use bufmgr::WritePages;
use rbf::Rid;

use crate::layout::{Intent, Layout};
use crate::node::{self, Node, with_body_len};
use crate::tree::Tree;
use crate::{Error, Result, meta};

impl<L: Layout, P: WritePages> Tree<L, P> {
    #[inline]
    pub fn delete(&self, key: &[u8], rid: Rid) -> Result<()> {
        let (leaf, found) = self.find(key, rid, Intent::Change)?;
        let len = self.with_node(&leaf, 0, |node| Ok(node.len))?;
        if found.rid != Some(rid) {
            let (path, key) = (self.pages.path().into(), self.value_of(key));
            return Err(Error::NoSuchEntry { path, key, rid });
        }
        let mut leaf = self.pages.upgrade(leaf)?;
        with_body_len(
            leaf.len(),
            #[inline(always)]
            |body_len| L::remove(&mut leaf[..body_len], len, found.at),
        );
        node::set_len(&mut leaf, len - 1);
        let is_low = self.policy.is_low(Node { body: &leaf, level: 0, len: len - 1 });
        drop(leaf);
        meta::add_to_len(&self.pages, -1);

        let (_, root_level) = meta::root(&self.pages);
        if is_low && root_level > 0 {
            let (path, leaf) = self.path_to(key, rid)?;
            self.store_or_merge(path, leaf)?;
        }
        Ok(())
    }
}
