//! The seam between pagewood and the operating system.

use std::ffi::OsString;
use std::fmt::Debug;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::FileExt;
use std::path::Path;

/// What an open file or a locked folder may be used for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Reading only. Any number of readers may lock one folder.
    Read,
    /// Reading and writing. A writer has a locked folder to itself.
    Write,
}

/// Holds a folder's lock until it is dropped.
pub type FolderLock = Box<dyn Debug + Send + Sync>;

/// A file system. Creating, renaming and removing are durable only after [`Disk::sync_folder`].
pub trait Disk: Debug + Send + Sync {
    /// Creates an empty file for reading and writing. Fails if the name exists.
    fn create(&self, path: &Path) -> io::Result<Box<dyn DiskFile>>;
    /// Opens a file that exists.
    fn open(&self, path: &Path, access: Access) -> io::Result<Box<dyn DiskFile>>;
    /// Creates a nameless file, in `folder` if possible, that no crash can leave behind.
    fn scratch(&self, folder: &Path) -> io::Result<Box<dyn DiskFile>>;
    /// Removes a file's name.
    fn remove(&self, path: &Path) -> io::Result<()>;
    /// Renames a file atomically, replacing `to`.
    fn rename(&self, from: &Path, to: &Path) -> io::Result<()>;
    /// Creates a folder, whose parent must exist. Fails if the name exists.
    fn create_folder(&self, path: &Path) -> io::Result<()>;
    /// The names in a folder, in any order.
    fn list_folder(&self, path: &Path) -> io::Result<Vec<OsString>>;
    /// Makes the folder's names durable.
    fn sync_folder(&self, path: &Path) -> io::Result<()>;
    /// Locks a folder, or fails at once with [`ErrorKind::WouldBlock`].
    fn lock_folder(&self, path: &Path, access: Access) -> io::Result<FolderLock>;
}

/// An open file. Writes are durable only after [`DiskFile::sync`].
pub trait DiskFile: Debug + Send + Sync {
    /// Fills `buffer` from `offset`, or fails with [`ErrorKind::UnexpectedEof`].
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<()>;
    /// Writes all of `bytes` at `offset`. After an error, only a leading part may have been written.
    fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()>;
    /// The length in bytes.
    fn size(&self) -> io::Result<u64>;
    /// Cuts the file, or extends it with zeros.
    fn resize(&self, size: u64) -> io::Result<()>;
    /// Makes the content and the length durable.
    fn sync(&self) -> io::Result<()>;
}

/// The operating system's file system.
#[derive(Clone, Copy, Debug, Default)]
pub struct OsDisk;

impl Disk for OsDisk {
    fn create(&self, path: &Path) -> io::Result<Box<dyn DiskFile>> {
        Ok(Box::new(OsFile(File::create_new(path)?)))
    }

    fn open(&self, path: &Path, access: Access) -> io::Result<Box<dyn DiskFile>> {
        // Opening a pipe would wait for its other end.
        if !fs::metadata(path)?.is_file() {
            return Err(io::Error::new(ErrorKind::InvalidInput, "not a regular file"));
        }
        Ok(Box::new(OsFile(File::options().read(true).write(access == Access::Write).open(path)?)))
    }

    fn scratch(&self, folder: &Path) -> io::Result<Box<dyn DiskFile>> {
        Ok(Box::new(OsFile(tempfile::tempfile_in(folder).or_else(|_| tempfile::tempfile())?)))
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        fs::rename(from, to)
    }

    fn create_folder(&self, path: &Path) -> io::Result<()> {
        fs::create_dir(path)
    }

    fn list_folder(&self, path: &Path) -> io::Result<Vec<OsString>> {
        fs::read_dir(path)?.map(|entry| Ok(entry?.file_name())).collect()
    }

    fn sync_folder(&self, path: &Path) -> io::Result<()> {
        File::open(path)?.sync_all()
    }

    fn lock_folder(&self, path: &Path, access: Access) -> io::Result<FolderLock> {
        if !fs::metadata(path)?.is_dir() {
            return Err(ErrorKind::NotADirectory.into());
        }
        let folder = File::open(path)?;
        match access {
            Access::Read => folder.try_lock_shared()?,
            Access::Write => folder.try_lock()?,
        }
        Ok(Box::new(OsLock(folder)))
    }
}

#[derive(Debug)]
struct OsLock(File);

impl Drop for OsLock {
    fn drop(&mut self) {
        // Closing is not enough: a child that another thread is just starting shares the lock.
        let _ = self.0.unlock();
    }
}

#[derive(Debug)]
struct OsFile(File);

impl DiskFile for OsFile {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<()> {
        self.0.read_exact_at(buffer, offset)
    }

    fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
        self.0.write_all_at(bytes, offset)
    }

    fn size(&self) -> io::Result<u64> {
        Ok(self.0.metadata()?.len())
    }

    fn resize(&self, size: u64) -> io::Result<()> {
        self.0.set_len(size)
    }

    fn sync(&self) -> io::Result<()> {
        self.0.sync_data()
    }
}
