//! A scan that Ballista can share out.
//!
//! Ballista gives each task a plan whose leaves have only that task's partitions, but it knows how to cut
//! only its own kinds of leaf. With ours, every task would read the first partition. So the scan gets a
//! leaf that Ballista does know: a table in memory whose partition `n` holds the number `n`.

use std::fmt;
use std::sync::Arc;

use async_trait::async_trait;
use datafusion::arrow::array::{ArrayRef, AsArray, RecordBatch, UInt64Array};
use datafusion::arrow::datatypes::{SchemaRef, UInt64Type};
use datafusion::catalog::{Session, TableProvider};
use datafusion::common::Statistics;
use datafusion::common::tree_node::TreeNodeRecursion;
use datafusion::datasource::memory::MemorySourceConfig;
use datafusion::error::Result as DfResult;
use datafusion::execution::{SendableRecordBatchStream, TaskContext};
use datafusion::logical_expr::{Expr, TableProviderFilterPushDown, TableType};
use datafusion::physical_plan::stream::RecordBatchStreamAdapter;
use datafusion::physical_plan::{
    DisplayAs, DisplayFormatType, ExecutionPlan, ExecutionPlanProperties, Partitioning,
    PhysicalExpr, PlanProperties, StatisticsArgs,
};
use futures::{TryStreamExt, stream};

use super::replica::{Replica, TableId};
use crate::read::Provider;
use crate::read::exec::ScanExec;

/// A table as the scheduler sees it, whose scans are [`PartsExec`]s.
#[derive(Debug)]
pub struct SharedTable {
    pub table: Provider,
    pub replica: Arc<Replica>,
    pub id: TableId,
}

#[async_trait]
impl TableProvider for SharedTable {
    fn schema(&self) -> SchemaRef {
        self.table.schema()
    }

    fn table_type(&self) -> TableType {
        self.table.table_type()
    }

    fn supports_filters_pushdown(
        &self,
        filters: &[&Expr],
    ) -> DfResult<Vec<TableProviderFilterPushDown>> {
        self.table.supports_filters_pushdown(filters)
    }

    async fn scan(
        &self,
        state: &dyn Session,
        projection: Option<&Vec<usize>>,
        filters: &[Expr],
        limit: Option<usize>,
    ) -> DfResult<Arc<dyn ExecutionPlan>> {
        let scan = self.table.scan(state, projection, filters, limit).await?;
        let scan = scan.downcast_ref::<ScanExec>().expect("a provider plans its own scan").clone();
        let number = |part: usize| {
            let numbers: ArrayRef = Arc::new(UInt64Array::from(vec![part as u64]));
            Ok(vec![RecordBatch::try_from_iter([("part", numbers)])?])
        };
        let parts = (0..scan.partitions()).map(number).collect::<DfResult<Vec<_>>>()?;
        let numbers = MemorySourceConfig::try_new_exec(&parts, parts[0][0].schema(), None)?;
        Ok(Arc::new(PartsExec::new(scan, self.replica.clone(), self.id.clone(), numbers)))
    }
}

/// Reads the partitions of a scan whose numbers its input gives.
#[derive(Debug)]
pub struct PartsExec {
    pub scan: ScanExec,
    replica: Arc<Replica>,
    pub id: TableId,
    numbers: Arc<dyn ExecutionPlan>,
    properties: Arc<PlanProperties>,
}

impl PartsExec {
    pub fn new(
        scan: ScanExec,
        replica: Arc<Replica>,
        id: TableId,
        numbers: Arc<dyn ExecutionPlan>,
    ) -> PartsExec {
        let count = numbers.output_partitioning().partition_count();
        let properties = PlanProperties::clone(scan.properties())
            .with_partitioning(Partitioning::UnknownPartitioning(count));
        PartsExec { scan, replica, id, numbers, properties: Arc::new(properties) }
    }
}

impl ExecutionPlan for PartsExec {
    fn name(&self) -> &str {
        self.scan.name()
    }

    fn properties(&self) -> &Arc<PlanProperties> {
        &self.properties
    }

    fn children(&self) -> Vec<&Arc<dyn ExecutionPlan>> {
        vec![&self.numbers]
    }

    fn with_new_children(
        self: Arc<Self>,
        children: Vec<Arc<dyn ExecutionPlan>>,
    ) -> DfResult<Arc<dyn ExecutionPlan>> {
        let PartsExec { scan, replica, id, .. } = &*self;
        Ok(Arc::new(PartsExec::new(scan.clone(), replica.clone(), id.clone(), children[0].clone())))
    }

    fn benefits_from_input_partitioning(&self) -> Vec<bool> {
        vec![false]
    }

    fn apply_expressions(
        &self,
        _: &mut dyn FnMut(&Arc<dyn PhysicalExpr>) -> DfResult<TreeNodeRecursion>,
    ) -> DfResult<TreeNodeRecursion> {
        Ok(TreeNodeRecursion::Continue)
    }

    fn execute(
        &self,
        partition: usize,
        context: Arc<TaskContext>,
    ) -> DfResult<SendableRecordBatchStream> {
        // The reason for an error here reaches the client, and that for one in decoding does not.
        self.replica.verify(&self.scan.provider, &self.id)?;
        let (scan, numbers) =
            (self.scan.clone(), self.numbers.execute(partition, context.clone())?);
        let scans = numbers.map_ok(move |batch| {
            let parts = batch.column(0).as_primitive::<UInt64Type>().values().iter();
            let scans = parts.map(|&part| scan.execute(part as usize, context.clone()));
            stream::iter(scans.collect::<Vec<_>>()).try_flatten()
        });
        Ok(Box::pin(RecordBatchStreamAdapter::new(self.schema(), scans.try_flatten())))
    }

    /// They are never exact, since a task has only some of the parts.
    fn statistics_from_inputs(
        &self,
        _: &[Arc<Statistics>],
        args: &StatisticsArgs,
    ) -> DfResult<Arc<Statistics>> {
        Ok(Arc::unwrap_or_clone(self.scan.statistics_from_inputs(&[], args)?).to_inexact().into())
    }
}

impl DisplayAs for PartsExec {
    fn fmt_as(&self, format: DisplayFormatType, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.scan.fmt_as(format, f)
    }
}
