//! What the handles, snapshots and transactions of one store share.

use std::ops::{Deref, DerefMut};
use std::path::Path;
use std::sync::Arc;

use pf::{Error, Result};
use wal::sync::thread::{self, ThreadId};
use wal::sync::{Mutex, MutexGuard};
use wal::{CommitNo, Log, Reader, Writer};

use super::follower::Follower;
use super::versions::Versions;
use crate::Pool;

pub(crate) struct StoreCore {
    pub pool: Pool,
    pub log: Arc<Log>,
    pub role: Role,
}

/// What the store was opened for.
pub(crate) enum Role {
    Writing(Box<Writing>),
    Reading(Follower),
}

pub(crate) struct Writing {
    pub versions: Mutex<Versions>,
    writer: Mutex<Writer>,
    writing_thread: Mutex<Option<ThreadId>>,
}

impl StoreCore {
    pub fn writing(pool: Pool, writer: Writer) -> StoreCore {
        let (log, versions) = (writer.log.clone(), Versions::new(writer.directory.clone()));
        let writing = Writing {
            versions: Mutex::new(versions),
            writer: Mutex::new(writer),
            writing_thread: Mutex::new(None),
        };
        StoreCore { pool, log, role: Role::Writing(Box::new(writing)) }
    }

    pub fn reading(pool: Pool, reader: Reader) -> StoreCore {
        StoreCore { pool, log: reader.log.clone(), role: Role::Reading(Follower::new(reader)) }
    }

    pub fn path(&self) -> &Path {
        &self.log.folder.path
    }

    pub fn lock_writer(&self) -> Result<WriterGuard<'_>> {
        let Role::Writing(shared) = &self.role else { return Err(Error::read_only(self.path())) };
        let this_thread = Some(thread::current().id());
        if *shared.writing_thread.lock() == this_thread {
            return Err(Error::already_writing(self.path()));
        }
        let writer = shared.writer.lock();
        *shared.writing_thread.lock() = this_thread;
        Ok(WriterGuard { writer, shared })
    }
}

impl Drop for Writing {
    fn drop(&mut self) {
        // What cannot be checkpointed now stays in the log for the next open.
        let _ = self.writer.lock().empty_logs(CommitNo::NEVER);
    }
}

/// One thread's turn at writing.
pub(crate) struct WriterGuard<'s> {
    writer: MutexGuard<'s, Writer>,
    pub shared: &'s Writing,
}

impl WriterGuard<'_> {
    /// Syncs and publishes every commit. Returns the oldest one that a snapshot sees.
    pub fn sync_and_publish(&mut self) -> Result<CommitNo> {
        self.writer.sync_commits()?;
        let mut versions = self.shared.versions.lock();
        versions.publish(&self.writer.directory);
        Ok(versions.oldest())
    }
}

impl Deref for WriterGuard<'_> {
    type Target = Writer;

    fn deref(&self) -> &Writer {
        &self.writer
    }
}

impl DerefMut for WriterGuard<'_> {
    fn deref_mut(&mut self) -> &mut Writer {
        &mut self.writer
    }
}

impl Drop for WriterGuard<'_> {
    fn drop(&mut self) {
        *self.shared.writing_thread.lock() = None;
    }
}
