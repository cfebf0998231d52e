//! How one writing process and any number of reading ones share a folder.
//!
//! They share no memory, and a reader writes nothing. They signal through locks on ranges of numbers,
//! which keep nobody waiting, and which end with their process:
//!
//! | Range | Held by | Says |
//! | --- | --- | --- |
//! | `WRITER` | the writer | there is one already |
//! | `CLOSING` | the writer | it may be about to clear the mark |
//! | `SNAPSHOTS + c..` | each reader | its oldest snapshot is of commit c, which no checkpoint may pass |
//! | `UNPUBLISHED + c..` | the writer | the commits before c are done, and may be read |
//!
//! Each side first takes its own lock and then looks for the other's, so at least one sees the other.
//! If the writer misses a new reader, then that reader finds the checkpoint's commit published, and so
//! starts at or after it.
//!
//! # Release 1
//!
//! It knows only the folder's own lock: shared for readers, and exclusive for a writer. So a writer
//! *marks* the manifest, which makes release 1 refuse the store, and the mark stays for as long as
//! anybody has a snapshot. A reader that finds no mark holds the folder's lock as release 1 does, and
//! the writer makes no checkpoint until it has had that lock to itself.
//!
//! A disk without range locks follows release 1's rule alone: one writer, or many readers. Its writer
//! cannot be kept out by the mark, which a crash leaves too. Such a disk may wrap the real one, so that
//! writer looks for range locks on the real folder, and a reader looks for that writer's folder lock.

use std::ops::Range;
use std::sync::Arc;

use pf::{Access, Disk, Error, FolderLock, OsDisk, RangeLocks, Result};

use crate::manifest::{self, Manifest};
use crate::{CommitNo, Folder};

const WRITER: Range<u64> = 0..1;
const CLOSING: Range<u64> = 1..2;
const SNAPSHOTS: Range<u64> = 1 << 32..1 << 62;
const UNPUBLISHED: Range<u64> = 1 << 62..i64::MAX as u64;

/// One holder's range locks, if the disk has any.
#[derive(Clone, Debug)]
pub(crate) struct Signals {
    folder: Arc<Folder>,
    ranges: Option<Arc<dyn RangeLocks>>,
}

impl Signals {
    fn new(folder: &Arc<Folder>) -> Result<Signals> {
        let ranges = folder.named(folder.disk.range_locks(&folder.path))?;
        Ok(Signals { folder: folder.clone(), ranges: ranges.map(Arc::from) })
    }

    /// Lets other processes read this commit, and those before it.
    pub fn publish(&self, commit: CommitNo) {
        self.unlock(UNPUBLISHED.start..UNPUBLISHED.start + commit.next().0);
    }

    fn lock(&self, range: Range<u64>) -> Result<()> {
        self.folder.named(self.ranges.as_ref().map_or(Ok(()), |ranges| ranges.lock(range)))
    }

    fn unlock(&self, range: Range<u64>) {
        self.ranges.as_ref().inspect(|ranges| ranges.unlock(range));
    }

    fn find(&self, range: Range<u64>) -> Result<Option<u64>> {
        self.folder.named(self.ranges.as_ref().map_or(Ok(None), |ranges| ranges.find(range)))
    }

    fn lock_folder(&self, access: Access) -> Result<FolderLock> {
        self.folder.named(self.folder.disk.lock_folder(&self.folder.path, access))
    }
}

/// Whether the mark is set. If the manifest is unreadable, the caller will find that.
fn is_marked(folder: &Folder) -> bool {
    Manifest::open(folder).is_ok_and(|manifest| manifest.is_marked)
}

/// Whether somebody relies on range locks that the folder's own disk does not show.
fn is_used_unseen(folder: &Folder) -> bool {
    is_marked(folder)
        && matches!(OsDisk.range_locks(&folder.path), Ok(Some(ranges))
            if matches!(ranges.find(0..UNPUBLISHED.end), Ok(Some(_))))
}

/// The writer's side.
#[derive(Debug)]
pub(crate) struct WriterLock {
    folder_lock: Option<FolderLock>,
    /// Whether the folder's lock is exclusive.
    is_alone: bool,
    pub signals: Signals,
}

impl WriterLock {
    /// Fails with [`Error::InUse`] if there is another writer, of any release.
    pub fn acquire(folder: &Arc<Folder>) -> Result<WriterLock> {
        let signals = Signals::new(folder)?;
        let is_alone = signals.ranges.is_none();
        let folder_lock =
            signals.lock_folder(if is_alone { Access::Write } else { Access::Read })?;
        signals.lock(WRITER)?;
        if signals.find(WRITER)?.is_some() || (is_alone && is_used_unseen(folder)) {
            return Err(Error::in_use(&folder.path));
        }
        Ok(WriterLock { folder_lock: Some(folder_lock), is_alone, signals })
    }

