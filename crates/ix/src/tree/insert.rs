//! Inserting an entry.

use bufmgr::{Page, Result, WritePages};

use super::{Tree, meta};
use crate::node::layout::{Intent, Layout};
use crate::node::rule::Rule;
use crate::node::{Entry, Position};

impl<L: Layout + ?Sized, P: WritePages> Tree<L, P> {
    /// Adds an entry, and says whether it could. It cannot if the tree has it already or, in a unique
    /// tree, has its key. The entry must be within the policy's limits.
    #[inline(always)]
    pub fn insert(&self, entry: Entry<'_>) -> Result<bool> {
        let unique = self.policy.definition.unique;
        let sought =
            if unique { Position::first_of(entry.key) } else { self.layout.position(entry) };
        let (leaf, found) = self.find_to_insert(sought)?;
        let is_taken = if unique { found.payload.is_some() } else { found.is_exact };
        if !is_taken {
            self.insert_at(leaf, found.at, entry)?;
        }
        Ok(!is_taken)
    }

    /// Adds an entry to a unique tree, in place of any with its key. Returns what `read_old` makes of
    /// the payload that is replaced.
    #[inline(always)]
    pub fn put<T>(
        &self,
        entry: Entry<'_>,
        read_old: impl FnOnce(&[u8]) -> Result<T, Rule>,
    ) -> Result<Option<T>> {
        let position = Position::first_of(entry.key);
        let (leaf, found) = self.find_to_insert(position)?;
        let Some(payload) = found.payload else {
            return self.insert_at(leaf, found.at, entry).map(|()| None);
        };
        let old = self.with_node(&leaf, 0, |leaf| read_old(&leaf.body[payload.clone()]))?;
        if payload.len() == entry.payload.len() {
            self.pages.upgrade(leaf)?[payload].copy_from_slice(entry.payload);
        } else {
            self.delete_at(leaf, found.at, position)?;
            self.insert(entry)?;
        }
        Ok(Some(old))
    }

    /// Adds an entry to its leaf if that has room, and splits the leaf otherwise.
    #[inline(always)]
    fn insert_at(&self, leaf: Page<'_>, at: usize, entry: Entry<'_>) -> Result<()> {
        if !self.insert_in_place(leaf, 0, at, entry)? && !self.insert_after_shift(entry)? {
            self.insert_with_splits(entry)?;
        }
        meta::add_to_len(&self.pages, 1);
        Ok(())
    }

    /// Descends again, now noting the path, which most inserts need not pay for.
    #[cold]
    fn insert_with_splits(&self, entry: Entry<'_>) -> Result<()> {
        let position = self.layout.position(entry);
        let (path, leaf) = self.path_to(position)?;
        let at = self.with_node(&leaf, 0, |it| self.layout.search(it, position, Intent::Read))?.at;
        let mut leaf = self.unpack(leaf, 0)?;
        let appended = at == leaf.len() && leaf.right.is_none();
        leaf.insert(at, entry);
        self.store_or_split(path, leaf, appended)
    }
}
