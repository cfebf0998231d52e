//! Creating and changing a map.

use bufmgr::WritePages;

use super::Map;
use super::data_type::DataType;
use super::payload::{self, Chain, MAX_VALUE_LEN};
use super::range::KeyRange;
use super::types::sealed::Role;
use super::types::{Encodes, MapKey, MapValue, PrefixOf};
use crate::node::{Entry, Position};
use crate::tree::meta;
use crate::tree::position::SavedPosition;
use crate::{Error, Result};

impl<K: MapKey + ?Sized, V: MapValue + ?Sized, P: WritePages> Map<K, V, P> {
    /// Makes an empty map in an empty file. An [`Encoded`](crate::Encoded) key or value becomes `[u8]`.
    ///
    /// # Errors
    /// [`Error::Storage`], as when the file is not empty.
    pub fn create(pages: P) -> Result<Self> {
        let types = [K::data_type(), V::data_type()].map(|it| it.unwrap_or(DataType::Bytes));
        Map::create_with_types(pages, types)
    }

    /// Sets the value of a key, in place of any that it had.
    ///
    /// # Errors
    /// [`Error::KeyTooLong`], [`Error::ValueTooLong`] or [`Error::Unstorable`]; these change nothing.
    /// An [`Error::Storage`] after the first change aborts the transaction.
    #[inline]
    pub fn insert(&mut self, key: impl Encodes<K>, value: impl Encodes<V>) -> Result<()> {
        let (key, value) = (self.encode_key(&key)?, self.encode_value(&value)?);
        let mut payload = std::mem::take(&mut self.payload);
        let outcome =
            self.pages().atomically(|| self.put(key.as_ref(), value.as_ref(), &mut payload));
        self.payload = payload;
        Ok(outcome?)
    }

    /// Removes a key with its value, and says whether the map had it. Pages that this frees are used
    /// again, but the file does not shrink.
    ///
    /// # Errors
    /// [`Error::KeyTooLong`], or [`Error::Storage`] as in [`insert`](Self::insert).
    pub fn remove(&mut self, key: impl Encodes<K>) -> Result<bool> {
        let key = self.encode_key(&key)?;
        Ok(self.pages().atomically(|| self.delete(key.as_ref()))?)
    }

    /// Removes the entries whose keys are in a range, a leaf at a time, and counts them.
    ///
    /// # Errors
    /// As [`remove`](Self::remove).
    pub fn remove_range(&mut self, keys: impl KeyRange<K>) -> Result<u64> {
        self.delete_between(self.limits(&keys)?)
    }

    /// Removes the entries that [`prefix`](Self::prefix) would give, and counts them.
    ///
    /// # Errors
    /// As [`remove`](Self::remove).
    pub fn remove_prefix<const FORM: usize>(
        &mut self,
        start: impl PrefixOf<K, FORM>,
    ) -> Result<u64> {
        self.delete_between(self.prefix_limits(&start)?)
    }

    pub(super) fn create_with_types(pages: P, types: [DataType; 2]) -> Result<Self> {
        meta::check_empty(&pages)?;
        let map = Self::with_types(pages, types)?;
        map.pages().atomically(|| map.tree.plant())?;
        DataType::write(&map.types, map.pages());
        Ok(map)
    }

    #[inline]
    pub(super) fn encode_value<'v, A: Encodes<V>>(
        &self,
        value: &'v A,
    ) -> Result<impl AsRef<[u8]> + use<'v, A, K, V, P>> {
        let value = value.to_bytes(Role::Value).map_err(|reason| self.unstorable(reason))?;
        let (len, limit) = (value.as_ref().len(), MAX_VALUE_LEN);
        if len > limit {
            let (path, map) = self.origin();
            return Err(Error::ValueTooLong { path, map, len, limit });
        }
        Ok(value)
    }

    /// Stores a value, with `payload` as the memory to make its payload in.
    #[inline]
    pub(super) fn put(
        &self,
        key: &[u8],
        value: &[u8],
        payload: &mut Vec<u8>,
    ) -> bufmgr::Result<()> {
        // The old value goes first, so that a large new one can take its pages.
        if !payload::is_inline(&self.tree.policy, key, value) {
            self.delete(key)?;
        }
        payload::store(&self.tree, key, value, payload)?;
        let replaced = self.tree.put(Entry::of_leaf(key, payload), Chain::of)?;
        self.free(replaced.flatten())
    }

    fn delete(&self, key: &[u8]) -> bufmgr::Result<bool> {
        let removed = self.tree.delete(Position::first_of(key), Chain::of)?;
        self.free(removed.flatten()).map(|()| removed.is_some())
    }

    fn delete_between(&self, limits: [SavedPosition; 2]) -> Result<u64> {
        let release = |leaf, payload: &[u8]| {
            self.free(Chain::of(payload).map_err(|rule| rule.broken(self.pages(), leaf))?)
        };
        Ok(self.pages().atomically(|| self.tree.delete_range(limits, release))?)
    }

    #[inline]
    fn free(&self, chain: Option<Chain>) -> bufmgr::Result<()> {
        chain.map_or(Ok(()), |chain| chain.free(&self.tree))
    }
}
