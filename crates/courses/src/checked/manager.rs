//! Creating, opening and destroying indexes by table and attribute.

use std::ffi::OsStr;
use std::path::PathBuf;

use bufmgr::{UnloggedFile, WritePages};
use ix::IndexOptions;
use pf::PagedFile;

use super::{IndexHandle, Result, ReturnCode};
use crate::cs222::record::type_of;
use crate::cs222::{AttrType, RelationManager};
use crate::handle::Handle;
use crate::kind::{Kind, OWNER_WORD, owner};
use crate::{ErrorKind, tree};

/// The order of a tree that is given none.
pub const DEFAULT_ORDER: usize = 100;

/// The indexes on the tables of one catalog, each in the file `IX_<table>_<attribute>.idx` beside it.
///
/// ```
/// use courses::checked::{IndexHandle, IndexManager, IndexScan, ReturnCode};
/// use courses::cs222::{AttrType, Attribute, RelationManager};
/// use courses::CompOp;
///
/// # let folder = tempfile::tempdir()?;
/// let rm = RelationManager::new(folder.path());
/// rm.create_catalog()?;
/// rm.create_table("people", &[Attribute::new("age", AttrType::Int, 4)])?;
///
/// let manager = IndexManager::new(&rm).order(2);
/// let refused = manager.create_index("people", "height").unwrap_err();
/// assert_eq!(refused.code() as i32, 11);
/// manager.create_index("people", "age")?;
///
/// let mut index = IndexHandle::default();
/// manager.open_index("people", "age", &mut index)?;
/// for age in [36, 41, 85] {
///     index.insert_entry(&age.into(), rm.insert_tuple("people", &[age.into()])?)?;
/// }
/// let mut scan = IndexScan::default();
/// scan.open_scan(&index, CompOp::Lt, &50.into())?;
/// assert_eq!(rm.read_tuple("people", scan.get_next_entry()?)?, [41.into()]);
/// assert_eq!(rm.read_tuple("people", scan.get_next_entry()?)?, [36.into()]);
/// assert_eq!(scan.get_next_entry().unwrap_err().code(), ReturnCode::EndOfScan);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct IndexManager<'a> {
    relations: &'a RelationManager,
    order: usize,
}

impl<'a> IndexManager<'a> {
    /// The manager of the indexes on these tables.
    pub fn new(relations: &'a RelationManager) -> Self {
        IndexManager { relations, order: DEFAULT_ORDER }
    }

    /// Sets the order of the trees that this manager creates: from 1, up to what a page holds.
    pub fn order(self, order: usize) -> Self {
        IndexManager { order, ..self }
    }

    /// Creates an empty index on an int or real attribute. Its entries are the caller's to insert.
    ///
    /// # Errors
    /// [`ReturnCode::AttributeNotFound`] or [`ReturnCode::CreateIndexError`].
    pub fn create_index(
        &self,
        table: impl AsRef<OsStr>,
        attribute: impl AsRef<OsStr>,
    ) -> Result<()> {
        let (table, attribute) = (table.as_ref(), attribute.as_ref());
        let attr_type = self.attr_type(table, attribute)?;
        let options = IndexOptions::new().unique(true).node_keys(self.order.saturating_mul(2));
        let plant = |pages: &mut UnloggedFile| {
            if attr_type == AttrType::VarChar {
                return Err(ErrorKind::TypeMismatch.explained("a key must be an int or a real"));
            }
            pages.set_meta(OWNER_WORD, owner(table));
            tree::plant(pages, options, attr_type.key_type())
        };
        let created = Handle::create(&self.path(table, attribute), Kind::CheckedIndex, plant);
        created.map(drop).map_err(|cause| ReturnCode::CreateIndexError.because(cause))
    }

    /// Removes an index, whether or not its table still exists.
    ///
    /// # Errors
    /// [`ReturnCode::DestroyIndexError`] if there is no such index.
    pub fn destroy_index(
        &self,
        table: impl AsRef<OsStr>,
        attribute: impl AsRef<OsStr>,
    ) -> Result<()> {
        let (table, attribute) = (table.as_ref(), attribute.as_ref());
        if self.open_file(table, attribute).is_ok_and(|file| !is_on(&file, table)) {
            return Err(ReturnCode::DestroyIndexError.into());
        }
        PagedFile::destroy(self.path(table, attribute))
            .map_err(|cause| ReturnCode::DestroyIndexError.because(cause.into()))
    }

    /// Opens an index into a handle that is not open.
    ///
    /// # Errors
    /// [`ReturnCode::OpenIndexError`], [`ReturnCode::OpenIndexHandleError`], or
    /// [`ReturnCode::InvalidOperation`] if the handle is open.
    pub fn open_index(
        &self,
        table: impl AsRef<OsStr>,
        attribute: impl AsRef<OsStr>,
        handle: &mut IndexHandle,
    ) -> Result<()> {
        if handle.file.is_some() {
            return Err(ReturnCode::InvalidOperation.into());
        }
        let file =
            self.open_file(table.as_ref(), attribute.as_ref()).map_err(|cause| {
                match cause.kind() {
                    ErrorKind::OtherKind => ReturnCode::OpenIndexHandleError.because(cause),
                    _ => ReturnCode::OpenIndexError.because(cause),
                }
            })?;
        if !is_on(&file, table.as_ref()) {
            return Err(ReturnCode::OpenIndexHandleError.into());
        }
        handle.file = Some(file);
        Ok(())
    }

    /// Syncs and closes an index. The handle can then be opened again.
    ///
    /// # Errors
    /// [`ReturnCode::InvalidOperation`] if the handle is not open.
    pub fn close_index(&self, handle: &mut IndexHandle) -> Result<()> {
        let file = handle.file.take().ok_or(ReturnCode::InvalidOperation)?;
        file.sync().map_err(|cause| ReturnCode::FileOpError.because(cause))
    }

    fn attr_type(&self, table: &OsStr, name: &OsStr) -> Result<AttrType> {
        let attributes = self.relations.attributes(table);
        let found = attributes.and_then(|attributes| type_of(&attributes, name));
        found.map_err(|cause| ReturnCode::AttributeNotFound.because(cause))
    }

    fn open_file(&self, table: &OsStr, attribute: &OsStr) -> crate::Result<Handle> {
        Handle::open(&self.path(table, attribute), &[Kind::CheckedIndex])
    }

    fn path(&self, table: &OsStr, attribute: &OsStr) -> PathBuf {
        let mut name = [OsStr::new("IX"), table, attribute].join(OsStr::new("_"));
        name.push(".idx");
        self.relations.folder().join(name)
    }
}

/// The attribute `c` of the table `a_b` has the same file name as `b_c` of `a`.
fn is_on(file: &Handle, table: &OsStr) -> bool {
    file.meta(OWNER_WORD) == owner(table)
}
