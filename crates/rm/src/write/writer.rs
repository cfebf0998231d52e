//! Changing one row, and its entry in each index.

use bufmgr::{ReadPages, TransactionFile, WritePages};
use rbf::{RecordFile, Rid, RowBuilder};

use crate::catalog::definition::Definition;
use crate::index::OpenIndex;
use crate::record::Stored;
use crate::table::OpenFiles;
use crate::{Error, Result, Table, Transaction, Value};

/// A number of the table's file, which is 0 until a row has been deleted or changed.
const HAS_GAPS_WORD: usize = 8;
/// The greatest number that the table's auto-increment column has held.
pub const LAST_NUMBER_WORD: usize = 9;

type Rows<'tx> = RecordFile<TransactionFile<'tx>>;
type StoredRow<'a, 'tx> = Stored<'a, TransactionFile<'tx>>;

/// A table's files while it is being changed.
pub struct Writer<'a, 'tx> {
    pub table: &'a Definition,
    pub rows: &'a Rows<'tx>,
    pub indexes: &'a [OpenIndex<TransactionFile<'tx>>],
    builder: &'a mut RowBuilder,
    keys: &'a mut [Vec<u8>; 2],
}

impl<'tx> Table<&'tx Transaction<'_>> {
    /// The table's files, with the indexes that it has now.
    #[inline]
    pub(super) fn writer(&mut self) -> Result<Writer<'_, 'tx>> {
        let version = Some(self.source.catalog_version());
        if self.files.get_mut().opened_at != version {
            self.open_indexes()?;
            self.files.get_mut().opened_at = version;
        }
        let OpenFiles { rows, indexes, builder, keys, .. } = self.files.get_mut();
        Ok(Writer { table: &self.definition, rows, indexes, builder, keys })
    }

    fn open_indexes(&mut self) -> Result<()> {
        self.files.get_mut().rows.pages().check_writable()?;
        let current = self.current()?;
        let opened = current.indexes.values().map(|info| OpenIndex::open(&self.source, info));
        self.files.get_mut().indexes = opened.collect::<Result<_>>()?;
        Ok(())
    }
}

