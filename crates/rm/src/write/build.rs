//! Building an index from the rows of its table.

use std::sync::Arc;

use bufmgr::{ReadPages, TransactionFile, WritePages};
use ix::{Builder, Encoded, Index, IndexOptions};

use crate::catalog::schema::check_name;
use crate::index::OpenIndex;
use crate::index::key::KeyTruncation;
use crate::record::Stored;
use crate::source::sealed::Sealed;
use crate::{IndexInfo, IndexSpec, Result, Table, Transaction};

/// An index that is taking its entries, and is not in the catalog yet.
pub struct NewIndex<P> {
    info: Arc<IndexInfo>,
    entries: Entries<P>,
    truncation: KeyTruncation,
    key: Vec<u8>,
}

enum Entries<P> {
    Sorted(Builder<Encoded, P>),
    InTableOrder(Index<Encoded, P>),
}

impl<P: WritePages> NewIndex<P> {
    #[inline]
    pub fn add(&mut self, row: &Stored<'_, P>) -> Result<()> {
        let Some(key) = self.info.key_of(row, &mut self.key)? else { return Ok(()) };
        let key = self.truncation.apply(key);
        Ok(match &mut self.entries {
            Entries::Sorted(builder) => builder.push(&key, row.rid()),
            Entries::InTableOrder(index) => index.insert(&key, row.rid()),
        }?)
    }
}

impl<'tx> Table<&'tx Transaction<'_>> {
    /// Makes the file of an index, and adds the rows that the table has so far.
    pub(super) fn start_index(
        &self,
        key: Vec<usize>,
        spec: IndexSpec,
    ) -> Result<NewIndex<TransactionFile<'tx>>> {
        let (tx, rows) = (self.source, self.files.lock().rows.clone());
        rows.pages().check_writable()?;
        spec.name.as_deref().map(check_name).transpose()?;
        let page_size = spec.page_size.unwrap_or(rows.pages().page_size());
        let (table_order, spec) = (spec.table_order, spec.page_size(page_size).table_order(false));
        let info = Arc::new(IndexInfo::new(tx.new_id(), self.name(), self.schema(), key, spec));
        let options = IndexOptions::new().key_type(info.key_type()).memory(tx.sort_memory());
        let options = info.node_keys().map_or(options, |keys| options.node_keys(keys));
        let file = tx.files.create_file(&info.file(), page_size)?;
        self.discarding_on_failure(&info, || {
            let (max_key_len, entries) = if table_order {
                let index = options.create(file)?;
                (index.max_key_len(), Entries::InTableOrder(index))
            } else {
                let builder = options.builder(file)?;
                (builder.max_key_len(), Entries::Sorted(builder))
            };
            let truncation = KeyTruncation::new(&info, max_key_len);
            let mut index = NewIndex { info: info.clone(), entries, truncation, key: Vec::new() };
            self.definition.each_row(&rows, |row| index.add(&row))?;
            Ok(index)
        })
    }

    /// Writes an index that has been given every row, and enters it in the catalog.
    pub(super) fn finish_index(&self, index: NewIndex<TransactionFile<'tx>>) -> Result<()> {
        let (NewIndex { info, entries, .. }, rows) = (index, self.files.lock().rows.clone());
        self.discarding_on_failure(&info, || {
            if let Entries::Sorted(builder) = entries {
                builder.finish()?;
            }
            if info.is_unique() {
                let index = OpenIndex::open(&self.source, &info)?;
                index.each_duplicate(&self.definition, &rows, Err)?;
            }
            self.set_index(info.positions.clone(), Some(info.clone()))
        })
    }

    pub(super) fn discard_index(&self, index: NewIndex<TransactionFile<'tx>>) -> Result<()> {
        Ok(self.source.files.drop_file(&index.info.file())?)
    }

    fn discarding_on_failure<T>(
        &self,
        info: &IndexInfo,
        step: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        // If this fails too, the transaction was aborted, and the file goes with it.
        step().inspect_err(|_| drop(self.source.files.drop_file(&info.file())))
    }
}
