//! Changing a store.

use std::cell::{Cell, RefCell, RefMut};
use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use pf::internal::FileState;
use pf::{Error, PageNo, Result};
use wal::{Changes, DataFile, Directory, FileEntry, FileNo, MAX_NAME_LEN};

use super::backing::StoreFile;
use super::shared::{StoreCore, WriterGuard};
use super::transaction_file::{OpenFile, Progress, TransactionFile};
use super::versions::Version;
use crate::Snapshot;
use crate::file::view::View;
use crate::file::write_set::WriteSet;

/// How far a commit must have gone before it returns. It is atomic either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Durability {
    /// On the disk: it survives a power cut.
    #[default]
    Synced,
    /// Handed to the operating system: it survives the process, and a power cut only once a later
    /// commit or checkpoint has synced it.
    Unsynced,
}

/// Changes to the files of a store, which are committed together or not at all.
///
/// Dropping it rolls it back. It may be far larger than the pool. See [`Store`](crate::Store) for an
/// example.
pub struct Transaction<'s> {
    store: &'s Arc<StoreCore>,
    /// The turn at writing, until the commit hands it on.
    writer: RefCell<Option<WriterGuard<'s>>>,
    base: Arc<Directory>,
    /// The files opened or created so far, and `None` for each name that was dropped.
    files: RefCell<BTreeMap<Arc<str>, Option<Rc<OpenFile>>>>,
    dropped: RefCell<Vec<FileNo>>,
    progress: Progress,
}

/// The commit that a transaction builds on, which may be too new for other snapshots to see yet.
/// The result must not be read once the transaction has ended.
pub fn base(tx: &Transaction<'_>) -> Snapshot {
    let current = tx.writer().shared.versions.lock().current.clone();
    let is_current = current.directory.commit == tx.base.commit;
    let version = if is_current { current } else { Version::new(tx.base.clone()) };
    Snapshot { version, store: tx.store.clone() }
}

impl<'s> Transaction<'s> {
    pub(crate) fn new(store: &'s Arc<StoreCore>, writer: WriterGuard<'s>) -> Self {
        Transaction {
            store,
            base: writer.directory.clone(),
            writer: RefCell::new(Some(writer)),
            files: RefCell::default(),
            dropped: RefCell::default(),
            progress: Progress::default(),
        }
    }

    /// The store's folder.
    pub fn path(&self) -> &Path {
        self.store.path()
    }

    /// Whether there is a file of this name.
    pub fn has_file(&self, name: &str) -> bool {
        self.files
            .borrow()
            .get(name)
            .map_or_else(|| self.base.file(name).is_some(), Option::is_some)
    }

