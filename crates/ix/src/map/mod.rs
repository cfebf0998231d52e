//! A map: the tree with typed keys that do not repeat, and a typed value in each payload.
//!
//! This file opens and reads one, `write.rs` changes it, and `load.rs` fills it.

pub mod data_type;
pub mod datum;
pub mod entry;
pub mod load;
pub mod payload;
pub mod range;
#[cfg(feature = "serde")]
pub mod serde;
#[cfg(feature = "serde")]
mod serde_name;
pub mod types;
mod write;

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Bound, RangeBounds};
use std::path::PathBuf;
use std::sync::Arc;

use bufmgr::{ReadPages, SnapshotFile};

use crate::encoding::prefix_end;
use crate::node::layout::Intent;
use crate::node::rule::Rule;
use crate::node::slotted::{Pairs, Slotted};
use crate::node::{Position, Side};
use crate::tree::Tree;
use crate::tree::meta::{self, Definition, Profile};
use crate::tree::position::SavedPosition;
use crate::{Encoded, Error, Inspector, KeyType, Result};
use data_type::DataType;
use entry::{MapEntry, ValueBytes, ValueRef, misfit};
use payload::{Chain, TAG_LEN};
use range::{KeyRange, MapRange};
use types::sealed::Role;
use types::{Encodes, MapKey, MapValue, PrefixOf};

/// To the tree, every map is alike.
const DEFINITION: Definition = Definition {
    key_tag: KeyType::Bytes as u8,
    profile: Profile::Tuned,
    unique: true,
    node_keys: None,
    has_values: true,
};

/// An ordered map from keys of type `K` to values of type `V`, in the file `P`.
///
/// [`MapValue`] lists the types. A key has up to a quarter of a page, and a value up to
/// [`MAX_VALUE_LEN`](crate::MAX_VALUE_LEN), whatever the size of the pool.
///
/// ```
/// use ix::Map;
///
/// # let folder = tempfile::tempdir()?;
/// let store = bufmgr::Store::create(folder.path())?;
/// let tx = store.begin_write()?;
/// let mut grams = Map::<(String, u16), f64, _>::create(tx.create_file("grams", 4096)?)?;
/// grams.insert(("wren", 2025), 9.5)?;
/// grams.insert(("wren", 2024), 9.0)?;
/// grams.insert(("raven", 2024), 1200.0)?;
/// drop(grams);
/// tx.commit()?;
///
/// let grams = Map::<(String, u16), f64>::open(store.begin_read().file("grams")?)?;
/// assert_eq!(grams.get(("raven", 2024))?.unwrap().value(), 1200.0);
/// let latest = grams.prefix("wren")?.next_back().unwrap()?;
/// assert_eq!((latest.key(), latest.value()), (("wren", 2025), 9.5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Map<K: MapKey + ?Sized, V: MapValue + ?Sized, P = SnapshotFile> {
    tree: Tree<Pairs, P>,
    types: [DataType; 2],
    /// What a database calls the map. Errors then give this name, as its user knows no file.
    pub(crate) name: Option<Arc<str>>,
    sort_memory: usize,
    /// The payload that was stored last, whose memory the next one takes over.
    payload: Vec<u8>,
    entries: PhantomData<fn(&K, &V)>,
}

impl<K: MapKey + ?Sized, V: MapValue + ?Sized, P: ReadPages> Map<K, V, P> {
    /// Opens the map in a file. This reads no page.
    ///
    /// # Errors
    /// [`Error::WrongMapType`], or [`Error::Storage`] if the file is no map or is damaged.
    #[inline]
    pub fn open(pages: P) -> Result<Self> {
        let stored = read_types(&pages)?;
        let asked = [K::data_type(), V::data_type()];
        if asked
            .iter()
            .zip(&stored)
            .any(|(asked, stored)| asked.as_ref().is_some_and(|it| it != stored))
        {
            let asked = std::array::from_fn(|at| asked[at].as_ref().unwrap_or(&stored[at]).clone());
            let (stored, asked) = (Box::new(stored), Box::new(asked));
            return Err(Error::WrongMapType { path: pages.path().into(), stored, asked });
        }
        Map::with_types(pages, stored)
    }

    /// Sets the bytes that a [`load`](Self::load) may sort in, which are 128 MiB unless set.
    #[must_use]
    pub fn sort_memory(self, sort_memory: usize) -> Self {
        Map { sort_memory, ..self }
    }

    /// The file that holds the map.
    pub fn pages(&self) -> &P {
        &self.tree.pages
    }

    /// The type of the keys.
    pub fn key_type(&self) -> &DataType {
        &self.types[0]
    }

