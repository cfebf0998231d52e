//! Where in the logs each version of a page lies.
//!
//! Readers need the index for every page that the pool lacks, so nobody may keep its lock for long.
//! Whatever concerns all the pages of a commit or a checkpoint is done in short steps.

use std::collections::BTreeMap;
use std::mem;
use std::ops::Range;

use pf::PageNo;

use crate::record::{HEAD_LEN, Image};
use crate::sync::{self, Mutex, MutexGuard};
use crate::{CommitNo, FileNo};

const KERNEL_PAGE: u64 = 4096;
const LARGE_RECORD: u64 = 16 * KERNEL_PAGE;
/// How many versions are visited before a waiting reader gets the lock.
const STEP: usize = 64;

type VersionKey = (FileNo, PageNo, CommitNo);

/// Where an image lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Slot {
    /// Which of the two logs it is in.
    pub log: usize,
    pub offset: u64,
    pub checksum: u64,
}

impl Slot {
    /// A version that so far exists only in the pool. A head lies at offset 0, never an image.
    const UNWRITTEN: Slot = Slot { log: 0, offset: 0, checksum: 0 };
}

/// Where a record starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Position {
    pub log: usize,
    pub offset: u64,
}

#[derive(Debug, Default)]
pub(crate) struct Index(Mutex<Versions>);

#[derive(Debug, Default)]
struct Versions {
    slots: BTreeMap<VersionKey, Slot>,
    /// The data files are known to hold every commit up to this one.
    checkpointed: CommitNo,
    pending: Pending,
}

/// The record of the open transaction.
#[derive(Debug, Default)]
struct Pending {
    commit: CommitNo,
    start: Position,
    /// Where its next image will go.
    end: u64,
    pages: Vec<(FileNo, PageNo)>,
}

impl Pending {
    /// Makes room for an image, and returns its offset.
    ///
    /// A large transaction may spill and read each page many times, which costs the kernel more if the
    /// image straddles two pages of its own. So a record that grows large skips to the next of those, once.
    fn reserve(&mut self, len: u64) -> u64 {
        let (offset, large) = (self.end, self.start.offset + LARGE_RECORD);
        self.end += len;
        if offset < large && large <= self.end {
            self.end = self.end.next_multiple_of(KERNEL_PAGE);
        }
        offset
    }
}

impl Versions {
    fn newest(&self, file: FileNo, page: PageNo, at: CommitNo) -> Option<(CommitNo, Slot)> {
        let (&(found_file, found_page, commit), &slot) =
            self.slots.range(..=(file, page, at)).next_back()?;
        ((found_file, found_page) == (file, page)).then_some((commit, slot))
    }
}

impl Index {
    /// The slot of the version of a page that commit `at` sees, unless that is in the data file.
    pub fn find(&self, file: FileNo, page: PageNo, at: CommitNo) -> Option<Slot> {
        self.0.lock().newest(file, page, at).map(|(_, slot)| slot)
    }

    /// The commits that see the same version of a page as `at` does.
    pub fn span(&self, file: FileNo, page: PageNo, at: CommitNo) -> Range<CommitNo> {
        let versions = self.0.lock();
        let logged = versions.newest(file, page, at);
        let from = logged.map_or(versions.checkpointed, |(commit, _)| commit);
        let mut later =
            versions.slots.range((file, page, at.next())..(file, page, CommitNo::NEVER));
        from..later.next().map_or(CommitNo::NEVER, |(&(_, _, commit), _)| commit)
    }

    /// How many versions the logs hold.
    pub fn len(&self) -> usize {
        self.0.lock().slots.len()
    }

    /// The last commit that the data files are known to hold.
    pub fn checkpointed(&self) -> CommitNo {
        self.0.lock().checkpointed
    }

    /// Enters an image of a record that was read from a log.
    pub fn insert(&self, commit: CommitNo, log: usize, image: &Image) {
        let slot = Slot { log, offset: image.offset, checksum: image.checksum };
        self.0.lock().slots.insert((image.file, image.page, commit), slot);
    }

    /// Starts an empty record for the next transaction.
    pub fn begin_record(&self, commit: CommitNo, start: Position) {
        let pending = Pending { commit, start, end: start.offset + HEAD_LEN, pages: Vec::new() };
        let _freed_without_the_lock = mem::replace(&mut self.0.lock().pending, pending);
    }

    /// Notes that the open transaction has its own version of a page.
    pub fn begin_version(&self, file: FileNo, page: PageNo) {
        let Versions { slots, pending, .. } = &mut *self.0.lock();
        slots.entry((file, page, pending.commit)).or_insert_with(|| {
            pending.pages.push((file, page));
            Slot::UNWRITTEN
        });
    }

    /// The slot for the open transaction's image of a page, which has this checksum.
    ///
    /// A page written again takes its old slot, so the record never outgrows the pages it changes.
    pub fn place(&self, file: FileNo, page: PageNo, len: usize, checksum: u64) -> Slot {
        let Versions { slots, pending, .. } = &mut *self.0.lock();
        let slot = slots.get_mut(&(file, page, pending.commit));
        let slot = slot.expect("a dirty page has a version until its frame is gone");
        if slot.offset == Slot::UNWRITTEN.offset {
            slot.offset = pending.reserve(len as u64);
        }
        (slot.log, slot.checksum) = (pending.start.log, checksum);
        *slot
    }

