//! A data file of a store.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use pf::internal::{FileState, PageFormat, RawPages};
use pf::{Damage, Error, FileOptions, Handle, PagedFile, Result};

use crate::folder::{DATA, MARKER, missing_is_damage};
use crate::{FileNo, Folder};

/// Where a file's pages live once they have left the log.
///
/// It is opened on first use, so one damaged file does not keep the others from being read.
#[derive(Debug)]
pub struct DataFile {
    /// The file's number, by which the log names it.
    pub number: FileNo,
    /// The name that the layers above gave it.
    pub name: Arc<str>,
    /// Where it lies.
    pub path: PathBuf,
    /// How its pages are sealed.
    pub format: PageFormat,
    /// The state that the file had when the store last made sure of it.
    least: FileState,
    file: OnceLock<PagedFile>,
}

impl DataFile {
    pub(crate) fn known(
        folder: &Folder,
        number: FileNo,
        name: &str,
        format: PageFormat,
        least: FileState,
    ) -> DataFile {
        let path = folder.file(number, DATA);
        DataFile { number, name: name.into(), path, format, least, file: OnceLock::new() }
    }

    /// Creates the file, after a durable marker that lets recovery remove it again.
    pub(crate) fn create(
        folder: &Folder,
        number: FileNo,
        name: &str,
        page_size: usize,
    ) -> Result<DataFile> {
        Handle::create(&*folder.disk, &folder.file(number, MARKER))?;
        folder.sync()?;
        let options = FileOptions::new().disk(folder.disk.clone()).page_size(page_size);
        let file = options.checksums(true).create(folder.file(number, DATA))?;
        let data_file = DataFile::known(folder, number, name, file.format(), FileState::default());
        Ok(DataFile { file: file.into(), ..data_file })
    }

    /// Opens the file, and makes sure that it is the one that the store expects.
    pub fn open(&self, folder: &Folder) -> Result<&PagedFile> {
        if let Some(file) = self.file.get() {
            return Ok(file);
        }
        let opened = self.open_checked(folder);
        // Another thread may have opened the file meanwhile, and a checkpoint moved its stamp.
        self.file.get().map_or_else(|| opened.map(|file| self.file.get_or_init(|| file)), Ok)
    }

    fn open_checked(&self, folder: &Folder) -> Result<PagedFile> {
        let options = FileOptions::new().disk(folder.disk.clone());
        let file = options.open(&self.path, folder.access).map_err(missing_is_damage)?;
        let FileState { page_count, stamp, .. } = file.state();
        // An interrupted checkpoint leaves a file ahead of the manifest, but never ahead of the log.
        let in_step = (self.least.stamp..=folder.recovered.0).contains(&stamp);
        if file.format() != self.format || !in_step || page_count < self.least.page_count {
            return Err(Error::damaged(&self.path, None, Damage::Mismatched));
        }
        Ok(file)
    }

    /// Writes the header, and makes the whole file durable.
    pub(crate) fn sync(&self, folder: &Folder, state: FileState) -> Result<()> {
        let file = self.open(folder)?;
        let outcome = file.sync_state(state);
        if file.sync_failed() { folder.synced(outcome) } else { outcome }
    }
}
