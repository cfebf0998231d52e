//! A query's conditions, bound to a table: as tests on rows, and as one range of keys for each column.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound::{self, Excluded, Included, Unbounded};

use rbf::{Comparison, Field};

use crate::catalog::definition::Definition;
use crate::index::key::{Bounds, KeyBytes, bound_key};
use crate::query::Test;
use crate::{Condition, Result};

#[derive(Clone, Debug, Default)]
pub struct Filter {
    pub tests: Vec<rbf::Condition>,
    /// By the position of their column.
    pub spans: BTreeMap<usize, Span>,
}

/// The values of one column that its conditions leave.
#[derive(Clone, Debug)]
pub struct Span {
    pub bounds: Bounds,
    /// The keys that `!=` takes out.
    pub holes: BTreeSet<Vec<u8>>,
    pub allows_null: bool,
    pub allows_values: bool,
}

impl Default for Span {
    fn default() -> Span {
        let bounds = (Unbounded, Unbounded);
        Span { bounds, holes: BTreeSet::new(), allows_null: true, allows_values: true }
    }
}

impl Span {
    pub fn is_bounded(&self) -> bool {
        self.bounds != (Unbounded, Unbounded)
    }

    fn is_empty(&self) -> bool {
        let crossed = match &self.bounds {
            (Included(low), Included(high)) => low > high,
            (low, high) => {
                bound_key(low).zip(bound_key(high)).is_some_and(|(low, high)| low >= high)
            }
        };
        !self.allows_null && (crossed || !self.allows_values)
    }

    fn narrow(&mut self, comparison: Comparison, key: Vec<u8>) {
        let (low, high) = &mut self.bounds;
        match comparison {
            Comparison::Eq => {
                tighten(low, Included(key.clone()), Ordering::Greater);
                tighten(high, Included(key), Ordering::Less);
            }
            Comparison::Gt => tighten(low, Excluded(key), Ordering::Greater),
            Comparison::Ge => tighten(low, Included(key), Ordering::Greater),
            Comparison::Lt => tighten(high, Excluded(key), Ordering::Less),
            Comparison::Le => tighten(high, Included(key), Ordering::Less),
            _ => drop(self.holes.insert(key)),
        }
    }
}

/// Replaces a bound with a new one that lies `inwards` of it.
fn tighten(bound: &mut Bound<Vec<u8>>, new: Bound<Vec<u8>>, inwards: Ordering) {
    let order = bound_key(bound).map_or(inwards, |old| bound_key(&new).cmp(&Some(old)));
    if order == inwards || order.is_eq() && matches!(new, Excluded(_)) {
        *bound = new;
    }
}

impl Filter {
    pub fn new(table: &Definition, conditions: &[Condition]) -> Result<Filter> {
        let mut filter = Filter::default();
        for condition in conditions {
            let (position, value) = (table.position(&condition.column)?, condition.value());
            let nearest = table.column(position).column_type().nearest(value);
            let (field, order) = nearest.ok_or_else(|| table.wrong_type(position, value))?;
            match condition.test {
                Test::Compare(comparison) => {
                    filter.compare_near(position, comparison, field, order)
                }
                Test::IsNull => filter.require_null(position),
                Test::IsNotNull => filter.require_value(position),
                Test::StartsWith => {
                    // No text has the byte 0xFF, so this is just past all that have the prefix.
                    let past =
                        [value.as_text().unwrap_or_default().as_bytes(), &[u8::MAX]].concat();
                    filter.compare(position, Comparison::Ge, field);
                    filter.compare(position, Comparison::Lt, Field::Bytes(&past));
                }
            }
        }
        Ok(filter)
    }

    /// Whether the conditions contradict each other.
    pub fn is_impossible(&self) -> bool {
        self.spans.values().any(Span::is_empty)
    }

    /// Compares with a value that the column may be unable to hold, like 2.5 in one of integers.
    /// `field` is the nearest that it can hold, and has this `order` to the value.
    fn compare_near(
        &mut self,
        position: usize,
        comparison: Comparison,
        field: Field<'_>,
        order: Ordering,
    ) {
        if order.is_eq() {
            return self.compare(position, comparison, field);
        }
        // Any other field lies on the same side of both, so only the nearest itself is in question.
        let comparison = match (comparison, comparison.holds(order)) {
            (Comparison::Lt | Comparison::Le, true) => Comparison::Le,
            (Comparison::Lt | Comparison::Le, false) => Comparison::Lt,
            (Comparison::Gt | Comparison::Ge, true) => Comparison::Ge,
            (Comparison::Gt | Comparison::Ge, false) => Comparison::Gt,
            (_, true) => return self.require_value(position),
            (_, false) => return self.compare(position, comparison, Field::Null),
        };
        self.compare(position, comparison, field);
    }

    fn compare(&mut self, position: usize, comparison: Comparison, field: Field<'_>) {
        let span = self.add(position, rbf::Condition::new(position, comparison, field));
        span.allows_null = false;
        match KeyBytes::of(field) {
            Some(key) => span.narrow(comparison, key.to_vec()),
            None => span.allows_values = false,
        }
    }

    fn require_null(&mut self, position: usize) {
        self.add(position, rbf::Condition::is_null(position)).allows_values = false;
    }

    fn require_value(&mut self, position: usize) {
        self.add(position, rbf::Condition::is_not_null(position)).allows_null = false;
    }

    fn add(&mut self, position: usize, test: rbf::Condition) -> &mut Span {
        self.tests.push(test);
        self.spans.entry(position).or_default()
    }
}
