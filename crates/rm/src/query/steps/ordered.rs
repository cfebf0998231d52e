//! Rows in the order of an index, for as long as that is cheaper than sorting them.
//!
//! The index may have only the start of the order, or truncated keys. Each run of entries that it cannot
//! tell apart is then sorted by itself.
//!
//! The planner cannot know where the matches lie in the index, nor how many a caller will take. So the
//! index is on trial. If what it has cost so far foretells more than the best other path would, that path
//! takes over. Both give the same rows in the same order, so it need only skip as many as were given.

use bufmgr::{PageNo, ReadPages};
use rbf::Rid;

use super::read::{IndexScan, Read, TableScan};
use super::sort::{RowSorter, Sort, SortedRows};
use super::{Context, Step};
use crate::Result;
use crate::query::cost::{Costs, Entries};
use crate::query::plan::Plan;
use crate::query::planner::Matches;

/// How many entries are read between two reviews of a trial.
const REVIEW_EVERY: u64 = 64;

pub struct Ordered<P> {
    scan: IndexScan<P>,
    /// As in [`IndexOrder`](crate::query::fit::IndexOrder).
    ties_after: Option<usize>,
    nulls: Option<Sort<TableScan>>,
    trial: Option<Box<Trial<P>>>,
    stage: Stage,
    progress: Progress,
    /// The RID of the walk's entry, if that was read to find the end of a run and is still to be visited.
    waiting: Option<Rid>,
    /// What the keys of the current run share, and its rows if it has several.
    shared: Vec<u8>,
    run: Option<Box<SortedRows>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Index,
    Nulls,
    Fallback,
}

#[derive(Default)]
struct Progress {
    entries: u64,
    hops: u64,
    page: PageNo,
    matched: u64,
    given: u64,
}

impl<P: ReadPages> Ordered<P> {
    pub fn new(
        scan: IndexScan<P>,
        ties_after: Option<usize>,
        nulls: Option<Sort<TableScan>>,
        trial: Option<Box<Trial<P>>>,
    ) -> Self {
        let (stage, progress) = (Stage::Index, Progress::default());
        Ordered {
            scan,
            ties_after,
            nulls,
            trial,
            stage,
            progress,
            waiting: None,
            shared: Vec::new(),
            run: None,
        }
    }

    /// `None` once the stage has changed.
    #[inline]
    fn next_from_index(&mut self, context: &mut Context<P>) -> Result<Option<Rid>> {
        loop {
            if let Some(run) = &mut self.run {
                match run.next(context)? {
                    None => self.run = None,
                    rid => return Ok(rid),
                }
            }
            let Some(rid) = self.next_entry(context)? else {
                if self.stage == Stage::Index {
                    self.stage = Stage::Nulls;
                }
                return Ok(None);
            };
            let found = match self.shared_len() {
                None => self.visit(rid, context)?.then_some(rid),
                Some(len) => self.read_run(rid, len, context)?,
            };
            if found.is_some() {
                return Ok(found);
            }
        }
    }

    /// Reads the entries that share `len` bytes with the current one. It gives their row if only one
    /// matches, and otherwise sorts their rows into `run`.
    fn read_run(
        &mut self,
        first: Rid,
        len: usize,
        context: &mut Context<P>,
    ) -> Result<Option<Rid>> {
        self.scan.walk.key()[..len].clone_into(&mut self.shared);
        let (mut current, mut sorter) = (self.visit(first, context)?.then_some(first), None);
        while let Some(rid) = self.next_entry(context)? {
            if self.shared_len() != Some(len) || !self.scan.walk.key().starts_with(&self.shared) {
                self.waiting = Some(rid);
                break;
            }
            if let Some(rid) = current {
                sorter.get_or_insert_with(|| RowSorter::new(context)).push(rid, context)?;
            }
            current = self.visit(rid, context)?.then_some(rid);
        }
        if self.stage == Stage::Fallback {
            return Ok(None);
        }
        let Some(mut sorter) = sorter else { return Ok(current) };
        current.map_or(Ok(()), |rid| sorter.push(rid, context))?;
        self.run = Some(sorter.finish(context)?);
        Ok(None)
    }

    /// How many bytes the current key shares with those whose rows may come before or after its own.
    #[inline]
    fn shared_len(&self) -> Option<usize> {
        let walk = &self.scan.walk;
        let truncated = walk.truncation.prefix(walk.key());
        let Some(columns) = self.ties_after else { return truncated.map(<[u8]>::len) };
        let known = truncated.unwrap_or(walk.key());
        let parts = || walk.index.parts(known).take(columns);
        Some(if parts().count() == columns { parts().map(<[u8]>::len).sum() } else { known.len() })
    }

