//! What tables and indexes there are. The catalog is three ordinary tables, each in a file of its name:
//!
//! ```text
//! pagewood_tables    id int, name text
//! pagewood_columns   table int, position int (from 0), name text, type int (its tag)
//! pagewood_indexes   table int, id int, columns text (positions in decimal; one, so far),
//!                    unique int (0 or 1), page_size int, node_keys int (or null)
//! ```
//!
//! Table 7 is in the store's file `table-7`, and index 8 in `index-8`. The file of `pagewood_tables` has
//! two numbers: word 8 is the last id that was used, and word 9 holds feature bits, all 0 so far, of
//! which a reader must know every one. Each change to the catalog uses an id, so word 8 is its version
//! too. A store without files is an empty database; the first table brings the catalog with it.

pub mod definition;
pub mod schema;

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use bufmgr::{ReadPages, WritePages};
use rbf::Rid;

use crate::catalog::definition::{Definition, Rids};
use crate::catalog::schema::{fold, nearest};
use crate::{
    ColumnType, Error, IndexInfo, IndexSpec, Query, Result, Row, Schema, Source, Table,
    Transaction, Value,
};

const LAST_ID_WORD: usize = 8;
const FEATURES_WORD: usize = 9;

/// The catalog's own tables. The first column of each is a table's id.
pub static SYSTEM: LazyLock<[Arc<Definition>; 3]> = LazyLock::new(|| {
    use ColumnType::{Int, Text};
    let define = |name: &str, columns: &[(&str, ColumnType)]| {
        let schema = Schema::new(columns.iter().copied()).expect("the names differ");
        Arc::new(Definition { file: name.to_owned(), ..Definition::new(0, name, schema) })
    };
    let indexes = ["table", "id", "columns", "unique", "page_size", "node_keys"];
    [
        define("pagewood_tables", &[("id", Int), ("name", Text)]),
        define(
            "pagewood_columns",
            &[("table", Int), ("position", Int), ("name", Text), ("type", Int)],
        ),
        define(
            "pagewood_indexes",
            &indexes.map(|name| (name, if name == "columns" { Text } else { Int })),
        ),
    ]
});

/// The catalog in memory.
#[derive(Clone, Debug, Default)]
pub struct Catalog {
    /// The last id that it has stored.
    pub version: i64,
    /// By their folded names.
    pub tables: BTreeMap<String, Arc<Definition>>,
}

impl Catalog {
    pub fn find(&self, name: &str) -> Option<&Arc<Definition>> {
        self.tables.get(&fold(name))
    }

    pub fn table(&self, name: &str) -> Result<Arc<Definition>> {
        self.find(name).cloned().ok_or_else(|| Error::NoSuchTable {
            name: name.to_owned(),
            nearest: nearest(name, self.tables.values().map(|table| &*table.name)),
        })
    }

    pub fn names(&self) -> Vec<String> {
        self.tables.values().map(|table| table.name.clone()).collect()
    }

    pub fn system_table(name: &str) -> Option<&'static Arc<Definition>> {
        let name = fold(name);
        SYSTEM.iter().find(|table| table.name == name)
    }

    /// The last id of the stored catalog, which tells whether one in memory is current.
    pub fn stored_version(files: &bufmgr::Snapshot) -> Result<i64> {
        if files.file_names().next().is_none() {
            return Ok(0);
        }
        if !files.has_file(&SYSTEM[0].file) {
            return Err(bufmgr::Error::foreign(files.path(), "a database of tables").into());
        }
        let file = files.file(&SYSTEM[0].file)?;
        if file.meta(FEATURES_WORD) != 0 {
            return Err(Error::NewerCatalog { path: files.path().to_owned() });
        }
        let last_id =
            file.meta(LAST_ID_WORD).try_into().ok().filter(|id| (1..1 << 62).contains(id));
        last_id.ok_or_else(|| unsound(&file))
    }

    pub fn load(source: &impl Source, last_id: i64) -> Result<Catalog> {
        let mut catalog = Catalog { version: last_id, tables: BTreeMap::new() };
        let [tables, columns, indexes] = &*SYSTEM;
        let (tables, mut columns, mut indexes) = (
            Section::read(source, tables)?,
            Section::read(source, columns)?,
            Section::read(source, indexes)?,
        );
        for (&id, rows) in &tables.rows {
            let is_sound = rows.len() == 1 && (1..=last_id).contains(&id);
            let name =
                rows[0].get(1).as_text().filter(|_| is_sound).ok_or_else(|| tables.unsound())?;
            let stored_at = [&tables, &columns, &indexes].map(|section| section.rids(id));
            let mut table =
                Definition { stored_at, ..Definition::new(id, name, columns.take_schema(id)?) };
            indexes.take_indexes(&mut table, last_id)?;
            if catalog.tables.insert(fold(name), Arc::new(table)).is_some() {
                return Err(tables.unsound());
            }
        }
        match [columns, indexes].iter().find(|section| !section.rows.is_empty()) {
            Some(orphans) => Err(orphans.unsound()),
            None => Ok(catalog),
        }
    }
}

