//! Moving nodes between their pages and memory, and keeping the pages that are free.
//!
//! Free pages form a stack, linked through their left links, whose top is in the file's header.

use bufmgr::internal::prefetch;
use bufmgr::{Page, PageMut, PageNo, ReadPages, Result, WritePages};

use super::search::follow;
use super::{Tree, meta};
use crate::node::layout::{KeyBuffer, Layout};
use crate::node::rule::Rule;
use crate::node::unpacked::Unpacked;
use crate::node::{self, Entry, Kind, Side};

impl<L: Layout + ?Sized, P: ReadPages> Tree<L, P> {
    /// Reads the node that a link leads to.
    pub(super) fn load(&self, page: PageNo, level: u8) -> Result<Unpacked> {
        self.unpack(follow(&self.pages, page)?, level)
    }

    /// Copies a node out of its page.
    pub fn unpack(&self, page: Page<'_>, level: u8) -> Result<Unpacked> {
        prefetch(&page);
        self.with_node(&page, level, |node| {
            self.layout.check_count(node)?;
            let mut unpacked = Unpacked::new(page.number(), level, node.link(Side::Left));
            unpacked.right = node.link(Side::Right);
            unpacked.reserve(node.len + 1, 2 * node.body.len());
            let mut buffer = KeyBuffer::new();
            for at in 0..node.len {
                let entry = self.layout.entry(node, at, &mut buffer)?;
                if !self.policy.admits(entry) {
                    return Err(Rule::Key);
                }
                unpacked.push(entry);
            }
            Ok(unpacked)
        })
    }

    /// The page below this one on the free stack.
    pub(super) fn below_on_free_stack(&self, page: PageNo) -> Result<Option<PageNo>> {
        let body = follow(&self.pages, page)?;
        // The overflow pages of a value join the stack as they are.
        let was_overflow = self.policy.definition.has_values && Kind::Overflow.is_of(&body);
        if !Kind::Free.is_of(&body) && !was_overflow {
            return Err(Rule::FreePage.broken(&self.pages, page));
        }
        Ok(node::link(&body, Side::Left))
    }
}

impl<L: Layout + ?Sized, P: WritePages> Tree<L, P> {
    /// Makes an empty file an empty tree.
    pub fn plant(&self) -> Result<()> {
        self.plant_root(Unpacked::new(PageNo(0), 0, None))?;
        self.policy.definition.write(&self.pages);
        Ok(())
    }

    /// Writes a node to a page of its own, and makes it the root.
    pub(super) fn plant_root(&self, mut root: Unpacked) -> Result<()> {
        let page = self.store_new(&mut root)?;
        meta::set_root(&self.pages, page, root.level);
        Ok(())
    }

    /// Writes a node to a page of its own, and returns that.
    pub(super) fn store_new(&self, node: &mut Unpacked) -> Result<PageNo> {
        let mut page = self.allocate()?;
        node.page = page.number();
        self.pack(node, &mut page).map(|()| node.page)
    }

    /// Writes a node over its page.
    pub fn store(&self, node: &Unpacked) -> Result<()> {
        self.pack(node, &mut self.pages.replace(node.page)?)
    }

    /// Writes a node into a page of zeros.
    pub(super) fn pack(&self, node: &Unpacked, body: &mut [u8]) -> Result<()> {
        let all = 0..node.len();
        // Only the entries of a damaged page can fail to fit here.
        if !self.policy.fits(node, all.clone()) {
            return Err(Rule::Count.broken(&self.pages, node.page));
        }
        node::write_header(body, node.level, node.len(), [node.left, node.right]);
        let packed = self.layout.pack(body, node, self.policy.prefix(node, all));
        packed.map_err(|rule| rule.broken(&self.pages, node.page))
    }

    /// Adds an entry to a pinned node and says so, unless the node must be packed anew or split.
    #[inline(always)]
    pub(super) fn insert_in_place(
        &self,
        page: Page<'_>,
        level: u8,
        at: usize,
        entry: Entry<'_>,
    ) -> Result<bool> {
        let (len, has_room) = self.with_node(&page, level, |node| {
            let is_allowed = at <= node.len && self.policy.allows(node.len + 1);
            Ok((node.len, is_allowed && self.layout.has_room(node, entry)))
        })?;
        if has_room {
            let mut page = self.pages.upgrade(page)?;
            self.layout.insert(&mut page, level, len, at, entry);
            node::set_len(&mut page, len + 1);
        }
        Ok(has_room)
    }

    /// Removes an entry that has been found or read, and returns the page with how many are left.
    #[inline(always)]
    pub(super) fn remove_in_place<'t>(
        &'t self,
        page: Page<'t>,
        level: u8,
        at: usize,
    ) -> Result<(PageMut<'t>, usize)> {
        let len = self.with_node(&page, level, |node| Ok(node.len))?;
        let mut page = self.pages.upgrade(page)?;
        self.layout.remove(&mut page, level, len, at);
        node::set_len(&mut page, len - 1);
        Ok((page, len - 1))
    }

    /// Makes the leaf after this one link back to it.
    pub(super) fn link_back(&self, leaf: &Unpacked) -> Result<()> {
        let Some(next) = leaf.right.filter(|_| leaf.is_leaf()) else { return Ok(()) };
        let page = follow(&self.pages, next)?;
        self.with_node(&page, 0, |_| Ok(()))?;
        node::set_link(&mut self.pages.upgrade(page)?, Side::Left, Some(leaf.page));
        Ok(())
    }

    /// A page of zeros: the last one freed, or else a new one.
    pub fn allocate(&self) -> Result<PageMut<'_>> {
        let Some(top) = meta::free_top(&self.pages) else { return self.pages.append() };
        let below = self.below_on_free_stack(top)?;
        let page = self.pages.replace(top)?;
        meta::set_free_top(&self.pages, below);
        Ok(page)
    }

    pub(super) fn free(&self, page: PageNo) -> Result<()> {
        let mut body = self.pages.replace(page)?;
        node::write_header(&mut body, 0, 0, [None, None]);
        Kind::Free.write(&mut body);
        self.free_list(page, &mut body);
        Ok(())
    }

    /// Frees a list of pages that their left links join, from `first` to the one with the body `last`.
    pub fn free_list(&self, first: PageNo, last: &mut [u8]) {
        node::set_link(last, Side::Left, meta::free_top(&self.pages));
        meta::set_free_top(&self.pages, Some(first));
    }
}
