//! Sets of keys, which are what the conditions on a column come to.
//!
//! A set is a sorted list of *cuts* in the order of all strings of bytes. Each cut lies just before its
//! key, and switches between outside and inside. The key after `k` is `k` and a zero, written `k0` here:
//!
//! ```text
//! = k    [k, k0]        >= k    [k]        < k     ["", k]
//! != k   ["", k, k0]    > k     [k0]       <= k    ["", k0]
//! ```

use ix::encoding::prefix_end;
use rbf::Comparison;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct KeySet {
    cuts: Vec<Vec<u8>>,
    pub has_null: bool,
}

/// The keys from `low` up to but without `high`, or to the end if that is `None`.
#[derive(Clone, Debug)]
pub struct KeyRange {
    pub low: Vec<u8>,
    pub high: Option<Vec<u8>>,
}

impl KeyRange {
    pub fn point(key: &[u8]) -> KeyRange {
        KeyRange { low: key.to_vec(), high: Some(successor(key)) }
    }

    pub fn with_prefix(prefix: Vec<u8>) -> KeyRange {
        KeyRange { high: prefix_end(&prefix), low: prefix }
    }
}

/// Whether the range between these cuts has just one key, which is `low`.
pub fn is_point(low: &[u8], high: Option<&[u8]>) -> bool {
    high.and_then(|high| high.strip_suffix(&[0])) == Some(low)
}

fn successor(key: &[u8]) -> Vec<u8> {
    [key, &[0]].concat()
}

impl KeySet {
    /// Every key, and null if `has_null`.
    pub fn everything(has_null: bool) -> KeySet {
        KeySet { cuts: vec![Vec::new()], has_null }
    }

    pub fn null() -> KeySet {
        KeySet { cuts: Vec::new(), has_null: true }
    }

    /// The keys that compare so with `key`.
    pub fn compared(comparison: Comparison, key: &[u8]) -> KeySet {
        let holds = [-1, 0, 1].map(|side: i8| comparison.holds(side.cmp(&0)));
        let mut set = KeySet::default();
        if holds[0] && !key.is_empty() {
            set.cuts.push(Vec::new());
        }
        if holds[1] != set.is_open() {
            set.cuts.push(key.to_vec());
        }
        if holds[2] != set.is_open() {
            set.cuts.push(successor(key));
        }
        set
    }

    /// The keys in any of these ranges.
    pub fn of(ranges: impl IntoIterator<Item = KeyRange>) -> KeySet {
        let edges =
            ranges.into_iter().flat_map(|range| [Some((range.low, 1)), range.high.zip(Some(-1))]);
        KeySet { cuts: sweep(edges.flatten().collect(), 1), has_null: false }
    }

    pub fn union(sets: Vec<KeySet>) -> KeySet {
        KeySet::in_at_least(1, sets)
    }

    pub fn intersection(sets: Vec<KeySet>) -> KeySet {
        KeySet::in_at_least(sets.len(), sets)
    }

    fn in_at_least(count: usize, sets: Vec<KeySet>) -> KeySet {
        let has_null = sets.iter().filter(|set| set.has_null).count() >= count;
        let edges =
            sets.into_iter().flat_map(|set| set.cuts.into_iter().zip([1, -1].into_iter().cycle()));
        KeySet { cuts: sweep(edges.collect(), count as isize), has_null }
    }

    /// The keys that it lacks, without null.
    pub fn complement(mut self) -> KeySet {
        if self.cuts.first().is_some_and(Vec::is_empty) {
            self.cuts.remove(0);
        } else {
            self.cuts.insert(0, Vec::new());
        }
        KeySet { has_null: false, ..self }
    }

    pub fn cuts(&self) -> &[Vec<u8>] {
        &self.cuts
    }

    /// The two cuts of each range, ascending.
    pub fn ranges(&self) -> impl ExactSizeIterator<Item = (&[u8], Option<&[u8]>)> {
        self.cuts.chunks(2).map(|cuts| (&*cuts[0], cuts.get(1).map(|high| &**high)))
    }

    pub fn into_ranges(self) -> Vec<KeyRange> {
        let mut cuts = self.cuts.into_iter();
        std::iter::from_fn(|| Some(KeyRange { low: cuts.next()?, high: cuts.next() })).collect()
    }

    #[inline]
    pub fn contains(&self, key: &[u8]) -> bool {
        self.cuts.partition_point(|cut| **cut <= *key) % 2 == 1
    }

    pub fn is_empty(&self) -> bool {
        self.cuts.is_empty() && !self.has_null
    }

    /// Whether it has no last key.
    pub fn is_open(&self) -> bool {
        self.cuts.len() % 2 == 1
    }

    /// How many members it has, if it is a list of single keys and perhaps null.
    pub fn points(&self) -> Option<usize> {
        let are_points = self.ranges().all(|(low, high)| is_point(low, high));
        are_points.then_some(self.ranges().len() + usize::from(self.has_null))
    }
}

/// The cuts around the keys that are in at least `count` ranges, given +1 at the start of each range
/// and -1 at its end.
fn sweep(mut edges: Vec<(Vec<u8>, isize)>, count: isize) -> Vec<Vec<u8>> {
    edges.sort_unstable();
    let (mut cuts, mut depth) = (Vec::new(), 0);
    let mut edges = edges.into_iter().peekable();
    while let Some((key, step)) = edges.next() {
        depth += step;
        let is_last_here = edges.peek().is_none_or(|(next, _)| *next != key);
        if is_last_here && (depth >= count) != (cuts.len() % 2 == 1) {
            cuts.push(key);
        }
    }
    cuts
}
