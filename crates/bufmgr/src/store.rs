//! A folder of files that change together, atomically and durably.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::{Deref, DerefMut};
use std::path::Path;
use std::sync::Arc;

use pf::{Disk, Error, OsDisk, Result};
use wal::sync::thread::{self, ThreadId};
use wal::sync::{Mutex, MutexGuard};
use wal::{CommitNo, Directory, Log, OpenMode, Writer};

use crate::{Pool, Snapshot, Transaction};

/// Creates and opens [`Store`]s.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// let options = bufmgr::StoreOptions::new().memory(1 << 20);
/// options.create(folder.path())?.close()?;
/// let store = options.open_read_only(folder.path())?;
/// assert!(matches!(store.begin_write(), Err(bufmgr::Error::ReadOnly { .. })));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct StoreOptions {
    pub(crate) disk: Arc<dyn Disk>,
    memory: usize,
    log_limit: u64,
    is_derived: fn(&str) -> bool,
}

impl Default for StoreOptions {
    fn default() -> Self {
        StoreOptions {
            disk: Arc::new(OsDisk),
            memory: 128 << 20,
            log_limit: 4 << 20,
            is_derived: |_| false,
        }
    }
}

impl StoreOptions {
    /// A pool of 128 MiB and a log limit of 4 MiB, on the real disk.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the pool's budget in bytes.
    pub fn memory(self, memory: usize) -> Self {
        StoreOptions { memory, ..self }
    }

    /// Sets how many bytes of commits a log collects before they are copied to their files.
    pub fn log_limit(self, log_limit: u64) -> Self {
        StoreOptions { log_limit, ..self }
    }

    /// Puts the store on another [`Disk`].
    pub fn disk(self, disk: Arc<dyn Disk>) -> Self {
        StoreOptions { disk, ..self }
    }

    /// Tells by their names which files can be made again from the others, as an index can from its table.
    /// If recovery cannot open such a file, it leaves that damaged for good, instead of failing.
    #[doc(hidden)]
    pub fn derived_files(self, is_derived: fn(&str) -> bool) -> Self {
        StoreOptions { is_derived, ..self }
    }

    /// Like [`open`](Self::open), but first makes an empty store if the folder is missing or empty.
    ///
    /// # Errors
    /// As [`open`](Self::open). A folder that holds other things is [`Error::Foreign`].
    pub fn create(&self, path: impl AsRef<Path>) -> Result<Store> {
        self.open_as(path.as_ref(), OpenMode::Create)
    }

    /// Opens a store for reading and writing, and recovers it if it was not closed.
    ///
    /// # Errors
    /// [`Error::InUse`] if anyone else has it open, [`Error::NotFound`], [`Error::Foreign`],
    /// [`Error::NewerFormat`], [`Error::Damaged`], or an I/O error.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Store> {
        self.open_as(path.as_ref(), OpenMode::ReadWrite)
    }

    /// Opens a store beside any other readers, and writes nothing to its folder.
    ///
    /// # Errors
    /// As [`open`](Self::open), but only a writer makes it [`Error::InUse`].
    pub fn open_read_only(&self, path: impl AsRef<Path>) -> Result<Store> {
        self.open_as(path.as_ref(), OpenMode::ReadOnly)
    }

    fn open_as(&self, path: &Path, mode: OpenMode) -> Result<Store> {
        let writer = Writer::open(self.disk.clone(), path, mode, self.log_limit, self.is_derived)?;
        let published = Published { directory: writer.directory.clone(), readers: BTreeMap::new() };
        Ok(Store(Arc::new(StoreCore {
            pool: Pool::new(self.memory),
            log: writer.log.clone(),
            published: Mutex::new(published),
            writer: Mutex::new(writer),
            writing_thread: Mutex::new(None),
        })))
    }
}

/// A folder of named files with one writer at a time, and any number of readers on snapshots.
///
/// Clones share one store. It closes when the last of them and the last snapshot are dropped.
///
/// ```
/// use bufmgr::{PageNo, ReadPages, Store, WritePages};
///
/// # let folder = tempfile::tempdir()?;
/// let store = Store::create(folder.path())?;
/// let tx = store.begin_write()?;
/// tx.create_file("notes", 4096)?.append()?[0] = 1;
/// tx.commit()?;
///
/// let before = store.begin_read();
/// let tx = store.begin_write()?;
/// tx.file("notes")?.write(PageNo(0))?[0] = 2;
/// tx.commit()?;
///
/// assert_eq!(before.file("notes")?.read(PageNo(0))?[0], 1);
/// assert_eq!(store.begin_read().file("notes")?.read(PageNo(0))?[0], 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Store(Arc<StoreCore>);

