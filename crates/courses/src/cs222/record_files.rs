//! Files of records, which the caller describes at each call.

use std::ffi::OsStr;
use std::path::Path;

use bufmgr::UnloggedFile;
use rbf::{RecordFile, Rid};

use super::schema::{self, Schema};
use super::{Attribute, FileHandle, PagedFileManager, Query};
use crate::handle::Handle;
use crate::kind::Kind;
use crate::{Result, Scan, Value};

/// Keeps records under RIDs that no update changes.
///
/// ```
/// use courses::cs222::{AttrType, Attribute, RecordBasedFileManager as Rbfm};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("people");
/// let descriptor =
///     [Attribute::new("name", AttrType::VarChar, 30), Attribute::new("age", AttrType::Int, 4)];
/// Rbfm::create_file(&path)?;
/// let file = Rbfm::open_file(&path)?;
/// let rid = Rbfm::insert_record(&file, &descriptor, &["ada".into(), 36.into()])?;
/// assert_eq!(Rbfm::read_attribute(&file, &descriptor, rid, "age")?, 36.into());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct RecordBasedFileManager;

impl RecordBasedFileManager {
    /// Creates a file whose one page is its free-space directory.
    ///
    /// # Errors
    /// [`AlreadyExists`](crate::ErrorKind::AlreadyExists) if the name exists.
    pub fn create_file(path: impl AsRef<Path>) -> Result<()> {
        create(path.as_ref()).map(drop)
    }

    /// Removes a file.
    ///
    /// # Errors
    /// [`NotFound`](crate::ErrorKind::NotFound) if there is no such file.
    pub fn destroy_file(path: impl AsRef<Path>) -> Result<()> {
        PagedFileManager::destroy_file(path)
    }

    /// Opens a file, just as [`PagedFileManager`] does. Calls on records fail in a file of raw pages.
    ///
    /// # Errors
    /// As [`PagedFileManager::open_file`].
    pub fn open_file(path: impl AsRef<Path>) -> Result<FileHandle> {
        PagedFileManager::open_file(path)
    }

    /// Adds a record, in the slot of a deleted one if it fits there.
    ///
    /// # Errors
    /// [`BadArgument`](crate::ErrorKind::BadArgument) unless there is a value for each attribute,
    /// [`TypeMismatch`](crate::ErrorKind::TypeMismatch) if one is of another type, or
    /// [`TooLarge`](crate::ErrorKind::TooLarge) past 16 MiB.
    pub fn insert_record(
        file: &FileHandle,
        descriptor: &[Attribute],
        record: &[Value],
    ) -> Result<Rid> {
        Schema::of(descriptor).insert(&file.0, record)
    }

    /// Reads a record.
    ///
    /// # Errors
    /// [`NoSuchRecord`](crate::ErrorKind::NoSuchRecord), or
    /// [`TypeMismatch`](crate::ErrorKind::TypeMismatch) if the record cannot be read by this
    /// descriptor.
    pub fn read_record(
        file: &FileHandle,
        descriptor: &[Attribute],
        rid: Rid,
    ) -> Result<Vec<Value>> {
        Schema::of(descriptor).read(&file.0, rid)
    }

    /// Reads one field of a record.
    ///
    /// # Errors
    /// [`NoSuchAttribute`](crate::ErrorKind::NoSuchAttribute), or as
    /// [`read_record`](Self::read_record).
    pub fn read_attribute(
        file: &FileHandle,
        descriptor: &[Attribute],
        rid: Rid,
        name: impl AsRef<OsStr>,
    ) -> Result<Value> {
        Schema::of(descriptor).read_attribute(&file.0, rid, name.as_ref())
    }

    /// Replaces a record. It keeps its RID, even if it has to move.
    ///
    /// # Errors
    /// [`NoSuchRecord`](crate::ErrorKind::NoSuchRecord), or as
    /// [`insert_record`](Self::insert_record).
    pub fn update_record(
        file: &FileHandle,
        descriptor: &[Attribute],
        record: &[Value],
        rid: Rid,
    ) -> Result<()> {
        Schema::of(descriptor).update(&file.0, record, rid)
    }

    /// Deletes a record.
    ///
    /// # Errors
    /// [`NoSuchRecord`](crate::ErrorKind::NoSuchRecord) if there is none at `rid`.
    pub fn delete_record(file: &FileHandle, rid: Rid) -> Result<()> {
        schema::delete(&file.0, rid)
    }

    /// The records that a query asks for, by page and slot.
    ///
    /// # Errors
    /// [`NoSuchAttribute`](crate::ErrorKind::NoSuchAttribute); or, for a condition's value,
    /// [`TypeMismatch`](crate::ErrorKind::TypeMismatch) if it is of another type and
    /// [`BadArgument`](crate::ErrorKind::BadArgument) if it is null.
    pub fn scan(
        file: &FileHandle,
        descriptor: &[Attribute],
        query: &Query,
    ) -> Result<Scan<(Rid, Vec<Value>)>> {
        Schema::of(descriptor).scan(&file.0, query)
    }
}

pub(super) fn create(path: &Path) -> Result<Handle> {
    Handle::create(path, Kind::Cs222Records, |pages: &mut UnloggedFile| {
        Ok(RecordFile::create(&*pages).map(drop)?)
    })
}

pub(super) fn open(path: &Path) -> Result<Handle> {
    Handle::open(path, &[Kind::Cs222Records])
}