    /// Tells the readers that the manifest is marked, and which commit is the last.
    pub fn start_publishing(&self, last: CommitNo) -> Result<()> {
        self.signals.lock(UNPUBLISHED.start + last.next().0..UNPUBLISHED.end)
    }

    /// Whether a checkpoint may go up to this published commit without harm to another process.
    pub fn may_pass(&mut self, commit: CommitNo) -> Result<bool> {
        let older = SNAPSHOTS.start - 1..SNAPSHOTS.start + commit.0;
        Ok(self.try_to_be_alone()? && self.signals.find(older)?.is_none())
    }

    /// Whether the readers that came before the mark have gone.
    pub fn try_to_be_alone(&mut self) -> Result<bool> {
        if !self.is_alone {
            // The mark keeps release 1 out while there is no lock.
            self.folder_lock = None;
            let exclusive = self.signals.lock_folder(Access::Write);
            self.is_alone = exclusive.is_ok();
            self.folder_lock = Some(match exclusive {
                Err(Error::InUse { .. }) => self.signals.lock_folder(Access::Read)?,
                locked => locked?,
            });
        }
        Ok(self.is_alone)
    }

    /// Clears the mark, unless a reader may be relying on it.
    pub fn close(&mut self) -> Result<()> {
        if self.signals.ranges.is_some() {
            // A reader that sees `CLOSING` takes the folder's lock instead, so that must be free.
            self.folder_lock = None;
            self.folder_lock = Some(self.signals.lock_folder(Access::Read)?);
        }
        self.signals.lock(CLOSING)?;
        self.signals.unlock(UNPUBLISHED);
        match self.signals.find(SNAPSHOTS)? {
            None => manifest::set_mark(&self.signals.folder, false),
            Some(_) => Ok(()),
        }
    }
}

/// A reader's side. While the reader has no snapshot, it holds nothing.
#[derive(Debug)]
pub(crate) struct ReaderLock {
    folder_lock: Option<FolderLock>,
    is_announced: bool,
    signals: Signals,
}

impl ReaderLock {
    pub fn new(folder: &Arc<Folder>) -> Result<ReaderLock> {
        Ok(ReaderLock { folder_lock: None, is_announced: false, signals: Signals::new(folder)? })
    }

    /// The last commit that the writer has published, if there is a writer.
    pub fn published(&self) -> Result<Option<CommitNo>> {
        let first_unpublished = self.signals.find(UNPUBLISHED)?;
        Ok(first_unpublished.map(|at| CommitNo(at.saturating_sub(UNPUBLISHED.start + 1))))
    }

    /// Holds checkpoints back for a snapshot that is about to be taken, which will be of commit `least`
    /// or a later one. Returns what is [`published`](Self::published) from then on.
    pub fn protect(&mut self, least: CommitNo) -> Result<Option<CommitNo>> {
        if !self.is_announced {
            let least = self.published()?.unwrap_or(least);
            self.signals.lock(SNAPSHOTS.start + least.0..SNAPSHOTS.end)?;
            self.is_announced = true;
        }
        let published = self.published()?;
        if published.is_none() && self.folder_lock.is_none() {
            self.folder_lock = self.share_folder()?;
        }
        if published.is_some() || (self.signals.find(CLOSING)?.is_none() && self.is_marked()) {
            self.folder_lock = None;
        }
        Ok(published)
    }

    /// Takes the folder's lock, unless its holder is a writer that heeds the snapshots.
    fn share_folder(&self) -> Result<Option<FolderLock>> {
        // Such a writer may close between the two looks, and the next one open.
        for _ in 0..3 {
            match self.signals.lock_folder(Access::Read) {
                Err(Error::InUse { .. }) => {}
                locked => return locked.map(Some),
            }
            if self.signals.find(WRITER)?.is_some() && self.is_marked() {
                return Ok(None);
            }
        }
        Err(Error::in_use(&self.signals.folder.path))
    }

    /// Lets checkpoints go up to the `oldest` snapshot.
    pub fn announce(&mut self, oldest: Option<CommitNo>) {
        let end = oldest.map_or(SNAPSHOTS.end, |oldest| SNAPSHOTS.start + oldest.0);
        self.signals.unlock(SNAPSHOTS.start - 1..end);
        self.is_announced = oldest.is_some();
        self.folder_lock.take_if(|_| oldest.is_none() && self.signals.ranges.is_some());
    }

    /// Whether the mark keeps release 1 out.
    fn is_marked(&self) -> bool {
        self.signals.ranges.is_some() && is_marked(&self.signals.folder)
    }
}
