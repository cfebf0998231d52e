//! The two tables that describe all tables, themselves too.
//!
//! ```text
//! Tables    table-id, table-name, file-name                                      (fields)
//! Columns   table-id, column-name, column-type, column-length, column-position   (field, indexed)
//! ```
//!
//! The fields in parentheses are hidden, as the catalog does not describe them. `fields` is how many
//! fields the table's rows have ever had, and `field` is the one that holds the column. `indexed` is 1
//! if the column has an index, and otherwise null or missing.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;

use rbf::{MAX_FIELDS, Rid};

use super::schema::{self, Schema};
use super::{AttrType, Attribute, Query, record_files};
use crate::handle::Handle;
use crate::{CompOp, Error, ErrorKind, Result, Value};

pub const TABLES: &str = "Tables";
pub const COLUMNS: &str = "Columns";

const MAX_NAME_LEN: u32 = 50;

/// A row of `Tables`.
#[derive(Debug)]
pub struct TableRow {
    pub name: OsString,
    id: i32,
    fields: i32,
}

/// A row of `Columns`.
#[derive(Debug)]
struct ColumnRow {
    table_id: i32,
    attribute: Attribute,
    position: i32,
    field: i32,
    is_indexed: bool,
}

/// A row of one of the two tables, with its hidden fields.
trait CatalogRow: Sized {
    /// How many of the attributes the catalog describes.
    const VISIBLE: usize;

    fn attributes() -> Vec<Attribute>;
    fn values(&self) -> Vec<Value>;
    fn parse(values: Vec<Value>) -> Option<Self>;

    fn insert(&self, file: &Handle) -> Result<()> {
        Schema::of(Self::attributes()).insert(file, &self.values()).map(drop)
    }

    fn update(&self, file: &Handle, rid: Rid) -> Result<()> {
        Schema::of(Self::attributes()).update(file, &self.values(), rid)
    }

    fn find(file: &Handle, column: &str, op: CompOp, value: Value) -> Result<Vec<(Rid, Self)>> {
        let schema = Schema::of(Self::attributes());
        let names = schema.attributes.iter().map(|attribute| &attribute.name);
        let parse = |(rid, values)| Ok((rid, Self::parse(values).ok_or_else(damaged)?));
        let rows = schema.scan(file, &Query::select(names).when(column, op, value))?;
        rows.map(|row| row.and_then(parse)).collect()
    }
}

impl CatalogRow for TableRow {
    const VISIBLE: usize = 3;

    fn attributes() -> Vec<Attribute> {
        vec![int("table-id"), text("table-name"), text("file-name"), int("fields")]
    }

    fn values(&self) -> Vec<Value> {
        let name = self.name.as_bytes();
        vec![self.id.into(), name.into(), name.into(), self.fields.into()]
    }

    fn parse(values: Vec<Value>) -> Option<Self> {
        let [Value::Int(id), Value::Bytes(name), _, Value::Int(fields)] =
            <[Value; 4]>::try_from(values).ok()?
        else {
            return None;
        };
        let name = OsString::from_vec(name);
        check_table_name(&name).is_ok().then_some(TableRow { name, id, fields })
    }
}

impl CatalogRow for ColumnRow {
    const VISIBLE: usize = 5;

    fn attributes() -> Vec<Attribute> {
        let numbers =
            ["column-type", "column-length", "column-position", "field", "indexed"].map(int);
        [int("table-id"), text("column-name")].into_iter().chain(numbers).collect()
    }

    fn values(&self) -> Vec<Value> {
        let Attribute { name, attr_type, length } = &self.attribute;
        let length = if *attr_type == AttrType::VarChar { length.cast_signed() } else { 4 };
        let numbers = [*attr_type as i32, length, self.position, self.field].map(Value::Int);
        let indexed = if self.is_indexed { Value::Int(1) } else { Value::Null };
        [&[self.table_id.into(), name.as_bytes().into()], &numbers[..], &[indexed]].concat()
    }

