//! The leaves of a plan, which read a table.

use std::ffi::{OsStr, OsString};
use std::ops::Bound;
use std::sync::Arc;

use rbf::Rid;

use super::{Operator, Probe, Rescan, Tuple};
use crate::cs222::record::position;
use crate::cs222::schema::Schema;
use crate::cs222::table::Table;
use crate::cs222::{Attribute, IndexManager, Query, RelationManager};
use crate::handle::WeakHandle;
use crate::{ErrorKind, Result, Scan, Value};

/// A table as a scan found it. Like any scan, it holds no file open.
#[derive(Debug)]
struct Source<'a> {
    relations: &'a RelationManager,
    table: OsString,
    schema: Schema<'static>,
    /// The columns, each named `<table or alias>.<column>`.
    attributes: Vec<Attribute>,
}

impl<'a> Source<'a> {
    fn open(relations: &'a RelationManager, name: &OsStr) -> Result<(Source<'a>, Arc<Table>)> {
        let table = relations.table(name)?;
        let schema = table.schema.clone();
        let source = Source { relations, table: name.into(), schema, attributes: Vec::new() };
        Ok((source.named(name), table))
    }

    fn named(self, alias: &OsStr) -> Self {
        let qualified = |column: &Attribute| Attribute {
            name: [alias, &column.name].join(OsStr::new(".")),
            ..*column
        };
        Source { attributes: self.schema.attributes.iter().map(qualified).collect(), ..self }
    }

    /// The table again, unless its rows no longer have the attributes that the scan has promised.
    fn reopen(&self) -> Result<Arc<Table>> {
        let table = self.relations.table(&self.table)?;
        if table.schema != self.schema {
            let changed = format_args!("{}: the columns have changed", self.table.display());
            return Err(ErrorKind::TypeMismatch.explained(changed));
        }
        Ok(table)
    }
}

/// Every row of a table, by page and slot. Its attributes are named `<table>.<column>`.
#[derive(Debug)]
pub struct TableScan<'a> {
    source: Source<'a>,
    rows: Scan<(Rid, Tuple)>,
}

impl<'a> TableScan<'a> {
    /// Starts a scan.
    ///
    /// # Errors
    /// [`NoSuchTable`](ErrorKind::NoSuchTable).
    pub fn new(relations: &'a RelationManager, table: impl AsRef<OsStr>) -> Result<Self> {
        let (source, table) = Source::open(relations, table.as_ref())?;
        Ok(TableScan { source, rows: all_rows(&table)? })
    }

    /// Names the attributes `<alias>.<column>`, as one side of a table's join with itself needs.
    #[must_use]
    pub fn alias(self, alias: impl AsRef<OsStr>) -> Self {
        TableScan { source: self.source.named(alias.as_ref()), ..self }
    }
}

fn all_rows(table: &Table) -> Result<Scan<(Rid, Tuple)>> {
    let columns = table.schema.attributes.iter().map(|column| &column.name);
    table.schema.scan(&table.file, &Query::select(columns))
}

impl Operator for TableScan<'_> {
    fn attributes(&self) -> &[Attribute] {
        &self.source.attributes
    }

    fn next_tuple(&mut self) -> Result<Option<Tuple>> {
        Ok(self.rows.try_next()?.map(|(_, row)| row))
    }
}

impl Rescan for TableScan<'_> {
    fn rescan(&mut self) -> Result<()> {
        self.rows = all_rows(&*self.source.reopen()?)?;
        Ok(())
    }
}

/// Whole rows in the order of an index: at first all whose key is not null, and after a
/// [`probe`](Probe::probe) those within its bounds. Its attributes are named as a [`TableScan`]'s.
#[derive(Debug)]
pub struct IndexScan<'a> {
    source: Source<'a>,
    key: usize,
    entries: Scan<(Value, Rid)>,
    rows: WeakHandle,
}

impl<'a> IndexScan<'a> {
    /// Starts a scan of the index on `column`, which is named without its table.
    ///
    /// # Errors
    /// As [`RelationManager::index_scan`].
    pub fn new(
        relations: &'a RelationManager,
        table: impl AsRef<OsStr>,
        column: impl AsRef<OsStr>,
    ) -> Result<Self> {
        let entries = relations.index_scan(&table, &column, ..)?;
        let (source, table) = Source::open(relations, table.as_ref())?;
        let key = position(&source.schema.attributes, column.as_ref())?;
        Ok(IndexScan { source, key, entries, rows: table.file.downgrade() })
    }

    /// Names the attributes `<alias>.<column>`.
    #[must_use]
    pub fn alias(self, alias: impl AsRef<OsStr>) -> Self {
        IndexScan { source: self.source.named(alias.as_ref()), ..self }
    }
}

impl Operator for IndexScan<'_> {
    fn attributes(&self) -> &[Attribute] {
        &self.source.attributes
    }

    fn next_tuple(&mut self) -> Result<Option<Tuple>> {
        let Some((_, rid)) = self.entries.try_next()? else { return Ok(None) };
        self.source.schema.read(&self.rows.upgrade()?, rid).map(Some)
    }
}

impl Probe for IndexScan<'_> {
    fn key(&self) -> usize {
        self.key
    }

    fn probe(&mut self, low: Bound<&Value>, high: Bound<&Value>) -> Result<()> {
        let (table, key_type) = (self.source.reopen()?, self.attributes()[self.key].attr_type);
        self.entries = IndexManager::scan(table.index_on(self.key)?, key_type, (low, high))?;
        self.rows = table.file.downgrade();
        Ok(())
    }
}
