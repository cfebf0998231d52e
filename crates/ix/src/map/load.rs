//! Filling a map with many entries at once.

use std::borrow::Borrow;
use std::fmt;

use bufmgr::{ReadPages, WritePages};
use sort::{Sorted, Sorter};

use super::types::{Encodes, MapKey, MapValue};
use super::{Map, payload};
use crate::node::Entry;
use crate::node::rule::Rule;
use crate::tree::load::Loader;
use crate::{Encoded, Result};

/// Collects entries for a [`Map`] in any order, and sorts them on all cores within a memory budget.
///
/// The map changes only in [`finish`](Self::finish), so a loader can be dropped without harm.
#[must_use]
pub struct MapLoader<'m, K: MapKey + ?Sized, V: MapValue + ?Sized, P> {
    map: &'m Map<K, V, P>,
    sorter: Sorter,
    /// It counts down, so that of the entries of one key, the one pushed last is sorted first.
    tiebreak: u64,
}

impl<K: MapKey + ?Sized, V: MapValue + ?Sized, P: WritePages> Map<K, V, P> {
    /// Does what an [`insert`](Self::insert) of each pair would, but sorts them first. An empty map
    /// then gets full pages, each written once.
    ///
    /// # Errors
    /// As [`insert`](Self::insert). If one pair is refused, none is stored.
    pub fn load<A: Encodes<K>, B: Encodes<V>>(
        &mut self,
        pairs: impl IntoIterator<Item = impl Borrow<(A, B)>>,
    ) -> Result<()> {
        let mut loader = self.loader();
        for pair in pairs {
            let (key, value) = pair.borrow();
            loader.push_borrowed(key, value)?;
        }
        loader.finish()
    }

    /// Starts a [`load`](Self::load) whose pairs come one by one, as from a source that can fail.
    pub fn loader(&mut self) -> MapLoader<'_, K, V, P> {
        MapLoader { sorter: Sorter::new(self.sort_memory), map: self, tiebreak: u64::MAX }
    }

    fn load_sorted(&self, mut sorted: Sorted) -> bufmgr::Result<()> {
        let mut loader = if self.is_empty() { Some(Loader::new(&self.tree)?) } else { None };
        let (mut last_key, mut payload) = (None::<Vec<u8>>, Vec::new());
        while let Some(sort::Entry { key, payload: value, .. }) = sorted.next_entry()? {
            if last_key.as_deref() == Some(key) {
                continue;
            }
            key.clone_into(last_key.get_or_insert_default());
            if let Some(loader) = &mut loader {
                payload::store(&self.tree, key, value, &mut payload)?;
                loader.push(Entry::of_leaf(key, &payload))?;
            } else {
                self.put(key, value, &mut payload)?;
            }
        }
        loader.map_or(Ok(()), Loader::finish)
    }
}

impl<P: ReadPages> Map<Encoded, Encoded, P> {
    /// Writes a copy of the map into an empty file, with full pages and no free ones.
    ///
    /// # Errors
    /// [`Error::KeyTooLong`](crate::Error::KeyTooLong) if the file's pages are too small, or
    /// [`Error::Storage`](crate::Error::Storage). Either aborts the file's transaction.
    pub fn copy_to(&self, file: impl WritePages) -> Result<()> {
        let copy = Map::<Encoded, Encoded, _>::create_with_types(&file, self.types.clone())?;
        file.atomically(|| {
            let (mut entries, mut payload) = (self.iter(), Vec::new());
            let mut loader = Loader::new(&copy.tree)?;
            while let Some(entry) = entries.next_entry()? {
                copy.check_key(entry.key())?;
                if loader.last().is_some_and(|last| last.key >= entry.key()) {
                    return Err(Rule::Order.broken(self.pages(), None).into());
                }
                payload::store(&copy.tree, entry.key(), entry.value(), &mut payload)?;
                loader.push(Entry::of_leaf(entry.key(), &payload))?;
            }
            Ok(loader.finish()?)
        })
    }
}

impl<K: MapKey + ?Sized, V: MapValue + ?Sized, P: WritePages> MapLoader<'_, K, V, P> {
    /// Adds a pair. Of the values that are pushed for one key, the last is kept.
    ///
    /// # Errors
    /// As [`Map::insert`], or an error of the temporary file. The pairs pushed before are kept.
    pub fn push(&mut self, key: impl Encodes<K>, value: impl Encodes<V>) -> Result<()> {
        self.push_borrowed(&key, &value)
    }

    #[inline]
    fn push_borrowed(&mut self, key: &impl Encodes<K>, value: &impl Encodes<V>) -> Result<()> {
        let (key, value) = (self.map.encode_key(key)?, self.map.encode_value(value)?);
        self.tiebreak -= 1;
        let entry =
            sort::Entry { key: key.as_ref(), tiebreak: self.tiebreak, payload: value.as_ref() };
        Ok(self.sorter.push(self.map.pages(), entry)?)
    }

    /// Writes the pairs to the map.
    ///
    /// # Errors
    /// [`Error::Storage`](crate::Error::Storage), which aborts the transaction after the first change.
    pub fn finish(self) -> Result<()> {
        Ok(self.map.pages().atomically(|| self.map.load_sorted(self.sorter.finish()?))?)
    }
}

impl<K: MapKey + ?Sized, V: MapValue + ?Sized, P: WritePages> fmt::Debug
    for MapLoader<'_, K, V, P>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("MapLoader").field(&self.map.pages().path()).finish()
    }
}
