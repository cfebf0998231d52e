//! The types of columns, and their values.
//!
//! | Type | Tag in the catalog | Field of the row              | Key of an index |
//! | ---- | ------------------ | ----------------------------- | --------------- |
//! | int  | 1                  | `Int`                         | `i64`           |
//! | real | 2                  | `Real`                        | `f64`           |
//! | date | 3                  | `Int`: days since 1970-01-01  | `i64`           |
//! | text | 4                  | `Bytes`: UTF-8                | `[u8]`          |

mod date;

use std::cmp::Ordering;
use std::fmt;

use rbf::{Field, FieldType};

pub use date::Date;

/// How many characters of a text an error quotes.
const QUOTED_CHARS: usize = 100;

/// What a column holds. Any column may also hold null.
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
}

impl ColumnType {
    pub(crate) fn from_tag(tag: i64) -> Option<ColumnType> {
        use ColumnType::*;
        [Int, Real, Date, Text].into_iter().find(|&column_type| column_type as i64 == tag)
    }

    #[inline]
    pub(crate) fn field_type(self) -> FieldType {
        match self {
            ColumnType::Int | ColumnType::Date => FieldType::Int,
            ColumnType::Real => FieldType::Real,
            ColumnType::Text => FieldType::Bytes,
        }
    }

    /// The field of this type that has a value, if one does.
    #[inline(always)]
    pub(crate) fn exactly(self, value: Value<'_>) -> Option<Field<'_>> {
        self.nearest(value).filter(|(_, order)| order.is_eq()).map(|(field, _)| field)
    }

    /// The field of this type that is nearest to a value, with its order to that value.
    #[inline(always)]
    pub(crate) fn nearest(self, value: Value<'_>) -> Option<(Field<'_>, Ordering)> {
        let exact = |field| Some((field, Ordering::Equal));
        match (self, value) {
            (_, Value::Null) => exact(Field::Null),
            (ColumnType::Int, Value::Int(int)) => exact(Field::Int(int)),
            (ColumnType::Real, Value::Real(real)) => exact(Field::Real(real)),
            (ColumnType::Date, Value::Date(date)) => exact(Field::Int(date.days().into())),
            (ColumnType::Text, Value::Text(text)) => exact(Field::Bytes(text.as_bytes())),
            (ColumnType::Int, Value::Real(real)) if real.is_nan() => {
                Some((Field::Int(i64::MAX), Ordering::Less))
            }
            (ColumnType::Int, Value::Real(real)) => {
                Some((Field::Int(real as i64), compare(real as i64, real)))
            }
            (ColumnType::Real, Value::Int(int)) => {
                Some((Field::Real(int as f64), compare(int, int as f64).reverse()))
            }
            _ => None,
        }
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
        })
    }
}

/// One value of a row. Text is borrowed, so passing and reading values allocates nothing.
///
/// An int may be stored in a real column, and the reverse, if it has exactly that value there.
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

    /// The value as an error names it.
    pub(crate) fn quoted(self) -> String {
        let Value::Text(text) = self else { return self.to_string() };
        match text.char_indices().nth(QUOTED_CHARS) {
            Some((end, _)) => format!("{:?}... ({} bytes)", &text[..end], text.len()),
            None => format!("{text:?}"),
        }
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
        }
    }
}

macro_rules! conversions {
    ($($from:ty => |$given:ident| $value:expr;)*) => {$(
        impl<'a> From<$from> for Value<'a> {
            #[inline]
            fn from($given: $from) -> Self {
                $value
            }
        }
    )*};
}

conversions! {
    i32 => |int| Value::Int(int.into());
    i64 => |int| Value::Int(int);
    f64 => |real| Value::Real(real);
    Date => |date| Value::Date(date);
    &'a str => |text| Value::Text(text);
    &'a String => |text| Value::Text(text);
}

impl<'a, T: Into<Value<'a>>> From<Option<T>> for Value<'a> {
    #[inline]
    fn from(value: Option<T>) -> Self {
        value.map_or(Value::Null, Into::into)
    }
}

/// A value that owns its text, or rather knows where its owner keeps it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kept {
    Plain(Value<'static>),
    Text(std::ops::Range<usize>),
}

impl Kept {
    /// Keeps a value, adding any text to `texts`.
    #[inline(always)]
    pub fn new(value: Value<'_>, texts: &mut String) -> Kept {
        match value {
            Value::Null => Kept::Plain(Value::Null),
            Value::Int(int) => Kept::Plain(Value::Int(int)),
            Value::Real(real) => Kept::Plain(Value::Real(real)),
            Value::Date(date) => Kept::Plain(Value::Date(date)),
            Value::Text(text) => {
                texts.push_str(text);
                Kept::Text(texts.len() - text.len()..texts.len())
            }
        }
    }

    #[inline]
    pub fn value<'a>(&self, texts: &'a str) -> Value<'a> {
        match self {
            Kept::Plain(value) => *value,
            Kept::Text(span) => Value::Text(&texts[span.clone()]),
        }
    }
}
