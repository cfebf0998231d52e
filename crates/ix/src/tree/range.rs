//! The entries between two limits: scanning them from either end, and guessing their number.

use std::mem;

use bufmgr::{PageNo, ReadPages, Result};

use super::Tree;
use super::cursor::{LeafCursor, LeafRef};
use super::position::SavedPosition;
use super::search::descend;
use crate::node::layout::Layout;
use crate::node::rule::Rule;
use crate::node::{Entry, Side};

/// What is left of a range: a cursor that stands at one end of it, and is limited by the other.
pub struct RangeCursor<L: ?Sized + 'static, R> {
    cursor: LeafCursor<L, R>,
    /// The side that the cursor heads for, until it gets there or fails.
    heading: Option<Side>,
}

impl<L: Layout + ?Sized, R: LeafRef> RangeCursor<L, R> {
    #[inline]
    pub fn new(layout: &'static L, [low, high]: [SavedPosition; 2]) -> Self {
        RangeCursor { cursor: LeafCursor::new(layout, low, high), heading: Some(Side::Right) }
    }

    /// Starts again, between other limits.
    #[inline]
    pub fn restart(&mut self, limits: [SavedPosition; 2]) {
        *self = RangeCursor::new(self.cursor.layout, limits);
    }

    /// Takes an entry from one end, moving towards `side`, and lends what `decode` makes of it.
    #[inline(always)]
    pub fn step<'c, T>(
        &'c mut self,
        pages: &impl ReadPages,
        side: Side,
        decode: impl FnOnce(Entry<'c>) -> Result<T, Rule>,
    ) -> Result<Option<T>> {
        if !self.cursor.is_ready(pages, side) && !self.prepare(pages, side)? {
            return Ok(None);
        }
        self.cursor.step(pages, side, decode).map(Some).inspect_err(|_| self.heading = None)
    }

    /// The leaf of the last step.
    pub fn page(&self) -> PageNo {
        self.cursor.page()
    }

    /// Counts the entries that are left, a leaf at a time, and so ends the range.
    pub fn count(&mut self, pages: &impl ReadPages) -> Result<u64> {
        let Some(side) = self.heading else { return Ok(0) };
        let leaves = std::iter::from_fn(|| self.cursor.skip_leaf(pages, side).transpose());
        let count = leaves.map(|leaf| leaf.map(|(_, part)| part.len() as u64)).sum();
        self.end();
        count
    }

    /// Drops the entries that are left.
    pub fn end(&mut self) {
        self.heading = None;
        self.cursor.release();
    }

    #[inline(never)]
    fn prepare(&mut self, pages: &impl ReadPages, side: Side) -> Result<bool> {
        let Some(heading) = self.heading.replace(side) else {
            self.end();
            return Ok(false);
        };
        if heading != side {
            // The cursor jumps to the far end, and the end where it stood becomes its limit.
            let limit = &mut self.cursor.limits[heading as usize];
            let far = mem::replace(limit, SavedPosition::end(heading));
            self.cursor.limits[side as usize] = self.cursor.jump(far);
        }
        let prepared = self.cursor.prepare(pages, side);
        if !matches!(prepared, Ok(true)) {
            self.end();
        }
        prepared
    }
}

/// Where a descent passed one node: at which of its children or entries, and how many it has.
#[derive(Clone, Copy)]
struct Passage {
    place: usize,
    width: usize,
}

impl<L: Layout + ?Sized, P: ReadPages> Tree<L, P> {
    /// Guesses from two descents how many entries lie between two limits. It is exact within two leaves.
    ///
    /// Level by level, it counts the nodes between the two paths. Those that it has not seen are taken to
    /// be as wide as the ones on the paths.
    pub fn estimate(&self, [low, high]: [SavedPosition; 2]) -> Result<u64> {
        let (low, high) = (self.passages_to(&low)?, self.passages_to(&high)?);
        let shared =
            low.iter().zip(&high).take_while(|(low, high)| low.place == high.place).count();
        let mut levels = low.iter().zip(&high).skip(shared);
        let Some((left, right)) = levels.next().filter(|(left, right)| left.place < right.place)
        else {
            return Ok(0);
        };
        // At each level, the children from the left path's up to but without the right path's.
        let mut between = (right.place - left.place) as f64;
        let mut is_rightmost = high[..=shared].iter().all(|node| node.place + 1 == node.width);
        for (left, right) in levels {
            // The last node of a level may be nearly empty, and so says nothing of the others.
            let width = left.width + if is_rightmost { left.width } else { right.width };
            between = (between - 1.0) * width as f64 / 2.0
                + (left.width - left.place + right.place) as f64;
            is_rightmost &= right.place + 1 == right.width;
        }
        Ok((between.round() as u64).min(self.len()))
    }

    /// The way from the root to a gap between entries.
    fn passages_to(&self, gap: &SavedPosition) -> Result<Vec<Passage>> {
        let mut path = Vec::new();
        let leaf = descend(self.layout, &self.pages, |_, branch| {
            let place = gap.place_in(self.layout, branch)?;
            path.push(Passage { place, width: branch.len + 1 });
            Ok(place)
        })?;
        path.push(self.with_node(&leaf, 0, |leaf| {
            Ok(Passage { place: gap.place_in(self.layout, leaf)?, width: leaf.len })
        })?);
        Ok(path)
    }
}
