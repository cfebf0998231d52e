//! The scan of a table, as a step of DataFusion's plans.

use std::fmt;
use std::sync::Arc;

use datafusion::arrow::compute::SortOptions;
use datafusion::arrow::datatypes::SchemaRef;
use datafusion::catalog::TableProvider;
use datafusion::common::stats::Precision;
use datafusion::common::tree_node::TreeNodeRecursion;
use datafusion::common::{Statistics, internal_datafusion_err};
use datafusion::config::ConfigOptions;
use datafusion::error::Result as DfResult;
use datafusion::execution::{SendableRecordBatchStream, TaskContext};
use datafusion::logical_expr::Expr;
use datafusion::logical_expr::utils::conjunction;
use datafusion::physical_expr::expressions::{Column, DynamicFilterPhysicalExpr};
use datafusion::physical_expr::{EquivalenceProperties, PhysicalExpr, PhysicalSortExpr};
use datafusion::physical_plan::execution_plan::{Boundedness, EmissionType, SchedulingType};
use datafusion::physical_plan::filter_pushdown::{
    ChildPushdownResult, FilterPushdownPhase, FilterPushdownPropagation, PushedDown,
};
use datafusion::physical_plan::metrics::{
    BaselineMetrics, ExecutionPlanMetricsSet, MetricBuilder, MetricsSet,
};
use datafusion::physical_plan::stream::RecordBatchStreamAdapter;
use datafusion::physical_plan::{
    DisplayAs, DisplayFormatType, ExecutionPlan, Partitioning, PlanProperties,
    SortOrderPushdownResult, StatisticsArgs, apply_expression_roots,
};
use futures::{TryStreamExt, stream};
use pagewood::{Direction, Query};

use super::source::Partition;
use super::survey::Survey;
use super::{Provider, filter};
use crate::Result;

/// Fewer rows are not worth a thread.
const MIN_PARTITION_ROWS: u64 = 8192;
/// The first batch of a scan in order is small, as a limit above it may want no more.
const FIRST_ORDERED_ROWS: usize = 16;
/// A guess at the bytes of a text or a blob.
const TEXT_WIDTH: usize = 24;

/// What DataFusion has left to a scan.
#[derive(Clone, Debug)]
pub struct Request {
    /// Positions in the provider's schema.
    pub columns: Vec<usize>,
    pub filters: Vec<Expr>,
    /// Positions among `columns`.
    pub order: Vec<(usize, SortOptions)>,
    pub limit: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct ScanExec {
    pub provider: Provider,
    pub request: Request,
    query: Query,
    survey: Arc<Survey>,
    /// Filters that a join fills in once it has read its other side.
    dynamic_filters: Vec<Arc<dyn PhysicalExpr>>,
    properties: Arc<PlanProperties>,
    metrics: ExecutionPlanMetricsSet,
}

impl ScanExec {
    /// A scan with one partition.
    pub fn new(provider: Provider, request: Request) -> Result<ScanExec> {
        let schema = SchemaRef::new(provider.schema().project(&request.columns)?);
        let stored =
            request.columns.iter().filter_map(|&at| provider.table.schema.columns().get(at));
        let mut query = Query::new().columns(stored.map(|column| column.name()));
        for filter in &request.filters {
            let condition = filter::condition(&provider, filter);
            query = query.filter(condition.ok_or_else(|| internal_datafusion_err!("{filter}"))?);
        }
        let mut ordering = Vec::new();
        for &(at, options) in &request.order {
            let name = schema.field(at).name();
            let way = if options.descending { Direction::Descending } else { Direction::Ascending };
            query = query.then_by(name, way);
            ordering.push(PhysicalSortExpr::new(Arc::new(Column::new(name, at)), options));
        }
        if let Some(limit) = request.limit {
            query = query.limit(limit as u64);
        }
        let is_filtered = !request.filters.is_empty();
        let survey = provider.source.survey(&provider.table.name, query.clone(), is_filtered)?;
        let properties = PlanProperties::new(
            EquivalenceProperties::new_with_orderings(schema, [ordering]),
            Partitioning::UnknownPartitioning(1),
            EmissionType::Incremental,
            Boundedness::Bounded,
        );
        Ok(ScanExec {
            provider,
            request,
            query,
            survey: Arc::new(survey),
            dynamic_filters: Vec::new(),
            properties: Arc::new(properties.with_scheduling_type(SchedulingType::Cooperative)),
            metrics: ExecutionPlanMetricsSet::new(),
        })
    }

