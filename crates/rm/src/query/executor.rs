//! Carrying out a path: its steps are put together, and the last is asked for rows until the limit.

use bufmgr::ReadPages;
use rbf::RecordFile;
use rbf::internal::Fetch;

use super::batch::{self, Batch};
use super::fit::Fit;
use super::plan::{Access, Plan};
use super::planner::{Choice, Path, Planner, Route};
use super::request::Request;
use super::steps::ordered::{Ordered, Trial};
use super::steps::read::{IndexScan, Read, RidOrder, TableScan};
use super::steps::sort::Sort;
use super::steps::{Context, Step};
use super::walk::Walk;
use crate::record::Stored;
use crate::{Result, Source};

pub struct Executor<P> {
    pipeline: Pipeline<P>,
    context: Context<P>,
    remaining: u64,
    /// The requests that the planner made.
    planning: u64,
    /// The requests of a count, if one was made in place of running the steps.
    counting: Option<u64>,
}

#[allow(clippy::large_enum_variant, reason = "a scan has one, and a box would cost an allocation")]
enum Pipeline<P> {
    Unordered(Sort<Read<P>>),
    Ordered(Ordered<P>),
}

impl<P: ReadPages> Executor<P> {
    pub fn new(source: &impl Source<File = P>, request: Request) -> Result<Self> {
        let rows = RecordFile::open(source.file(&request.table.file)?)?;
        let mut planner = Planner::new(source, &request, &rows);
        let choice = planner.choose()?;
        let (costs, planning) = (planner.costs, planner.pages_read);
        let builder = Builder { source, request: &request, table_len: rows.len() };
        let (pipeline, plan) = match choice {
            Choice::Plain(route, walk) => builder.pipeline(route, walk, None)?,
            Choice::Cheapest(path) => builder.costed(path, None)?,
            Choice::OnTrial { path, fallback, matches } => {
                let (steps, plan) = builder.unordered(fallback.route, None)?;
                let plan = Plan { cost: fallback.cost, ..plan };
                let trial = Trial::new(steps, plan, fallback.read_cost, path.entries, matches);
                builder.costed(path, Some(Box::new(trial)))?
            }
        };
        let context = Context::new(rows, request, plan, costs, source.sort_memory());
        Ok(Executor::of(pipeline, context, planning))
    }

    /// An executor for each path that the planner weighs. None is on trial, so each keeps to its path.
    pub fn alternatives(source: &impl Source<File = P>, request: &Request) -> Result<Vec<Self>> {
        let open = || -> Result<_> { Ok(RecordFile::open(source.file(&request.table.file)?)?) };
        let mut planner = Planner::new(source, request, &open()?);
        let executors = planner.all_paths()?.0.into_iter().map(|path| {
            let rows = open()?;
            let (pipeline, plan) =
                Builder { source, request, table_len: rows.len() }.costed(path, None)?;
            let context =
                Context::new(rows, request.clone(), plan, planner.costs, source.sort_memory());
            Ok(Executor::of(pipeline, context, 0))
        });
        executors.collect()
    }

    fn of(pipeline: Pipeline<P>, context: Context<P>, planning: u64) -> Self {
        let remaining = context.request.limit.unwrap_or(u64::MAX);
        Executor { pipeline, context, remaining, planning, counting: None }
    }

    /// The next match. After an error there is none.
    #[inline]
    pub fn next(&mut self) -> Result<Option<Stored<'_, P>>> {
        let remaining = std::mem::take(&mut self.remaining);
        let found = match &mut self.pipeline {
            _ if remaining == 0 => None,
            Pipeline::Unordered(steps) => steps.next(&mut self.context)?,
            Pipeline::Ordered(steps) => steps.next(&mut self.context)?,
        };
        let Some(rid) = found else {
            self.stop();
            return Ok(None);
        };
        self.remaining = remaining - 1;
        self.context.row(rid).map(Some)
    }

    /// The next few rows with the matches selected, which may be none. Only a plain table scan gives
    /// more than one at a time.
    pub fn next_batch(&mut self) -> Result<Option<Batch<'_, P>>> {
        let is_table_scan = matches!(&self.pipeline,
            Pipeline::Unordered(steps) if matches!(steps.bypassed(), Some(Read::Table(_))));
        if !is_table_scan || self.remaining == 0 {
            return Ok(self.next()?.map(Batch::from));
        }
        let found = self.context.scan.next_record()?.map(|(rid, _)| rid);
        let Some(first) = found.filter(|&rid| self.context.request.includes(rid)) else {
            self.stop();
            return Ok(None);
        };
        let Context { request, scan, .. } = &mut self.context;
        let most = (request.rids.end.to_bits() - first.to_bits()).min(batch::MAX_ROWS);
        let (file, rows) = scan.rows(most as usize)?;
        let mut batch =
            Batch::new(Stored::new(&request.table, file, first, rows.first_record())?, rows);
        batch.selected = request.filter.select(&batch, batch.selected)?;
        self.remaining -= batch.truncate(self.remaining);
        Ok(Some(batch))
    }

    /// Counts the matches that are left.
    pub fn count(&mut self) -> Result<u64> {
        let mut count = 0;
        while self.next()?.is_some() {
            count += 1;
        }
        Ok(count)
    }

    pub fn stop(&mut self) {
        self.remaining = 0;
        self.context.scan.unpin();
    }

    /// Reports the way in which the matches were counted instead.
    pub fn finish_as_count(&mut self, plan: Plan, pages_read: u64) {
        (self.context.plan, self.counting) = (plan, Some(pages_read));
    }

    pub fn request(&self) -> &Request {
        &self.context.request
    }

    pub fn plan(&self) -> &Plan {
        &self.context.plan
    }

    pub fn pages_read(&self) -> u64 {
        let in_indexes = match &self.pipeline {
            Pipeline::Unordered(steps) => steps.index_requests(),
            Pipeline::Ordered(steps) => steps.index_requests(),
        };
        self.counting.unwrap_or(self.planning + in_indexes + self.context.table_requests())
    }
}

