//! An open file that names itself in its errors.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::{Access, Damage, Disk, DiskFile, Error, PageNo, Result};

/// An open file of plain bytes: a [`DiskFile`] with its path. Each call fails with an I/O error that
/// names the file.
#[derive(Debug)]
pub struct Handle {
    file: Box<dyn DiskFile>,
    path: PathBuf,
}

impl Handle {
    /// Creates an empty file. Fails if the name exists.
    pub fn create(disk: &dyn Disk, path: &Path) -> Result<Handle> {
        Handle::new(disk.create(path), path)
    }

    /// Creates an empty file with the permissions of `model`. See [`Disk::create_like`].
    pub fn create_like(disk: &dyn Disk, path: &Path, model: &Path) -> Result<Handle> {
        Handle::new(disk.create_like(path, model), path)
    }

    /// Opens a file that exists.
    pub fn open(disk: &dyn Disk, path: &Path, access: Access) -> Result<Handle> {
        Handle::new(disk.open(path, access), path)
    }

    /// Creates a nameless file, in `folder` if possible, that no crash can leave behind.
    pub fn scratch(disk: &dyn Disk, folder: &Path) -> Result<Handle> {
        Handle::new(disk.scratch(folder), &folder.join("(temporary file)"))
    }

    fn new(opened: io::Result<Box<dyn DiskFile>>, path: &Path) -> Result<Handle> {
        Ok(Handle { file: opened.map_err(|cause| Error::io(path, cause))?, path: path.to_owned() })
    }

    /// The path that errors name.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Reads bytes that must exist, so an early end is damage: to `page`, if they are one.
    pub fn read_at(&self, buffer: &mut [u8], offset: u64, page: Option<PageNo>) -> Result<()> {
        self.file.read_at(buffer, offset).map_err(|cause| match cause.kind() {
            ErrorKind::UnexpectedEof => Error::damaged(&self.path, page, Damage::Truncated),
            _ => Error::io(&self.path, cause),
        })
    }

    /// Writes all of `bytes` at `offset`.
    pub fn write_at(&self, bytes: &[u8], offset: u64) -> Result<()> {
        self.named(self.file.write_at(bytes, offset))
    }

    /// The length in bytes.
    pub fn size(&self) -> Result<u64> {
        self.named(self.file.size())
    }

    /// Cuts the file, or extends it with zeros.
    pub fn resize(&self, size: u64) -> Result<()> {
        self.named(self.file.resize(size))
    }

    /// Makes the content and the length durable.
    pub fn sync(&self) -> Result<()> {
        self.named(self.file.sync())
    }

    fn named<T>(&self, result: io::Result<T>) -> Result<T> {
        result.map_err(|cause| Error::io(&self.path, cause))
    }
}
