//! Putting a split off, by moving entries of a full leaf to a sibling that has room.
//!
//! Splits alone leave the leaves of a tree about 69% full after random inserts. Values make the leaves
//! nearly all of a map's file, so there this is worth the work.

use bufmgr::{PageNo, Result, WritePages};

use super::Tree;
use super::search::{Step, follow};
use super::split::Separator;
use crate::node::layout::{KeyBuffer, Layout};
use crate::node::unpacked::Unpacked;

impl<L: Layout + ?Sized, P: WritePages> Tree<L, P> {
    /// Shares the entries of a leaf that does not fit its page evenly with a sibling, if that helps.
    ///
    /// It writes both leaves, and takes the old separator out of the `parent`. The caller must then
    /// put the new one at the place that is returned.
    pub(super) fn shift_to_sibling(
        &self,
        node: &Unpacked,
        parent: Step,
        appended: bool,
    ) -> Result<Option<(usize, Separator)>> {
        if appended || !self.policy.shifts(node) {
            return Ok(None);
        }
        let Some((at, sibling)) = self.roomiest_sibling(node, parent)? else { return Ok(None) };
        let sibling = self.load(sibling, 0)?;
        let (first, second) = if at < parent.slot { (&sibling, node) } else { (node, &sibling) };
        let mut left = Unpacked::new(first.page, 0, first.left);
        left.extend(first, 0..first.len());
        left.extend(second, 0..second.len());
        left.right = second.right;
        let (separator, right) = self.divide(&mut left, second.page, false)?;

        let both_fit = [&left, &right].iter().all(|leaf| self.policy.fits(leaf, 0..leaf.len()));
        if !both_fit || self.would_be_low(parent.page, at, &separator)? {
            return Ok(None);
        }
        self.store(&left)?;
        self.store(&right)?;
        self.remove_in_place(follow(&self.pages, parent.page)?, 1, at)?;
        Ok(Some((at, separator)))
    }

    /// The sibling with the most room, if that is enough, and the place of the separator beside it.
    fn roomiest_sibling(&self, leaf: &Unpacked, parent: Step) -> Result<Option<(usize, PageNo)>> {
        let separators =
            self.with_node(&follow(&self.pages, parent.page)?, 1, |node| Ok(node.len))?;
        let left = parent.slot.checked_sub(1).zip(leaf.left);
        let right = (parent.slot < separators).then_some(parent.slot).zip(leaf.right);
        let (mut best, mut most) = (None, self.policy.least_room_to_shift());
        for (at, page) in [left, right].into_iter().flatten() {
            let pin = follow(&self.pages, page)?;
            let free = self.with_node(&pin, 0, |sibling| Ok(self.layout.free_len(sibling)))?;
            if free >= most {
                (best, most) = (Some((at, page)), free);
            }
        }
        Ok(best)
    }

    /// Whether a shorter separator in place of the one `at` would leave its branch too empty.
    fn would_be_low(&self, branch: PageNo, at: usize, separator: &Separator) -> Result<bool> {
        self.with_node(&follow(&self.pages, branch)?, 1, |branch| {
            let old_len = self.layout.entry(branch, at, &mut KeyBuffer::new())?.content_len();
            let loss = old_len.saturating_sub(separator.entry().content_len());
            let content_len = self.layout.content_len(branch).saturating_sub(loss);
            Ok(loss > 0 && self.policy.is_low(1, branch.len, content_len))
        })
    }
}
