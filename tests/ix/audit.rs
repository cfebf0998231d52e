//! The grader's own reading of an index: it decodes the file's bytes, and asserts each invariant.
//!
//! It calls nothing in `ix`, whose `Inspector` is under test too. The offsets and the labels, such as
//! T2, are those of `docs/format.md`.

use std::collections::BTreeSet;

use bufmgr::UnloggedFile;
use grading::{FileImage, Outcome, image_of, number};

pub const HEIGHT_WORD: usize = 2;
const NO_PAGE: usize = u32::MAX as usize;
const RID_LEN: usize = 8;
const SLOT_LEN: usize = 8;
const HEAD_LEN: usize = 4;

/// A key as bytes that compare in its order, and the bits of its RID.
pub type Entry = (Vec<u8>, u64);

pub struct Node {
    /// A leaf's entries, or a branch's separators.
    pub entries: Vec<Entry>,
    pub children: Vec<Node>,
}

/// A tree that keeps every invariant.
pub struct Audit {
    pub root: Node,
    pub height: usize,
    pub leaves: usize,
    pub free_pages: usize,
    /// Those of the leaves, from left to right.
    pub entries: Vec<Entry>,
}

struct Auditor {
    image: FileImage,
    /// The length of all keys, if they are numbers.
    key_len: Option<usize>,
    is_tuned: bool,
    is_unique: bool,
    node_keys: Option<usize>,
    used: BTreeSet<usize>,
    /// The last leaf so far, and the page that it links to.
    last_leaf: Option<(usize, usize)>,
    leaves: usize,
    entries: Vec<Entry>,
}

pub fn audit(file: &UnloggedFile) -> Outcome<Audit> {
    let image = image_of(file)?;
    let [definition, root, height, len, free_top] = [0, 1, 2, 3, 4].map(|word| image.meta(word));
    let [kind, key_type, profile, unique, low, high, ..] = definition.to_le_bytes();
    assert!(kind == 2 && height > 0, "the header does not describe an index");
    let mut auditor = Auditor {
        image,
        key_len: match key_type {
            1 | 3 => Some(4),
            2 | 4 => Some(8),
            _ => None,
        },
        is_tuned: profile == 1,
        is_unique: unique == 1,
        node_keys: Some(number(&[low, high], 0, 2)).filter(|&keys| keys > 0),
        used: BTreeSet::new(),
        last_leaf: None,
        leaves: 0,
        entries: Vec::new(),
    };
    let root = auditor.subtree(root, height - 1, [None, None]);
    let free_pages = auditor.free_stack(free_top);

    let Auditor { image, used, last_leaf, leaves, entries, .. } = auditor;
    assert!(last_leaf.is_some_and(|(_, next)| next == NO_PAGE), "the last leaf links on (T3)");
    if let Some(page) = (0..image.page_count()).find(|page| !used.contains(page)) {
        panic!("page {page} is neither in the tree nor on the free stack (T6)");
    }
    assert_eq!(len, entries.len(), "the header does not count the leaves' entries (T7)");
    Ok(Audit { root, height, leaves, free_pages, entries })
}

impl Auditor {
    /// Reads a node and all beneath it, which must lie between two separators.
    fn subtree(&mut self, page: usize, level: usize, [low, high]: [Option<&Entry>; 2]) -> Node {
        let body = self.take(page);
        assert!(body[..2] == [1, level as u8], "page {page} is not a node of level {level} (N1)");
        let (left, right) = (number(&body, 4, 4), number(&body, 8, 4));
        let (entries, children): (Vec<_>, Vec<_>) =
            (0..number(&body, 2, 2)).map(|at| self.entry(&body, level, at)).unzip();

        let ascends = entries.is_sorted_by(|a, b| a < b);
        assert!(ascends, "page {page}: the entries do not ascend (N3)");
        let is_within =
            |entry| low.is_none_or(|low| low <= entry) && high.is_none_or(|high| entry < high);
        let are_within = entries.iter().all(is_within);
        assert!(are_within, "page {page}: an entry lies outside the separators above it (T2)");
        self.check_fill(page, level, &entries, [low.is_none(), high.is_none()]);
        if level == 0 {
            self.leaf(page, [left, right], &entries);
            return Node { entries, children: Vec::new() };
        }
        let fences =
            Vec::from_iter([low].into_iter().chain(entries.iter().map(Some)).chain([high]));
        let children = [left].into_iter().chain(children).zip(fences.array_windows());
        let children = children.map(|(child, &fences)| self.subtree(child, level - 1, fences));
        Node { children: children.collect(), entries }
    }

