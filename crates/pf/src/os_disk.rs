//! The real disk.

use std::ffi::OsString;
use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind, Seek, SeekFrom};
use std::mem;
use std::ops::Range;
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

use parking_lot::Mutex;

use crate::{Access, Disk, DiskFile, FolderLock};

const WRITE_BEHIND_LEN: u64 = 1 << 20;

/// The operating system's file system.
#[derive(Clone, Copy, Debug, Default)]
pub struct OsDisk;

impl Disk for OsDisk {
    fn create(&self, path: &Path) -> io::Result<Box<dyn DiskFile>> {
        Ok(OsFile::boxed(File::create_new(path)?, true))
    }

    fn open(&self, path: &Path, access: Access) -> io::Result<Box<dyn DiskFile>> {
        // Opening a pipe would wait for its other end.
        if !fs::metadata(path)?.is_file() {
            return Err(io::Error::new(ErrorKind::InvalidInput, "not a regular file"));
        }
        Ok(OsFile::boxed(
            File::options().read(true).write(access == Access::Write).open(path)?,
            true,
        ))
    }

    fn scratch(&self, folder: &Path) -> io::Result<Box<dyn DiskFile>> {
        Ok(OsFile::boxed(tempfile::tempfile_in(folder).or_else(|_| tempfile::tempfile())?, false))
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
        let folder = open_folder(path)?;
        match access {
            Access::Read => folder.try_lock_shared()?,
            Access::Write => folder.try_lock()?,
        }
        Ok(Box::new(OsLock(folder)))
    }

    #[cfg(all(target_os = "linux", target_pointer_width = "64"))]
    fn range_locks(&self, folder: &Path) -> io::Result<Option<Box<dyn crate::RangeLocks>>> {
        Ok(Some(Box::new(crate::os_locks::OsRangeLocks(open_folder(folder)?))))
    }

    fn create_like(&self, path: &Path, model: &Path) -> io::Result<Box<dyn DiskFile>> {
        let model = fs::metadata(model)?;
        let file =
            File::options().read(true).write(true).create_new(true).mode(0o600).open(path)?;
        imitate(&file, &model, 0o600);
        Ok(OsFile::boxed(file, true))
    }

    fn make_folder_like(&self, path: &Path, model: &Path) -> io::Result<()> {
        imitate(&open_folder(path)?, &fs::metadata(model)?, 0o700);
        Ok(())
    }

    fn sync_parent(&self, folder: &Path) -> io::Result<()> {
        // The path's text does not tell the parent of `.` or of a link.
        match self.sync_folder(&folder.join("..")) {
            // A parent that may be entered but not read cannot be synced, except with all the rest.
            Err(cause) if cause.kind() == ErrorKind::PermissionDenied => {
                sync_file_system(&open_folder(folder)?)
            }
            outcome => outcome,
        }
    }
}

fn open_folder(path: &Path) -> io::Result<File> {
    if !fs::metadata(path)?.is_dir() {
        return Err(ErrorKind::NotADirectory.into());
    }
    File::open(path)
}

/// Gives an empty file or folder the owner, group and mode of `model`, as far as that is allowed. The owner
/// keeps the `own` rights in any case, or the copy of a read-only database could never be written.
fn imitate(file: &File, model: &Metadata, own: u32) {
    let (owner, group) = (Some(model.uid()), Some(model.gid()));
    let has_group = fchown(file, owner, group).or_else(|_| fchown(file, None, group)).is_ok();
    // Another group gets no more than everybody has.
    let mode = model.mode() & if has_group { 0o2777 } else { 0o707 | (model.mode() & 0o7) << 3 };
    // Some file systems have no modes.
    let _ = file.set_permissions(Permissions::from_mode(mode | own));
}

#[cfg(target_os = "linux")]
fn sync_file_system(folder: &File) -> io::Result<()> {
    Ok(rustix::fs::syncfs(folder)?)
}

#[cfg(not(target_os = "linux"))]
fn sync_file_system(folder: &File) -> io::Result<()> {
    folder.sync_all()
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
struct OsFile {
    file: File,
    /// The writes since the last hint, if each began where the one before it ended. A file that is
    /// never synced gets no hints.
    streak: Option<Mutex<Range<u64>>>,
}

impl OsFile {
    fn boxed(file: File, is_lasting: bool) -> Box<dyn DiskFile> {
        Box::new(OsFile { file, streak: is_lasting.then(Mutex::default) })
    }

    /// Starts the disk on a long stretch of writes while more are made, so the sync has less to wait for.
    fn write_behind(&self, written: Range<u64>) {
        let Some(mut streak) = self.streak.as_ref().map(Mutex::lock) else { return };
        *streak =
            if streak.end == written.start { streak.start } else { written.start }..written.end;
        if streak.end - streak.start >= WRITE_BEHIND_LEN {
            let stretch = mem::replace(&mut streak.start, written.end)..written.end;
            drop(streak);
            start_writeback(&self.file, stretch);
        }
    }
}

/// This advice makes Linux queue dirty pages for the disk. It drops only clean ones from its cache.
#[cfg(target_os = "linux")]
fn start_writeback(file: &File, stretch: Range<u64>) {
    use rustix::fs::{Advice, fadvise};
    let _ = fadvise(
        file,
        stretch.start,
        (stretch.end - stretch.start).try_into().ok(),
        Advice::DontNeed,
    );
}

#[cfg(not(target_os = "linux"))]
fn start_writeback(_: &File, _: Range<u64>) {}

impl DiskFile for OsFile {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<()> {
        self.file.read_exact_at(buffer, offset)
    }

    fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
        self.file.write_all_at(bytes, offset)?;
        self.write_behind(offset..offset + bytes.len() as u64);
        Ok(())
    }

    fn size(&self) -> io::Result<u64> {
        // After a `stat`, Linux gives the next write a new timestamp, which slows its sync.
        (&self.file).seek(SeekFrom::End(0))
    }

    fn resize(&self, size: u64) -> io::Result<()> {
        self.file.set_len(size)
    }

    fn sync(&self) -> io::Result<()> {
        self.file.sync_data()
    }
}