    /// Creates an empty file. Its pages bypass the log until it is committed.
    ///
    /// # Errors
    /// [`Error::FileExists`], [`Error::NameTooLong`] past 255 bytes, [`Error::BadPageSize`], or an I/O
    /// error.
    pub fn create_file(&self, name: &str, page_size: usize) -> Result<TransactionFile<'_>> {
        self.progress.check(self.path())?;
        if name.len() > MAX_NAME_LEN {
            return Err(Error::name_too_long(self.path(), name.len(), MAX_NAME_LEN));
        }
        if self.has_file(name) {
            return Err(Error::file_exists(self.path(), name));
        }
        let data_file = self.writer().create_file(name, page_size)?;
        self.progress.record_change();
        Ok(self.open(data_file, None, PageNo(0)))
    }

    /// Opens a file. Any number of handles, on one file or several, may be in use at once.
    ///
    /// # Errors
    /// [`Error::NoSuchFile`], [`Error::NewerFormat`], [`Error::Damaged`], or an I/O error.
    pub fn file(&self, name: &str) -> Result<TransactionFile<'_>> {
        self.progress.check(self.path())?;
        let known = self.files.borrow().get(name).cloned();
        match (known, self.base.file(name)) {
            (Some(Some(file)), _) => Ok(TransactionFile { file, progress: &self.progress }),
            (None, Some(entry)) => {
                self.store.log.verify(entry, self.base.commit)?;
                let first_unlogged = self.writer().first_unlogged_page(entry);
                Ok(self.open(entry.data_file.clone(), Some(entry.state), first_unlogged))
            }
            _ => Err(Error::no_such_file(self.path(), name)),
        }
    }

    /// Drops a file, even a damaged one. Its space is freed once the last snapshot of it is gone.
    ///
    /// # Errors
    /// [`Error::NoSuchFile`], which its handles also give from then on.
    pub fn drop_file(&self, name: &str) -> Result<()> {
        self.progress.check(self.path())?;
        if !self.has_file(name) {
            return Err(Error::no_such_file(self.path(), name));
        }
        let open = self.files.borrow_mut().insert(name.into(), None).flatten();
        if let Some(file) = &open {
            file.is_dropped.set(true);
            file.write_set.view.changes.update(|changes| changes + 1);
            file.undo();
        }
        if open.is_none_or(|file| file.committed_pages.is_some()) {
            self.dropped
                .borrow_mut()
                .extend(self.base.file(name).map(|entry| entry.data_file.number));
        }
        self.progress.record_change();
        Ok(())
    }

    /// Runs an operation on several files that must not be committed in part.
    /// See [`WritePages::atomically`](crate::WritePages::atomically).
    pub fn atomically<T, E: From<Error>>(
        &self,
        operation: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        self.progress.check(self.path())?;
        self.progress.atomically(operation)
    }

    /// Commits, with one sync unless files were created or grew by a lot. Threads that commit at about
    /// the same time share that sync.
    ///
    /// # Errors
    /// [`Error::Aborted`], or an I/O error; the transaction is rolled back. If a sync failed, it may
    /// yet be found whole after reopening, as the error says. Until then writes get [`Error::Poisoned`].
    pub fn commit(self) -> Result<()> {
        self.commit_with(Durability::Synced)
    }

    /// Commits with a chosen durability. One that created a file is always synced.
    ///
    /// # Errors
    /// As [`commit`](Self::commit).
    pub fn commit_with(self, durability: Durability) -> Result<()> {
        self.progress.check(self.path())?;
        let mut changes = Changes { dropped: self.dropped.take(), files: Vec::new() };
        for file in self.files.borrow().values().flatten() {
            if file.committed_pages.is_none() || file.write_set.view.changes.get() > 0 {
                file.write_set.flush()?;
                changes.files.push(FileEntry {
                    data_file: file.data_file.clone(),
                    state: file.write_set.view.state(),
                });
            }
        }
        let ticket = self.writer().commit(changes, durability == Durability::Synced)?;

        // From here on there is nothing to roll back.
        let (files, writer) = (self.files.take(), self.writer.take());
        let mut writer = writer.expect("only a commit takes it");
        let (versions, directory) = (&writer.shared.versions, writer.directory.clone());
        let oldest = versions.lock().oldest();
        // Unless a checkpoint is to follow, the next transaction runs while this one waits for the disk.
        let checkpointer = writer.is_checkpoint_due(oldest).then_some(writer);
        ticket.wait()?;
        versions.lock().publish(&directory);

        for file in files.into_values().flatten() {
            file.write_set.finish(|span| {
                span.end <= directory.commit && versions.lock().first_in_use(span).is_none()
            });
        }
        if let Some(mut writer) = checkpointer {
            let oldest = versions.lock().oldest();
            // The commit stands whatever happens here, and the next one tries again.
            let _ = writer.checkpoint_if_due(oldest);
        }
        Ok(())
    }

    /// Undoes the transaction, as dropping it does.
    pub fn roll_back(self) {}

    fn writer(&self) -> RefMut<'_, WriterGuard<'s>> {
        RefMut::map(self.writer.borrow_mut(), |writer| {
            writer.as_mut().expect("only a commit takes it")
        })
    }

    fn open(
        &self,
        data_file: Arc<DataFile>,
        committed: Option<FileState>,
        first_unlogged: PageNo,
    ) -> TransactionFile<'_> {
        let (log, at) = (self.store.log.clone(), self.base.commit.next());
        let backing = Arc::new(StoreFile { log, data_file: data_file.clone(), at, first_unlogged });
        let state = committed.unwrap_or_default();
        let view = View::new(&self.store.pool, backing, data_file.number.0, at, state);
        let file = Rc::new(OpenFile {
            write_set: WriteSet::new(view, at),
            data_file,
            committed_pages: committed.map(|state| state.page_count),
            first_unlogged,
            is_dropped: Cell::new(false),
        });
        self.files.borrow_mut().insert(file.data_file.name.clone(), Some(file.clone()));
        TransactionFile { file, progress: &self.progress }
    }
}

impl Drop for Transaction<'_> {
    fn drop(&mut self) {
        // The frames go first, so that no eviction writes one to a record that is gone.
        self.files.take().into_values().flatten().for_each(|file| file.undo());
        if let Some(writer) = self.writer.get_mut() {
            writer.roll_back();
        }
    }
}

impl fmt::Debug for Transaction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Transaction").field(&self.path()).finish()
    }
}
