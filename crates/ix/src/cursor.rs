//! Moving freely through an index.

use std::fmt;
use std::ops::Bound;

use bufmgr::{OwnedPage, ReadPages};
use rbf::Rid;

use crate::mark::Mark;
use crate::node::Side;
use crate::walk::Walk;
use crate::{Key, Result};

/// A position between two entries of an index, from which it steps either way.
///
/// It lends its keys, pins one leaf, and keeps its position when the index changes under it.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let store = bufmgr::Store::create(folder.path())?;
/// # let tx = store.begin_write()?;
/// # let file = tx.create_file("names", 4096)?;
/// let index = ix::IndexOptions::new().create::<str, _>(file)?;
/// for name in ["ada", "grace", "edsger"] {
///     index.insert(name, ix::Rid::MIN)?;
/// }
/// let mut cursor = index.cursor();
/// cursor.seek("f");
/// assert_eq!(cursor.next_entry()?, Some(("grace", ix::Rid::MIN)));
/// assert_eq!(cursor.next_entry()?, None);
/// cursor.seek("f");
/// assert_eq!(cursor.prev_entry()?, Some(("edsger", ix::Rid::MIN)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Cursor<K: Key + ?Sized, P> {
    walk: Walk<K::Layout, OwnedPage>,
    pages: P,
}

impl<K: Key + ?Sized, P: ReadPages> Cursor<K, P> {
    pub(crate) fn new(pages: P) -> Self {
        Cursor { walk: Walk::new(Mark::end(Side::Left)), pages }
    }

    /// Moves before the first entry.
    pub fn seek_start(&mut self) {
        self.walk.jump(Mark::end(Side::Left));
    }

    /// Moves after the last entry.
    pub fn seek_end(&mut self) {
        self.walk.jump(Mark::end(Side::Right));
    }

    /// Moves before the first entry whose key is at least `key`.
    pub fn seek(&mut self, key: K::Ref<'_>) {
        self.walk.jump(Mark::edge::<K>(Side::Left, Bound::Included(&key)));
    }

    /// Moves before the first entry that is at least `key` with `rid`.
    pub fn seek_entry(&mut self, key: K::Ref<'_>, rid: Rid) {
        self.walk.jump(Mark::beside(Side::Left, K::encode(key).as_ref(), rid));
    }

    /// Steps over the next entry, and lends it.
    ///
    /// # Errors
    /// [`Error::Storage`](crate::Error::Storage) if a page cannot be read, or is damaged.
    #[inline]
    pub fn next_entry(&mut self) -> Result<Option<(K::Ref<'_>, Rid)>> {
        self.step(Side::Right)
    }

    /// Steps back over the previous entry, and lends it.
    ///
    /// # Errors
    /// As [`next_entry`](Self::next_entry).
    #[inline]
    pub fn prev_entry(&mut self) -> Result<Option<(K::Ref<'_>, Rid)>> {
        self.step(Side::Left)
    }

    #[inline(always)]
    fn step(&mut self, side: Side) -> Result<Option<(K::Ref<'_>, Rid)>> {
        if !self.walk.is_ready(&self.pages, side) && !self.walk.prepare(&self.pages, side)? {
            return Ok(None);
        }
        self.walk.step::<K>(&self.pages, side).map(Some)
    }
}

impl<K: Key + ?Sized, P: ReadPages> fmt::Debug for Cursor<K, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Cursor").field(&self.pages.path()).finish()
    }
}
