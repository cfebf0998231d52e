//! Rows to and from structs, through serde.
//!
//! A struct's fields are matched with columns by name. Dates and timestamps pass through serde as ISO
//! text, so the types of calendar libraries fit such columns too. A unit variant of an enum is its name.

mod fault;
mod read;
mod write;

use rbf::Rid;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::{
    ColumnType, Date, OwnedValue, Result, Row, Table, Timestamp, Transaction, Upserted, Value,
};
use fault::Fault;
use read::RowReader;
use write::{Serialized, Writer};

impl Row {
    /// The row as a struct with fields of its columns' names, or as a tuple. It needs the feature `serde`.
    ///
    /// ```
    /// # use rm::{ColumnType, Database, Schema};
    /// # let folder = tempfile::tempdir()?;
    /// # let db = Database::create(folder.path())?;
    /// # let tx = db.begin_write()?;
    /// #[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
    /// struct Bird {
    ///     name: String,
    ///     grams: Option<u32>,
    /// }
    ///
    /// let schema = Schema::new([("name", ColumnType::Text), ("grams", ColumnType::Int)])?;
    /// let mut birds = tx.create_table("birds", schema)?;
    /// let wren = Bird { name: "wren".into(), grams: Some(9) };
    /// let rid = birds.insert_struct(&wren)?;
    /// assert_eq!(birds.get(rid)?.deserialize::<Bird>()?, wren);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Conversion`](crate::Error::Conversion).
    pub fn deserialize<'a, T: Deserialize<'a>>(&'a self) -> Result<T> {
        Ok(T::deserialize(RowReader { row: self, fields: &[], next: 0 })?)
    }
}

/// These need the feature `serde`. Besides failing as the calls that they are like, they give
/// [`Error::Conversion`](crate::Error::Conversion) for anything but a struct of plain values.
impl Table<&Transaction<'_>> {
    /// Like [`insert_named`](Self::insert_named), with the fields of a struct.
    pub fn insert_struct(&mut self, row: &impl Serialize) -> Result<Rid> {
        self.with_fields(row, Self::insert_named)
    }

    /// Like [`update_named`](Self::update_named), with the fields of a struct.
    pub fn update_struct(&mut self, rid: Rid, row: &impl Serialize) -> Result<()> {
        self.with_fields(row, |table, values| table.update_named(rid, values))
    }

    /// Like [`upsert_named`](Self::upsert_named), with the fields of a struct.
    pub fn upsert_struct(
        &mut self,
        key: impl IntoIterator<Item = impl AsRef<str>>,
        row: &impl Serialize,
    ) -> Result<Upserted> {
        self.with_fields(row, |table, values| table.upsert_named(key, values))
    }

    fn with_fields<T>(
        &mut self,
        row: &impl Serialize,
        change: impl FnOnce(&mut Self, &[(&str, Value<'_>)]) -> Result<T>,
    ) -> Result<T> {
        let Serialized::Struct(fields) = row.serialize(Writer)? else {
            return Err(Fault::new("a row must be a struct with named fields").into());
        };
        let mut values = Vec::new();
        for (name, value) in &fields {
            // Text that is no date is left as it is, and then refused for its type.
            let parsed = match (self.column(name)?.column_type(), value) {
                (ColumnType::Date, OwnedValue::Text(text)) => text.parse().ok().map(Value::Date),
                (ColumnType::Timestamp, OwnedValue::Text(text)) => {
                    text.parse().ok().map(Value::Timestamp)
                }
                _ => None,
            };
            values.push((*name, parsed.unwrap_or(value.as_value())));
        }
        change(self, &values)
    }
}

macro_rules! as_text {
    ($($type:ty),*) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
            }
        }
    )*};
}

as_text!(Date, Timestamp);
