//! An open table: its rows, and the indexes that follow them.
//!
//! - T1. An index has one entry for each row whose field is not null, under the row's RID.
//! - T2. A change that an index would refuse is refused before it touches the row.

use std::cmp::Ordering;
use std::ffi::OsStr;
use std::path::Path;

use bufmgr::{ReadPages, WritePages};
use rbf::Rid;

use super::catalog::{Catalog, index_file};
use super::indexes::MAX_KEY_LEN;
use super::record::position;
use super::schema::{self, Schema};
use super::{IndexHandle, IndexManager, record_files};
use crate::handle::Handle;
use crate::kind::DETAIL_WORD as SCHEMA_VERSION;
use crate::{ErrorKind, Result, Value};

#[derive(Debug)]
pub struct Table {
    pub file: Handle,
    pub schema: Schema<'static>,
    /// Each with the position of its attribute.
    indexes: Vec<(usize, IndexHandle)>,
    /// The file's own number shows whether columns or indexes have changed since, by whichever manager.
    schema_version: u64,
}

impl Table {
    /// Opens a table as the catalog has it now. It takes over the handles of its `outdated` self, on
    /// which scans may be open.
    pub fn open(folder: &Path, name: &OsStr, outdated: Option<&Table>) -> Result<Table> {
        let catalog = Catalog::open(folder)?;
        let schema = catalog.schema(name)?;
        let reuse = |path: &Path| outdated?.handles().find(|file| file.is_at(path)).cloned();
        let path = folder.join(name);
        let file = reuse(&path).map_or_else(|| record_files::open(&path), Ok)?;

        let mut indexes = Vec::new();
        for attribute in catalog.indexed_columns(name)? {
            let path = folder.join(index_file(name, &attribute)?);
            match reuse(&path).map(IndexHandle).map_or_else(|| IndexManager::open_file(&path), Ok) {
                // A client that removes an index's file has destroyed the index.
                Err(error) if error.kind() == ErrorKind::NotFound => {}
                index => indexes.push((position(&schema.attributes, &attribute)?, index?)),
            }
        }
        Ok(Table { schema_version: file.meta(SCHEMA_VERSION), file, schema, indexes })
    }

    /// Whether this is still the table at `path`. Writing to a file that has been removed behind our
    /// back would lose the rows in silence.
    pub fn is_current(&self, path: &Path) -> bool {
        self.file.is_at(path) && self.schema_version == self.file.meta(SCHEMA_VERSION)
    }

    /// Makes every `Table` on this file outdated.
    pub fn outdate(file: &Handle) -> Result<()> {
        file.change(|pages| {
            pages.set_meta(SCHEMA_VERSION, pages.meta(SCHEMA_VERSION).wrapping_add(1));
            Ok(())
        })
    }

    /// The files that the table holds open.
    pub fn handles(&self) -> impl Iterator<Item = &Handle> {
        [&self.file].into_iter().chain(self.indexes.iter().map(|(_, index)| &index.0))
    }

    pub fn index_on(&self, position: usize) -> Result<&IndexHandle> {
        let found = self.indexes.iter().find(|(indexed, _)| *indexed == position);
        let name = self.schema.attributes[position].name.display();
        Ok(&found.ok_or_else(|| ErrorKind::NoSuchIndex.about(name))?.1)
    }

    pub fn insert(&self, tuple: &[Value]) -> Result<Rid> {
        self.check_keys(tuple)?;
        let rid = self.schema.insert(&self.file, tuple)?;
        self.reindex(rid, &[], tuple).map(|()| rid)
    }

    pub fn update(&self, tuple: &[Value], rid: Rid) -> Result<()> {
        self.check_keys(tuple)?;
        let old = self.read_if_indexed(rid)?;
        self.schema.update(&self.file, tuple, rid)?;
        self.reindex(rid, &old, tuple)
    }

    pub fn delete(&self, rid: Rid) -> Result<()> {
        let old = self.read_if_indexed(rid)?;
        schema::delete(&self.file, rid)?;
        self.reindex(rid, &old, &[])
    }

    fn read_if_indexed(&self, rid: Rid) -> Result<Vec<Value>> {
        if self.indexes.is_empty() { Ok(Vec::new()) } else { self.schema.read(&self.file, rid) }
    }

    fn check_keys(&self, tuple: &[Value]) -> Result<()> {
        self.indexes.iter().try_for_each(|&(at, _)| match tuple.get(at) {
            Some(Value::Bytes(key)) if key.len() > MAX_KEY_LEN => {
                Err(ErrorKind::TooLarge.about(self.schema.attributes[at].name.display()))
            }
            _ => Ok(()),
        })
    }

    /// Moves a row's entries from its `old` keys to its `new` ones. A row that does not exist is empty.
    fn reindex(&self, rid: Rid, old: &[Value], new: &[Value]) -> Result<()> {
        for (at, index) in &self.indexes {
            let [old, new] = [old, new].map(|row| row.get(*at).unwrap_or(&Value::Null));
            if old.compare(new) == Some(Ordering::Equal) {
                continue;
            }
            if *old != Value::Null {
                IndexManager::delete_entry(index, old, rid)?;
            }
            if *new != Value::Null {
                IndexManager::insert_entry(index, new, rid)?;
            }
        }
        Ok(())
    }
}
