//! A pool with files of its own, on which the middle layers are graded.

use bufmgr::{Pool, UnloggedFile};
use pf::PagedFile;
use rstest::fixture;
use tempfile::TempDir;

use crate::{Outcome, PAGE_SIZE, folder};

/// A buffer pool and a temporary folder.
#[derive(Debug)]
pub struct Sandbox {
    /// The pool through which every file of the sandbox is read and written.
    pub pool: Pool,
    folder: TempDir,
}

/// A sandbox whose pool has 100 frames, or as many as `#[with(frames)]` says.
#[fixture]
pub fn sandbox(#[default(100)] frames: usize, folder: TempDir) -> Sandbox {
    Sandbox { pool: Pool::new(frames * PAGE_SIZE), folder }
}

impl Sandbox {
    /// Creates an empty file behind the pool.
    pub fn create(&self, name: &str) -> Outcome<UnloggedFile> {
        Ok(self.pool.open(PagedFile::create(self.folder.path().join(name))?))
    }

    /// Opens a file again, after it was closed.
    pub fn open(&self, name: &str) -> Outcome<UnloggedFile> {
        Ok(self.pool.open(PagedFile::open(self.folder.path().join(name))?))
    }
}