    /// The type of the values.
    pub fn value_type(&self) -> &DataType {
        &self.types[1]
    }

    /// The longest key in bytes: a quarter of a page. [`encoding`](crate::encoding) says what a tuple takes.
    pub fn max_key_len(&self) -> usize {
        self.tree.policy.max_key_len
    }

    /// The number of entries. This reads no page.
    pub fn len(&self) -> u64 {
        self.tree.len()
    }

    /// Whether there is no entry.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The value of a key.
    ///
    /// # Errors
    /// [`Error::KeyTooLong`], [`Error::Undecodable`], or [`Error::Storage`] if a page cannot be read, or
    /// is damaged.
    #[inline]
    pub fn get(&self, key: impl Encodes<K>) -> Result<Option<ValueRef<'_, V>>> {
        let key = self.encode_key(&key)?;
        let (leaf, found) = self.tree.find(Position::first_of(key.as_ref()), Intent::Read)?;
        let Some(payload) = found.payload else { return Ok(None) };
        let page = leaf.number();
        let broken = |rule: Rule| rule.broken(self.pages(), page);
        let bytes = match Chain::of(&leaf[payload.clone()]).map_err(broken)? {
            None => ValueBytes::InLeaf(leaf, payload.start + TAG_LEN..payload.end),
            Some(chain) => {
                drop(leaf);
                let mut bytes = Vec::new();
                chain.read(self.pages(), &mut bytes)?;
                ValueBytes::Copied(bytes)
            }
        };
        let parsed = V::parse(bytes.get()).ok_or_else(|| misfit::<V>(self.pages(), page))?;
        Ok(Some(ValueRef { bytes, parsed }))
    }

    /// Whether the map has a key. This does not read its value.
    ///
    /// # Errors
    /// As [`get`](Self::get).
    pub fn contains_key(&self, key: impl Encodes<K>) -> Result<bool> {
        let key = self.encode_key(&key)?;
        Ok(self.tree.find(Position::first_of(key.as_ref()), Intent::Read)?.1.is_exact)
    }

    /// The entry with the least key.
    ///
    /// # Errors
    /// [`Error::Storage`] if a page cannot be read, or is damaged.
    pub fn first(&self) -> Result<Option<MapEntry<K, V>>> {
        self.iter().next().transpose()
    }

    /// The entry with the greatest key.
    ///
    /// # Errors
    /// As [`first`](Self::first).
    pub fn last(&self) -> Result<Option<MapEntry<K, V>>> {
        self.iter().next_back().transpose()
    }

    /// All entries.
    pub fn iter(&self) -> MapRange<K, V, &P> {
        MapRange::new(self.pages(), [Side::Left, Side::Right].map(SavedPosition::end))
    }

    /// The entries whose keys are in a range. A range that ends before it starts is empty.
    ///
    /// # Errors
    /// [`Error::KeyTooLong`].
    #[inline]
    pub fn range(&self, keys: impl KeyRange<K>) -> Result<MapRange<K, V, &P>> {
        Ok(MapRange::new(self.pages(), self.limits(&keys)?))
    }

    /// Like [`range`](Self::range), but owns the file. On a snapshot it is `Send + 'static`.
    ///
    /// # Errors
    /// As [`range`](Self::range).
    pub fn into_range(self, keys: impl KeyRange<K>) -> Result<MapRange<K, V, P>> {
        let limits = self.limits(&keys)?;
        Ok(MapRange::new(self.tree.pages, limits))
    }

    /// The entries whose keys start with `start`. For tuples, that is their whole first fields.
    ///
    /// # Errors
    /// As [`range`](Self::range).
    pub fn prefix<const FORM: usize>(
        &self,
        start: impl PrefixOf<K, FORM>,
    ) -> Result<MapRange<K, V, &P>> {
        Ok(MapRange::new(self.pages(), self.prefix_limits(&start)?))
    }

    /// The entries from one start of keys to another. An included end takes in all the keys that start
    /// with it, and an excluded one none.
    ///
    /// # Errors
    /// As [`range`](Self::range).
    pub fn prefix_range<A: PrefixOf<K, FORM>, const FORM: usize>(
        &self,
        starts: impl RangeBounds<A>,
    ) -> Result<MapRange<K, V, &P>> {
        let limit = |side: Side, bound| -> Result<SavedPosition> {
            Ok(match bound {
                Bound::Included(start) => self.prefix_limits::<FORM>(start)?[side as usize].clone(),
                Bound::Excluded(start) => {
                    self.prefix_limits(start)?[side.opposite() as usize].clone()
                }
                Bound::Unbounded => SavedPosition::end(side),
            })
        };
        let low = limit(Side::Left, starts.start_bound())?;
        Ok(MapRange::new(self.pages(), [low, limit(Side::Right, starts.end_bound())?]))
    }

    /// Shows, measures and verifies the tree.
    pub fn inspect(&self) -> Inspector<&P> {
        Inspector::of_map(self.pages(), DEFINITION, self.types.clone())
    }

    #[inline]
    fn with_types(pages: P, types: [DataType; 2]) -> Result<Self> {
        let tree = Tree::open(pages, &Slotted, DEFINITION)?;
        Ok(Map {
            tree,
            types,
            name: None,
            sort_memory: 128 << 20,
            payload: Vec::new(),
            entries: PhantomData,
        })
    }

    #[inline]
    fn encode_key<'k, A: Encodes<K>>(
        &self,
        key: &'k A,
    ) -> Result<impl AsRef<[u8]> + use<'k, A, K, V, P>> {
        let key = key.to_bytes(Role::Key).map_err(|reason| self.unstorable(reason))?;
        self.check_key(key.as_ref()).map(|()| key)
    }

    #[inline]
    fn check_key(&self, key: &[u8]) -> Result<()> {
        let (len, limit) = (key.len(), self.max_key_len());
        if len > limit {
            let (path, map) = self.origin();
            return Err(Error::KeyTooLong { path, map, len, limit });
        }
        Ok(())
    }

    #[inline]
    fn limits<T: ?Sized>(&self, keys: &impl KeyRange<T>) -> Result<[SavedPosition; 2]> {
        let [start, end] = keys.ends().map_err(|reason| self.unstorable(reason))?;
        for bound in [&start, &end] {
            if let Bound::Included(key) | Bound::Excluded(key) = bound {
                self.check_key(key.as_ref())?;
            }
        }
        Ok([SavedPosition::edge(Side::Left, start), SavedPosition::edge(Side::Right, end)])
    }

    fn prefix_limits<const FORM: usize>(
        &self,
        start: &impl PrefixOf<K, FORM>,
    ) -> Result<[SavedPosition; 2]> {
        let start = start.prefix_bytes().map_err(|reason| self.unstorable(reason))?;
        self.check_key(start.as_ref())?;
        let end = prefix_end(start.as_ref()).map_or(Bound::Unbounded, Bound::Excluded);
        Ok([
            SavedPosition::edge(Side::Left, Bound::Included(start)),
            SavedPosition::edge(Side::Right, end),
        ])
    }

    #[cold]
    fn unstorable(&self, reason: String) -> Error {
        let (path, map) = self.origin();
        Error::Unstorable { path, map, reason }
    }

    /// The file and the name, for an error.
    #[cold]
    fn origin(&self) -> (PathBuf, Option<Arc<str>>) {
        (self.pages().path().into(), self.name.clone())
    }
}

