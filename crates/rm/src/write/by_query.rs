//! Changing all the rows that a query selects.
//!
//! The rows are found before any is changed, so each is changed once, whatever the query reads. Their
//! RIDs and index entries are sorted within the memory budget, so the change then passes over each file
//! once and in order, however small the pool is.

use bufmgr::TransactionFile;
use rbf::{Rid, RowBuilder};
use sort::{Entry, Sorter};

use super::writer::Writer;
use crate::catalog::definition::Definition;
use crate::index::OpenIndex;
use crate::query::executor::Executor;
use crate::query::request::Request;
use crate::record::Stored;
use crate::source::sealed::Sealed;
use crate::{IndexInfo, Query, Result, Row, Table, Transaction, Value};

impl Table<&Transaction<'_>> {
    /// Deletes the rows that a query selects, and returns how many they were.
    ///
    /// # Errors
    /// As [`scan`](Self::scan).
    pub fn delete_where(&mut self, query: &Query) -> Result<u64> {
        let (request, tx) = (self.request(query)?, self.source);
        let writer = self.writer()?;
        let memory = tx.sort_memory() / (writer.indexes.len() + 2);
        let selection = Selection::find(&writer, tx, request, memory, |_| true, |_| Ok(()))?;
        selection.apply(&writer, |rid| Ok(writer.rows.delete(rid)?))
    }

    /// Sets columns to new values in the rows that a query selects, and returns how many they were.
    /// Each row is changed once, even if the query tests a column that is set.
    ///
    /// # Errors
    /// As [`scan`](Self::scan) and [`insert`](Self::insert). A refusal for one row changes no other.
    pub fn update_where(&mut self, query: &Query, changes: &[(&str, Value<'_>)]) -> Result<u64> {
        let (request, tx) = (self.request(query)?, self.source);
        let writer = self.writer()?;
        let (table, pages) = (writer.table, writer.rows.pages());
        let mut values = vec![None; table.width()];
        for &(column, value) in changes {
            let position = table.position(column)?;
            values[position] = Some(table.admit(position, value)?);
        }
        let is_concerned =
            |index: &IndexInfo| index.positions.iter().any(|&at| values[at].is_some());
        let concerned = || writer.indexes.iter().filter(|index| is_concerned(&index.info));
        let unique = || concerned().filter(|index| index.info.is_unique());
        let memory = tx.sort_memory() / (concerned().count() + unique().count() + 2);
        let mut new_keys: Vec<_> = unique().map(|index| (index, Sorter::new(memory))).collect();
        let mut rewriter =
            Rewriter { table, values: &values, old: Row::default(), new: RowBuilder::new() };
        let mut buffer = Vec::new();

        let selection = Selection::find(&writer, tx, request, memory, is_concerned, |old| {
            let new = Stored::trusted(table, pages, old.rid(), rewriter.rewrite(old)?)?;
            for (index, keys) in &mut new_keys {
                if let Some(key) = index.info.unique_key_of(&new, &mut buffer)? {
                    keys.push(pages, Entry::new(key, old.rid().to_bits()))?;
                }
            }
            Ok(())
        })?;
        for (index, keys) in new_keys {
            if let Some(rid) = first_collision(&writer, index, keys)? {
                let new = Stored::trusted(table, pages, rid, rewriter.rewrite_at(&writer, rid)?)?;
                return Err(index.info.duplicate_in(&new));
            }
        }
        selection.apply(&writer, |rid| {
            let record = rewriter.rewrite_at(&writer, rid)?;
            writer.rows.update(rid, record)?;
            let new = Stored::trusted(table, pages, rid, record)?;
            for index in concerned() {
                index
                    .info
                    .key_of(&new, &mut buffer)?
                    .map_or(Ok(()), |key| index.insert(key, rid))?;
            }
            writer.note_number(&new)
        })
    }
}

/// A row whose new key another selected row gets too, or any other row has.
///
/// A selected row that has the key now has the new values already. So it keeps the key, and does collide.
fn first_collision<'tx>(
    writer: &Writer<'_, 'tx>,
    index: &OpenIndex<TransactionFile<'tx>>,
    new_keys: Sorter,
) -> Result<Option<Rid>> {
    let (mut new_keys, mut previous) = (new_keys.finish()?, None::<Vec<u8>>);
    while let Some(Entry { key, tiebreak, .. }) = new_keys.next_entry()? {
        let rid = Rid::from_bits(tiebreak);
        if previous.as_deref() == Some(key)
            || index.find(writer.table, writer.rows, key, Some(rid))?.is_some()
        {
            return Ok(Some(rid));
        }
        key.clone_into(previous.get_or_insert_default());
    }
    Ok(None)
}

