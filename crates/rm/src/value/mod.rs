//! The types of columns, and their values.

mod convert;
mod date;
mod iso;
mod owned;
mod stored;
mod timestamp;

use std::cmp::Ordering;
use std::fmt;

pub use convert::FromValue;
pub use date::Date;
pub use iso::IsoSpelling;
pub use owned::OwnedValue;
pub use stored::Key;
pub use timestamp::Timestamp;

/// How many characters of a text, or bytes of a blob, an error quotes.
const QUOTED_CHARS: usize = 100;

/// What a column holds. It may also hold null, unless it is [`not_null`](crate::Column::not_null).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColumnType {
    /// An `i64`.
    Int = 1,
    /// An `f64`, kept bit for bit. In comparisons -0.0 equals 0.0, and NaN is one value after infinity.
    Real = 2,
    /// A [`Date`].
    Date = 3,
    /// Unicode text, compared by its UTF-8 bytes.
    Text = 4,
    /// A [`Timestamp`], compared by its instant.
    Timestamp = 5,
    /// A `bool`. False comes first.
    Bool = 6,
    /// Any bytes.
    Blob = 7,
}

impl ColumnType {
    /// The same value in this type, if it has one.
    #[inline(always)]
    pub(crate) fn exactly(self, value: Value<'_>) -> Option<Value<'_>> {
        if value.column_type().is_none_or(|own| own == self) {
            return Some(value);
        }
        self.nearest(value).filter(|(_, order)| order.is_eq()).map(|(nearest, _)| nearest)
    }

    /// The value of this type that is nearest to another, with its order to that one.
    #[inline]
    pub(crate) fn nearest(self, value: Value<'_>) -> Option<(Value<'_>, Ordering)> {
        Some(match (self, value) {
            _ if value.column_type().is_none_or(|own| own == self) => (value, Ordering::Equal),
            (ColumnType::Timestamp, Value::Date(date)) => {
                (Value::Timestamp(date.into()), Ordering::Equal)
            }
            (ColumnType::Int, Value::Real(real)) if real.is_nan() => {
                (Value::Int(i64::MAX), Ordering::Less)
            }
            (ColumnType::Int, Value::Real(real)) => {
                (Value::Int(real as i64), compare(real as i64, real))
            }
            (ColumnType::Real, Value::Int(int)) => {
                (Value::Real(int as f64), compare(int, int as f64).reverse())
            }
            _ => return None,
        })
    }
}

/// The exact order of an integer to a real that is not NaN. Converting either could round it.
fn compare(int: i64, real: f64) -> Ordering {
    let by_fraction = 0.0.partial_cmp(&real.fract()).unwrap_or(Ordering::Equal);
    i128::from(int).cmp(&(real as i128)).then(by_fraction)
}

impl fmt::Display for ColumnType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            ColumnType::Int => "int",
            ColumnType::Real => "real",
            ColumnType::Date => "date",
            ColumnType::Text => "text",
            ColumnType::Timestamp => "timestamp",
            ColumnType::Bool => "bool",
            ColumnType::Blob => "blob",
        })
    }
}

/// One value of a row. Text and bytes are borrowed, so passing and reading values allocates nothing.
///
/// An int may be stored in a real column, and the reverse, if it has exactly that value there.
/// A date in a timestamp column is its midnight. A blob displays as `\x` and hexadecimal.
/// A real displays in the shortest form that reads back the same, with a point or an exponent.
///
/// ```
/// use rm::Value;
///
/// let row: [Value; 4] = [7.into(), 2.0.into(), "ada".into(), None::<i64>.into()];
/// assert_eq!(row.map(|value| value.to_string()), ["7", "2.0", "ada", "null"]);
/// assert_eq!((row[1].as_real(), row[1].as_int(), row[3].as_date()), (Some(2.0), None, None));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
// A tag of a whole word keeps every payload aligned. Copying one in odd pieces stalls the processor.
#[repr(u64)]
pub enum Value<'a> {
    /// No value.
    #[default]
    Null,
    /// A value of an int column.
    Int(i64),
    /// A value of a real column.
    Real(f64),
    /// A value of a date column.
    Date(Date),
    /// A value of a text column.
    Text(&'a str),
    /// A value of a timestamp column.
    Timestamp(Timestamp),
    /// A value of a bool column.
    Bool(bool),
    /// A value of a blob column.
    Blob(&'a [u8]),
}

impl<'a> Value<'a> {
    /// Whether this is null.
    pub fn is_null(self) -> bool {
        matches!(self, Value::Null)
    }

    /// The integer, if this is one.
    pub fn as_int(self) -> Option<i64> {
        if let Value::Int(int) = self { Some(int) } else { None }
    }

    /// The real, if this is one.
    pub fn as_real(self) -> Option<f64> {
        if let Value::Real(real) = self { Some(real) } else { None }
    }

    /// The date, if this is one.
    pub fn as_date(self) -> Option<Date> {
        if let Value::Date(date) = self { Some(date) } else { None }
    }

    /// The text, if this is one.
    pub fn as_text(self) -> Option<&'a str> {
        if let Value::Text(text) = self { Some(text) } else { None }
    }

    /// The timestamp, if this is one.
    pub fn as_timestamp(self) -> Option<Timestamp> {
        if let Value::Timestamp(timestamp) = self { Some(timestamp) } else { None }
    }

    /// The bool, if this is one.
    pub fn as_bool(self) -> Option<bool> {
        if let Value::Bool(truth) = self { Some(truth) } else { None }
    }

    /// The bytes, if this is a blob.
    pub fn as_blob(self) -> Option<&'a [u8]> {
        if let Value::Blob(bytes) = self { Some(bytes) } else { None }
    }

    /// Its type, or `None` for a null.
    #[inline(always)]
    pub fn column_type(self) -> Option<ColumnType> {
        Some(match self {
            Value::Null => return None,
            Value::Int(_) => ColumnType::Int,
            Value::Real(_) => ColumnType::Real,
            Value::Date(_) => ColumnType::Date,
            Value::Text(_) => ColumnType::Text,
            Value::Timestamp(_) => ColumnType::Timestamp,
            Value::Bool(_) => ColumnType::Bool,
            Value::Blob(_) => ColumnType::Blob,
        })
    }

    /// The bytes of a text or a blob.
    #[inline(always)]
    pub(crate) fn bytes(self) -> Option<&'a [u8]> {
        self.as_text().map(str::as_bytes).or(self.as_blob())
    }

    /// The value as an error names it.
    pub(crate) fn quoted(self) -> String {
        let start = match self {
            Value::Text(text) => match text.char_indices().nth(QUOTED_CHARS) {
                Some((end, _)) => format!("{:?}", &text[..end]),
                None => return format!("{text:?}"),
            },
            Value::Blob(bytes) if bytes.len() > QUOTED_CHARS => {
                Value::Blob(&bytes[..QUOTED_CHARS]).to_string()
            }
            short => return short.to_string(),
        };
        format!("{start}... ({} bytes)", self.bytes().unwrap_or_default().len())
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Null => f.pad("null"),
            Value::Int(int) => int.fmt(f),
            Value::Real(real) => fmt::Debug::fmt(real, f),
            Value::Date(date) => date.fmt(f),
            Value::Text(text) => f.pad(text),
            Value::Timestamp(timestamp) => timestamp.fmt(f),
            Value::Bool(truth) => truth.fmt(f),
            Value::Blob(bytes) => {
                let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
                let digits = digits.filter_map(|digit| char::from_digit(digit.into(), 16));
                f.pad(&"\\x".chars().chain(digits).collect::<String>())
            }
        }
    }
}
