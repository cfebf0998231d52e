//! How a value is stored: as a field of a row, and as a key, whose bytes sort as the values do.
//!
//! | Type      | Tag | Field of the row                                         | Key           |
//! | --------- | --- | -------------------------------------------------------- | ------------- |
//! | int       | 1   | `Int`                                                    | `i64`         |
//! | real      | 2   | `Real`                                                   | `f64`         |
//! | date      | 3   | `Int`: days since 1970-01-01                             | `i64`         |
//! | text      | 4   | `Bytes`: UTF-8                                           | the bytes     |
//! | timestamp | 5   | `Bytes`: `i64` microseconds, then any offset as an `i16` | the first     |
//! | bool      | 6   | `Int`: 0 or 1                                            | `i64`         |
//! | blob      | 7   | `Bytes`                                                  | the bytes     |

use std::ops::Deref;

use ix::KeyType;
use ix::encoding::Number;
use rbf::internal::RowWriter;
use rbf::{Field, FieldType};

use super::{ColumnType, Date, Timestamp, Value};

/// A value as bytes of the same order, so that bounds, sorting and indexes need no types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u64)]
pub enum Key<'a> {
    Number([u8; 8]),
    Bytes(&'a [u8]),
}

impl Deref for Key<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Key::Number(bytes) => bytes,
            Key::Bytes(bytes) => bytes,
        }
    }
}

impl<'a> Value<'a> {
    /// `None` for a null.
    #[inline(always)]
    pub(crate) fn key(self) -> Option<Key<'a>> {
        Some(match self {
            Value::Null => return None,
            Value::Int(int) => Key::Number(int.encode()),
            Value::Real(real) => Key::Number(real.encode()),
            Value::Date(date) => Key::Number(i64::from(date.days()).encode()),
            Value::Timestamp(timestamp) => Key::Number(timestamp.micros().encode()),
            Value::Bool(truth) => Key::Number(i64::from(truth).encode()),
            Value::Text(text) => Key::Bytes(text.as_bytes()),
            Value::Blob(bytes) => Key::Bytes(bytes),
        })
    }

    /// Adds the value to a row as its next field.
    #[inline(always)]
    pub(crate) fn write_to(self, row: &mut RowWriter<'_>) {
        match self {
            Value::Null => row.push(Field::Null),
            Value::Int(int) => row.push(Field::Int(int)),
            Value::Real(real) => row.push(Field::Real(real)),
            Value::Date(date) => row.push(Field::Int(date.days().into())),
            Value::Bool(truth) => row.push(Field::Int(truth.into())),
            Value::Text(text) => row.push(Field::Bytes(text.as_bytes())),
            Value::Blob(bytes) => row.push(Field::Bytes(bytes)),
            Value::Timestamp(timestamp) => {
                let mut bytes = [0; 10];
                bytes[..8].copy_from_slice(&timestamp.micros().to_le_bytes());
                bytes[8..].copy_from_slice(&timestamp.offset().unwrap_or(0).to_le_bytes());
                row.push(Field::Bytes(&bytes[..if timestamp.offset().is_some() { 10 } else { 8 }]));
            }
        }
    }
}

impl ColumnType {
    pub(crate) fn from_tag(tag: i64) -> Option<ColumnType> {
        use ColumnType::*;
        let all = [Int, Real, Date, Text, Timestamp, Bool, Blob];
        all.into_iter().find(|&column_type| column_type as i64 == tag)
    }

    /// The type of the keys in an index on this column alone.
    #[inline]
    pub(crate) fn key_type(self) -> KeyType {
        use ColumnType::*;
        match self {
            Int | Date | Timestamp | Bool => KeyType::I64,
            Real => KeyType::F64,
            Text | Blob => KeyType::Bytes,
        }
    }

    /// Whether its keys are [`Key::Number`]s.
    #[inline]
    pub(crate) fn has_number_keys(self) -> bool {
        self.key_type() != KeyType::Bytes
    }

    /// A row's field as a value of this type, or `None` if it is damaged.
    #[inline(always)]
    pub(crate) fn read<'a>(self, row: &rbf::Row<'a>, field: usize) -> Option<Value<'a>> {
        let field_type = match self {
            ColumnType::Int | ColumnType::Date | ColumnType::Bool => FieldType::Int,
            ColumnType::Real => FieldType::Real,
            ColumnType::Text | ColumnType::Blob | ColumnType::Timestamp => FieldType::Bytes,
        };
        match row.get(field, field_type).ok()? {
            Field::Int(int) => self.value_of_int(int),
            Field::Real(real) => Some(Value::Real(real)),
            Field::Bytes(bytes) => self.value_of_bytes(bytes),
            _ => Some(Value::Null),
        }
    }

    /// The type to read a field as, if it is only compared. A text then needs no check of its UTF-8.
    #[inline(always)]
    pub(crate) fn for_comparing(self) -> ColumnType {
        if self == ColumnType::Text { ColumnType::Blob } else { self }
    }

    /// The value that has a key, or `None` if the key is damaged. A timestamp comes without its offset,
    /// -0.0 as 0.0, and every NaN as the same one.
    #[inline]
    pub(crate) fn value_of_key(self, key: &[u8]) -> Option<Value<'_>> {
        match self {
            ColumnType::Text | ColumnType::Blob => self.value_of_bytes(key),
            ColumnType::Real => Some(Value::Real(f64::decode(key)?)),
            ColumnType::Int | ColumnType::Date | ColumnType::Timestamp | ColumnType::Bool => {
                self.value_of_int(i64::decode(key)?)
            }
        }
    }

    #[inline(always)]
    fn value_of_int(self, int: i64) -> Option<Value<'static>> {
        match self {
            ColumnType::Int => Some(Value::Int(int)),
            ColumnType::Date => Date::from_days(int.try_into().ok()?).map(Value::Date),
            ColumnType::Timestamp => Timestamp::from_micros(int, None).map(Value::Timestamp),
            ColumnType::Bool => matches!(int, 0 | 1).then_some(Value::Bool(int == 1)),
            ColumnType::Real | ColumnType::Text | ColumnType::Blob => None,
        }
    }

    #[inline(always)]
    fn value_of_bytes(self, bytes: &[u8]) -> Option<Value<'_>> {
        match self {
            ColumnType::Text => str::from_utf8(bytes).ok().map(Value::Text),
            ColumnType::Blob => Some(Value::Blob(bytes)),
            ColumnType::Timestamp => {
                let (micros, offset) = bytes.split_first_chunk()?;
                let offset = if offset.is_empty() { None } else { Some(offset.try_into().ok()?) };
                Timestamp::from_micros(i64::from_le_bytes(*micros), offset.map(i16::from_le_bytes))
                    .map(Value::Timestamp)
            }
            ColumnType::Int | ColumnType::Real | ColumnType::Date | ColumnType::Bool => None,
        }
    }
}