/// Makes the stored catalog a new `version`, with the rows for `table`, or none, in place of the `old`.
pub fn store(
    tx: &Transaction<'_>,
    version: i64,
    old: &Rids,
    table: Option<&Definition>,
) -> Result<Rids> {
    let open = |at: usize| {
        let mut system = tx.open_or_create(SYSTEM[at].clone())?;
        old[at].iter().try_for_each(|&rid| system.delete(rid)).map(|()| system)
    };
    let (mut tables, mut columns, mut indexes) = (open(0)?, open(1)?, open(2)?);
    tables.rows.pages().set_meta(LAST_ID_WORD, version.cast_unsigned());
    let Some(table) = table else { return Ok(Rids::default()) };
    let (id, int) = (Value::Int(table.id), |number: usize| Value::Int(number as i64));
    let columns = table.schema.columns().iter().enumerate().map(|(position, column)| {
        let tag = column.column_type() as i64;
        columns.insert(&[id, int(position), column.name().into(), tag.into()])
    });
    let indexes = table.indexes.values().map(|index| {
        indexes.insert(&[
            id,
            index.id.into(),
            (&index.position.to_string()).into(),
            int(index.is_unique().into()),
            int(index.page_size()),
            index.node_keys().map(int).into(),
        ])
    });
    Ok([
        vec![tables.insert(&[id, (&table.name).into()])?],
        columns.collect::<Result<_>>()?,
        indexes.collect::<Result<_>>()?,
    ])
}

fn unsound(file: &impl ReadPages) -> Error {
    file.damaged(None, "the catalog contradicts itself").into()
}

/// The rows of one of the catalog's tables, by the table that they are about.
struct Section<P> {
    file: P,
    rows: BTreeMap<i64, Vec<Row>>,
}

impl<P: ReadPages> Section<P> {
    fn read(source: &impl Source<File = P>, system: &Arc<Definition>) -> Result<Self> {
        let table = Table::open(source.clone(), system.clone())?;
        let mut rows = BTreeMap::<_, Vec<_>>::new();
        for row in table.scan(&Query::new())? {
            let row = row?;
            rows.entry(row.get(0).as_int().unwrap_or(0)).or_default().push(row);
        }
        Ok(Section { file: table.rows.into_pages(), rows })
    }

    fn rids(&self, table: i64) -> Vec<Rid> {
        self.rows.get(&table).into_iter().flatten().map(Row::rid).collect()
    }

    fn take_schema(&mut self, table: i64) -> Result<Schema> {
        let mut rows = self.rows.remove(&table).unwrap_or_default();
        rows.sort_by_key(|row| row.get(1).as_int());
        let columns = rows.iter().zip(0..).map(|(row, expected)| {
            match (row.get(1), row.get(2), row.get(3)) {
                (Value::Int(position), Value::Text(name), Value::Int(tag))
                    if position == expected =>
                {
                    Ok((name, ColumnType::from_tag(tag).ok_or_else(|| self.too_new())?))
                }
                _ => Err(self.unsound()),
            }
        });
        Schema::new(columns.collect::<Result<Vec<_>>>()?).map_err(|_| self.unsound())
    }

    fn take_indexes(&mut self, table: &mut Definition, last_id: i64) -> Result<()> {
        for row in self.rows.remove(&table.id).unwrap_or_default() {
            let number = |at: usize| usize::try_from(row.get(at).as_int()?).ok();
            let parse = || {
                let id = row.get(1).as_int().filter(|&id| id <= last_id)?;
                let position =
                    row.get(2).as_text()?.parse().ok().filter(|&at| at < table.width())?;
                let spec = IndexSpec {
                    unique: number(3)? != 0,
                    page_size: Some(number(4)?),
                    node_keys: number(5),
                };
                Some(IndexInfo::new(id, table, position, spec))
            };
            let index = parse().ok_or_else(|| self.unsound())?;
            if table.indexes.insert(index.position, index).is_some() {
                return Err(self.unsound());
            }
        }
        Ok(())
    }

    fn unsound(&self) -> Error {
        unsound(&self.file)
    }

    fn too_new(&self) -> Error {
        Error::NewerCatalog { path: self.file.path().to_owned() }
    }
}
