//! Adding many rows.

use std::fmt;

use bufmgr::WritePages;
use rbf::Rid;

use crate::{Error, IndexInfo, Result, Source, Table, Transaction, Value};

/// Takes the rows of a [`Table::load`], which has an example.
pub struct Loader<'a, S: Source> {
    table: &'a mut Table<S>,
    /// The size at which the table has doubled, and building its indexes anew becomes the cheaper way.
    doubled_at: u64,
    /// The indexes that were dropped then.
    set_aside: Option<Vec<IndexInfo>>,
}

impl<'tx, 'db> Table<&'tx Transaction<'db>> {
    /// Adds the rows that `fill` pushes, as one operation: if that fails after its first push, the
    /// transaction is aborted.
    ///
    /// Unless the table has freed space to use first, a scan gives the rows in the order of their
    /// pushing. Once the load has doubled the table, its indexes are dropped, and built anew at the end.
    ///
    /// ```
    /// # use rm::{ColumnType, Database, Schema};
    /// # let folder = tempfile::tempdir()?;
    /// # let db = Database::create(folder.path())?;
    /// # let tx = db.begin_write()?;
    /// let schema = Schema::new([("word", ColumnType::Text), ("letters", ColumnType::Int)])?;
    /// let mut words = tx.create_table("words", schema)?;
    /// words.load(|loader| {
    ///     for word in "one row for each word".split(' ') {
    ///         loader.push([word.into(), (word.len() as i64).into()])?;
    ///     }
    ///     Ok::<(), rm::Error>(())
    /// })?;
    /// assert_eq!(words.len(), 5);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Those of `fill`, or an [`Error::Duplicate`] that shows only as an index is built.
    pub fn load<T, E: From<Error>>(
        &mut self,
        fill: impl FnOnce(&mut Loader<'_, &'tx Transaction<'db>>) -> Result<T, E>,
    ) -> Result<T, E> {
        self.files.get_mut().rows.pages().check_writable().map_err(Error::from)?;
        let tx = self.source;
        let mut loader =
            Loader { doubled_at: self.len().saturating_mul(2), table: self, set_aside: None };
        tx.atomically(|| {
            let filled = fill(&mut loader)?;
            loader.restore_indexes()?;
            Ok(filled)
        })
    }
}

impl Loader<'_, &Transaction<'_>> {
    /// Adds a row, with a value for each column in order. It allocates only while the rows keep growing.
    ///
    /// # Errors
    /// As [`Table::insert`]. A refused row adds nothing, and the load may go on. But once the table has
    /// doubled, as an empty one has at once, a duplicate is found only at the end, and fails the load.
    #[inline]
    pub fn push<'v>(&mut self, values: impl IntoIterator<Item = Value<'v>>) -> Result<Rid> {
        if self.set_aside.is_none() && self.table.files.get_mut().rows.len() >= self.doubled_at {
            self.set_indexes_aside()?;
        }
        let mut writer = self.table.writer()?;
        let has_gaps = writer.has_gaps();
        writer.add(
            values,
            |rows, record| if has_gaps { rows.insert(record) } else { rows.append(record) },
        )
    }

    fn set_indexes_aside(&mut self) -> Result<()> {
        let set_aside = self.set_aside.insert(Vec::new());
        for index in self.table.indexes() {
            self.table.drop_index_on(index.column_names())?;
            set_aside.push(index);
        }
        Ok(())
    }

    fn restore_indexes(&mut self) -> Result<()> {
        let mut indexes = self.set_aside.iter().flatten();
        indexes.try_for_each(|index| self.table.create_index_on(index.column_names(), index.spec()))
    }
}

impl<S: Source> fmt::Debug for Loader<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Loader").field(&self.table.name()).finish()
    }
}
