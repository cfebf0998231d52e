//! The snapshots of a process that only reads, while another may write.

use std::sync::Arc;

use pf::{Error, Result};
use wal::sync::Mutex;
use wal::{Change, CommitNo, FileNo, Reader};

use super::versions::Version;
use crate::Pool;
use crate::pool::header::PageKey;

/// Keeps a pool in step with the log that another process writes.
pub(crate) struct Follower(Arc<Mutex<Reader>>);

/// Holds the writer's checkpoints back for one snapshot.
struct Lease {
    reader: Arc<Mutex<Reader>>,
    commit: CommitNo,
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.reader.lock().end_snapshot(self.commit);
    }
}

impl Follower {
    pub fn new(reader: Reader) -> Follower {
        Follower(Arc::new(Mutex::new(reader)))
    }

    pub fn latest(&self, pool: &Pool) -> Result<Arc<Version>> {
        let directory = self.0.lock().begin_snapshot(|change| invalidate(pool, change))?;
        let lease = Box::new(Lease { reader: self.0.clone(), commit: directory.commit });
        Ok(Arc::new(Version { directory, _lease: Some(lease), ..Version::default() }))
    }

    /// A version that has the names of the last one, and fails whoever opens a file.
    pub fn failed(&self, failure: Error) -> Arc<Version> {
        let directory = self.0.lock().directory().clone();
        Arc::new(Version { directory, failure: Some(failure), ..Version::default() })
    }

    pub fn strays(&self, pool: &Pool) -> Result<Vec<Error>> {
        self.0.lock().strays(|change| invalidate(pool, change))
    }
}

fn invalidate(Pool(pool): &Pool, change: Change) {
    match change {
        Change::Page(file, page, commit) => pool.supersede(PageKey::new(file.0, page), commit),
        Change::Files(files) => pool.discard_files(|file| files.contains(&FileNo(file))),
    }
}
