//! Changing rows so that a statement that fails can be undone alone.
//!
//! A transaction has no savepoints. So the editor notes what it does, and after a failure does the
//! opposite. If it cannot, it aborts the transaction, and no part of the statement is ever committed.

use pagewood::{Rid, Row, Table, Transaction, Value};

use crate::Result;

/// The most memory for the notes.
const MAX_UNDO_BYTES: usize = 4 << 20;

pub struct Editor<'t, 'db> {
    pub table: Table<&'t Transaction<'db>>,
    /// `None` once the statement cannot be undone.
    undo: Option<Vec<Undo>>,
    undo_bytes: usize,
}

enum Undo {
    Delete(Rid),
    Restore(Row),
}

impl<'t, 'db> Editor<'t, 'db> {
    /// Runs `edit` on a table, and gives the number of rows that it says it changed.
    pub fn run(
        tx: &'t Transaction<'db>,
        table: &str,
        edit: impl FnOnce(&mut Self) -> Result<u64>,
    ) -> Result<Option<u64>> {
        let mut editor = Editor { table: tx.table(table)?, undo: Some(Vec::new()), undo_bytes: 0 };
        // The outer error aborts the transaction, and the inner one does not.
        tx.atomically(|| match edit(&mut editor) {
            Ok(rows) => Ok(Ok(Some(rows))),
            Err(error) if editor.undo().is_some() => Ok(Err(error)),
            Err(error) => Err(error),
        })?
    }

    pub fn insert(&mut self, values: &[Value<'_>]) -> Result<()> {
        let rid = self.table.insert(values)?;
        self.note(Undo::Delete(rid), 0);
        Ok(())
    }

    /// Sets the values at some positions of a row.
    pub fn update(&mut self, rid: Rid, changes: &[(usize, Value<'_>)]) -> Result<()> {
        let old = self.table.get(rid)?;
        let mut values: Vec<_> = old.values().collect();
        let bytes = values.iter().map(|&value| size(value)).sum();
        changes.iter().for_each(|&(at, value)| values[at] = value);
        self.table.update(rid, &values)?;
        self.note(Undo::Restore(old), bytes);
        Ok(())
    }

    /// This cannot be undone, as the row would come back with another RID.
    pub fn delete(&mut self, rid: Rid) -> Result<()> {
        self.undo = None;
        Ok(self.table.delete(rid)?)
    }

    fn note(&mut self, step: Undo, bytes: usize) {
        self.undo_bytes += size_of::<Undo>() + bytes;
        match &mut self.undo {
            Some(steps) if self.undo_bytes <= MAX_UNDO_BYTES => steps.push(step),
            steps => *steps = None,
        }
    }

    fn undo(&mut self) -> Option<()> {
        self.undo.take()?.into_iter().rev().try_for_each(|step| match step {
            Undo::Delete(rid) => self.table.delete(rid).ok(),
            Undo::Restore(row) => {
                self.table.update(row.rid(), &row.values().collect::<Vec<_>>()).ok()
            }
        })
    }
}

fn size(value: Value<'_>) -> usize {
    let bytes = value.as_text().map(str::as_bytes).or(value.as_blob());
    size_of::<Value>() + bytes.map_or(0, <[u8]>::len)
}