/// Makes the steps for a route, and the plan that describes them.
struct Builder<'a, S> {
    source: &'a S,
    request: &'a Request,
    table_len: u64,
}

impl<S: Source> Builder<'_, S> {
    fn costed(
        &self,
        path: Path,
        trial: Option<Box<Trial<S::File>>>,
    ) -> Result<(Pipeline<S::File>, Plan)> {
        let (pipeline, plan) = self.pipeline(path.route, None, trial)?;
        Ok((pipeline, Plan { cost: path.cost, ..plan }))
    }

    fn pipeline(
        &self,
        route: Route,
        begun: Option<Walk<S::File>>,
        trial: Option<Box<Trial<S::File>>>,
    ) -> Result<(Pipeline<S::File>, Plan)> {
        let Route::Index(fit @ Fit { order: Some(order), .. }) = &route else {
            return self
                .unordered(route, begun)
                .map(|(steps, plan)| (Pipeline::Unordered(steps), plan));
        };
        let (scan, mut plan) = self.index_scan(fit, begun)?;
        plan.sort = order.ties_after.and_then(|_| self.request.order.clone());
        // An index on one column lacks the rows with a null there, which come last.
        let nulls = (fit.keys.has_null && scan.walk.index_len < self.table_len).then(|| {
            let has_more_keys = self.request.sort_keys().len() > 1;
            Sort::new(TableScan { only_null_in: Some(fit.index.positions[0]) }, has_more_keys)
        });
        Ok((Pipeline::Ordered(Ordered::new(scan, order.ties_after, nulls, trial)), plan))
    }

    fn unordered(
        &self,
        route: Route,
        begun: Option<Walk<S::File>>,
    ) -> Result<(Sort<Read<S::File>>, Plan)> {
        let plan = |access, indexes| Plan::new(&self.request.table, access, indexes);
        let has_keys = !self.request.sort_keys().is_empty();
        let ((read, mut plan), sorts) = match route {
            Route::Nothing => ((Read::Nothing, plan(Access::Nothing, Vec::new())), false),
            Route::Table => {
                let scan = TableScan { only_null_in: None };
                ((Read::Table(scan), plan(Access::Table, Vec::new())), has_keys)
            }
            Route::Index(fit) => {
                let (scan, plan) = self.index_scan(&fit, begun)?;
                ((Read::Index(scan), plan), self.request.order.is_some())
            }
            Route::RidOrder(fits) => {
                let walks = fits.iter().map(|fit| Walk::new(self.source, fit, false));
                let read = Read::RidOrder(RidOrder::new(walks.collect::<Result<_>>()?));
                (
                    (read, plan(Access::RidOrder, fits.into_iter().map(|fit| fit.index).collect())),
                    has_keys,
                )
            }
        };
        plan.sort = self.request.order.as_ref().filter(|_| sorts).cloned();
        Ok((Sort::new(read, sorts), plan))
    }

    fn index_scan(
        &self,
        fit: &Fit,
        begun: Option<Walk<S::File>>,
    ) -> Result<(IndexScan<S::File>, Plan)> {
        let walk = begun.map_or_else(|| Walk::new(self.source, fit, self.request.backwards), Ok)?;
        let access = if fit.covers { Access::IndexAlone } else { Access::Index };
        let plan = Plan::new(&self.request.table, access, vec![fit.index.clone()]);
        Ok((IndexScan::new(walk, &self.request.table, fit.covers), plan))
    }
}
