//! Committing and rolling back.
//!
//! A file that a transaction creates bypasses the log, so a marker tells recovery what to do with it:
//!
//! ```text
//! nothing -> marker -> marker and file -> a commit names it -> file
//!                            |
//!                            '-> rollback or crash -> marker -> nothing
//! ```

use std::ops::Range;
use std::sync::Arc;

use pf::internal::PageFormat;
use pf::{Error, FolderLock, Handle, Result};
use twox_hash::XxHash3_64;

use crate::folder::{DATA, MARKER};
use crate::index::Position;
use crate::record::{Head, encode_body};
use crate::{Changes, CommitNo, DataFile, Directory, FileNo, Log};

/// A log grows ahead by at least this many records, and at most this many bytes.
const FEWEST_AHEAD: u64 = 8;
const MAX_AHEAD: u64 = 1 << 20;

/// The one writer's side of the log.
#[derive(Debug)]
pub struct Writer {
    /// What the writer shares with the readers.
    pub log: Arc<Log>,
    /// The files as of the last commit.
    pub directory: Arc<Directory>,
    /// Where the next record goes, in the active log.
    pub(crate) next: Position,
    pub(crate) store_id: u64,
    /// A log that grows past this many bytes is retired.
    pub(crate) log_limit: u64,
    pub(crate) synced: CommitNo,
    pub(crate) checkpointed: CommitNo,
    /// The files as of the other log's last commit, until that log is checkpointed.
    pub(crate) retired: Option<Arc<Directory>>,
    pub(crate) last_file: FileNo,
    /// The files that the open transaction created.
    pub(crate) created: Vec<FileNo>,
    /// Here and not in the log, which a spent handle of a file can keep alive after the store closes.
    pub(crate) _lock: FolderLock,
}

impl Writer {
    /// Creates a file for the open transaction. Its pages bypass the log until it is committed.
    pub fn create_file(&mut self, name: &str, page_size: usize) -> Result<Arc<DataFile>> {
        let folder = &self.log.folder;
        folder.check_writable()?;
        PageFormat::new(0, page_size, true)?;
        // A marker lets recovery remove the file of its number. So if a file that the store does not
        // know has the next number, which may be somebody's data, that number is skipped.
        loop {
            let next =
                self.last_file.0.checked_add(1).ok_or_else(|| Error::file_full(&folder.path))?;
            self.last_file = FileNo(next);
            if !folder.exists(&folder.file(self.last_file, DATA))? {
                break;
            }
        }
        self.created.push(self.last_file);
        Ok(Arc::new(DataFile::create(folder, self.last_file, name, page_size)?))
    }

    /// Commits the open transaction, all of whose pages have been written.
    ///
    /// After an error the caller must roll back.
    pub fn commit(&mut self, mut changes: Changes, sync: bool) -> Result<()> {
        self.log.folder.check_writable()?;
        let mut directory = Directory::clone(&self.directory);
        directory.commit = directory.commit.next();
        changes.files.iter_mut().for_each(|entry| entry.state.stamp = directory.commit.0);
        directory.apply(&changes);

        // A record must never name a file that a crash could still take away.
        if !self.created.is_empty() {
            for entry in self.created.iter().filter_map(|&file| directory.numbered(file)) {
                entry.data_file.sync(&self.log.folder, entry.state)?;
            }
            self.log.folder.sync()?;
        }
        let end = self.write_record(&changes, &mut directory)?;
        if sync || !self.created.is_empty() {
            self.sync_log()?;
            self.synced = directory.commit;
        }
        self.next.offset = end;
        self.log.index.begin_record(directory.commit.next(), self.next);
        self.directory = Arc::new(directory);
        self.finish_creates();
        Ok(())
    }

    /// Forgets the open transaction, none of whose pages is still in the pool.
    pub fn roll_back(&mut self) {
        let has_written = self.log.index.roll_back();
        // After a failed sync the record may be on disk after all, and its files with it.
        if self.log.folder.check_writable().is_err() {
            return;
        }
        // If the disk was full, this is what makes room.
        if has_written {
            let _ = self.log.files[self.next.log].resize(self.next.offset);
        }
        self.finish_creates();
    }

    /// An error for each file in the folder that looks like the store's, but is not.
    pub fn strays(&self) -> Result<Vec<Error>> {
        let named = self.directory.files().map(|entry| entry.data_file.number);
        self.log.folder.strays(named.chain(self.directory.dropped.iter().copied()))
    }

    /// Makes the commits so far durable.
    pub fn sync_commits(&mut self) -> Result<()> {
        self.log.folder.check_writable()?;
        if self.synced < self.directory.commit {
            self.sync_log()?;
            self.synced = self.directory.commit;
        }
        Ok(())
    }

    fn sync_log(&self) -> Result<()> {
        self.log.folder.synced(self.log.files[self.next.log].sync())
    }

    /// Writes the body and the head, and returns where the record ends.
    fn write_record(&self, changes: &Changes, next: &mut Directory) -> Result<u64> {
        let (log, start) = (&self.log.files[self.next.log], self.next.offset);
        let (mut images, body_offset) = self.log.index.pending_images();
        images.retain(|image| next.numbered(image.file).is_some());

        let mut body = encode_body(changes, &images);
        let head = Head {
            store_id: self.store_id,
            commit: next.commit,
            previous: self.directory.chain,
            synced: self.synced,
            body_offset,
            body_len: body.len() as u64,
            body_checksum: XxHash3_64::oneshot(&body),
        };
        body.resize((head.end() - body_offset) as usize, 0);
        log.write_at(&body, body_offset)?;
        let sector;
        (sector, next.chain) = head.encode(start);
        log.write_at(&sector, start).inspect_err(|_| {
            // The head may be there all the same, and must not outlive the files that it names.
            let _ = self.log.folder.synced(log.resize(start).and_then(|()| log.sync()));
        })?;
        // Only an economy, so a full disk is no reason to fail the commit.
        let _ = self.grow_ahead(log, start..head.end());
        Ok(head.end())
    }

    /// A sync takes twice as long if the file has grown. So a log that has taken many small records
    /// doubles its length with zeros, which the next ones overwrite.
    fn grow_ahead(&self, log: &Handle, record: Range<u64>) -> Result<()> {
        let ahead = record.start.min(self.log_limit.saturating_sub(record.end)).min(MAX_AHEAD);
        if ahead >= FEWEST_AHEAD * (record.end - record.start) && log.size()? <= record.end {
            log.write_at(&vec![0; ahead as usize], record.end)?;
        }
        Ok(())
    }

    fn finish_creates(&mut self) {
        for file in std::mem::take(&mut self.created) {
            // A marker that stays is dealt with by the next open.
            let _ = self.finish_create(file);
        }
    }

    /// Removes a new file's marker, and the file too unless a commit names it.
    pub(crate) fn finish_create(&self, file: FileNo) -> Result<()> {
        let folder = &self.log.folder;
        match self.directory.numbered(file) {
            Some(_) => folder.remove_if_present(&folder.file(file, MARKER)),
            None => folder.abandon(file),
        }
    }
}
