//! The conditions of filters and joins.

use std::ffi::{OsStr, OsString};

use ix::KeyType;
use rbf::Comparison;
use twox_hash::XxHash3_64;

use crate::cs222::Attribute;
use crate::cs222::record::position;
use crate::{CompOp, ErrorKind, Result, Value};

/// "lhs op rhs", which never holds if either side is null. With [`CompOp::NoOp`] it always holds, and
/// its sides are ignored.
///
/// In a join, the left side is an attribute of the left input, and the right side one of the right.
#[derive(Clone, Debug)]
pub struct Condition {
    lhs: OsString,
    op: CompOp,
    rhs: Operand<OsString>,
}

/// An attribute, by its name or by its position, or else a constant.
#[derive(Clone, Debug)]
enum Operand<A> {
    Attribute(A),
    Value(Value),
}

/// A [`Condition`] with positions in the place of names.
#[derive(Debug)]
struct Resolved {
    lhs: usize,
    comparison: Comparison,
    rhs: Operand<usize>,
}

impl Condition {
    /// Compares an attribute with a value.
    pub fn value(lhs: impl Into<OsString>, op: CompOp, rhs: impl Into<Value>) -> Condition {
        Condition { lhs: lhs.into(), op, rhs: Operand::Value(rhs.into()) }
    }

    /// Compares two attributes.
    pub fn attributes(lhs: impl Into<OsString>, op: CompOp, rhs: impl Into<OsString>) -> Condition {
        Condition { lhs: lhs.into(), op, rhs: Operand::Attribute(rhs.into()) }
    }

    /// Finds the two sides among these attributes. `None` stands for [`CompOp::NoOp`].
    fn resolve(&self, left: &[Attribute], right: &[Attribute]) -> Result<Option<Resolved>> {
        let Some(comparison) = self.op.comparison() else { return Ok(None) };
        let find = |attributes: &[Attribute], name: &OsStr| -> Result<(usize, KeyType)> {
            position(attributes, name).map(|at| (at, attributes[at].attr_type.key_type()))
        };
        let (lhs, lhs_type) = find(left, &self.lhs)?;
        let (rhs, rhs_type) = match &self.rhs {
            Operand::Attribute(name) => {
                find(right, name).map(|(at, of)| (Operand::Attribute(at), of))?
            }
            Operand::Value(value) => (Operand::Value(value.clone()), value.key_type()?),
        };
        if lhs_type != rhs_type {
            return Err(ErrorKind::TypeMismatch.about(self.lhs.display()));
        }
        Ok(Some(Resolved { lhs, comparison, rhs }))
    }
}

fn holds(lhs: &Value, comparison: Comparison, rhs: &Value) -> bool {
    lhs.compare(rhs).is_some_and(|order| comparison.holds(order))
}

/// A filter's condition, or `None` if every tuple meets it.
#[derive(Debug)]
pub(super) struct Predicate(Option<Resolved>);

impl Predicate {
    pub fn new(condition: &Condition, attributes: &[Attribute]) -> Result<Predicate> {
        condition.resolve(attributes, attributes).map(Predicate)
    }

    pub fn holds(&self, tuple: &[Value]) -> bool {
        self.0.as_ref().is_none_or(|Resolved { lhs, comparison, rhs }| match rhs {
            Operand::Attribute(rhs) => holds(&tuple[*lhs], *comparison, &tuple[*rhs]),
            Operand::Value(value) => holds(&tuple[*lhs], *comparison, value),
        })
    }
}

/// A join's condition, with positions in the place of names.
#[derive(Clone, Copy, Debug)]
pub(super) struct JoinKeys {
    pub left: usize,
    pub comparison: Comparison,
    pub right: usize,
}

impl JoinKeys {
    /// `None` if every pair matches.
    pub fn new(
        condition: &Condition,
        left: &[Attribute],
        right: &[Attribute],
    ) -> Result<Option<JoinKeys>> {
        match condition.resolve(left, right)? {
            None => Ok(None),
            Some(Resolved { lhs, comparison, rhs: Operand::Attribute(rhs) }) => {
                Ok(Some(JoinKeys { left: lhs, comparison, right: rhs }))
            }
            Some(_) => Err(ErrorKind::BadArgument.explained("a join compares two attributes")),
        }
    }

    pub fn is_equality(&self) -> bool {
        self.comparison == Comparison::Eq
    }

    pub fn matches(self, left: &[Value], right: &[Value]) -> bool {
        holds(&left[self.left], self.comparison, &right[self.right])
    }
}

/// Equal keys have equal hashes, as -0.0 and 0.0 have. A null, which joins with nothing, has none.
pub(super) fn hash(key: &Value) -> Option<u64> {
    key.as_key().map(|key| XxHash3_64::oneshot(&key))
}
