//! Changing the stored catalog. Only the rows that a change concerns are written.

use std::collections::btree_map::Entry;
use std::sync::Arc;

use bufmgr::{ReadPages, Transaction, TransactionFile, WritePages};
use rbf::{RecordFile, Rid, RowBuilder};

use super::definition::{CatalogRids, Definition};
use super::map::MapDefinition;
use super::system::{
    COLUMNS, FEATURES_WORD, FIELDS, HAS_FIELDS, HAS_MAPS, INDEXES, LAST_ID_WORD, MAPS, TABLES,
};
use crate::{IndexInfo, Result, Value};

/// The catalog's files in a transaction, and the page size for those that do not exist yet.
pub struct CatalogWriter<'a, 'db> {
    pub files: &'a Transaction<'db>,
    pub page_size: usize,
}

impl<'a> CatalogWriter<'a, '_> {
    /// Makes the catalog a new `version`, which has `new` in place of `old`. Either may be none.
    pub fn replace(
        &self,
        version: i64,
        old: Option<&Definition>,
        new: Option<&Definition>,
    ) -> Result<CatalogRids> {
        let mut rids = old.map(|old| old.stored_at.clone()).unwrap_or_default();
        let (tables, columns) = (self.open(&TABLES)?, self.open(&COLUMNS)?);
        let indexes = self.open(&INDEXES)?;
        tables.file.pages().set_meta(LAST_ID_WORD, version.cast_unsigned());

        // While the layout stays, so do the names and the columns.
        let unaltered =
            new.filter(|new| old.is_some_and(|old| Arc::ptr_eq(&old.layout, &new.layout)));
        let mut kept = CatalogRids::default();
        for index in unaltered.iter().flat_map(|table| table.indexes.values()) {
            kept.indexes.extend(rids.indexes.remove_entry(&index.id));
        }
        indexes.delete(rids.indexes.into_values())?;
        if unaltered.is_some() {
            (kept.table, kept.columns) = (rids.table, rids.columns);
        } else {
            tables.delete(rids.table)?;
            columns.delete(rids.columns)?;
        }
        if unaltered.is_some_and(|table| !table.is_plain()) {
            kept.fields = rids.fields;
        } else if !rids.fields.is_empty() {
            self.open(&FIELDS)?.delete(rids.fields)?;
        }

        if let Some(table) = new {
            if unaltered.is_none() {
                kept.table = vec![tables.insert(&[table.id.into(), (&table.name).into()])?];
                kept.columns = columns.insert_columns(table)?;
            }
            if kept.fields.is_empty() && !table.is_plain() {
                kept.fields = self.open(&FIELDS)?.insert_fields(table)?;
            }
            for index in table.indexes.values() {
                if let Entry::Vacant(rid) = kept.indexes.entry(index.id) {
                    rid.insert(indexes.insert_index(table, index)?);
                }
            }
        }
        self.mark_feature(&FIELDS, HAS_FIELDS).map(|()| kept)
    }

    /// Adds a map, whose `id` is the catalog's new version.
    pub fn add_map(&self, id: i64, name: &str) -> Result<MapDefinition> {
        self.replace(id, None, None)?;
        let rid = self.open(&MAPS)?.insert(&[id.into(), name.into()])?;
        self.mark_feature(&MAPS, HAS_MAPS).map(|()| MapDefinition::new(id, name, rid))
    }

    pub fn remove_map(&self, version: i64, map: &MapDefinition) -> Result<()> {
        self.replace(version, None, None)?;
        self.open(&MAPS)?.delete([map.stored_at])?;
        self.mark_feature(&MAPS, HAS_MAPS)
    }

    /// Sets a feature's bit if its table has rows. If not, it clears the bit and drops the table's file.
    fn mark_feature(&self, system: &'static Definition, bit: u64) -> Result<()> {
        if self.files.has_file(&system.file) && self.open(system)?.file.is_empty() {
            self.files.drop_file(&system.file)?;
        }
        let tables = self.files.file(&TABLES.file)?;
        let mark = if self.files.has_file(&system.file) { bit } else { 0 };
        tables.set_meta(FEATURES_WORD, tables.meta(FEATURES_WORD) & !bit | mark);
        Ok(())
    }

    fn open(&self, system: &'static Definition) -> Result<Section<'a>> {
        let file = if self.files.has_file(&system.file) {
            RecordFile::open(self.files.file(&system.file)?)?
        } else {
            RecordFile::create(self.files.create_file(&system.file, self.page_size)?)?
        };
        Ok(Section { system, file })
    }
}

/// One of the catalog's tables.
struct Section<'a> {
    system: &'static Definition,
    file: RecordFile<TransactionFile<'a>>,
}

impl Section<'_> {
    fn delete(&self, rids: impl IntoIterator<Item = Rid>) -> Result<()> {
        Ok(rids.into_iter().try_for_each(|rid| self.file.delete(rid))?)
    }

    fn insert(&self, values: &[Value<'_>]) -> Result<Rid> {
        Ok(self.file.insert(self.system.encode(values.iter().copied(), &mut RowBuilder::new())?)?)
    }

    fn insert_columns(&self, table: &Definition) -> Result<Vec<Rid>> {
        let rows = table.schema.columns().iter().enumerate().map(|(position, column)| {
            let tag = column.column_type() as i64;
            self.insert(&[table.id.into(), int(position), column.name().into(), tag.into()])
        });
        rows.collect()
    }

    fn insert_fields(&self, table: &Definition) -> Result<Vec<Rid>> {
        let mut builder = RowBuilder::new();
        let rows = (0..table.layout.field_count).map(|field| {
            let position = table.layout.fields.binary_search(&field).ok();
            let is_added = field >= table.layout.least_fields;
            let place = [table.id.into(), int(field), position.map(int).into(), is_added.into()];
            let rules = position.map(|at| table.column(at)).map_or([Value::Null; 4], |column| {
                let mut default = builder.start();
                column.default_value().write_to(&mut default);
                [
                    (!column.is_nullable()).into(),
                    column.is_auto_increment().into(),
                    default.finish(0).into(),
                    column.spelling().to_bits().into(),
                ]
            });
            self.insert(&[place, rules].concat())
        });
        rows.collect()
    }

    fn insert_index(&self, table: &Definition, index: &IndexInfo) -> Result<Rid> {
        let positions: Vec<String> = index.positions.iter().map(usize::to_string).collect();
        self.insert(&[
            table.id.into(),
            index.id.into(),
            (&positions.join(",")).into(),
            int(index.is_unique().into()),
            int(index.page_size()),
            index.node_keys().map(int).into(),
        ])
    }
}

fn int<'v>(number: usize) -> Value<'v> {
    Value::Int(number as i64)
}
