//! The entries of an index within some ranges of keys.

use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::sync::Arc;

use bufmgr::ReadPages;
use ix::encoding::prefix_end;
use ix::{Encoded, Index, KeyType};
use rbf::Rid;

use super::fit::Fit;
use super::keyset::{KeyRange, KeySet, is_point};
use crate::index::OpenIndex;
use crate::index::key::KeyTruncation;
use crate::{Error, IndexInfo, Result, Source};

/// How many entries are read ahead to learn about a range.
pub const SAMPLE_LEN: usize = 32;
/// Of more ranges than this, only so many are looked at for an estimate.
const SAMPLED_RANGES: usize = 32;

pub struct Walk<P> {
    pub index: Arc<IndexInfo>,
    pub truncation: KeyTruncation,
    /// The entries of the whole index.
    pub index_len: u64,
    entries: ix::Range<Encoded, P>,
    /// Ranges of stored keys, in the order of the walk, and how many of them have been begun.
    ranges: Vec<KeyRange>,
    begun: usize,
    backwards: bool,
    /// The entries that were read ahead, the last first, and their keys in the same order.
    ahead: Vec<(usize, Rid)>,
    ahead_keys: Vec<u8>,
    key: Vec<u8>,
    requests_at_start: u64,
}

impl<P: ReadPages> Walk<P> {
    /// Walks the ranges of `fit` in its order, or else in the direction given.
    pub fn new(source: &impl Source<File = P>, fit: &Fit, backwards: bool) -> Result<Self> {
        let OpenIndex { info, tree, truncation } = OpenIndex::open(source, &fit.index)?;
        let backwards = fit.order.as_ref().map_or(backwards, |order| order.backwards);
        let stored = stored_keys(&fit.keys, truncation);
        // If the null's marker is past the end of a truncated key, the sort of ties puts it last.
        let nulls_from = fit.order.as_ref().and_then(|order| order.nulls_from.clone());
        let mut ranges = match nulls_from.filter(|key| truncation.prefix(&key[1..]).is_none()) {
            None => stored.into_ranges(),
            Some(low) => {
                let nulls = KeySet::of([KeyRange { low, high: None }]);
                let parts = [nulls.clone(), nulls.complement()].into_iter();
                parts
                    .flat_map(|part| KeySet::intersection(vec![stored.clone(), part]).into_ranges())
                    .collect()
            }
        };
        if backwards {
            ranges.reverse();
        }
        Ok(Walk {
            index: info,
            truncation,
            index_len: tree.len(),
            requests_at_start: tree.pages().requests(),
            entries: tree.into_range(..),
            ranges,
            begun: 0,
            backwards,
            ahead: Vec::new(),
            ahead_keys: Vec::new(),
            key: Vec::new(),
        })
    }

    /// Moves to the next entry, and gives its RID.
    #[inline]
    pub fn next(&mut self) -> Result<Option<Rid>> {
        let Some((start, rid)) = self.ahead.pop() else { return self.read() };
        let end = self.ahead.last().map_or(self.ahead_keys.len(), |&(next, _)| next);
        self.ahead_keys[start..end].clone_into(&mut self.key);
        Ok(Some(rid))
    }

    /// The stored key of the current entry.
    #[inline]
    pub fn key(&self) -> &[u8] {
        &self.key
    }

    /// Reads the first entries ahead, and tells whether they are all. The walk still gives them.
    pub fn read_sample(&mut self) -> Result<bool> {
        let mut has_ended = false;
        while !has_ended && self.ahead.len() <= SAMPLE_LEN && self.ranges.len() <= SAMPLED_RANGES {
            match self.read()? {
                Some(rid) => {
                    self.ahead.push((self.ahead_keys.len(), rid));
                    self.ahead_keys.extend_from_slice(&self.key);
                }
                None => has_ended = true,
            }
        }
        self.ahead.reverse();
        Ok(has_ended)
    }

