//! Creating, rebuilding and dropping indexes.

use bufmgr::{ReadPages, TransactionFile, WritePages};
use ix::IndexOptions;

use crate::index::OpenIndex;
use crate::index::tree::TreeBuilder;
use crate::{Error, IndexInfo, IndexSpec, Result, Source, Table, Transaction};

impl Table<&Transaction<'_>> {
    /// Indexes a column, with the choices of [`IndexSpec::new`].
    ///
    /// # Errors
    /// As [`create_index_with`](Self::create_index_with).
    pub fn create_index(&mut self, column: &str) -> Result<()> {
        self.create_index_with(column, IndexSpec::new())
    }

    /// Indexes a column: scans the table, sorts within the memory budget, and writes each node once.
    /// From then on every change keeps the index in step.
    ///
    /// # Errors
    /// [`Error::NoSuchColumn`], [`Error::IndexExists`], [`Error::Duplicate`], or [`Error::Index`] and
    /// [`Error::Storage`] for a bad number of keys or page size. These leave things as they were.
    pub fn create_index_with(&mut self, column: &str, spec: IndexSpec) -> Result<()> {
        let position = self.definition.position(column)?;
        if let Some(index) = self.current().indexes.get(&position) {
            let (table, column) = (self.name().to_owned(), index.column().to_owned());
            return Err(Error::IndexExists { table, column });
        }
        self.install(position, spec)
    }

    /// Builds a column's index anew from the table. The old one is not read, so it may be damaged.
    ///
    /// # Errors
    /// [`Error::NoSuchColumn`] or [`Error::NoSuchIndex`].
    pub fn rebuild_index(&mut self, column: &str) -> Result<()> {
        self.rebuild_index_with(column, self.current().index(column)?.spec())
    }

    /// Like [`rebuild_index`](Self::rebuild_index), with other choices.
    ///
    /// # Errors
    /// [`Error::NoSuchIndex`], or as [`create_index_with`](Self::create_index_with). If the choices are
    /// refused, the old index stays.
    pub fn rebuild_index_with(&mut self, column: &str, spec: IndexSpec) -> Result<()> {
        self.install(self.current().index(column)?.position, spec)
    }

    /// Drops a column's index, even a damaged one.
    ///
    /// # Errors
    /// [`Error::NoSuchColumn`] or [`Error::NoSuchIndex`].
    pub fn drop_index(&mut self, column: &str) -> Result<()> {
        self.set_index(self.current().index(column)?.position, None)
    }

    fn install(&self, position: usize, spec: IndexSpec) -> Result<()> {
        self.rows.pages().check_writable()?;
        let page_size = spec.page_size.unwrap_or(self.rows.pages().page_size());
        let spec = spec.page_size(page_size);
        let info = IndexInfo::new(self.source.new_id(), &self.definition, position, spec);
        let (files, name) = (&self.source.files, info.file());
        let file = files.create_file(&name, info.page_size())?;
        self.build(&info, file).and_then(|()| self.set_index(position, Some(info))).inspect_err(
            |_| {
                // If this fails too, the transaction was aborted, and the file goes with it.
                let _ = files.drop_file(&name);
            },
        )
    }

    fn build(&self, info: &IndexInfo, file: TransactionFile<'_>) -> Result<()> {
        let options = IndexOptions::new().memory(self.source.sort_memory());
        let options = info.node_keys().map_or(options, |keys| options.node_keys(keys));
        let mut builder = TreeBuilder::new(options, file, info.key_type())?;
        self.each_row(|row| match row.key(info.position)? {
            Some(key) => Ok(builder.push(&key, info.is_unique(), row.rid())?),
            None => Ok(()),
        })?;
        builder.finish()?;
        if info.is_unique() {
            OpenIndex::open(&self.source, info)?.each_duplicate(self, Err)?;
        }
        Ok(())
    }

    /// Enters a column's index in the catalog, or none, and drops the file of the one that it had.
    fn set_index(&self, position: usize, index: Option<IndexInfo>) -> Result<()> {
        let mut table = (*self.current()).clone();
        let old = table.indexes.remove(&position);
        table.indexes.extend(index.map(|index| (position, index)));
        self.rows.pages().atomically(|| {
            self.source.define(table)?;
            Ok(old.map_or(Ok(()), |old| self.source.files.drop_file(&old.file()))?)
        })
    }
}
