//! Scanning the entries between two keys, from either end.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::RangeBounds;

use bufmgr::{OwnedPage, ReadPages};
use byteorder::{ByteOrder, LE};
use rbf::Rid;

use super::key::limits;
use crate::node::rule::Rule;
use crate::node::{Entry, Side};
use crate::tree::range::RangeCursor;
use crate::{Key, Result};

/// The entries of an index between two keys, in (key, RID) order, from either end.
///
/// It pins one leaf at a time, and none once it has ended. If the index changes under it, it goes on
/// from its last entry, so an entry can be deleted as soon as it is seen. After an error it ends.
/// See [`Index`](crate::Index) for an example.
#[must_use]
pub struct Range<K: Key + ?Sized, P> {
    cursor: RangeCursor<K::Layout, OwnedPage>,
    pages: P,
}

impl<K: Key + ?Sized, P: ReadPages> Range<K, P> {
    #[inline]
    pub(crate) fn new<'k>(
        layout: &'static K::Layout,
        pages: P,
        bounds: impl RangeBounds<K::Ref<'k>>,
    ) -> Self {
        Range { cursor: RangeCursor::new(layout, limits::<K>(bounds)), pages }
    }

    /// Like [`next`](Iterator::next), but lends the key.
    ///
    /// # Errors
    /// [`Error::Storage`](crate::Error::Storage) if a page cannot be read, or is damaged.
    #[inline]
    pub fn next_entry(&mut self) -> Result<Option<(K::Ref<'_>, Rid)>> {
        Ok(self.cursor.step(&self.pages, Side::Right, decode::<K>)?)
    }

    /// Like [`next_back`](DoubleEndedIterator::next_back), but lends the key.
    ///
    /// # Errors
    /// As [`next_entry`](Self::next_entry).
    #[inline]
    pub fn next_back_entry(&mut self) -> Result<Option<(K::Ref<'_>, Rid)>> {
        Ok(self.cursor.step(&self.pages, Side::Left, decode::<K>)?)
    }

    /// Counts the entries that are left, a leaf at a time, and so ends the range.
    ///
    /// # Errors
    /// As [`next_entry`](Self::next_entry).
    pub fn count_entries(&mut self) -> Result<u64> {
        Ok(self.cursor.count(&self.pages)?)
    }

    /// Starts again, on the entries of the same index within other bounds.
    #[inline]
    pub fn restart<'k>(&mut self, bounds: impl RangeBounds<K::Ref<'k>>) {
        self.cursor.restart(limits::<K>(bounds));
    }

    /// The file that is read.
    pub fn pages(&self) -> &P {
        &self.pages
    }
}

/// The key and the RID of a leaf's entry.
#[inline(always)]
pub(crate) fn decode<K: Key + ?Sized>(entry: Entry<'_>) -> Result<(K::Ref<'_>, Rid), Rule> {
    Ok((K::from_tree_key(entry.key).ok_or(Rule::Key)?, Rid::from_bits(LE::read_u64(entry.payload))))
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
