//! The tree as a whole: descending it, and moving nodes between pages and memory.
//!
//! An insert, a delete and a lookup pin one page at a time, and need at most one more frame to copy it.
//!
//! T1. A branch has a first child, and every link leads to a page of the file.
//! T2. A child's entries are at least the separator on its left, and less than that on its right.
//! T3. The leaves are linked both ways, in order.
//! T4. No node holds more than its profile allows. Every node but the root has its profile's least
//!     fill, or one entry if it is on the rightmost path of a tuned tree. A root branch has an entry.
//! T5. In a unique index no key repeats, and every separator has the least RID.
//! T6. Each page is in the tree or on the free stack, once.
//! T7. The header's count of entries is right.

use std::cell::Cell;

use bufmgr::{Page, PageMut, PageNo, ReadPages, WritePages};
use rbf::Rid;

use crate::error::Rule;
use crate::layout::{Found, Intent, Layout};
use crate::meta::{self, Definition};
use crate::node::{self, Node, Side, with_body_len};
use crate::policy::Policy;
use crate::unpacked::Unpacked;
use crate::{KeyValue, Result};

pub(crate) struct Tree<L, P> {
    pub pages: P,
    pub policy: Policy<L>,
    /// The last leaf, if the last insert went to its end.
    pub appending_to: Cell<Option<PageNo>>,
}

/// A branch on the way down, and which of its children was taken.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub page: PageNo,
    pub slot: usize,
}

/// Pins a page that a link leads to.
#[inline(always)]
pub(crate) fn follow(pages: &impl ReadPages, page: PageNo) -> Result<Page<'_>> {
    check_link(pages, page)?;
    Ok(pages.read(page)?)
}

#[inline(always)]
fn check_link(pages: &impl ReadPages, page: PageNo) -> Result<()> {
    if page.0 < pages.page_count() { Ok(()) } else { Err(Rule::Link.broken(pages, page)) }
}

/// Goes from the root to a leaf, through the child that `choose` picks in each branch.
#[inline(always)]
pub(crate) fn descend<L: Layout>(
    pages: &impl ReadPages,
    mut choose: impl FnMut(PageNo, Node<'_>) -> Result<usize, Rule>,
) -> Result<Page<'_>> {
    let (mut number, root_level) = meta::root(pages);
    for level in (1..=root_level).rev() {
        check_link(pages, number)?;
        let child = pages.with_cached_page(
            number,
            #[inline(always)]
            |body| {
                with_body_len(
                    body.len(),
                    #[inline(always)]
                    |len| {
                        let node = Node::parse(&body[..len], level)?;
                        match choose(number, node)? {
                            0 => node.link(Side::Left).ok_or(Rule::FirstChild),
                            slot => L::child(node, slot - 1),
                        }
                    },
                )
            },
        );
        number = child?.map_err(|rule| rule.broken(pages, number))?;
    }
    pages.prefetch(number, L::searched_len(pages.body_len()));
    follow(pages, number)
}

impl<L: Layout, P: ReadPages> Tree<L, P> {
    pub fn new(pages: P, policy: Policy<L>) -> Self {
        Tree { pages, policy, appending_to: Cell::new(None) }
    }

    /// A definition that was read from the file, and is impossible, is damage.
    pub fn open(pages: P, definition: Definition) -> Result<Self> {
        let policy =
            Policy::new(definition, &pages).map_err(|_| Rule::Header.broken(&pages, None))?;
        Ok(Tree::new(pages, policy))
    }

    /// Pins the leaf where an entry belongs, and finds its place there.
    #[inline(always)]
    pub fn find(&self, key: &[u8], rid: Rid, intent: Intent) -> Result<(Page<'_>, Found)> {
        let leaf = descend::<L>(
            &self.pages,
            #[inline(always)]
            |_, node| Ok(L::search(node, key, rid, Intent::Read)?.after(rid)),
        )?;
        let found = self.with_node(
            &leaf,
            0,
            #[inline(always)]
            |node| L::search(node, key, rid, intent),
        )?;
        Ok((leaf, found))
    }

