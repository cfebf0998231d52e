//! An index in use: a B+ tree from the keys of a table's rows to their RIDs.

pub mod key;
pub mod lookup;

use std::sync::Arc;

use bufmgr::{ReadPages, WritePages};
use ix::{Encoded, Index};
use rbf::{RecordFile, Rid};

use crate::catalog::definition::Definition;
use crate::record::Stored;
use crate::{Error, IndexInfo, Result, Source};
use key::KeyTruncation;

/// An index with its tree opened. It takes whole keys, and truncates them itself.
pub struct OpenIndex<P> {
    pub info: Arc<IndexInfo>,
    pub tree: Index<Encoded, P>,
    pub truncation: KeyTruncation,
}

impl<P: ReadPages> OpenIndex<P> {
    pub fn open(source: &impl Source<File = P>, info: &Arc<IndexInfo>) -> Result<Self> {
        let tree = Index::<Encoded, P>::open(source.file(&info.file())?)?;
        if tree.key_type() != info.key_type() {
            return Err(tree
                .pages()
                .damaged(None, "the keys are not of their columns' type")
                .into());
        }
        let truncation = KeyTruncation::new(info, tree.max_key_len());
        Ok(OpenIndex { info: info.clone(), truncation, tree })
    }

    /// The first row that has this key, apart from `except`.
    #[inline]
    pub fn find(
        &self,
        table: &Definition,
        rows: &RecordFile<P>,
        key: &[u8],
        except: Option<Rid>,
    ) -> Result<Option<Rid>> {
        let (stored, is_whole) =
            (self.truncation.apply(key), self.truncation.prefix(key).is_none());
        // A lookup decides nearly every case, and is cheaper than a range.
        let first = self.tree.get(&stored)?;
        if first.is_none() || is_whole && first != except {
            return Ok(first);
        }
        let mut entries = self.tree.range(&*stored..=&*stored);
        while let Some((_, rid)) = entries.next_entry()? {
            if Some(rid) != except && (is_whole || self.whole_key(table, rows, rid)? == key) {
                return Ok(Some(rid));
            }
        }
        Ok(None)
    }

    /// Calls `found` with the error for each key that more than one row has.
    pub fn each_duplicate(
        &self,
        table: &Definition,
        rows: &RecordFile<P>,
        mut found: impl FnMut(Error) -> Result<()>,
    ) -> Result<()> {
        let (mut entries, mut buffer) = (self.tree.range(..), Vec::new());
        let (mut previous, mut is_decided) = (None::<Vec<u8>>, false);
        while let Some((key, rid)) = entries.next_entry()? {
            if previous.as_deref() != Some(key) {
                key.clone_into(previous.get_or_insert_default());
                is_decided = false;
                continue;
            }
            if is_decided {
                continue;
            }
            let has_null = self.with_row(table, rows, rid, |row| {
                Ok(self.info.unique_key_of(row, &mut buffer)?.is_none())
            })?;
            is_decided = self.truncation.prefix(key).is_none();
            if !has_null && self.find(table, rows, &buffer, Some(rid))?.is_some() {
                found(self.with_row(table, rows, rid, |row| Ok(self.info.duplicate_in(row)))?)?;
                is_decided = true;
            }
        }
        Ok(())
    }

    /// The key of the row that an entry names.
    pub fn whole_key(&self, table: &Definition, rows: &RecordFile<P>, rid: Rid) -> Result<Vec<u8>> {
        let mut key = Vec::new();
        let key_of = |row: &Stored<'_, P>| Ok(self.info.key_of(row, &mut key)?.is_some());
        if self.with_row(table, rows, rid, key_of)? { Ok(key) } else { Err(self.mismatch(rid)) }
    }

    /// Lends the row that an entry names to `look`.
    #[inline]
    pub fn with_row<T>(
        &self,
        table: &Definition,
        rows: &RecordFile<P>,
        rid: Rid,
        look: impl FnOnce(&Stored<'_, P>) -> Result<T>,
    ) -> Result<T> {
        table.with_row(rows, rid, look).map_err(|error| match error {
            Error::NoSuchRow { .. } => self.mismatch(rid),
            other => other,
        })
    }

    pub fn mismatch(&self, rid: Rid) -> Error {
        self.info.mismatch(self.tree.pages(), rid)
    }
}

impl<P: WritePages> OpenIndex<P> {
    pub fn insert(&self, key: &[u8], rid: Rid) -> Result<()> {
        self.tree.insert(&self.truncation.apply(key), rid).map_err(|error| self.explain(error))
    }

    pub fn delete(&self, key: &[u8], rid: Rid) -> Result<()> {
        self.delete_stored(&self.truncation.apply(key), rid)
    }

    /// Deletes an entry whose key has been truncated already.
    pub fn delete_stored(&self, key: &[u8], rid: Rid) -> Result<()> {
        self.tree.delete(key, rid).map_err(|error| self.explain(error))
    }

    fn explain(&self, error: ix::Error) -> Error {
        match error {
            ix::Error::EntryExists { rid, .. } | ix::Error::NoSuchEntry { rid, .. } => {
                self.mismatch(rid)
            }
            other => other.into(),
        }
    }
}