    /// The same scan in as many partitions as are worth it, up to `threads`.
    pub fn spread_over(self, threads: usize) -> ScanExec {
        let worthwhile = match self.request.limit {
            Some(_) if self.request.filters.is_empty() => 1,
            _ => (self.survey.rows_read / MIN_PARTITION_ROWS).max(1),
        };
        self.with_partitions(threads.min(worthwhile as usize))
    }

    pub fn with_partitions(self, count: usize) -> ScanExec {
        let properties = PlanProperties::clone(&self.properties)
            .with_partitioning(Partitioning::UnknownPartitioning(count));
        ScanExec { properties: Arc::new(properties), ..self }
    }

    pub fn partitions(&self) -> usize {
        self.properties.partitioning.partition_count()
    }

    /// About how many rows it gives.
    fn rows(&self) -> usize {
        (self.survey.rows as usize).min(self.request.limit.unwrap_or(usize::MAX))
    }

    /// The position and the direction of a sort key, if a table can sort so. Its nulls always come last.
    fn sort_key(&self, key: &PhysicalSortExpr) -> Option<(usize, SortOptions)> {
        let column = key.expr.downcast_ref::<Column>()?;
        let has_nulls = self.provider.column(column.name())?.is_nullable();
        (!has_nulls || !key.options.nulls_first).then_some((column.index(), key.options))
    }
}

impl ExecutionPlan for ScanExec {
    fn name(&self) -> &str {
        "PagewoodScan"
    }

    fn properties(&self) -> &Arc<PlanProperties> {
        &self.properties
    }

    fn children(&self) -> Vec<&Arc<dyn ExecutionPlan>> {
        Vec::new()
    }

    fn with_new_children(
        self: Arc<Self>,
        _: Vec<Arc<dyn ExecutionPlan>>,
    ) -> DfResult<Arc<dyn ExecutionPlan>> {
        Ok(self)
    }

    fn apply_expressions(
        &self,
        visit: &mut dyn FnMut(&Arc<dyn PhysicalExpr>) -> DfResult<TreeNodeRecursion>,
    ) -> DfResult<TreeNodeRecursion> {
        apply_expression_roots(&self.dynamic_filters, visit)
    }

    /// A recursive query runs its plan again, when what its joins had learnt no longer holds.
    fn reset_state(self: Arc<Self>) -> DfResult<Arc<dyn ExecutionPlan>> {
        Ok(Arc::new(ScanExec { dynamic_filters: Vec::new(), ..ScanExec::clone(&self) }))
    }

    fn execute(
        &self,
        number: usize,
        context: Arc<TaskContext>,
    ) -> DfResult<SendableRecordBatchStream> {
        let baseline = BaselineMetrics::new(&self.metrics, number);
        let pages_read = MetricBuilder::new(&self.metrics).counter("pages_read", number);
        if number == 0 {
            pages_read.add(self.survey.pages_read as usize);
        }
        let mut partition = Partition {
            table: self.provider.table.name.clone(),
            query: self.query.clone(),
            number,
            count: self.partitions(),
            schema: self.schema(),
            has_rids: self.request.columns.last()
                == Some(&self.provider.table.schema.columns().len()),
            next_rows: if self.request.order.is_empty() { usize::MAX } else { FIRST_ORDERED_ROWS },
            batch_rows: context.session_config().batch_size(),
            expected_rows: self.rows(),
            pages_read,
            elapsed: baseline.elapsed_compute().clone(),
        };
        // The scan starts when its first batch is asked for, which a join does once its filter is ready.
        let (provider, dynamic_filters) = (self.provider.clone(), self.dynamic_filters.clone());
        let start = async move {
            let learnt =
                dynamic_filters.iter().flat_map(|filter| filter::learnt(&provider, filter));
            partition.query = learnt.fold(partition.query, Query::filter);
            provider.source.read(partition)
        };
        let batches = stream::once(start).try_flatten().err_into();
        let batches = batches.inspect_ok(move |batch| baseline.record_output(batch.num_rows()));
        Ok(Box::pin(RecordBatchStreamAdapter::new(self.schema(), batches)))
    }

