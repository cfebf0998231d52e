//! The names in a store's folder.
//!
//! ```text
//! manifest       the data files as of the last checkpoint; replaced through manifest.new
//! log-0, log-1   the commits since then; empty after a clean close
//! 7.pages        data file number 7
//! 7.new          a marker: 7.pages may be removed if no commit names it
//! ```

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use pf::{Access, Damage, Disk, Error, FolderLock, Handle, Result};

use crate::{CommitNo, FileNo};

pub(crate) const MANIFEST: &str = "manifest";
pub(crate) const NEXT_MANIFEST: &str = "manifest.new";
pub(crate) const LOGS: [&str; 2] = ["log-0", "log-1"];
pub(crate) const DATA: &str = "pages";
pub(crate) const MARKER: &str = "new";

/// A store's folder.
#[derive(Debug)]
pub struct Folder {
    /// The disk that the folder is on.
    pub disk: Arc<dyn Disk>,
    /// The path by which it was opened.
    pub path: PathBuf,
    /// Whether it was opened for writing.
    pub access: Access,
    /// The last commit when the store was opened.
    pub(crate) recovered: CommitNo,
    sync_failed: AtomicBool,
}

impl Folder {
    pub(crate) fn lock(
        disk: Arc<dyn Disk>,
        path: &Path,
        access: Access,
    ) -> Result<(Folder, FolderLock)> {
        let lock = disk.lock_folder(path, access).map_err(|cause| match cause.kind() {
            ErrorKind::WouldBlock => Error::in_use(path),
            ErrorKind::NotADirectory => Error::foreign(path, "a folder, as a pagewood database is"),
            _ => Error::io(path, cause),
        })?;
        let (recovered, sync_failed) = (CommitNo(0), false.into());
        Ok((Folder { disk, path: path.into(), access, recovered, sync_failed }, lock))
    }

    /// Fails if the store is read-only, or a sync has failed.
    pub fn check_writable(&self) -> Result<()> {
        match self.access {
            Access::Read => Err(Error::read_only(&self.path)),
            _ if self.sync_failed.load(Ordering::Relaxed) => Err(Error::poisoned(&self.path)),
            _ => Ok(()),
        }
    }

    /// A nameless file for sorting.
    pub fn scratch(&self) -> Result<Handle> {
        Handle::scratch(&*self.disk, &self.path)
    }

    /// Takes the outcome of a sync. Retrying a failed one could succeed without the data.
    pub(crate) fn synced(&self, outcome: Result<()>) -> Result<()> {
        outcome.inspect_err(|_| self.sync_failed.store(true, Ordering::Relaxed))
    }

    pub(crate) fn sync(&self) -> Result<()> {
        self.synced(self.named(self.disk.sync_folder(&self.path)))
    }

    pub(crate) fn file(&self, file: FileNo, extension: &str) -> PathBuf {
        self.path.join(format!("{}.{extension}", file.0))
    }

    pub(crate) fn open(&self, name: &str, access: Access) -> Result<Handle> {
        Handle::open(&*self.disk, &self.path.join(name), access).map_err(missing_is_damage)
    }

    pub(crate) fn exists(&self, path: &Path) -> Result<bool> {
        match Handle::open(&*self.disk, path, Access::Read) {
            Err(Error::NotFound { .. }) => Ok(false),
            opened => opened.map(|_| true),
        }
    }

    pub(crate) fn remove_if_present(&self, path: &Path) -> Result<()> {
        match self.disk.remove(path) {
            Err(cause) if cause.kind() != ErrorKind::NotFound => Err(Error::io(path, cause)),
            _ => Ok(()),
        }
    }

    /// Removes a file that no commit names, and then its marker.
    pub(crate) fn abandon(&self, file: FileNo) -> Result<()> {
        self.remove_if_present(&self.file(file, DATA))?;
        self.sync()?;
        self.remove_if_present(&self.file(file, MARKER))
    }

    pub(crate) fn names(&self) -> Result<Vec<String>> {
        let names = self.named(self.disk.list_folder(&self.path))?;
        Ok(names.iter().map(|name| name.to_string_lossy().into_owned()).collect())
    }

    /// The numbers of the files with this extension, ascending.
    pub(crate) fn numbered(&self, extension: &str) -> Result<Vec<FileNo>> {
        let number = |name: &String| {
            let file = FileNo(name.split_once('.')?.0.parse().ok()?);
            self.file(file, extension).ends_with(name).then_some(file)
        };
        let mut files: Vec<FileNo> = self.names()?.iter().filter_map(number).collect();
        files.sort_unstable();
        Ok(files)
    }

    /// An error for each data file that is not among the `named`, and has no marker.
    pub(crate) fn strays(&self, named: impl Iterator<Item = FileNo>) -> Result<Vec<Error>> {
        let mut known = self.numbered(MARKER)?;
        known.extend(named);
        known.sort_unstable();
        let mut files = self.numbered(DATA)?;
        files.retain(|file| known.binary_search(file).is_err());
        Ok(files
            .iter()
            .map(|&file| Error::damaged(&self.file(file, DATA), None, Damage::Stray))
            .collect())
    }

    fn named<T>(&self, result: io::Result<T>) -> Result<T> {
        result.map_err(|cause| Error::io(&self.path, cause))
    }
}

/// For a file that the store must have, being absent or unrecognisable is damage.
pub(crate) fn missing_is_damage(error: Error) -> Error {
    match error {
        Error::NotFound { path, .. } => Error::damaged(&path, None, Damage::Missing),
        Error::Foreign { path, .. } => {
            Error::damaged(&path, None, Damage::Invariant("the header is unrecognisable"))
        }
        other => other,
    }
}
