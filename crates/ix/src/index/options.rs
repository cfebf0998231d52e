//! The choices made when an index is created.

use bufmgr::WritePages;

use crate::tree::Tree;
use crate::tree::meta::{self, Definition};
use crate::tree::policy::{BadNodeKeys, Policy};
use crate::{Builder, Error, Index, Key, KeyType, Profile, Result};

/// Creates [`Index`]es.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let store = bufmgr::Store::create(folder.path())?;
/// # let tx = store.begin_write()?;
/// # let file = tx.create_file("small", 4096)?;
/// // A textbook tree of order 2: the fifth key splits the root.
/// let index = ix::IndexOptions::new().node_keys(4).create::<i32, _>(file)?;
/// for key in 1..=5 {
///     index.insert(key, ix::Rid::MIN)?;
/// }
/// assert_eq!(index.height(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct IndexOptions {
    profile: Profile,
    unique: bool,
    node_keys: Option<usize>,
    memory: usize,
    key_type: KeyType,
}

impl Default for IndexOptions {
    fn default() -> Self {
        IndexOptions {
            profile: Profile::Tuned,
            unique: false,
            node_keys: None,
            memory: 128 << 20,
            key_type: KeyType::Bytes,
        }
    }
}

impl IndexOptions {
    /// A tuned index that allows duplicates, built with 128 MiB for sorting.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses whether a key can have only one RID.
    pub fn unique(self, unique: bool) -> Self {
        IndexOptions { unique, ..self }
    }

    /// Chooses the rules for the tree's shape.
    pub fn profile(self, profile: Profile) -> Self {
        IndexOptions { profile, ..self }
    }

    /// Makes a [textbook](Profile::Textbook) tree whose nodes hold from `keys / 2` to `keys` keys, and
    /// borrow before they merge. For the order d, pass 2d.
    pub fn node_keys(self, keys: usize) -> Self {
        IndexOptions { node_keys: Some(keys), ..self }
    }

    /// Sets the bytes that a [`Builder`] may sort in. What does not fit goes to a temporary file.
    pub fn memory(self, memory: usize) -> Self {
        IndexOptions { memory, ..self }
    }

    /// Sets the type of an index that is made with [`Encoded`](crate::Encoded) keys. It is bytes unless set.
    pub fn key_type(self, key_type: KeyType) -> Self {
        IndexOptions { key_type, ..self }
    }

    /// Makes an empty index in an empty file.
    ///
    /// # Errors
    /// [`Error::BadNodeKeys`], or [`Error::Storage`], as when the file is not empty.
    pub fn create<K: Key + ?Sized, P: WritePages>(&self, pages: P) -> Result<Index<K, P>> {
        meta::check_empty(&pages)?;
        let index = self.unplanted(pages)?;
        index.pages().atomically(|| index.tree.plant())?;
        Ok(index)
    }

    /// Starts to build an index in an empty file, from entries in any order.
    ///
    /// # Errors
    /// As [`create`](Self::create).
    pub fn builder<K: Key + ?Sized, P: WritePages>(&self, pages: P) -> Result<Builder<K, P>> {
        meta::check_empty(&pages)?;
        Ok(Builder::new(self.unplanted(pages)?, self.memory))
    }

    /// The handle of an index that has yet to be written.
    pub(crate) fn unplanted<K: Key + ?Sized, P: WritePages>(
        &self,
        pages: P,
    ) -> Result<Index<K, P>> {
        let IndexOptions { unique, node_keys, .. } = *self;
        let profile = if node_keys.is_some() { Profile::Textbook } else { self.profile };
        let key_type = if K::IS_ANY_KEY_TYPE { self.key_type } else { K::TYPE };
        let definition =
            Definition { key_tag: key_type as u8, profile, unique, node_keys, has_values: false };
        let layout = K::tree_layout(key_type);
        let policy =
            Policy::new(definition, layout, &pages).map_err(|BadNodeKeys { keys, limit }| {
                Error::BadNodeKeys { path: pages.path().into(), keys, limit }
            })?;
        Ok(Index { tree: Tree::new(pages, layout, policy), key_type })
    }
}
