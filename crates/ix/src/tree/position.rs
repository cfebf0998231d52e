//! A place in a tree that outlasts changes to it, because it names no page.

use std::ops::Bound;

use smallvec::SmallVec;

use crate::node::layout::{Intent, Layout};
use crate::node::rule::Rule;
use crate::node::{Node, Position, Side};

/// A gap in the order of all possible entries.
#[derive(Clone)]
pub struct SavedPosition {
    gap: Gap,
    key: SmallVec<[u8; 64]>,
    tiebreak: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Gap {
    /// On this side of everything.
    End(Side),
    /// Just on this side of the key and tiebreak.
    Beside(Side),
}

impl SavedPosition {
    #[inline]
    pub fn end(side: Side) -> Self {
        SavedPosition { gap: Gap::End(side), key: SmallVec::new(), tiebreak: 0 }
    }

    #[inline]
    pub fn beside(side: Side, Position { key, tiebreak }: Position<'_>) -> Self {
        SavedPosition { gap: Gap::Beside(side), key: SmallVec::from_slice(key), tiebreak }
    }

    /// The edge on this `side` of a range of keys.
    #[inline]
    pub fn edge(side: Side, bound: Bound<impl AsRef<[u8]>>) -> Self {
        let (side, key) = match &bound {
            Bound::Included(key) => (side, key.as_ref()),
            Bound::Excluded(key) => (side.opposite(), key.as_ref()),
            Bound::Unbounded => return SavedPosition::end(side),
        };
        let tiebreak = if side == Side::Left { u64::MIN } else { u64::MAX };
        SavedPosition::beside(side, Position { key, tiebreak })
    }

    /// How many of a node's entries are on the left of the gap.
    #[inline]
    pub fn place_in(&self, layout: &(impl Layout + ?Sized), node: Node<'_>) -> Result<usize, Rule> {
        match self.gap {
            Gap::End(Side::Left) => Ok(0),
            Gap::End(Side::Right) => Ok(node.len),
            Gap::Beside(side) => {
                let sought = Position { key: &self.key, tiebreak: self.tiebreak };
                let found = layout.search(node, sought, Intent::Read)?;
                // A separator belongs to the child on its right.
                let is_passed = side == Side::Right || !node.is_leaf();
                Ok(if is_passed { found.after() } else { found.at })
            }
        }
    }
}
