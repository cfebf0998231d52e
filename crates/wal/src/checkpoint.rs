//! Copying logged pages to their data files, so that a log can be used again.
//!
//! A checkpoint must not pass the oldest snapshot, whose reader may still need the old pages in the
//! data files. With one log, readers that always overlap would never let it be emptied. So there are
//! two, and commits go on in one while the other waits for its readers:
//!
//! ```text
//!         the other log is retired            it is full, and the other is free
//!   free --------------------------> active -----------------------------------> retired
//!     ^                                                                             |
//!     '-----------------------------------------------------------------------------'
//!                    checkpoint, once no snapshot is older than its last commit
//! ```

use std::sync::Arc;

use pf::internal::{RawPages, report};
use pf::{PagedFile, Result};

use crate::folder::DATA;
use crate::index::Position;
use crate::{CommitNo, Directory, Event, FileEntry, Writer, history, manifest};

/// How many bytes of consecutive pages are copied at a time.
const BATCH_LEN: usize = 256 * 1024;

impl Writer {
    /// Whether [`checkpoint_if_due`](Self::checkpoint_if_due) has anything to do. Here and below,
    /// `oldest` is the oldest commit that this process may still read.
    pub fn is_checkpoint_due(&mut self, oldest: CommitNo) -> bool {
        match self.retired.as_ref().map(|retired| retired.commit) {
            Some(retired) => self.may_pass(retired, oldest).unwrap_or(false),
            None => self.should_retire(),
        }
    }

    /// Checkpoints what is due after a commit.
    pub fn checkpoint_if_due(&mut self, oldest: CommitNo) -> Result<()> {
        if self.should_retire() { self.checkpoint(oldest) } else { self.checkpoint_retired(oldest) }
    }

    pub(crate) fn should_retire(&self) -> bool {
        self.next.offset >= self.log_limit || !self.directory.dropped.is_empty()
    }

    fn may_pass(&mut self, commit: CommitNo, oldest: CommitNo) -> Result<bool> {
        Ok(commit <= oldest && self.lock.may_pass(commit)?)
    }

    fn is_checkpointed(&self) -> bool {
        self.log.index.checkpointed() == self.directory.commit
    }

    /// Checkpoints as much as the `oldest` snapshot allows.
    pub fn checkpoint(&mut self, oldest: CommitNo) -> Result<()> {
        self.checkpoint_retired(oldest)?;
        if self.retired.is_none() && !self.is_checkpointed() {
            self.retire_active_log()?;
            self.checkpoint_retired(oldest)?;
        }
        Ok(())
    }

    /// Checkpoints as much as the `oldest` snapshot allows and, if that is all, empties both logs.
    pub fn empty_logs(&mut self, oldest: CommitNo) -> Result<()> {
        self.sync_commits()?;
        self.checkpoint(oldest)?;
        if self.is_checkpointed() {
            self.has_own_records = false;
            for log in &self.log.files {
                if log.size()? > 0 {
                    log.resize(0)?;
                }
            }
        }
        Ok(())
    }

    pub(crate) fn retire_active_log(&mut self) -> Result<()> {
        self.sync_commits()?;
        self.next = Position { log: 1 - self.next.log, offset: 0 };
        self.log.index.begin_record(self.directory.commit.next(), self.next);
        self.retired = Some(self.directory.clone());
        Ok(())
    }

    fn checkpoint_retired(&mut self, oldest: CommitNo) -> Result<()> {
        let Some(retired) = self.retired.clone() else { return Ok(()) };
        if !self.may_pass(retired.commit, oldest)? {
            return Ok(());
        }
        self.checkpoint_through(&retired)?;
        self.retired = None;
        // Overwriting is faster than appending, so only an outsize log gives space back.
        let log = &self.log.files[1 - self.next.log];
        if log.size()? > self.log_limit.saturating_mul(2) {
            log.resize(self.log_limit)?;
        }
        Ok(())
    }

    /// Makes the files equal to `target`, whose commits are durable in the log. Safe to repeat.
    pub(crate) fn checkpoint_through(&mut self, target: &Directory) -> Result<()> {
        self.log.folder.check_writable()?;
        let checkpointed = self.log.index.checkpointed();
        for entry in target.files().filter(|entry| entry.state.stamp > checkpointed.0) {
            self.log.verify(entry, self.directory.commit)?;
            // Holding the file keeps it open from the first write to the sync.
            let file = entry.data_file.open()?;
            self.copy_pages(entry, target.commit, &file)?;
            entry.data_file.sync(entry.state)?;
            report(|| Event::SyncedFile);
        }
        // The history only serves a check, so failing to write it does not fail the checkpoint.
        let _ = history::write(&self.log.folder, self.log.store_id, target);
        manifest::write(&self.log.folder, self.log.store_id, target)?;
        self.remove_dropped(target)?;
        self.log.index.forget_through(target.commit);
        report(|| Event::Checkpointed(target.commit));
        Ok(())
    }

    /// Removes the files that a durable manifest lists as dropped.
    pub(crate) fn remove_dropped(&mut self, manifest: &Directory) -> Result<()> {
        if manifest.dropped.is_empty() {
            return Ok(());
        }
        let folder = &self.log.folder;
        for &file in &manifest.dropped {
            folder.remove_if_present(&folder.file(file, DATA))?;
        }
        // The next manifest will not list them.
        folder.sync()?;
        let dropped = &mut Arc::make_mut(&mut self.directory).dropped;
        for file in &manifest.dropped {
            dropped.remove_mut(file);
        }
        Ok(())
    }

    fn copy_pages(&self, entry: &FileEntry, at: CommitNo, to: &PagedFile) -> Result<()> {
        let data_file = &entry.data_file;
        let size = data_file.format.page_size;
        let pages = self.log.index.pages_of(data_file.number, at);
        let mut batch = Vec::new();
        let runs = pages.chunk_by(|(a, ..), (b, ..)| a.0 + 1 == b.0);
        for run in runs.flat_map(|run| run.chunks(BATCH_LEN / size)) {
            batch.resize(run.len() * size, 0);
            let mut rest = &mut batch[..];
            for part in
                run.chunk_by(|a, b| a.1.log == b.1.log && a.1.offset + size as u64 == b.1.offset)
            {
                let (page, slot) = part[0];
                let images =
                    rest.split_off_mut(..part.len() * size).expect("parts add up to the run");
                self.log.files[slot.log].read_at(images, slot.offset, Some(page))?;
            }
            for (&(page, slot), image) in run.iter().zip(batch.chunks_exact(size)) {
                self.log.check(slot, data_file.format, page, image)?;
            }
            to.store(run[0].0, &batch)?;
        }
        report(|| Event::Copied(pages.iter().map(|&(page, _)| page).collect()));
        Ok(())
    }
}
