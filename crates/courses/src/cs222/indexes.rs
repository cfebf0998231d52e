//! Indexes with the textbook's shapes, whose first insert decides the type of their keys.

use std::ops::RangeBounds;
use std::path::Path;

use bufmgr::{ReadPages, UnloggedFile, WritePages};
use ix::{IndexOptions, KeyType, Profile};
use pf::Counters;
use rbf::Rid;

use super::{AttrType, PagedFileManager};
use crate::handle::Handle;
use crate::kind::{DETAIL_WORD as IS_TYPED, Kind};
use crate::tree::{self, Search};
use crate::{ErrorKind, Result, Scan, TreeInfo, Value};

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
    /// Creates an empty index. It fails if the name exists.
    pub fn create_file(path: impl AsRef<Path>) -> Result<()> {
        let options = IndexOptions::new().profile(Profile::Textbook);
        let plant = |pages: &mut UnloggedFile| tree::plant(pages, options, KeyType::Bytes);
        Handle::create(path.as_ref(), Kind::Cs222Index, plant).map(drop)
    }

    /// Removes an index.
    pub fn destroy_file(path: impl AsRef<Path>) -> Result<()> {
        PagedFileManager::destroy_file(path)
    }

    /// Opens an index.
    pub fn open_file(path: impl AsRef<Path>) -> Result<IndexHandle> {
        Handle::open(path.as_ref(), &[Kind::Cs222Index]).map(IndexHandle)
    }

    /// Adds an entry. It fails if the pair exists, or if the key is not of the first key's type.
    pub fn insert_entry(index: &IndexHandle, key: &Value, rid: Rid) -> Result<()> {
        if let Value::Double(_) = key {
            return Err(ErrorKind::TypeMismatch.explained("the course's real is an f32"));
        }
        index.0.change_quickly(|pages| {
            if pages.meta(IS_TYPED) != 0 {
                return tree::insert(pages, key, rid);
            }
            tree::retype(pages, key)?;
            tree::insert(pages, key, rid).map(|()| pages.set_meta(IS_TYPED, 1))
        })
    }

    /// Removes an entry, merging or refilling nodes as needed. It fails if the pair does not exist.
    pub fn delete_entry(index: &IndexHandle, key: &Value, rid: Rid) -> Result<()> {
        index.0.change_quickly(|pages| match pages.meta(IS_TYPED) {
            0 => Err(ErrorKind::NoSuchEntry.about(pages.path().display())),
            _ => tree::delete(pages, key, rid),
        })
    }

    /// The entries whose keys are within `bounds`, by key and then RID.
    pub fn scan(
        index: &IndexHandle,
        attr_type: AttrType,
        bounds: impl RangeBounds<Value>,
    ) -> Result<Scan<(Value, Rid)>> {
        if index.0.meta(IS_TYPED) == 0 {
            return Ok(Scan::new(&index.0, |_| Ok(None)));
        }
        if tree::key_type(&index.0)? != attr_type.format().key_type() {
            return Err(ErrorKind::TypeMismatch.about(index.0.lock().path().display()));
        }
        Search::between(bounds.start_bound(), bounds.end_bound()).start(&index.0)
    }

    /// The tree as one JSON object, in pre-order. A leaf lists each key once, with its RIDs.
    pub fn print_btree(index: &IndexHandle) -> Result<String> {
        tree::json(&index.0)
    }
}

/// An open index: the course's `IXFileHandle`. Dropping it closes it without a sync.
#[derive(Debug)]
pub struct IndexHandle(Handle);

impl IndexHandle {
    /// The pages that successful calls have asked for since the file was created.
    pub fn counters(&self) -> Counters {
        self.0.counters()
    }

    /// The counters, the root and the height.
    pub fn info(&self) -> Result<TreeInfo> {
        tree::info(&self.0)
    }

    /// Syncs and closes the file.
    pub fn close(self) -> Result<()> {
        self.0.sync()
    }
}
