//! Which data files are open. A store may have thousands, and a process may open only a few hundred.

use std::collections::VecDeque;
use std::sync::{Arc, Weak};

use pf::{PagedFile, Result};

use crate::sync::Mutex;

/// With these limits a store and its backup fit under `ulimit -n 256`.
const MAX_RECENT: usize = 80;
const MAX_UNSYNCED: usize = 32;

/// A file closes when it is in neither list, and no call is using it.
#[derive(Debug, Default)]
pub(crate) struct OpenFiles {
    /// The files that were opened last, oldest first.
    recent: Mutex<VecDeque<Arc<PagedFile>>>,
    /// The files that the open transaction has written to. They must be synced before they close, or
    /// the system could forget that one of those writes failed.
    unsynced: Mutex<VecDeque<Arc<PagedFile>>>,
}

impl OpenFiles {
    /// Keeps a file open until enough others have been opened.
    pub fn keep(&self, file: Arc<PagedFile>) {
        let mut recent = self.recent.lock();
        recent.push_back(file);
        let _closed_without_the_lock = (recent.len() > MAX_RECENT).then(|| recent.pop_front());
        drop(recent);
    }

    /// Lets a file close, so that its space is freed if it has been removed.
    pub fn release(&self, file: &Weak<PagedFile>) {
        if let Some(file) = file.upgrade() {
            self.recent.lock().retain(|other| !Arc::ptr_eq(other, &file));
        }
    }

    /// Notes that a file has been written to. It fails only if it had to sync another.
    pub fn note_written(&self, file: Arc<PagedFile>) -> Result<()> {
        let mut unsynced = self.unsynced.lock();
        if !unsynced.iter().any(|other| Arc::ptr_eq(other, &file)) {
            unsynced.push_back(file);
        }
        let surplus = unsynced.len().saturating_sub(MAX_UNSYNCED);
        unsynced.drain(..surplus).try_for_each(|file| file.sync())
    }

    pub fn note_synced(&self, file: &Arc<PagedFile>) {
        self.unsynced.lock().retain(|other| !Arc::ptr_eq(other, file));
    }

    /// Syncs every file that has been written to.
    pub fn sync_written(&self) -> Result<()> {
        self.unsynced.lock().drain(..).try_for_each(|file| file.sync())
    }

    /// Forgets the writes of a transaction that was rolled back.
    pub fn forget_written(&self) {
        self.unsynced.lock().clear();
    }
}
