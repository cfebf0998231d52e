//! Putting a split off, by moving entries of a full leaf to a sibling that has room.
//!
//! Splits alone leave the leaves of a tree about 69% full after random inserts. Values make the leaves
//! nearly all of a map's file, so there this is worth the work.

use bufmgr::internal::page_hint;
use bufmgr::{PageNo, Result, WritePages};

use super::Tree;
use super::search::{Step, follow};
use crate::node::layout::{Intent, KeyBuffer, Layout};
use crate::node::{Entry, Node, Side};

impl<L: Layout + ?Sized, P: WritePages> Tree<L, P> {
    /// Tries to make room for an entry by a shift, and says whether it was then inserted.
    #[cold]
    pub(super) fn insert_after_shift(&self, entry: Entry<'_>) -> Result<bool> {
        if !self.policy.shifts() {
            return Ok(false);
        }
        let position = self.layout.position(entry);
        let (mut path, leaf) = self.path_to(position)?;
        let node = self.node(&leaf, 0)?;
        let links = [Side::Left, Side::Right].map(|side| node.link(side));
        let leaf = { leaf }.number();
        // The last leaf does not shift, as ascending keys leave full leaves behind by splitting it.
        let (Some(parent), [_, Some(_)]) = (path.pop(), links) else { return Ok(false) };
        let Some((side, sibling)) = self.roomiest_sibling(links, parent)? else { return Ok(false) };

        if !self.shift_one(leaf, side, sibling)? {
            return Ok(false);
        }
        while self.shift_one(leaf, side, sibling)? {}
        match side {
            Side::Left => {
                self.renew_separator(path, parent.page, parent.slot - 1, [sibling, leaf])?
            }
            Side::Right => self.renew_separator(path, parent.page, parent.slot, [leaf, sibling])?,
        }
        let (leaf, found) = self.find(position, Intent::Change)?;
        self.insert_in_place(leaf, 0, found.at, entry)
    }

    /// The neighbour with the most room, if that is enough and it has the same parent.
    fn roomiest_sibling(
        &self,
        [left, right]: [Option<PageNo>; 2],
        parent: Step,
    ) -> Result<Option<(Side, PageNo)>> {
        let last = self.with_node(&follow(&self.pages, parent.page)?, 1, |node| Ok(node.len))?;
        let left = left.filter(|_| parent.slot > 0).map(|page| (Side::Left, page));
        let right = right.filter(|_| parent.slot < last).map(|page| (Side::Right, page));
        let siblings = [left, right].into_iter().flatten();
        siblings.clone().for_each(|(_, page)| page_hint(&self.pages, page).prefetch(0..1));
        let (mut best, mut most) = (None, self.policy.least_room_to_shift());
        for (side, page) in siblings {
            let pin = follow(&self.pages, page)?;
            let free = self.with_node(&pin, 0, |sibling| Ok(self.layout.free_len(sibling)))?;
            if free >= most {
                (best, most) = (Some((side, page)), free);
            }
        }
        Ok(best)
    }

    /// Moves a leaf's outermost entry to its sibling on one side, if that makes them more even.
    fn shift_one(&self, leaf: PageNo, side: Side, sibling: PageNo) -> Result<bool> {
        let (leaf, sibling) = (follow(&self.pages, leaf)?, follow(&self.pages, sibling)?);
        let (from, to) = (self.node(&leaf, 0)?, self.node(&sibling, 0)?);
        let (at, mut buffer) = (outermost(from, side), KeyBuffer::new());
        let entry = self.layout.entry(from, at, &mut buffer);
        let entry = entry.map_err(|rule| rule.broken(&self.pages, leaf.number()))?;

        let size = self.policy.entry_size(0, (entry.key.len(), entry.payload.len()), 0);
        let left_behind = self.layout.content_len(from).saturating_sub(entry.content_len());
        if self.layout.free_len(from) + size >= self.layout.free_len(to)
            || self.policy.is_low(0, from.len - 1, left_behind)
        {
            return Ok(false);
        }
        let (place, page) = (if side == Side::Left { to.len } else { 0 }, sibling.number());
        // The entry may lack the sibling's prefix, which must then be packed with a shorter one.
        if !self.insert_in_place(sibling, 0, place, entry)? {
            let mut sibling = self.load(page, 0)?;
            sibling.insert(place, entry);
            if !self.policy.fits(&sibling, 0..sibling.len()) {
                return Ok(false);
            }
            self.store(&sibling)?;
        }
        self.remove_in_place(leaf, 0, at).map(|_| true)
    }

    /// Replaces a parent's separator `at` with one that divides its two leaves as they are now.
    fn renew_separator(
        &self,
        path: Vec<Step>,
        parent: PageNo,
        at: usize,
        [left, right]: [PageNo; 2],
    ) -> Result<()> {
        let key = |page, side| {
            self.with_node(&follow(&self.pages, page)?, 0, |leaf| {
                Ok(self
                    .layout
                    .entry(leaf, outermost(leaf, side), &mut KeyBuffer::new())?
                    .key
                    .to_vec())
            })
        };
        let (last, first) = (key(left, Side::Right)?, key(right, Side::Left)?);
        let separator =
            self.separate(Entry::of_leaf(&last, &[]), Entry::of_leaf(&first, &[]), right);

        let (page, len) = self.remove_in_place(follow(&self.pages, parent)?, 1, at)?;
        let content_len = self.layout.content_len(Node { body: &page, level: 1, len });
        drop(page);
        // A separator of another length can leave the parent too empty, or too full.
        if self.policy.is_low(1, len, content_len)
            || !self.insert_in_place(follow(&self.pages, parent)?, 1, at, separator.entry())?
        {
            let mut parent = self.load(parent, 1)?;
            parent.insert(at, separator.entry());
            self.store_or_merge(path, parent)?;
        }
        Ok(())
    }
}

/// The place of a leaf's first or last entry.
fn outermost(leaf: Node<'_>, side: Side) -> usize {
    if side == Side::Left { 0 } else { leaf.len.saturating_sub(1) }
}
