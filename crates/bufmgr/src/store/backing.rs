//! A store's file beneath the pool: its pages come from the log or the data file, and go to the log.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use pf::internal::{Handle, PageFormat};
use pf::{PageNo, Result};
use wal::{CommitNo, DataFile, Log};

use crate::pool::backing::{Backing, runs};

/// A file of a store, as of commit `at`.
pub(crate) struct StoreFile {
    pub log: Arc<Log>,
    pub data_file: Arc<DataFile>,
    pub at: CommitNo,
    /// From this page on, the open transaction writes straight to the data file.
    pub first_unlogged: PageNo,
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

    fn store(&self, pages: &[PageNo], images: &[u8]) -> Result<()> {
        let size = self.data_file.format.page_size;
        let (logged, unlogged) =
            pages.split_at(pages.partition_point(|&it| it < self.first_unlogged));
        let (for_log, for_file) = images.split_at(logged.len() * size);
        self.log.write(&self.data_file, logged, for_log)?;
        runs(unlogged, for_file, size).try_for_each(|(first, run)| self.data_file.write(first, run))
    }

    fn scratch(&self) -> Result<Handle> {
        self.log.folder.scratch()
    }

    fn span(&self, page: PageNo) -> Range<CommitNo> {
        if page >= self.first_unlogged {
            return self.at..CommitNo::NEVER;
        }
        self.log.span(self.data_file.number, page, self.at)
    }

    fn begin_version(&self, page: PageNo) {
        if page < self.first_unlogged {
            self.log.begin_version(self.data_file.number, page);
        }
    }
}
