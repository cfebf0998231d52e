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

impl<L: Layout + ?Sized, P: ReadPages> Tree<L, P> {
    /// Guesses from two descents how many entries lie between two limits. It is exact within a leaf.
    pub fn estimate(&self, [low, high]: [SavedPosition; 2]) -> Result<u64> {
        let (low_leaf, low_place, low_share) = self.locate(&low)?;
        let (high_leaf, high_place, high_share) = self.locate(&high)?;
        Ok(if low_leaf == high_leaf {
            high_place.saturating_sub(low_place) as u64
        } else {
            ((high_share - low_share) * self.len() as f64).round() as u64
        })
    }

    /// The leaf and the place of a gap, and the share of the tree on its left if all nodes of a level
    /// were alike.
    fn locate(&self, gap: &SavedPosition) -> Result<(PageNo, usize, f64)> {
        let (mut share, mut width) = (0.0, 1.0);
        let leaf = descend(self.layout, &self.pages, |_, branch| {
            let slot = gap.place_in(self.layout, branch)?;
            width /= (branch.len + 1) as f64;
            share += width * slot as f64;
            Ok(slot)
        })?;
        let (place, len) =
            self.with_node(&leaf, 0, |leaf| Ok((gap.place_in(self.layout, leaf)?, leaf.len)))?;
        Ok((leaf.number(), place, share + width * place as f64 / len.max(1) as f64))
    }
}
