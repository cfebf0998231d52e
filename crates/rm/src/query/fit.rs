//! What one index can do for a request: the ranges of its keys that hold all matches, how much of the
//! order it gives, and whether it has all the columns. No page is read to find out.

use std::borrow::Cow;
use std::sync::Arc;

use ix::encoding::{prefix_end, push_bytes, push_fixed, push_null};

use super::filter::Filter;
use super::keyset::{KeyRange, KeySet};
use super::request::{Request, SortKey};
use crate::{ColumnType, IndexInfo};

/// Lists of values on several columns multiply. A column is left to the filter if it would take the
/// ranges past this many bytes.
const MAX_RANGE_BYTES: usize = 1 << 20;
/// About what a range takes beside its keys.
const RANGE_OVERHEAD: usize = 64;
/// A record that is built from a key has a null for each other field. Beyond these, fetching is faster.
const MAX_COVERED_FIELDS: usize = 64;

#[derive(Clone, Debug)]
pub struct Fit {
    pub index: Arc<IndexInfo>,
    /// Whole keys. With null, the rows that an index on one column lacks are wanted too.
    pub keys: KeySet,
    /// How many of the index's first columns have their conditions expressed by the keys.
    pub used: usize,
    /// Whether those are all the conditions.
    pub is_whole_filter: bool,
    pub order: Option<IndexOrder>,
    /// Whether the index has every column that the request names.
    pub covers: bool,
}

/// How an index gives a request's order, or the start of it.
#[derive(Clone, Debug)]
pub struct IndexOrder {
    pub backwards: bool,
    /// If entries that agree in this many columns must still be sorted. With `None`, no others must.
    pub ties_after: Option<usize>,
    /// The first key with a null in the leading column of the order, as such keys must come last.
    pub nulls_from: Option<Vec<u8>>,
}

impl Fit {
    /// `None` if the index neither narrows, orders nor covers the request.
    pub fn new(request: &Request, index: &Arc<IndexInfo>) -> Option<Fit> {
        let filter = &*request.filter;
        let covers = !filter.parts().is_empty() && covers(request, index);
        let first = index.positions[0];
        let leads = request.sort_keys().first().is_some_and(|key| key.position == first);
        if filter.keys_of(first).is_none() && !leads && !covers {
            return None;
        }
        let sets = sets(request, index, |position| filter.keys_of(position));
        let (keys, used) = ranges(index, &sets);
        let is_expressed = |part: &Filter| {
            matches!(part, Filter::In(_)) && part.tests_only(&index.positions[..used])
        };
        let order = order(request, index, &sets);
        Some(Fit {
            index: index.clone(),
            is_whole_filter: filter.parts().iter().all(is_expressed),
            covers: covers || order.is_some() && self::covers(request, index),
            keys,
            used,
            order,
        })
    }

    /// The ranges that hold the matches of one branch of an "any", if the index narrows it.
    pub fn of_branch(request: &Request, index: &Arc<IndexInfo>, branch: &Filter) -> Option<Fit> {
        let tested = index.positions.iter().position(|&at| branch.keys_of(at).is_some())?;
        let sets = sets(request, index, |at| branch.keys_of(at).or(request.filter.keys_of(at)));
        let (keys, used) = ranges(index, &sets);
        let index = index.clone();
        (used > tested).then_some(Fit {
            index,
            keys,
            used,
            is_whole_filter: false,
            order: None,
            covers: false,
        })
    }

    /// Whether the index gives the whole order, and no tie needs sorting.
    pub fn gives_whole_order(&self) -> bool {
        self.order.as_ref().is_some_and(|order| order.ties_after.is_none())
    }
}

/// The values that each column of an index may have.
fn sets<'a>(
    request: &Request,
    index: &IndexInfo,
    keys_of: impl Fn(usize) -> Option<&'a KeySet>,
) -> Vec<Cow<'a, KeySet>> {
    let everything = |at| Cow::Owned(KeySet::everything(request.table.column(at).is_nullable()));
    index
        .positions
        .iter()
        .map(|&at| keys_of(at).map_or_else(|| everything(at), Cow::Borrowed))
        .collect()
}

