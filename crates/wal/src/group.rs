//! Group commit: the threads that commit at about the same time share one sync.
//!
//! A commit appends its record, lets the next transaction start, and only then waits for the disk. The
//! first thread that finds no sync running starts one, for every record so far. The others wait for it,
//! and if it began too early for them, one of them starts the next.

use std::io;
use std::sync::Arc;

use pf::internal::report;
use pf::{Error, Result};

use crate::index::Position;
use crate::locks::Signals;
use crate::sync::{Condvar, Mutex};
use crate::{CommitNo, Event, Log};

#[derive(Debug)]
pub(crate) struct Group {
    log: Arc<Log>,
    signals: Signals,
    progress: Mutex<Progress>,
    sync_ended: Condvar,
}

#[derive(Debug)]
struct Progress {
    /// The last commit whose record is whole, and the log that has every record not yet synced.
    written: (CommitNo, usize),
    synced: CommitNo,
    is_syncing: bool,
}

impl Group {
    pub fn new(log: Arc<Log>, signals: Signals, last: CommitNo) -> Group {
        let progress = Mutex::new(Progress { written: (last, 0), synced: last, is_syncing: false });
        Group { log, signals, progress, sync_ended: Condvar::default() }
    }

    pub fn synced(&self) -> CommitNo {
        self.progress.lock().synced
    }

    pub fn note_written(&self, commit: CommitNo, log: usize) {
        self.progress.lock().written = (commit, log);
    }

    /// Returns once this commit, which has been written, is on the disk and published.
    pub fn sync_through(&self, commit: CommitNo) -> Result<()> {
        let mut progress = self.progress.lock();
        while progress.is_syncing && progress.synced < commit {
            progress = self.sync_ended.wait(progress);
        }
        if progress.synced >= commit {
            return Ok(());
        }
        self.log.folder.check_writable()?;
        progress.is_syncing = true;
        let (last, log) = progress.written;
        drop(progress);

        let outcome = self.log.folder.synced(self.log.files[log].sync());
        let mut progress = self.progress.lock();
        if outcome.is_ok() {
            self.signals.publish(last);
            progress.synced = last;
            report(|| Event::SyncedLog(last));
        }
        progress.is_syncing = false;
        drop(progress);
        self.sync_ended.notify_all();
        outcome
    }

    /// Cuts a record off its log for good.
    pub fn erase(&self, record: Position) -> Result<()> {
        // The system reports a failed write to one sync only, so no two may overlap.
        let mut progress = self.progress.lock();
        while progress.is_syncing {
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
    /// transaction may run meanwhile.
    pub fn wait(self) -> Result<()> {
        self.group.sync_through(self.needs).map_err(unconfirmed)?;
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
