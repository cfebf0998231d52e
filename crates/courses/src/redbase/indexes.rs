//! Indexes, named by a file and a number.

use std::path::Path;

use bufmgr::{UnloggedFile, WritePages};
use ix::{IndexOptions, KeyType};
use pf::PagedFile;
use rbf::Rid;

use super::AttrType;
use crate::handle::Handle;
use crate::kind::{DETAIL_WORD as KEY_LENGTH, Kind};
use crate::tree::{self, Search, numbered_path};
use crate::{CompOp, ErrorKind, Result, Scan, TreeInfo, Value};

/// Creates, opens and destroys indexes: the course's `IX_Manager`.
///
/// An index is the file `<file_name>.<number>`. No record file need have that name.
///
/// ```
/// use courses::redbase::{AttrType, IndexManager};
/// use courses::{CompOp, PageNo, Rid, SlotNo};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("parts");
/// IndexManager::create_index(&path, 0, AttrType::String(4))?;
/// let index = IndexManager::open_index(&path, 0)?;
/// let rid = Rid::new(PageNo(1), SlotNo(2));
/// index.insert_entry(&"washer".into(), rid)?;
/// let mut scan = index.scan(CompOp::Eq, &"wash".into())?;
/// assert_eq!(scan.try_next()?, Some(("wash".into(), rid)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct IndexManager;

impl IndexManager {
    /// Creates an empty index.
    ///
    /// # Errors
    /// [`AlreadyExists`](ErrorKind::AlreadyExists) if it exists, or
    /// [`BadArgument`](ErrorKind::BadArgument) for strings of length 0.
    pub fn create_index(
        file_name: impl AsRef<Path>,
        number: u32,
        attr_type: AttrType,
    ) -> Result<()> {
        let key_type = attr_type.format()?.key_type();
        let plant = |pages: &mut UnloggedFile| {
            pages.set_meta(KEY_LENGTH, attr_type.length().into());
            tree::plant(pages, IndexOptions::new(), key_type)
        };
        Handle::create(&numbered_path(file_name.as_ref(), number), Kind::RedBaseIndex, plant)
            .map(drop)
    }

    /// Removes an index.
    ///
    /// # Errors
    /// [`NotFound`](ErrorKind::NotFound) if there is no such file.
    pub fn destroy_index(file_name: impl AsRef<Path>, number: u32) -> Result<()> {
        Ok(PagedFile::destroy(numbered_path(file_name.as_ref(), number))?)
    }

    /// Opens an index, which may be open already.
    ///
    /// # Errors
    /// [`NotFound`](ErrorKind::NotFound), or [`OtherKind`](ErrorKind::OtherKind) if the file is not
    /// a RedBase index.
    pub fn open_index(file_name: impl AsRef<Path>, number: u32) -> Result<IndexHandle> {
        let path = numbered_path(file_name.as_ref(), number);
        let file = Handle::open(&path, &[Kind::RedBaseIndex])?;
        let attr_type = match (tree::key_type(&file)?, u8::try_from(file.meta(KEY_LENGTH))) {
            (KeyType::I32, _) => AttrType::Int,
            (KeyType::F32, _) => AttrType::Float,
            (KeyType::Bytes, Ok(length @ 1..)) => AttrType::String(length),
            _ => return Err(ErrorKind::Damaged.about(path.display())),
        };
        Ok(IndexHandle { file, attr_type })
    }
}

/// An open index. Dropping it closes it without a sync.
/// See [`IndexManager`] for an example.
#[derive(Debug)]
pub struct IndexHandle {
    file: Handle,
    attr_type: AttrType,
}

impl IndexHandle {
    /// The type of the keys.
    pub fn attr_type(&self) -> AttrType {
        self.attr_type
    }

    /// Adds an entry.
    ///
    /// # Errors
    /// [`EntryExists`](ErrorKind::EntryExists) if the pair exists,
    /// [`BadArgument`](ErrorKind::BadArgument) for a null key, or
    /// [`TypeMismatch`](ErrorKind::TypeMismatch).
    pub fn insert_entry(&self, key: &Value, rid: Rid) -> Result<()> {
        let key = self.attr_type.format()?.fit(key)?;
        self.file.change_quickly(|pages| tree::insert(pages, &key, rid))
    }

    /// Removes an entry.
    ///
    /// # Errors
    /// [`NoSuchEntry`](ErrorKind::NoSuchEntry) if the pair does not exist,
    /// [`BadArgument`](ErrorKind::BadArgument) for a null key, or
    /// [`TypeMismatch`](ErrorKind::TypeMismatch).
    pub fn delete_entry(&self, key: &Value, rid: Rid) -> Result<()> {
        let key = self.attr_type.format()?.fit(key)?;
        self.file.change_quickly(|pages| tree::delete(pages, &key, rid))
    }

    /// The entries for which "key op value" holds, by key and then RID.
    ///
    /// # Errors
    /// [`BadArgument`](ErrorKind::BadArgument) for a null value, or
    /// [`TypeMismatch`](ErrorKind::TypeMismatch); neither with [`CompOp::NoOp`].
    pub fn scan(&self, op: CompOp, value: &Value) -> Result<Scan<(Value, Rid)>> {
        let value = match op {
            CompOp::NoOp => Value::Null,
            _ => self.attr_type.format()?.fit(value)?,
        };
        Search::comparing(op, &value).start(&self.file)
    }

    /// The counters, the root and the height.
    ///
    /// # Errors
    /// [`Damaged`](ErrorKind::Damaged) if the header describes no tree.
    pub fn info(&self) -> Result<TreeInfo> {
        tree::info(&self.file)
    }

    /// Waits until the disk has every page.
    ///
    /// # Errors
    /// [`Io`](ErrorKind::Io) if the disk refuses.
    pub fn force_pages(&self) -> Result<()> {
        self.file.sync()
    }

    /// Syncs and closes the file.
    ///
    /// # Errors
    /// [`Io`](ErrorKind::Io) if the disk refuses. The handle is closed all the same.
    pub fn close(self) -> Result<()> {
        self.file.sync()
    }
}
