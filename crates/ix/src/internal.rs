//! What tables and the courses' interfaces need of a tree, and other programs do not.
//!
//! This module is for pagewood's own crates. It is outside the promise of compatibility, and may
//! change in any release.

use std::fmt;
use std::ops::{Bound, RangeBounds};
use std::sync::Arc;

use bufmgr::{ReadPages, WritePages};
use rbf::Rid;

use crate::index::key::{edge, limits};
use crate::index::range::decode;
use crate::node::Side;
use crate::node::layout::{KeyBuffer, Layout};
use crate::node::unpacked::Unpacked;
pub use crate::tree::cursor::LeafRef;
pub use crate::tree::event::{Event, NodeCopy};
pub use crate::tree::meta::stop_counting;
use crate::tree::range::RangeCursor;
use crate::tree::search::descend;
use crate::{Encoded, Index, IndexOptions, Inspector, KeyType, Map, MapKey, MapValue, Result};

/// Gives a map the name that its errors are to call it by.
#[inline]
pub fn named<K: MapKey + ?Sized, V: MapValue + ?Sized, P>(
    mut map: Map<K, V, P>,
    name: Arc<str>,
) -> Map<K, V, P> {
    map.name = Some(name);
    map
}

/// Gives an index without entries another type of key, for a course that learns it at the first insert.
///
/// # Errors
/// [`Error::Storage`](crate::Error::Storage), as when the index has an entry.
pub fn retype(pages: impl WritePages, key_type: KeyType) -> Result<()> {
    let old = Inspector::open(&pages)?;
    if old.height() > 1 || !old.node(old.root())?.keys.is_empty() {
        return Err(bufmgr::Error::foreign(pages.path(), "an empty index").into());
    }
    let options =
        IndexOptions::new().key_type(key_type).profile(old.profile()).unique(old.is_unique());
    let options = old.node_keys().map_or(options, |keys| options.node_keys(keys));
    let tree = options.unplanted::<Encoded, _>(&pages)?.tree;
    tree.store(&Unpacked::new(old.root(), 0, None))?;
    tree.policy.definition.write(&pages);
    Ok(())
}

/// Lends the entries from `start` on to `visit`, for as long as that gives `true`, and tells whether
/// they ran out. Within one leaf it needs no cursor, so for a few entries it is cheaper than a range.
///
/// # Errors
/// As [`Range::next_entry`](crate::Range::next_entry).
#[inline]
pub fn visit_from(
    index: &Index<Encoded, impl ReadPages>,
    bound: Bound<&[u8]>,
    backwards: bool,
    mut visit: impl FnMut(&[u8], Rid) -> bool,
) -> Result<bool> {
    let (tree, layout) = (&index.tree, index.tree.layout);
    let start = edge::<Encoded>(if backwards { Side::Right } else { Side::Left }, bound.as_ref());
    let leaf = descend(layout, &tree.pages, |_, branch| start.place_in(layout, branch))?;
    let visited = tree.with_node(&leaf, 0, |leaf| {
        layout.check_count(leaf)?;
        let (place, mut buffer) = (start.place_in(layout, leaf)?, KeyBuffer::new());
        let count = if backwards { place } else { leaf.len.saturating_sub(place) };
        for step in 0..count {
            let at = if backwards { place - 1 - step } else { place + step };
            let (key, rid) = decode::<Encoded>(layout.entry(leaf, at, &mut buffer)?)?;
            if !visit(key, rid) {
                return Ok(None);
            }
        }
        Ok(Some(count))
    })?;
    let Some(mut visited) = visited else { return Ok(false) };
    drop(leaf);
    let mut rest =
        index.range(if backwards { (Bound::Unbounded, bound) } else { (bound, Bound::Unbounded) });
    while let Some((key, rid)) =
        if backwards { rest.next_back_entry()? } else { rest.next_entry()? }
    {
        if visited > 0 {
            visited -= 1;
        } else if !visit(key, rid) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A [`Range`](crate::Range) that does not borrow its file, and keeps its leaf as an `R`: a copy, or an
/// [`OwnedPage`](bufmgr::OwnedPage).
///
/// The courses' scans need this: they may outlive their index, and are often never closed.
pub struct DetachedRange<R = Box<[u8]>>(RangeCursor<dyn Layout, R>);

impl<R: LeafRef> DetachedRange<R> {
    /// The entries of an index whose keys are within `bounds`.
    pub fn new<'k>(
        index: &Index<Encoded, impl ReadPages>,
        bounds: impl RangeBounds<&'k [u8]>,
    ) -> Self {
        DetachedRange(RangeCursor::new(index.tree.layout, limits::<Encoded>(bounds)))
    }

    /// Lends the first entry that is left, or the last. `pages` must be the index's open file.
    ///
    /// # Errors
    /// As [`Range::next_entry`](crate::Range::next_entry).
    pub fn next_entry(
        &mut self,
        pages: &impl ReadPages,
        from_back: bool,
    ) -> Result<Option<(&[u8], Rid)>> {
        let side = if from_back { Side::Left } else { Side::Right };
        Ok(self.0.step(pages, side, decode::<Encoded>)?)
    }
}

impl<R> fmt::Debug for DetachedRange<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DetachedRange").finish_non_exhaustive()
    }
}
