//! Group commit: the threads that commit at about the same time share one sync.
//!
//! A commit appends its record, lets the next transaction start, and only then waits for the disk. The
//! first thread that finds no sync running starts one, for every record so far. The others wait for it,
//! and if it began too early for them, one of them starts the next.
//!
//! That alone splits busy threads into two groups that take turns. So a sync is put off until as many
//! threads are waiting as there were at the end of the last one, but for no longer than that one took.

use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{io, mem};

use pf::{Error, Result};

use crate::index::Position;
use crate::locks::Signals;
use crate::sync::{Condvar, Mutex, MutexGuard};
use crate::{CommitNo, Log};

#[derive(Debug)]
pub(crate) struct Group {
    log: Arc<Log>,
    signals: Signals,
    progress: Mutex<Progress>,
    sync_ended: Condvar,
}

#[derive(Debug, Default)]
struct Progress {
    /// The last commit whose record is whole, and the log that has every record not yet synced.
    written: (CommitNo, usize),
    synced: CommitNo,
    /// The last commit that the running sync covers.
    syncing: Option<CommitNo>,
    /// How many threads wait for the next sync, and how many it expects.
    waiting: usize,
    expected: usize,
    patience: Duration,
}

impl Group {
    pub fn new(log: Arc<Log>, signals: Signals, last: CommitNo) -> Group {
        let progress =
            Mutex::new(Progress { written: (last, 0), synced: last, ..Progress::default() });
        Group { log, signals, progress, sync_ended: Condvar::default() }
    }

    pub fn synced(&self) -> CommitNo {
        self.progress.lock().synced
    }

    pub fn note_written(&self, commit: CommitNo, log: usize) {
        self.progress.lock().written = (commit, log);
    }

    /// Returns once this commit, which has been written, is on the disk and published. The caller
    /// `is_in_the_way` if no other commit can be written meanwhile.
    pub fn sync_through(&self, commit: CommitNo, is_in_the_way: bool) -> Result<()> {
        let (mut progress, mut is_time_up) = (self.progress.lock(), is_in_the_way);
        progress.waiting += usize::from(commit > progress.syncing.unwrap_or(progress.synced));
        while progress.synced < commit {
            if progress.syncing.is_some() {
                progress = self.sync_ended.wait(progress);
            } else if progress.waiting < progress.expected && !is_time_up {
                let patience = progress.patience;
                (progress, is_time_up) =
                    self.sync_ended.wait_for(&self.progress, progress, patience);
            } else {
                return self.sync(progress);
            }
        }
        Ok(())
    }

    /// Syncs every record so far, for all the threads that are waiting.
    fn sync(&self, mut progress: MutexGuard<'_, Progress>) -> Result<()> {
        self.log.folder.check_writable()?;
        let ((last, log), served) = (progress.written, mem::take(&mut progress.waiting));
        progress.syncing = Some(last);
        // A lone thread never looks at the clock.
        let start = (served > 1).then(Instant::now);
        drop(progress);

        let outcome = self.log.folder.synced(self.log.files[log].sync());
        let mut progress = self.progress.lock();
        if outcome.is_ok() {
            self.signals.publish(last);
            progress.synced = last;
        }
        progress.syncing = None;
        progress.expected = served + progress.waiting;
        progress.patience = start.map_or(progress.patience, |start| start.elapsed());
        drop(progress);
        self.sync_ended.notify_all();
        outcome
    }

    /// Cuts a record off its log for good.
    pub fn erase(&self, record: Position) -> Result<()> {
        // The system reports a failed write to one sync only, so no two may overlap.
        let mut progress = self.progress.lock();
        while progress.syncing.is_some() {
            progress = self.sync_ended.wait(progress);
        }
        let file = &self.log.files[record.log];
        self.log.folder.synced(file.resize(record.offset).and_then(|()| file.sync()))
    }
}

/// A commit that is in the log, but that nobody may see yet.
#[derive(Debug)]
#[must_use]
pub struct Ticket {
    pub(crate) group: Arc<Group>,
    pub(crate) commit: CommitNo,
    /// The last commit up to this one that must be synced. Even an unsynced commit waits for that,
    /// since it builds on it.
    pub(crate) needs: CommitNo,
}

impl Ticket {
    /// Waits until the commit is as durable as was asked, and publishes it to other processes. The next
    /// transaction may run meanwhile, unless the caller `keeps_the_writer`.
    pub fn wait(self, keeps_the_writer: bool) -> Result<()> {
        self.group.sync_through(self.needs, keeps_the_writer).map_err(unconfirmed)?;
        if self.needs < self.commit {
            self.group.signals.publish(self.commit);
        }
        Ok(())
    }
}

/// Adds to an error that its commit may be on the disk all the same.
pub(crate) fn unconfirmed(error: Error) -> Error {
    const ADVICE: &str = "the change may have been saved, so look before trying again";
    match error {
        Error::Io { path, cause, .. } => {
            Error::io(&path, io::Error::new(cause.kind(), format!("{cause}; {ADVICE}")))
        }
        Error::Poisoned { path, .. } => {
            Error::io(&path, io::Error::other(format!("a sync did not succeed; {ADVICE}")))
        }
        other => other,
    }
}
