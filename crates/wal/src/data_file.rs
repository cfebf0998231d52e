//! A data file of a store.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};

use pf::internal::{FileState, PageFormat, RawPages, initialise, random_id};
use pf::{Damage, Error, FileOptions, PageNo, PagedFile, Result};

use crate::folder::{DATA, MARKER, missing_is_damage};
use crate::sync::{Mutex, thread};
use crate::{CommitNo, FileNo, Folder};

/// Where a file's pages live once they have left the log.
///
/// It is opened when it is needed, so one damaged file does not keep the others from being read.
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
    folder: Arc<Folder>,
    /// The commit at which this process learnt of the file, and what the header said then.
    first_known: (CommitNo, FileState),
    is_verified: AtomicBool,
    open: Mutex<Weak<PagedFile>>,
}

impl DataFile {
    pub(crate) fn known(
        folder: &Arc<Folder>,
        number: FileNo,
        name: &str,
        format: PageFormat,
        first_known: (CommitNo, FileState),
    ) -> DataFile {
        DataFile {
            number,
            name: name.into(),
            path: folder.file(number, DATA),
            format,
            folder: folder.clone(),
            first_known,
            is_verified: false.into(),
            open: Mutex::default(),
        }
    }

    /// Creates the file, after a durable marker that lets recovery remove it again.
    pub(crate) fn create(
        folder: &Arc<Folder>,
        number: FileNo,
        name: &str,
        page_size: usize,
    ) -> Result<DataFile> {
        folder.create(&folder.file(number, MARKER))?;
        folder.sync()?;
        let format = PageFormat::new(random_id(&folder.path)?, page_size, true)?;
        let data_file = DataFile::known(folder, number, name, format, Default::default());
        data_file.keep(initialise(folder.disk.clone(), folder.create(&data_file.path)?, format)?);
        data_file.is_verified.store(true, Relaxed);
        Ok(data_file)
    }

    /// Makes sure, once, that this is the file that has this `state` at commit `at`. The logs hold at
    /// most `logged` of its pages.
    pub(crate) fn verify(
        &self,
        at: CommitNo,
        state: &FileState,
        logged: impl FnOnce() -> usize,
    ) -> Result<()> {
        if self.is_verified.load(Relaxed) {
            return Ok(());
        }
        let (logged, found) = (logged(), self.open()?.state());
        let (known_at, known) = &self.first_known;
        // A checkpoint may have taken the file to any commit since, but not past the one being read.
        let is_between =
            (known_at.0 + 1..=at.0).contains(&found.stamp) && found.stamp != state.stamp;
        if !(is_between || agrees(&found, known) || agrees(&found, state)) {
            return Err(Error::damaged(&self.path, None, Damage::Mismatched));
        }
        if state.page_count as usize > found.page_count as usize + logged {
            return Err(Error::damaged(&self.path, None, Damage::Truncated));
        }
        self.is_verified.store(true, Relaxed);
        Ok(())
    }

    pub(crate) fn open(&self) -> Result<Arc<PagedFile>> {
        if let Some(file) = self.open.lock().upgrade() {
            return Ok(file);
        }
        let options = FileOptions::new().disk(self.folder.disk.clone());
        let open = || options.open(&self.path, self.folder.access).map_err(missing_is_damage);
        let file = match open() {
            // A checkpoint may have been writing the header at that very moment.
            Err(Error::Damaged { damage: Damage::Checksum, .. }) => {
                thread::yield_now();
                open()?
            }
            opened => opened?,
        };
        if file.format() != self.format {
            return Err(Error::damaged(&self.path, None, Damage::Mismatched));
        }
        Ok(self.keep(file))
    }

    fn keep(&self, file: PagedFile) -> Arc<PagedFile> {
        let mut open = self.open.lock();
        // Another thread may have opened the file meanwhile.
        open.upgrade().unwrap_or_else(|| {
            let file = Arc::new(file);
            *open = Arc::downgrade(&file);
            self.folder.open_files.keep(file.clone());
            file
        })
    }

    /// Writes sealed images of consecutive pages that no commit has yet. The next commit syncs them.
    pub fn write(&self, first: PageNo, images: &[u8]) -> Result<()> {
        self.folder.check_writable()?;
        let file = self.open()?;
        file.store(first, images)?;
        self.folder.synced(self.folder.open_files.note_written(file))
    }

    /// Gives back the space of what was written past the committed `page_count`, if it can.
    pub fn trim(&self, page_count: u32) {
        // After a failed sync, the commit of those pages may be on disk after all.
        let _ = self.folder.check_writable().and_then(|()| self.open()?.trim(page_count));
    }

    /// Writes the header, and makes the whole file durable.
    pub(crate) fn sync(&self, state: FileState) -> Result<()> {
        let file = self.open()?;
        let outcome = file.sync_state(state);
        self.folder.open_files.note_synced(&file);
        if file.sync_failed() { self.folder.synced(outcome) } else { outcome }
    }
}

impl Drop for DataFile {
    fn drop(&mut self) {
        self.folder.open_files.release(&self.open.lock());
    }
}

/// Whether a header says what is expected of it.
fn agrees(found: &FileState, expected: &FileState) -> bool {
    let histories = [found.history, expected.history];
    (found.stamp, found.meta) == (expected.stamp, expected.meta)
        && found.page_count >= expected.page_count
        && (histories[0] == histories[1] || histories.contains(&0))
}
