//! What an import says when it is done.

use rm::{Column, IndexInfo};

/// What an import did, and what it had to guess.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The table's name, as it was first written.
    pub table: String,
    /// The rows that were read from the file.
    pub rows: u64,
    /// How many of them changed a row that had their key, in an upsert.
    pub updated: u64,
    /// The rows that the table has now.
    pub table_rows: u64,
    /// The table's columns, in order.
    pub columns: Vec<ColumnReport>,
    /// The table's indexes.
    pub indexes: Vec<IndexInfo>,
    /// A sentence for each guess, with any flags that would settle it otherwise.
    pub notes: Vec<String>,
}

/// What an import did to one column of the table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ColumnReport {
    /// The column, with its name and type.
    pub column: Column,
    /// How many nulls the file's rows gave it.
    pub nulls: u64,
}
