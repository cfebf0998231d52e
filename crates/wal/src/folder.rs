//! The names in a store's folder.
//!
//! ```text
//! manifest       the data files as of the last checkpoint; replaced through manifest.new
//! log-0, log-1   the commits since then; empty after a clean close
//! history        tells the data files from those of a copy that went another way
//! unfinished     in place of the manifest, while a backup is being written
//! 7.pages        data file number 7
//! 7.new          a marker: 7.pages may be removed if no commit names it
//! ```

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use pf::internal::Handle;
use pf::{Access, Damage, Disk, Error, Result};

use crate::FileNo;
use crate::open_files::OpenFiles;

pub(crate) const MANIFEST: &str = "manifest";
pub(crate) const NEXT_MANIFEST: &str = "manifest.new";
pub(crate) const HISTORY: &str = "history";
pub(crate) const UNFINISHED: &str = "unfinished";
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
    pub(crate) open_files: OpenFiles,
    sync_failed: AtomicBool,
}

impl Folder {
    pub(crate) fn new(disk: Arc<dyn Disk>, path: &Path, access: Access) -> Arc<Folder> {
        let (open_files, sync_failed) = Default::default();
        Arc::new(Folder { disk, path: path.into(), access, open_files, sync_failed })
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

    /// Creates a file with the owner and the mode of the manifest, whoever is writing.
    pub(crate) fn create(&self, path: &Path) -> Result<Handle> {
        match Handle::create_like(&*self.disk, path, &self.path.join(MANIFEST)) {
            // This is to be the first manifest.
            Err(Error::NotFound { .. }) => Handle::create(&*self.disk, path),
            created => created,
        }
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

    /// The data files that have no marker, and are not among those that are then `named`.
    pub(crate) fn strays<I: Iterator<Item = FileNo>>(
        &self,
        named: impl FnOnce() -> Result<I>,
    ) -> Result<Vec<FileNo>> {
        // In this order, no file that a writer is just creating slips between marker and name.
        let mut files = self.numbered(DATA)?;
        let mut known = self.numbered(MARKER)?;
        known.extend(named()?);
        known.sort_unstable();
        files.retain(|file| known.binary_search(file).is_err());
        Ok(files)
    }

    pub(crate) fn stray_error(&self, file: FileNo) -> Error {
        Error::damaged(&self.file(file, DATA), None, Damage::Stray)
    }

    /// Says why a folder without a manifest is no store, unless it may become one: nothing in it can
    /// hold data, and the caller `wants_to_create`.
    pub(crate) fn check_unused(&self, wants_to_create: bool) -> Result<()> {
        let names = self.names()?;
        if names.iter().any(|name| name == UNFINISHED) {
            return Err(Error::foreign(&self.path, "a finished backup; repeat it, or remove this"));
        }
        if !self.numbered(DATA)?.is_empty() {
            return Err(Error::damaged(&self.path.join(MANIFEST), None, Damage::Missing));
        }
        let mut foreign = false;
        for name in names {
            if !LOGS.contains(&&*name) {
                foreign |= !is_ignored(&name);
            } else if self.open(&name, Access::Read)?.size()? > 0 {
                return Err(Error::damaged(&self.path.join(name), None, Damage::Mismatched));
            }
        }
        match (wants_to_create, foreign) {
            (true, false) => Ok(()),
            (true, true) => {
                Err(Error::foreign(&self.path, "a pagewood database or an empty folder"))
            }
            (false, _) => Err(Error::foreign(&self.path, "a pagewood database")),
        }
    }

    /// Gives the outcome of a call on the folder its path.
    pub(crate) fn named<T>(&self, result: io::Result<T>) -> Result<T> {
        result.map_err(|cause| match cause.kind() {
            ErrorKind::WouldBlock => Error::in_use(&self.path),
            ErrorKind::NotADirectory => {
                Error::foreign(&self.path, "a folder, as a pagewood database is")
            }
            _ => Error::io(&self.path, cause),
        })
    }
}

/// Whether a folder that has this name in it still counts as empty.
pub(crate) fn is_ignored(name: &str) -> bool {
    name == NEXT_MANIFEST || name == "lost+found" || name.starts_with('.')
}

/// Takes the outcome of creating a folder that may be there already.
pub(crate) fn unless_it_exists(created: io::Result<()>, path: &Path) -> Result<()> {
    match created {
        Err(cause) if cause.kind() != ErrorKind::AlreadyExists => Err(Error::io(path, cause)),
        _ => Ok(()),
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
