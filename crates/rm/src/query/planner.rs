//! Choosing how to answer a request.
//!
//! There are no statistics to go stale. Each index that fits is asked for the first entries of its
//! ranges. If those are all, nothing can do much better, and the scan goes on from them. If not, they show
//! how the rows lie in the table, and two descents estimate how many there are.

use bufmgr::ReadPages;
use rbf::RecordFile;

use super::cost::{Costs, Entries};
use super::filter::Filter;
use super::fit::Fit;
use super::request::Request;
use super::walk::{SAMPLE_LEN, Walk};
use crate::{Result, Source};

/// The share of rows that is guessed to meet a condition that no index can estimate.
const GUESS_FOR_EQUALITY: f64 = 0.1;
const GUESS_FOR_OTHERS: f64 = 1.0 / 3.0;
/// An "any" with more branches is left to the filter, as each would keep its own handle of an index.
const MAX_BRANCHES: usize = 256;

/// A way to read the rows. Unless it gives their order, a sort follows.
#[derive(Clone, Debug)]
pub enum Route {
    Nothing,
    Table,
    /// An index's entries one by one, in its order if that serves.
    Index(Fit),
    /// The RIDs of the entries of one index or several, sorted.
    RidOrder(Vec<Fit>),
}

#[derive(Clone, Debug)]
pub struct Path {
    pub route: Route,
    /// The cost of finding the rows.
    pub read_cost: f64,
    /// That cost with the cost of any sort.
    pub cost: f64,
    /// The rows or entries that it reads if no limit stops it.
    pub entries: f64,
}

/// About how many rows match.
#[derive(Clone, Copy, Debug)]
pub struct Matches {
    pub count: f64,
    pub is_guess: bool,
}

#[allow(clippy::large_enum_variant, reason = "a scan has one, and a box would cost an allocation")]
pub enum Choice<P> {
    /// A path that needed no costing, with its walk if that has begun.
    Plain(Route, Option<Walk<P>>),
    Cheapest(Path),
    /// An index in order, and the path to turn to if that proves slower.
    OnTrial {
        path: Path,
        fallback: Path,
        matches: Matches,
    },
}

/// An index that fits, with what its tree says of the ranges.
struct Candidate {
    fit: Fit,
    entries: Entries,
    /// Whether rows with a null are wanted too, which only the table has.
    lacks_rows: bool,
}

pub struct Planner<'a, S> {
    source: &'a S,
    request: &'a Request,
    pub costs: Costs,
    pub pages_read: u64,
}

/// About how many rows a request gives.
pub fn estimate(source: &impl Source, request: &Request) -> Result<u64> {
    let rows = RecordFile::open(source.file(&request.table.file)?)?;
    let matches = Planner::new(source, request, &rows).all_paths()?.1.count.round() as u64;
    Ok(matches.min(request.limit.unwrap_or(u64::MAX)))
}

impl<'a, S: Source> Planner<'a, S> {
    pub fn new(source: &'a S, request: &'a Request, rows: &RecordFile<impl ReadPages>) -> Self {
        // If rows can be deleted under a sort, later ones must be there to take their place.
        let sort_limit = request.limit.filter(|_| !S::CAN_CHANGE || request.is_taken_at_once);
        // The pool is taken to be as large as the memory for a sort, as it is without a `pool_limit`.
        let costs = Costs::new(rows, source.sort_memory(), sort_limit);
        Planner { source, request, costs, pages_read: 0 }
    }

