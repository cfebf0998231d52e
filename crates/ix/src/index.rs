//! The typed handle of an index.

use std::fmt;
use std::ops::RangeBounds;

use bufmgr::{ReadPages, WritePages};
use rbf::Rid;

use crate::layout::{Intent, Layout};
use crate::mark::Mark;
use crate::meta::{self, Definition};
use crate::node::{Node, Side};
use crate::policy::Policy;
use crate::tree::{Tree, descend, follow};
use crate::unpacked::Unpacked;
use crate::{Cursor, Error, Inspector, Key, Range, Result};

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
}

impl<K: Key + ?Sized, P: ReadPages> Index<K, P> {
    /// Opens the index in a file. This reads no page.
    ///
    /// # Errors
    /// [`Error::WrongKeyType`], or [`Error::Storage`] if the file is no index or is damaged.
    pub fn open(pages: P) -> Result<Self> {
        let definition = Definition::read(&pages)?;
        let (stored, asked) = (definition.key_type, K::TYPE);
        if stored != asked {
            return Err(Error::WrongKeyType { path: pages.path().into(), stored, asked });
        }
        Ok(Index { tree: Tree::open(pages, definition)? })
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
        usize::from(meta::root(self.pages()).1) + 1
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
        let key = K::encode(key);
        let (leaf, found) = self.tree.find(key.as_ref(), Rid::MIN, Intent::Read)?;
        if found.rid.is_some() || self.is_unique() {
            return Ok(found.rid);
        }
        // A run of duplicates that once began at the end of this leaf may now begin in the next.
        let next = |node: Node<'_>| Ok(node.link(Side::Right).filter(|_| found.at == node.len));
        let Some(next) = self.tree.with_node(&leaf, 0, next)? else { return Ok(None) };
        drop(leaf);
        let search = |node: Node<'_>| K::Layout::search(node, key.as_ref(), Rid::MIN, Intent::Read);
        Ok(self.tree.with_node(&follow(self.pages(), next)?, 0, search)?.rid)
    }

    /// Whether the index has this key with this RID.
    ///
    /// # Errors
    /// As [`get`](Self::get).
    pub fn contains(&self, key: K::Ref<'_>, rid: Rid) -> Result<bool> {
        Ok(self.tree.find(K::encode(key).as_ref(), rid, Intent::Read)?.1.rid == Some(rid))
    }

    /// Shows, measures and verifies the tree.
    pub fn inspect(&self) -> Inspector<&P> {
        Inspector { pages: self.pages(), definition: self.tree.policy.definition }
    }

    /// A cursor before the first entry.
    pub fn cursor(&self) -> Cursor<K, &P> {
        Cursor::new(self.pages())
    }

    /// The entries whose keys are within `bounds`. A range that ends before it starts is empty.
    #[inline]
    pub fn range<'k>(&self, bounds: impl RangeBounds<K::Ref<'k>>) -> Range<K, &P> {
        Range::new(self.pages(), bounds)
    }

    /// Like [`range`](Self::range), but owns the file. On a snapshot it is `Send + 'static`.
    pub fn into_range<'k>(self, bounds: impl RangeBounds<K::Ref<'k>>) -> Range<K, P> {
        Range::new(self.into_pages(), bounds)
    }

    /// Guesses from two descents how many entries are within `bounds`, for choosing among indexes.
    /// The guess is exact if the range lies in one leaf.
    ///
    /// # Errors
    /// As [`get`](Self::get).
    pub fn estimate<'k>(&self, bounds: impl RangeBounds<K::Ref<'k>>) -> Result<u64> {
        // The leaf and the place of a mark, and the share of the tree on its left, if all nodes of
        // a level were alike.
        let locate = |mark: Mark<K::Layout>| -> Result<_> {
            let (mut share, mut width) = (0.0, 1.0);
            let leaf = descend::<K::Layout>(self.pages(), |_, node| {
                let slot = mark.place_in(node)?;
                width /= (node.len + 1) as f64;
                share += width * slot as f64;
                Ok(slot)
            })?;
            let (place, len) =
                self.tree.with_node(&leaf, 0, |node| Ok((mark.place_in(node)?, node.len)))?;
            Ok((leaf.number(), place, share + width * place as f64 / len.max(1) as f64))
        };
        let (low_leaf, low, low_share) = locate(Mark::edge::<K>(Side::Left, bounds.start_bound()))?;
        let (high_leaf, high, high_share) =
            locate(Mark::edge::<K>(Side::Right, bounds.end_bound()))?;
        Ok(if low_leaf == high_leaf {
            high.saturating_sub(low) as u64
        } else {
            ((high_share - low_share) * self.len() as f64).round() as u64
        })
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
        self.pages().atomically(|| self.tree.insert(K::encode(key).as_ref(), rid))
    }

    /// Gives an index without entries this key type, for a course that learns it at the first insert.
    #[doc(hidden)]
    pub fn retype(pages: P) -> Result<Self> {
        let definition = Definition { key_type: K::TYPE, ..Definition::read(&pages)? };
        let policy = Policy::new(definition, &pages)?;
        let tree = Tree::new(pages, policy);
        let (root, level) = meta::root(&tree.pages);
        if level > 0 || tree.with_node(&follow(&tree.pages, root)?, 0, |node| Ok(node.len))? > 0 {
            return Err(bufmgr::Error::foreign(tree.pages.path(), "an empty index").into());
        }
        tree.store(&Unpacked::new(root, 0, None))?;
        definition.write(&tree.pages);
        Ok(Index { tree })
    }

    /// Removes an entry. Pages that this frees are used again, but the file does not shrink.
    ///
    /// # Errors
    /// [`Error::NoSuchEntry`], or [`Error::Storage`] as in [`insert`](Self::insert).
    #[inline]
    pub fn delete(&self, key: K::Ref<'_>, rid: Rid) -> Result<()> {
        self.pages().atomically(|| self.tree.delete(K::encode(key).as_ref(), rid))
    }
}

impl<K: Key + ?Sized, P: ReadPages> fmt::Debug for Index<K, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Index").field(&self.pages().path()).finish()
    }
}
