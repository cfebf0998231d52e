//! What an import says when it is done.

use std::io;

use pagewood::{Column, IndexInfo};

use crate::output::aligned::{Align, Aligned};
use crate::output::{note, tell};
use crate::wording::{counted, excerpt};

pub struct Summary {
    pub table: String,
    pub row_count: u64,
    /// The rows that the table had before.
    pub old_len: u64,
    pub columns: Vec<ColumnSummary>,
    pub indexes: Vec<IndexInfo>,
    pub notes: Vec<String>,
}

pub struct ColumnSummary {
    pub column: Column,
    pub nulls: u64,
}

impl Summary {
    pub fn tell(&self) {
        let now = match self.old_len {
            0 => String::new(),
            old_len => format!(", which now has {}", old_len + self.row_count),
        };
        let (rows, table) = (counted(self.row_count, "row"), excerpt(&self.table));
        tell(format_args!("imported {rows} into table {table}{now}"));
        // The rows are stored, whether or not anyone listens.
        let _ = self.write_columns();
        self.notes.iter().for_each(note);
    }

    fn write_columns(&self) -> io::Result<()> {
        let headings = [
            ("column", Align::Left),
            ("type", Align::Left),
            ("nulls", Align::Right),
            ("index", Align::Left),
        ];
        let mut table = Aligned::new(io::LineWriter::new(io::stderr()), headings);
        for ColumnSummary { column, nulls } in &self.columns {
            let index = self.indexes.iter().find(|index| index.column() == column.name());
            let index = index.map_or("", |index| if index.is_unique() { "unique" } else { "yes" });
            table.push([
                column.name().into(),
                column.column_type().to_string(),
                nulls.to_string(),
                index.into(),
            ])?;
        }
        table.finish()
    }
}
