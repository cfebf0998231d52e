//! Writing tables afresh.

use bufmgr::{ReadPages, WritePages};
use rbf::RowBuilder;

use super::writer::LAST_NUMBER_WORD;
use crate::record::Stored;
use crate::{Database, Result, Row, Transaction};

impl Database {
    /// Writes every table, index and map afresh in one transaction, which gives their free space back to
    /// the file system. Rows keep their order but get new RIDs. Until it is done, and until older
    /// snapshots have ended, the disk must hold both the old files and the new.
    ///
    /// # Errors
    /// As [`begin_write`](Self::begin_write), or [`Error::Storage`](crate::Error::Storage) for a damaged
    /// table or a full disk.
    pub fn compact(&self) -> Result<()> {
        let tx = self.begin_write()?;
        for name in tx.table_names() {
            tx.compact_table(&name)?;
        }
        for name in tx.map_names() {
            tx.compact_map(&name)?;
        }
        tx.commit()?;
        self.checkpoint()
    }
}

impl Transaction<'_> {
    /// Copies a table to a new file, without the fields of dropped columns, and builds its indexes anew.
    fn compact_table(&self, name: &str) -> Result<()> {
        let table = self.table(name)?;
        let (old, old_rows) = (table.definition, table.files.into_inner().rows);
        self.forget(&old)?;
        let mut table =
            self.add_table(&old.name, old.schema.clone(), old_rows.pages().page_size())?;
        let (new, rows) = (&table.definition, &table.files.get_mut().rows);
        rows.pages().set_meta(LAST_NUMBER_WORD, old_rows.pages().meta(LAST_NUMBER_WORD));
        let was_altered = old.layout != new.layout;
        let (mut scan, mut row, mut builder) = (old_rows.scan(), Row::default(), RowBuilder::new());
        while let Some((rid, mut record)) = scan.next_record()? {
            if was_altered {
                row.fill(&Stored::new(&old, old_rows.pages(), rid, record)?, 0..old.width())?;
                record = new.encode(row.values(), &mut builder)?;
            }
            rows.append(record)?;
        }
        old.files().try_for_each(|file| self.files.drop_file(&file))?;
        let mut indexes = old.indexes.values();
        indexes.try_for_each(|index| table.create_index_on(index.column_names(), index.spec()))
    }
}
