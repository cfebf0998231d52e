//! Where a file's pages come from and go to.

use std::ops::Range;
use std::path::Path;

use pf::internal::{Handle, PageFormat, RawPages};
use pf::{PageNo, PagedFile, Result};
use wal::CommitNo;

/// A file as one reader or writer sees it, beneath the pool.
pub(crate) trait Backing: Send + Sync {
    fn path(&self) -> &Path;
    fn format(&self) -> PageFormat;
    fn load(&self, page: PageNo, image: &mut [u8]) -> Result<()>;
    /// Writes the sealed images of some pages, which ascend.
    fn store(&self, pages: &[PageNo], images: &[u8]) -> Result<()>;
    fn scratch(&self) -> Result<Handle>;

    /// The commits that see the version of `page` that [`load`](Self::load) gives.
    fn span(&self, _page: PageNo) -> Range<CommitNo> {
        CommitNo(0)..CommitNo::NEVER
    }

    /// Notes that the writer now has its own version of `page`.
    fn begin_version(&self, _page: PageNo) {}

    fn seal_and_store(&self, pages: &[PageNo], images: &mut [u8]) -> Result<()> {
        let format = self.format();
        for (&page, image) in pages.iter().zip(images.chunks_exact_mut(format.page_size)) {
            format.seal(page, image);
        }
        self.store(pages, images)
    }
}

/// Cuts the images of some pages into runs that lie side by side in their file, each with its first page.
pub(crate) fn runs<'a>(
    pages: &'a [PageNo],
    mut images: &'a [u8],
    page_size: usize,
) -> impl Iterator<Item = (PageNo, &'a [u8])> {
    pages.chunk_by(|a, b| a.0 + 1 == b.0).map(move |run| {
        (run[0], images.split_off(..run.len() * page_size).expect("each page has an image"))
    })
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

    fn store(&self, pages: &[PageNo], images: &[u8]) -> Result<()> {
        let mut runs = runs(pages, images, self.page_size());
        runs.try_for_each(|(first, images)| RawPages::store(self, first, images))
    }

    fn scratch(&self) -> Result<Handle> {
        RawPages::scratch(self)
    }
}
