//! Creating, rebuilding and dropping indexes.

use std::sync::Arc;

use crate::catalog::definition::Definition;
use crate::{IndexInfo, IndexSpec, Result, Table, Transaction};

impl Table<&Transaction<'_>> {
    /// Indexes a column, with the choices of [`IndexSpec::new`].
    ///
    /// # Errors
    /// As [`create_index_with`](Self::create_index_with).
    pub fn create_index(&mut self, column: &str) -> Result<()> {
        self.create_index_with(column, IndexSpec::new())
    }

    /// Indexes a column.
    ///
    /// # Errors
    /// As [`create_index_on`](Self::create_index_on).
    pub fn create_index_with(&mut self, column: &str, spec: IndexSpec) -> Result<()> {
        self.create_index_on([column], spec)
    }

    /// Indexes one column or several: scans the table, sorts within the memory budget, and writes each
    /// node once. From then on every change keeps the index in step.
    ///
    /// An index of several columns serves equality on its first ones, with a range or an order on the next.
    ///
    /// # Errors
    /// [`NoSuchColumn`](crate::Error::NoSuchColumn), [`BadKey`](crate::Error::BadKey),
    /// [`BadName`](crate::Error::BadName), [`IndexExists`](crate::Error::IndexExists), [`Duplicate`](crate::Error::Duplicate), or
    /// [`Index`](crate::Error::Index) and [`Storage`](crate::Error::Storage) for a bad number of keys or
    /// page size. These leave things as they were.
    pub fn create_index_on(
        &mut self,
        columns: impl IntoIterator<Item = impl AsRef<str>>,
        spec: IndexSpec,
    ) -> Result<()> {
        let key = self.definition.key(columns)?;
        if let Some(index) = self.current()?.indexes.get(&key) {
            return Err(index.exists());
        }
        self.finish_index(self.start_index(key, spec)?)
    }

    /// Builds a column's index anew from the table. The old one is not read, so it may be damaged.
    ///
    /// # Errors
    /// As [`index_on`](Self::index_on).
    pub fn rebuild_index(&mut self, column: &str) -> Result<()> {
        self.rebuild_index_with(column, self.index_on([column])?.spec())
    }

    /// Like [`rebuild_index`](Self::rebuild_index), with other choices.
    ///
    /// # Errors
    /// As [`rebuild_index_on`](Self::rebuild_index_on).
    pub fn rebuild_index_with(&mut self, column: &str, spec: IndexSpec) -> Result<()> {
        self.rebuild_index_on([column], spec)
    }

    /// Like [`rebuild_index_with`](Self::rebuild_index_with), for an index on any number of columns.
    ///
    /// # Errors
    /// As [`index_on`](Self::index_on) and [`create_index_on`](Self::create_index_on). If the choices are
    /// refused, the old index stays.
    pub fn rebuild_index_on(
        &mut self,
        columns: impl IntoIterator<Item = impl AsRef<str>>,
        spec: IndexSpec,
    ) -> Result<()> {
        self.finish_index(self.start_index(self.index_on(columns)?.positions, spec)?)
    }

    /// Drops a column's index, even a damaged one.
    ///
    /// # Errors
    /// As [`index_on`](Self::index_on).
    pub fn drop_index(&mut self, column: &str) -> Result<()> {
        self.drop_index_on([column])
    }

    /// Like [`drop_index`](Self::drop_index), for an index on any number of columns.
    ///
    /// # Errors
    /// As [`index_on`](Self::index_on).
    pub fn drop_index_on(
        &mut self,
        columns: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<()> {
        self.set_index(self.index_on(columns)?.positions, None)
    }

    /// Enters an index on a key in the catalog, or none, and drops the file of the one that it had.
    pub(super) fn set_index(&self, key: Vec<usize>, index: Option<Arc<IndexInfo>>) -> Result<()> {
        let (before, files) = (self.current()?, &self.source.files);
        let mut table = Definition::clone(&before);
        let old = before.indexes.get(&key);
        files.atomically(|| {
            self.source.catalog_writer().set_index(&mut table, key, index)?;
            self.source.define(Some(&before), table)?;
            Ok(old.map_or(Ok(()), |old| files.drop_file(&old.file()))?)
        })
    }
}