    pub fn choose(&mut self) -> Result<Choice<S::File>> {
        if self.request.filter.is_impossible() {
            return Ok(Choice::Plain(Route::Nothing, None));
        }
        let mut fits = self.fits();
        let wants_few = self.request.limit.is_some_and(|limit| limit <= SAMPLE_LEN as u64);
        let stops_at_limit = |fit: &Fit| {
            let is_in_order =
                fit.gives_whole_order() || self.request.order.is_none() && !fit.keys.has_null;
            fit.is_whole_filter && is_in_order
        };
        if let Some(at) = fits.iter().position(|fit| wants_few && stops_at_limit(fit)) {
            return Ok(Choice::Plain(Route::Index(fits.swap_remove(at)), None));
        }
        let mut candidates = Vec::new();
        for fit in fits {
            let mut walk = Walk::new(self.source, &fit, self.request.backwards)?;
            let is_all = walk.read_sample()?;
            if is_all && !self.lacks_rows(&fit, &walk) && (fit.used > 0 || fit.order.is_some()) {
                return Ok(Choice::Plain(Route::Index(fit), Some(walk)));
            }
            candidates.push(self.candidate(fit, &walk, is_all)?);
        }
        let (mut paths, matches) = self.paths(&candidates)?;

        // A caller may stop after any row, so an index in order gets a trial even if the whole of it would
        // cost more than a sort, unless another path reads far fewer rows.
        let fewest = paths.iter().map(|path| path.entries).fold(f64::INFINITY, f64::min);
        let is_ordered =
            |path: &Path| matches!(&path.route, Route::Index(fit) if fit.order.is_some());
        let deserves_trial =
            |&at: &usize| is_ordered(&paths[at]) && (at == 0 || paths[at].entries <= 2.0 * fewest);
        let Some(at) = (0..paths.len()).find(deserves_trial) else {
            return Ok(Choice::Cheapest(paths.swap_remove(0)));
        };
        let path = paths.remove(at);
        let fallback =
            paths.into_iter().find(|path| !is_ordered(path)).expect("the table is a path");
        Ok(Choice::OnTrial { path, fallback, matches })
    }

    /// Every path, the cheapest first.
    pub fn all_paths(&mut self) -> Result<(Vec<Path>, Matches)> {
        if self.request.filter.is_impossible() {
            let nothing = Path { route: Route::Nothing, read_cost: 0.0, cost: 0.0, entries: 0.0 };
            return Ok((vec![nothing], Matches { count: 0.0, is_guess: false }));
        }
        let candidates = self.fits().into_iter().map(|fit| self.sample(fit));
        let candidates = candidates.collect::<Result<Vec<_>>>()?;
        self.paths(&candidates)
    }

    /// The indexes that may help, those that are likely to have few entries first.
    fn fits(&self) -> Vec<Fit> {
        let indexes = self.request.table.indexes.values().filter(|_| !self.request.no_index);
        let fits = indexes.filter_map(|index| Fit::new(self.request, index));
        let mut fits: Vec<_> = fits.filter(|fit| !fit.keys.cuts().is_empty()).collect();
        fits.sort_by_key(|fit| (fit.used == 0, !fit.is_whole_filter, !fit.index.is_unique()));
        fits
    }

    fn lacks_rows(&self, fit: &Fit, walk: &Walk<S::File>) -> bool {
        fit.keys.has_null && (walk.index_len as f64) < self.costs.rows
    }

    fn sample(&mut self, fit: Fit) -> Result<Candidate> {
        let mut walk = Walk::new(self.source, &fit, self.request.backwards)?;
        let is_all = walk.read_sample()?;
        self.candidate(fit, &walk, is_all)
    }

    fn candidate(&mut self, fit: Fit, walk: &Walk<S::File>, is_all: bool) -> Result<Candidate> {
        let sampled = walk.sample().len() as f64;
        let count = if is_all { sampled } else { walk.estimate()?.max(sampled) };
        self.pages_read += walk.requests();
        let entries = Entries::like(walk.sample(), count, walk.range_count() as f64);
        Ok(Candidate { lacks_rows: self.lacks_rows(&fit, walk), fit, entries })
    }

    /// An index for each branch of an "any", if each has one.
    fn union(&mut self, part: &Filter) -> Result<Option<(Vec<Fit>, Entries)>> {
        let (Filter::Any(branches), request) = (part, self.request) else { return Ok(None) };
        let best_fit = |branch| {
            let fits = request
                .table
                .indexes
                .values()
                .filter_map(|index| Fit::of_branch(request, index, branch));
            fits.max_by_key(|fit| (fit.used, fit.keys.points().is_some(), fit.index.is_unique()))
        };
        let may_help = !request.no_index && branches.len() <= MAX_BRANCHES;
        let fits = may_help.then(|| branches.iter().map(best_fit).collect::<Option<Vec<_>>>());
        let Some(fits) = fits.flatten() else { return Ok(None) };
        let mut sum = Entries { count: 0.0, ranges: 0.0, hops: 0.0 };
        for fit in &fits {
            let Candidate { entries, lacks_rows: false, .. } = self.sample(fit.clone())? else {
                return Ok(None);
            };
            sum.count += entries.count;
            sum.ranges += entries.ranges;
            sum.hops += entries.hops;
        }
        Ok(Some((fits, sum)))
    }

