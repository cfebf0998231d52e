//! Deleting entries.

use bufmgr::{OwnedPage, Page, PageNo, Result, WritePages};

use super::cursor::LeafCursor;
use super::position::SavedPosition;
use super::{Tree, meta};
use crate::node::layout::{Intent, Layout};
use crate::node::rule::Rule;
use crate::node::{Node, Position, Side};

impl<L: Layout + ?Sized, P: WritePages> Tree<L, P> {
    /// Removes the entry at a position, if there is one, and returns what `read_old` makes of its payload.
    #[inline(always)]
    pub fn delete<T>(
        &self,
        position: Position<'_>,
        read_old: impl FnOnce(&[u8]) -> Result<T, Rule>,
    ) -> Result<Option<T>> {
        let (leaf, found) = self.find(position, Intent::Change)?;
        let Some(payload) = found.payload.filter(|_| found.is_exact) else { return Ok(None) };
        let old = self.with_node(&leaf, 0, |leaf| read_old(&leaf.body[payload]))?;
        self.delete_at(leaf, found.at, position)?;
        Ok(Some(old))
    }

    /// Removes an entry from its leaf, and refills the leaf if that leaves it too empty.
    #[inline(always)]
    pub(super) fn delete_at(
        &self,
        leaf: Page<'_>,
        at: usize,
        position: Position<'_>,
    ) -> Result<()> {
        let (leaf, len) = self.remove_in_place(leaf, 0, at)?;
        let content_len = self.layout.content_len(Node { body: &leaf, level: 0, len });
        drop(leaf);
        meta::add_to_len(&self.pages, -1);

        let (_, root_level) = meta::root(&self.pages);
        if self.policy.is_low(0, len, content_len) && root_level > 0 {
            let (path, leaf) = self.path_to(position)?;
            self.store_or_merge(path, self.unpack(leaf, 0)?)?;
        }
        Ok(())
    }

    /// Removes the entries between two limits, a leaf at a time, and counts them. Each payload goes
    /// to `release` first.
    pub fn delete_range(
        &self,
        [low, high]: [SavedPosition; 2],
        mut release: impl FnMut(PageNo, &[u8]) -> Result<()>,
    ) -> Result<u64> {
        let mut count = 0;
        loop {
            let mut cursor =
                LeafCursor::<L, OwnedPage>::new(self.layout, low.clone(), high.clone());
            let Some((page, part)) = cursor.skip_leaf(&self.pages, Side::Right)? else {
                return Ok(count);
            };
            drop(cursor);
            let mut leaf = self.load(page, 0)?;
            let (path, reached) = self.path_to(self.layout.position(leaf.entry(part.start)))?;
            if reached.number() != page {
                return Err(Rule::Bounds.broken(&self.pages, page));
            }
            drop(reached);
            part.clone().try_for_each(|at| release(page, leaf.entry(at).payload))?;
            meta::add_to_len(&self.pages, -(part.len() as i64));
            count += part.len() as u64;
            leaf.remove(part);
            self.store_or_merge(path, leaf)?;
        }
    }
}