    /// The images of the open transaction, and the offset at which they end.
    pub fn pending_images(&self) -> (Vec<Image>, u64) {
        let mut images = Vec::new();
        let versions = self.in_steps(|Versions { slots, pending, .. }| {
            for &(file, page) in pending.pages[images.len()..].iter().take(STEP) {
                let Slot { offset, checksum, .. } = slots[&(file, page, pending.commit)];
                images.push(Image { file, page, offset, checksum });
            }
            images.len() < pending.pages.len()
        });
        (images, versions.pending.end)
    }

    /// Forgets the open transaction's versions, and says whether any of them had a place in the log.
    pub fn roll_back(&self) -> bool {
        let mut versions = self.in_steps(|Versions { slots, pending, .. }| {
            for (file, page) in pending.pages.drain(pending.pages.len().saturating_sub(STEP)..) {
                slots.remove(&(file, page, pending.commit));
            }
            !pending.pages.is_empty()
        });
        let empty = versions.pending.start.offset + HEAD_LEN;
        mem::replace(&mut versions.pending.end, empty) > empty
    }

    /// Forgets every version. Nobody may be reading.
    pub fn clear(&self) {
        self.0.lock().slots.clear();
    }

    /// Forgets the versions that a checkpoint has copied to their data files.
    pub fn forget_through(&self, last: CommitNo) {
        let mut next = Some(VersionKey::default());
        drop(self.in_steps(|Versions { slots, checkpointed, .. }| {
            *checkpointed = last.max(*checkpointed);
            let mut keys =
                next.into_iter().flat_map(|next| slots.range(next..)).map(|(key, _)| *key);
            let step: Vec<VersionKey> = keys.by_ref().take(STEP).collect();
            next = keys.next();
            for key in step.iter().filter(|(_, _, commit)| *commit <= last) {
                slots.remove(key);
            }
            next.is_some()
        }));
    }

    /// Each page of `file` that is in the logs as of commit `at`, in order, with its slot.
    pub fn pages_of(&self, file: FileNo, at: CommitNo) -> Vec<(PageNo, Slot)> {
        let mut pages: Vec<(PageNo, Slot)> = Vec::new();
        let mut next = Some((file, PageNo(0), CommitNo(0)));
        drop(self.in_steps(|Versions { slots, .. }| {
            let rest = next.into_iter().flat_map(|next| slots.range(next..));
            let mut rest = rest.take_while(|((other, ..), _)| *other == file);
            for (&(_, page, commit), &slot) in rest.by_ref().take(STEP) {
                if commit <= at {
                    pages.pop_if(|(older, _)| *older == page);
                    pages.push((page, slot));
                }
            }
            next = rest.next().map(|(key, _)| *key);
            next.is_some()
        }));
        pages
    }

    /// Repeats `step` while it says that there is more to do, and lets waiting threads in between.
    fn in_steps(&self, mut step: impl FnMut(&mut Versions) -> bool) -> MutexGuard<'_, Versions> {
        let mut versions = self.0.lock();
        while step(&mut versions) {
            sync::hand_over(versions);
            versions = self.0.lock();
        }
        versions
    }
}

#[cfg(all(test, not(shuttle)))]
mod tests {
    use std::thread;

    use super::*;

    const FILE: FileNo = FileNo(1);
    const PAGES: u32 = 50_000;

    fn with_pending_pages() -> Index {
        let index = Index::default();
        index.begin_record(CommitNo(1), Position::default());
        for page in (0..PAGES).map(PageNo) {
            index.begin_version(FILE, page);
            index.place(FILE, page, 512, page.0.into());
        }
        index
    }

    /// Whether a reader ever finds the first page gone and the last one there, or the other way round.
    fn is_seen_half_done(walk: fn(&Index)) -> bool {
        // The system need not run the reader during any one walk.
        (0..200).any(|_| {
            let index = with_pending_pages();
            let has = |page| index.find(FILE, PageNo(page), CommitNo(1)).is_some();
            thread::scope(|scope| {
                let walker = scope.spawn(|| walk(&index));
                let mut is_seen = false;
                while !walker.is_finished() {
                    // A version never comes back, so the second was there while the first was gone.
                    is_seen |= (!has(0) && has(PAGES - 1)) || (!has(PAGES - 1) && has(0));
                }
                is_seen
            })
        })
    }

    #[test]
    fn a_reader_gets_in_during_a_rollback_and_a_checkpoint() {
        assert!(is_seen_half_done(|index| assert!(index.roll_back())));
        assert!(is_seen_half_done(|index| index.forget_through(CommitNo(1))));
    }

    #[test]
    fn a_walk_in_steps_misses_no_page() {
        let index = with_pending_pages();
        let all = || (0..PAGES).map(|page| (PageNo(page), u64::from(page)));
        let (images, _) = index.pending_images();
        assert!(images.iter().map(|image| (image.page, image.checksum)).eq(all()));
        let pages = index.pages_of(FILE, CommitNo(1));
        assert!(pages.iter().map(|(page, slot)| (*page, slot.checksum)).eq(all()));
        index.forget_through(CommitNo(1));
        assert!(index.pages_of(FILE, CommitNo(1)).is_empty());
    }
}