    pub fn sample(&self) -> impl ExactSizeIterator<Item = Rid> + Clone {
        self.ahead.iter().map(|&(_, rid)| rid)
    }

    pub fn range_count(&self) -> usize {
        self.ranges.len()
    }

    /// About how many entries it has, from two descents for each range.
    pub fn estimate(&self) -> Result<f64> {
        let tree = Index::<Encoded, _>::open(self.entries.pages())?;
        let sampled = self.ranges.iter().step_by(self.ranges.len().div_ceil(SAMPLED_RANGES).max(1));
        let (scale, mut entries) = (self.ranges.len() as f64 / sampled.len().max(1) as f64, 0);
        for range in sampled {
            entries += match bounds(&self.index, range) {
                (Unbounded, Unbounded) => tree.len(),
                bounds => tree.estimate(bounds)?,
            };
        }
        Ok((entries as f64 * scale).min(tree.len() as f64))
    }

    /// Counts the entries of a walk that has not begun, but no further than `limit`.
    pub fn count(&mut self, limit: Option<u64>) -> Result<u64> {
        let mut count = 0;
        if let Some(limit) = limit {
            while count < limit && self.read()?.is_some() {
                count += 1;
            }
            return Ok(count);
        }
        while self.begin_range() {
            count += self.entries.count_entries()?;
        }
        Ok(count)
    }

    /// Lets go of the leaf that it has pinned, and of the rest of its range.
    pub fn abandon(&mut self) {
        self.entries.restart(..);
    }

    pub fn requests(&self) -> u64 {
        self.entries.pages().requests() - self.requests_at_start
    }

    pub fn mismatch(&self, rid: Rid) -> Error {
        self.index.mismatch(self.entries.pages(), rid)
    }

    #[inline]
    fn read(&mut self) -> Result<Option<Rid>> {
        loop {
            let entry = match self.backwards {
                _ if self.begun == 0 => None,
                true => self.entries.next_back_entry()?,
                false => self.entries.next_entry()?,
            };
            if let Some((key, rid)) = entry {
                key.clone_into(&mut self.key);
                return Ok(Some(rid));
            }
            if !self.begin_range() {
                return Ok(None);
            }
        }
    }

    fn begin_range(&mut self) -> bool {
        let Some(range) = self.ranges.get(self.begun) else { return false };
        self.entries.restart(bounds(&self.index, range));
        self.begun += 1;
        true
    }
}

/// Whether the stored keys in these ranges are exactly those of the whole keys in them.
pub fn is_exact(keys: &KeySet, truncation: KeyTruncation) -> bool {
    keys.cuts().iter().all(|cut| truncation.prefix(cut).is_none())
}

/// Ranges of stored keys that leave out no entry whose whole key is in `keys`.
fn stored_keys(keys: &KeySet, truncation: KeyTruncation) -> KeySet {
    if is_exact(keys, truncation) {
        return keys.clone();
    }
    KeySet::of(keys.ranges().map(|(low, high)| match is_point(low, high) {
        true => KeyRange::point(&truncation.apply(low)),
        false => KeyRange {
            low: truncation.prefix(low).unwrap_or(low).to_vec(),
            high:
                high.and_then(|high| {
                    truncation.prefix(high).map_or(Some(high.to_vec()), prefix_end)
                }),
        },
    }))
}

/// A range as bounds that are keys of the tree's type. The cut after a number is a byte longer than one.
fn bounds<'r>(index: &IndexInfo, range: &'r KeyRange) -> (Bound<&'r [u8]>, Bound<&'r [u8]>) {
    let key_before = |cut: &'r [u8]| {
        cut.strip_suffix(&[0]).filter(|key| key.len() == 8 || index.key_type() == KeyType::Bytes)
    };
    let low = Some(&*range.low).filter(|low| !low.is_empty());
    (
        low.map_or(Unbounded, |low| key_before(low).map_or(Included(low), Excluded)),
        range
            .high
            .as_deref()
            .map_or(Unbounded, |high| key_before(high).map_or(Excluded(high), Included)),
    )
}
