//! Where a file's pages come from and go to.

use std::ops::Range;
use std::path::Path;

use pf::internal::{PageFormat, RawPages};
use pf::{Handle, PageNo, PagedFile, Result};
use wal::CommitNo;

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
        RawPages::format(self)
    }

    fn load(&self, page: PageNo, image: &mut [u8]) -> Result<()> {
        RawPages::load(self, page, image)
    }

    fn store(&self, first: PageNo, images: &[u8]) -> Result<()> {
        RawPages::store(self, first, images)
    }

    fn scratch(&self) -> Result<Handle> {
        RawPages::scratch(self)
    }
}
