//! What the handles, snapshots and transactions of one store share.

use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};
use std::path::Path;
use std::sync::Arc;

use pf::{Error, Result};
use wal::sync::thread::{self, ThreadId};
use wal::sync::{Mutex, MutexGuard};
use wal::{CommitNo, Directory, Log, Writer};

use crate::Pool;

pub(crate) struct StoreCore {
    pub pool: Pool,
    pub log: Arc<Log>,
    pub published: Mutex<Published>,
    writer: Mutex<Writer>,
    writing_thread: Mutex<Option<ThreadId>>,
}

/// What readers see.
pub(crate) struct Published {
    pub directory: Arc<Directory>,
    /// How many snapshots there are of each commit.
    pub readers: BTreeMap<CommitNo, usize>,
}

impl Published {
    pub fn oldest(&self) -> CommitNo {
        self.readers.keys().next().copied().unwrap_or(self.directory.commit)
    }
}

impl StoreCore {
    pub fn new(pool: Pool, writer: Writer) -> StoreCore {
        let published = Published { directory: writer.directory.clone(), readers: BTreeMap::new() };
        StoreCore {
            pool,
            log: writer.log.clone(),
            published: Mutex::new(published),
            writer: Mutex::new(writer),
            writing_thread: Mutex::new(None),
        }
    }

    pub fn path(&self) -> &Path {
        &self.log.folder.path
    }

    pub fn lock_writer(&self) -> Result<WriterGuard<'_>> {
        let this_thread = Some(thread::current().id());
        if *self.writing_thread.lock() == this_thread {
            return Err(Error::already_writing(self.path()));
        }
        let writer = self.writer.lock();
        *self.writing_thread.lock() = this_thread;
        Ok(WriterGuard { writer, store: self })
    }
}

impl Drop for StoreCore {
    fn drop(&mut self) {
        // What cannot be checkpointed now stays in the log for the next open.
        let _ = self.writer.lock().empty_logs(CommitNo::NEVER);
    }
}

/// One thread's turn at writing.
pub(crate) struct WriterGuard<'s> {
    writer: MutexGuard<'s, Writer>,
    store: &'s StoreCore,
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
        *self.store.writing_thread.lock() = None;
    }
}
