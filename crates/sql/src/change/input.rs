//! The rows that a change is to write, between its two phases.

use std::io::{BufReader, BufWriter, Seek};
use std::sync::Arc;

use datafusion::arrow::array::{ArrayRef, AsArray, RecordBatch};
use datafusion::arrow::ipc::reader::StreamReader;
use datafusion::arrow::ipc::writer::StreamWriter;
use pagewood::{OwnedValue, Value};
use tempfile::SpooledTempFile;

use crate::values::Values;
use crate::{Canceller, Result, Rows};

/// More bytes than this go to a temporary file.
const MAX_IN_MEMORY: usize = 1 << 20;

pub struct Input {
    pub len: u64,
    /// The columns that the values are for, as errors name them.
    names: Vec<String>,
    store: Store,
    canceller: Canceller,
}

enum Store {
    Values(Vec<Vec<OwnedValue>>),
    /// A stream in Arrow's format.
    Batches(SpooledTempFile),
}

impl Input {
    pub fn of_values(rows: Vec<Vec<OwnedValue>>, canceller: &Canceller) -> Input {
        let (len, canceller) = (rows.len() as u64, canceller.clone());
        Input { len, names: Vec::new(), store: Store::Values(rows), canceller }
    }

    /// Runs a query to its end.
    pub fn of_query(rows: Rows<'_>, names: Vec<String>, canceller: &Canceller) -> Result<Input> {
        let (mut writer, mut len) = (None, 0);
        for batch in rows {
            let batch = compacted(&batch?)?;
            let file = || BufWriter::new(SpooledTempFile::new(MAX_IN_MEMORY));
            let writer = match &mut writer {
                Some(writer) => writer,
                none => none.insert(StreamWriter::try_new(file(), &batch.schema())?),
            };
            writer.write(&batch)?;
            len += batch.num_rows() as u64;
        }
        let Some(writer) = writer else { return Ok(Input::of_values(Vec::new(), canceller)) };
        let mut file = writer.into_inner()?.into_inner().map_err(|error| error.into_error())?;
        file.rewind()?;
        Ok(Input { len, names, store: Store::Batches(file), canceller: canceller.clone() })
    }

    /// Lends each row to `take`, until the statement is cancelled.
    pub fn each_row(self, mut take: impl FnMut(&[Value<'_>]) -> Result<()>) -> Result<()> {
        let file = match self.store {
            Store::Batches(file) => file,
            Store::Values(rows) => {
                return rows.iter().try_for_each(|row| {
                    self.canceller.check()?;
                    take(&row.iter().map(OwnedValue::as_value).collect::<Vec<_>>())
                });
            }
        };
        for batch in StreamReader::try_new(BufReader::new(file), None)? {
            self.canceller.check()?;
            let batch = batch?;
            let (columns, mut values) = (Values::of_batch(&batch)?, Vec::new());
            for row in 0..batch.num_rows() {
                values.clear();
                for (column, name) in columns.iter().zip(&self.names) {
                    values.push(column.exact(row, name)?);
                }
                take(&values)?;
            }
        }
        Ok(())
    }
}

/// After a filter or a sort, a few texts may share large buffers, which would be written whole.
fn compacted(batch: &RecordBatch) -> Result<RecordBatch> {
    let columns = batch.columns().iter().map(|column| match column.as_string_view_opt() {
        Some(texts) => Arc::new(texts.gc()) as ArrayRef,
        None => column.clone(),
    });
    Ok(RecordBatch::try_new(batch.schema(), columns.collect())?)
}
