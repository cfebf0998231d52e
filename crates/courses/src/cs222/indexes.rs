//! Indexes with the textbook's shapes, whose first insert decides the type of their keys.

use std::ops::RangeBounds;
use std::path::Path;

use bufmgr::internal::CourseFile;
use bufmgr::{ReadPages, UnloggedFile, WritePages};
use ix::{IndexOptions, KeyType, Profile};
use pf::Counters;
use rbf::Rid;

use super::{AttrType, PAGE_SIZE, PagedFileManager};
use crate::handle::Handle;
use crate::kind::{DETAIL_WORD as IS_TYPED, Kind, OWNER_WORD as COUNTING};
use crate::tree::{self, Search};
use crate::{ErrorKind, Result, Scan, TreeInfo, Value};

/// The longest varchar key in bytes: a quarter of a page.
pub(super) const MAX_KEY_LEN: usize = PAGE_SIZE / 4;

/// Which design an index's counters describe.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Counting {
    /// Ours, whose root pointer is in the hidden header.
    Plain = 0,
    /// PeterDB's, whose root pointer has a counted page. No such page exists.
    WithRootPage = 1,
}

/// B+ trees of (key, RID) entries. A key may have any number of RIDs, and up to 1024 bytes.
///
/// ```
/// use courses::cs222::{AttrType, IndexManager};
/// use courses::{PageNo, Rid, SlotNo, Value};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("ages");
/// IndexManager::create_file(&path)?;
/// let index = IndexManager::open_file(&path)?;
/// for age in 30..34 {
///     IndexManager::insert_entry(&index, &age.into(), Rid::new(PageNo(1), SlotNo(7)))?;
/// }
/// for entry in IndexManager::scan(&index, AttrType::Int, Value::Int(31)..)? {
///     let (age, rid) = entry?;
///     IndexManager::delete_entry(&index, &age, rid)?;
/// }
/// assert_eq!(IndexManager::print_btree(&index)?, r#"{"keys":["30:[(1,7)]"]}"#);
/// assert_eq!(index.info()?.height, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct IndexManager;

impl IndexManager {
    /// Creates an empty index.
    ///
    /// # Errors
    /// [`AlreadyExists`](ErrorKind::AlreadyExists) if the name exists.
    pub fn create_file(path: impl AsRef<Path>) -> Result<()> {
        IndexHandle::create(path.as_ref(), Counting::Plain).map(drop)
    }

    /// Removes an index.
    ///
    /// # Errors
    /// [`NotFound`](ErrorKind::NotFound) if there is no such file.
    pub fn destroy_file(path: impl AsRef<Path>) -> Result<()> {
        PagedFileManager::destroy_file(path)
    }

    /// Opens an index.
    ///
    /// # Errors
    /// [`NotFound`](ErrorKind::NotFound), or [`OtherKind`](ErrorKind::OtherKind) if the file is not
    /// a CS222 index.
    pub fn open_file(path: impl AsRef<Path>) -> Result<IndexHandle> {
        Handle::open(path.as_ref(), &[Kind::Cs222Index]).map(IndexHandle)
    }

    /// Adds an entry.
    ///
    /// # Errors
    /// [`EntryExists`](ErrorKind::EntryExists) if the pair exists,
    /// [`TooLarge`](ErrorKind::TooLarge) for a long key, [`BadArgument`](ErrorKind::BadArgument)
    /// for a null one, or [`TypeMismatch`](ErrorKind::TypeMismatch) if it is a double or not of the
    /// first key's type.
    pub fn insert_entry(index: &IndexHandle, key: &Value, rid: Rid) -> Result<()> {
        if let Value::Double(_) = key {
            return Err(ErrorKind::TypeMismatch.explained("the course's real is an f32"));
        }
        index.0.change_quickly(|pages| {
            if pages.meta(IS_TYPED) != 0 {
                return with_root_page_counted(pages, || tree::insert(pages, key, rid));
            }
            let mut counters = pages.counters();
            tree::retype(pages, key)?;
            tree::insert(pages, key, rid)?;
            pages.set_meta(IS_TYPED, 1);
            if has_root_page(pages) {
                // The root's pointer and the first leaf would be made now.
                counters.appends = counters.appends.wrapping_add(2);
                pages.set_counters(counters);
            }
            Ok(())
        })
    }

