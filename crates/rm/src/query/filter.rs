//! A query's conditions, bound to a table.
//!
//! Negations are pushed down to single columns, where they say what happens to a null. All that is said
//! of one column at one level becomes one set of keys, which both tests a row and bounds an index.

use std::collections::BTreeMap;
use std::ops::Bound;

use bufmgr::ReadPages;
use memchr::memmem::Finder;
use rbf::Comparison;

use super::batch::{Batch, Selection};
use super::condition::{Condition, Kind, Test};
use super::keyset::{KeyRange, KeySet};
use crate::catalog::definition::Definition;
use crate::record::Stored;
use crate::value::Key;
use crate::{Error, OwnedValue, Result, Value};

/// Deeper conditions could overflow the stack.
const MAX_DEPTH: usize = 100;

#[derive(Debug)]
pub enum Filter {
    In(ColumnSet),
    Contains {
        position: usize,
        finder: Box<Finder<'static>>,
        is_negated: bool,
    },
    /// With no parts, it always holds.
    All(Vec<Filter>),
    /// With no parts, it never holds.
    Any(Vec<Filter>),
}

/// The values that a column may have.
#[derive(Debug)]
pub struct ColumnSet {
    pub position: usize,
    pub keys: KeySet,
    /// For a column of numbers, the cuts as integers, which compare faster than bytes.
    number_cuts: Vec<u128>,
}

impl Filter {
    pub fn new(table: &Definition, conditions: &[Condition]) -> Result<Filter> {
        let parts = conditions.iter().map(|condition| Filter::bind(table, condition, false, 0));
        Ok(Filter::join(table, true, parts.collect::<Result<_>>()?))
    }

    /// Holds for the values of a column within these bounds.
    pub fn range(
        table: &Definition,
        position: usize,
        (low, high): (Bound<Value<'_>>, Bound<Value<'_>>),
    ) -> Result<Filter> {
        let side = |bound, included, excluded| match bound {
            Bound::Included(value) => compared(table, position, included, value),
            Bound::Excluded(value) => compared(table, position, excluded, value),
            Bound::Unbounded => Ok(KeySet::everything(false)),
        };
        let sides = vec![
            side(low, Comparison::Ge, Comparison::Gt)?,
            side(high, Comparison::Le, Comparison::Lt)?,
        ];
        Ok(Filter::within(table, position, KeySet::intersection(sides)))
    }

