//! An index: the tree with typed keys, and a RID as each payload.

pub mod builder;
pub mod cursor;
pub mod key;
pub mod options;
pub mod range;

use std::fmt;
use std::ops::RangeBounds;

use bufmgr::{ReadPages, WritePages};
use byteorder::{ByteOrder, LE};
use rbf::Rid;

use crate::node::layout::Intent;
use crate::node::{Entry, Position};
use crate::tree::Tree;
use crate::tree::meta::{self, Definition};
use crate::{Cursor, Error, Inspector, Key, KeyType, Range, Result};
use key::limits;

/// A B+ tree of entries, each a key of type `K` with a RID, in the file `P`.
///
/// A key may have any number of RIDs unless the index is unique. Changes take `&self`, so they can
/// be made during a scan.
///
/// ```
/// use bufmgr::{PageNo, Store};
/// use ix::{Index, IndexOptions, Rid, SlotNo};
///
/// # let folder = tempfile::tempdir()?;
/// let store = Store::create(folder.path())?;
/// let tx = store.begin_write()?;
/// let index = IndexOptions::new().create::<i32, _>(tx.create_file("squares", 4096)?)?;
/// for n in 0..1000 {
///     index.insert(n * n, Rid::new(PageNo(1), SlotNo(n as u32)))?;
/// }
/// drop(index);
/// tx.commit()?;
///
/// let index = Index::<i32, _>::open(store.begin_read().file("squares")?)?;
/// assert_eq!(index.get(49)?, Some(Rid::new(PageNo(1), SlotNo(7))));
/// let keys = index.range(10..=36).rev().map(|entry| entry.map(|(key, _)| key));
/// assert_eq!(keys.collect::<Result<Vec<_>, _>>()?, [36, 25, 16]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Index<K: Key + ?Sized, P> {
    pub(crate) tree: Tree<K::Layout, P>,
    key_type: KeyType,
}

impl<K: Key + ?Sized, P: ReadPages> Index<K, P> {
    /// Opens the index in a file. This reads no page.
    ///
    /// # Errors
    /// [`Error::WrongKeyType`], or [`Error::Storage`] if the file is no index or is damaged.
    pub fn open(pages: P) -> Result<Self> {
        let definition = Definition::read(&pages)?;
        if definition.has_values {
            return Err(bufmgr::Error::foreign(pages.path(), "an index, but a map").into());
        }
        let (stored, asked) = (KeyType::of(definition, &pages)?, K::TYPE);
        if stored != asked && !K::IS_ANY_KEY_TYPE {
            return Err(Error::WrongKeyType { path: pages.path().into(), stored, asked });
        }
        Ok(Index { tree: Tree::open(pages, K::tree_layout(stored), definition)?, key_type: stored })
    }

    /// The file that holds the index.
    pub fn pages(&self) -> &P {
        &self.tree.pages
    }

    /// Gives the file back.
    pub fn into_pages(self) -> P {
        self.tree.pages
    }

    /// The number of entries, which the header keeps. A file of the course interfaces does not: there this
    /// reads every node, and stops at a damaged one, which [`Inspector::stats`] would report.
    pub fn len(&self) -> u64 {
        self.tree.len()
    }

    /// Whether there is no entry.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of levels, which is the pages that a lookup reads.
    pub fn height(&self) -> usize {
        meta::height(self.pages())
    }

    /// The type of the keys.
    pub fn key_type(&self) -> KeyType {
        self.key_type
    }

    /// Whether a key can have only one RID.
    pub fn is_unique(&self) -> bool {
        self.tree.policy.definition.unique
    }

    /// The longest key in bytes: a quarter of a page, or less if a node must hold a fixed number.
    pub fn max_key_len(&self) -> usize {
        self.tree.policy.max_key_len
    }

    /// The first RID of a key.
    ///
    /// # Errors
    /// [`Error::Storage`] if a page cannot be read, or is damaged.
    #[inline]
    pub fn get(&self, key: K::Ref<'_>) -> Result<Option<Rid>> {
        let (leaf, found) = self.tree.find_first(K::to_tree_key(key).as_ref())?;
        Ok(found.payload.map(|payload| Rid::from_bits(LE::read_u64(&leaf[payload]))))
    }

