//! A [`Disk`] in memory that fails on demand.

use std::ffi::OsString;
use std::fmt;
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use fastrand::Rng;
use parking_lot::{Mutex, MutexGuard};
use pf::internal::SECTOR;
use pf::{Access, Disk, DiskFile, FolderLock, RangeLocks};

use crate::content::{Change, Content};
use crate::image::Node;
use crate::locks::RangeTable;
use crate::{Fault, Image, Operation};

/// The disk is full for a file that would grow past this.
const MAX_FILE_LEN: u64 = 64 << 20;

type Watcher = Arc<dyn Fn(Operation) + Send + Sync>;

/// A simulated disk, on which paths are relative. Clones share one disk.
///
/// ```
/// use pf::Disk;
///
/// let disk = sim::SimDisk::default();
/// disk.create("notes".as_ref())?.write_at(b"unsynced", 0)?;
///
/// let mut rng = fastrand::Rng::with_seed(1);
/// assert!((0..100).any(|_| disk.image().cut_power(&mut rng).file("notes").is_none()));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct SimDisk(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    image: Image,
    operations: u64,
    syncs: u64,
    fault: Option<(Fault, u64)>,
    history: Option<Vec<Image>>,
    honest_syncs: Option<u64>,
    locks: Vec<(String, Access)>,
    ranges: RangeTable,
    watcher: Option<Watcher>,
}

impl State {
    fn fault_is_to_come(&self) -> bool {
        self.fault.is_some_and(|(_, at)| at >= self.operations)
    }

    fn ignores_syncs(&self) -> bool {
        self.honest_syncs.is_some_and(|honest| self.syncs > honest)
    }

    fn remember(&mut self) {
        if !self.fault_is_to_come()
            && let Some(history) = &mut self.history
        {
            history.push(self.image.clone());
        }
    }
}

impl From<Image> for SimDisk {
    fn from(image: Image) -> SimDisk {
        SimDisk(Arc::new(Mutex::new(State { image, ..State::default() })))
    }
}

impl SimDisk {
    /// The disk, as options take it.
    pub fn shared(&self) -> Arc<dyn Disk> {
        Arc::new(self.clone())
    }

    /// What is on the disk now. A new disk made from it is what a killed process leaves.
    pub fn image(&self) -> Image {
        self.0.lock().image.clone()
    }

    /// How many operations have been tried.
    pub fn operations(&self) -> u64 {
        self.0.lock().operations
    }

    /// How many syncs of files and folders have been tried.
    pub fn syncs(&self) -> u64 {
        self.0.lock().syncs
    }

    /// Lets `sound` more operations succeed, and then has the fault.
    pub fn inject(&self, fault: Fault, sound: u64) {
        let mut state = self.0.lock();
        state.fault = Some((fault, state.operations + sound));
    }

    /// Ends the fault if it has begun, and says whether it had.
    pub fn heal(&self) -> bool {
        let mut state = self.0.lock();
        !state.fault_is_to_come() && state.fault.take().is_some()
    }

    /// Makes this the disk of `image`, as a restart does. A file may still be open only if `image` is an
    /// earlier one of this disk, without a power cut: that is how one process of several is killed.
    pub fn restart(&self, image: Image) {
        self.0.lock().image = image;
    }

    /// After the first `honest` syncs, a sync succeeds without doing anything.
    pub fn ignore_syncs_after(&self, honest: u64) {
        self.0.lock().honest_syncs = Some(honest);
    }

    /// Calls `watcher` before each operation, on the thread that asks for it.
    pub fn watch(&self, watcher: impl Fn(Operation) + Send + Sync + 'static) {
        // The old one may own handles of this disk, so it is dropped without the lock.
        let _old = self.0.lock().watcher.replace(Arc::new(watcher));
    }

    /// Runs `action`, and also returns the image before each change to the disk, and at the end.
    ///
    /// Nothing is recorded while a fault is still to come.
    pub fn record<T>(&self, action: impl FnOnce() -> T) -> (T, Vec<Image>) {
        self.0.lock().history = Some(Vec::new());
        let outcome = action();
        let mut state = self.0.lock();
        state.remember();
        (outcome, state.history.take().expect("recordings do not overlap"))
    }