    /// `None` at the end of the walk, or once the trial has failed.
    #[inline]
    fn next_entry(&mut self, context: &Context<P>) -> Result<Option<Rid>> {
        if self.waiting.is_some() || self.stage == Stage::Fallback {
            return Ok(self.waiting.take());
        }
        if self.progress.entries % REVIEW_EVERY == REVIEW_EVERY - 1 && self.has_failed(context) {
            self.stage = Stage::Fallback;
            return Ok(None);
        }
        let Some(rid) = self.scan.walk.next()? else { return Ok(None) };
        let progress = &mut self.progress;
        progress.entries += 1;
        progress.hops += u64::from(std::mem::replace(&mut progress.page, rid.page()) != rid.page());
        Ok(Some(rid))
    }

    #[inline]
    fn visit(&mut self, rid: Rid, context: &mut Context<P>) -> Result<bool> {
        self.scan
            .visit(rid, context)
            .inspect(|&matches| self.progress.matched += u64::from(matches))
    }

    /// After a change, counting rows would no longer tell which have been given.
    fn has_failed(&self, context: &Context<P>) -> bool {
        let Some(trial) = self.trial.as_ref().filter(|_| !context.has_changed()) else {
            return false;
        };
        let Progress { entries, hops, .. } = self.progress;
        let hops = if self.scan.covers() { 0.0 } else { hops as f64 };
        let read = Entries { count: entries as f64, ranges: 1.0, hops };
        trial.has_failed(&context.costs, read, &self.progress, context.request.limit)
    }

    #[cold]
    fn turn_to_fallback(&mut self, context: &mut Context<P>) -> Result<()> {
        let Some(trial) = &mut self.trial else { return Ok(()) };
        self.scan.walk.abandon();
        let abandoned = std::mem::replace(&mut context.plan, trial.plan.clone());
        context.plan.abandoned = Some(Box::new(Plan { sort: None, ..abandoned }));
        (0..self.progress.given).try_for_each(|_| trial.fallback.next(context).map(drop))
    }
}

impl<P: ReadPages> Step<P> for Ordered<P> {
    #[inline]
    fn next(&mut self, context: &mut Context<P>) -> Result<Option<Rid>> {
        if self.stage == Stage::Index {
            if let Some(rid) = self.next_from_index(context)? {
                self.progress.given += 1;
                return Ok(Some(rid));
            }
            if self.stage == Stage::Fallback {
                self.turn_to_fallback(context)?;
            }
        }
        match (self.stage, &mut self.nulls, &mut self.trial) {
            (Stage::Nulls, Some(nulls), _) => nulls.next(context),
            (Stage::Fallback, _, Some(trial)) => trial.fallback.next(context),
            _ => Ok(None),
        }
    }

    fn index_requests(&self) -> u64 {
        let fallback = self.trial.as_ref().map_or(0, |trial| trial.fallback.index_requests());
        self.scan.index_requests() + fallback
    }
}

/// The path that an index in order must beat.
pub struct Trial<P> {
    fallback: Sort<Read<P>>,
    plan: Plan,
    /// What the fallback costs without its sort.
    read_cost: f64,
    /// The estimates of the index's entries, and of the matches among them.
    entries: f64,
    matches: Matches,
}

impl<P> Trial<P> {
    pub fn new(
        fallback: Sort<Read<P>>,
        plan: Plan,
        read_cost: f64,
        entries: f64,
        matches: Matches,
    ) -> Self {
        Trial { fallback, plan, read_cost, entries, matches }
    }

    fn has_failed(
        &self,
        costs: &Costs,
        read: Entries,
        progress: &Progress,
        limit: Option<u64>,
    ) -> bool {
        let (matched, given) = (progress.matched as f64, progress.given as f64);
        let observed = self.entries * matched / read.count;
        let matches = if self.matches.is_guess { observed } else { self.matches.count };
        let fallback = self.read_cost + if self.plan.sorts() { costs.sort(matches) } else { 0.0 };
        let spent = costs.index_scan(read, false);

        // A trial may take nearly as many pages as the table has, if that is cheap beside the fallback.
        let has_hopped_enough = read.hops >= 0.8 * costs.pages;
        if !has_hopped_enough && spent < fallback / 4.0 {
            return false;
        }
        // If the matches are far from evenly spread, nothing tells how long the rest will take.
        let expected = read.count * self.matches.count / self.entries;
        if has_hopped_enough && !self.matches.is_guess && (matched + 1.0) * 16.0 < expected {
            return true;
        }
        // Two rows are added to those given, so that a late first match is not taken for none.
        let to_limit = limit.map_or(f64::INFINITY, |limit| (limit as f64 - given) / (given + 2.0));
        let rest = spent * to_limit.min(self.entries / read.count - 1.0);
        rest > (fallback - spent).max(fallback / 3.0)
    }
}
