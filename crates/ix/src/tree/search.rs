//! Going from the root to a leaf.

use bufmgr::internal::{page_hint, report, with_cached_page};
use bufmgr::{Page, PageNo, ReadPages, Result};

use super::event::Event;
use super::{Tree, meta};
use crate::node::layout::{Found, Intent, Layout};
use crate::node::rule::Rule;
use crate::node::{Node, Position, Side};

/// A branch on the way down, and which of its children was taken.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub page: PageNo,
    pub slot: usize,
}

/// Goes from the root to a leaf, through the child that `choose` picks in each branch.
#[inline(always)]
pub fn descend<'p>(
    layout: &(impl Layout + ?Sized),
    pages: &'p impl ReadPages,
    mut choose: impl FnMut(PageNo, Node<'_>) -> Result<usize, Rule>,
) -> Result<Page<'p>> {
    let (mut page, root_level) = meta::root(pages);
    for level in (1..=root_level).rev() {
        page = read_branch(pages, page, level, |branch| {
            let slot = choose(page, branch)?;
            report(|| Event::Chose { page, slot });
            match slot {
                0 => branch.link(Side::Left).ok_or(Rule::FirstChild),
                _ => layout.child(branch, slot - 1),
            }
        })?;
    }
    page_hint(pages, page).prefetch(0..layout.searched_len(pages.body_len()));
    follow(pages, page)
}

impl<L: Layout + ?Sized, P: ReadPages> Tree<L, P> {
    /// Pins the leaf where a position belongs, and finds its place there.
    #[inline(always)]
    pub fn find(&self, sought: Position<'_>, intent: Intent) -> Result<(Page<'_>, Found)> {
        let leaf = descend(self.layout, &self.pages, |_, branch| {
            Ok(self.layout.search(branch, sought, Intent::Read)?.after())
        })?;
        let found = self.with_node(&leaf, 0, |leaf| self.layout.search(leaf, sought, intent))?;
        report(|| Event::Reached { page: leaf.number(), at: found.at });
        Ok((leaf, found))
    }

    /// Like [`find`](Self::find), for the first entry of a key that may repeat.
    #[inline(always)]
    pub fn find_first(&self, key: &[u8]) -> Result<(Page<'_>, Found)> {
        let sought = Position::first_of(key);
        let (leaf, found) = self.find(sought, Intent::Read)?;
        if found.payload.is_some() || self.policy.definition.unique {
            return Ok((leaf, found));
        }
        // A run of duplicates that once began at the end of this leaf may now begin in the next.
        let next = |leaf: Node<'_>| Ok(leaf.link(Side::Right).filter(|_| found.at == leaf.len));
        let Some(next) = self.with_node(&leaf, 0, next)? else { return Ok((leaf, found)) };
        drop(leaf);
        let leaf = follow(&self.pages, next)?;
        let found =
            self.with_node(&leaf, 0, |leaf| self.layout.search(leaf, sought, Intent::Read))?;
        Ok((leaf, found))
    }

    /// The branches above the leaf where a position belongs, from the root, and the leaf itself.
    pub fn path_to(&self, sought: Position<'_>) -> Result<(Vec<Step>, Page<'_>)> {
        let mut path = Vec::new();
        let leaf = descend(self.layout, &self.pages, |page, branch| {
            let slot = self.layout.search(branch, sought, Intent::Read)?.after();
            path.push(Step { page, slot });
            Ok(slot)
        })?;
        Ok((path, leaf))
    }

    /// The node of this level in a pinned page.
    #[inline(always)]
    pub fn node<'p>(&self, page: &'p Page<'_>, level: u8) -> Result<Node<'p>> {
        Node::parse(page, level).map_err(|rule| rule.broken(&self.pages, page.number()))
    }

    /// Runs `read` on a pinned node, and names the page if that breaks a rule.
    #[inline(always)]
    pub fn with_node<T>(
        &self,
        page: &Page<'_>,
        level: u8,
        read: impl FnOnce(Node<'_>) -> Result<T, Rule>,
    ) -> Result<T> {
        let outcome = Node::parse(page, level).and_then(read);
        outcome.map_err(|rule| rule.broken(&self.pages, page.number()))
    }
}

/// Pins a page that a link leads to.
#[inline(always)]
pub fn follow(pages: &impl ReadPages, page: PageNo) -> Result<Page<'_>> {
    check_link(pages, page)?;
    pages.read(page)
}

/// Runs `read` on a branch. Every descent reads the same few, so the file may have a copy at hand.
#[inline(always)]
fn read_branch<T>(
    pages: &impl ReadPages,
    page: PageNo,
    level: u8,
    read: impl FnOnce(Node<'_>) -> Result<T, Rule>,
) -> Result<T> {
    check_link(pages, page)?;
    let outcome = with_cached_page(pages, page, |body| read(Node::parse(body, level)?))?;
    outcome.map_err(|rule| rule.broken(pages, page))
}

#[inline(always)]
fn check_link(pages: &impl ReadPages, page: PageNo) -> Result<()> {
    if page.0 < pages.page_count() { Ok(()) } else { Err(Rule::Link.broken(pages, page)) }
}
