//! The two log files, with an index of the page versions in them.
//!
//! Readers and the writer share this. Its lock guards only the index, and is never held during I/O.

use std::collections::BTreeMap;
use std::ops::Range;

use pf::{Damage, Error, Handle, PageFormat, PageNo, Result};

use crate::record::{HEAD_LEN, Image};
use crate::sync::Mutex;
use crate::{CommitNo, FileNo, Folder, Home};

const KERNEL_PAGE: u64 = 4096;
const LARGE_RECORD: u64 = 16 * KERNEL_PAGE;

type VersionKey = (FileNo, PageNo, CommitNo);

/// Where an image lies, within the log that holds its commit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Slot {
    pub offset: u64,
    pub checksum: u64,
}

impl Slot {
    /// A version that so far exists only in the pool. A head lies at offset 0, never an image.
    const UNWRITTEN: Slot = Slot { offset: 0, checksum: 0 };
}

#[doc(hidden)]
#[derive(Debug)]
pub struct Log {
    pub folder: Folder,
    /// The last commit when the store was opened.
    pub(crate) recovered: CommitNo,
    pub(crate) files: [Handle; 2],
    pub(crate) index: Mutex<Index>,
}

#[derive(Debug, Default)]
pub(crate) struct Index {
    versions: BTreeMap<VersionKey, Slot>,
    /// The log being written, and its first commit. Earlier commits are in the other.
    pub active: usize,
    pub active_from: CommitNo,
    pub pending: Pending,
}

/// The record of the open transaction.
#[derive(Debug, Default)]
pub(crate) struct Pending {
    pub commit: CommitNo,
    /// Where its head will go.
    pub start: u64,
    /// Where its next image will go.
    pub end: u64,
    pages: Vec<(FileNo, PageNo)>,
}

impl Pending {
    pub fn new(commit: CommitNo, start: u64) -> Pending {
        Pending { commit, start, end: start + HEAD_LEN, pages: Vec::new() }
    }

    /// Makes room for an image, and returns its offset.
    ///
    /// A large transaction may spill and read each page many times, which costs the kernel more if the
    /// image straddles two pages of its own. So a record that grows large skips to the next of those, once.
    fn reserve(&mut self, len: u64) -> u64 {
        let (offset, large) = (self.end, self.start + LARGE_RECORD);
        self.end += len;
        if offset < large && large <= self.end {
            self.end = self.end.next_multiple_of(KERNEL_PAGE);
        }
        offset
    }
}

impl Index {
    pub fn insert(&mut self, commit: CommitNo, image: &Image) {
        let slot = Slot { offset: image.offset, checksum: image.checksum };
        self.versions.insert((image.file, image.page, commit), slot);
    }

    /// The images of the open transaction.
    pub fn pending_images(&self) -> impl Iterator<Item = Image> {
        self.pending.pages.iter().map(|&(file, page)| {
            let Slot { offset, checksum } = self.versions[&(file, page, self.pending.commit)];
            Image { file, page, offset, checksum }
        })
    }

    /// Forgets the open transaction's versions, and returns how far its record had grown.
    pub fn roll_back(&mut self) -> Range<u64> {
        let restart = Pending::new(self.pending.commit, self.pending.start);
        let Pending { commit, start, end, pages } = std::mem::replace(&mut self.pending, restart);
        for (file, page) in pages {
            self.versions.remove(&(file, page, commit));
        }
        start..end
    }

    /// Forgets the versions that a checkpoint has copied home.
    pub fn forget_through(&mut self, last: CommitNo) {
        self.versions.retain(|&(_, _, commit), _| commit > last);
    }

    /// For each page of `file` in the logs, its log and slot as of commit `at`.
    pub fn pages_of(&self, file: FileNo, at: CommitNo) -> Vec<(PageNo, usize, Slot)> {
        let all = (file, PageNo(0), CommitNo(0))..=(file, PageNo(u32::MAX), CommitNo::NEVER);
        let mut pages: Vec<_> = (self.versions.range(all).rev())
            .filter(|((_, _, commit), _)| *commit <= at)
            .map(|(&(_, page, commit), &slot)| (page, self.log_of(commit), slot))
            .collect();
        pages.dedup_by_key(|(page, ..)| *page);
        pages.reverse();
        pages
    }