pub(crate) struct StoreCore {
    pub pool: Pool,
    pub log: Arc<Log>,
    pub published: Mutex<Published>,
    writer: Mutex<Writer>,
    writing_thread: Mutex<Option<ThreadId>>,
}

/// What readers see.
pub(crate) struct Published {
    pub directory: Arc<Directory>,
    /// How many snapshots there are of each commit.
    pub readers: BTreeMap<CommitNo, usize>,
}

impl Published {
    pub fn oldest(&self) -> CommitNo {
        self.readers.keys().next().copied().unwrap_or(self.directory.commit)
    }
}

impl Store {
    /// Opens a store, after making it if there is none. See [`StoreOptions::create`].
    pub fn create(path: impl AsRef<Path>) -> Result<Store> {
        StoreOptions::new().create(path)
    }

    /// Opens a store for reading and writing. See [`StoreOptions::open`].
    pub fn open(path: impl AsRef<Path>) -> Result<Store> {
        StoreOptions::new().open(path)
    }

    /// The store's folder.
    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// The pool, for tests that count its pins and evictions.
    #[cfg(feature = "test-hooks")]
    #[doc(hidden)]
    pub fn pool(&self) -> &Pool {
        &self.0.pool
    }

    /// A snapshot of the last commit. It never waits for the writer.
    pub fn begin_read(&self) -> Snapshot {
        Snapshot::new(self.0.clone())
    }

    /// Starts a transaction, once any other thread's has ended.
    ///
    /// # Errors
    /// [`Error::ReadOnly`], [`Error::Poisoned`] or [`Error::AlreadyWriting`].
    pub fn begin_write(&self) -> Result<Transaction<'_>> {
        let writer = self.0.lock_writer()?;
        self.0.log.folder.check_writable()?;
        Ok(Transaction::new(&self.0, writer))
    }

    /// Syncs every commit, and copies to their files those that no snapshot precedes. Commits do this
    /// by themselves when a log is full. The logs keep their space for later commits.
    ///
    /// # Errors
    /// As [`begin_write`](Self::begin_write), or an I/O error. No commit is lost.
    pub fn checkpoint(&self) -> Result<()> {
        let mut writer = self.0.lock_writer()?;
        let oldest = self.0.published.lock().oldest();
        writer.sync_commits()?;
        writer.checkpoint(oldest)
    }

    /// An [`Error::Damaged`] for each data file in the folder that the store does not name.
    /// Such a file is never removed. This waits for any transaction to end.
    ///
    /// # Errors
    /// [`Error::AlreadyWriting`] if this thread has a transaction, or an I/O error.
    pub fn strays(&self) -> Result<Vec<Error>> {
        self.0.lock_writer()?.strays()
    }

    /// Drops this handle after a [`checkpoint`](Self::checkpoint), whose errors a plain drop hides.
    /// If no snapshot holds that back, the logs are left empty.
    ///
    /// # Errors
    /// As [`checkpoint`](Self::checkpoint).
    pub fn close(self) -> Result<()> {
        if self.0.log.folder.access == pf::Access::Read {
            return Ok(());
        }
        let mut writer = self.0.lock_writer()?;
        let oldest = self.0.published.lock().oldest();
        writer.empty_logs(oldest)
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Store").field(&self.path()).finish()
    }
}

impl StoreCore {
    pub fn path(&self) -> &Path {
        &self.log.folder.path
    }

    fn lock_writer(&self) -> Result<WriterGuard<'_>> {
        let this_thread = Some(thread::current().id());
        if *self.writing_thread.lock() == this_thread {
            return Err(Error::already_writing(self.path()));
        }
        let writer = self.writer.lock();
        *self.writing_thread.lock() = this_thread;
        Ok(WriterGuard { writer, store: self })
    }
}

impl Drop for StoreCore {
    fn drop(&mut self) {
        // What cannot be checkpointed now stays in the log for the next open.
        let _ = self.writer.lock().empty_logs(CommitNo::NEVER);
    }
}

/// One thread's turn at writing.
pub(crate) struct WriterGuard<'s> {
    writer: MutexGuard<'s, Writer>,
    store: &'s StoreCore,
}

impl Deref for WriterGuard<'_> {
    type Target = Writer;

    fn deref(&self) -> &Writer {
        &self.writer
    }
}

impl DerefMut for WriterGuard<'_> {
    fn deref_mut(&mut self) -> &mut Writer {
        &mut self.writer
    }
}

impl Drop for WriterGuard<'_> {
    fn drop(&mut self) {
        *self.store.writing_thread.lock() = None;
    }
}
