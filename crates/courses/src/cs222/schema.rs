//! The records of one file, seen as rows of typed attributes.
//!
//! Each attribute has a field in the stored row, and no field is ever given to another. A row has no
//! field for an attribute that was added after it, so that reads as null, and a dropped attribute's
//! field is never looked at again. So neither change touches a row.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};

use bufmgr::{ReadPages, UnloggedFile};
use rbf::{
    Condition, Field, FieldType, MAX_FIELDS, MAX_RECORD_LEN, RecordFile, Rid, Row, RowBuilder,
};

use super::record::{check_record, position};
use super::{AttrType, Attribute};
use crate::handle::Handle;
use crate::{CompOp, Error, ErrorKind, Result, Scan, Value};

/// Which records a scan gives, and which of their attributes.
///
/// See [`RelationManager`](super::RelationManager) for an example.
#[derive(Clone, Debug)]
#[must_use]
pub struct Query {
    projection: Vec<OsString>,
    conditions: Vec<(OsString, rbf::Comparison, Value)>,
}

impl Query {
    /// These attributes of every record, in this order.
    pub fn select(names: impl IntoIterator<Item = impl Into<OsString>>) -> Query {
        Query { projection: names.into_iter().map(Into::into).collect(), conditions: Vec::new() }
    }

    /// Keeps the records for which "attribute op value" holds, which it never does for a null field.
    /// The attribute need not be selected. With [`CompOp::NoOp`] it need not even exist.
    /// After several calls, a record must meet every condition.
    pub fn when(
        mut self,
        attribute: impl Into<OsString>,
        op: CompOp,
        value: impl Into<Value>,
    ) -> Query {
        self.conditions.extend(op.comparison().map(|op| (attribute.into(), op, value.into())));
        self
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Schema<'a> {
    pub attributes: Cow<'a, [Attribute]>,
    /// The field of each attribute, in ascending order.
    pub fields: Vec<usize>,
}

/// Where an attribute is in a row, and how to read it.
#[derive(Clone, Copy, Debug)]
struct Column {
    field: usize,
    attr_type: AttrType,
}

impl<'a> Schema<'a> {
    /// A schema that has never changed.
    pub fn of(attributes: impl Into<Cow<'a, [Attribute]>>) -> Schema<'a> {
        let attributes = attributes.into();
        Schema { fields: (0..attributes.len()).collect(), attributes }
    }

    pub fn insert(&self, file: &Handle, record: &[Value]) -> Result<Rid> {
        let row = self.build(record)?;
        file.change(|pages| Ok(RecordFile::open(&*pages)?.insert(row.record())?))
    }

    pub fn update(&self, file: &Handle, record: &[Value], rid: Rid) -> Result<()> {
        let row = self.build(record)?;
        file.change(|pages| Ok(RecordFile::open(&*pages)?.update(rid, row.record())?))
    }

    pub fn read(&self, file: &Handle, rid: Rid) -> Result<Vec<Value>> {
        read_columns(file, rid, self.columns())
    }

    pub fn read_attribute(&self, file: &Handle, rid: Rid, name: &OsStr) -> Result<Value> {
        Ok(read_columns(file, rid, [self.column(name)?])?.remove(0))
    }

    pub fn scan(&self, file: &Handle, query: &Query) -> Result<Scan<(Rid, Vec<Value>)>> {
        let columns: Vec<Column> =
            query.projection.iter().map(|name| self.column(name)).collect::<Result<_>>()?;
        let mut conditions = Vec::new();
        for (name, comparison, value) in &query.conditions {
            let column = self.column(name)?;
            value.check_type(column.attr_type.key_type())?;
            conditions.push(Condition::new(column.field, *comparison, value.field()));
        }
        RecordFile::open(&*file.lock())?;
        Ok(Scan::of_records(file, move |pages, rid, record| {
            let matches = Condition::all_match(&conditions, record).map_err(misread(pages, rid))?;
            let selected = matches.then(|| values(pages, rid, record, columns.iter().copied()));
            Ok(selected.transpose()?.map(|selected| (rid, selected)))
        }))
    }

    fn column(&self, name: &OsStr) -> Result<Column> {
        let at = position(&self.attributes, name)?;
        Ok(Column { field: self.fields[at], attr_type: self.attributes[at].attr_type })
    }

    fn columns(&self) -> impl Iterator<Item = Column> {
        let pairs = self.fields.iter().zip(self.attributes.iter());
        pairs.map(|(&field, attribute)| Column { field, attr_type: attribute.attr_type })
    }

    fn build(&self, record: &[Value]) -> Result<RowBuilder> {
        check_record(&self.attributes, record)?;
        let mut fields = vec![Field::Null; self.fields.last().map_or(0, |last| last + 1)];
        let mut text_len = 0;
        for (column, value) in self.columns().zip(record) {
            text_len += if let Value::Bytes(text) = value { text.len() } else { 0 };
            fields[column.field] = value.field();
        }
        if fields.len() > MAX_FIELDS || text_len > MAX_RECORD_LEN {
            return Err(ErrorKind::TooLarge.into());
        }
        let mut row = RowBuilder::new();
        row.build(0, fields);
        Ok(row)
    }
}

pub(super) fn delete(file: &Handle, rid: Rid) -> Result<()> {
    file.change(|pages| Ok(RecordFile::open(&*pages)?.delete(rid)?))
}

fn read_columns(
    file: &Handle,
    rid: Rid,
    columns: impl IntoIterator<Item = Column>,
) -> Result<Vec<Value>> {
    file.read(|pages| values(pages, rid, &RecordFile::open(&*pages)?.read(rid)?, columns))
}

fn values(
    pages: &UnloggedFile,
    rid: Rid,
    record: &[u8],
    columns: impl IntoIterator<Item = Column>,
) -> Result<Vec<Value>> {
    let row = Row::parse(record).map_err(misread(pages, rid))?;
    let value = |Column { field, attr_type }| {
        let field_type = match attr_type {
            AttrType::Int => FieldType::Int,
            AttrType::Real => FieldType::Real32,
            AttrType::VarChar => FieldType::Bytes,
        };
        Ok(match row.get(field, field_type).map_err(misread(pages, rid))? {
            Field::Int(int) => Value::Int(int.try_into().map_err(misread(pages, rid))?),
            Field::Real32(real) => Value::Real(real),
            Field::Bytes(text) => text.into(),
            _ => Value::Null,
        })
    };
    columns.into_iter().map(value).collect()
}

/// The page's checksum was right, so the fault is in the descriptor that the caller gave.
fn misread<Cause>(pages: &UnloggedFile, rid: Rid) -> impl Fn(Cause) -> Error {
    move |_| ErrorKind::TypeMismatch.about(format_args!("{}: {rid}", pages.path().display()))
}
