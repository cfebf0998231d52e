//! Changing all the rows that a query selects.
//!
//! The rows are found before any is changed, so each is changed once, whatever the query reads. Their
//! RIDs and index entries are sorted within the memory budget, so the change then passes over each file
//! once and in order, however small the pool is.

use bufmgr::TransactionFile;
use rbf::{Rid, RowBuilder};
use sort::{Entry, Sorted, Sorter};

use crate::index::OpenIndex;
use crate::index::key::KeyBytes;
use crate::query::executor::Executor;
use crate::query::plan::Request;
use crate::row::Stored;
use crate::{Query, Result, Row, Source, Table, Transaction, Value};

/// The rows to change, and their entries in each index that the change concerns.
struct Selection<'a, 'tx> {
    count: u64,
    /// With an empty key, so in the order of the RIDs.
    rids: Sorter,
    last: Option<Rid>,
    entries: Vec<(&'a OpenIndex<TransactionFile<'tx>>, Sorter)>,
}

impl Selection<'_, '_> {
    /// Deletes the entries, and gives the RIDs.
    fn unindex(self) -> Result<Sorted> {
        for (index, entries) in self.entries {
            let mut entries = entries.finish()?;
            while let Some(Entry { key, tiebreak, .. }) = entries.next_entry()? {
                index.delete_clipped(key, Rid::from_bits(tiebreak))?;
            }
        }
        Ok(self.rids.finish()?)
    }
}

impl<'tx> Table<&'tx Transaction<'_>> {
    /// Deletes the rows that a query selects, and returns how many they were.
    ///
    /// # Errors
    /// As [`scan`](Self::scan).
    pub fn delete_where(&mut self, query: &Query) -> Result<u64> {
        self.open_indexes()?;
        let selection = self.select(query, |_| true, |_| Ok(()))?;
        self.apply(selection, |rid| Ok(self.rows.delete(rid)?))
    }

    /// Sets columns to new values in the rows that a query selects, and returns how many they were.
    /// Each row is changed once, even if the query tests a column that is set.
    ///
    /// # Errors
    /// As [`scan`](Self::scan) and [`insert`](Self::insert). A refusal for one row changes no other.
    pub fn update_where(&mut self, query: &Query, changes: &[(&str, Value<'_>)]) -> Result<u64> {
        self.open_indexes()?;
        let table = &self.definition;
        let (mut new_values, mut new_keys) = (vec![None; table.width()], vec![None; table.width()]);
        for &(column, value) in changes {
            let position = table.position(column)?;
            new_keys[position] = KeyBytes::of(table.field(position, value)?);
            new_values[position] = Some(value);
        }
        let (mut row, mut builder) = (Row::default(), RowBuilder::new());
        let mut rewrite = |old: &Stored<'_, _>, builder: &mut RowBuilder| {
            row.fill(old, 0..table.width())?;
            let values = row.values().zip(&new_values).map(|(old, new)| new.unwrap_or(old));
            table.encode(values, builder).map(drop)
        };
        let is_set = |position: usize| new_values[position].is_some();
        let selection = self.select(query, is_set, |old| rewrite(old, &mut builder))?;

        let indexes = self.workspace.indexes.iter();
        let gaining: Vec<_> =
            indexes.filter_map(|index| Some((index, new_keys[index.info.position]?))).collect();
        for (index, key) in gaining.iter().filter(|(index, _)| index.info.is_unique()) {
            if selection.count > 1
                || selection.count == 1 && index.is_taken(self, key, selection.last)?
            {
                return Err(index
                    .info
                    .duplicate(new_values[index.info.position].unwrap_or_default()));
            }
        }
        self.apply(selection, |rid| {
            rewrite(&self.stored(rid, &self.record(rid)?)?, &mut builder)?;
            self.rows.update(rid, builder.record())?;
            gaining.iter().try_for_each(|(index, key)| index.insert(key, rid))
        })
    }

    /// Finds the rows, and lets `check` refuse each. `concerns` chooses among the indexed columns.
    fn select(
        &self,
        query: &Query,
        concerns: impl Fn(usize) -> bool,
        mut check: impl FnMut(&Stored<'_, TransactionFile<'tx>>) -> Result<()>,
    ) -> Result<Selection<'_, 'tx>> {
        let mut request = Request::new(self, query)?;
        // The order matters only for which rows a limit keeps.
        request.order = request.order.filter(|_| request.limit.is_some());
        let indexes = self.workspace.indexes.iter().filter(|index| concerns(index.info.position));
        let sorts = indexes.clone().count() + 1 + usize::from(request.order.is_some());
        let share = self.source.sort_memory() / sorts;
        let entries = indexes.map(|index| (index, Sorter::new(share))).collect();
        let mut selection = Selection { count: 0, rids: Sorter::new(share), last: None, entries };

        let mut matches = Executor::new(self, request, share)?;
        while let Some(row) = matches.next()? {
            check(&row)?;
            selection.rids.push(self.rows.pages(), Entry::new(&[], row.rid().to_bits()))?;
            for (index, entries) in &mut selection.entries {
                if let Some(key) = row.key(index.info.position)? {
                    entries.push(
                        self.rows.pages(),
                        Entry::new(&index.clip.apply(&key), row.rid().to_bits()),
                    )?;
                }
            }
            selection.count += 1;
            selection.last = Some(row.rid());
        }
        Ok(selection)
    }

    fn apply(
        &self,
        selection: Selection<'_, 'tx>,
        mut change: impl FnMut(Rid) -> Result<()>,
    ) -> Result<u64> {
        let count = selection.count;
        if count > 0 {
            self.rework(|| {
                let mut rids = selection.unindex()?;
                while let Some(entry) = rids.next_entry()? {
                    change(Rid::from_bits(entry.tiebreak))?;
                }
                Ok(())
            })?;
        }
        Ok(count)
    }
}
