//! Moving freely through an index.

use std::fmt;
use std::ops::Bound;

use bufmgr::{OwnedPage, ReadPages};
use rbf::Rid;

use super::key::edge;
use super::range::decode;
use crate::node::{Position, Side};
use crate::tree::cursor::LeafCursor;
use crate::tree::position::SavedPosition;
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
    cursor: LeafCursor<K::Layout, OwnedPage>,
    pages: P,
}

impl<K: Key + ?Sized, P: ReadPages> Cursor<K, P> {
    pub(crate) fn new(layout: &'static K::Layout, pages: P) -> Self {
        let [start, end] = [Side::Left, Side::Right].map(SavedPosition::end);
        Cursor { cursor: LeafCursor::new(layout, start, end), pages }
    }

    /// Moves before the first entry.
    pub fn seek_start(&mut self) {
        self.cursor.jump(SavedPosition::end(Side::Left));
    }

    /// Moves after the last entry.
    pub fn seek_end(&mut self) {
        self.cursor.jump(SavedPosition::end(Side::Right));
    }

    /// Moves before the first entry whose key is at least `key`.
    pub fn seek(&mut self, key: K::Ref<'_>) {
        self.cursor.jump(edge::<K>(Side::Left, Bound::Included(&key)));
    }

    /// Moves before the first entry that is at least `key` with `rid`.
    pub fn seek_entry(&mut self, key: K::Ref<'_>, rid: Rid) {
        let key = K::to_tree_key(key);
        let position = Position { key: key.as_ref(), tiebreak: rid.to_bits() };
        self.cursor.jump(SavedPosition::beside(Side::Left, position));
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
        if !self.cursor.is_ready(&self.pages, side) && !self.cursor.prepare(&self.pages, side)? {
            return Ok(None);
        }
        Ok(Some(self.cursor.step(&self.pages, side, decode::<K>)?))
    }
}

impl<K: Key + ?Sized, P: ReadPages> fmt::Debug for Cursor<K, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Cursor").field(&self.pages.path()).finish()
    }
}