/// The keys for equality on an index's first columns and ranges on the next, and how many columns that is.
fn ranges(index: &IndexInfo, sets: &[Cow<'_, KeySet>]) -> (KeySet, usize) {
    if !index.is_composite() {
        return (sets[0].clone().into_owned(), usize::from(matches!(sets[0], Cow::Borrowed(_))));
    }
    let size = |keys: &[Vec<u8>]| keys.iter().map(|key| key.len() + RANGE_OVERHEAD).sum::<usize>();
    let mut prefixes = vec![Vec::new()];
    for (used, (set, column)) in sets.iter().zip(index.columns()).enumerate() {
        let (own, count) = (size(set.cuts()), set.ranges().len() + usize::from(set.has_null));
        let product = size(&prefixes).saturating_mul(count).saturating_add(own * prefixes.len());
        let is_too_large = product > MAX_RANGE_BYTES.max(2 * (size(&prefixes) + own));
        if matches!(set, Cow::Owned(_)) || is_too_large {
            return (KeySet::of(prefixes.into_iter().map(KeyRange::with_prefix)), used);
        }
        let fields = |prefix| field_ranges(prefix, set, column.column_type());
        let ranges = prefixes.iter().map(Vec::as_slice).flat_map(fields);
        if set.points().is_none() {
            return (KeySet::of(ranges), used + 1);
        }
        prefixes = ranges.map(|range| range.low).collect();
    }
    (KeySet::of(prefixes.iter().map(|key| KeyRange::point(key))), sets.len())
}

/// The tuples that begin with `prefix`, and whose next field is in `set`.
fn field_ranges<'a>(
    prefix: &'a [u8],
    set: &'a KeySet,
    column_type: ColumnType,
) -> impl Iterator<Item = KeyRange> + 'a {
    let null = move || with_null(prefix.to_vec());
    let cut = move |cut: &[u8]| {
        let mut tuple = prefix.to_vec();
        match cut.split_first_chunk::<8>() {
            _ if !column_type.has_number_keys() => push_bytes(&mut tuple, cut),
            None => {}
            Some((number, [])) => push_fixed(&mut tuple, number),
            // The cut after a number is after every tuple that has that number here.
            Some((number, _)) => {
                push_fixed(&mut tuple, number);
                tuple = prefix_end(&tuple).expect("a marker is not the greatest byte");
            }
        }
        tuple
    };
    let values = set.ranges().map(move |(low, high)| KeyRange {
        low: cut(low),
        high: Some(high.map_or_else(null, cut)),
    });
    values.chain(set.has_null.then(|| KeyRange::with_prefix(null())))
}

fn with_null(mut tuple: Vec<u8>) -> Vec<u8> {
    push_null(&mut tuple);
    tuple
}

/// Lays the index's columns, and then the RID, beside the request's order.
fn order(request: &Request, index: &IndexInfo, sets: &[Cow<'_, KeySet>]) -> Option<IndexOrder> {
    let keys = request.order.as_ref()?;
    let backwards = keys.first().map_or(request.backwards, |key| key.descending);
    // A column with one value has no say in the order.
    let varying: Vec<usize> = (0..sets.len()).filter(|&at| sets[at].points() != Some(1)).collect();
    let agrees = |&(rank, (&at, key)): &(usize, (&usize, &SortKey))| {
        // Read backwards, an index has nulls first. Only those of the leading column can be put last.
        let has_early_nulls = backwards && rank > 0 && sets[at].has_null;
        key.position == index.positions[at] && key.descending == backwards && !has_early_nulls
    };
    let agreed = varying.iter().zip(keys).enumerate().take_while(agrees).count();
    let has_no_ties =
        index.is_unique() && (!index.is_composite() || sets.iter().all(|set| !set.has_null));
    let ties_go_by_rid = agreed == keys.len() && backwards == request.backwards;
    let ties_after = match agreed == varying.len() && (has_no_ties || ties_go_by_rid) {
        true => None,
        false => Some(varying[agreed.checked_sub(1)?] + 1),
    };
    let leading =
        varying.first().filter(|&&at| backwards && index.is_composite() && sets[at].has_null);
    let nulls_from = leading.map(|&at| {
        let constants = sets[..at].iter().zip(index.columns());
        with_null(constants.fold(Vec::new(), |prefix, (set, column)| {
            let only = field_ranges(&prefix, set, column.column_type()).next();
            only.expect("the column has one value").low
        }))
    });
    Some(IndexOrder { backwards, ties_after, nulls_from })
}

fn covers(request: &Request, index: &IndexInfo) -> bool {
    let Some(columns) = &request.columns else { return false };
    let (table, has) = (&request.table, |position: &usize| index.positions.contains(position));
    // A timestamp's key lacks its offset.
    let can_give = |at: &usize| has(at) && table.column(*at).column_type() != ColumnType::Timestamp;
    columns.iter().all(can_give)
        && request.filter.tests_only(&index.positions)
        && request.sort_keys().iter().all(|key| has(&key.position))
        && index.positions.iter().all(|&at| table.layout.fields[at] < MAX_COVERED_FIELDS)
}
