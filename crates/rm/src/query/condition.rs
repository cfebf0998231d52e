//! A query's conditions, by the names of their columns.

use std::ops::Not;

use rbf::Comparison;

use crate::{OwnedValue, Value};

/// A test on a row. As in SQL, no comparison holds for a null, on either side, and nor does its negation.
///
/// Numbers compare by their exact values, so an int column can be compared with a real, and the
/// reverse. Dates compare by day, timestamps by instant, and text and blobs by their bytes.
///
/// ```
/// use rm::{Comparison, Condition, Query};
///
/// let urgent = Condition::any_of([
///     Condition::new("priority", Comparison::Gt, 5),
///     Condition::contains("subject", "outage"),
/// ]);
/// let query = Query::new().filter(urgent).filter(!Condition::is_in("state", ["done", "failed"]));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    pub(crate) kind: Kind,
    pub(crate) is_negated: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    Column(String, Test),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Test {
    Compare(Comparison, OwnedValue),
    In(Vec<OwnedValue>),
    StartsWith(OwnedValue),
    Contains(OwnedValue),
    IsNull,
}

impl Condition {
    /// Holds if the column compares so with `value`.
    pub fn new<'v>(column: &str, comparison: Comparison, value: impl Into<Value<'v>>) -> Condition {
        Condition::on(column, Test::Compare(comparison, value.into().into()))
    }

    /// Holds if the column equals one of `values`.
    pub fn is_in<'v>(
        column: &str,
        values: impl IntoIterator<Item = impl Into<Value<'v>>>,
    ) -> Condition {
        Condition::on(
            column,
            Test::In(values.into_iter().map(|value| value.into().into()).collect()),
        )
    }

    /// Holds if the column, which must be of text, begins with `prefix`.
    pub fn starts_with(column: &str, prefix: &str) -> Condition {
        Condition::on(column, Test::StartsWith(Value::Text(prefix).into()))
    }

    /// Holds if the column, which must be of text, has `part` in it, in the same letter case.
    pub fn contains(column: &str, part: &str) -> Condition {
        Condition::on(column, Test::Contains(Value::Text(part).into()))
    }

    /// Holds if the column is null.
    pub fn is_null(column: &str) -> Condition {
        Condition::on(column, Test::IsNull)
    }

    /// Holds unless the column is null.
    pub fn is_not_null(column: &str) -> Condition {
        !Condition::is_null(column)
    }

    /// Holds if any of `conditions` does, so never if there are none.
    pub fn any_of(conditions: impl IntoIterator<Item = Condition>) -> Condition {
        Condition::joined(Kind::Any, conditions)
    }

    /// Holds if all of `conditions` do, so always if there are none.
    pub fn all_of(conditions: impl IntoIterator<Item = Condition>) -> Condition {
        Condition::joined(Kind::All, conditions)
    }

    fn on(column: &str, test: Test) -> Condition {
        Condition { kind: Kind::Column(column.to_owned(), test), is_negated: false }
    }

    /// Parts that are joined in the same way are taken over, so that joining in a loop nests nothing.
    fn joined(
        join: fn(Vec<Condition>) -> Kind,
        conditions: impl IntoIterator<Item = Condition>,
    ) -> Condition {
        let mut parts = Vec::new();
        for Condition { kind, is_negated } in conditions {
            match (kind, join(Vec::new())) {
                (Kind::All(inner), Kind::All(_)) | (Kind::Any(inner), Kind::Any(_))
                    if !is_negated =>
                {
                    if parts.is_empty() {
                        parts = inner
                    } else {
                        parts.extend(inner)
                    }
                }
                (kind, _) => parts.push(Condition { kind, is_negated }),
            }
        }
        Condition { kind: join(parts), is_negated: false }
    }
}

impl Not for Condition {
    type Output = Condition;

    /// Holds if the condition is false, as SQL's `NOT` does. A comparison with a null is neither true
    /// nor false, so a row whose `n` is null meets neither `n = 1` nor its negation.
    fn not(self) -> Condition {
        Condition { is_negated: !self.is_negated, ..self }
    }
}
