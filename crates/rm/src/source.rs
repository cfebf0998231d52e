//! What a table is read from.

use bufmgr::ReadPages;

pub(crate) mod sealed {
    use std::sync::Arc;

    use crate::catalog::Catalog;
    use crate::catalog::definition::Definition;
    use crate::{Error, Result};

    /// What this crate asks of a source whose files are `P`. Nobody else can name it.
    pub trait Sealed<P> {
        /// Whether a table can change under a scan.
        const CAN_CHANGE: bool;

        fn file(&self, name: &str) -> Result<P>;
        fn catalog(&self) -> Arc<Catalog>;
        fn sort_memory(&self) -> usize;

        /// A table with the indexes of this moment. It fails if the table has been altered or dropped.
        fn current(&self, opened: &Definition) -> Result<Arc<Definition>> {
            match self.catalog().find(&opened.name) {
                Some(table) if Arc::ptr_eq(&table.layout, &opened.layout) => Ok(table.clone()),
                _ => {
                    self.file(&opened.file)?;
                    Err(Error::TableAltered { table: opened.name.clone() })
                }
            }
        }
    }
}

/// Where a [`Table`](crate::Table) comes from: a [`Snapshot`](crate::Snapshot), or a reference to a
/// [`Transaction`](crate::Transaction). Code that only reads can be generic over it.
///
/// ```
/// use rm::{ColumnType, Database, Query, Schema, Source, Table};
///
/// fn sum(table: &Table<impl Source>) -> rm::Result<i64> {
///     table.scan(&Query::new())?.map(|row| Ok(row?.get(0).as_int().unwrap_or(0))).sum()
/// }
///
/// # let folder = tempfile::tempdir()?;
/// # let db = Database::create(folder.path())?;
/// let tx = db.begin_write()?;
/// let mut numbers = tx.create_table("numbers", Schema::new([("n", ColumnType::Int)])?)?;
/// numbers.insert(&[7.into()])?;
/// assert_eq!(sum(&numbers)?, 7);
/// tx.commit()?;
/// assert_eq!(sum(&db.begin_read()?.table("numbers")?)?, 7);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Source: Clone + sealed::Sealed<<Self as Source>::File> {
    /// The kind of file that it opens.
    type File: ReadPages + Clone;
}
