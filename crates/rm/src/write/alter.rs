//! Changing a table's columns and name. Only the catalog changes, and no row is read or written.

use std::sync::Arc;

use bufmgr::WritePages;

use super::writer::LAST_NUMBER_WORD;
use crate::catalog::definition::{Definition, Layout};
use crate::catalog::schema::fold;
use crate::{Column, IndexInfo, MAX_COLUMNS, Result, Schema, Table, Transaction};

/// The most fields in a record, with those of dropped columns. Their framing must fit beside a full row.
const MAX_FIELDS: usize = 2 * MAX_COLUMNS;

/// After any of these calls, the table's other handles fail with
/// [`Error::TableAltered`](crate::Error::TableAltered) when they start a query or a change. Their
/// [`get`](Table::get) and open scans keep the columns that they began with.
impl Table<&Transaction<'_>> {
    /// Adds a column after the last. The rows that exist have its default.
    ///
    /// ```
    /// # use rm::{Column, ColumnType, Database, Schema};
    /// # let folder = tempfile::tempdir()?;
    /// # let db = Database::create(folder.path())?;
    /// # let tx = db.begin_write()?;
    /// let mut notes = tx.create_table("notes", Schema::new([("text", ColumnType::Text)])?)?;
    /// let rid = notes.insert(&["buy nails".into()])?;
    /// notes.add_column(Column::new("done", ColumnType::Bool).not_null().with_default(false))?;
    /// assert!(!notes.get(rid)?.field::<bool>("done")?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Schema::from_columns`]. [`BadColumn`](crate::Error::BadColumn) too if there are rows and the
    /// column has no value for them, or if the table has had 4,000 columns since it was compacted.
    pub fn add_column(&mut self, column: Column) -> Result<()> {
        let mut layout = Layout::clone(&self.definition.layout);
        if !column.is_nullable() && column.default_value().is_null() && !self.is_empty() {
            return Err(
                column.refusal("would be null in the rows that exist, as it has no default")
            );
        }
        if layout.field_count >= MAX_FIELDS {
            return Err(column.refusal("cannot be added until the database has been compacted"));
        }
        layout.fields.push(layout.field_count);
        layout.field_count += 1;
        let columns = self.schema().columns().iter().cloned().chain([column]);
        self.alter(None, Schema::from_columns(columns)?, layout)
    }

    /// Drops a column, and every index that has it. Its values stay in the file until their rows are
    /// changed or [`Database::compact`](crate::Database::compact) runs.
    ///
    /// # Errors
    /// [`NoSuchColumn`](crate::Error::NoSuchColumn), or
    /// [`BadColumnCount`](crate::Error::BadColumnCount) for the only one.
    pub fn drop_column(&mut self, name: &str) -> Result<()> {
        let position = self.definition.position(name)?;
        let (mut columns, mut layout) =
            (self.schema().columns().to_vec(), Layout::clone(&self.definition.layout));
        let dropped = columns.remove(position);
        layout.fields.remove(position);
        self.alter(None, Schema::from_columns(columns)?, layout)?;
        if dropped.is_auto_increment() {
            self.files.get_mut().rows.pages().set_meta(LAST_NUMBER_WORD, 0);
        }
        Ok(())
    }

    /// Gives a column another name.
    ///
    /// # Errors
    /// [`NoSuchColumn`](crate::Error::NoSuchColumn), [`BadName`](crate::Error::BadName) or
    /// [`DuplicateColumn`](crate::Error::DuplicateColumn).
    pub fn rename_column(&mut self, old: &str, new: &str) -> Result<()> {
        let mut columns = self.schema().columns().to_vec();
        columns[self.definition.position(old)?].name = new.into();
        self.alter(None, Schema::from_columns(columns)?, Layout::clone(&self.definition.layout))
    }

    /// Gives the table another name.
    ///
    /// # Errors
    /// [`BadName`](crate::Error::BadName), [`TableExists`](crate::Error::TableExists) or
    /// [`MapExists`](crate::Error::MapExists).
    pub fn rename(&mut self, name: &str) -> Result<()> {
        if fold(name) != fold(self.name()) {
            self.source.check_new_name(name)?;
        }
        self.alter(Some(name), self.schema().clone(), Layout::clone(&self.definition.layout))
    }

    /// Enters the new definition. An index stays if the fields of all its columns do.
    fn alter(&mut self, name: Option<&str>, schema: Schema, layout: Layout) -> Result<()> {
        let (old, tx) = (self.current()?, self.source);
        let mut table = Definition::new(old.id, name.unwrap_or(&old.name), schema);
        let mut dropped = Vec::new();
        for (key, index) in &old.indexes {
            let moved = |&at: &usize| layout.fields.binary_search(&old.layout.fields[at]).ok();
            let Some(key) = key.iter().map(moved).collect::<Option<Vec<_>>>() else {
                dropped.push(index.file());
                continue;
            };
            let index =
                IndexInfo::new(index.id, &table.name, &table.schema, key.clone(), index.spec());
            table.indexes.insert_mut(key, Arc::new(index));
        }
        table.layout = Arc::new(layout);
        self.definition = tx.files.atomically(|| {
            dropped.iter().try_for_each(|file| tx.files.drop_file(file))?;
            tx.define(Some(&old), table)
        })?;
        Ok(())
    }
}
