//! A transaction on a thread of its own.
//!
//! A transaction cannot leave the thread that began it, and DataFusion reads on any thread. So scans and
//! changes are sent to the transaction as jobs. A job is a future, so that several scans can be open at
//! once, as those of a join are.

use std::sync::mpsc::sync_channel;
use std::thread::{self, JoinHandle};

use futures::channel::{mpsc, oneshot};
use futures::executor::block_on;
use futures::future::{Either, LocalBoxFuture, select};
use futures::{FutureExt, StreamExt};
use pagewood::{Database, Transaction};

use crate::session::STACK_SIZE;
use crate::{Error, Result};

type Job = Box<dyn for<'t> FnOnce(&'t Transaction<'_>) -> LocalBoxFuture<'t, ()> + Send>;

/// The owner of a transaction. Dropping it rolls that back.
#[derive(Debug)]
pub struct Writer {
    pub jobs: Jobs,
    /// A message commits, and a drop rolls back.
    commit: Option<oneshot::Sender<()>>,
    thread: Option<JoinHandle<Result<()>>>,
}

/// The way to a transaction from any thread.
#[derive(Clone, Debug)]
pub struct Jobs(mpsc::UnboundedSender<Job>);

impl Writer {
    pub fn begin(db: Database) -> Result<Writer> {
        let (jobs, queue) = mpsc::unbounded::<Job>();
        let (commit, verdict) = oneshot::channel();
        let serve = move || {
            let tx = db.begin_write()?;
            let work = queue.for_each_concurrent(None, |job| job(&tx));
            let commits = matches!(block_on(select(verdict, work)), Either::Left((Ok(()), _)));
            Ok(if commits { tx.commit() } else { Ok(()) }?)
        };
        let thread = thread::Builder::new().stack_size(STACK_SIZE).spawn(serve)?;
        let mut writer = Writer { jobs: Jobs(jobs), commit: Some(commit), thread: Some(thread) };
        // If the first job does not run, the thread has the reason.
        writer.check().or_else(|_| writer.join()).map(|()| writer)
    }

    /// Fails if the transaction has been aborted.
    pub fn check(&self) -> Result<()> {
        self.jobs.call(|tx| tx.atomically(|| Ok(())).map_err(|_: Error| Error::Aborted))
    }

    pub fn commit(mut self) -> Result<()> {
        self.check()?;
        if let Some(commit) = self.commit.take() {
            let _ = commit.send(());
        }
        self.join()
    }

    fn join(&mut self) -> Result<()> {
        self.commit = None;
        self.thread.take().map_or(Ok(()), |thread| thread.join().unwrap_or(Err(Error::Aborted)))
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        let _ = self.join();
    }
}

impl Jobs {
    /// Starts a job, which is dropped unfinished if the transaction ends.
    pub fn spawn(
        &self,
        job: impl for<'t> FnOnce(&'t Transaction<'_>) -> LocalBoxFuture<'t, ()> + Send + 'static,
    ) {
        let _ = self.0.unbounded_send(Box::new(job));
    }

    /// Runs a function in the transaction, and waits for it.
    pub fn call<T: Send + 'static>(
        &self,
        function: impl FnOnce(&Transaction<'_>) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (reply, answer) = sync_channel(1);
        self.spawn(|tx| async move { drop(reply.send(function(tx))) }.boxed_local());
        answer.recv().unwrap_or(Err(Error::Aborted))
    }
}