    /// Removes an entry, merging or refilling nodes as needed.
    ///
    /// # Errors
    /// [`NoSuchEntry`](ErrorKind::NoSuchEntry) if the pair does not exist,
    /// [`BadArgument`](ErrorKind::BadArgument) for a null key, or
    /// [`TypeMismatch`](ErrorKind::TypeMismatch).
    pub fn delete_entry(index: &IndexHandle, key: &Value, rid: Rid) -> Result<()> {
        index.0.change_quickly(|pages| match pages.meta(IS_TYPED) {
            0 => Err(ErrorKind::NoSuchEntry.about(pages.path().display())),
            _ => with_root_page_counted(pages, || tree::delete(pages, key, rid)),
        })
    }

    /// The entries whose keys are within `bounds`, by key and then RID.
    ///
    /// # Errors
    /// [`TypeMismatch`](ErrorKind::TypeMismatch) if `attr_type` or a bound is not of the keys'
    /// type, or [`BadArgument`](ErrorKind::BadArgument) for a null bound.
    pub fn scan(
        index: &IndexHandle,
        attr_type: AttrType,
        bounds: impl RangeBounds<Value>,
    ) -> Result<Scan<(Value, Rid)>> {
        if index.0.meta(IS_TYPED) == 0 {
            return Ok(Scan::new(&index.0, |_| Ok(None)));
        }
        if tree::key_type(&index.0)? != attr_type.key_type() {
            return Err(ErrorKind::TypeMismatch.about(index.0.lock().path().display()));
        }
        let scan = Search::between(bounds.start_bound(), bounds.end_bound()).start(&index.0)?;
        with_root_page_counted(&index.0.lock(), || Ok(scan))
    }

    /// The tree as one JSON object, in pre-order. A leaf lists each key once, with its RIDs.
    ///
    /// # Errors
    /// [`Damaged`](ErrorKind::Damaged) if a node cannot be read.
    pub fn print_btree(index: &IndexHandle) -> Result<String> {
        tree::json(&index.0)
    }
}

fn has_root_page(pages: &UnloggedFile) -> bool {
    pages.meta(COUNTING) == Counting::WithRootPage as u64
}

/// Runs a call, and counts what it would cost to read, and perhaps rewrite, the root's pointer.
fn with_root_page_counted<T>(pages: &UnloggedFile, call: impl FnOnce() -> Result<T>) -> Result<T> {
    if !has_root_page(pages) {
        return call();
    }
    let (root, outcome) = (tree::root(pages)?, call()?);
    let mut counters = pages.counters();
    counters.reads = counters.reads.wrapping_add(1);
    counters.writes = counters.writes.wrapping_add((tree::root(pages)? != root).into());
    pages.set_counters(counters);
    Ok(outcome)
}

fn textbook() -> IndexOptions {
    IndexOptions::new().profile(Profile::Textbook)
}

/// An open index: the course's `IXFileHandle`. Dropping it closes it without a sync.
/// See [`IndexManager`] for an example.
#[derive(Debug)]
pub struct IndexHandle(pub(super) Handle);

impl IndexHandle {
    /// Creates an empty index, whose type is yet to be bound.
    pub(crate) fn create(path: &Path, counting: Counting) -> Result<IndexHandle> {
        let plant = |pages: &mut UnloggedFile| {
            tree::plant(pages, textbook(), KeyType::Bytes)?;
            pages.set_meta(COUNTING, counting as u64);
            if has_root_page(pages) {
                pages.set_counters(Counters::default());
            }
            Ok(())
        };
        Handle::create(path, Kind::Cs222Index, plant).map(IndexHandle)
    }

    /// Creates an index of the `entries` whose keys are not null. If that fails, no file is left.
    pub(super) fn build(
        path: &Path,
        attr_type: AttrType,
        mut entries: impl Iterator<Item = Result<(Value, Rid)>>,
    ) -> Result<IndexHandle> {
        let fill = |pages: &mut UnloggedFile| {
            tree::plant(pages, textbook(), attr_type.key_type())?;
            pages.set_meta(IS_TYPED, 1);
            entries.try_for_each(|entry| match entry? {
                (Value::Null, _) => Ok(()),
                (key, rid) => tree::insert(pages, &key, rid),
            })
        };
        Handle::create(path, Kind::Cs222Index, fill).map(IndexHandle)
    }

    /// The pages that successful calls have asked for since the file was created.
    pub fn counters(&self) -> Counters {
        self.0.counters()
    }

    /// The counters, the root and the height.
    ///
    /// # Errors
    /// [`Damaged`](ErrorKind::Damaged) if the header describes no tree.
    pub fn info(&self) -> Result<TreeInfo> {
        tree::info(&self.0)
    }

    /// Syncs and closes the file.
    ///
    /// # Errors
    /// [`Io`](ErrorKind::Io) if the disk refuses. The handle is closed all the same.
    pub fn close(self) -> Result<()> {
        self.0.sync()
    }
}
