//! A store's file beneath the pool: its pages come from the log or the data file, and go to the log.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use pf::internal::{PageFormat, RawPages};
use pf::{Handle, PageNo, Result};
use wal::{CommitNo, DataFile, Log};

use crate::pool::backing::Backing;

/// A file of a store, as of commit `at`.
pub(crate) struct StoreFile {
    pub log: Arc<Log>,
    pub data_file: Arc<DataFile>,
    pub at: CommitNo,
    /// No commit names the file yet, so its pages go straight to the data file.
    pub is_new: bool,
}

impl Backing for StoreFile {
    fn path(&self) -> &Path {
        &self.data_file.path
    }

    fn format(&self) -> PageFormat {
        self.data_file.format
    }

    fn load(&self, page: PageNo, image: &mut [u8]) -> Result<()> {
        self.log.read(&self.data_file, page, self.at, image)
    }

    fn store(&self, first: PageNo, images: &[u8]) -> Result<()> {
        if self.is_new {
            RawPages::store(self.data_file.open(&self.log.folder)?, first, images)
        } else {
            self.log.write(&self.data_file, first, images)
        }
    }

    fn scratch(&self) -> Result<Handle> {
        self.log.folder.scratch()
    }

    fn span(&self, page: PageNo) -> Range<CommitNo> {
        self.log.span(self.data_file.number, page, self.at)
    }

    fn begin_version(&self, page: PageNo) {
        if !self.is_new {
            self.log.begin_version(self.data_file.number, page);
        }
    }
}
