//! Tables as DataFusion sees them.
//!
//! ```text
//! Catalog      the tables of a snapshot                        mod.rs
//! Provider     one table, and which filters it takes           mod.rs, filter.rs
//! ScanExec     a step of a plan, with its order and limit      exec.rs
//! Survey       what the table's own planner expects of it      survey.rs
//! Reader       the rows of one partition, as Arrow batches     source.rs, batch.rs
//! ```

pub mod batch;
pub mod exec;
mod filter;
pub mod source;
mod survey;

use std::sync::Arc;

use async_trait::async_trait;
use datafusion::arrow::datatypes::{DataType, Field, Schema, SchemaRef};
use datafusion::catalog::{CatalogProvider, SchemaProvider, Session, TableProvider};
use datafusion::common::Statistics;
use datafusion::common::stats::Precision;
use datafusion::error::Result as DfResult;
use datafusion::logical_expr::{Expr, TableProviderFilterPushDown, TableType};
use datafusion::physical_plan::ExecutionPlan;
use pagewood::{Column, Snapshot};

use crate::Result;
use crate::types::arrow_type;
use exec::{Request, ScanExec};
use source::{Source, Summary};

/// The name of the column of RIDs. A session's other names are in lower case, so none can be this one.
pub const RID: &str = "RID";
/// The one schema of a catalog, by DataFusion's default name.
pub const SCHEMA: &str = "public";

/// The tables of a snapshot, for any DataFusion program. Register it as a schema, or as a catalog whose
/// one schema is `public`. To see later commits, register one for a later snapshot.
///
/// Columns keep the letter case of their names, which DataFusion's SQL then needs in double quotes.
#[derive(Clone, Debug)]
pub struct Catalog {
    snapshot: Snapshot,
}

impl Catalog {
    /// A catalog that keeps this snapshot alive.
    pub fn new(snapshot: Snapshot) -> Catalog {
        Catalog { snapshot }
    }
}

impl CatalogProvider for Catalog {
    fn schema_names(&self) -> Vec<String> {
        vec![SCHEMA.into()]
    }

    fn schema(&self, name: &str) -> Option<Arc<dyn SchemaProvider>> {
        (name == SCHEMA).then(|| Arc::new(self.clone()) as _)
    }
}

#[async_trait]
impl SchemaProvider for Catalog {
    fn table_names(&self) -> Vec<String> {
        self.snapshot.table_names()
    }

    async fn table(&self, name: &str) -> DfResult<Option<Arc<dyn TableProvider>>> {
        if !self.table_exist(name) {
            return Ok(None);
        }
        Ok(Some(Arc::new(Provider::new(&self.snapshot, name)?)))
    }

    fn table_exist(&self, name: &str) -> bool {
        self.snapshot.has_table(name)
    }
}

/// One table of a snapshot, which DataFusion can read. It takes over filters, columns, limits and any
/// order that an index has, and reads a large table on all cores.
#[derive(Clone, Debug)]
pub struct Provider {
    pub(crate) source: Source,
    pub(crate) table: Arc<Summary>,
    schema: SchemaRef,
}

impl Provider {
    /// Opens a table.
    ///
    /// # Errors
    /// As [`Snapshot::table`].
    pub fn new(snapshot: &Snapshot, name: &str) -> Result<Provider> {
        Provider::open(&Source::Snapshot(snapshot.clone()), name)
    }

    pub(crate) fn open(source: &Source, name: &str) -> Result<Provider> {
        let table = Arc::new(source.summary(name)?);
        let fields = table.schema.columns().iter().zip(&table.zones).map(|(column, &zone)| {
            let data_type = arrow_type(column.column_type(), zone)?;
            Ok(Field::new(column.name(), data_type, column.is_nullable()))
        });
        let schema = Schema::new(fields.collect::<Result<Vec<_>>>()?).into();
        Ok(Provider { source: source.clone(), table, schema })
    }

    /// The same table with its columns' names in lower case.
    pub(crate) fn folded(self) -> Provider {
        let fields = self.schema.fields().iter();
        let fields = fields.map(|field| Field::clone(field).with_name(field.name().to_lowercase()));
        Provider { schema: Schema::new(fields.collect::<Vec<_>>()).into(), ..self }
    }

    /// The same table with a last column, [`RID`].
    pub(crate) fn with_rids(self) -> Provider {
        let rids = Field::new(RID, DataType::Int64, false).into();
        let fields = self.schema.fields().iter().cloned().chain([rids]);
        Provider { schema: Schema::new(fields.collect::<Vec<_>>()).into(), ..self }
    }

    /// The stored column that a field of this name shows.
    fn column(&self, name: &str) -> Option<&Column> {
        self.table.schema.columns().get(self.schema.index_of(name).ok()?)
    }
}

#[async_trait]
impl TableProvider for Provider {
    fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    fn table_type(&self) -> TableType {
        TableType::Base
    }

    fn statistics(&self) -> Option<Statistics> {
        let rows = Precision::Exact(self.table.rows as usize);
        Some(Statistics::new_unknown(&self.schema).with_num_rows(rows))
    }

    fn supports_filters_pushdown(
        &self,
        filters: &[&Expr],
    ) -> DfResult<Vec<TableProviderFilterPushDown>> {
        let support = |filter: &&Expr| match filter::condition(self, filter) {
            Some(_) => TableProviderFilterPushDown::Exact,
            None => TableProviderFilterPushDown::Unsupported,
        };
        Ok(filters.iter().map(support).collect())
    }

    async fn scan(
        &self,
        state: &dyn Session,
        projection: Option<&Vec<usize>>,
        filters: &[Expr],
        limit: Option<usize>,
    ) -> DfResult<Arc<dyn ExecutionPlan>> {
        let all = || (0..self.schema.fields().len()).collect();
        let request = Request {
            columns: projection.cloned().unwrap_or_else(all),
            filters: filters.to_vec(),
            order: Vec::new(),
            limit,
        };
        let scan = ScanExec::new(self.clone(), request)?;
        Ok(Arc::new(scan.spread_over(state.config().target_partitions())))
    }
}
