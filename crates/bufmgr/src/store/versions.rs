//! The commits that the snapshots of the writer's process see.
//!
//! All the snapshots of one commit share a [`Version`], so taking one only counts a reference.

use std::any::Any;
use std::collections::BTreeMap;
use std::mem;
use std::ops::RangeBounds;
use std::sync::{Arc, OnceLock, Weak};

use pf::Error;
use wal::{CommitNo, Directory};

/// A place for the layer above to keep what it has worked out about one commit.
pub type Memo = OnceLock<Arc<dyn Any + Send + Sync>>;

/// A store as of one commit. No checkpoint passes it while it lives.
#[derive(Default)]
pub(crate) struct Version {
    pub directory: Arc<Directory>,
    pub memo: Memo,
    /// In a reading process, what tells the writer of this version until it is dropped.
    pub _lease: Option<Box<dyn Send + Sync>>,
    /// Why there is no such lease, so that no file may be read.
    pub failure: Option<Error>,
}

impl Version {
    pub fn new(directory: Arc<Directory>) -> Arc<Version> {
        Arc::new(Version { directory, ..Version::default() })
    }
}

pub(crate) struct Versions {
    /// What a new snapshot sees.
    pub current: Arc<Version>,
    /// The earlier ones that had a snapshot when they were replaced.
    older: BTreeMap<CommitNo, Weak<Version>>,
}

impl Versions {
    pub fn new(directory: Arc<Directory>) -> Versions {
        Versions { current: Version::new(directory), older: BTreeMap::new() }
    }

    /// Lets new snapshots see a commit, unless a later one has overtaken it.
    pub fn publish(&mut self, directory: &Arc<Directory>) {
        if directory.commit > self.current.directory.commit {
            let old = mem::replace(&mut self.current, Version::new(directory.clone()));
            if Arc::strong_count(&old) > 1 {
                self.older.insert(old.directory.commit, Arc::downgrade(&old));
            }
        }
    }

    /// The oldest commit that a snapshot sees, or may come to see.
    pub fn oldest(&mut self) -> CommitNo {
        self.first_in_use(..).unwrap_or(self.current.directory.commit)
    }

    /// The first of these commits that is no longer current, but still has a snapshot.
    pub fn first_in_use(
        &mut self,
        commits: impl RangeBounds<CommitNo> + Clone,
    ) -> Option<CommitNo> {
        loop {
            let (&commit, version) = self.older.range(commits.clone()).next()?;
            if version.strong_count() > 0 {
                return Some(commit);
            }
            self.older.remove(&commit);
        }
    }
}
