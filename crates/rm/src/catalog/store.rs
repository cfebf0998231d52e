//! Changing the stored catalog. Only the rows that a change concerns are written.

use std::sync::Arc;

use bufmgr::{ReadPages, Transaction, TransactionFile, WritePages};
use rbf::{RecordFile, Rid, RowBuilder};

use super::definition::{CatalogRids, Definition};
use super::map::MapDefinition;
use super::system::{
    COLUMNS, FEATURES_WORD, FIELDS, HAS_FIELDS, HAS_MAPS, HAS_NAMES, INDEXES, LAST_ID_WORD, MAPS,
    NAMES, TABLES,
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
        let (tables, columns) = (self.open(&TABLES)?, self.open(&COLUMNS)?);
        let indexes = self.open(&INDEXES)?;
        tables.file.pages().set_meta(LAST_ID_WORD, version.cast_unsigned());

        // While the layout stays, so do the names and the columns, and `set_index` has done the indexes.
        let unaltered =
            new.filter(|new| old.is_some_and(|old| Arc::ptr_eq(&old.layout, &new.layout)));
        let mut rids = unaltered.map(|table| table.stored_at.clone()).unwrap_or_default();
        if unaltered.is_none() {
            if let Some(Definition { stored_at, .. }) = old {
                indexes.delete(stored_at.indexes.values().copied())?;
                tables.delete(stored_at.table.iter().copied())?;
                columns.delete(stored_at.columns.iter().copied())?;
            }
            if let Some(table) = new {
                rids.table = vec![tables.insert(&[table.id.into(), (&table.name).into()])?];
                rids.columns = columns.insert_columns(table)?;
                for index in table.indexes.values() {
                    rids.indexes.insert_mut(index.id, indexes.insert_index(table, index)?);
                }
            }
        }

        let with_fields = new.filter(|table| !table.is_plain());
        if let Some(old) = old.filter(|old| !old.stored_at.fields.is_empty())
            && (unaltered.is_none() || with_fields.is_none())
        {
            self.open(&FIELDS)?.delete(old.stored_at.fields.iter().copied())?;
            rids.fields.clear();
        }
        if let Some(table) = with_fields.filter(|_| rids.fields.is_empty()) {
            rids.fields = self.open(&FIELDS)?.insert_fields(table)?;
        }
        rids.names = self.replace_names(old, new)?;
        self.mark_feature(&FIELDS, HAS_FIELDS).map(|()| rids)
    }

    /// Stores the names of the `new` table's indexes in place of those of the `old`.
    fn replace_names(
        &self,
        old: Option<&Definition>,
        new: Option<&Definition>,
    ) -> Result<Vec<Rid>> {
        for &rid in old.iter().flat_map(|old| &old.stored_at.names) {
            self.open(&NAMES)?.delete([rid])?;
        }
        let mut rids = Vec::new();
        if let Some(table) = new {
            for index in table.indexes.values().filter(|index| index.name().is_some()) {
                let row = [table.id.into(), index.id.into(), index.name().into()];
                rids.push(self.open(&NAMES)?.insert(&row)?);
            }
        }
        self.mark_feature(&NAMES, HAS_NAMES).map(|()| rids)
    }

    /// Gives a table this index on a key, or none. The table must then [`replace`](Self::replace) itself.
    pub fn set_index(
        &self,
        table: &mut Definition,
        key: Vec<usize>,
        index: Option<Arc<IndexInfo>>,
    ) -> Result<()> {
        let indexes = self.open(&INDEXES)?;
        if let Some(id) = table.indexes.get(&key).map(|old| old.id) {
            indexes.delete([table.stored_at.indexes[&id]])?;
            table.stored_at.indexes.remove_mut(&id);
            table.indexes.remove_mut(&key);
        }
        if let Some(index) = index {
            let rid = indexes.insert_index(table, &index)?;
            table.stored_at.indexes.insert_mut(index.id, rid);
            table.indexes.insert_mut(key, index);
        }
        Ok(())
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
