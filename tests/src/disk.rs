//! The real disk, with a count of the pages that pass. A layer's own statistics prove nothing.

use std::ffi::OsString;
use std::io::Result;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use pf::{Access, Disk, DiskFile, FolderLock, OsDisk};

use crate::PAGE_SIZE;

/// Counts pages of [`PAGE_SIZE`] in all its files, but not their headers. Clones share the counts.
#[derive(Clone, Debug, Default)]
pub struct CountingDisk {
    reads: Arc<AtomicUsize>,
    writes: Arc<AtomicUsize>,
}

#[derive(Debug)]
struct CountingFile(Box<dyn DiskFile>, CountingDisk);

impl CountingDisk {
    /// The pages read so far.
    pub fn reads(&self) -> usize {
        self.reads.load(Relaxed)
    }

    /// The pages written so far.
    pub fn writes(&self) -> usize {
        self.writes.load(Relaxed)
    }

    fn watch(&self, file: Box<dyn DiskFile>) -> Box<dyn DiskFile> {
        Box::new(CountingFile(file, self.clone()))
    }
}

fn count(pages: &AtomicUsize, len: usize, offset: u64) {
    if offset >= PAGE_SIZE as u64 {
        pages.fetch_add(len.div_ceil(PAGE_SIZE), Relaxed);
    }
}

impl DiskFile for CountingFile {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> Result<()> {
        count(&self.1.reads, buffer.len(), offset);
        self.0.read_at(buffer, offset)
    }

    fn write_at(&self, bytes: &[u8], offset: u64) -> Result<()> {
        count(&self.1.writes, bytes.len(), offset);
        self.0.write_at(bytes, offset)
    }

    fn size(&self) -> Result<u64> {
        self.0.size()
    }

    fn resize(&self, size: u64) -> Result<()> {
        self.0.resize(size)
    }

    fn sync(&self) -> Result<()> {
        self.0.sync()
    }
}

impl Disk for CountingDisk {
    fn create(&self, path: &Path) -> Result<Box<dyn DiskFile>> {
        Ok(self.watch(OsDisk.create(path)?))
    }

    fn open(&self, path: &Path, access: Access) -> Result<Box<dyn DiskFile>> {
        Ok(self.watch(OsDisk.open(path, access)?))
    }

    fn scratch(&self, folder: &Path) -> Result<Box<dyn DiskFile>> {
        OsDisk.scratch(folder)
    }

    fn remove(&self, path: &Path) -> Result<()> {
        OsDisk.remove(path)
    }

    fn rename(&self, from: &Path, to: &Path) -> Result<()> {
        OsDisk.rename(from, to)
    }

    fn create_folder(&self, path: &Path) -> Result<()> {
        OsDisk.create_folder(path)
    }

    fn list_folder(&self, path: &Path) -> Result<Vec<OsString>> {
        OsDisk.list_folder(path)
    }

    fn sync_folder(&self, path: &Path) -> Result<()> {
        OsDisk.sync_folder(path)
    }

    fn lock_folder(&self, path: &Path, access: Access) -> Result<FolderLock> {
        OsDisk.lock_folder(path, access)
    }
}