/// Builds the records of rows with some columns set to new values.
struct Rewriter<'a> {
    table: &'a Definition,
    /// By position.
    values: &'a [Option<Value<'a>>],
    old: Row,
    new: RowBuilder,
}

impl Rewriter<'_> {
    fn rewrite(&mut self, old: &Stored<'_, TransactionFile<'_>>) -> Result<&[u8]> {
        self.old.fill(old, 0..self.table.width())?;
        let values = self.old.values().zip(self.values).map(|(old, new)| new.unwrap_or(old));
        self.table.encode(values, &mut self.new)
    }

    fn rewrite_at(&mut self, writer: &Writer<'_, '_>, rid: Rid) -> Result<&[u8]> {
        writer.table.with_row(writer.rows, rid, |old| self.rewrite(old).map(drop))?;
        Ok(self.new.record())
    }
}

/// The rows to change, and their entries in each index that the change concerns.
struct Selection<'a, 'tx> {
    count: u64,
    rids: Sorter,
    entries: Vec<(&'a OpenIndex<TransactionFile<'tx>>, Sorter)>,
}

impl<'a, 'tx> Selection<'a, 'tx> {
    /// Finds the rows, and lets `check` refuse each. Each of its sorts has this much `memory`.
    fn find(
        writer: &Writer<'a, 'tx>,
        tx: &'tx Transaction<'_>,
        request: Request,
        memory: usize,
        is_concerned: impl Fn(&IndexInfo) -> bool,
        mut check: impl FnMut(&Stored<'_, TransactionFile<'tx>>) -> Result<()>,
    ) -> Result<Self> {
        let indexes = writer.indexes.iter().filter(|index| is_concerned(&index.info));
        let entries = indexes.map(|index| (index, Sorter::new(memory))).collect();
        let mut selection = Selection { count: 0, rids: Sorter::new(memory), entries };
        let (pages, mut buffer) = (writer.rows.pages(), Vec::new());
        let mut matches = Executor::new(&tx, request.for_change(memory))?;
        while let Some(row) = matches.next()? {
            check(&row)?;
            let rid = row.rid().to_bits();
            selection.rids.push(pages, Entry::new(&[], rid))?;
            for (index, entries) in &mut selection.entries {
                if let Some(key) = index.info.key_of(&row, &mut buffer)? {
                    entries.push(pages, Entry::new(&index.truncation.apply(key), rid))?;
                }
            }
            selection.count += 1;
        }
        Ok(selection)
    }

    /// Deletes the entries, and then calls `change` with each RID.
    fn apply(
        self,
        writer: &Writer<'_, 'tx>,
        mut change: impl FnMut(Rid) -> Result<()>,
    ) -> Result<u64> {
        if self.count == 0 {
            return Ok(0);
        }
        Writer::rework(writer.rows, || {
            for (index, entries) in self.entries {
                let mut entries = entries.finish()?;
                while let Some(entry) = entries.next_entry()? {
                    index.delete_stored(entry.key, Rid::from_bits(entry.tiebreak))?;
                }
            }
            let mut rids = self.rids.finish()?;
            while let Some(entry) = rids.next_entry()? {
                change(Rid::from_bits(entry.tiebreak))?;
            }
            Ok(self.count)
        })
    }
}
