//! A node taken out of its page.
//!
//! Splits and merges are rare, so they work on this plain form, the same for every layout. It may
//! hold more than a page does, and it needs no pin.

use std::ops::Range;

use bufmgr::PageNo;
use rbf::Rid;

use crate::error::Rule;
use crate::layout::{CHUNK_LEN, Chunk, Layout};
use crate::node::{Entry, Node, Side};

#[derive(Debug)]
pub(crate) struct Unpacked {
    pub page: PageNo,
    pub level: u8,
    /// The previous leaf, or the first child.
    pub left: Option<PageNo>,
    /// The next leaf.
    pub right: Option<PageNo>,
    entries: Vec<Held>,
    keys: Vec<u8>,
}

#[derive(Debug)]
struct Held {
    key: Range<u32>,
    rid: Rid,
    child: PageNo,
}

impl Unpacked {
    pub fn new(page: PageNo, level: u8, left: Option<PageNo>) -> Unpacked {
        Unpacked { page, level, left, right: None, entries: Vec::new(), keys: Vec::new() }
    }

    pub fn from_node<L: Layout>(
        page: PageNo,
        node: Node<'_>,
        max_key_len: usize,
    ) -> Result<Unpacked, Rule> {
        L::check_count(node)?;
        let mut unpacked = Unpacked::new(page, node.level, node.link(Side::Left));
        unpacked.right = node.link(Side::Right);
        unpacked.entries.reserve(node.len + 1);
        unpacked.keys.reserve(2 * node.body.len());
        let mut chunk = L::Chunk::empty();
        for at in 0..node.len {
            if at % CHUNK_LEN == 0 {
                L::read(node, at..node.len.min(at + CHUNK_LEN), &mut chunk)?;
            }
            let (key, rid) = chunk.entry(at);
            let mut entry = Entry::of_leaf(key, rid);
            if entry.key.len() > max_key_len {
                return Err(Rule::Key);
            }
            if !node.is_leaf() {
                entry.child = L::child(node, at)?;
            }
            unpacked.push(entry);
        }
        Ok(unpacked)
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_leaf(&self) -> bool {
        self.level == 0
    }

    #[inline]
    pub fn entry(&self, at: usize) -> Entry<'_> {
        self.lend(&self.entries[at])
    }

    #[inline]
    pub fn entries(&self, part: Range<usize>) -> impl Iterator<Item = Entry<'_>> {
        self.entries[part].iter().map(|held| self.lend(held))
    }

    #[inline]
    pub fn key_lens(&self, part: Range<usize>) -> impl Iterator<Item = usize> {
        self.entries[part].iter().map(|held| (held.key.end - held.key.start) as usize)
    }

    /// The child in one of a branch's `len + 1` slots.
    pub fn child(&self, slot: usize) -> Option<PageNo> {
        slot.checked_sub(1).map_or(self.left, |at| Some(self.entries.get(at)?.child))
    }

    /// A branch's children. A leaf has none.
    pub fn children(&self) -> impl DoubleEndedIterator<Item = PageNo> {
        let slots = if self.is_leaf() { 0 } else { self.len() + 1 };
        (0..slots).filter_map(|slot| self.child(slot))
    }

    pub fn set_last_child(&mut self, child: PageNo) {
        match self.entries.last_mut() {
            Some(last) => last.child = child,
            None => self.left = Some(child),
        }
    }

    #[inline]
    pub fn push(&mut self, entry: Entry<'_>) {
        let held = self.hold(entry);
        self.entries.push(held);
    }

    pub fn insert(&mut self, at: usize, entry: Entry<'_>) {
        let held = self.hold(entry);
        self.entries.insert(at, held);
    }

    pub fn remove(&mut self, at: usize) {
        self.entries.remove(at);
    }

    /// Keeps the first `len` entries.
    pub fn truncate(&mut self, len: usize) {
        self.entries.truncate(len);
        if len == 0 {
            self.keys.clear();
        }
    }

    /// Appends copies of some of another node's entries.
    pub fn extend(&mut self, other: &Unpacked, part: Range<usize>) {
        let shift = self.keys.len() as u32;
        self.keys.extend_from_slice(&other.keys);
        self.entries.extend(
            other.entries[part]
                .iter()
                .map(|held| Held { key: held.key.start + shift..held.key.end + shift, ..*held }),
        );
    }

    #[inline]
    fn hold(&mut self, Entry { key, rid, child }: Entry<'_>) -> Held {
        let start = self.keys.len() as u32;
        self.keys.extend_from_slice(key);
        Held { key: start..self.keys.len() as u32, rid, child }
    }

    #[inline]
    fn lend(&self, Held { key, rid, child }: &Held) -> Entry<'_> {
        Entry { key: &self.keys[key.start as usize..key.end as usize], rid: *rid, child: *child }
    }
}