    /// The branches above the leaf where an entry belongs, from the root, and the leaf itself.
    pub fn path_to(&self, key: &[u8], rid: Rid) -> Result<(Vec<Step>, Unpacked)> {
        let mut path = Vec::new();
        let leaf = descend::<L>(&self.pages, |page, node| {
            let slot = L::search(node, key, rid, Intent::Read)?.after(rid);
            path.push(Step { page, slot });
            Ok(slot)
        })?;
        Ok((path, self.unpack_pinned(&leaf, 0)?))
    }

    /// Runs `read` on a pinned node, and names the page if that breaks a rule.
    #[inline(always)]
    pub fn with_node<T>(
        &self,
        page: &Page<'_>,
        level: u8,
        read: impl FnOnce(Node<'_>) -> Result<T, Rule>,
    ) -> Result<T> {
        let outcome = with_body_len(
            page.len(),
            #[inline(always)]
            |len| read(Node::parse(&page[..len], level)?),
        );
        outcome.map_err(|rule| rule.broken(&self.pages, page.number()))
    }

    pub fn unpack(&self, page: PageNo, level: u8) -> Result<Unpacked> {
        self.unpack_pinned(&follow(&self.pages, page)?, level)
    }

    pub fn unpack_pinned(&self, page: &Page<'_>, level: u8) -> Result<Unpacked> {
        let max_key_len = self.policy.max_key_len;
        self.with_node(page, level, |node| {
            Unpacked::from_node::<L>(page.number(), node, max_key_len)
        })
    }

    pub fn value_of(&self, key: &[u8]) -> KeyValue {
        self.policy.definition.key_type.value(key)
    }
}

impl<L: Layout, P: WritePages> Tree<L, P> {
    /// Writes a node over its page.
    pub fn store(&self, node: &Unpacked) -> Result<()> {
        self.pack(node, &mut self.pages.replace(node.page)?)
    }

    /// Writes a node into a page of zeros.
    pub fn pack(&self, node: &Unpacked, body: &mut [u8]) -> Result<()> {
        let all = 0..node.len();
        // Only the entries of a damaged page can fail to fit here.
        if !self.policy.fits(node, all.clone()) {
            return Err(Rule::Count.broken(&self.pages, node.page));
        }
        node::write_header(body, node.level, node.len(), [node.left, node.right]);
        L::pack(body, node.level, self.policy.prefix(node, all.clone()), node.entries(all))
            .map_err(|rule| rule.broken(&self.pages, node.page))
    }

    /// Makes the leaf after this one link back to it.
    pub fn link_back(&self, leaf: &Unpacked) -> Result<()> {
        let Some(next) = leaf.right.filter(|_| leaf.is_leaf()) else { return Ok(()) };
        let page = follow(&self.pages, next)?;
        self.with_node(&page, 0, |_| Ok(()))?;
        node::set_link(&mut self.pages.upgrade(page)?, Side::Left, Some(leaf.page));
        Ok(())
    }

    /// A page of zeros: the last one freed, or else a new one.
    pub fn allocate(&self) -> Result<PageMut<'_>> {
        let Some(top) = meta::free_top(&self.pages) else { return Ok(self.pages.append()?) };
        let below = node::parse_free(&follow(&self.pages, top)?);
        let below = below.map_err(|rule| rule.broken(&self.pages, top))?;
        let page = self.pages.replace(top)?;
        meta::set_free_top(&self.pages, below);
        Ok(page)
    }

    pub fn free(&self, page: PageNo) -> Result<()> {
        node::write_free(&mut self.pages.replace(page)?, meta::free_top(&self.pages));
        meta::set_free_top(&self.pages, Some(page));
        Ok(())
    }

    /// Writes a node to a page of its own, and makes it the root.
    pub fn plant_root(&self, mut root: Unpacked) -> Result<()> {
        let mut page = self.allocate()?;
        root.page = page.number();
        self.pack(&root, &mut page)?;
        meta::set_root(&self.pages, root.page, root.level);
        Ok(())
    }
}