impl<V: MapValue + ?Sized, P: ReadPages> Map<Encoded, V, P> {
    /// Like [`range`](Self::range), between bytes that need be no whole keys.
    ///
    /// # Errors
    /// As [`range`](Self::range).
    pub fn range_of_bytes(&self, keys: impl KeyRange<[u8]>) -> Result<MapRange<Encoded, V, &P>> {
        Ok(MapRange::new(self.pages(), self.limits(&keys)?))
    }
}

/// The types of the map in a file.
#[inline]
fn read_types(pages: &impl ReadPages) -> bufmgr::Result<[DataType; 2]> {
    match Definition::read(pages) {
        Ok(DEFINITION) => DataType::read(pages),
        Ok(Definition { has_values: true, .. }) => Err(meta::unknown_kind(pages)),
        Err(damage @ bufmgr::Error::Damaged { .. }) => Err(damage),
        _ => Err(bufmgr::Error::foreign(pages.path(), "a map that this release of pagewood knows")),
    }
}

/// A map of a snapshot can be sent to another thread, but not shared. So each thread takes a clone.
impl<K: MapKey + ?Sized, V: MapValue + ?Sized> Clone for Map<K, V> {
    fn clone(&self) -> Self {
        let clone = Map::with_types(self.pages().clone(), self.types.clone());
        let clone = clone.expect("it has opened before, and a snapshot never changes");
        Map { name: self.name.clone(), ..clone }
    }
}

impl<'m, K: MapKey + ?Sized, V: MapValue + ?Sized, P: ReadPages> IntoIterator for &'m Map<K, V, P> {
    type Item = Result<MapEntry<K, V>>;
    type IntoIter = MapRange<K, V, &'m P>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<K: MapKey + ?Sized, V: MapValue + ?Sized, P: ReadPages> fmt::Debug for Map<K, V, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Map").field(&self.pages().path()).finish()
    }
}
