//! A data file of a store.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use pf::{Damage, Error, FileOptions, FileState, Handle, PageFormat, PagedFile, Result};

use crate::folder::{DATA, MARKER, missing_is_damage};
use crate::{FileNo, Folder, Log};

/// Where a file's pages live once they have left the log.
///
/// It is opened on first use, so one damaged file does not keep the others from being read.
#[doc(hidden)]
#[derive(Debug)]
pub struct Home {
    pub number: FileNo,
    pub name: Arc<str>,
    pub path: PathBuf,
    pub format: PageFormat,
    /// The state that the file had when the store last made sure of it.
    least: FileState,
    file: OnceLock<PagedFile>,
}

impl Home {
    pub(crate) fn known(
        folder: &Folder,
        number: FileNo,
        name: &str,
        format: PageFormat,
        least: FileState,
    ) -> Home {
        let path = folder.file(number, DATA);
        Home { number, name: name.into(), path, format, least, file: OnceLock::new() }
    }

    /// Creates the file, after a durable marker that lets recovery remove it again.
    pub(crate) fn create(
        folder: &Folder,
        number: FileNo,
        name: &str,
        page_size: usize,
    ) -> Result<Home> {
        Handle::create(&*folder.disk, &folder.file(number, MARKER))?;
        folder.sync()?;
        let options = FileOptions::new().disk(folder.disk.clone()).page_size(page_size);
        let file = options.checksums(true).create(folder.file(number, DATA))?;
        let home = Home::known(folder, number, name, file.format(), FileState::default());
        Ok(Home { file: file.into(), ..home })
    }

    pub fn open(&self, log: &Log) -> Result<&PagedFile> {
        if let Some(file) = self.file.get() {
            return Ok(file);
        }
        let opened = self.open_checked(log);
        // Another thread may have opened the file meanwhile, and a checkpoint moved its stamp.
        self.file.get().map_or_else(|| opened.map(|file| self.file.get_or_init(|| file)), Ok)
    }

    fn open_checked(&self, log: &Log) -> Result<PagedFile> {
        let options = FileOptions::new().disk(log.folder.disk.clone());
        let file = options.open(&self.path, log.folder.access).map_err(missing_is_damage)?;
        let FileState { page_count, stamp, .. } = file.state();
        // An interrupted checkpoint leaves a file ahead of the manifest, but never ahead of the log.
        let in_step = (self.least.stamp..=log.recovered.0).contains(&stamp);
        if file.format() != self.format || !in_step || page_count < self.least.page_count {
            return Err(Error::damaged(&self.path, None, Damage::Mismatched));
        }
        Ok(file)
    }

    /// Writes the header, and makes the whole file durable.
    pub(crate) fn sync(&self, log: &Log, state: FileState) -> Result<()> {
        let file = self.open(log)?;
        let outcome = file.sync_state(state);
        if file.sync_failed() { log.folder.synced(outcome) } else { outcome }
    }
}