    fn metrics(&self) -> Option<MetricsSet> {
        Some(self.metrics.clone_inner())
    }

    fn statistics_from_inputs(
        &self,
        _: &[Arc<Statistics>],
        args: &StatisticsArgs,
    ) -> DfResult<Arc<Statistics>> {
        let share = args.partition().map_or(1, |_| self.partitions());
        let (rows, schema) = (self.rows().div_ceil(share), self.schema());
        let is_exact = self.request.filters.is_empty() && share == 1;
        let widths = schema.fields().iter().map(|field| field.data_type().primitive_width());
        let width: usize = widths.map(|width| width.unwrap_or(TEXT_WIDTH)).sum();
        let mut statistics = Statistics::new_unknown(&schema)
            .with_num_rows(if is_exact { Precision::Exact(rows) } else { Precision::Inexact(rows) })
            .with_total_byte_size(Precision::Inexact(rows * width));
        for (column, distinct) in statistics.column_statistics.iter_mut().zip(&self.survey.distinct)
        {
            let bounded = |distinct: u64| Precision::Inexact(rows.min(distinct as usize));
            column.distinct_count = distinct.map_or(Precision::Absent, bounded);
        }
        Ok(Arc::new(statistics))
    }

    fn fetch(&self) -> Option<usize> {
        self.request.limit
    }

    fn with_fetch(&self, limit: Option<usize>) -> Option<Arc<dyn ExecutionPlan>> {
        let limit = limit.into_iter().chain(self.request.limit).min();
        if limit == self.request.limit {
            return Some(Arc::new(self.clone()));
        }
        let scan = ScanExec::new(self.provider.clone(), Request { limit, ..self.request.clone() });
        Some(Arc::new(scan.ok()?.with_partitions(self.partitions())))
    }

    /// An order is taken only if an index has it. DataFusion sorts faster, and on all cores.
    fn try_pushdown_sort(
        &self,
        order: &[PhysicalSortExpr],
    ) -> DfResult<SortOrderPushdownResult<Arc<dyn ExecutionPlan>>> {
        if self.request.limit.is_none()
            && let Some(order) = order.iter().map(|key| self.sort_key(key)).collect()
            && let scan =
                ScanExec::new(self.provider.clone(), Request { order, ..self.request.clone() })?
            && !scan.survey.sorts
        {
            return Ok(SortOrderPushdownResult::Exact { inner: Arc::new(scan) });
        }
        Ok(SortOrderPushdownResult::Unsupported)
    }

    fn handle_child_pushdown_result(
        &self,
        _: FilterPushdownPhase,
        offered: ChildPushdownResult,
        _: &ConfigOptions,
    ) -> DfResult<FilterPushdownPropagation<Arc<dyn ExecutionPlan>>> {
        // Whoever offers a filter must still apply it, as the scan may use only a part.
        let answers = vec![PushedDown::No; offered.parent_filters.len()];
        let answer = FilterPushdownPropagation::with_parent_pushdown_result(answers);
        let mut filters: Vec<_> = offered.parent_filters.into_iter().map(|it| it.filter).collect();
        filters.retain(|filter| filter.is::<DynamicFilterPhysicalExpr>());
        // A filter would change which rows a limit keeps.
        if filters.is_empty() || self.request.limit.is_some() {
            return Ok(answer);
        }
        let mut scan = self.clone();
        scan.dynamic_filters.extend(filters);
        Ok(answer.with_updated_node(Arc::new(scan)))
    }
}

impl DisplayAs for ScanExec {
    fn fmt_as(&self, format: DisplayFormatType, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if format == DisplayFormatType::TreeRender {
            return write!(f, "path={}", self.survey.path);
        }
        let schema = self.schema();
        let columns: Vec<_> = schema.fields().iter().map(|field| &field.name()[..]).collect();
        write!(f, "{}: {}, columns=[{}]", self.name(), self.survey.path, columns.join(", "))?;
        if let Some(filter) = conjunction(self.request.filters.iter().cloned()) {
            write!(f, ", filter={}", filter.human_display())?;
        }
        if let Some(limit) = self.request.limit {
            write!(f, ", limit={limit}")?;
        }
        write!(f, ", partitions={}", self.partitions())
    }
}
