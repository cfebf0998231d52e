//! A store that is open for reading, while another process may be writing.
//!
//! Before each snapshot, the reader follows the log up to the last published commit, into an index of
//! its own. If a checkpoint has come between, or a commit was lost, it starts again from the
//! manifest.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use pf::{Access, Damage, Disk, Error, PageNo, Result};

use crate::folder::MANIFEST;
use crate::index::Position;
use crate::locks::ReaderLock;
use crate::manifest::Manifest;
use crate::replay::{Replay, Witnesses, lost_commit};
use crate::{CommitNo, Directory, FileEntry, FileNo, Folder, Log};

/// What a cache of the store's pages must learn before the next snapshot.
#[derive(Debug)]
pub enum Change {
    /// This commit has a newer version of a page.
    Page(FileNo, PageNo, CommitNo),
    /// Any page of these files may have changed. No snapshot of the old ones is left.
    Files(BTreeSet<FileNo>),
}

/// A reading process's side of the log. It writes nothing.
#[derive(Debug)]
pub struct Reader {
    /// What the snapshots read from.
    pub log: Arc<Log>,
    replay: Replay,
    /// Where the last commit's record starts, unless the manifest is known to have that commit.
    last_record: Option<Position>,
    /// How many snapshots there are of each commit.
    snapshots: BTreeMap<CommitNo, usize>,
    lock: ReaderLock,
}

impl Reader {
    /// Opens a store, and serves the logs' commits from where they lie.
    pub fn open(disk: Arc<dyn Disk>, path: &Path) -> Result<Reader> {
        let folder = Folder::new(disk, path, Access::Read);
        let mut lock = ReaderLock::new(&folder)?;
        let published = lock.protect(CommitNo(0))?;
        if !folder.exists(&path.join(MANIFEST))? {
            folder.check_unused(false)?;
        }
        let manifest = Manifest::open(&folder)?;
        let replay = Replay::new(manifest.directory(&folder)?);
        let log = Arc::new(Log::open(&folder, &manifest)?);
        // A writer has looked for lost commits already.
        let witnesses = published.is_none().then(|| Witnesses::gather(&log)).transpose()?;
        let mut reader =
            Reader { log, replay, last_record: None, snapshots: BTreeMap::new(), lock };
        reader.catch_up(published, &mut drop)?;
        if let Some(witnesses) = witnesses {
            witnesses.check(&reader.log, reader.commit())?;
        }
        reader.announce();
        Ok(reader)
    }

    /// The files as of the last commit that this has seen.
    pub fn directory(&self) -> &Arc<Directory> {
        &self.replay.directory
    }

    /// Takes a snapshot of the last commit, which lasts until [`end_snapshot`](Self::end_snapshot).
    /// It tells `notify` what has changed since the last one.
    pub fn begin_snapshot(&mut self, mut notify: impl FnMut(Change)) -> Result<Arc<Directory>> {
        let outcome = self.lock.protect(self.commit()).and_then(|published| {
            self.catch_up(published, &mut notify)?;
            *self.snapshots.entry(self.commit()).or_default() += 1;
            Ok(self.directory().clone())
        });
        self.announce();
        outcome
    }

    /// Ends a snapshot of this commit.
    pub fn end_snapshot(&mut self, commit: CommitNo) {
        let count = self.snapshots.get_mut(&commit).expect("the snapshot was begun");
        *count -= 1;
        if *count == 0 {
            self.snapshots.remove(&commit);
            self.announce();
        }
    }

    /// An error for each file in the folder that looks like the store's, but is not.
    pub fn strays(&mut self, mut notify: impl FnMut(Change)) -> Result<Vec<Error>> {
        let folder = self.log.folder.clone();
        let mut look = || {
            folder.strays(|| {
                let directory = self.begin_snapshot(&mut notify)?;
                self.end_snapshot(directory.commit);
                Ok(directory.numbers())
            })
        };
        // A file that the writer is just removing looks like a stray, but only once.
        let mut strays = look()?;
        if !strays.is_empty() {
            let again = look()?;
            strays.retain(|file| again.binary_search(file).is_ok());
        }
        Ok(strays.into_iter().map(|file| folder.stray_error(file)).collect())
    }

    fn commit(&self) -> CommitNo {
        self.directory().commit
    }

    fn announce(&mut self) {
        self.lock.announce(self.snapshots.keys().next().copied());
    }

    /// Moves to the `published` commit or, if there is no writer, to the last whole one.
    fn catch_up(
        &mut self,
        mut published: Option<CommitNo>,
        notify: &mut impl FnMut(Change),
    ) -> Result<()> {
        self.give_up_lost_commits(published, notify)?;
        if published == Some(self.commit()) {
            return Ok(());
        }
        loop {
            self.follow(&mut published, notify)?;
            let manifest = self.log.current_manifest()?;
            let is_overtaken = manifest.commit > self.commit();
            if is_overtaken {
                self.restart_from(&manifest, notify)?;
            }
            if manifest.commit > self.log.index.checkpointed() {
                self.log.index.forget_through(manifest.commit);
            }
            if !is_overtaken {
                break;
            }
        }
        if published > Some(self.commit()) {
            return Err(lost_commit(&self.log.files[self.replay.end.log], self.commit()));
        }
        Ok(())
    }

    /// A record can vanish, as after a failed sync, and the next writer then uses its number again.
    fn give_up_lost_commits(
        &mut self,
        published: Option<CommitNo>,
        notify: &mut impl FnMut(Change),
    ) -> Result<()> {
        let Some(start) = self.last_record else { return Ok(()) };
        if published.is_none_or(|last| last >= self.commit())
            && self.replay.is_still_at(&self.log, start)?
        {
            return Ok(());
        }
        let manifest = self.log.current_manifest()?;
        if manifest.commit == self.commit()
            && manifest.directory(&self.log.folder)?.chain == self.directory().chain
        {
            self.last_record = None;
            return Ok(());
        }
        self.restart_from(&manifest, notify)
    }

    fn follow(
        &mut self,
        published: &mut Option<CommitNo>,
        notify: &mut impl FnMut(Change),
    ) -> Result<()> {
        while published.is_none_or(|last| self.commit() < last)
            && let Some(record) = self.replay.next(&self.log)?
        {
            if published.is_none() {
                if !record.is_whole(&self.log)? {
                    break;
                }
                // A writer may have come meanwhile, and this be its unfinished commit.
                *published = self.lock.published()?;
                if published.is_some() {
                    continue;
                }
            }
            self.replay.apply(&self.log, &record);
            self.last_record = Some(record.start);
            for image in record.images {
                notify(Change::Page(image.file, image.page, self.commit()));
            }
        }
        Ok(())
    }

    fn restart_from(&mut self, manifest: &Manifest, notify: &mut impl FnMut(Change)) -> Result<()> {
        // No checkpoint passes a snapshot, so its commit is lost, or the files were replaced.
        if !self.snapshots.is_empty() {
            return Err(manifest.damaged(Damage::Mismatched));
        }
        let new = manifest.directory(&self.log.folder)?;
        let version = |directory: &Directory, file| {
            let FileEntry { data_file, state } = directory.numbered(file)?;
            Some((data_file.format, state.stamp, state.history))
        };
        let old = self.directory();
        let changed = old.numbers().filter(|&file| version(old, file) != version(&new, file));
        notify(Change::Files(changed.collect()));
        self.log.index.clear();
        self.log.index.forget_through(manifest.commit);
        (self.replay, self.last_record) = (Replay::new(new), None);
        Ok(())
    }
}
