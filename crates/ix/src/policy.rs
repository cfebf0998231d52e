//! When a node is full, when it is too empty, and where it is cut: all that profiles differ in.
//!
//! A node's *size* is the bytes that its entries take. Its *weight* is what they would take with
//! whole keys, or their number if the index has a fixed order. Fill is judged by weight, because
//! the size of an entry changes with its neighbours' prefix, and weight is never less than size.

use std::marker::PhantomData;
use std::ops::Range;

use bufmgr::ReadPages;

use crate::key::shared_len;
use crate::layout::Layout;
use crate::meta::Definition;
use crate::node::{Node, value_len};
use crate::unpacked::Unpacked;
use crate::{Error, Result};

/// A fixed order must leave room for keys of this length.
const LEAST_KEY_LIMIT: usize = 8;

/// The rules by which a tree keeps its shape.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Profile {
    /// For speed and size. A node stores its keys' common prefix once, separators are cut short,
    /// ascending inserts leave full pages, and a node is rebalanced once under a quarter full.
    #[default]
    Tuned = 1,
    /// The shapes that courses draw. Keys are stored whole, every split is even, and a node is
    /// rebalanced once under half full.
    Textbook = 2,
}

impl Profile {
    pub(crate) fn from_tag(tag: u8) -> Option<Profile> {
        [Profile::Tuned, Profile::Textbook].into_iter().find(|&profile| profile as u8 == tag)
    }
}

pub(crate) struct Policy<L> {
    pub definition: Definition,
    pub max_key_len: usize,
    /// The bytes of a page that entries may take.
    pub room: usize,
    /// A node of less weight is rebalanced.
    low_weight: usize,
    layout: PhantomData<fn() -> L>,
}

impl<L: Layout> Policy<L> {
    pub fn new(definition: Definition, pages: &impl ReadPages) -> Result<Self> {
        let room = L::room(pages.body_len());
        let mut max_key_len = L::KEY_LEN.unwrap_or(pages.page_size() / 4);
        let mut low_weight = room / if definition.profile == Profile::Tuned { 4 } else { 2 };
        if let Some(keys) = definition.node_keys {
            let overhead = Self::overhead(1);
            let limit = room / (overhead + L::KEY_LEN.unwrap_or(LEAST_KEY_LIMIT));
            if !(2..=limit).contains(&keys) {
                return Err(Error::BadNodeKeys { path: pages.path().into(), keys, limit });
            }
            max_key_len = max_key_len.min(room / keys - overhead);
            low_weight = keys / 2;
        }
        Ok(Policy { definition, max_key_len, room, low_weight, layout: PhantomData })
    }

    #[inline]
    pub fn is_tuned(&self) -> bool {
        self.definition.profile == Profile::Tuned
    }

    /// Whether prefixes are shared and separators cut.
    #[inline]
    pub fn compresses(&self) -> bool {
        L::KEY_LEN.is_none() && self.is_tuned()
    }

    #[inline]
    pub fn has_room(&self, node: Node<'_>, key: &[u8]) -> bool {
        self.allows(node.len + 1) && L::has_room(node, key)
    }

    /// Whether a part of a node would fit a page.
    pub fn fits(&self, node: &Unpacked, part: Range<usize>) -> bool {
        self.allows(part.len()) && self.size(node, part) <= self.room
    }

    pub fn size(&self, node: &Unpacked, part: Range<usize>) -> usize {
        let prefix_len = self.prefix(node, part.clone()).len();
        let sizes = node.key_lens(part).map(|len| Self::entry_size(node.level, len, prefix_len));
        prefix_len + sizes.sum::<usize>()
    }

    #[inline]
    pub fn entry_size(level: u8, key_len: usize, prefix_len: usize) -> usize {
        Self::overhead(level) + L::stored_len(key_len, prefix_len)
    }

    /// The prefix that a page would store for a part of a node.
    pub fn prefix<'n>(&self, node: &'n Unpacked, part: Range<usize>) -> &'n [u8] {
        if !self.compresses() || part.is_empty() {
            return &[];
        }
        let first = node.entry(part.start).key;
        &first[..shared_len(first, node.entry(part.end - 1).key)]
    }

    #[inline]
    pub fn is_low(&self, node: Node<'_>) -> bool {
        self.weigh(node.level, node.len, L::key_bytes(node)) < self.low_weight
    }

    pub fn is_low_unpacked(&self, node: &Unpacked) -> bool {
        self.weight(node) < self.low_weight
    }

    /// Whether a node other than the root has the fill that the verifier demands.
    ///
    /// An even cut can miss the middle by an entry, so half a page cannot always be reached.
    pub fn has_least_fill(&self, node: &Unpacked) -> bool {
        let least = match self.definition.node_keys {
            Some(_) => self.low_weight,
            None => self.room / 2 - self.weigh(node.level, 1, self.max_key_len),
        };
        self.weight(node) >= least.min(self.low_weight)
    }

    /// Whether two siblings, `joined`, become one node. Otherwise they share their entries evenly.
    pub fn merges(&self, joined: &Unpacked) -> bool {
        match self.definition.node_keys {
            Some(_) => joined.len() < 2 * self.low_weight + usize::from(!joined.is_leaf()),
            None => self.fits(joined, 0..joined.len()),
        }
    }

    /// How many entries stay on the left when a node is cut in two, if it has enough for both.
    ///
    /// If the node overflowed because an entry was `appended` to the whole tree, more will probably
    /// follow, so the left stays full.
    pub fn cut(&self, node: &Unpacked, appended: bool) -> Option<usize> {
        // A branch gives the entry at the cut to its parent.
        let (len, given) = (node.len(), usize::from(!node.is_leaf()));
        let last = len.checked_sub(1 + given).filter(|&last| last > 0)?;
        if appended && self.is_tuned() {
            return Some(last);
        }
        let weight = self.weight(node);
        let mut cut = self.entries_within(node, weight / 2).clamp(1, last);
        if self.compresses() && node.is_leaf() {
            // Where neighbours share least, the separator is shortest and the prefixes are longest.
            let near = self.entries_within(node, weight / 3) + 1
                ..=self.entries_within(node, 2 * weight / 3);
            let shared = |at: usize| shared_len(node.entry(at - 1).key, node.entry(at).key);
            cut = near.min_by_key(|&at| (shared(at), at.abs_diff(cut))).unwrap_or(cut);
        }
        // A key without the others' prefix makes its side grow, and so moves the cut towards it.
        while cut > 1 && !self.fits(node, 0..cut) {
            cut -= 1;
        }
        while cut < last && !self.fits(node, cut + given..len) {
            cut += 1;
        }
        Some(cut)
    }

    /// How many leading entries weigh no more than `weight` together.
    fn entries_within(&self, node: &Unpacked, weight: usize) -> usize {
        let mut sum = 0;
        let within = node.key_lens(0..node.len()).take_while(|&key_len| {
            sum += self.weigh(node.level, 1, key_len);
            sum <= weight
        });
        within.count()
    }

    #[inline]
    fn allows(&self, len: usize) -> bool {
        self.definition.node_keys.is_none_or(|keys| len <= keys)
    }

    fn weight(&self, node: &Unpacked) -> usize {
        self.weigh(node.level, node.len(), node.key_lens(0..node.len()).sum())
    }

    #[inline]
    fn weigh(&self, level: u8, len: usize, key_bytes: usize) -> usize {
        match self.definition.node_keys {
            Some(_) => len,
            None => len * Self::overhead(level) + key_bytes,
        }
    }

    #[inline]
    fn overhead(level: u8) -> usize {
        L::SLOT_LEN + value_len(level)
    }
}