    fn leaf(&mut self, page: usize, [left, right]: [usize; 2], entries: &[Entry]) {
        let (before, its_next) = self.last_leaf.replace((page, right)).unwrap_or((NO_PAGE, page));
        assert!(its_next == page, "leaf {before} does not link to the next, on page {page} (T3)");
        assert!(left == before, "leaf {page} does not link back to the one before it (T3)");
        let repeats =
            !self.entries.last().into_iter().chain(entries).is_sorted_by(|a, b| a.0 != b.0);
        assert!(!(self.is_unique && repeats), "page {page}: a key repeats in a unique index (T5)");
        self.leaves += 1;
        self.entries.extend_from_slice(entries);
    }

    /// `edges` says whether the node is the first, and the last, of its level.
    fn check_fill(&self, page: usize, level: usize, entries: &[Entry], edges: [bool; 2]) {
        let (len, child_len) = (entries.len(), if level == 0 { 0 } else { 4 });
        let beside_key = RID_LEN + child_len + if self.key_len.is_none() { SLOT_LEN } else { 0 };
        let body_len = self.image.body(page).len();
        let room = body_len - self.key_len.map_or(20, |len| keys_offset(body_len, len));
        let largest = beside_key + self.key_len.unwrap_or(self.image.page_size() / 4);
        let weight: usize = entries.iter().map(|(key, _)| beside_key + key.len()).sum();
        let is_enough = match (edges, self.node_keys) {
            ([true, true], _) => level == 0 || len > 0,
            ([_, true], _) if self.is_tuned => len > 0,
            (_, Some(keys)) => len >= keys / 2,
            _ if self.is_tuned => weight >= (room / 2 - largest).min(room / 4),
            _ => weight >= room / 2 - largest,
        };
        assert!(is_enough, "page {page} is too empty, with {len} entries (T4)");
        let is_allowed = self.node_keys.is_none_or(|keys| len <= keys);
        assert!(is_allowed, "page {page} is too full, with {len} entries (T4)");
    }

    /// Counts the pages on the free stack. Its `top` is a page plus 1, or 0.
    fn free_stack(&mut self, top: usize) -> usize {
        let (mut page, mut count) = (top.checked_sub(1).unwrap_or(NO_PAGE), 0);
        while page != NO_PAGE {
            let body = self.take(page);
            assert!(body[0] == 2, "page {page} is on the free stack, but is not free (T6)");
            (page, count) = (number(&body, 4, 4), count + 1);
        }
        count
    }

    /// The body of a page that a link leads to, which no other link may.
    fn take(&mut self, page: usize) -> Vec<u8> {
        assert!(page < self.image.page_count(), "a link leads to no page of the file (T1)");
        assert!(self.used.insert(page), "two links lead to page {page} (T6)");
        self.image.body(page).to_vec()
    }

    /// One entry of a node and, in a branch, the child on its right.
    fn entry(&self, body: &[u8], level: usize, at: usize) -> (Entry, usize) {
        let child_len = if level == 0 { 0 } else { 4 };
        let (key, rid, child) = if let Some(len) = self.key_len {
            let (keys, slot) = (keys_offset(body.len(), len), number(body, 12, 2) + at);
            let capacity = (body.len() - keys) / (len + RID_LEN + child_len);
            let (rids, children) = (keys + capacity * len, keys + capacity * (len + RID_LEN));
            let key = body[keys + slot * len..][..len].iter().rev().copied().collect();
            (key, rids + slot * RID_LEN, children + slot * child_len)
        } else {
            let prefix = &body[20..][..number(body, 14, 2)];
            let slot = &body[20 + prefix.len() + at * SLOT_LEN..];
            let (cell, len) = (number(slot, 4, 2), number(slot, 6, 2));
            let tail = &body[cell + RID_LEN + child_len..][..len.saturating_sub(HEAD_LEN)];
            ([prefix, &slot[..len.min(HEAD_LEN)], tail].concat(), cell, cell + RID_LEN)
        };
        ((key, number(body, rid, RID_LEN) as u64), number(body, child, child_len))
    }
}

/// Where a node of numbers has its keys: after the header and the guides.
fn keys_offset(body_len: usize, key_len: usize) -> usize {
    16 + (body_len - 16) / (17 * key_len + 128) * key_len
}
