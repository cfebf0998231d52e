//! The result of a query.

use std::fmt;
use std::sync::Arc;

use datafusion::arrow::array::RecordBatch;
use datafusion::error::Result as DfResult;
use datafusion::execution::TaskContext;
use datafusion::physical_plan::stream::RecordBatchReceiverStream;
use datafusion::physical_plan::{ExecutionPlan, execute_stream};
use futures::stream::{self, BoxStream};
use futures::{StreamExt, TryStreamExt};
use pagewood::{Column, OwnedValue, Value};

use super::engine::Engine;
use crate::types::column_for;
use crate::values::Values;
use crate::{Error, Result};

/// The rows of a query. As an [`Iterator`] it gives Arrow's batches. Dropping it stops the query.
pub struct Rows<'s> {
    engine: &'s Engine,
    columns: Vec<Column>,
    batches: BoxStream<'static, DfResult<RecordBatch>>,
}

impl<'s> Rows<'s> {
    /// The plan runs as a task of its own. So the caller, who only waits for it, can always be cancelled.
    pub(crate) fn start(
        engine: &'s Engine,
        plan: Arc<dyn ExecutionPlan>,
        context: Arc<TaskContext>,
        columns: Option<Vec<Column>>,
    ) -> Rows<'s> {
        let schema = plan.schema();
        let columns = columns.unwrap_or_else(|| schema.fields().iter().map(column_for).collect());
        let mut channel = RecordBatchReceiverStream::builder(schema, 1);
        let sender = channel.tx();
        let run = async move {
            let mut batches = execute_stream(plan, context)?;
            while let Some(batch) = batches.try_next().await?
                && sender.send(Ok(batch)).await.is_ok()
            {}
            Ok(())
        };
        channel.spawn_on(run, engine.runtime.handle());
        Rows { engine, columns, batches: channel.build().boxed() }
    }

    /// Rows that are at hand.
    pub(crate) fn of(engine: &'s Engine, columns: Vec<Column>, batch: RecordBatch) -> Rows<'s> {
        Rows { engine, columns, batches: stream::iter([Ok(batch)]).boxed() }
    }

    /// The names of the columns, and the types that are nearest to theirs.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// Lends each row to `take`. A value that no column type holds, such as an interval, comes as text.
    ///
    /// # Errors
    /// Those of `take`, or the query's.
    pub fn each_row<E: From<Error>>(
        self,
        mut take: impl FnMut(&[Value<'_>]) -> Result<(), E>,
    ) -> Result<(), E> {
        for batch in self {
            let batch = batch?;
            let columns = Values::of_batch(&batch)?;
            for row in 0..batch.num_rows() {
                match columns.iter().map(|column| column.get(row)).collect::<Option<Vec<_>>>() {
                    Some(values) => take(&values)?,
                    None => {
                        let texts: Vec<_> = columns.iter().map(|column| column.text(row)).collect();
                        let both = columns.iter().zip(&texts);
                        let values =
                            both.map(|(column, text)| column.get(row).unwrap_or(text.into()));
                        take(&values.collect::<Vec<_>>())?;
                    }
                }
            }
        }
        Ok(())
    }

    /// The value of a result that has one row and one column, for the `column` that an error is to name.
    pub(crate) fn only_value(self, column: &str) -> Result<OwnedValue> {
        let batches: Vec<_> = self.collect::<Result<_>>()?;
        let Some(batch) = batches.iter().find(|batch| batch.num_rows() > 0) else {
            return Ok(OwnedValue::Null);
        };
        Ok(Values::new(batch.column(0))?.exact(0, column)?.into())
    }
}

impl Iterator for Rows<'_> {
    type Item = Result<RecordBatch>;

    fn next(&mut self) -> Option<Result<RecordBatch>> {
        let next = self.engine.wait(async { Ok(self.batches.try_next().await?) });
        if next.is_err() {
            self.batches = stream::empty().boxed();
        }
        next.transpose()
    }
}

impl fmt::Debug for Rows<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.columns.iter().map(Column::name)).finish()
    }
}
