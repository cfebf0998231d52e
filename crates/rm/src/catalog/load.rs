//! Reading the stored catalog, and checking that it agrees with itself.

use std::collections::BTreeMap;
use std::sync::Arc;

use bufmgr::{ReadPages, Snapshot};
use rbf::{RecordFile, Rid};
use rpds::RedBlackTreeMapSync;

use super::Catalog;
use super::definition::{CatalogRids, Definition, Layout};
use super::map::MapDefinition;
use super::schema::fold;
use super::system::{
    self, COLUMNS, FEATURES_WORD, FIELDS, INDEXES, LAST_ID_WORD, MAPS, NAMES, TABLES,
};
use crate::{Column, ColumnType, Error, IndexInfo, IndexSpec, IsoSpelling, Result, Row, Schema};

/// The last id of the stored catalog, which tells whether one in memory is current.
pub fn version(files: &Snapshot) -> Result<i64> {
    if files.file_names().next().is_none() {
        return Ok(0);
    }
    if !files.has_file(&TABLES.file) {
        return Err(bufmgr::Error::foreign(files.path(), "a database of tables").into());
    }
    let file = files.file(&TABLES.file)?;
    if file.meta(FEATURES_WORD) & !system::KNOWN_FEATURES != 0 {
        return Err(Error::NewerCatalog { path: files.path().to_owned() });
    }
    let last_id = file.meta(LAST_ID_WORD).try_into().ok().filter(|id| (1..1 << 62).contains(id));
    last_id.ok_or_else(|| unsound(&file))
}

pub fn catalog(files: &Snapshot, last_id: i64) -> Result<Catalog> {
    let features = files.file(&TABLES.file)?.meta(FEATURES_WORD);
    let mut catalog = Catalog { version: last_id, ..Catalog::default() };
    let tables = Section::read(files, &TABLES)?;
    let mut columns = Section::read(files, &COLUMNS)?;
    let mut indexes = Section::read(files, &INDEXES)?;
    let optional = |system, bit: u64| match features & bit {
        0 => Ok(Section { files, system, rows: BTreeMap::new() }),
        _ => Section::read(files, system),
    };
    let mut fields = optional(&FIELDS, system::HAS_FIELDS)?;
    let mut names = optional(&NAMES, system::HAS_NAMES)?;
    for (&id, rows) in &tables.rows {
        let name = name_of(id, rows, last_id).ok_or_else(|| tables.unsound())?;
        let [column_rows, field_rows, name_rows] =
            [columns.take(id), fields.take(id), names.take(id)];
        let mut described = columns.columns(&column_rows)?;
        let layout = layout(&field_rows, &mut described).ok_or_else(|| fields.unsound())?;
        let schema = Schema::from_columns(described).map_err(|_| columns.unsound())?;
        let mut table = Definition::new(id, name, schema);
        table.layout = Arc::new(layout);
        table.stored_at = CatalogRids {
            table: rids(rows),
            columns: rids(&column_rows),
            fields: rids(&field_rows),
            names: rids(&name_rows),
            ..CatalogRids::default()
        };
        for row in indexes.take(id) {
            add_index(&mut table, &row, &name_rows, last_id).ok_or_else(|| indexes.unsound())?;
        }
        if table.indexes.values().filter_map(|index| index.name()).count() != name_rows.len() {
            return Err(names.unsound());
        }
        if !insert_new(&mut catalog.tables, fold(name), Arc::new(table)) {
            return Err(tables.unsound());
        }
    }
    if features & system::HAS_MAPS != 0 {
        let maps = Section::read(files, &MAPS)?;
        for (&id, rows) in &maps.rows {
            let name = name_of(id, rows, last_id).filter(|name| catalog.find(name).is_none());
            let map = MapDefinition::new(id, name.ok_or_else(|| maps.unsound())?, rows[0].rid());
            if !insert_new(&mut catalog.maps, fold(&map.name), Arc::new(map)) {
                return Err(maps.unsound());
            }
        }
    }
    match [columns, indexes, fields, names].iter().find(|section| !section.rows.is_empty()) {
        Some(orphans) => Err(orphans.unsound()),
        None => Ok(catalog),
    }
}

/// The name in the one row that an id may have in `pagewood_tables` or `pagewood_maps`.
fn name_of(id: i64, rows: &[Row], last_id: i64) -> Option<&str> {
    rows[0].get(1).as_text().filter(|_| rows.len() == 1 && (1..=last_id).contains(&id))
}

