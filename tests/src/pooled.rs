//! A pool with files of its own, on which the middle layers are graded.

use std::path::PathBuf;
use std::sync::Arc;

use bufmgr::{Pool, ReadPages, UnloggedFile};
use pf::{Access, FileOptions};
use rstest::fixture;
use tempfile::TempDir;

use crate::{CountingDisk, FileImage, Outcome, PAGE_SIZE, folder};

/// A buffer pool and a temporary folder.
#[derive(Debug)]
pub struct Sandbox {
    /// The pool through which every file of the sandbox is read and written.
    pub pool: Pool,
    /// The disk beneath the pool.
    pub disk: CountingDisk,
    folder: TempDir,
}

/// A sandbox whose pool has 100 frames, or as many as `#[with(frames)]` says.
#[fixture]
pub fn sandbox(#[default(100)] frames: usize, folder: TempDir) -> Sandbox {
    Sandbox { pool: Pool::new(frames * PAGE_SIZE), disk: CountingDisk::default(), folder }
}

impl Sandbox {
    /// Creates an empty file behind the pool.
    pub fn create(&self, name: &str) -> Outcome<UnloggedFile> {
        Ok(self.pool.open(self.options().create(self.path(name))?))
    }

    /// Opens a file again, after it was closed.
    pub fn open(&self, name: &str) -> Outcome<UnloggedFile> {
        Ok(self.pool.open(self.options().open(self.path(name), Access::Write)?))
    }

    /// Where the file of this name lies.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn options(&self) -> FileOptions {
        FileOptions::new().disk(Arc::new(self.disk.clone()))
    }
}

/// What a file has on disk once it is flushed.
pub fn image_of(file: &UnloggedFile) -> Outcome<FileImage> {
    file.flush()?;
    FileImage::read(file.path())
}
