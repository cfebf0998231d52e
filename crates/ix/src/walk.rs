//! Stepping along the leaves: the one mechanism beneath cursors and ranges.
//!
//! A walk stands in a gap between two entries, and knows that gap twice: as a place in the one leaf
//! that it holds, and as a [`Mark`], by key and RID. The place makes a step cheap. The mark finds the
//! gap again when the tree has changed, so nothing is skipped or repeated.

use std::mem;
use std::ops::{Bound, Deref, Range};

use bufmgr::{OwnedPage, Page, PageNo, ReadPages};
use rbf::Rid;

use crate::error::Rule;
use crate::layout::{CHUNK_LEN, Chunk, Intent, KeyBuffer, Layout};
use crate::node::{Node, Side};
use crate::tree::{descend, follow};
use crate::{Key, Result};

/// A part of a leaf that lies on neither side of any place.
const NOTHING: Range<usize> = Range { start: usize::MAX, end: 0 };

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
                let found = L::search(node, self.key.get(), self.rid, Intent::Read)?;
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
    /// Where the walk stood when it last left its chunk.
    mark: Mark<L>,
    /// The place and the heading with which it then entered the next.
    entered: Option<(usize, Side)>,
    /// The gaps on the left and on the right that the walk does not pass.
    pub limits: [Mark<L>; 2],
    leaf: Option<H>,
    page: PageNo,
    len: usize,
    place: usize,
    /// The leaf's entries within the limits.
    window: Range<usize>,
    /// How far the chunk goes. Towards the side that the walk came from, it is [`NOTHING`].
    copied: Range<usize>,
    chunk: L::Chunk,
    /// The file's number of changes when the leaf was read.
    changes: u64,
    /// Leaves passed rightwards less those passed leftwards. Only a cycle makes it outgrow the file.
    hops: i64,
    has_looked_ahead: bool,
}

impl<L: Layout, H: Hold> Walk<L, H> {
    #[inline]
    pub fn new(mark: Mark<L>) -> Self {
        Walk {
            mark,
            entered: None,
            limits: [Mark::end(Side::Left), Mark::end(Side::Right)],
            leaf: None,
            page: PageNo(0),
            len: 0,
            place: 0,
            window: 0..0,
            copied: NOTHING,
            chunk: L::Chunk::empty(),
            changes: 0,
            hops: 0,
            has_looked_ahead: false,
        }
    }

    /// Moves to another gap, and returns the one that the walk stood in.
    pub fn jump(&mut self, to: Mark<L>) -> Mark<L> {
        self.release();
        mem::replace(&mut self.mark, to)
    }

    /// Lets the leaf go. The next step starts from the mark.
    #[inline]
    pub fn release(&mut self) {
        self.leave_chunk();
        self.leaf = None;
    }

    /// Whether the chunk is current, and has the next entry on one side.
    #[inline(always)]
    pub fn is_ready(&self, pages: &impl ReadPages, side: Side) -> bool {
        self.ahead(side, &self.copied) > 0 && self.changes == pages.changes()
    }

    /// Makes the next entry on one side ready, if there is one within the limits.
    #[inline(never)]
    pub fn prepare(&mut self, pages: &impl ReadPages, side: Side) -> Result<bool> {
        if !self.reach_entry(pages, side)? {
            return Ok(false);
        }
        let at = if side == Side::Right { self.place } else { self.place - 1 };
        let start = at - at % CHUNK_LEN;
        let (part, copied) = match side {
            Side::Left => {
                let start = start.max(self.window.start);
                (start..self.place, start..NOTHING.end)
            }
            Side::Right => {
                let end = (start + CHUNK_LEN).min(self.window.end);
                (self.place..end, NOTHING.start..end)
            }
        };
        let body = self.leaf.as_deref().expect("an entry is reached in a leaf");
        L::read(Node { body, level: 0, len: self.len }, part, &mut self.chunk)
            .map_err(|rule| rule.broken(pages, self.page))?;
        (self.copied, self.entered) = (copied, Some((self.place, side)));
        if self.ahead(side, &self.window) <= CHUNK_LEN
            && !self.has_looked_ahead
            && let Some(sibling) = self.sibling(side)
        {
            self.has_looked_ahead = true;
            pages.prefetch(sibling, pages.body_len());
        }
        Ok(true)
    }