    /// The filters that must all hold.
    pub fn parts(&self) -> &[Filter] {
        if let Filter::All(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    /// The set that one of its [`parts`](Self::parts) confines a column to.
    pub fn keys_of(&self, position: usize) -> Option<&KeySet> {
        self.parts().iter().find_map(|part| match part {
            Filter::In(set) if set.position == position => Some(&set.keys),
            _ => None,
        })
    }

    pub fn is_impossible(&self) -> bool {
        matches!(self, Filter::Any(parts) if parts.is_empty())
    }

    /// Whether it tests no other columns than these.
    pub fn tests_only(&self, positions: &[usize]) -> bool {
        match self {
            Filter::In(ColumnSet { position, .. }) | Filter::Contains { position, .. } => {
                positions.contains(position)
            }
            Filter::All(parts) | Filter::Any(parts) => {
                parts.iter().all(|part| part.tests_only(positions))
            }
        }
    }

    #[inline(always)]
    pub fn holds(&self, row: &Stored<'_, impl ReadPages>) -> Result<bool> {
        let holds = match self {
            Filter::All(parts) if parts.is_empty() => Some(true),
            Filter::In(set) => row.try_key(set.position).map(|key| set.contains(key)),
            other => other.try_holds(row),
        };
        holds.ok_or_else(|| row.bad_value())
    }

    /// Those of the `chosen` rows for which it holds. No part tests a row that is already decided.
    pub fn select(
        &self,
        batch: &Batch<'_, impl ReadPages>,
        chosen: Selection,
    ) -> Result<Selection> {
        match self {
            Filter::In(set) => batch.passing(
                chosen,
                set.position,
                #[inline(always)]
                |value| set.contains(value.key()),
            ),
            Filter::Contains { position, finder, is_negated } => {
                let matches = |text: &[u8]| finder.find(text).is_some() != *is_negated;
                batch.passing(chosen, *position, |value| value.bytes().is_some_and(matches))
            }
            Filter::All(parts) => {
                parts.iter().try_fold(chosen, |left, part| part.select(batch, left))
            }
            Filter::Any(parts) => parts
                .iter()
                .try_fold(0, |found, part| Ok(found | part.select(batch, chosen ^ found)?)),
        }
    }

    /// `None` if a field is damaged.
    fn try_holds(&self, row: &Stored<'_, impl ReadPages>) -> Option<bool> {
        let (parts, decisive) = match self {
            Filter::In(set) => return Some(set.contains(row.try_key(set.position)?)),
            Filter::Contains { position, finder, is_negated } => {
                let text = row.try_key(*position)?;
                return Some(text.is_some_and(|text| finder.find(&text).is_some() != *is_negated));
            }
            Filter::All(parts) => (parts, false),
            Filter::Any(parts) => (parts, true),
        };
        for part in parts {
            if part.try_holds(row)? == decisive {
                return Some(decisive);
            }
        }
        Some(!decisive)
    }

    fn bind(
        table: &Definition,
        condition: &Condition,
        negate: bool,
        depth: usize,
    ) -> Result<Filter> {
        if depth > MAX_DEPTH {
            return Err(Error::ConditionTooDeep { limit: MAX_DEPTH });
        }
        let negate = negate != condition.is_negated;
        // De Morgan's laws hold with nulls too: "not all" is "any is not".
        let (parts, needs_all) = match &condition.kind {
            Kind::Column(name, test) => {
                return Filter::test(table, table.position(name)?, test, negate);
            }
            Kind::All(parts) => (parts, !negate),
            Kind::Any(parts) => (parts, negate),
        };
        let parts = parts.iter().map(|part| Filter::bind(table, part, negate, depth + 1));
        Ok(Filter::join(table, needs_all, parts.collect::<Result<_>>()?))
    }

    fn test(table: &Definition, position: usize, test: &Test, is_negated: bool) -> Result<Filter> {
        let bytes = |text: &OwnedValue| -> Result<Vec<u8>> {
            Ok(table.admit(position, text.as_value())?.bytes().unwrap_or_default().to_vec())
        };
        let keys_for =
            |comparison, value: &OwnedValue| compared(table, position, comparison, value.into());
        let (keys, operands) = match test {
            Test::Compare(comparison, value) => {
                (keys_for(*comparison, value)?, std::slice::from_ref(value))
            }
            // Nothing is in an empty list, not even a null.
            Test::In(values) if values.is_empty() => return Ok(Filter::constant(is_negated)),
            Test::In(values) => {
                let points = values.iter().map(|value| keys_for(Comparison::Eq, value));
                (KeySet::union(points.collect::<Result<_>>()?), &values[..])
            }
            Test::StartsWith(prefix) => {
                (KeySet::of([KeyRange::with_prefix(bytes(prefix)?)]), &[][..])
            }
            Test::IsNull => (KeySet::null(), &[][..]),
            Test::Contains(part) => {
                let finder = Box::new(Finder::new(&bytes(part)?).into_owned());
                return Ok(Filter::Contains { position, finder, is_negated });
            }
        };
        // No value is known to differ from a null.
        if is_negated && operands.contains(&OwnedValue::Null) {
            return Ok(Filter::constant(false));
        }
        Ok(Filter::within(table, position, if is_negated { keys.complement() } else { keys }))
    }

    /// The filter for all of `parts`, or for any, with one set for each column.
    fn join(table: &Definition, needs_all: bool, mut parts: Vec<Filter>) -> Filter {
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let (mut sets, mut others) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        while let Some(part) = parts.pop() {
            match (part, needs_all) {
                (Filter::In(set), _) => sets.entry(set.position).or_default().push(set.keys),
                (Filter::All(inner), true) | (Filter::Any(inner), false) => parts.extend(inner),
                (other, _) => others.push(other),
            }
        }
        let combine = if needs_all { KeySet::intersection } else { KeySet::union };
        parts.extend(sets.into_iter().map(|(at, sets)| Filter::within(table, at, combine(sets))));
        parts.extend(others);
        // A part that never holds decides an "all", and one that always holds an "any".
        if parts.iter().any(|part| part.as_constant() == Some(!needs_all)) {
            return Filter::constant(!needs_all);
        }
        parts.retain(|part| part.as_constant().is_none());
        match (parts.len(), needs_all) {
            (1, _) => parts.remove(0),
            (_, true) => Filter::All(parts),
            (_, false) => Filter::Any(parts),
        }
    }

    fn within(table: &Definition, position: usize, mut keys: KeySet) -> Filter {
        let column = table.column(position);
        keys.has_null &= column.is_nullable();
        if keys.is_empty() {
            return Filter::constant(false);
        }
        let cuts = keys.cuts().iter().filter(|_| column.column_type().has_number_keys());
        // A cut is before all keys if it is empty, and after its number if it has a ninth byte.
        let number = |cut: &Vec<u8>| {
            let key = cut.first_chunk().map_or(0, |&key| u64::from_be_bytes(key));
            u128::from(key) + u128::from(cut.len() > 8)
        };
        Filter::In(ColumnSet { position, number_cuts: cuts.map(number).collect(), keys })
    }

    fn constant(holds: bool) -> Filter {
        if holds { Filter::All(Vec::new()) } else { Filter::Any(Vec::new()) }
    }

    fn as_constant(&self) -> Option<bool> {
        if self.is_impossible() { Some(false) } else { self.parts().is_empty().then_some(true) }
    }
}

impl ColumnSet {
    #[inline(always)]
    fn contains(&self, key: Option<Key<'_>>) -> bool {
        match key {
            None => self.keys.has_null,
            Some(Key::Bytes(key)) => self.keys.contains(key),
            Some(Key::Number(key)) => {
                let key = u128::from(u64::from_be_bytes(key));
                match self.number_cuts[..] {
                    [low, high] => key.wrapping_sub(low) < high - low,
                    ref cuts => cuts.partition_point(|&cut| cut <= key) % 2 == 1,
                }
            }
        }
    }
}

/// The keys of a column that compare so with a value. The column may be unable to hold that value, as one
/// of integers cannot hold 2.5.
fn compared(
    table: &Definition,
    position: usize,
    comparison: Comparison,
    value: Value<'_>,
) -> Result<KeySet> {
    let nearest = table.column(position).column_type().nearest(value);
    let (nearest, order) = nearest.ok_or_else(|| table.wrong_type(position, value))?;
    let Some(key) = nearest.key() else { return Ok(KeySet::default()) };
    // Any other key lies on the same side of both, so only the nearest itself is in question.
    let comparison = match (comparison, comparison.holds(order)) {
        _ if order.is_eq() => comparison,
        (Comparison::Lt | Comparison::Le, true) => Comparison::Le,
        (Comparison::Lt | Comparison::Le, false) => Comparison::Lt,
        (Comparison::Gt | Comparison::Ge, true) => Comparison::Ge,
        (Comparison::Gt | Comparison::Ge, false) => Comparison::Gt,
        (_, true) => return Ok(KeySet::everything(false)),
        (_, false) => return Ok(KeySet::default()),
    };
    Ok(KeySet::compared(comparison, &key))
}
