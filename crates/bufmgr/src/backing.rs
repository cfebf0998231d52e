//! Where a file's pages come from and go to.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use pf::{Handle, OsDisk, PageFormat, PageNo, PagedFile, Result};
use wal::{CommitNo, Home, Log};

/// A file as one reader or writer sees it, beneath the pool.
pub(crate) trait Backing: Send + Sync {
    fn path(&self) -> &Path;
    fn format(&self) -> PageFormat;
    fn load(&self, page: PageNo, image: &mut [u8]) -> Result<()>;
    /// Writes the sealed images of consecutive pages.
    fn store(&self, first: PageNo, images: &[u8]) -> Result<()>;
    fn scratch(&self) -> Result<Handle>;

    /// The commits that see the version of `page` that [`load`](Self::load) gives.
    fn span(&self, _page: PageNo) -> Range<CommitNo> {
        CommitNo(0)..CommitNo::NEVER
    }

    /// Notes that the writer now has its own version of `page`.
    fn begin_version(&self, _page: PageNo) {}

    fn seal_and_store(&self, first: PageNo, images: &mut [u8]) -> Result<()> {
        let format = self.format();
        for (image, page) in images.chunks_exact_mut(format.page_size).zip(first.0..) {
            format.seal(PageNo(page), image);
        }
        self.store(first, images)
    }
}

impl Backing for PagedFile {
    fn path(&self) -> &Path {
        self.path()
    }

    fn format(&self) -> PageFormat {
        self.format()
    }

    fn load(&self, page: PageNo, image: &mut [u8]) -> Result<()> {
        self.load(page, image)
    }

    fn store(&self, first: PageNo, images: &[u8]) -> Result<()> {
        self.store(first, images)
    }

    fn scratch(&self) -> Result<Handle> {
        Handle::scratch(&OsDisk, &std::env::temp_dir())
    }
}

/// A file of a store, as of commit `at`.
pub(crate) struct StoreFile {
    pub log: Arc<Log>,
    pub home: Arc<Home>,
    pub at: CommitNo,
    /// No commit names the file yet, so its pages go straight home.
    pub is_new: bool,
}

impl Backing for StoreFile {
    fn path(&self) -> &Path {
        &self.home.path
    }

    fn format(&self) -> PageFormat {
        self.home.format
    }

    fn load(&self, page: PageNo, image: &mut [u8]) -> Result<()> {
        self.log.read(&self.home, page, self.at, image)
    }

    fn store(&self, first: PageNo, images: &[u8]) -> Result<()> {
        if self.is_new {
            self.home.open(&self.log)?.store(first, images)
        } else {
            self.log.write(&self.home, first, images)
        }
    }

    fn scratch(&self) -> Result<Handle> {
        self.log.folder.scratch()
    }

    fn span(&self, page: PageNo) -> Range<CommitNo> {
        self.log.span(self.home.number, page, self.at)
    }

    fn begin_version(&self, page: PageNo) {
        if !self.is_new {
            self.log.begin_version(self.home.number, page);
        }
    }
}