    /// Counts an operation, and decides whether it fails.
    fn begin(&self, operation: Operation) -> (MutexGuard<'_, State>, io::Result<()>) {
        let mut state = self.0.lock();
        if let Some(watcher) = state.watcher.clone() {
            MutexGuard::unlocked(&mut state, || watcher(operation));
        }
        if operation != Operation::Read {
            state.remember();
        }
        let State { operations, syncs, fault, .. } = &mut *state;
        let error =
            fault.and_then(|(fault, at)| fault.error(operation, operations.checked_sub(at)?));
        *operations += 1;
        *syncs += u64::from(operation == Operation::Sync);
        (state, error.map_or(Ok(()), Err))
    }

    /// Begins an operation that does nothing if it fails.
    fn attempt(&self, operation: Operation) -> io::Result<MutexGuard<'_, State>> {
        let (state, outcome) = self.begin(operation);
        outcome.map(|()| state)
    }

    fn file(&self, content: usize, access: Access) -> Box<dyn DiskFile> {
        Box::new(SimFile { disk: self.clone(), content, access })
    }
}

impl Disk for SimDisk {
    fn create(&self, path: &Path) -> io::Result<Box<dyn DiskFile>> {
        let image = &mut self.attempt(Operation::Create)?.image;
        let content = image.add(Content::default());
        image.create(text(path), Node::File(content))?;
        Ok(self.file(content, Access::Write))
    }

    fn open(&self, path: &Path, access: Access) -> io::Result<Box<dyn DiskFile>> {
        match self.attempt(Operation::Read)?.image.find(text(path))? {
            Node::File(content) => Ok(self.file(content, access)),
            Node::Folder => Err(ErrorKind::IsADirectory.into()),
        }
    }

    fn scratch(&self, _folder: &Path) -> io::Result<Box<dyn DiskFile>> {
        let content = self.attempt(Operation::Create)?.image.add(Content::default());
        Ok(self.file(content, Access::Write))
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        self.attempt(Operation::Rearrange)?.image.rename(text(path), None)
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        self.attempt(Operation::Rearrange)?.image.rename(text(from), Some(text(to)))
    }

    fn create_folder(&self, path: &Path) -> io::Result<()> {
        self.attempt(Operation::Create)?.image.create(text(path), Node::Folder)
    }

    fn list_folder(&self, path: &Path) -> io::Result<Vec<OsString>> {
        let image = &self.attempt(Operation::Read)?.image;
        image.check_folder(text(path))?;
        Ok(image.list(text(path)).filter_map(Path::file_name).map(OsString::from).collect())
    }

    fn sync_folder(&self, path: &Path) -> io::Result<()> {
        let mut state = self.attempt(Operation::Sync)?;
        if !state.ignores_syncs() {
            state.image.sync_folder(text(path));
        }
        Ok(())
    }

    fn lock_folder(&self, path: &Path, access: Access) -> io::Result<FolderLock> {
        let mut state = self.attempt(Operation::Read)?;
        let lock = (text(path).to_owned(), access);
        state.image.check_folder(&lock.0)?;
        let mut rivals = state.locks.iter().filter(|(folder, _)| *folder == lock.0);
        if rivals.any(|&(_, held)| held == Access::Write || access == Access::Write) {
            return Err(ErrorKind::WouldBlock.into());
        }
        state.locks.push(lock.clone());
        Ok(Box::new(SimLock { disk: self.clone(), lock }))
    }

    fn range_locks(&self, folder: &Path) -> io::Result<Option<Box<dyn RangeLocks>>> {
        let (state, folder) = (self.attempt(Operation::Read)?, text(folder).to_owned());
        state.image.check_folder(&folder)?;
        Ok(Some(Box::new(SimRanges { disk: self.clone(), folder, holder: state.operations })))
    }
}