/// Reads a table's rows of `pagewood_fields`, and gives its `columns` their rules.
fn layout(rows: &[Row], columns: &mut [Column]) -> Option<Layout> {
    if rows.is_empty() {
        return Some(Layout::plain(columns.len()));
    }
    let mut layout = Layout { fields: Vec::new(), least_fields: 0, field_count: rows.len() };
    for (field, row) in rows.iter().enumerate() {
        number(row, 1).filter(|&stored| stored == field)?;
        layout.least_fields += usize::from(!row.get(3).as_bool()?);
        if !row.get(2).is_null() {
            let position = number(row, 2).filter(|&position| position == layout.fields.len())?;
            columns[position] = with_rules(columns.get(position)?.clone(), row)?;
            layout.fields.push(field);
        }
    }
    (layout.fields.len() == columns.len() && rows.len() <= rbf::MAX_FIELDS).then_some(layout)
}

fn with_rules(mut column: Column, row: &Row) -> Option<Column> {
    if row.get(4).as_bool()? {
        column = column.not_null();
    }
    if row.get(5).as_bool()? {
        column = column.auto_increment();
    }
    let default = column.column_type().read(&rbf::Row::parse(row.get(6).as_blob()?).ok()?, 0)?;
    Some(column.with_default(default).spelled(IsoSpelling::from_bits(row.get(7).as_int()?)))
}

fn add_index(table: &mut Definition, row: &Row, names: &[Row], last_id: i64) -> Option<()> {
    let id = row.get(1).as_int().filter(|&id| id <= last_id)?;
    let position = |text: &str| text.parse().ok().filter(|&at| at < table.width());
    let key: Vec<usize> = row.get(2).as_text()?.split(',').map(position).collect::<Option<_>>()?;
    table.check_key(&key).ok()?;
    let name = names.iter().find(|name| name.get(1) == row.get(1));
    let spec = IndexSpec {
        unique: number(row, 3)? != 0,
        page_size: Some(number(row, 4)?),
        node_keys: number(row, 5),
        table_order: false,
        name: name.and_then(|name| name.get(2).as_text()).map(str::to_owned),
    };
    let index = IndexInfo::new(id, &table.name, &table.schema, key.clone(), spec);
    let is_new = insert_new(&mut table.indexes, key, Arc::new(index))
        && insert_new(&mut table.stored_at.indexes, id, row.rid());
    is_new.then_some(())
}

/// Says whether the key was new.
fn insert_new<K: Ord, V>(map: &mut RedBlackTreeMapSync<K, V>, key: K, value: V) -> bool {
    let before = map.size();
    map.insert_mut(key, value);
    map.size() > before
}

fn number(row: &Row, position: usize) -> Option<usize> {
    row.get(position).as_int()?.try_into().ok()
}

fn rids(rows: &[Row]) -> Vec<Rid> {
    rows.iter().map(Row::rid).collect()
}

fn unsound(file: &impl ReadPages) -> Error {
    file.damaged(None, "the catalog contradicts itself").into()
}

/// The rows of one of the catalog's tables, by the table that they are about.
struct Section<'a> {
    files: &'a Snapshot,
    system: &'a Definition,
    rows: BTreeMap<i64, Vec<Row>>,
}

impl<'a> Section<'a> {
    fn read(files: &'a Snapshot, system: &'a Definition) -> Result<Self> {
        let mut rows = BTreeMap::<_, Vec<_>>::new();
        system.each_row(&RecordFile::open(files.file(&system.file)?)?, |stored| {
            let row = Row::of(&stored)?;
            rows.entry(row.get(0).as_int().unwrap_or(0)).or_default().push(row);
            Ok(())
        })?;
        Ok(Section { files, system, rows })
    }

    /// The rows about a table, in the order of their second column.
    fn take(&mut self, table: i64) -> Vec<Row> {
        let mut rows = self.rows.remove(&table).unwrap_or_default();
        rows.sort_by_key(|row| row.get(1).as_int());
        rows
    }

    fn columns(&self, rows: &[Row]) -> Result<Vec<Column>> {
        let too_new = || Error::NewerCatalog { path: self.files.path().to_owned() };
        let column = |(position, row): (usize, &Row)| {
            let described = row.get(2).as_text().zip(row.get(3).as_int());
            let described = described.filter(|_| number(row, 1) == Some(position));
            let (name, tag) = described.ok_or_else(|| self.unsound())?;
            Ok(Column::new(name, ColumnType::from_tag(tag).ok_or_else(too_new)?))
        };
        rows.iter().enumerate().map(column).collect()
    }

    fn unsound(&self) -> Error {
        self.files.file(&self.system.file).map_or_else(Error::from, |file| unsound(&file))
    }
}