    fn parse(values: Vec<Value>) -> Option<Self> {
        use Value::{Bytes, Int};
        let [
            Int(table_id),
            Bytes(name),
            Int(attr_type),
            Int(length),
            Int(position),
            Int(field),
            indexed,
        ] = <[Value; 7]>::try_from(values).ok()?
        else {
            return None;
        };
        let attr_type = AttrType::from_number(attr_type)?;
        let attribute = Attribute::new(OsString::from_vec(name), attr_type, length.cast_unsigned());
        Some(ColumnRow { table_id, attribute, position, field, is_indexed: indexed != Value::Null })
    }
}

fn int(name: &str) -> Attribute {
    Attribute::new(name, AttrType::Int, 4)
}

fn text(name: &str) -> Attribute {
    Attribute::new(name, AttrType::VarChar, MAX_NAME_LEN)
}

fn damaged() -> Error {
    ErrorKind::Damaged.explained("the catalog has a row that describes no table or column")
}

#[derive(Debug)]
pub struct Catalog {
    tables: Handle,
    columns: Handle,
}

impl Catalog {
    pub fn create(folder: &Path) -> Result<()> {
        let tables = record_files::create(&folder.join(TABLES))?;
        let columns = record_files::create(&folder.join(COLUMNS))
            .inspect_err(|_| drop(std::fs::remove_file(folder.join(TABLES))))?;
        let catalog = Catalog { tables, columns };
        catalog.add_table(TABLES.as_ref(), &TableRow::attributes()[..TableRow::VISIBLE])?;
        catalog.add_table(COLUMNS.as_ref(), &ColumnRow::attributes()[..ColumnRow::VISIBLE])
    }

    pub fn open(folder: &Path) -> Result<Catalog> {
        let open = |name| record_files::open(&folder.join(name));
        Ok(Catalog { tables: open(TABLES)?, columns: open(COLUMNS)? })
    }

    pub fn tables(&self) -> Result<Vec<(Rid, TableRow)>> {
        TableRow::find(&self.tables, "", CompOp::NoOp, Value::Null)
    }