    /// Steps over the entry that is ready, and lends it.
    #[inline(always)]
    pub fn step<K: Key<Layout = L> + ?Sized>(
        &mut self,
        pages: &impl ReadPages,
        side: Side,
    ) -> Result<(K::Ref<'_>, Rid)> {
        let at = if side == Side::Right { self.place } else { self.place - 1 };
        self.place = if side == Side::Right { at + 1 } else { at };
        let (key, rid) = self.chunk.entry(at);
        let Some(key) = K::decode(key) else {
            self.copied = NOTHING;
            return Err(Rule::Key.broken(pages, self.page));
        };
        Ok((key, rid))
    }

    /// Counts the entries on one side, a leaf at a time. The walk is then of no more use.
    pub fn count(&mut self, pages: &impl ReadPages, side: Side) -> Result<u64> {
        let mut count = 0;
        while self.reach_entry(pages, side)? {
            count += self.ahead(side, &self.window) as u64;
            self.place = if side == Side::Right { self.window.end } else { self.window.start };
        }
        Ok(count)
    }

    /// How many of these entries of the leaf lie on one side.
    #[inline(always)]
    fn ahead(&self, side: Side, entries: &Range<usize>) -> usize {
        match side {
            Side::Left => self.place.saturating_sub(entries.start),
            Side::Right => entries.end.saturating_sub(self.place),
        }
    }

    /// Brings the mark up to date, which steps within a chunk do not.
    #[inline]
    fn leave_chunk(&mut self) {
        if let Some((_, side)) = self.entered.take().filter(|&(place, _)| place != self.place) {
            let (key, rid) = self.chunk.entry(self.place - usize::from(side == Side::Right));
            self.mark.key.set(key);
            (self.mark.gap, self.mark.rid) = (Gap::Beside(side), rid);
        }
        self.copied = NOTHING;
    }

    /// Moves to the leaf with the next entry on one side, if there is one within the limits.
    #[inline]
    fn reach_entry(&mut self, pages: &impl ReadPages, side: Side) -> Result<bool> {
        self.leave_chunk();
        if self.leaf.is_none() || self.changes != pages.changes() {
            self.leaf = None;
            let leaf = descend::<L>(pages, |_, node| self.mark.place_in(node))?;
            self.enter(pages, leaf, side, false)?;
        }
        while self.ahead(side, &self.window) == 0 {
            let Some(sibling) = self.sibling(side) else { return Ok(false) };
            self.leaf = None;
            self.enter(pages, follow(pages, sibling)?, side, true)?;
        }
        Ok(true)
    }

    /// The next leaf on one side, unless the limit lies in this one.
    #[inline]
    fn sibling(&self, side: Side) -> Option<PageNo> {
        let is_limited = match side {
            Side::Left => self.window.start > 0,
            Side::Right => self.window.end < self.len,
        };
        let body = self.leaf.as_deref().filter(|_| !is_limited)?;
        Node { body, level: 0, len: self.len }.link(side)
    }

    /// Takes up a leaf on the way to one side, reached by a hop from its sibling or by a descent.
    #[inline]
    fn enter(
        &mut self,
        pages: &impl ReadPages,
        leaf: Page<'_>,
        side: Side,
        is_hop: bool,
    ) -> Result<()> {
        self.hops = if is_hop { self.hops + if side == Side::Right { 1 } else { -1 } } else { 0 };
        let is_cycle = self.hops.unsigned_abs() > pages.page_count().into();
        let measured = Node::parse(&leaf, 0).and_then(|node| {
            L::check_count(node)?;
            if is_cycle || (is_hop && node.link(side.opposite()) != Some(self.page)) {
                return Err(Rule::Siblings);
            }
            let place = match side {
                _ if !is_hop => self.mark.place_in(node)?,
                Side::Left => node.len,
                Side::Right => 0,
            };
            let window = self.limits[0].place_in(node)?..self.limits[1].place_in(node)?;
            L::prefetch(
                node,
                if side == Side::Right { place..window.end } else { window.start..place },
            );
            Ok((node.len, place, window))
        });
        (self.len, self.place, self.window) =
            measured.map_err(|rule| rule.broken(pages, leaf.number()))?;
        (self.page, self.changes) = (leaf.number(), pages.changes());
        self.leaf = Some(H::hold(leaf));
        self.has_looked_ahead = false;
        Ok(())
    }
}
