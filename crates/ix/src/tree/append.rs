//! A shortcut for inserts that ascend: they all go to the last leaf, and need no descent.

use bufmgr::{Page, Result, WritePages};

use super::Tree;
use super::search::follow;
use crate::node::layout::{Found, Intent, Layout};
use crate::node::{Node, Position, Side};

impl<L: Layout + ?Sized, P: WritePages> Tree<L, P> {
    /// Does what [`find`](Self::find) does, but tries the last leaf first if the last insert appended.
    #[inline(always)]
    pub(super) fn find_to_insert(&self, sought: Position<'_>) -> Result<(Page<'_>, Found)> {
        let (leaf, found) = match self.find_in_last_leaf(sought)? {
            Some(place) => place,
            None => self.find(sought, Intent::Change)?,
        };
        let appends = self.with_node(&leaf, 0, |leaf| {
            Ok(found.at == leaf.len && leaf.link(Side::Right).is_none())
        })?;
        self.appending_to.set((appends && self.policy.is_tuned()).then_some(leaf.number()));
        Ok((leaf, found))
    }

    #[inline(always)]
    fn find_in_last_leaf(&self, sought: Position<'_>) -> Result<Option<(Page<'_>, Found)>> {
        let Some(number) = self.appending_to.get() else { return Ok(None) };
        let page = follow(&self.pages, number)?;
        // The page may have been split, freed or used again since.
        let last = Node::parse(&page, 0).ok().filter(|leaf| leaf.link(Side::Right).is_none());
        let found = last.and_then(|leaf| self.layout.search(leaf, sought, Intent::Change).ok());
        Ok(found.filter(|found| found.at > 0).map(|found| (page, found)))
    }
}
