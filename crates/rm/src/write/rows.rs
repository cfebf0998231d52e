//! The calls that change one row.

use rbf::{RecordFile, Rid};

use crate::{Error, Result, Row, Table, Transaction, Value};

/// What an [`upsert`](Table::upsert) did, and to which row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Upserted {
    /// No row had the key, so this one was added.
    Inserted(Rid),
    /// This row had the key, and was changed.
    Updated(Rid),
}

impl Upserted {
    /// The row's address.
    pub fn rid(self) -> Rid {
        let (Upserted::Inserted(rid) | Upserted::Updated(rid)) = self;
        rid
    }
}

impl Table<&Transaction<'_>> {
    /// Adds a row, with a value for each column in order. For many rows, [`load`](Self::load) is faster.
    ///
    /// # Errors
    /// [`Error::WrongValueCount`], [`Error::WrongType`], [`Error::NullValue`], [`Error::RowTooLarge`],
    /// [`Error::Duplicate`] or [`Error::OutOfNumbers`].
    pub fn insert(&mut self, values: &[Value<'_>]) -> Result<Rid> {
        self.writer()?.add(values.iter().copied(), RecordFile::insert)
    }

    /// Adds a row with these values in the columns named, and their defaults in the others.
    ///
    /// # Errors
    /// [`Error::NoSuchColumn`], [`Error::DuplicateColumn`], or as [`insert`](Self::insert).
    pub fn insert_named(&mut self, values: &[(&str, Value<'_>)]) -> Result<Rid> {
        self.insert_some(&self.by_position(values)?)
    }

    /// Replaces the values of a row, which keeps its RID.
    ///
    /// # Errors
    /// [`Error::NoSuchRow`], or as [`insert`](Self::insert).
    pub fn update(&mut self, rid: Rid, values: &[Value<'_>]) -> Result<()> {
        self.writer()?.update(rid, values.iter().copied())
    }

    /// Sets the columns named in a row, which keeps its RID and its other values.
    ///
    /// # Errors
    /// [`Error::NoSuchRow`], or as [`insert_named`](Self::insert_named).
    pub fn update_named(&mut self, rid: Rid, values: &[(&str, Value<'_>)]) -> Result<()> {
        self.update_some(rid, &self.by_position(values)?)
    }

    /// Replaces the row that has the same values in the columns of `key`, or adds one if none has. Those
    /// columns must have a unique index, in any order. A key with a null equals no other.
    ///
    /// A replaced row keeps its RID, and its number if `values` has null in an auto-increment column.
    ///
    /// ```
    /// # use rm::{ColumnType, Database, IndexSpec, Schema, Upserted};
    /// # let folder = tempfile::tempdir()?;
    /// # let db = Database::create(folder.path())?;
    /// # let tx = db.begin_write()?;
    /// let schema = Schema::new([("sku", ColumnType::Text), ("stock", ColumnType::Int)])?;
    /// let mut items = tx.create_table("items", schema)?;
    /// items.create_index_on(["sku"], IndexSpec::new().unique(true))?;
    /// let rid = items.upsert(["sku"], &["nail".into(), 5.into()])?.rid();
    /// assert_eq!(items.upsert(["sku"], &["nail".into(), 9.into()])?, Upserted::Updated(rid));
    /// assert_eq!((items.len(), items.get(rid)?.get(1)), (1, 9.into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::NoSuchColumn`], [`Error::BadKey`], or as [`insert`](Self::insert).
    pub fn upsert(
        &mut self,
        key: impl IntoIterator<Item = impl AsRef<str>>,
        values: &[Value<'_>],
    ) -> Result<Upserted> {
        if values.len() != self.definition.width() {
            return Err(self.definition.wrong_count());
        }
        self.upsert_some(&self.definition.key(key)?, values.iter().copied().map(Some).collect())
    }

    /// Like [`upsert`](Self::upsert), with values for the columns named. In the others, an existing row
    /// keeps its values, and a new one gets the defaults.
    ///
    /// # Errors
    /// As [`upsert`](Self::upsert) and [`insert_named`](Self::insert_named).
    pub fn upsert_named(
        &mut self,
        key: impl IntoIterator<Item = impl AsRef<str>>,
        values: &[(&str, Value<'_>)],
    ) -> Result<Upserted> {
        self.upsert_some(&self.definition.key(key)?, self.by_position(values)?)
    }

    /// Deletes a row. A later one may get its RID.
    ///
    /// # Errors
    /// [`Error::NoSuchRow`].
    pub fn delete(&mut self, rid: Rid) -> Result<()> {
        self.writer()?.delete(rid)
    }

    fn by_position<'v>(&self, named: &[(&str, Value<'v>)]) -> Result<Vec<Option<Value<'v>>>> {
        let mut values = vec![None; self.definition.width()];
        for &(name, value) in named {
            if values[self.definition.position(name)?].replace(value).is_some() {
                return Err(Error::DuplicateColumn { name: name.to_owned() });
            }
        }
        Ok(values)
    }

    fn insert_some(&mut self, values: &[Option<Value<'_>>]) -> Result<Rid> {
        let mut writer = self.writer()?;
        let columns = writer.table.schema.columns().iter().zip(values);
        let values = columns.map(|(column, value)| value.unwrap_or(column.default_value()));
        writer.add(values, RecordFile::insert)
    }

    fn update_some(&mut self, rid: Rid, values: &[Option<Value<'_>>]) -> Result<()> {
        let old = if values.contains(&None) { self.get(rid)? } else { Row::default() };
        let values = values.iter().enumerate().map(|(at, value)| value.unwrap_or(old.get(at)));
        self.writer()?.update(rid, values)
    }

    fn upsert_some(
        &mut self,
        key: &[usize],
        mut values: Vec<Option<Value<'_>>>,
    ) -> Result<Upserted> {
        if let Some(numbered) = self.schema().auto_increment {
            values[numbered].take_if(|value| value.is_null());
        }
        let mut writer = self.writer()?;
        let table = writer.table;
        match writer.find(key, |at| values[at].unwrap_or(table.column(at).default_value()))? {
            Some(rid) => self.update_some(rid, &values).map(|()| Upserted::Updated(rid)),
            None => self.insert_some(&values).map(Upserted::Inserted),
        }
    }
}
