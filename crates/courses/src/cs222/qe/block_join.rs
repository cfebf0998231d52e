//! The block nested-loop join.

use std::ops::Range;

use super::condition::{JoinKeys, hash};
use super::operator::pull;
use super::{Condition, Operator, Rescan, Tuple};
use crate::cs222::{Attribute, PAGE_SIZE, decode_record, encode_record};
use crate::{Result, Value};

/// A join that reads as many left tuples as its pages hold, and scans the right input once for each
/// such block. A result has the left tuple's fields, and then the right one's.
#[derive(Debug)]
pub struct BnlJoin<L, R> {
    left: L,
    right: R,
    keys: Option<JoinKeys>,
    attributes: Vec<Attribute>,
    block: Block,
    /// The left tuple that did not fit the block, and so begins the next.
    held_over: Option<Tuple>,
    /// The current right tuple, and the block's slots that are yet to be tried with it.
    current: Tuple,
    candidates: Range<usize>,
}

/// Left tuples, packed in the course's form so that they take the bytes that they are counted as.
#[derive(Debug)]
struct Block {
    budget: usize,
    bytes: Vec<u8>,
    /// The bucket and the offset of each tuple. Once sorted, a bucket's tuples are neighbours.
    slots: Vec<(u32, u32)>,
}

impl Block {
    /// Adds a tuple and says so, if it fits or is the first.
    fn push(&mut self, bucket: u32, tuple: &[Value]) -> bool {
        let record = encode_record(tuple);
        let (start, end) = (self.bytes.len(), self.bytes.len() + record.len());
        if end > self.budget && !self.slots.is_empty() {
            return false;
        }
        if end > self.bytes.capacity() {
            // The vector doubles as usual, but not past the budget.
            self.bytes.reserve_exact((2 * start).min(self.budget).max(end) - start);
        }
        self.bytes.extend(record);
        self.slots.push((bucket, start as u32));
        true
    }

    fn slots_of(&self, bucket: u32) -> Range<usize> {
        let start = self.slots.partition_point(|&(other, _)| other < bucket);
        start..self.slots.partition_point(|&(other, _)| other <= bucket)
    }

    fn tuple(&self, slot: usize, attributes: &[Attribute]) -> Result<Tuple> {
        decode_record(attributes, &self.bytes[self.slots[slot].1 as usize..])
    }
}

impl<L: Operator, R: Rescan> BnlJoin<L, R> {
    /// Joins two inputs, by any comparison. A block has up to `pages` pages of tuples, and at most
    /// 4 GiB, but at least one tuple.
    ///
    /// # Errors
    /// [`NoSuchAttribute`](crate::ErrorKind::NoSuchAttribute),
    /// [`TypeMismatch`](crate::ErrorKind::TypeMismatch) if the two sides are of different types, or
    /// [`BadArgument`](crate::ErrorKind::BadArgument) if the right side is a value.
    pub fn new(left: L, right: R, condition: &Condition, pages: u32) -> Result<Self> {
        let keys = JoinKeys::new(condition, left.attributes(), right.attributes())?;
        Ok(BnlJoin::on(left, right, keys, pages))
    }

    pub(super) fn on(left: L, right: R, keys: Option<JoinKeys>, pages: u32) -> Self {
        let budget = pages.saturating_mul(PAGE_SIZE as u32) as usize;
        BnlJoin {
            attributes: [left.attributes(), right.attributes()].concat(),
            left,
            right,
            keys,
            block: Block { budget, bytes: Vec::new(), slots: Vec::new() },
            held_over: None,
            current: Tuple::new(),
            candidates: 0..0,
        }
    }

    /// Only an equality can be hashed, so for any other condition all tuples share one bucket.
    fn bucket(&self, tuple: &[Value], key: fn(JoinKeys) -> usize) -> Option<u32> {
        match self.keys.filter(JoinKeys::is_equality) {
            Some(keys) => hash(&tuple[key(keys)]).map(|hash| hash as u32),
            None => Some(0),
        }
    }

    /// Reads the next block, which is empty at the end of the left input.
    fn fill_block(&mut self) -> Result<()> {
        self.block.bytes.clear();
        self.block.slots.clear();
        while let Some(tuple) = self.next_left()? {
            if let Some(bucket) = self.bucket(&tuple, |keys| keys.left)
                && !self.block.push(bucket, &tuple)
            {
                self.held_over = Some(tuple);
                break;
            }
        }
        self.block.slots.sort_unstable();
        Ok(())
    }

    fn next_left(&mut self) -> Result<Option<Tuple>> {
        if self.held_over.is_some() { Ok(self.held_over.take()) } else { pull(&mut self.left) }
    }

    /// The next right tuple. After the last, it is the first again, with the next block.
    fn next_right(&mut self) -> Result<Option<Tuple>> {
        loop {
            if !self.block.slots.is_empty()
                && let Some(tuple) = pull(&mut self.right)?
            {
                return Ok(Some(tuple));
            }
            self.fill_block()?;
            if self.block.slots.is_empty() {
                return Ok(None);
            }
            self.right.rescan()?;
        }
    }
}

impl<L: Operator, R: Rescan> Operator for BnlJoin<L, R> {
    fn attributes(&self) -> &[Attribute] {
        &self.attributes
    }

    fn next_tuple(&mut self) -> Result<Option<Tuple>> {
        loop {
            for slot in self.candidates.by_ref() {
                let mut tuple = self.block.tuple(slot, self.left.attributes())?;
                if self.keys.is_none_or(|keys| keys.matches(&tuple, &self.current)) {
                    tuple.extend_from_slice(&self.current);
                    return Ok(Some(tuple));
                }
            }
            let Some(right) = self.next_right()? else { return Ok(None) };
            let bucket = self.bucket(&right, |keys| keys.right);
            self.candidates = bucket.map_or(0..0, |bucket| self.block.slots_of(bucket));
            self.current = right;
        }
    }
}
