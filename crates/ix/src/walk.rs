//! Stepping along the leaves: the one mechanism beneath cursors and ranges.
//!
//! A walk stands in a gap between two entries, and knows that gap twice: as a place in the one leaf
//! that it holds, and as a [`Mark`], by key and RID. The place makes a step cheap. The mark finds the
//! gap again when the tree has changed, so nothing is skipped or repeated.

use std::ops::{Bound, Deref, Range};

use bufmgr::{OwnedPage, Page, PageNo, ReadPages};
use rbf::Rid;

use crate::error::Rule;
use crate::layout::{KeyBuffer, Layout};
use crate::node::{Node, Side};
use crate::tree::{descend, follow};
use crate::{Key, Result};

/// A gap in the order of all possible entries.
pub(crate) struct Mark<L: Layout> {
    gap: Gap,
    key: L::Buffer,
    rid: Rid,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Gap {
    /// On this side of everything.
    End(Side),
    /// Just on this side of the key and RID.
    Beside(Side),
}

impl<L: Layout> Mark<L> {
    #[inline]
    pub fn end(side: Side) -> Self {
        Mark { gap: Gap::End(side), key: L::Buffer::empty(), rid: Rid::MIN }
    }

    #[inline]
    pub fn beside(side: Side, key: &[u8], rid: Rid) -> Self {
        let mut mark = Mark::<L> { gap: Gap::Beside(side), key: L::Buffer::empty(), rid };
        mark.key.set(key);
        mark
    }

    /// The edge on this `side` of a range of keys.
    #[inline]
    pub fn edge<K: Key<Layout = L> + ?Sized>(side: Side, bound: Bound<&K::Ref<'_>>) -> Self {
        let (side, &key) = match bound {
            Bound::Included(key) => (side, key),
            Bound::Excluded(key) => (side.opposite(), key),
            Bound::Unbounded => return Mark::end(side),
        };
        let rid = if side == Side::Left { Rid::MIN } else { Rid::MAX };
        Mark::beside(side, K::encode(key).as_ref(), rid)
    }

    /// How many of a node's entries are on the left of the gap.
    #[inline]
    pub fn place_in(&self, node: Node<'_>) -> Result<usize, Rule> {
        match self.gap {
            Gap::End(Side::Left) => Ok(0),
            Gap::End(Side::Right) => Ok(node.len),
            Gap::Beside(side) => {
                let found = L::search(node, self.key.get(), self.rid)?;
                // A separator belongs to the child on its right.
                let is_passed = side == Side::Right || !node.is_leaf();
                Ok(if is_passed { found.after(self.rid) } else { found.at })
            }
        }
    }
}

/// A leaf that a walk keeps between steps: a pin, or a copy.
pub trait Hold: Deref<Target = [u8]> {
    fn hold(page: Page<'_>) -> Self;
}

impl Hold for OwnedPage {
    #[inline]
    fn hold(page: Page<'_>) -> Self {
        page.into_owned()
    }
}

impl Hold for Box<[u8]> {
    fn hold(page: Page<'_>) -> Self {
        Box::from(&*page)
    }
}

pub(crate) struct Walk<L: Layout, H> {
    pub mark: Mark<L>,
    /// The gaps on the left and on the right that the walk does not pass.
    pub limits: [Mark<L>; 2],
    leaf: Option<H>,
    page: PageNo,
    len: usize,
    place: usize,
    /// The leaf's entries within the limits. It is empty while there is no leaf.
    window: Range<usize>,
    /// The file's number of changes when the leaf was read.
    changes: u64,
    /// Leaves passed rightwards less those passed leftwards. Only a cycle makes it outgrow the file.
    hops: i64,
}

impl<L: Layout, H: Hold> Walk<L, H> {
    #[inline]
    pub fn new(mark: Mark<L>) -> Self {
        Walk {
            mark,
            limits: [Mark::end(Side::Left), Mark::end(Side::Right)],
            leaf: None,
            page: PageNo(0),
            len: 0,
            place: 0,
            window: 0..0,
            changes: 0,
            hops: 0,
        }
    }

    /// Lets the leaf go. The next step starts from the mark.
    #[inline]
    pub fn release(&mut self) {
        (self.leaf, self.place, self.window) = (None, 0, 0..0);
    }

