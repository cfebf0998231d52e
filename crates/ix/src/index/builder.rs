//! Building an index from entries in any order.

use std::fmt;

use bufmgr::{ReadPages, WritePages};
use rbf::{FileScan, Malformed, Rid};
use sort::{Sorted, Sorter};

use crate::node::Entry;
use crate::tree::load::Loader;
use crate::tree::meta;
use crate::{Index, Key, Result};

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
    index: Index<K, P>,
    sorter: Sorter,
}

impl<K: Key + ?Sized, P: WritePages> Builder<K, P> {
    pub(crate) fn new(index: Index<K, P>, memory: usize) -> Self {
        Builder { index, sorter: Sorter::new(memory) }
    }

    /// What [`Index::max_key_len`] will be.
    pub fn max_key_len(&self) -> usize {
        self.index.max_key_len()
    }

    /// Adds an entry.
    ///
    /// # Errors
    /// [`Error::KeyTooLong`](crate::Error::KeyTooLong), or an error of the temporary file. The
    /// entries pushed before are kept.
    #[inline]
    pub fn push(&mut self, key: K::Ref<'_>, rid: Rid) -> Result<()> {
        let key = K::to_tree_key(key);
        self.index.check_key(key.as_ref())?;
        Ok(self.sorter.push(self.index.pages(), sort::Entry::new(key.as_ref(), rid.to_bits()))?)
    }

    /// Adds an entry for each record of a scan, with the key that `key_of` finds in it, if any.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let store = bufmgr::Store::create(folder.path())?;
    /// # let tx = store.begin_write()?;
    /// let relation = rbf::RecordFile::create(tx.create_file("people", 4096)?)?;
    /// let rid = relation.insert(b"ada lovelace")?;
    /// relation.insert(b"?")?;
    ///
    /// let mut builder = ix::IndexOptions::new().builder::<[u8], _>(tx.create_file("names", 4096)?)?;
    /// builder.push_scan(relation.scan(), |record| Ok(record.get(..3)))?;
    /// let index = builder.finish()?;
    /// assert_eq!((index.len(), index.get(b"ada")?), (1, Some(rid)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`push`](Self::push), or [`Error::Records`](crate::Error::Records) if the scan fails.
    pub fn push_scan(
        &mut self,
        mut scan: FileScan<impl ReadPages>,
        mut key_of: impl FnMut(&[u8]) -> Result<Option<K::Ref<'_>>, Malformed>,
    ) -> Result<()> {
        while let Some((rid, _)) = scan.next_record()? {
            let key = key_of(scan.record());
            if let Some(key) = key.map_err(|fault| fault.at(scan.file().pages(), rid.page()))? {
                self.push(key, rid)?;
            }
        }
        Ok(())
    }

    /// Writes the index. A tuned one gets full pages; a textbook one, those of ascending inserts.
    ///
    /// # Errors
    /// As [`Index::insert`], but any error aborts the transaction, since a part has been written.
    pub fn finish(self) -> Result<Index<K, P>> {
        let Builder { index, sorter } = self;
        index.pages().atomically(|| {
            meta::check_empty(index.pages())?;
            let sorted = sorter.finish()?;
            index.tree.plant()?;
            if index.tree.policy.is_tuned() { index.load(sorted) } else { index.insert_all(sorted) }
        })?;
        Ok(index)
    }
}

impl<K: Key + ?Sized, P: WritePages> Index<K, P> {
    fn load(&self, mut sorted: Sorted) -> Result<()> {
        let mut loader = Loader::new(&self.tree)?;
        while let Some(sort::Entry { key, tiebreak, .. }) = sorted.next_entry()? {
            let payload = tiebreak.to_le_bytes();
            let repeats =
                |last: Entry<'_>| (self.is_unique() || last.payload == payload) && last.key == key;
            if loader.last().is_some_and(repeats) {
                return Err(self.conflict(key, Rid::from_bits(tiebreak)));
            }
            loader.push(Entry::of_leaf(key, &payload))?;
        }
        Ok(loader.finish()?)
    }

    fn insert_all(&self, mut sorted: Sorted) -> Result<()> {
        while let Some(sort::Entry { key, tiebreak, .. }) = sorted.next_entry()? {
            if !self.tree.insert(Entry::of_leaf(key, &tiebreak.to_le_bytes()))? {
                return Err(self.conflict(key, Rid::from_bits(tiebreak)));
            }
        }
        Ok(())
    }
}

impl<K: Key + ?Sized, P: WritePages> fmt::Debug for Builder<K, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Builder").field(&self.index.pages().path()).finish()
    }
}
