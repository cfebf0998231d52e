//! The B+ tree itself: entries of byte keys and byte payloads, in order, one node to a page.
//!
//! It knows nothing of what the bytes mean. An insert, a delete and a lookup pin one page at a time, and
//! need at most one more frame to copy it.
//!
//! T1. A branch has a first child, and every link leads to a page of the file.
//! T2. A child's entries are at least the separator on its left, and less than that on its right.
//! T3. The leaves are linked both ways, in order.
//! T4. No node holds more than its profile allows. Every node but the root has its profile's least
//!     fill, or one entry if it is on the rightmost path of a tuned tree. A root branch has an entry.
//! T5. In a unique tree no key repeats, and every separator has the least tiebreak.
//! T6. Each page is in the tree, in the overflow pages of a value, or on the free stack, once.
//! T7. The header's count of entries is right.

mod append;
pub mod cursor;
mod delete;
pub mod event;
mod insert;
pub mod load;
mod merge;
pub mod meta;
mod pages;
pub mod policy;
pub mod position;
pub mod range;
pub mod search;
mod shift;
mod split;
pub mod verify;
mod visit;

use std::cell::Cell;

use bufmgr::{PageNo, ReadPages, Result};

use crate::node::layout::Layout;
use crate::node::rule::Rule;
use meta::Definition;
use policy::Policy;

pub struct Tree<L: ?Sized + 'static, P> {
    pub pages: P,
    pub layout: &'static L,
    pub policy: Policy,
    /// The last leaf, if the last insert went to its end.
    appending_to: Cell<Option<PageNo>>,
}

impl<L: Layout + ?Sized, P: ReadPages> Tree<L, P> {
    #[inline]
    pub fn new(pages: P, layout: &'static L, policy: Policy) -> Self {
        Tree { pages, layout, policy, appending_to: Cell::new(None) }
    }

    /// A definition that was read from the file, and is impossible, is damage.
    #[inline]
    pub fn open(pages: P, layout: &'static L, definition: Definition) -> Result<Self> {
        let policy = Policy::new(definition, layout, &pages);
        let policy = policy.map_err(|_| Rule::Header.broken(&pages, None))?;
        Ok(Tree::new(pages, layout, policy))
    }
}
