//! Stepping along the leaves: the one mechanism beneath every cursor and range.
//!
//! A cursor stands in a gap between two entries, and knows that gap twice: as a place in the one leaf
//! that it holds, and as a [`SavedPosition`]. The place makes a step cheap. The saved position finds
//! the gap again when the tree has changed, so nothing is skipped or repeated.
//!
//! The *window* is the part of the leaf that lies within the cursor's limits. A *run* is a series of
//! steps in it that need no checks but that the tree is unchanged.
//!
//! ```text
//!               descend to the saved position              plan a run
//!   no leaf  ---------------------------------->  a leaf  ----------->  in a run --+
//!      ^                                          |  ^  |                |   ^     | step
//!      +------------- the tree has changed -------+  |  +-- hop to a     |   +-----+
//!                                                    |      sibling      |
//!                                                    +-- save the position
//! ```

use std::mem;
use std::ops::{Deref, Range};

use bufmgr::internal::{page_hint, report};
use bufmgr::{OwnedPage, Page, PageNo, ReadPages, Result};

use super::event::Event;
use super::position::SavedPosition;
use super::search::{descend, follow};
use crate::node::layout::{KeyBuffer, Layout};
use crate::node::rule::Rule;
use crate::node::{Entry, Node, Side};

/// The next leaf is prefetched when this share of a leaf's entries is left: an eighth.
const LOOK_AHEAD_SHARE: usize = 8;
/// Fewer entries than this are passed before the next leaf has arrived.
const LEAST_LOOK_AHEAD: usize = 8;

/// A leaf that a cursor keeps between steps: a pin, or a copy. Either way its bytes never change.
pub trait LeafRef: Deref<Target = [u8]> {
    /// Keeps this page.
    fn keep(page: Page<'_>) -> Self;
}

impl LeafRef for OwnedPage {
    #[inline]
    fn keep(page: Page<'_>) -> Self {
        page.into_owned()
    }
}

impl LeafRef for Box<[u8]> {
    fn keep(page: Page<'_>) -> Self {
        Box::from(&*page)
    }
}

/// Steps within one leaf that need no more thought: from one place towards another.
#[derive(Clone, Copy)]
struct Run {
    heading: Side,
    from: usize,
    to: usize,
}

pub struct LeafCursor<L: ?Sized + 'static, R> {
    pub layout: &'static L,
    /// Where the cursor stood when its last run ended.
    saved: SavedPosition,
    /// The gaps on the left and on the right that the cursor does not pass.
    pub limits: [SavedPosition; 2],
    leaf: Option<R>,
    page: PageNo,
    len: usize,
    place: usize,
    /// The leaf's entries within the limits.
    window: Range<usize>,
    run: Option<Run>,
    /// There are two, so that the next key can be prepared beside this one.
    keys: [KeyBuffer; 2],
    /// The file's number of changes when the leaf was read.
    changes: u64,
    /// Leaves passed rightwards less those passed leftwards. Only a cycle makes it outgrow the file.
    hops: i64,
}

impl<L: Layout + ?Sized, R: LeafRef> LeafCursor<L, R> {
    /// A cursor at `start` that goes no further right than `limit`.
    #[inline]
    pub fn new(layout: &'static L, start: SavedPosition, limit: SavedPosition) -> Self {
        LeafCursor {
            layout,
            saved: start,
            limits: [SavedPosition::end(Side::Left), limit],
            leaf: None,
            page: PageNo(0),
            len: 0,
            place: 0,
            window: 0..0,
            run: None,
            keys: [KeyBuffer::new(), KeyBuffer::new()],
            changes: 0,
            hops: 0,
        }
    }

    /// The leaf of the last step.
    pub fn page(&self) -> PageNo {
        self.page
    }

    /// Moves to another gap, and returns the one that the cursor stood in.
    pub fn jump(&mut self, to: SavedPosition) -> SavedPosition {
        self.end_run();
        self.release();
        mem::replace(&mut self.saved, to)
    }

    /// Lets the leaf go, and with it any steps that have not been saved.
    #[inline]
    pub fn release(&mut self) {
        (self.run, self.leaf) = (None, None);
    }

    /// Whether the next entry on one side can be stepped over at once.
    #[inline(always)]
    pub fn is_ready(&self, pages: &impl ReadPages, side: Side) -> bool {
        self.run.is_some_and(|Run { heading, to, .. }| heading == side && self.place != to)
            && self.changes == pages.changes()
    }

    /// Makes the next entry on one side ready, if there is one within the limits.
    #[inline(never)]
    pub fn prepare(&mut self, pages: &impl ReadPages, side: Side) -> Result<bool> {
        if !self.reach_entry(pages, side)? {
            return Ok(false);
        }
        let steps = self.steps_before_looking_ahead(pages, side);
        let to = if side == Side::Right { self.place + steps } else { self.place - steps };
        self.run = Some(Run { heading: side, from: self.place, to });
        Ok(true)
    }

