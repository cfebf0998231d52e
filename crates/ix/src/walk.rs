//! Stepping along the leaves: the one mechanism beneath cursors and ranges.
//!
//! A walk stands in a gap between two entries, and knows that gap twice: as a place in the one leaf
//! that it holds, and as a [`Mark`], by key and RID. The place makes a step cheap. The mark finds the
//! gap again when the tree has changed, so nothing is skipped or repeated.

use std::mem;
use std::ops::{Deref, Range};

use bufmgr::{OwnedPage, Page, PageNo, ReadPages};
use rbf::Rid;

use crate::error::Rule;
use crate::layout::{CHUNK_LEN, Chunk, Layout};
use crate::mark::Mark;
use crate::node::{Node, Side};
use crate::tree::{descend, follow};
use crate::{Key, Result};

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

/// The way through the entries that are in the chunk: from one place towards another.
#[derive(Clone, Copy)]
struct Stretch {
    heading: Side,
    from: usize,
    to: usize,
}

pub(crate) struct Walk<L: Layout, H> {
    /// Where the walk stood when it last left its chunk.
    mark: Mark<L>,
    /// The gaps on the left and on the right that the walk does not pass.
    pub limits: [Mark<L>; 2],
    leaf: Option<H>,
    page: PageNo,
    len: usize,
    place: usize,
    /// The leaf's entries within the limits.
    window: Range<usize>,
    chunk: L::Chunk,
    stretch: Option<Stretch>,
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
            limits: [Mark::end(Side::Left), Mark::end(Side::Right)],
            leaf: None,
            page: PageNo(0),
            len: 0,
            place: 0,
            window: 0..0,
            chunk: L::Chunk::empty(),
            stretch: None,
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
        self.stretch.is_some_and(|Stretch { heading, to, .. }| heading == side && self.place != to)
            && self.changes == pages.changes()
    }

    /// Makes the next entry on one side ready, if there is one within the limits.
    #[inline(never)]
    pub fn prepare(&mut self, pages: &impl ReadPages, side: Side) -> Result<bool> {
        if !self.reach_entry(pages, side)? {
            return Ok(false);
        }
        let at = if side == Side::Right { self.place } else { self.place - 1 };
        let start = at - at % CHUNK_LEN;
        let (from, to) = match side {
            Side::Left => (self.place, start.max(self.window.start)),
            Side::Right => (self.place, (start + CHUNK_LEN).min(self.window.end)),
        };
        let body = self.leaf.as_deref().expect("an entry is reached in a leaf");
        L::read(
            Node { body, level: 0, len: self.len },
            from.min(to)..from.max(to),
            &mut self.chunk,
        )
        .map_err(|rule| rule.broken(pages, self.page))?;
        self.stretch = Some(Stretch { heading: side, from, to });
        if self.ahead(side) <= CHUNK_LEN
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
            // No longer ready, so that a range can end here.
            self.stretch = self.stretch.map(|stretch| Stretch { to: self.place, ..stretch });
            return Err(Rule::Key.broken(pages, self.page));
        };
        Ok((key, rid))
    }

    /// Counts the entries on one side, a leaf at a time. The walk is then of no more use.
    pub fn count(&mut self, pages: &impl ReadPages, side: Side) -> Result<u64> {
        let mut count = 0;
        while self.reach_entry(pages, side)? {
            count += self.ahead(side) as u64;
            self.place = if side == Side::Right { self.window.end } else { self.window.start };
        }
        Ok(count)
    }

    /// How many entries of the window lie on one side.
    #[inline(always)]
    fn ahead(&self, side: Side) -> usize {
        match side {
            Side::Left => self.place.saturating_sub(self.window.start),
            Side::Right => self.window.end.saturating_sub(self.place),
        }
    }

    /// Brings the mark up to date, which steps within a chunk do not.
    #[inline]
    fn leave_chunk(&mut self) {
        if let Some(Stretch { heading, from, .. }) = self.stretch.take()
            && from != self.place
        {
            let (key, rid) = self.chunk.entry(self.place - usize::from(heading == Side::Right));
            self.mark.move_beside(heading, key, rid);
        }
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
        while self.ahead(side) == 0 {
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
