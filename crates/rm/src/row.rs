//! A row as a caller gets it.

use std::any::type_name;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use bufmgr::ReadPages;
use rbf::Rid;

use crate::catalog::schema::{fold, nearest};
use crate::record::Stored;
use crate::{Column, Error, FromValue, Result, Value};

/// The most bytes that are set aside for the texts of a row before their lengths are known.
const SHORT_ROW_LEN: usize = 512;

/// The values of one row, or of the columns that a query chose.
///
/// ```
/// # use rm::{ColumnType, Database, Schema, Value};
/// # let folder = tempfile::tempdir()?;
/// # let db = Database::create(folder.path())?;
/// # let tx = db.begin_write()?;
/// let schema = Schema::new([("name", ColumnType::Text), ("age", ColumnType::Int)])?;
/// let mut people = tx.create_table("people", schema)?;
/// let rid = people.insert(&["ada".into(), Value::Null])?;
/// let row = people.get(rid)?;
/// assert_eq!(row.get(0), Value::Text("ada"));
/// assert_eq!(row.field::<&str>("name")?, "ada");
/// assert_eq!(row.field::<Option<u8>>("age")?, None);
/// assert!(row.field::<u8>("age").is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default)]
pub struct Row {
    rid: Rid,
    slots: Vec<Slot>,
    /// All texts lie together, as do all blobs, so that filling the row again allocates nothing.
    texts: String,
    blobs: Vec<u8>,
    pub(crate) columns: Option<Arc<[Column]>>,
}

/// A value, or the place of its text or blob.
#[derive(Clone, Debug)]
enum Slot {
    Plain(Value<'static>),
    Text(Range<usize>),
    Blob(Range<usize>),
}

impl Row {
    /// The row's address, which holds until it is deleted or its table is compacted.
    pub fn rid(&self) -> Rid {
        self.rid
    }

    /// The number of values.
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    /// Whether there are no values, as when a query chose no column.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The value at a position, from 0. Past the last it is null.
    #[inline]
    pub fn get(&self, position: usize) -> Value<'_> {
        self.slots.get(position).map_or(Value::Null, |slot| self.lend(slot))
    }

    /// The values in order.
    #[inline]
    pub fn values(&self) -> impl ExactSizeIterator<Item = Value<'_>> + DoubleEndedIterator + Clone {
        self.slots.iter().map(|slot| self.lend(slot))
    }

    /// The columns that the values belong to.
    pub fn columns(&self) -> &[Column] {
        self.columns.as_deref().unwrap_or_default()
    }

    /// The value of the column of this name, in any letter case, as a Rust type.
    ///
    /// # Errors
    /// [`Error::NoSuchField`], or [`Error::Conversion`] if the type cannot hold the value exactly.
    pub fn field<'a, T: FromValue<'a>>(&'a self, name: &str) -> Result<T> {
        let names = || self.columns().iter().map(Column::name);
        let position = (names().position(|own| own.eq_ignore_ascii_case(name)))
            .or_else(|| names().position(|own| fold(own) == fold(name)))
            .ok_or_else(|| Error::NoSuchField {
                name: name.into(),
                nearest: nearest(name, names()),
            })?;
        let value = self.get(position);
        T::from_value(value).ok_or_else(|| Error::Conversion {
            column: Some(self.columns()[position].name().to_owned()),
            reason: format!("{} cannot be read as {}", value.quoted(), type_name::<T>()),
        })
    }

    /// All columns of a stored row.
    pub(crate) fn of(stored: &Stored<'_, impl ReadPages>) -> Result<Row> {
        let mut row = Row::with_columns(stored.table.schema.columns.clone());
        row.fill(stored, 0..stored.table.width()).map(|()| row)
    }

    #[inline]
    pub(crate) fn with_columns(columns: Arc<[Column]>) -> Row {
        Row { columns: Some(columns), ..Row::default() }
    }

    /// Takes the values of the given columns of a stored row, reusing its memory.
    #[inline]
    pub(crate) fn fill(
        &mut self,
        stored: &Stored<'_, impl ReadPages>,
        positions: impl ExactSizeIterator<Item = usize>,
    ) -> Result<()> {
        self.rid = stored.rid();
        self.slots.clear();
        self.texts.clear();
        self.blobs.clear();
        if self.slots.capacity() == 0 {
            self.slots = Vec::with_capacity(positions.len());
        }
        for position in positions {
            let Some(value) = stored.try_value(position) else { return Err(stored.bad_value()) };
            let slot = self.keep(value, stored.len);
            self.slots.push(slot);
        }
        Ok(())
    }

    #[inline(always)]
    fn keep(&mut self, value: Value<'_>, record_len: usize) -> Slot {
        match value {
            Value::Null => Slot::Plain(Value::Null),
            Value::Int(int) => Slot::Plain(Value::Int(int)),
            Value::Real(real) => Slot::Plain(Value::Real(real)),
            Value::Date(date) => Slot::Plain(Value::Date(date)),
            Value::Timestamp(timestamp) => Slot::Plain(Value::Timestamp(timestamp)),
            Value::Bool(truth) => Slot::Plain(Value::Bool(truth)),
            Value::Text(text) => {
                // One allocation then serves all the texts of a short row.
                if self.texts.capacity() == 0 {
                    self.texts = String::with_capacity(record_len.min(SHORT_ROW_LEN));
                }
                self.texts.push_str(text);
                Slot::Text(self.texts.len() - text.len()..self.texts.len())
            }
            Value::Blob(bytes) => {
                self.blobs.extend_from_slice(bytes);
                Slot::Blob(self.blobs.len() - bytes.len()..self.blobs.len())
            }
        }
    }

    #[inline]
    fn lend(&self, slot: &Slot) -> Value<'_> {
        match slot {
            Slot::Plain(value) => *value,
            Slot::Text(span) => Value::Text(&self.texts[span.clone()]),
            Slot::Blob(span) => Value::Blob(&self.blobs[span.clone()]),
        }
    }
}

impl PartialEq for Row {
    fn eq(&self, other: &Row) -> bool {
        self.rid == other.rid && self.values().eq(other.values())
    }
}

impl fmt::Debug for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ", self.rid)?;
        f.debug_list().entries(self.values()).finish()
    }
}
