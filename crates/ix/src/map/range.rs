//! Scanning the entries of a map between two keys, from either end.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::{self, Bound, RangeBounds};

use bufmgr::{OwnedPage, ReadPages, SnapshotFile};

use super::entry::{MapEntry, misfit};
use super::payload::{Chain, TAG_LEN};
use super::types::sealed::{Encode, Role};
use super::types::{MapKey, MapValue};
use crate::Result;
use crate::node::Side;
use crate::node::rule::Rule;
use crate::node::slotted::{Pairs, Slotted};
use crate::tree::position::SavedPosition;
use crate::tree::range::RangeCursor;

/// A range of keys of type `K`: `..`, `a..b`, `a..=b`, `a..`, `..b`, `..=b`, or a pair of [`Bound`]s,
/// of anything that [`Encodes`](crate::Encodes) such a key.
///
/// Unlike [`RangeBounds`], it lets the compiler infer the types for `..`.
#[diagnostic::on_unimplemented(message = "`{Self}` is no range of the keys `{K}`")]
pub trait KeyRange<K: ?Sized>: sealed::Ends<K> {}

impl<K: ?Sized, R: sealed::Ends<K>> KeyRange<K> for R {}

pub(super) mod sealed {
    use std::ops::Bound;

    pub trait Ends<K: ?Sized> {
        /// The start and the end, as stored bytes.
        fn ends(&self) -> Result<[Bound<impl AsRef<[u8]>>; 2], String>;
    }
}

impl<K: ?Sized> sealed::Ends<K> for ops::RangeFull {
    fn ends(&self) -> Result<[Bound<impl AsRef<[u8]>>; 2], String> {
        Ok([Bound::<&[u8]>::Unbounded; 2])
    }
}

macro_rules! ranges {
    ($($range:ty),*) => {$(
        impl<K: ?Sized, A: Encode<K>> sealed::Ends<K> for $range {
            #[inline]
            fn ends(&self) -> Result<[Bound<impl AsRef<[u8]>>; 2], String> {
                Ok([encode_bound::<K, A>(self.start_bound())?, encode_bound::<K, A>(self.end_bound())?])
            }
        }
    )*};
}

ranges!(ops::Range<A>, ops::RangeInclusive<A>, ops::RangeFrom<A>);
ranges!(ops::RangeTo<A>, ops::RangeToInclusive<A>, (Bound<A>, Bound<A>));

#[inline]
fn encode_bound<K: ?Sized, A: Encode<K>>(
    bound: Bound<&A>,
) -> Result<Bound<impl AsRef<[u8]>>, String> {
    Ok(match bound {
        Bound::Included(key) => Bound::Included(key.to_bytes(Role::Key)?),
        Bound::Excluded(key) => Bound::Excluded(key.to_bytes(Role::Key)?),
        Bound::Unbounded => Bound::Unbounded,
    })
}

/// Some entries of a [`Map`](crate::Map), in the order of their keys, from either end.
///
/// It pins one leaf at a time, and none once it has ended. If the map is changed through another handle,
/// it goes on from its last key. After an error it ends.
#[must_use]
pub struct MapRange<K: MapKey + ?Sized, V: MapValue + ?Sized, P = SnapshotFile> {
    cursor: RangeCursor<Pairs, OwnedPage>,
    pages: P,
    /// The entry that was lent last, whose memory the next one takes over.
    lent: Option<MapEntry<K, V>>,
}

impl<K: MapKey + ?Sized, V: MapValue + ?Sized, P: ReadPages> MapRange<K, V, P> {
    #[inline]
    pub(super) fn new(pages: P, limits: [SavedPosition; 2]) -> Self {
        MapRange { cursor: RangeCursor::new(&Slotted, limits), pages, lent: None }
    }

    /// Like [`next`](Iterator::next), but lends the entry, and so need not allocate for each.
    ///
    /// # Errors
    /// [`Error::Storage`](crate::Error::Storage) if a page cannot be read, or is damaged.
    #[inline]
    pub fn next_entry(&mut self) -> Result<Option<&MapEntry<K, V>>> {
        self.lend(Side::Right)
    }

    /// Like [`next_back`](DoubleEndedIterator::next_back), but lends the entry.
    ///
    /// # Errors
    /// As [`next_entry`](Self::next_entry).
    #[inline]
    pub fn next_back_entry(&mut self) -> Result<Option<&MapEntry<K, V>>> {
        self.lend(Side::Left)
    }

    /// Counts the entries that are left, without reading their values, and so ends the range.
    ///
    /// # Errors
    /// As [`next_entry`](Self::next_entry).
    pub fn count_entries(&mut self) -> Result<u64> {
        Ok(self.cursor.count(&self.pages)?)
    }

    #[inline]
    fn lend(&mut self, side: Side) -> Result<Option<&MapEntry<K, V>>> {
        let bytes = self.lent.take().map(|entry| entry.bytes).unwrap_or_default();
        self.lent = self.step(side, bytes)?;
        Ok(self.lent.as_ref())
    }

    #[inline]
    fn step(&mut self, side: Side, bytes: Vec<u8>) -> Result<Option<MapEntry<K, V>>> {
        self.copy_entry(side, bytes).inspect_err(|_| self.cursor.end())
    }

    #[inline]
    fn copy_entry(&mut self, side: Side, mut bytes: Vec<u8>) -> Result<Option<MapEntry<K, V>>> {
        let copied = self.cursor.step(&self.pages, side, |entry| {
            let chain = Chain::of(entry.payload)?;
            bytes.clear();
            bytes.reserve(entry.content_len());
            bytes.extend_from_slice(entry.key);
            if chain.is_none() {
                bytes.extend_from_slice(&entry.payload[TAG_LEN..]);
            }
            Ok((entry.key.len(), chain))
        });
        let Some((key_len, chain)) = copied? else { return Ok(None) };
        if let Some(chain) = chain {
            chain.read(&self.pages, &mut bytes)?;
        }
        let (pages, page) = (&self.pages, self.cursor.page());
        let key = K::parse(&bytes[..key_len]).ok_or_else(|| Rule::Key.broken(pages, page))?;
        let value = V::parse(&bytes[key_len..]).ok_or_else(|| misfit::<V>(pages, page))?;
        Ok(Some(MapEntry { bytes, key_len, parsed: (key, value) }))
    }
}

impl<K: MapKey + ?Sized, V: MapValue + ?Sized, P: ReadPages> Iterator for MapRange<K, V, P> {
    type Item = Result<MapEntry<K, V>>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.step(Side::Right, Vec::new()).transpose()
    }
}

impl<K: MapKey + ?Sized, V: MapValue + ?Sized, P: ReadPages> DoubleEndedIterator
    for MapRange<K, V, P>
{
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        self.step(Side::Left, Vec::new()).transpose()
    }
}

impl<K: MapKey + ?Sized, V: MapValue + ?Sized, P: ReadPages> FusedIterator for MapRange<K, V, P> {}

impl<K: MapKey + ?Sized, V: MapValue + ?Sized, P: ReadPages> fmt::Debug for MapRange<K, V, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("MapRange").field(&self.pages.path()).finish()
    }
}
