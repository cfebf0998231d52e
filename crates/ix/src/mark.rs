//! A position that outlasts changes to the tree, because it names no page.

use std::ops::Bound;

use rbf::Rid;

use crate::Key;
use crate::error::Rule;
use crate::layout::{Intent, KeyBuffer, Layout};
use crate::node::{Node, Side};

/// A gap in the order of all possible entries.
pub(crate) struct Mark<L: Layout> {
    gap: Gap,
    key: L::Buffer,
    rid: Rid,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Gap {
    /// On this side of everything.
    End(Side),
    /// Just on this side of the key and RID.
    Beside(Side),
}

impl<L: Layout> Mark<L> {
    #[inline]
    pub fn end(side: Side) -> Self {
        Mark { gap: Gap::End(side), key: L::Buffer::empty(), rid: Rid::MIN }
    }

    #[inline]
    pub fn beside(side: Side, key: &[u8], rid: Rid) -> Self {
        let mut mark = Mark::end(side);
        mark.move_beside(side, key, rid);
        mark
    }

    /// Becomes [`beside`](Self::beside), in the memory that it has.
    #[inline]
    pub fn move_beside(&mut self, side: Side, key: &[u8], rid: Rid) {
        self.key.set(key);
        (self.gap, self.rid) = (Gap::Beside(side), rid);
    }

    /// The edge on this `side` of a range of keys.
    #[inline]
    pub fn edge<K: Key<Layout = L> + ?Sized>(side: Side, bound: Bound<&K::Ref<'_>>) -> Self {
        let (side, &key) = match bound {
            Bound::Included(key) => (side, key),
            Bound::Excluded(key) => (side.opposite(), key),
            Bound::Unbounded => return Mark::end(side),
        };
        let rid = if side == Side::Left { Rid::MIN } else { Rid::MAX };
        Mark::beside(side, K::encode(key).as_ref(), rid)
    }

    /// How many of a node's entries are on the left of the gap.
    #[inline]
    pub fn place_in(&self, node: Node<'_>) -> Result<usize, Rule> {
        match self.gap {
            Gap::End(Side::Left) => Ok(0),
            Gap::End(Side::Right) => Ok(node.len),
            Gap::Beside(side) => {
                let found = L::search(node, self.key.get(), self.rid, Intent::Read)?;
                // A separator belongs to the child on its right.
                let is_passed = side == Side::Right || !node.is_leaf();
                Ok(if is_passed { found.after(self.rid) } else { found.at })
            }
        }
    }
}
