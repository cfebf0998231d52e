//! Building an index from entries in any order.

use std::fmt;

use bufmgr::WritePages;
use rbf::Rid;

use crate::tree::Tree;
use crate::{Index, Key, Result, Sorter, meta};

/// Collects entries, sorts them on all cores within a memory budget, and writes each page once.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let store = bufmgr::Store::create(folder.path())?;
/// # let tx = store.begin_write()?;
/// # let file = tx.create_file("numbers", 4096)?;
/// let mut builder = ix::IndexOptions::new().builder::<i64, _>(file)?;
/// for n in 0..10_000 {
///     builder.push(n * 7919 % 10_000, ix::Rid::from_bits(n as u64))?;
/// }
/// let index = builder.finish()?;
/// assert_eq!(index.range(100..200).count_entries()?, 100);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Builder<K: Key + ?Sized, P> {
    tree: Tree<K::Layout, P>,
    sorter: Sorter<K>,
}

impl<K: Key + ?Sized, P: WritePages> Builder<K, P> {
    pub(crate) fn new(tree: Tree<K::Layout, P>, memory: usize) -> Self {
        Builder { tree, sorter: Sorter::new(memory) }
    }

    /// What [`Index::max_key_len`] will be.
    pub fn max_key_len(&self) -> usize {
        self.tree.policy.max_key_len
    }

    /// Adds an entry.
    ///
    /// # Errors
    /// [`Error::KeyTooLong`](crate::Error::KeyTooLong), or an error of the temporary file. The
    /// entries pushed before are kept.
    #[inline]
    pub fn push(&mut self, key: K::Ref<'_>, rid: Rid) -> Result<()> {
        self.tree.check_key_len(K::encode(key).as_ref())?;
        self.sorter.push(&self.tree.pages, key, rid)
    }

    /// Writes the index. A tuned one gets full pages; a textbook one, those of ascending inserts.
    ///
    /// # Errors
    /// As [`Index::insert`], but any error aborts the transaction, since a part has been written.
    pub fn finish(self) -> Result<Index<K, P>> {
        let Builder { tree, sorter } = self;
        tree.pages.atomically(|| {
            meta::check_empty(&tree.pages)?;
            let mut sorted = sorter.finish()?;
            if tree.policy.is_tuned() {
                return tree.load(&mut sorted);
            }
            tree.plant()?;
            while let Some((key, rid)) = sorted.next_encoded()? {
                tree.insert(key, rid)?;
            }
            Ok(())
        })?;
        Ok(Index { tree })
    }
}

impl<K: Key + ?Sized, P: WritePages> fmt::Debug for Builder<K, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Builder").field(&self.tree.pages.path()).finish()
    }
}
