//! Changing and searching one index.

use bufmgr::UnloggedFile;
use rbf::Rid;

use super::{Error, Result, ReturnCode};
use crate::handle::Handle;
use crate::{ErrorKind, TreeInfo, Value, tree};

/// An index, once [`IndexManager::open_index`](super::IndexManager::open_index) has opened it.
/// See [`IndexManager`](super::IndexManager) for an example.
#[derive(Debug, Default)]
pub struct IndexHandle {
    pub(super) file: Option<Handle>,
}

impl IndexHandle {
    /// Adds an entry whose key is new.
    ///
    /// # Errors
    /// [`ReturnCode::KeyExists`], [`ReturnCode::InsertEntryError`], or
    /// [`ReturnCode::InvalidOperation`] if the handle is not open.
    pub fn insert_entry(&self, key: &Value, rid: Rid) -> Result<()> {
        let inserted = self.file()?.change_quickly(|pages| tree::insert(pages, key, rid));
        inserted.map_err(|cause| match cause.kind() {
            ErrorKind::EntryExists => ReturnCode::KeyExists.because(cause),
            _ => ReturnCode::InsertEntryError.because(cause),
        })
    }

    /// Removes an entry. A node that falls below the order borrows from a sibling, or else merges.
    ///
    /// # Errors
    /// [`ReturnCode::EmptyTree`], [`ReturnCode::EntryNotFound`], [`ReturnCode::DeleteEntryError`],
    /// or [`ReturnCode::InvalidOperation`] if the handle is not open.
    pub fn delete_entry(&self, key: &Value, rid: Rid) -> Result<()> {
        let file = self.file()?;
        let deleted = file.change_quickly(|pages| tree::delete(pages, key, rid));
        deleted.or_else(|cause| match cause.kind() {
            ErrorKind::NoSuchEntry => file.read(|pages| Err(not_found(pages))),
            _ => Err(ReturnCode::DeleteEntryError.because(cause)),
        })
    }

    /// The RID of a key.
    ///
    /// # Errors
    /// [`ReturnCode::EmptyTree`], [`ReturnCode::EntryNotFound`], [`ReturnCode::SearchEntryError`],
    /// or [`ReturnCode::InvalidOperation`] if the handle is not open.
    pub fn search_entry(&self, key: &Value) -> Result<Rid> {
        self.file()?.read(|pages| match tree::get(pages, key) {
            Ok(found) => found.ok_or_else(|| not_found(pages)),
            Err(cause) => Err(ReturnCode::SearchEntryError.because(cause)),
        })
    }

    /// The counters, the root and the height.
    ///
    /// # Errors
    /// [`ReturnCode::InvalidOperation`] if the handle is not open.
    pub fn info(&self) -> Result<TreeInfo> {
        tree::info(self.file()?).map_err(|cause| ReturnCode::FileOpError.because(cause))
    }

    /// The tree as [`print_btree`](crate::cs222::IndexManager::print_btree) gives it.
    ///
    /// # Errors
    /// [`ReturnCode::InvalidOperation`] if the handle is not open.
    pub fn print_btree(&self) -> Result<String> {
        tree::json(self.file()?).map_err(|cause| ReturnCode::FileOpError.because(cause))
    }

    fn file(&self) -> Result<&Handle> {
        Ok(self.file.as_ref().ok_or(ReturnCode::InvalidOperation)?)
    }
}

fn not_found(pages: &UnloggedFile) -> Error {
    match tree::is_empty(pages) {
        Ok(true) => ReturnCode::EmptyTree.into(),
        Ok(false) => ReturnCode::EntryNotFound.into(),
        Err(cause) => ReturnCode::FileOpError.because(cause),
    }
}
