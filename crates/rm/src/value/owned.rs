//! A value that borrows nothing.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use super::{Date, Key, Timestamp, Value};

/// A [`Value`] that owns its text or bytes, and can be the key of a map or a set.
///
/// Values of one type compare as an index orders them, so NaN equals itself. Values of different types
/// are never equal, and null comes last.
///
/// ```
/// use std::collections::BTreeSet;
/// use rm::{OwnedValue, Value};
///
/// let values = [Value::Null, "b".into(), "a".into(), "b".into()];
/// let distinct: BTreeSet<OwnedValue> = values.into_iter().map(OwnedValue::from).collect();
/// assert!(distinct.iter().map(OwnedValue::as_value).eq(["a".into(), "b".into(), Value::Null]));
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the variants are those of `Value`")]
#[repr(u64)]
pub enum OwnedValue {
    #[default]
    Null,
    Int(i64),
    Real(f64),
    Date(Date),
    Text(String),
    Timestamp(Timestamp),
    Bool(bool),
    Blob(Vec<u8>),
}

impl OwnedValue {
    /// The same value, borrowed.
    #[inline]
    pub fn as_value(&self) -> Value<'_> {
        match self {
            OwnedValue::Null => Value::Null,
            OwnedValue::Int(int) => Value::Int(*int),
            OwnedValue::Real(real) => Value::Real(*real),
            OwnedValue::Date(date) => Value::Date(*date),
            OwnedValue::Text(text) => Value::Text(text),
            OwnedValue::Timestamp(timestamp) => Value::Timestamp(*timestamp),
            OwnedValue::Bool(truth) => Value::Bool(*truth),
            OwnedValue::Blob(bytes) => Value::Blob(bytes),
        }
    }

    fn sort_key(&self) -> (u8, Option<Key<'_>>) {
        let value = self.as_value();
        (value.column_type().map_or(u8::MAX, |column_type| column_type as u8), value.key())
    }
}

impl From<Value<'_>> for OwnedValue {
    #[inline]
    fn from(value: Value<'_>) -> OwnedValue {
        match value {
            Value::Null => OwnedValue::Null,
            Value::Int(int) => OwnedValue::Int(int),
            Value::Real(real) => OwnedValue::Real(real),
            Value::Date(date) => OwnedValue::Date(date),
            Value::Text(text) => OwnedValue::Text(text.to_owned()),
            Value::Timestamp(timestamp) => OwnedValue::Timestamp(timestamp),
            Value::Bool(truth) => OwnedValue::Bool(truth),
            Value::Blob(bytes) => OwnedValue::Blob(bytes.to_vec()),
        }
    }
}

impl<'a> From<&'a OwnedValue> for Value<'a> {
    #[inline]
    fn from(value: &'a OwnedValue) -> Value<'a> {
        value.as_value()
    }
}

impl PartialEq for OwnedValue {
    fn eq(&self, other: &OwnedValue) -> bool {
        self.sort_key() == other.sort_key()
    }
}

impl Eq for OwnedValue {}

impl PartialOrd for OwnedValue {
    fn partial_cmp(&self, other: &OwnedValue) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for OwnedValue {
    fn cmp(&self, other: &OwnedValue) -> Ordering {
        self.sort_key().cmp(&other.sort_key())
    }
}

impl Hash for OwnedValue {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.sort_key().hash(state);
    }
}

impl fmt::Display for OwnedValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_value().fmt(f)
    }
}