    pub fn schema(&self, table: &OsStr) -> Result<Schema<'static>> {
        let columns = self.columns(&self.table(table)?.1)?;
        let fields: Vec<usize> = columns.iter().map(|(_, column)| column.field as usize).collect();
        if !fields.is_sorted() || fields.last().is_some_and(|&last| last >= MAX_FIELDS) {
            return Err(damaged());
        }
        let attributes = columns.into_iter().map(|(_, column)| column.attribute).collect();
        Ok(Schema { attributes, fields })
    }

    /// The names of the columns that have an index.
    pub fn indexed_columns(&self, table: &OsStr) -> Result<Vec<OsString>> {
        let columns = self.columns(&self.table(table)?.1)?.into_iter().map(|(_, column)| column);
        Ok(columns.filter(|column| column.is_indexed).map(|column| column.attribute.name).collect())
    }

    /// Records whether a column has an index, and says whether it had one.
    pub fn set_indexed(&self, table: &OsStr, name: &OsStr, is_indexed: bool) -> Result<bool> {
        let columns = self.columns(&self.table(table)?.1)?;
        let found = columns.into_iter().find(|(_, column)| column.attribute.name == name);
        let (rid, column) =
            found.ok_or_else(|| ErrorKind::NoSuchAttribute.about(name.display()))?;
        let was_indexed = column.is_indexed;
        ColumnRow { is_indexed, ..column }.update(&self.columns, rid).map(|()| was_indexed)
    }

    /// Enters a table that has been through [`check_table`].
    pub fn add_table(&self, name: &OsStr, attributes: &[Attribute]) -> Result<()> {
        let last_id = self.tables()?.iter().map(|(_, table)| table.id).max().unwrap_or(0);
        let id = last_id.checked_add(1).ok_or(ErrorKind::TooLarge)?;
        TableRow { name: name.into(), id, fields: attributes.len() as i32 }.insert(&self.tables)?;
        attributes.iter().cloned().zip(0..).try_for_each(|(attribute, field)| {
            ColumnRow { table_id: id, attribute, position: field + 1, field, is_indexed: false }
                .insert(&self.columns)
        })
    }

    pub fn remove_table(&self, name: &OsStr) -> Result<()> {
        let (rid, table) = self.table(name)?;
        for (rid, _) in self.columns(&table)? {
            schema::delete(&self.columns, rid)?;
        }
        schema::delete(&self.tables, rid)
    }

    pub fn add_column(&self, table: &OsStr, attribute: &Attribute) -> Result<()> {
        let (rid, table) = self.table(table)?;
        let columns = self.columns(&table)?;
        check_column(attribute, columns.iter().map(|(_, column)| &column.attribute))?;
        if table.fields as usize >= MAX_FIELDS {
            return Err(ErrorKind::TooLarge.about(table.name.display()));
        }
        let (table_id, field, position) = (table.id, table.fields, columns.len() as i32 + 1);
        TableRow { fields: field + 1, ..table }.update(&self.tables, rid)?;
        ColumnRow { table_id, attribute: attribute.clone(), position, field, is_indexed: false }
            .insert(&self.columns)
    }

    pub fn remove_column(&self, table: &OsStr, name: &OsStr) -> Result<()> {
        let columns = self.columns(&self.table(table)?.1)?;
        let mut rest = columns.into_iter().skip_while(|(_, column)| column.attribute.name != name);
        let (rid, _) =
            rest.next().ok_or_else(|| ErrorKind::NoSuchAttribute.about(name.display()))?;
        schema::delete(&self.columns, rid)?;
        rest.try_for_each(|(rid, column)| {
            ColumnRow { position: column.position - 1, ..column }.update(&self.columns, rid)
        })
    }

    fn table(&self, name: &OsStr) -> Result<(Rid, TableRow)> {
        let mut found =
            TableRow::find(&self.tables, "table-name", CompOp::Eq, name.as_bytes().into())?;
        found.pop().ok_or_else(|| ErrorKind::NoSuchTable.about(name.display()))
    }

    fn columns(&self, table: &TableRow) -> Result<Vec<(Rid, ColumnRow)>> {
        let mut columns = ColumnRow::find(&self.columns, "table-id", CompOp::Eq, table.id.into())?;
        columns.sort_by_key(|(_, column)| column.position);
        Ok(columns)
    }
}

/// Refuses a table that the catalog could not describe.
pub fn check_table(name: &OsStr, attributes: &[Attribute]) -> Result<()> {
    check_table_name(name)?;
    match attributes.len() {
        0 => Err(ErrorKind::BadArgument.explained("a table needs an attribute")),
        1..=MAX_FIELDS => (0..attributes.len())
            .try_for_each(|at| check_column(&attributes[at], &attributes[..at])),
        _ => Err(ErrorKind::TooLarge.about(name.display())),
    }
}

/// The name of an index's file.
pub fn index_file(table: &OsStr, attribute: &OsStr) -> Result<OsString> {
    let name = [table, attribute, "idx".as_ref()].join(OsStr::new("."));
    check_file_name(&name).map(|()| name)
}

/// A table's name is its file's.
fn check_table_name(name: &OsStr) -> Result<()> {
    check_name(name).and_then(|()| check_file_name(name))
}

/// No name may lead out of the catalog's folder.
fn check_file_name(name: &OsStr) -> Result<()> {
    if Path::new(name).file_name() != Some(name) {
        return Err(ErrorKind::BadArgument.explained(format_args!("{name:?} is no file name")));
    }
    Ok(())
}

fn check_column<'a>(
    new: &Attribute,
    others: impl IntoIterator<Item = &'a Attribute>,
) -> Result<()> {
    check_name(&new.name)?;
    if others.into_iter().any(|other| other.name == new.name) {
        return Err(ErrorKind::AlreadyExists.about(new.name.display()));
    }
    Ok(())
}

fn check_name(name: &OsStr) -> Result<()> {
    if name.len() > MAX_NAME_LEN as usize {
        return Err(ErrorKind::TooLarge.about(name.display()));
    }
    Ok(())
}