impl<'tx> Writer<'_, 'tx> {
    /// Adds a row, whose record `put` finds a place for.
    #[inline]
    pub fn add<'v>(
        &mut self,
        values: impl IntoIterator<Item = Value<'v>>,
        put: impl FnOnce(&Rows<'tx>, &[u8]) -> rbf::Result<Rid>,
    ) -> Result<Rid> {
        match self.table.schema.auto_increment {
            None => self.table.encode(values, self.builder)?,
            Some(numbered) => {
                let next = self.last_number().checked_add(1);
                let mut has_run_out = false;
                let number = |(position, value): (usize, Value<'v>)| match value {
                    Value::Null if position == numbered => {
                        has_run_out = next.is_none();
                        next.into()
                    }
                    given => given,
                };
                let encoded =
                    self.table.encode(values.into_iter().enumerate().map(number), self.builder);
                if has_run_out {
                    let column = self.table.schema.columns()[numbered].name().to_owned();
                    return Err(Error::OutOfNumbers { table: self.table.name.clone(), column });
                }
                encoded?
            }
        };
        let record = self.builder.record();
        if self.indexes.is_empty() && self.table.schema.auto_increment.is_none() {
            return Ok(put(self.rows, record)?);
        }
        let new = Stored::trusted(self.table, self.rows.pages(), Rid::MIN, record)?;
        check_unique(self.indexes, self.rows, &new, None, &mut self.keys[0])?;
        let rid = self.rows.pages().atomically(|| {
            let rid = put(self.rows, record)?;
            reindex(self.indexes, rid, None, Some(&new), self.keys).map(|()| rid)
        })?;
        self.note_number(&new).map(|()| rid)
    }

    /// The row that [`add`](Self::add) has just put at `rid`.
    #[inline]
    pub fn added(&self, rid: Rid) -> Result<StoredRow<'_, 'tx>> {
        Stored::trusted(self.table, self.rows.pages(), rid, self.builder.record())
    }

    pub fn update<'v>(
        &mut self,
        rid: Rid,
        values: impl IntoIterator<Item = Value<'v>>,
    ) -> Result<()> {
        self.table.encode(values, self.builder)?;
        let (before, after) = (self.table.record(self.rows, rid)?, self.builder.record());
        let old = Stored::new(self.table, self.rows.pages(), rid, &before)?;
        let new = Stored::trusted(self.table, self.rows.pages(), rid, after)?;
        check_unique(self.indexes, self.rows, &new, Some(&old), &mut self.keys[0])?;
        Self::rework(self.rows, || {
            self.rows.update(rid, after)?;
            reindex(self.indexes, rid, Some(&old), Some(&new), self.keys)
        })?;
        self.note_number(&new)
    }

    pub fn delete(&mut self, rid: Rid) -> Result<()> {
        let record = self.table.record(self.rows, rid)?;
        let old = Stored::new(self.table, self.rows.pages(), rid, &record)?;
        Self::rework(self.rows, || {
            self.rows.delete(rid)?;
            reindex(self.indexes, rid, Some(&old), None, self.keys)
        })
    }

    /// The row that has the values of `value_at` in the columns of `key`, by a unique index on those.
    pub fn find<'v>(
        &mut self,
        key: &[usize],
        value_at: impl Fn(usize) -> Value<'v>,
    ) -> Result<Option<Rid>> {
        let has_key = |positions: &[usize]| {
            positions.len() == key.len() && positions.iter().all(|position| key.contains(position))
        };
        let mut unique = self.indexes.iter().filter(|index| index.info.is_unique());
        let index = unique.find(|index| has_key(&index.info.positions));
        let index = index.ok_or_else(|| self.table.bad_key(key, "has no unique index"))?;
        let values: Vec<_> = index.info.positions.iter().map(|&at| value_at(at)).collect();
        match index.info.key_of_values(self.table, &values, &mut self.keys[0])? {
            Some(key) => index.find(self.table, self.rows, key, None),
            None => Ok(None),
        }
    }

    /// Runs a change that may leave free space among the rows.
    pub fn rework<T>(rows: &Rows<'tx>, change: impl FnOnce() -> Result<T>) -> Result<T> {
        rows.pages().atomically(|| change().inspect(|_| rows.pages().set_meta(HAS_GAPS_WORD, 1)))
    }

    #[inline]
    pub fn has_gaps(&self) -> bool {
        self.rows.pages().meta(HAS_GAPS_WORD) != 0
    }

    /// Keeps later rows from being numbered at or below this one.
    #[inline]
    pub fn note_number(&self, row: &StoredRow<'_, 'tx>) -> Result<()> {
        if let Some(position) = self.table.schema.auto_increment
            && let Value::Int(number) = row.value(position)?
            && number > self.last_number()
        {
            self.rows.pages().set_meta(LAST_NUMBER_WORD, number.cast_unsigned());
        }
        Ok(())
    }

    fn last_number(&self) -> i64 {
        self.rows.pages().meta(LAST_NUMBER_WORD).cast_signed()
    }
}

/// Fails if a row other than the `old` one has a key of the `new` in a unique index.
fn check_unique<'tx>(
    indexes: &[OpenIndex<TransactionFile<'tx>>],
    rows: &Rows<'tx>,
    new: &StoredRow<'_, 'tx>,
    old: Option<&StoredRow<'_, 'tx>>,
    buffer: &mut Vec<u8>,
) -> Result<()> {
    for index in indexes.iter().filter(|index| index.info.is_unique()) {
        let is_same = |&at: &usize| old.is_some_and(|old| old.try_key(at) == new.try_key(at));
        if !index.info.positions.iter().all(is_same)
            && let Some(key) = index.info.unique_key_of(new, buffer)?
            && index.find(new.table, rows, key, old.map(Stored::rid))?.is_some()
        {
            return Err(index.info.duplicate_in(new));
        }
    }
    Ok(())
}

/// Takes the indexes from a row's old values to its new ones.
fn reindex<'tx>(
    indexes: &[OpenIndex<TransactionFile<'tx>>],
    rid: Rid,
    old: Option<&StoredRow<'_, 'tx>>,
    new: Option<&StoredRow<'_, 'tx>>,
    [old_buffer, new_buffer]: &mut [Vec<u8>; 2],
) -> Result<()> {
    for index in indexes {
        let old = old.map_or(Ok(None), |row| index.info.key_of(row, old_buffer))?;
        let new = new.map_or(Ok(None), |row| index.info.key_of(row, new_buffer))?;
        if old != new {
            old.map_or(Ok(()), |key| index.delete(key, rid))?;
            new.map_or(Ok(()), |key| index.insert(key, rid))?;
        }
    }
    Ok(())
}
