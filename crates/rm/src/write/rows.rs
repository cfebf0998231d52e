//! Changing one row.

use bufmgr::{TransactionFile, WritePages};
use rbf::{RecordFile, Rid};

use crate::row::Stored;
use crate::{Result, Table, Transaction, Value};

impl<'tx> Table<&'tx Transaction<'_>> {
    /// Adds a row, with a value for each column in order. For many rows, [`load`](Self::load) is faster.
    ///
    /// # Errors
    /// [`WrongValueCount`](crate::Error::WrongValueCount), [`WrongType`](crate::Error::WrongType),
    /// [`RowTooLarge`](crate::Error::RowTooLarge) or [`Duplicate`](crate::Error::Duplicate).
    pub fn insert(&mut self, values: &[Value<'_>]) -> Result<Rid> {
        self.add(values.iter().copied(), RecordFile::insert)
    }

    /// Replaces the values of a row, which keeps its RID.
    ///
    /// # Errors
    /// [`NoSuchRow`](crate::Error::NoSuchRow), or as [`insert`](Self::insert).
    pub fn update(&mut self, rid: Rid, values: &[Value<'_>]) -> Result<()> {
        self.open_indexes()?;
        self.definition.encode(values.iter().copied(), &mut self.workspace.builder)?;
        let (before, after) = (self.record(rid)?, self.workspace.builder.record());
        let (old, new) = (self.stored(rid, &before)?, self.stored(rid, after)?);
        self.check_unique(&new, Some(rid))?;
        self.rework(|| {
            self.rows.update(rid, after)?;
            self.reindex(rid, Some(&old), Some(&new))
        })
    }

    /// Deletes a row. A later one may get its RID.
    ///
    /// # Errors
    /// [`NoSuchRow`](crate::Error::NoSuchRow).
    pub fn delete(&mut self, rid: Rid) -> Result<()> {
        self.open_indexes()?;
        let record = self.record(rid)?;
        self.rework(|| {
            self.rows.delete(rid)?;
            self.reindex(rid, Some(&self.stored(rid, &record)?), None)
        })
    }

    #[inline]
    pub(super) fn add<'v>(
        &mut self,
        values: impl IntoIterator<Item = Value<'v>>,
        put: impl FnOnce(&RecordFile<TransactionFile<'tx>>, &[u8]) -> rbf::Result<Rid>,
    ) -> Result<Rid> {
        self.open_indexes()?;
        self.definition.encode(values, &mut self.workspace.builder)?;
        let record = self.workspace.builder.record();
        if self.workspace.indexes.is_empty() {
            return Ok(put(&self.rows, record)?);
        }
        let new = self.stored(Rid::MIN, record)?;
        self.check_unique(&new, None)?;
        self.rows.pages().atomically(|| {
            let rid = put(&self.rows, record)?;
            self.reindex(rid, None, Some(&new)).map(|()| rid)
        })
    }

    fn check_unique(
        &self,
        row: &Stored<'_, TransactionFile<'tx>>,
        replaces: Option<Rid>,
    ) -> Result<()> {
        for index in self.workspace.indexes.iter().filter(|index| index.info.is_unique()) {
            if let Some(key) = row.key(index.info.position)?
                && index.is_taken(self, &key, replaces)?
            {
                return Err(index.info.duplicate(row.value(index.info.position)?));
            }
        }
        Ok(())
    }

    /// Takes the indexes from a row's old values to its new ones.
    fn reindex(
        &self,
        rid: Rid,
        old: Option<&Stored<'_, TransactionFile<'tx>>>,
        new: Option<&Stored<'_, TransactionFile<'tx>>>,
    ) -> Result<()> {
        for index in &self.workspace.indexes {
            let position = index.info.position;
            let old = old.map_or(Ok(None), |row| row.key(position))?;
            let new = new.map_or(Ok(None), |row| row.key(position))?;
            if old != new {
                old.map_or(Ok(()), |key| index.delete(&key, rid))?;
                new.map_or(Ok(()), |key| index.insert(&key, rid))?;
            }
        }
        Ok(())
    }
}