    /// Steps over the entry on one side, if there is one, and lends it.
    #[inline(always)]
    pub fn step<K: Key<Layout = L> + ?Sized>(
        &mut self,
        pages: &impl ReadPages,
        side: Side,
    ) -> Result<Option<(K::Ref<'_>, Rid)>> {
        if !self.is_ready(pages, side) && !self.reach_entry(pages, side)? {
            return Ok(None);
        }
        self.take::<K>(pages, side).map(Some)
    }

    /// Whether the leaf is current, and has the next entry on one side.
    #[inline(always)]
    pub fn is_ready(&self, pages: &impl ReadPages, side: Side) -> bool {
        self.ahead(side) > 0 && self.changes == pages.changes()
    }

    /// Steps over the entry that is ready.
    #[inline(always)]
    pub fn take<K: Key<Layout = L> + ?Sized>(
        &mut self,
        pages: &impl ReadPages,
        side: Side,
    ) -> Result<(K::Ref<'_>, Rid)> {
        let body = self.leaf.as_deref().expect("an entry is ready only in a leaf");
        let at = if side == Side::Right { self.place } else { self.place - 1 };
        self.place = if side == Side::Right { at + 1 } else { at };
        let page = self.page;
        let rid = L::read(Node { body, level: 0, len: self.len }, at, &mut self.mark.key);
        self.mark.rid = rid.map_err(|rule| rule.broken(pages, page))?;
        self.mark.gap = Gap::Beside(side);
        let key = K::decode(self.mark.key.get()).ok_or_else(|| Rule::Key.broken(pages, page))?;
        Ok((key, self.mark.rid))
    }

    /// Passes the leaf's entries on one side without moving the mark, and counts them.
    pub fn skip_leaf(&mut self, side: Side) -> usize {
        let count = self.ahead(side);
        self.place = if side == Side::Right { self.window.end } else { self.window.start };
        count
    }

    /// How many entries can be stepped over without leaving the leaf.
    #[inline(always)]
    fn ahead(&self, side: Side) -> usize {
        match side {
            Side::Left => self.place.saturating_sub(self.window.start),
            Side::Right => self.window.end.saturating_sub(self.place),
        }
    }

    /// Moves to the leaf with the next entry on one side, if there is one within the limits.
    #[inline(never)]
    pub fn reach_entry(&mut self, pages: &impl ReadPages, side: Side) -> Result<bool> {
        if self.leaf.is_none() || self.changes != pages.changes() {
            self.release();
            let leaf = descend::<L>(pages, |_, node| self.mark.place_in(node))?;
            self.enter(pages, leaf, None)?;
        }
        while self.ahead(side) == 0 {
            let is_limited = match side {
                Side::Left => self.window.start > 0,
                Side::Right => self.window.end < self.len,
            };
            let link = |body| Node { body, level: 0, len: self.len }.link(side);
            let Some(sibling) = self.leaf.as_deref().and_then(link).filter(|_| !is_limited) else {
                return Ok(false);
            };
            self.release();
            self.enter(pages, follow(pages, sibling)?, Some(side))?;
        }
        Ok(true)
    }

    /// Takes up a leaf, reached by a descent or by a hop to the sibling on one side.
    #[inline]
    fn enter(&mut self, pages: &impl ReadPages, leaf: Page<'_>, hop: Option<Side>) -> Result<()> {
        self.hops = hop.map_or(0, |side| self.hops + if side == Side::Right { 1 } else { -1 });
        let is_cycle = self.hops.unsigned_abs() > pages.page_count().into();
        let measured = Node::parse(&leaf, 0).and_then(|node| {
            let place = match hop {
                None => self.mark.place_in(node)?,
                Some(side) if is_cycle || node.link(side.opposite()) != Some(self.page) => {
                    return Err(Rule::Siblings);
                }
                Some(Side::Left) => node.len,
                Some(Side::Right) => 0,
            };
            L::check_count(node)?;
            Ok((node.len, place, self.limits[0].place_in(node)?..self.limits[1].place_in(node)?))
        });
        (self.len, self.place, self.window) =
            measured.map_err(|rule| rule.broken(pages, leaf.number()))?;
        (self.page, self.changes) = (leaf.number(), pages.changes());
        self.leaf = Some(H::hold(leaf));
        Ok(())
    }
}
