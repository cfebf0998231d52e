//! What reading a map gives.

use std::fmt;
use std::ops::Range;

use bufmgr::{Page, PageNo, ReadPages};

use super::data_type::DataType;
use super::types::{MapKey, MapValue};
use crate::Error;
use crate::node::rule::Rule;

/// The error for a value on this page that is no `V`. Only under serde can that be without damage.
#[cold]
pub(super) fn misfit<V: MapValue + ?Sized>(pages: &impl ReadPages, page: PageNo) -> Error {
    match V::data_type() {
        Some(value_type @ DataType::Serde(_)) => {
            Error::Undecodable { path: pages.path().into(), value_type }
        }
        _ => Rule::Value.broken(pages, page).into(),
    }
}

/// The value that [`Map::get`](crate::Map::get) found.
///
/// A value that lies in its leaf is lent from there, and keeps that page pinned in the pool. So keep
/// the values that you need, and not many of these.
pub struct ValueRef<'m, V: MapValue + ?Sized> {
    pub(super) bytes: ValueBytes<'m>,
    pub(super) parsed: V::Parsed,
}

pub(super) enum ValueBytes<'m> {
    InLeaf(Page<'m>, Range<usize>),
    Copied(Vec<u8>),
}

impl ValueBytes<'_> {
    #[inline]
    pub fn get(&self) -> &[u8] {
        match self {
            ValueBytes::InLeaf(leaf, part) => &leaf[part.clone()],
            ValueBytes::Copied(bytes) => bytes,
        }
    }
}

impl<V: MapValue + ?Sized> ValueRef<'_, V> {
    /// The value.
    #[inline]
    pub fn value(&self) -> V::Ref<'_> {
        V::lend(self.bytes.get(), &self.parsed)
    }
}

/// A copy of one key of a map with its value. It holds on to no page.
pub struct MapEntry<K: MapKey + ?Sized, V: MapValue + ?Sized> {
    /// The key, then the value.
    pub(super) bytes: Vec<u8>,
    pub(super) key_len: usize,
    pub(super) parsed: (K::Parsed, V::Parsed),
}

impl<K: MapKey + ?Sized, V: MapValue + ?Sized> MapEntry<K, V> {
    /// The key.
    #[inline]
    pub fn key(&self) -> K::Ref<'_> {
        K::lend(&self.bytes[..self.key_len], &self.parsed.0)
    }

    /// The value.
    #[inline]
    pub fn value(&self) -> V::Ref<'_> {
        V::lend(&self.bytes[self.key_len..], &self.parsed.1)
    }
}

impl<V: MapValue + ?Sized> fmt::Debug for ValueRef<'_, V>
where
    for<'a> V::Ref<'a>: fmt::Debug,
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value().fmt(f)
    }
}

impl<K: MapKey + ?Sized, V: MapValue + ?Sized> fmt::Debug for MapEntry<K, V>
where
    for<'a> K::Ref<'a>: fmt::Debug,
    for<'a> V::Ref<'a>: fmt::Debug,
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (self.key(), self.value()).fmt(f)
    }
}
