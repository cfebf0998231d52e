//! When a node is full, when it is too empty, and where it is cut: all that profiles differ in.
//!
//! A node's *size* is the bytes that its entries take. Its *weight* is what they would take with
//! whole keys, or their number if the tree has a fixed order. Fill is judged by weight, because
//! the size of an entry changes with its neighbours' prefix, and weight is never less than size.

use std::ops::Range;

use bufmgr::ReadPages;

use super::meta::{Definition, Profile};
use crate::node::layout::{Layout, Sizes};
use crate::node::unpacked::Unpacked;
use crate::node::{Entry, child_len, shared_len};

/// A fixed order must leave room for keys of this length.
const LEAST_KEY_LIMIT: usize = 8;
/// Beside any key there is room for a payload of this length.
pub const LEAST_PAYLOAD_LIMIT: usize = 16;

pub struct Policy {
    pub definition: Definition,
    pub sizes: Sizes,
    pub max_key_len: usize,
    /// A node of less weight is rebalanced.
    low_weight: usize,
}

/// A node cannot hold the number of `keys` that was asked for, but from 2 to `limit`.
pub struct BadNodeKeys {
    pub keys: usize,
    pub limit: usize,
}

impl Policy {
    #[inline]
    pub fn new(
        definition: Definition,
        layout: &(impl Layout + ?Sized),
        pages: &impl ReadPages,
    ) -> Result<Policy, BadNodeKeys> {
        let sizes = layout.sizes(pages.body_len());
        let mut max_key_len = sizes.key_len.unwrap_or(pages.page_size() / 4);
        let mut low_weight = sizes.room / if definition.profile == Profile::Tuned { 4 } else { 2 };
        if let Some(keys) = definition.node_keys {
            let beside_key = sizes.overhead + sizes.payload_len.unwrap_or(0) + child_len(1);
            let limit = sizes.room / (beside_key + sizes.key_len.unwrap_or(LEAST_KEY_LIMIT));
            if !(2..=limit).contains(&keys) {
                return Err(BadNodeKeys { keys, limit });
            }
            max_key_len = max_key_len.min(sizes.room / keys - beside_key);
            low_weight = keys / 2;
        }
        Ok(Policy { definition, sizes, max_key_len, low_weight })
    }

    #[inline]
    pub fn is_tuned(&self) -> bool {
        self.definition.profile == Profile::Tuned
    }

    /// Whether prefixes are shared and separators cut.
    #[inline]
    pub fn compresses(&self) -> bool {
        self.sizes.key_len.is_none() && self.is_tuned()
    }

    /// The longest payload beside a key of this length: what lets a leaf hold four such entries.
    #[inline]
    pub fn max_payload_len(&self, key_len: usize) -> usize {
        let Sizes { room, overhead, payload_len, .. } = self.sizes;
        payload_len
            .unwrap_or((room / 4).saturating_sub(overhead + key_len).max(LEAST_PAYLOAD_LIMIT))
    }

    /// Whether an entry is within the limits.
    #[inline]
    pub fn admits(&self, Entry { key, payload, .. }: Entry<'_>) -> bool {
        key.len() <= self.max_key_len && payload.len() <= self.max_payload_len(key.len())
    }

    /// Whether a node may have this many entries.
    #[inline]
    pub fn allows(&self, len: usize) -> bool {
        self.definition.node_keys.is_none_or(|keys| len <= keys)
    }

    /// Whether a part of a node would fit a page.
    pub fn fits(&self, node: &Unpacked, part: Range<usize>) -> bool {
        self.allows(part.len()) && self.size(node, part) <= self.sizes.room
    }

    pub fn size(&self, node: &Unpacked, part: Range<usize>) -> usize {
        let prefix_len = self.prefix(node, part.clone()).len();
        let sizes =
            node.lengths(part).map(|lengths| self.entry_size(node.level, lengths, prefix_len));
        prefix_len + sizes.sum::<usize>()
    }

    /// The bytes that an entry takes in a node whose keys share `prefix_len`.
    #[inline]
    pub fn entry_size(&self, level: u8, lengths: (usize, usize), prefix_len: usize) -> usize {
        let (key_len, payload_len) = lengths;
        let tail_len = key_len.saturating_sub(prefix_len + self.sizes.head_len);
        self.sizes.overhead + child_len(level) + tail_len + payload_len
    }

    /// The prefix that a page would store for a part of a node: the one that makes it smallest, so that
    /// whatever lay in one page still fits one.
    pub fn prefix<'n>(&self, node: &'n Unpacked, part: Range<usize>) -> &'n [u8] {
        if !self.compresses() || part.is_empty() {
            return &[];
        }
        let first = node.entry(part.start).key;
        let shared = shared_len(first, node.entry(part.end - 1).key);
        // Once the rest of every key fits its head, a longer prefix takes room and saves none.
        let longest = node.lengths(part).map(|(key_len, _)| key_len).max().unwrap_or(0);
        &first[..shared.min(longest.saturating_sub(self.sizes.head_len))]
    }

    /// How full a node is, from 0 to 1: in bytes, or in keys if it holds a fixed number.
    pub fn fill(&self, node: &Unpacked) -> f64 {
        match self.definition.node_keys {
            Some(keys) => node.len() as f64 / keys as f64,
            None => self.size(node, 0..node.len()) as f64 / self.sizes.room as f64,
        }
    }

    /// Whether a node is too empty with `len` entries, whose keys and payloads have `content_len` bytes.
    #[inline]
    pub fn is_low(&self, level: u8, len: usize, content_len: usize) -> bool {
        self.weigh(level, len, content_len) < self.low_weight
    }

    pub fn needs_refill(&self, node: &Unpacked) -> bool {
        self.weight(node) < self.low_weight
    }

    /// Whether a node other than the root has the fill that the verifier demands.
    ///
    /// An even cut can miss the middle by an entry, so half a page cannot always be reached.
    pub fn has_least_fill(&self, node: &Unpacked) -> bool {
        let largest = self.max_key_len + self.max_payload_len(self.max_key_len);
        let least = match self.definition.node_keys {
            Some(_) => self.low_weight,
            None => self.sizes.room / 2 - self.weigh(node.level, 1, largest),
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

    /// Whether a leaf that is full looks for room in its siblings before it splits.
    pub fn shifts(&self) -> bool {
        self.definition.has_values
    }

    /// With less room in the sibling, a shift would put the split off too briefly to pay.
    pub fn least_room_to_shift(&self) -> usize {
        self.sizes.room / 6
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
        // Where neighbours share least, the separator is shortest and the prefixes are longest.
        // A shift would gain no room from an uneven cut, so leaves that shift do without.
        if self.compresses() && node.is_leaf() && !self.shifts() {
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
        let within = node.lengths(0..node.len()).take_while(|(key_len, payload_len)| {
            sum += self.weigh(node.level, 1, key_len + payload_len);
            sum <= weight
        });
        within.count()
    }

    fn weight(&self, node: &Unpacked) -> usize {
        let content =
            node.lengths(0..node.len()).map(|(key_len, payload_len)| key_len + payload_len);
        self.weigh(node.level, node.len(), content.sum())
    }

    #[inline]
    fn weigh(&self, level: u8, len: usize, content_len: usize) -> usize {
        match self.definition.node_keys {
            Some(_) => len,
            None => len * (self.sizes.overhead + child_len(level)) + content_len,
        }
    }
}
