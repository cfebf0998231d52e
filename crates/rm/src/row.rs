//! Between values and records.
//!
//! A row is stored in `rbf`'s row format, with one field for each column and schema version 0.

use std::fmt;

use bufmgr::ReadPages;
use rbf::{Field, Rid, RowBuilder};

use crate::catalog::definition::Definition;
use crate::index::key::KeyBytes;
use crate::value::Kept;
use crate::{ColumnType, Date, Error, Result, Value};

/// The most bytes of text in one row, over all its columns: 16 MiB.
pub const MAX_ROW_LEN: usize = 16 << 20;

const SCHEMA_VERSION: u16 = 0;

/// The values of one row, or of the columns that a query chose. See [`Table`](crate::Table) for an example.
#[derive(Clone, Default, PartialEq)]
pub struct Row {
    rid: Rid,
    values: Vec<Kept>,
    texts: String,
}

impl Row {
    /// The row's address, which holds until it is deleted or its table is compacted.
    pub fn rid(&self) -> Rid {
        self.rid
    }

    /// The number of values.
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether there are no values, as when a query chose no column.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The value at a position, from 0. Past the last it is null.
    #[inline]
    pub fn get(&self, position: usize) -> Value<'_> {
        self.values.get(position).map_or(Value::Null, |kept| kept.value(&self.texts))
    }

    /// The values in order.
    #[inline]
    pub fn values(&self) -> impl ExactSizeIterator<Item = Value<'_>> + DoubleEndedIterator + Clone {
        self.values.iter().map(|kept| kept.value(&self.texts))
    }

    /// Becomes the given columns of a stored row, reusing its memory.
    #[inline]
    pub(crate) fn fill(
        &mut self,
        stored: &Stored<'_, impl ReadPages>,
        positions: impl Iterator<Item = usize>,
    ) -> Result<()> {
        self.rid = stored.rid;
        self.values.clear();
        self.texts.clear();
        for position in positions {
            let Some(value) = stored.decode(position) else { return Err(stored.bad_value()) };
            self.values.push(Kept::new(value, &mut self.texts));
        }
        Ok(())
    }
}

impl fmt::Debug for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ", self.rid)?;
        f.debug_list().entries(self.values()).finish()
    }
}

/// A record of a table, which knows enough to name itself if it is damaged.
pub(crate) struct Stored<'a, P> {
    table: &'a Definition,
    file: &'a P,
    rid: Rid,
    fields: rbf::Row<'a>,
}

impl<'a, P: ReadPages> Stored<'a, P> {
    #[inline]
    pub fn new(table: &'a Definition, file: &'a P, rid: Rid, record: &'a [u8]) -> Result<Self> {
        let fields = rbf::Row::parse(record).map_err(|fault| fault.at(file, rid.page()))?;
        if fields.field_count() != table.width() || fields.schema_version() != SCHEMA_VERSION {
            return Err(file.damaged(rid.page(), "a row does not have its table's columns").into());
        }
        Ok(Stored { table, file, rid, fields })
    }

    #[inline]
    pub fn rid(&self) -> Rid {
        self.rid
    }

    /// A column's value as bytes of the same order, or `None` if it is null.
    #[inline]
    pub fn key(&self, position: usize) -> Result<Option<KeyBytes<'a>>> {
        self.field(position).map(KeyBytes::of).ok_or_else(|| self.bad_value())
    }

    pub fn value(&self, position: usize) -> Result<Value<'a>> {
        self.decode(position).ok_or_else(|| self.bad_value())
    }

    /// `None` if the field is damaged. An error would be too large to pass for every value of a scan.
    #[inline(always)]
    fn decode(&self, position: usize) -> Option<Value<'a>> {
        match (self.table.column(position).column_type(), self.field(position)?) {
            (ColumnType::Date, Field::Int(days)) => {
                Date::from_days(days.try_into().ok()?).map(Value::Date)
            }
            (_, Field::Int(int)) => Some(Value::Int(int)),
            (_, Field::Real(real)) => Some(Value::Real(real)),
            (_, Field::Bytes(bytes)) => str::from_utf8(bytes).ok().map(Value::Text),
            _ => Some(Value::Null),
        }
    }

    #[inline(always)]
    fn field(&self, position: usize) -> Option<Field<'a>> {
        self.fields.get(position, self.table.column(position).column_type().field_type()).ok()
    }

    #[cold]
    fn bad_value(&self) -> Error {
        self.file.damaged(self.rid.page(), "a value is not of its column's type").into()
    }
}

impl Definition {
    /// A value as a field of the column at `position`.
    #[inline]
    pub(crate) fn field<'v>(&self, position: usize, value: Value<'v>) -> Result<Field<'v>> {
        self.column(position)
            .column_type()
            .exactly(value)
            .ok_or_else(|| self.wrong_type(position, value))
    }

    /// Checks a row's values, and builds its record.
    #[inline]
    pub(crate) fn encode<'v, 'b>(
        &self,
        values: impl IntoIterator<Item = Value<'v>>,
        builder: &'b mut RowBuilder,
    ) -> Result<&'b [u8]> {
        let wrong_count =
            || Error::WrongValueCount { table: self.name.clone(), expected: self.width() };
        let (mut values, mut row, mut text_len) = (values.into_iter(), builder.start(), 0);
        for position in 0..self.width() {
            let Some(value) = values.next() else { return Err(wrong_count()) };
            text_len += value.as_text().map_or(0, str::len);
            if text_len > MAX_ROW_LEN {
                return Err(Error::RowTooLarge { table: self.name.clone() });
            }
            let Some(field) = self.column(position).column_type().exactly(value) else {
                return Err(self.wrong_type(position, value));
            };
            row.push(field);
        }
        if values.next().is_some() { Err(wrong_count()) } else { Ok(row.finish(SCHEMA_VERSION)) }
    }

    #[cold]
    pub(crate) fn wrong_type(&self, position: usize, value: Value<'_>) -> Error {
        let column = self.column(position);
        Error::WrongType {
            table: self.name.clone(),
            column: column.name().to_owned(),
            expected: column.column_type(),
            value: value.quoted(),
        }
    }
}