    /// Costs every path, and puts the cheapest first.
    fn paths(&mut self, candidates: &[Candidate]) -> Result<(Vec<Path>, Matches)> {
        let (request, costs) = (self.request, self.costs);
        let unions = request.filter.parts().iter().map(|part| self.union(part));
        let unions = unions.collect::<Result<Vec<_>>>()?;
        let matches = self.matches(candidates, &unions);

        // The share of its work after which a path has given as many rows as the limit allows.
        let share =
            request.limit.map_or(1.0, |limit| (limit as f64 / matches.count.max(1.0)).min(1.0));
        // Without an order every path stops so early. If the share is a guess, it changes no choice.
        let unordered_share =
            if request.order.is_none() && !matches.is_guess { share } else { 1.0 };
        let sort = if request.order.is_some() { costs.sort(matches.count) } else { 0.0 };
        let sort_from_rid_order = if request.sort_keys().is_empty() { 0.0 } else { sort };
        let path = |route, read_cost, sort, entries| Path {
            route,
            read_cost,
            cost: read_cost + sort,
            entries,
        };

        // Rows that lie together may all lie at the table's far end.
        let is_clustered =
            candidates.iter().any(|index| index.fit.used > 0 && index.entries.is_clustered());
        let passed = if is_clustered { 1.0 - matches.count / costs.rows.max(1.0) } else { 0.0 };
        let table = costs.table_scan() * (passed + (1.0 - passed) * unordered_share);
        let mut paths = vec![path(Route::Table, table, sort_from_rid_order, costs.rows)];

        for Candidate { fit, entries, lacks_rows } in candidates {
            let (walk, route) = (costs.index_scan(*entries, fit.covers), Route::Index(fit.clone()));
            if fit.order.is_some() {
                let ties = if fit.gives_whole_order() { 0.0 } else { sort };
                let (nulls, rows) = if *lacks_rows {
                    (costs.table_scan(), costs.rows)
                } else {
                    (0.0, entries.count)
                };
                paths.push(path(route, (walk + nulls) * share, ties * share, rows));
            } else if !lacks_rows && (fit.used > 0 || fit.covers) {
                paths.push(path(route, walk * unordered_share, sort, entries.count));
            }
            if !lacks_rows && fit.used > 0 {
                let route = Route::RidOrder(vec![Fit { order: None, ..fit.clone() }]);
                paths.push(path(
                    route,
                    costs.rid_order(*entries),
                    sort_from_rid_order,
                    entries.count,
                ));
            }
        }
        for (fits, entries) in unions.into_iter().flatten() {
            paths.push(path(
                Route::RidOrder(fits),
                costs.rid_order(entries),
                sort_from_rid_order,
                entries.count,
            ));
        }
        paths.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        Ok((paths, matches))
    }

    /// Multiplies the shares of the rows that the conditions leave, as if columns were independent.
    fn matches(&self, candidates: &[Candidate], unions: &[Option<(Vec<Fit>, Entries)>]) -> Matches {
        let rows = self.costs.rows.max(1.0);
        let mut narrowest: Vec<_> = candidates.iter().filter(|index| !index.lacks_rows).collect();
        narrowest.sort_by(|a, b| a.entries.count.total_cmp(&b.entries.count));
        let (mut matches, mut estimated) =
            (Matches { count: self.costs.rows, is_guess: false }, Vec::new());
        for Candidate { fit, entries, .. } in narrowest {
            let columns = &fit.index.positions[..fit.used];
            if fit.used > 0 && !columns.iter().any(|position| estimated.contains(position)) {
                matches.count *= entries.count / rows;
                estimated.extend(columns);
            }
        }
        for (part, union) in self.request.filter.parts().iter().zip(unions) {
            let (share, is_guess) = match (part, union) {
                (Filter::In(set), _) if estimated.contains(&set.position) => (1.0, false),
                (_, Some((_, entries))) => ((entries.count / rows).min(1.0), false),
                (Filter::In(set), _) if set.keys.points() == Some(1) => (GUESS_FOR_EQUALITY, true),
                _ => (GUESS_FOR_OTHERS, true),
            };
            matches =
                Matches { count: matches.count * share, is_guess: matches.is_guess || is_guess };
        }
        matches
    }
}
