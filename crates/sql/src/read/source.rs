//! Reading a table of a snapshot, or of a transaction on its own thread.

use std::future::ready;

use datafusion::arrow::array::RecordBatch;
use datafusion::arrow::datatypes::SchemaRef;
use datafusion::physical_plan::metrics::{Count, Time};
use futures::channel::mpsc;
use futures::stream::{self, BoxStream};
use futures::{FutureExt, SinkExt, StreamExt, TryStreamExt};
use pagewood::{IndexInfo, Query, Scan, Schema, Snapshot, Table};
use tokio::task;

use super::batch::BatchBuilder;
use super::survey::{Survey, survey};
use crate::types::{Zone, zones};
use crate::writer::Jobs;
use crate::{Error, Result};

/// A batch ends early once its texts and blobs have this many bytes for each row that it may have.
const BYTES_PER_ROW: usize = 256;

/// Where a statement finds its tables.
#[derive(Clone, Debug)]
pub enum Source {
    Snapshot(Snapshot),
    Transaction(Jobs),
}

/// What planning needs to know of a table.
#[derive(Debug)]
pub struct Summary {
    pub name: String,
    pub schema: Schema,
    pub zones: Vec<Zone>,
    pub indexes: Vec<IndexInfo>,
    pub rows: u64,
}

/// One partition of a scan, and the batches that are wanted of it.
pub struct Partition {
    pub table: String,
    pub query: Query,
    pub number: usize,
    pub count: usize,
    pub schema: SchemaRef,
    /// Whether the last column of the batches has the RIDs.
    pub has_rids: bool,
    /// The rows of the next batch. Each has twice as many, up to `batch_rows`.
    pub next_rows: usize,
    pub batch_rows: usize,
    pub expected_rows: usize,
    pub pages_read: Count,
    pub elapsed: Time,
}

impl Source {
    pub fn table_names(&self) -> Result<Vec<String>> {
        match self {
            Source::Snapshot(snapshot) => Ok(snapshot.table_names()),
            Source::Transaction(jobs) => jobs.call(|tx| Ok(tx.table_names())),
        }
    }

    pub fn summary(&self, table: &str) -> Result<Summary> {
        let table = table.to_owned();
        match self {
            Source::Snapshot(snapshot) => summary(&snapshot.table(&table)?),
            Source::Transaction(jobs) => jobs.call(move |tx| summary(&tx.table(&table)?)),
        }
    }

    pub fn survey(&self, table: &str, query: Query, is_filtered: bool) -> Result<Survey> {
        let table = table.to_owned();
        match self {
            Source::Snapshot(snapshot) => survey(&snapshot.table(&table)?, &query, is_filtered),
            Source::Transaction(jobs) => {
                jobs.call(move |tx| survey(&tx.table(&table)?, &query, is_filtered))
            }
        }
    }

    pub fn read(&self, partition: Partition) -> Result<BoxStream<'static, Result<RecordBatch>>> {
        let batches = match self {
            Source::Snapshot(snapshot) => {
                read_snapshot(Reader::new(&snapshot.table(&partition.table)?, partition)?)
            }
            Source::Transaction(jobs) => read_transaction(jobs, partition),
        };
        Ok(batches.try_filter(|batch| ready(batch.num_rows() > 0)).boxed())
    }
}

fn summary(table: &Table<impl pagewood::Source>) -> Result<Summary> {
    Ok(Summary {
        name: table.name().to_owned(),
        schema: table.schema().clone(),
        zones: zones(table)?,
        indexes: table.indexes(),
        rows: table.len(),
    })
}

/// A table scan reads on the runtime's threads, as passing each batch to another thread would take a
/// fifth of its time. An index may take any time to find a row, so that is left to a thread that may block.
fn read_snapshot(reader: Reader<Snapshot>) -> BoxStream<'static, Result<RecordBatch>> {
    let step = |mut reader: Reader<Snapshot>| async {
        let is_table_scan = reader.scan.plan().index().is_none();
        let read = move || Ok(reader.next_batch()?.map(|batch| (batch, reader)));
        if is_table_scan {
            task::yield_now().await;
            return read();
        }
        task::spawn_blocking(read).await.map_err(|error| Error::System(error.into()))?
    };
    stream::try_unfold(reader, step).boxed()
}

fn read_transaction(jobs: &Jobs, partition: Partition) -> BoxStream<'static, Result<RecordBatch>> {
    let (mut sender, receiver) = mpsc::channel(0);
    jobs.spawn(|tx| {
        async move {
            let table = tx.table(&partition.table).map_err(Error::from);
            let mut reader = match table.and_then(|table| Reader::new(&table, partition)) {
                Ok(reader) => reader,
                Err(error) => return drop(sender.send(Err(error)).await),
            };
            // After the last batch it sends `None`, until the receiver has gone.
            while sender.send(reader.next_batch()).await.is_ok() {}
        }
        .boxed_local()
    });
    let step = |mut receiver: mpsc::Receiver<Result<Option<RecordBatch>>>| async {
        let batch = receiver.next().await.unwrap_or(Err(Error::Aborted))?;
        Ok(batch.map(|batch| (batch, receiver)))
    };
    stream::try_unfold(receiver, step).boxed()
}

struct Reader<S: pagewood::Source> {
    scan: Scan<S>,
    partition: Partition,
    /// The pages that have been added to the metric.
    pages_counted: u64,
}

impl<S: pagewood::Source> Reader<S> {
    fn new(table: &Table<S>, partition: Partition) -> Result<Self> {
        let scan = match partition.count {
            1 => table.scan(&partition.query)?,
            count => table.partitions(&partition.query, count)?.swap_remove(partition.number),
        };
        Ok(Reader { scan, partition, pages_counted: 0 })
    }

    /// A batch ends after so many steps even if it has no rows yet, so that the scan can be cancelled.
    fn next_batch(&mut self) -> Result<Option<RecordBatch>> {
        let wanted = self.partition.next_rows.min(self.partition.batch_rows);
        self.partition.next_rows = 2 * wanted;
        let Partition { ref schema, has_rids, batch_rows, expected_rows, .. } = self.partition;
        let _timer = self.partition.elapsed.timer();
        let mut batch = BatchBuilder::new(schema.clone(), wanted.min(expected_rows));
        // A step may give several rows, so it stops where as many again would not fit.
        let (mut steps, mut rows, mut last_rows) = (0, 0, 0);
        while steps < batch_rows
            && rows + last_rows <= wanted
            && batch.bytes < batch_rows * BYTES_PER_ROW
            && let Some(rids) = self.scan.next_columns(
                #[inline(always)]
                |column, value| batch.push(column, value),
            )?
        {
            if has_rids {
                let numbers = rids.iter().map(|rid| rid.to_bits().cast_signed());
                numbers.for_each(|rid| batch.push(schema.fields().len() - 1, rid.into()));
            }
            (steps, rows, last_rows) = (steps + 1, rows + rids.len(), rids.len());
        }
        let counted = std::mem::replace(&mut self.pages_counted, self.scan.pages_read());
        self.partition.pages_read.add((self.pages_counted - counted) as usize);
        (steps > 0).then(|| batch.finish(rows)).transpose()
    }
}
