//! Our tables and scans as bytes, within the plans that Ballista sends between machines.

use std::sync::Arc;

use ballista_core::serde::{BallistaLogicalExtensionCodec, BallistaPhysicalExtensionCodec};
use datafusion::arrow::datatypes::SchemaRef;
use datafusion::catalog::TableProvider;
use datafusion::common::TableReference;
use datafusion::error::Result as DfResult;
use datafusion::execution::TaskContext;
use datafusion::logical_expr::{Expr, Extension, LogicalPlan};
use datafusion::physical_plan::ExecutionPlan;
use datafusion_proto::bytes::Serializeable;
use datafusion_proto::logical_plan::LogicalExtensionCodec;
use datafusion_proto::physical_plan::{PhysicalExtensionCodec, PhysicalProtoConverterExtension};
use serde::{Deserialize, Serialize};

use super::parts::{PartsExec, SharedTable};
use super::replica::{Replica, TableId};
use crate::Error;
use crate::error::unsupported;
use crate::read::Provider;
use crate::read::exec::{Request, ScanExec};

/// What a scan's bytes begin with. None of Ballista's own steps does, as no protobuf field has the number 0.
const SCAN_TAG: &[u8] = b"\0";

#[derive(Debug)]
pub struct Codec {
    replica: Arc<Replica>,
    logical: BallistaLogicalExtensionCodec,
    physical: BallistaPhysicalExtensionCodec,
}

#[derive(Serialize, Deserialize)]
struct Scan {
    table: TableId,
    columns: Vec<usize>,
    /// Each in DataFusion's own encoding.
    filters: Vec<Vec<u8>>,
    limit: Option<usize>,
    partitions: usize,
}

impl Codec {
    pub fn new(replica: Replica) -> Codec {
        Codec { replica: replica.into(), logical: Default::default(), physical: Default::default() }
    }
}

fn unreadable(error: serde_json::Error) -> Error {
    Error::System(error.into())
}

impl LogicalExtensionCodec for Codec {
    fn try_decode(
        &self,
        bytes: &[u8],
        inputs: &[LogicalPlan],
        context: &TaskContext,
    ) -> DfResult<Extension> {
        self.logical.try_decode(bytes, inputs, context)
    }

    fn try_encode(&self, node: &Extension, out: &mut Vec<u8>) -> DfResult<()> {
        self.logical.try_encode(node, out)
    }

    fn try_decode_table_provider(
        &self,
        bytes: &[u8],
        _: &TableReference,
        _: SchemaRef,
        _: &TaskContext,
    ) -> DfResult<Arc<dyn TableProvider>> {
        let id = serde_json::from_slice(bytes).map_err(unreadable)?;
        let table = self.replica.open(&id)?;
        self.replica.verify(&table, &id)?;
        Ok(Arc::new(SharedTable { table, replica: self.replica.clone(), id }))
    }

    fn try_encode_table_provider(
        &self,
        name: &TableReference,
        table: Arc<dyn TableProvider>,
        out: &mut Vec<u8>,
    ) -> DfResult<()> {
        let Some(table) = table.downcast_ref::<Provider>() else {
            return Ok(unsupported(format_args!("{name} on a cluster"))?);
        };
        Ok(serde_json::to_writer(out, &self.replica.identify(table)?).map_err(unreadable)?)
    }
}

impl PhysicalExtensionCodec for Codec {
    fn try_decode(
        &self,
        bytes: &[u8],
        inputs: &[Arc<dyn ExecutionPlan>],
        context: &TaskContext,
        converter: &dyn PhysicalProtoConverterExtension,
    ) -> DfResult<Arc<dyn ExecutionPlan>> {
        let (Some(bytes), [numbers]) = (bytes.strip_prefix(SCAN_TAG), inputs) else {
            return self.physical.try_decode(bytes, inputs, context, converter);
        };
        let Scan { table, columns, filters, limit, partitions } =
            serde_json::from_slice(bytes).map_err(unreadable)?;
        let filters =
            filters.iter().map(|filter| Expr::from_bytes(filter)).collect::<DfResult<_>>()?;
        let request = Request { columns, filters, order: Vec::new(), limit };
        let scan = ScanExec::new(self.replica.open(&table)?, request)?.with_partitions(partitions);
        Ok(Arc::new(PartsExec::new(scan, self.replica.clone(), table, numbers.clone())))
    }

    fn try_encode(
        &self,
        step: Arc<dyn ExecutionPlan>,
        out: &mut Vec<u8>,
        converter: &dyn PhysicalProtoConverterExtension,
    ) -> DfResult<()> {
        let Some(PartsExec { scan, id, .. }) = step.downcast_ref() else {
            return self.physical.try_encode(step, out, converter);
        };
        let filters = scan.request.filters.iter().map(|filter| Ok(filter.to_bytes()?.to_vec()));
        let encoded = Scan {
            table: id.clone(),
            columns: scan.request.columns.clone(),
            filters: filters.collect::<DfResult<_>>()?,
            limit: scan.request.limit,
            partitions: scan.partitions(),
        };
        out.extend(SCAN_TAG);
        Ok(serde_json::to_writer(out, &encoded).map_err(unreadable)?)
    }
}
