//! Between values and records.
//!
//! A row is stored in `rbf`'s row format, with schema version 0. Its table's layout says which field
//! holds each column.

use bufmgr::ReadPages;
use rbf::{Field, RecordFile, Rid, RowBuilder};

use crate::catalog::definition::Definition;
use crate::value::Key;
use crate::{ColumnType, Error, MAX_ROW_LEN, Result, Value};

pub const SCHEMA_VERSION: u16 = 0;

/// A record of a table, which knows enough to name itself if it is damaged.
pub struct Stored<'a, P> {
    pub table: &'a Definition,
    file: &'a P,
    rid: Rid,
    /// The bytes of the record.
    pub len: usize,
    pub fields: rbf::Row<'a>,
}

impl<'a, P: ReadPages> Stored<'a, P> {
    /// A record as it was read from the table's file.
    #[inline(always)]
    pub fn new(table: &'a Definition, file: &'a P, rid: Rid, record: &'a [u8]) -> Result<Self> {
        let stored = Stored::trusted(table, file, rid, record)?;
        let (count, layout) = (stored.fields.field_count(), &table.layout);
        // In a transaction, a scan may meet a row with a column that was added since it began.
        let fits =
            count >= layout.least_fields && (count <= layout.field_count || file.changes() > 0);
        if !fits || stored.fields.schema_version() != SCHEMA_VERSION {
            return Err(file.damaged(rid.page(), "a row does not have its table's columns").into());
        }
        Ok(stored)
    }

    /// A record that has been checked before, or was built from a key and has only some columns.
    #[inline(always)]
    pub fn trusted(table: &'a Definition, file: &'a P, rid: Rid, record: &'a [u8]) -> Result<Self> {
        let fields = rbf::Row::parse(record).map_err(|fault| fault.at(file, rid.page()))?;
        Ok(Stored { table, file, rid, len: record.len(), fields })
    }

    #[inline]
    pub fn rid(&self) -> Rid {
        self.rid
    }

    /// A column's value as bytes of the same order, or `None` if it is null.
    #[inline(always)]
    pub fn key(&self, position: usize) -> Result<Option<Key<'a>>> {
        self.try_key(position).ok_or_else(|| self.bad_value())
    }

    pub fn value(&self, position: usize) -> Result<Value<'a>> {
        self.try_value(position).ok_or_else(|| self.bad_value())
    }

    /// `None` if the field is damaged. An error would be too large to pass for every value of a scan.
    #[inline(always)]
    pub fn try_value(&self, position: usize) -> Option<Value<'a>> {
        self.read_as(position, self.table.column(position).column_type())
    }

    /// `None` if the field is damaged.
    #[inline(always)]
    pub fn try_key(&self, position: usize) -> Option<Option<Key<'a>>> {
        match self.table.column(position).column_type() {
            // The commonest types have arms of their own, in which the compiler knows the type.
            ColumnType::Int => self.read_as(position, ColumnType::Int).map(Value::key),
            ColumnType::Real => self.read_as(position, ColumnType::Real).map(Value::key),
            other => self.read_as(position, other.for_comparing()).map(Value::key),
        }
    }

    #[inline(always)]
    fn read_as(&self, position: usize, column_type: ColumnType) -> Option<Value<'a>> {
        let field = self.table.layout.fields[position];
        if field < self.fields.field_count() {
            column_type.read(&self.fields, field)
        } else {
            Some(self.table.column(position).default_value())
        }
    }

    #[cold]
    pub fn bad_value(&self) -> Error {
        self.file.damaged(self.rid.page(), "a value is not of its column's type").into()
    }
}

impl Definition {
    /// A value as the column at `position` would hold it.
    #[inline(always)]
    pub fn admit<'v>(&self, position: usize, value: Value<'v>) -> Result<Value<'v>> {
        let column = self.column(position);
        match column.column_type().exactly(value) {
            Some(Value::Null) if !column.is_nullable() => Err(self.null_value(position)),
            Some(value) => Ok(value),
            None => Err(self.wrong_type(position, value)),
        }
    }

    /// Checks a row's values, and builds its record.
    #[inline]
    pub fn encode<'v, 'b>(
        &self,
        values: impl IntoIterator<Item = Value<'v>>,
        builder: &'b mut RowBuilder,
    ) -> Result<&'b [u8]> {
        let (mut values, mut row) = (values.into_iter(), builder.start());
        let (mut written, mut len) = (0, 0);
        for (position, &field) in self.layout.fields.iter().enumerate() {
            let Some(value) = values.next() else { return Err(self.wrong_count()) };
            len += value.bytes().map_or(0, <[u8]>::len);
            if len > MAX_ROW_LEN {
                return Err(Error::RowTooLarge { table: self.name.clone() });
            }
            // The fields of dropped columns are null.
            (written..field).for_each(|_| row.push(Field::Null));
            self.admit(position, value)?.write_to(&mut row);
            written = field + 1;
        }
        (written..self.layout.field_count).for_each(|_| row.push(Field::Null));
        if values.next().is_some() {
            Err(self.wrong_count())
        } else {
            Ok(row.finish(SCHEMA_VERSION))
        }
    }

    #[cold]
    pub fn wrong_count(&self) -> Error {
        Error::WrongValueCount { table: self.name.clone(), expected: self.width() }
    }

    /// Lends the row at `rid` to `look`.
    #[inline]
    pub fn with_row<P: ReadPages, T>(
        &self,
        rows: &RecordFile<P>,
        rid: Rid,
        look: impl FnOnce(&Stored<'_, P>) -> Result<T>,
    ) -> Result<T> {
        let look = |record: &[u8]| look(&Stored::new(self, rows.pages(), rid, record)?);
        rows.with_record(rid, look).map_err(|error| self.explain(error))?
    }

    /// A copy of the record at `rid`, which holds no pin while the row is changed.
    pub fn record(&self, rows: &RecordFile<impl ReadPages>, rid: Rid) -> Result<Vec<u8>> {
        rows.read(rid).map_err(|error| self.explain(error))
    }

    /// Visits every row in the order of its RID.
    pub fn each_row<P: ReadPages>(
        &self,
        rows: &RecordFile<P>,
        mut visit: impl FnMut(Stored<'_, P>) -> Result<()>,
    ) -> Result<()> {
        let mut scan = rows.scan();
        while let Some((rid, record)) = scan.next_record()? {
            visit(Stored::new(self, rows.pages(), rid, record)?)?;
        }
        Ok(())
    }

    fn explain(&self, error: rbf::Error) -> Error {
        match error {
            rbf::Error::NoSuchRecord { rid, .. } => {
                Error::NoSuchRow { table: self.name.clone(), rid }
            }
            other => other.into(),
        }
    }
}