    /// Whether the index has this key with this RID.
    ///
    /// # Errors
    /// As [`get`](Self::get).
    pub fn contains(&self, key: K::Ref<'_>, rid: Rid) -> Result<bool> {
        let key = K::to_tree_key(key);
        let sought = Position { key: key.as_ref(), tiebreak: rid.to_bits() };
        Ok(self.tree.find(sought, Intent::Read)?.1.is_exact)
    }

    /// Shows, measures and verifies the tree.
    pub fn inspect(&self) -> Inspector<&P> {
        Inspector::of_index(self.pages(), self.tree.policy.definition, self.key_type)
    }

    /// A cursor before the first entry.
    pub fn cursor(&self) -> Cursor<K, &P> {
        Cursor::new(self.tree.layout, self.pages())
    }

    /// The entries whose keys are within `bounds`. A range that ends before it starts is empty.
    #[inline]
    pub fn range<'k>(&self, bounds: impl RangeBounds<K::Ref<'k>>) -> Range<K, &P> {
        Range::new(self.tree.layout, self.pages(), bounds)
    }

    /// Like [`range`](Self::range), but owns the file. On a snapshot it is `Send + 'static`.
    pub fn into_range<'k>(self, bounds: impl RangeBounds<K::Ref<'k>>) -> Range<K, P> {
        Range::new(self.tree.layout, self.tree.pages, bounds)
    }

    /// Guesses from two descents how many entries are within `bounds`, for choosing among indexes.
    /// The guess is exact if the range lies in one leaf.
    ///
    /// # Errors
    /// As [`get`](Self::get).
    pub fn estimate<'k>(&self, bounds: impl RangeBounds<K::Ref<'k>>) -> Result<u64> {
        Ok(self.tree.estimate(limits::<K>(bounds))?)
    }

    /// Fails unless a key may be stored.
    #[inline]
    fn check_key(&self, key: &[u8]) -> Result<()> {
        let (len, limit, stored) = (key.len(), self.max_key_len(), self.key_type);
        if K::IS_ANY_KEY_TYPE && !stored.admits(key) {
            return Err(Error::WrongKeyType {
                path: self.pages().path().into(),
                stored,
                asked: K::TYPE,
            });
        }
        if len > limit {
            return Err(Error::KeyTooLong {
                path: self.pages().path().into(),
                map: None,
                len,
                limit,
            });
        }
        Ok(())
    }

    /// The error for an entry that the index has already, or whose key a unique one has.
    #[cold]
    fn conflict(&self, key: &[u8], rid: Rid) -> Error {
        let (path, key) = (self.pages().path().into(), self.key_type.decode(key));
        if self.is_unique() {
            Error::DuplicateKey { path, key, rid }
        } else {
            Error::EntryExists { path, key, rid }
        }
    }
}

impl<K: Key + ?Sized, P: WritePages> Index<K, P> {
    /// Adds an entry.
    ///
    /// # Errors
    /// [`Error::KeyTooLong`], [`Error::EntryExists`] or, in a unique index, [`Error::DuplicateKey`];
    /// these change nothing. An [`Error::Storage`] after the first change aborts the transaction.
    #[inline]
    pub fn insert(&self, key: K::Ref<'_>, rid: Rid) -> Result<()> {
        let (key, payload) = (K::to_tree_key(key), rid.to_bits().to_le_bytes());
        self.pages().atomically(|| {
            self.check_key(key.as_ref())?;
            let is_new = self.tree.insert(Entry::of_leaf(key.as_ref(), &payload))?;
            if is_new { Ok(()) } else { Err(self.conflict(key.as_ref(), rid)) }
        })
    }

    /// Removes an entry. Pages that this frees are used again, but the file does not shrink.
    ///
    /// # Errors
    /// [`Error::NoSuchEntry`], or [`Error::Storage`] as in [`insert`](Self::insert).
    #[inline]
    pub fn delete(&self, key: K::Ref<'_>, rid: Rid) -> Result<()> {
        let key = K::to_tree_key(key);
        let position = Position { key: key.as_ref(), tiebreak: rid.to_bits() };
        self.pages().atomically(|| {
            self.tree.delete(position, |_| Ok(()))?.ok_or_else(|| {
                let (path, key) = (self.pages().path().into(), self.key_type.decode(position.key));
                Error::NoSuchEntry { path, key, rid }
            })
        })
    }
}

impl<K: Key + ?Sized, P: ReadPages> fmt::Debug for Index<K, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Index").field(&self.pages().path()).finish()
    }
}
