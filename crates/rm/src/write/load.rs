//! Adding many rows.

use std::fmt;

use bufmgr::{ReadPages, WritePages};
use rbf::Rid;

use super::build::NewIndex;
use crate::{Error, IndexInfo, Result, Source, Table, Transaction, Value};

/// Takes the rows of a [`Table::load`], which has an example.
pub struct Loader<'a, S: Source> {
    table: &'a mut Table<S>,
    /// The size at which the table has doubled, and building its indexes anew becomes the cheaper way.
    doubled_at: u64,
    /// The indexes that were dropped then.
    set_aside: Option<Vec<IndexInfo>>,
    /// The first of them takes its keys as the rows go by, which saves reading those again. The others
    /// wait, so that one sort at a time has all the memory.
    first: Option<NewIndex<S::File>>,
    /// What [`version`](Self::version) was after the last push.
    version: (i64, u64),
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
        let doubled_at = self.len().saturating_mul(2);
        let mut loader =
            Loader { table: self, doubled_at, set_aside: None, first: None, version: (0, 0) };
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
        self.notice_other_changes()?;
        let mut writer = self.table.writer()?;
        let (pages, has_gaps) = (writer.rows.pages(), writer.has_gaps());
        let rid = pages.atomically(|| {
            let rid = writer.add(values, |rows, record| {
                if has_gaps { rows.insert(record) } else { rows.append(record) }
            })?;
            if let Some(index) = &mut self.first {
                index.add(&writer.added(rid)?)?;
            }
            Ok::<_, Error>(rid)
        })?;
        self.version = self.version();
        Ok(rid)
    }

    fn set_indexes_aside(&mut self) -> Result<()> {
        let set_aside = self.set_aside.insert(Vec::new());
        for index in self.table.indexes() {
            self.table.drop_index_on(index.column_names())?;
            set_aside.push(index);
        }
        let start =
            |index: &IndexInfo| self.table.start_index(index.positions.clone(), index.spec());
        self.first = set_aside.first().map(start).transpose()?;
        self.version = self.version();
        Ok(())
    }

    /// It differs after any change to the catalog or the table's rows.
    #[inline]
    fn version(&mut self) -> (i64, u64) {
        (self.table.source.catalog_version(), self.table.files.get_mut().rows.pages().changes())
    }

    /// If another handle has changed the table, the keys so far may be wrong, and that index waits too.
    #[inline]
    fn notice_other_changes(&mut self) -> Result<()> {
        let is_stale = self.version() != self.version;
        self.first.take_if(|_| is_stale).map_or(Ok(()), |index| self.table.discard_index(index))
    }

    fn restore_indexes(&mut self) -> Result<()> {
        self.notice_other_changes()?;
        self.set_aside.iter().flatten().try_for_each(|index| match self.first.take() {
            Some(first) => self.table.finish_index(first),
            None => self.table.create_index_on(index.column_names(), index.spec()),
        })
    }
}

impl<S: Source> fmt::Debug for Loader<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Loader").field(&self.table.name()).finish()
    }
}