    fn newest(&self, file: FileNo, page: PageNo, at: CommitNo) -> Option<(CommitNo, Slot)> {
        let (&(found_file, found_page, commit), &slot) =
            self.versions.range(..=(file, page, at)).next_back()?;
        ((found_file, found_page) == (file, page)).then_some((commit, slot))
    }

    fn log_of(&self, commit: CommitNo) -> usize {
        if commit >= self.active_from { self.active } else { 1 - self.active }
    }
}

impl Log {
    /// Reads a page as it was at commit `at`: from a log if it is there, else from home.
    pub fn read(&self, home: &Home, page: PageNo, at: CommitNo, image: &mut [u8]) -> Result<()> {
        let locate = || {
            let index = self.index.lock();
            index.newest(home.number, page, at).map(|(commit, slot)| (index.log_of(commit), slot))
        };
        if let Some((log, slot)) = locate() {
            let outcome = (self.files[log].read_at(image, slot.offset, Some(page)))
                .and_then(|()| self.check(log, slot, home.format, page, image));
            // A checkpoint may have moved the page home meanwhile, and its slot been used again.
            if outcome.is_ok() || locate().is_some() {
                return outcome;
            }
        }
        home.open(self)?.load(page, image)
    }

    pub(crate) fn check(
        &self,
        log: usize,
        slot: Slot,
        format: PageFormat,
        page: PageNo,
        image: &[u8],
    ) -> Result<()> {
        if PageFormat::trailer(image) != slot.checksum || !format.is_intact(page, image) {
            return Err(Error::damaged(self.files[log].path(), page, Damage::Checksum));
        }
        Ok(())
    }

    /// The commits that see the same version of a page as `at` does.
    pub fn span(&self, file: FileNo, page: PageNo, at: CommitNo) -> Range<CommitNo> {
        let index = self.index.lock();
        let from = index.newest(file, page, at).map_or(CommitNo(0), |(commit, _)| commit);
        let mut later =
            index.versions.range((file, page, at.next())..(file, page, CommitNo::NEVER));
        from..later.next().map_or(CommitNo::NEVER, |(&(_, _, commit), _)| commit)
    }

    /// Notes that the open transaction has its own version of a page.
    pub fn begin_version(&self, file: FileNo, page: PageNo) {
        let Index { versions, pending, .. } = &mut *self.index.lock();
        versions.entry((file, page, pending.commit)).or_insert_with(|| {
            pending.pages.push((file, page));
            Slot::UNWRITTEN
        });
    }

    /// Writes sealed images of consecutive pages for the open transaction.
    ///
    /// A page written again takes its old slot, so the record never outgrows the pages it changes.
    pub fn write(&self, home: &Home, first: PageNo, images: &[u8]) -> Result<()> {
        self.folder.check_writable()?;
        let size = home.format.page_size;
        let mut index = self.index.lock();
        let Index { versions, pending, active, .. } = &mut *index;
        let mut offsets = Vec::with_capacity(images.len() / size);
        for (image, page) in images.chunks_exact(size).zip(first.0..) {
            let slot = (versions.get_mut(&(home.number, PageNo(page), pending.commit)))
                .expect("a dirty page has a version until its frame is gone");
            if slot.offset == Slot::UNWRITTEN.offset {
                slot.offset = pending.reserve(size as u64);
            }
            slot.checksum = PageFormat::trailer(image);
            offsets.push(slot.offset);
        }
        let file = &self.files[*active];
        drop(index);

        let mut rest = images;
        for run in offsets.chunk_by(|a, b| a + size as u64 == *b) {
            let (bytes, later) = rest.split_at(run.len() * size);
            file.write_at(bytes, run[0])?;
            rest = later;
        }
        Ok(())
    }
}
