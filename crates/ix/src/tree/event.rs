//! What the tree reports to the playground.

use std::ops::Range;

use bufmgr::PageNo;

use crate::node::unpacked::Unpacked;

/// A turn that an operation takes.
#[derive(Debug)]
#[allow(missing_docs, reason = "each variant's text explains its fields")]
pub enum Event {
    /// A descent takes the child in this `slot` of the branch on `page`.
    Chose { page: PageNo, slot: usize },
    /// A search has found its place, `at` this entry of the leaf on `page`.
    Reached { page: PageNo, at: usize },
    /// A scan has come to the leaf on `page`, and has these of its entries `ahead` of it.
    Entered { page: PageNo, ahead: Range<usize> },
    /// A node does not fit its page.
    Overfull(NodeCopy),
    /// The upper part of `left` has moved to `right`, which has no parent yet.
    Split { left: PageNo, right: PageNo },
    /// A node has too few entries: a root branch none at all.
    Underfull(NodeCopy),
    /// The entries of `right` move to `left`.
    Merged { left: PageNo, right: PageNo },
    /// The entries of `left` and `right` are shared out evenly.
    Shared { left: PageNo, right: PageNo },
}

/// A node in memory, which its page does not show yet.
#[derive(Debug)]
pub struct NodeCopy {
    /// Its page.
    pub page: PageNo,
    /// Its keys, as the tree compares them.
    pub keys: Vec<Vec<u8>>,
    /// A branch's children.
    pub children: Vec<PageNo>,
}

impl NodeCopy {
    pub(super) fn of(node: &Unpacked) -> NodeCopy {
        let keys = node.entries().map(|entry| entry.key.to_vec()).collect();
        NodeCopy { page: node.page, keys, children: node.children().collect() }
    }
}
