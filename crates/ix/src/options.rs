//! The choices made when an index is created.

use bufmgr::WritePages;

use crate::meta::{self, Definition};
use crate::policy::Policy;
use crate::tree::Tree;
use crate::{Builder, Index, Key, Profile, Result};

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
}

impl Default for IndexOptions {
    fn default() -> Self {
        IndexOptions { profile: Profile::Tuned, unique: false, node_keys: None, memory: 128 << 20 }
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

    /// Makes an empty index in an empty file.
    ///
    /// # Errors
    /// [`Error::BadNodeKeys`](crate::Error::BadNodeKeys), or
    /// [`Error::Storage`](crate::Error::Storage), as when the file is not empty.
    pub fn create<K: Key + ?Sized, P: WritePages>(&self, pages: P) -> Result<Index<K, P>> {
        let tree = self.tree::<K, P>(pages)?;
        tree.pages.atomically(|| tree.plant())?;
        Ok(Index { tree })
    }

    /// Starts to build an index in an empty file, from entries in any order.
    ///
    /// # Errors
    /// As [`create`](Self::create).
    pub fn builder<K: Key + ?Sized, P: WritePages>(&self, pages: P) -> Result<Builder<K, P>> {
        Ok(Builder::new(self.tree::<K, P>(pages)?, self.memory))
    }

    fn tree<K: Key + ?Sized, P: WritePages>(&self, pages: P) -> Result<Tree<K::Layout, P>> {
        pages.check_writable()?;
        meta::check_empty(&pages)?;
        let IndexOptions { unique, node_keys, .. } = *self;
        let profile = if node_keys.is_some() { Profile::Textbook } else { self.profile };
        let definition = Definition { key_type: K::TYPE, profile, unique, node_keys };
        let policy = Policy::new(definition, &pages)?;
        Ok(Tree::new(pages, policy))
    }
}
