//! The files that this process has open, so that all handles on one file share its pages and counters.

use std::any::Any;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::Arc;

use bufmgr::internal::CourseFile;
use bufmgr::{Pool, UnloggedFile};
use parking_lot::{Mutex, MutexGuard};
use pf::PagedFile;

use crate::{ErrorKind, Result};

/// Each file has a pool of its own. A small one is enough, as every change is written at once.
const POOL_BUDGET: usize = 4 << 20;

static OPEN_FILES: Mutex<BTreeMap<Identity, OpenFile>> = Mutex::new(BTreeMap::new());

/// Clients delete and copy files behind our back. A copy keeps the id, and a file that is
/// overwritten keeps the inode, so neither will do alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Identity {
    place: Place,
    id: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    device: u64,
    inode: u64,
}

impl Place {
    fn of(path: &Path) -> Result<Place> {
        let metadata = fs::metadata(path).map_err(|cause| pf::Error::io(path, cause))?;
        Ok(Place { device: metadata.dev(), inode: metadata.ino() })
    }
}

struct OpenFile {
    /// A `Mutex` of some [`Content`].
    content: Arc<dyn Any + Send + Sync>,
    leases: usize,
}

/// What the handles on one file share.
pub trait Content: Sized + Send + 'static {
    fn new(pages: UnloggedFile) -> Self;
    fn pages(&self) -> &UnloggedFile;
}

impl Content for UnloggedFile {
    fn new(pages: UnloggedFile) -> Self {
        pages
    }

    fn pages(&self) -> &UnloggedFile {
        self
    }
}

/// One opening of a file. The file is closed when its last lease is dropped.
#[derive(Debug)]
pub struct Lease<C: Content> {
    identity: Identity,
    content: Arc<Mutex<C>>,
}

impl<C: Content> Lease<C> {
    /// Enters the file that `open` gives, or joins those who have it open already.
    pub fn take(path: &Path, open: impl FnOnce() -> pf::Result<PagedFile>) -> Result<Lease<C>> {
        // Locked first, or the header could be read just before a last lease saves a newer one.
        let mut open_files = OPEN_FILES.lock();
        let file = open()?;
        let identity = Identity { place: Place::of(path)?, id: file.id() };
        let open_file = open_files.entry(identity).or_insert_with(|| {
            let content = C::new(Pool::new(POOL_BUDGET).open(file));
            OpenFile { content: Arc::new(Mutex::new(content)), leases: 0 }
        });
        let content = open_file.content.clone().downcast();
        let content = content.map_err(|_| ErrorKind::OtherKind.about(path.display()))?;
        open_file.leases += 1;
        Ok(Lease { identity, content })
    }

    pub fn lock(&self) -> MutexGuard<'_, C> {
        self.content.lock()
    }

    /// Whether `path` still names this file.
    pub fn is_at(&self, path: &Path) -> bool {
        Place::of(path).is_ok_and(|place| place == self.identity.place)
    }
}

impl<C: Content> Drop for Lease<C> {
    fn drop(&mut self) {
        let mut open_files = OPEN_FILES.lock();
        if let Entry::Occupied(mut open_file) = open_files.entry(self.identity) {
            open_file.get_mut().leases -= 1;
            if open_file.get().leases == 0 {
                let content = self.lock();
                // A forked child may have saved a newer header, which ours must not replace.
                let _ = content.pages().reload().and_then(|_| content.pages().flush());
                open_file.remove();
            }
        }
    }
}

pub fn is_open(path: &Path) -> bool {
    Place::of(path).is_ok_and(|place| OPEN_FILES.lock().keys().any(|open| open.place == place))
}
