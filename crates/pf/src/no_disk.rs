//! What stands in for the real disk in WebAssembly, where files must lie on a [`Disk`] of the program's own.

use std::ffi::OsString;
use std::io::{self, ErrorKind::Unsupported};
use std::path::Path;

use crate::{Access, Disk, DiskFile, FolderLock};

/// There is no file system here, so every call fails.
#[derive(Clone, Copy, Debug, Default)]
pub struct OsDisk;

impl Disk for OsDisk {
    fn create(&self, _: &Path) -> io::Result<Box<dyn DiskFile>> {
        Err(Unsupported.into())
    }

    fn open(&self, _: &Path, _: Access) -> io::Result<Box<dyn DiskFile>> {
        Err(Unsupported.into())
    }

    fn scratch(&self, _: &Path) -> io::Result<Box<dyn DiskFile>> {
        Err(Unsupported.into())
    }

    fn remove(&self, _: &Path) -> io::Result<()> {
        Err(Unsupported.into())
    }

    fn rename(&self, _: &Path, _: &Path) -> io::Result<()> {
        Err(Unsupported.into())
    }

    fn create_folder(&self, _: &Path) -> io::Result<()> {
        Err(Unsupported.into())
    }

    fn list_folder(&self, _: &Path) -> io::Result<Vec<OsString>> {
        Err(Unsupported.into())
    }

    fn sync_folder(&self, _: &Path) -> io::Result<()> {
        Err(Unsupported.into())
    }

    fn lock_folder(&self, _: &Path, _: Access) -> io::Result<FolderLock> {
        Err(Unsupported.into())
    }
}
