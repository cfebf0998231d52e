//! Inserting an entry.

use bufmgr::{Page, WritePages};
use rbf::Rid;

use crate::error::Rule;
use crate::layout::{Found, Intent, Layout};
use crate::node::{self, Entry, Node, Side, with_body_len};
use crate::tree::{Tree, follow};
use crate::{Error, Result, meta};

impl<L: Layout, P: WritePages> Tree<L, P> {
    #[inline]
    pub fn insert(&self, key: &[u8], rid: Rid) -> Result<()> {
        self.check_key_len(key)?;
        let (leaf, at) = self.place_for(key, rid)?;
        let entry = Entry::of_leaf(key, rid);
        if !self.insert_in_place(leaf, 0, at, entry)? {
            self.insert_with_splits(at, entry)?;
        }
        meta::add_to_len(&self.pages, 1);
        Ok(())
    }

    /// Adds an entry to a pinned node, unless the node must be packed anew or split for that.
    #[inline(always)]
    pub fn insert_in_place(
        &self,
        page: Page<'_>,
        level: u8,
        at: usize,
        entry: Entry<'_>,
    ) -> Result<bool> {
        let (len, has_room) = self.with_node(&page, level, |node| {
            Ok((node.len, at <= node.len && self.policy.has_room(node, entry.key)))
        })?;
        if has_room {
            let mut page = self.pages.upgrade(page)?;
            with_body_len(
                page.len(),
                #[inline(always)]
                |body_len| L::insert(&mut page[..body_len], level, len, at, entry),
            );
            node::set_len(&mut page, len + 1);
        }
        Ok(has_room)
    }

    #[inline]
    pub fn check_key_len(&self, key: &[u8]) -> Result<()> {
        let (len, limit) = (key.len(), self.policy.max_key_len);
        if len > limit {
            return Err(Error::KeyTooLong { path: self.pages.path().into(), len, limit });
        }
        Ok(())
    }

    /// The error for an entry that the index has already, or whose key a unique one has.
    #[cold]
    pub fn conflict(&self, key: &[u8], rid: Rid) -> Error {
        let (path, key) = (self.pages.path().into(), self.value_of(key));
        if self.policy.definition.unique {
            Error::DuplicateKey { path, key, rid }
        } else {
            Error::EntryExists { path, key, rid }
        }
    }

    /// The leaf and the place in it where a new entry belongs.
    #[inline(always)]
    fn place_for(&self, key: &[u8], rid: Rid) -> Result<(Page<'_>, usize)> {
        let unique = self.policy.definition.unique;
        let sought = if unique { Rid::MIN } else { rid };
        let (leaf, found) = match self.find_in_last_leaf(key, sought)? {
            Some(place) => place,
            None => self.find(key, sought, Intent::Change)?,
        };
        if found.rid.is_some_and(|present| unique || present == rid) {
            return Err(self.conflict(key, rid));
        }
        let ascends = self.with_node(&leaf, 0, |node| {
            Ok(found.at == node.len && node.link(Side::Right).is_none())
        })?;
        self.appending_to.set((ascends && self.policy.is_tuned()).then_some(leaf.number()));
        Ok((leaf, found.at))
    }

    /// Finds the place without a descent while inserts ascend.
    #[inline(always)]
    fn find_in_last_leaf(&self, key: &[u8], rid: Rid) -> Result<Option<(Page<'_>, Found)>> {
        let Some(number) = self.appending_to.get() else { return Ok(None) };
        let page = follow(&self.pages, number)?;
        // The page may have been split, freed or used again since.
        let last = Node::parse(&page, 0).ok().filter(|node| node.link(Side::Right).is_none());
        let found = last.and_then(|node| L::search(node, key, rid, Intent::Change).ok());
        Ok(found.filter(|found| found.at > 0).map(|found| (page, found)))
    }

    /// Descends again, now noting the path, which most inserts need not pay for.
    #[cold]
    fn insert_with_splits(&self, at: usize, entry: Entry<'_>) -> Result<()> {
        let (path, mut leaf) = self.path_to(entry.key, entry.rid)?;
        if at > leaf.len() {
            return Err(Rule::Bounds.broken(&self.pages, leaf.page));
        }
        let appended = at == leaf.len() && leaf.right.is_none();
        leaf.insert(at, entry);
        self.store_or_split(path, leaf, appended)
    }
}
