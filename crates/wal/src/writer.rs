//! Committing and rolling back.
//!
//! No snapshot can see a page past the committed end of its file. So a new file's pages, and those of a
//! long run of appends, are written once: straight to the data file, which is synced before the record.
//!
//! A marker tells recovery what to do with a new file:
//!
//! ```text
//! nothing -> marker -> marker and file -> a commit names it -> file
//!                            |
//!                            '-> rollback or crash -> marker -> nothing
//! ```

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use pf::internal::{FileState, Handle, PageFormat, report};
use pf::{Error, PageNo, Result};
use twox_hash::XxHash3_64;

use crate::folder::{DATA, MARKER};
use crate::group::{Group, Ticket, unconfirmed};
use crate::index::Position;
use crate::locks::WriterLock;
use crate::record::{Head, encode_body};
use crate::{Changes, CommitNo, DataFile, Directory, Event, FileEntry, FileNo, Log};

/// A log grows ahead by at least this many records, and at most this many bytes.
const FEWEST_AHEAD: u64 = 8;
const MAX_AHEAD: u64 = 1 << 20;

/// The one writer's side of the log.
#[derive(Debug)]
pub struct Writer {
    /// What the writer shares with the readers.
    pub log: Arc<Log>,
    /// The files as of the last commit, which may still be waiting for its sync.
    pub directory: Arc<Directory>,
    /// Where the next record goes, in the active log.
    pub(crate) next: Position,
    /// A log that grows past this many bytes is retired.
    pub(crate) log_limit: u64,
    pub(crate) group: Arc<Group>,
    /// The last commit that was asked to be synced.
    pub(crate) must_sync: CommitNo,
    /// The files as of the other log's last commit, until that log is checkpointed.
    pub(crate) retired: Option<Arc<Directory>>,
    pub(crate) last_file: FileNo,
    /// The files that the open transaction created.
    pub(crate) created: Vec<FileNo>,
    /// Whether the logs may hold a record that release 1 did not write, and so must not read.
    pub(crate) has_own_records: bool,
    /// The writer owns the lock so that it ends when the store closes. The `Log` may live longer, in a
    /// handle of a file.
    pub(crate) lock: WriterLock,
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

    /// The first page of a committed file that a transaction writes straight to the data file. Those
    /// before it are logged, since a few pages more in the log cost less than a second sync.
    pub fn first_unlogged_page(&self, FileEntry { data_file, state }: &FileEntry) -> PageNo {
        let logged = self.log_limit / 4 / data_file.format.page_size as u64;
        PageNo(state.page_count.saturating_add(logged.try_into().unwrap_or(u32::MAX)))
    }

    /// Appends the record of the open transaction, all of whose pages have been written. The commit is
    /// done once its ticket has been waited for.
    ///
    /// After an error the caller must roll back.
    pub fn commit(&mut self, mut changes: Changes, sync: bool) -> Result<Ticket> {
        let folder = self.log.folder.clone();
        folder.check_writable()?;
        if changes.files.is_empty() && changes.dropped.is_empty() {
            self.roll_back();
            return Ok(self.ticket(sync));
        }
        // A record must never name a file or a page that a crash could still take away.
        for FileEntry { data_file, state } in &mut changes.files {
            state.stamp = self.directory.commit.next().0;
            if self.directory.numbered(data_file.number).is_none() {
                data_file.sync(FileState { history: 0, ..*state })?;
            }
        }
        folder.synced(folder.open_files.sync_written())?;
        if !self.created.is_empty() {
            folder.sync()?;
        }

        self.has_own_records = true;
        let (end, chain) = self.write_record(&changes)?;
        self.directory = Arc::new(self.directory.after(changes, chain));
        self.group.note_written(self.directory.commit, self.next.log);
        self.next.offset = end;
        self.log.index.begin_record(self.directory.commit.next(), self.next);
        // The markers may go only once the record is safe.
        if !self.created.is_empty() {
            self.ticket(true).wait()?;
            self.finish_creates();
        }
        Ok(self.ticket(sync))
    }

    fn ticket(&mut self, sync: bool) -> Ticket {
        if sync {
            self.must_sync = self.directory.commit;
        }
        Ticket { group: self.group.clone(), commit: self.directory.commit, needs: self.must_sync }
    }

    /// Forgets the open transaction, none of whose pages is still in the pool.
    pub fn roll_back(&mut self) {
        let has_written = self.log.index.roll_back();
        self.log.folder.open_files.forget_written();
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
        let folder = &self.log.folder;
        let strays = folder.strays(|| Ok(self.directory.numbers()))?;
        Ok(strays.into_iter().map(|file| folder.stray_error(file)).collect())
    }

    /// Makes the commits so far durable, and publishes them to other processes.
    pub fn sync_commits(&mut self) -> Result<()> {
        self.log.folder.check_writable()?;
        self.group.sync_through(self.directory.commit)
    }

    /// Writes the body and the head. Returns where the record ends, and the head's checksum.
    fn write_record(&self, changes: &Changes) -> Result<(u64, u64)> {
        let (log, start) = (&self.log.files[self.next.log], self.next.offset);
        let (mut images, body_offset) = self.log.index.pending_images();
        let dropped = BTreeSet::from_iter(&changes.dropped);
        images.retain(|image| !dropped.contains(&image.file));

        let mut body = encode_body(changes, &images);
        let head = Head {
            store_id: self.log.store_id,
            commit: self.directory.commit.next(),
            previous: self.directory.chain,
            synced: self.group.synced(),
            body_offset,
            body_len: body.len() as u64,
            body_checksum: XxHash3_64::oneshot(&body),
        };
        body.resize((head.end() - body_offset) as usize, 0);
        log.write_at(&body, body_offset)?;
        let (sector, chain) = head.encode(start);
        // If this fails the head may be there all the same, and must not outlive the files that it names.
        log.write_at(&sector, start).map_err(|error| match self.group.erase(self.next) {
            Ok(()) => error,
            Err(_) => unconfirmed(error),
        })?;
        report(|| Event::WroteRecord {
            log: self.next.log,
            head: start,
            body: body_offset..head.end(),
        });
        // This only saves time later, so a full disk is no reason to fail the commit.
        let _ = self.grow_ahead(log, start..head.end());
        Ok((head.end(), chain))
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

impl Drop for Writer {
    fn drop(&mut self) {
        if !self.has_own_records && self.log.folder.check_writable().is_ok() {
            // A mark that stays is cleared by the next writer.
            let _ = self.lock.close();
        }
    }
}