    /// Steps over the entry that is ready, and lends what `decode` makes of it. After an error the
    /// cursor is no longer ready.
    #[inline(always)]
    pub fn step<'c, T>(
        &'c mut self,
        pages: &impl ReadPages,
        side: Side,
        decode: impl FnOnce(Entry<'c>) -> Result<T, Rule>,
    ) -> Result<T> {
        let at = if side == Side::Right { self.place } else { self.place - 1 };
        self.place = if side == Side::Right { at + 1 } else { at };
        let body = self.leaf.as_deref().expect("a run lies in a leaf");
        let node = Node { body, level: 0, len: self.len };
        let next = if side == Side::Right { at + 1 } else { at.wrapping_sub(1) };
        let buffer = self.layout.prepare_key(node, next, &mut self.keys);
        let entry = self.layout.entry(node, at, buffer);
        entry.and_then(decode).map_err(|rule| {
            self.run = self.run.map(|run| Run { to: self.place, ..run });
            rule.broken(pages, self.page)
        })
    }

    /// Passes the entries on one side that lie in one leaf, without reading them, and returns their
    /// page and places. The position is not saved, so the tree must not change before the next call.
    pub fn skip_leaf(
        &mut self,
        pages: &impl ReadPages,
        side: Side,
    ) -> Result<Option<(PageNo, Range<usize>)>> {
        if !self.reach_entry(pages, side)? {
            return Ok(None);
        }
        let part = self.ahead(side);
        self.place = if side == Side::Right { part.end } else { part.start };
        Ok(Some((self.page, part)))
    }

    /// The entries of the window that lie on one side.
    #[inline(always)]
    fn ahead(&self, side: Side) -> Range<usize> {
        match side {
            Side::Left => self.window.start..self.place,
            Side::Right => self.place..self.window.end,
        }
    }

    /// Saves the position, which the steps of a run do not.
    #[inline]
    fn end_run(&mut self) {
        let Some(Run { heading, .. }) = self.run.take().filter(|run| run.from != self.place) else {
            return;
        };
        let body = self.leaf.as_deref().expect("a run lies in a leaf");
        let last = self.place - usize::from(heading == Side::Right);
        // An entry that cannot be read has been reported by its step.
        if let Ok(entry) =
            self.layout.entry(Node { body, level: 0, len: self.len }, last, &mut self.keys[0])
        {
            self.saved = SavedPosition::beside(heading, self.layout.position(entry));
        }
    }

    /// Moves to the leaf with the next entry on one side, if there is one within the limits.
    #[inline]
    fn reach_entry(&mut self, pages: &impl ReadPages, side: Side) -> Result<bool> {
        self.end_run();
        if self.leaf.is_none() || self.changes != pages.changes() {
            self.leaf = None;
            let leaf =
                descend(self.layout, pages, |_, node| self.saved.place_in(self.layout, node))?;
            self.enter(pages, leaf, side, false)?;
        }
        while self.ahead(side).is_empty() {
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
        self.keys.iter_mut().for_each(|key| key.prepared = None);
        let is_cycle = self.hops.unsigned_abs() > pages.page_count().into();
        let measured = Node::parse(&leaf, 0).and_then(|node| {
            self.layout.check_count(node)?;
            if is_cycle || (is_hop && node.link(side.opposite()) != Some(self.page)) {
                return Err(Rule::Siblings);
            }
            self.place = match side {
                _ if !is_hop => self.saved.place_in(self.layout, node)?,
                Side::Left => node.len,
                Side::Right => 0,
            };
            let [low, high] = &self.limits;
            self.window = low.place_in(self.layout, node)?..high.place_in(self.layout, node)?;
            self.layout.prefetch(node, self.ahead(side));
            Ok(node.len)
        });
        self.len = measured.map_err(|rule| rule.broken(pages, leaf.number()))?;
        (self.page, self.changes) = (leaf.number(), pages.changes());
        report(|| Event::Entered { page: self.page, ahead: self.ahead(side) });
        self.leaf = Some(R::keep(leaf));
        Ok(())
    }

    /// How long the next run is. It stops short of a leaf's end, to prefetch the sibling in time.
    #[inline]
    fn steps_before_looking_ahead(&self, pages: &impl ReadPages, side: Side) -> usize {
        let (ahead, last_part) =
            (self.ahead(side).len(), (self.len / LOOK_AHEAD_SHARE).max(LEAST_LOOK_AHEAD));
        match self.sibling(side) {
            Some(_) if ahead > last_part => return ahead - last_part,
            // A scan that is still in its first leaf may well end early in the next.
            Some(sibling) if self.hops == 0 => {
                page_hint(pages, sibling).prefetch(0..self.layout.searched_len(pages.body_len()))
            }
            Some(sibling) => page_hint(pages, sibling).prefetch(0..pages.body_len()),
            None => {}
        }
        ahead
    }
}
