//! Scanning the entries between two keys, from either end.

use std::fmt;
use std::iter::FusedIterator;
use std::mem;
use std::ops::RangeBounds;

use bufmgr::{OwnedPage, ReadPages};
use rbf::Rid;

use crate::mark::Mark;
use crate::node::Side;
use crate::walk::{Hold, Walk};
use crate::{Index, Key, Result};

/// What is left of a range: a walk that stands at one end of it, and is limited by the other.
struct Remainder<K: Key + ?Sized, H> {
    walk: Walk<K::Layout, H>,
    /// The side that the walk heads for, until it gets there or fails.
    heading: Option<Side>,
}

impl<K: Key + ?Sized, H: Hold> Remainder<K, H> {
    #[inline]
    fn new<'k>(bounds: impl RangeBounds<K::Ref<'k>>) -> Self {
        let mut walk = Walk::new(Mark::edge::<K>(Side::Left, bounds.start_bound()));
        walk.limits[Side::Right as usize] = Mark::edge::<K>(Side::Right, bounds.end_bound());
        Remainder { walk, heading: Some(Side::Right) }
    }

    #[inline(always)]
    fn step(&mut self, pages: &impl ReadPages, side: Side) -> Result<Option<(K::Ref<'_>, Rid)>> {
        if !self.walk.is_ready(pages, side) && !self.prepare(pages, side)? {
            return Ok(None);
        }
        self.walk.step::<K>(pages, side).map(Some).inspect_err(|_| self.heading = None)
    }

    #[inline(never)]
    fn prepare(&mut self, pages: &impl ReadPages, side: Side) -> Result<bool> {
        let Some(heading) = self.heading else { return Ok(false) };
        if heading != side {
            // Jump to the far end, and make this one the limit.
            let far = mem::replace(&mut self.walk.limits[heading as usize], Mark::end(heading));
            self.walk.limits[side as usize] = self.walk.jump(far);
        }
        let prepared = self.walk.prepare(pages, side);
        self.heading = matches!(prepared, Ok(true)).then_some(side);
        if self.heading.is_none() {
            self.walk.release();
        }
        prepared
    }
}

/// The entries of an index between two keys, in (key, RID) order, from either end.
///
/// It pins one leaf at a time, and none once it has ended. If the index changes under it, it goes on
/// from its last entry, so an entry can be deleted as soon as it is seen. After an error it ends.
/// See [`Index`] for an example.
#[must_use]
pub struct Range<K: Key + ?Sized, P> {
    remainder: Remainder<K, OwnedPage>,
    pages: P,
}

impl<K: Key + ?Sized, P: ReadPages> Range<K, P> {
    #[inline]
    pub(crate) fn new<'k>(pages: P, bounds: impl RangeBounds<K::Ref<'k>>) -> Self {
        Range { remainder: Remainder::new(bounds), pages }
    }

    /// Like [`next`](Iterator::next), but lends the key.
    ///
    /// # Errors
    /// [`Error::Storage`](crate::Error::Storage) if a page cannot be read, or is damaged.
    #[inline]
    pub fn next_entry(&mut self) -> Result<Option<(K::Ref<'_>, Rid)>> {
        self.remainder.step(&self.pages, Side::Right)
    }

    /// Like [`next_back`](DoubleEndedIterator::next_back), but lends the key.
    ///
    /// # Errors
    /// As [`next_entry`](Self::next_entry).
    #[inline]
    pub fn next_back_entry(&mut self) -> Result<Option<(K::Ref<'_>, Rid)>> {
        self.remainder.step(&self.pages, Side::Left)
    }

    /// Counts the entries that are left, a leaf at a time, and so ends the range.
    ///
    /// # Errors
    /// As [`next_entry`](Self::next_entry).
    pub fn count_entries(&mut self) -> Result<u64> {
        let Remainder { walk, heading } = &mut self.remainder;
        let count = heading.take().map_or(Ok(0), |side| walk.count(&self.pages, side));
        walk.release();
        count
    }

    /// The file that is read.
    pub fn pages(&self) -> &P {
        &self.pages
    }
}

#[inline(always)]
fn own<K: Key + ?Sized>(
    entry: Result<Option<(K::Ref<'_>, Rid)>>,
) -> Option<Result<(K::Owned, Rid)>> {
    entry.map(|entry| entry.map(|(key, rid)| (K::own(key), rid))).transpose()
}

impl<K: Key + ?Sized, P: ReadPages> Iterator for Range<K, P> {
    type Item = Result<(K::Owned, Rid)>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        own::<K>(self.next_entry())
    }
}

impl<K: Key + ?Sized, P: ReadPages> DoubleEndedIterator for Range<K, P> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        own::<K>(self.next_back_entry())
    }
}

impl<K: Key + ?Sized, P: ReadPages> FusedIterator for Range<K, P> {}

impl<K: Key + ?Sized, P: ReadPages> fmt::Debug for Range<K, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Range").field(&self.pages.path()).finish()
    }
}

/// A [`Range`] that has no hold on its file, and keeps its leaf as an `H`: a copy, or an [`OwnedPage`].
///
/// The courses' scans need this: they may outlive their index, and are often never closed. Every
/// step must be given an index on the same open file.
#[doc(hidden)]
pub struct DetachedRange<K: Key + ?Sized, H = Box<[u8]>>(Remainder<K, H>);

impl<K: Key + ?Sized, H: Hold> DetachedRange<K, H> {
    pub fn new<'k>(bounds: impl RangeBounds<K::Ref<'k>>) -> Self {
        DetachedRange(Remainder::new(bounds))
    }

    pub fn next_entry(
        &mut self,
        index: &Index<K, impl ReadPages>,
    ) -> Result<Option<(K::Ref<'_>, Rid)>> {
        self.0.step(index.pages(), Side::Right)
    }

    pub fn next_back_entry(
        &mut self,
        index: &Index<K, impl ReadPages>,
    ) -> Result<Option<(K::Ref<'_>, Rid)>> {
        self.0.step(index.pages(), Side::Left)
    }
}

impl<K: Key + ?Sized, H> fmt::Debug for DetachedRange<K, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DetachedRange").finish_non_exhaustive()
    }
}