impl fmt::Debug for SimDisk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("SimDisk")
    }
}

fn text(path: &Path) -> &str {
    path.to_str().expect("simulated paths are text")
}

#[derive(Debug)]
struct SimLock {
    disk: SimDisk,
    lock: (String, Access),
}

impl Drop for SimLock {
    fn drop(&mut self) {
        let locks = &mut self.disk.0.lock().locks;
        locks.swap_remove(locks.iter().position(|lock| *lock == self.lock).expect("it is held"));
    }
}

#[derive(Debug)]
struct SimRanges {
    disk: SimDisk,
    folder: String,
    holder: u64,
}

impl RangeLocks for SimRanges {
    fn lock(&self, range: Range<u64>) -> io::Result<()> {
        self.disk.attempt(Operation::Read)?.ranges.lock(&self.folder, self.holder, range);
        Ok(())
    }

    fn unlock(&self, range: Range<u64>) {
        self.disk.0.lock().ranges.unlock(self.holder, range);
    }

    fn find(&self, range: Range<u64>) -> io::Result<Option<u64>> {
        Ok(self.disk.attempt(Operation::Read)?.ranges.find(&self.folder, self.holder, range))
    }
}

impl Drop for SimRanges {
    fn drop(&mut self) {
        self.unlock(0..u64::MAX);
    }
}

#[derive(Debug)]
struct SimFile {
    disk: SimDisk,
    content: usize,
    access: Access,
}

impl SimFile {
    fn check_growth(&self, end: u64) -> io::Result<()> {
        assert_eq!(self.access, Access::Write, "a file opened for reading is never changed");
        if end > MAX_FILE_LEN { Err(ErrorKind::StorageFull.into()) } else { Ok(()) }
    }
}

impl DiskFile for SimFile {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<()> {
        let state = self.disk.attempt(Operation::Read)?;
        let rest = state.image.contents[self.content].cached.get(offset as usize..);
        let bytes = rest.and_then(|rest| rest.get(..buffer.len()));
        buffer.copy_from_slice(bytes.ok_or(ErrorKind::UnexpectedEof)?);
        Ok(())
    }

    fn write_at(&self, mut bytes: &[u8], offset: u64) -> io::Result<()> {
        self.check_growth(offset + bytes.len() as u64)?;
        let (mut state, outcome) = self.disk.begin(Operation::Write);
        let State { image, fault, operations, .. } = &mut *state;
        let (content, offset) = (&mut image.contents[self.content], offset as usize);
        if outcome.is_err() {
            let mut rng = Rng::with_seed(*operations);
            let mut end = match fault {
                Some((Fault::Short, _)) if rng.bool() => offset + bytes.len(),
                Some((Fault::Short | Fault::Full, _)) => offset + rng.usize(..=bytes.len()),
                _ => offset,
            };
            // A sector that the file has already is overwritten whole or not at all.
            if end < content.cached.len() {
                end -= end % SECTOR;
            }
            bytes = &bytes[..end.saturating_sub(offset)];
        }
        if !bytes.is_empty() {
            content.change(Change::Write { offset, bytes: bytes.into() });
        }
        outcome
    }

    fn size(&self) -> io::Result<u64> {
        Ok(self.disk.attempt(Operation::Read)?.image.contents[self.content].cached.len() as u64)
    }

    fn resize(&self, size: u64) -> io::Result<()> {
        self.check_growth(size)?;
        let mut state = self.disk.attempt(Operation::Rearrange)?;
        state.image.contents[self.content].change(Change::Resize(size as usize));
        Ok(())
    }

    fn sync(&self) -> io::Result<()> {
        let (mut state, outcome) = self.disk.begin(Operation::Sync);
        let ignored = state.ignores_syncs();
        let State { image, operations, .. } = &mut *state;
        match outcome {
            Err(_) => image.contents[self.content].fail_sync(&mut Rng::with_seed(*operations)),
            Ok(()) if ignored => {}
            Ok(()) => image.contents[self.content].sync(),
        }
        outcome
    }
}
