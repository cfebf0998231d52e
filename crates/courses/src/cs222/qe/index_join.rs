//! The index nested-loop join.

use std::ops::Bound::{Excluded, Included, Unbounded};

use rbf::Comparison;

use super::condition::JoinKeys;
use super::operator::pull;
use super::{Condition, Operator, Probe, Tuple};
use crate::cs222::Attribute;
use crate::{ErrorKind, Result, Value};

/// A join that probes the right input's index once for each left tuple.
/// A result has the left tuple's fields, and then the right one's.
#[derive(Debug)]
pub struct InlJoin<L, R> {
    left: L,
    right: R,
    keys: Option<JoinKeys>,
    attributes: Vec<Attribute>,
    /// The left tuple whose matches the right input is giving.
    current: Option<Tuple>,
}

impl<L: Operator, R: Probe> InlJoin<L, R> {
    /// Joins two inputs, by any comparison.
    ///
    /// # Errors
    /// [`NoSuchIndex`](ErrorKind::NoSuchIndex) unless the condition's right side is the right input's
    /// key, or as [`BnlJoin::new`](super::BnlJoin::new).
    pub fn new(left: L, right: R, condition: &Condition) -> Result<Self> {
        let keys = JoinKeys::new(condition, left.attributes(), right.attributes())?;
        if let Some(keys) = keys.filter(|keys| keys.right != right.key()) {
            return Err(ErrorKind::NoSuchIndex.about(right.attributes()[keys.right].name.display()));
        }
        let attributes = [left.attributes(), right.attributes()].concat();
        Ok(InlJoin { left, right, keys, attributes, current: None })
    }

    /// Points the right input at the tuples that may match `left`, and says whether there can be any.
    fn probe_for(&mut self, left: &[Value]) -> Result<bool> {
        let (low, high) = match self.keys.map(|keys| (&left[keys.left], keys.comparison)) {
            Some((Value::Null, _)) => return Ok(false),
            Some((key, Comparison::Eq)) => (Included(key), Included(key)),
            Some((key, Comparison::Lt)) => (Excluded(key), Unbounded),
            Some((key, Comparison::Le)) => (Included(key), Unbounded),
            Some((key, Comparison::Gt)) => (Unbounded, Excluded(key)),
            Some((key, Comparison::Ge)) => (Unbounded, Included(key)),
            // No range narrows the search for an unequal key, or for any key at all.
            _ => (Unbounded, Unbounded),
        };
        self.right.probe(low, high).map(|()| true)
    }
}

impl<L: Operator, R: Probe> Operator for InlJoin<L, R> {
    fn attributes(&self) -> &[Attribute] {
        &self.attributes
    }

    fn next_tuple(&mut self) -> Result<Option<Tuple>> {
        loop {
            if let Some(left) = &self.current {
                while let Some(right) = pull(&mut self.right)? {
                    if self.keys.is_none_or(|keys| keys.matches(left, &right)) {
                        return Ok(Some(left.iter().cloned().chain(right).collect()));
                    }
                }
            }
            self.current = None;
            let Some(left) = pull(&mut self.left)? else { return Ok(None) };
            self.current = self.probe_for(&left)?.then_some(left);
        }
    }
}
