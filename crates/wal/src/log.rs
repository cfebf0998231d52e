//! The two log files, and the reading and writing of pages through them.

use std::ops::Range;
use std::sync::Arc;

use pf::internal::{Handle, PageFormat, RawPages, report};
use pf::{Access, Damage, Error, PageNo, Result};

use crate::folder::LOGS;
use crate::index::{Index, Slot};
use crate::manifest::Manifest;
use crate::{CommitNo, DataFile, Event, FileEntry, FileNo, Folder};

/// What the readers and the writer of a store share. None of its locks is held during I/O.
#[derive(Debug)]
pub struct Log {
    /// The store's folder.
    pub folder: Arc<Folder>,
    pub(crate) store_id: u64,
    pub(crate) files: [Handle; 2],
    pub(crate) index: Index,
}

impl Log {
    /// Opens the logs beside a manifest, with nothing in the index.
    pub(crate) fn open(folder: &Arc<Folder>, manifest: &Manifest) -> Result<Log> {
        let files = [folder.open(LOGS[0], folder.access)?, folder.open(LOGS[1], folder.access)?];
        let index = Index::default();
        index.forget_through(manifest.commit);
        Ok(Log { folder: folder.clone(), store_id: manifest.store_id, files, index })
    }

    /// Makes sure that a file of commit `at` is the one that the store expects, before it is used.
    pub fn verify(&self, entry: &FileEntry, at: CommitNo) -> Result<()> {
        entry.data_file.verify(at, &entry.state, || self.index.len())
    }

    /// Reads a page as it was at commit `at`: from a log if it is there, else from its data file.
    pub fn read(
        &self,
        file: &DataFile,
        page: PageNo,
        at: CommitNo,
        image: &mut [u8],
    ) -> Result<()> {
        if let Some(slot) = self.index.find(file.number, page, at) {
            let read = self.files[slot.log].read_at(image, slot.offset, Some(page));
            let outcome = read.and_then(|()| self.check(slot, file.format, page, image));
            // A checkpoint may have moved the page meanwhile, and its slot been used again.
            if outcome.is_err() && self.folder.access == Access::Read {
                self.index.forget_through(self.current_manifest()?.commit);
            }
            if outcome.is_ok() || self.index.find(file.number, page, at).is_some() {
                return outcome;
            }
        }
        file.open()?.load(page, image)
    }

    /// The manifest as it is now, by which a reader learns of another process's checkpoints.
    pub(crate) fn current_manifest(&self) -> Result<Manifest> {
        let known = self.index.checkpointed();
        let manifest = Manifest::open(&self.folder)?;
        if manifest.commit != known {
            manifest.verify()?;
        }
        if manifest.store_id != self.store_id || manifest.commit < known {
            return Err(manifest.damaged(Damage::Mismatched));
        }
        Ok(manifest)
    }

    /// Fails unless `image` is the one that was written to `slot`.
    pub(crate) fn check(
        &self,
        slot: Slot,
        format: PageFormat,
        page: PageNo,
        image: &[u8],
    ) -> Result<()> {
        if PageFormat::trailer(image) != slot.checksum || !format.is_intact(page, image) {
            return Err(Error::damaged(self.files[slot.log].path(), page, Damage::Checksum));
        }
        Ok(())
    }

    /// The commits that see the same version of a page as `at` does.
    pub fn span(&self, file: FileNo, page: PageNo, at: CommitNo) -> Range<CommitNo> {
        self.index.span(file, page, at)
    }

    /// Notes that the open transaction has its own version of a page.
    pub fn begin_version(&self, file: FileNo, page: PageNo) {
        self.index.begin_version(file, page);
    }

    /// Writes sealed images of pages for the open transaction. Those that are new to it take one write.
    pub fn write(&self, file: &DataFile, pages: &[PageNo], mut images: &[u8]) -> Result<()> {
        self.folder.check_writable()?;
        let size = file.format.page_size;
        let place =
            |(image, &page)| self.index.place(file.number, page, size, PageFormat::trailer(image));
        let slots: Vec<Slot> = images.chunks_exact(size).zip(pages).map(place).collect();
        for run in slots.chunk_by(|a, b| a.offset + size as u64 == b.offset) {
            let bytes = images.split_off(..run.len() * size).expect("each slot has an image");
            self.files[run[0].log].write_at(bytes, run[0].offset)?;
        }
        report(|| Event::WroteImages {
            log: slots.first().map_or(0, |slot| slot.log),
            images: pages.iter().zip(&slots).map(|(&page, slot)| (page, slot.offset)).collect(),
        });
        Ok(())
    }
}
