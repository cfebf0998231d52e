//! The seam between pagewood and the operating system.

use std::ffi::OsString;
use std::fmt::Debug;
use std::io;
use std::ops::Range;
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
///
/// A method that a later release adds to this trait or to [`DiskFile`] will have a default.
///
/// ```
/// use pf::{Disk, OsDisk};
///
/// # let folder = tempfile::tempdir()?;
/// let file = OsDisk.create(&folder.path().join("bytes"))?;
/// file.write_at(b"ada", 5)?;
/// file.sync()?;
/// OsDisk.sync_folder(folder.path())?;
/// assert_eq!(file.size()?, 8);
/// # Ok::<(), std::io::Error>(())
/// ```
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
    /// Locks a folder, or fails at once with [`io::ErrorKind::WouldBlock`].
    fn lock_folder(&self, path: &Path, access: Access) -> io::Result<FolderLock>;

    /// A new holder of a folder's [`RangeLocks`], with none locked. On a disk that has no such locks,
    /// a store is open to one writer or to many readers, but not to both.
    fn range_locks(&self, _folder: &Path) -> io::Result<Option<Box<dyn RangeLocks>>> {
        Ok(None)
    }

    /// Like [`create`](Self::create), with the permissions of `model`, and its owner if that is allowed.
    fn create_like(&self, path: &Path, _model: &Path) -> io::Result<Box<dyn DiskFile>> {
        self.create(path)
    }

    /// Gives a folder that exists the permissions and the owner of `model`, as far as that is allowed.
    fn make_folder_like(&self, _path: &Path, _model: &Path) -> io::Result<()> {
        Ok(())
    }

    /// Makes a folder's own name durable.
    fn sync_parent(&self, folder: &Path) -> io::Result<()> {
        self.sync_folder(folder_of(folder))
    }
}

/// Shared locks on ranges of numbers below 2^63, by which the users of a folder signal to each other.
///
/// They exclude nobody, need no right to write, and end when their holder is dropped or its process
/// dies. A holder's ranges merge where they touch.
pub trait RangeLocks: Debug + Send + Sync {
    /// Locks a range, which is not empty.
    fn lock(&self, range: Range<u64>) -> io::Result<()>;
    /// Unlocks whatever this holder has in a range. It is never the middle of a locked one.
    fn unlock(&self, range: Range<u64>);
    /// The start of some lock of another holder that overlaps this range.
    fn find(&self, range: Range<u64>) -> io::Result<Option<u64>>;
}

/// An open file. Writes are durable only after [`DiskFile::sync`].
pub trait DiskFile: Debug + Send + Sync {
    /// Fills `buffer` from `offset`, or fails with [`io::ErrorKind::UnexpectedEof`].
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

/// The folder that holds `path`, going by the path's text.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."))
}
