//! Between Rust's types and values.

use std::num::TryFromIntError;

use super::{ColumnType, Date, OwnedValue, Timestamp, Value};

macro_rules! into_value {
    ($($($from:ty),* => |$given:ident| $value:expr;)*) => {$($(
        impl<'a> From<$from> for Value<'a> {
            #[inline]
            fn from($given: $from) -> Self {
                $value
            }
        }
    )*)*};
}

into_value! {
    i8, i16, i32, u8, u16, u32 => |int| Value::Int(int.into());
    i64 => |int| Value::Int(int);
    f64 => |real| Value::Real(real);
    bool => |truth| Value::Bool(truth);
    Date => |date| Value::Date(date);
    Timestamp => |timestamp| Value::Timestamp(timestamp);
    &'a str, &'a String => |text| Value::Text(text);
    &'a [u8], &'a Vec<u8> => |bytes| Value::Blob(bytes);
}

impl<'a, const N: usize> From<&'a [u8; N]> for Value<'a> {
    fn from(bytes: &'a [u8; N]) -> Self {
        Value::Blob(bytes)
    }
}

impl<'a, T: Into<Value<'a>>> From<Option<T>> for Value<'a> {
    #[inline]
    fn from(value: Option<T>) -> Self {
        value.map_or(Value::Null, Into::into)
    }
}

impl TryFrom<u64> for Value<'_> {
    type Error = TryFromIntError;

    fn try_from(int: u64) -> Result<Self, TryFromIntError> {
        int.try_into().map(Value::Int)
    }
}

impl TryFrom<usize> for Value<'_> {
    type Error = TryFromIntError;

    fn try_from(int: usize) -> Result<Self, TryFromIntError> {
        int.try_into().map(Value::Int)
    }
}

/// A type that [`Row::field`](crate::Row::field) can give. Only an `Option` or a value takes a null.
pub trait FromValue<'a>: Sized {
    /// The value as this type, or `None` if that cannot hold it exactly.
    fn from_value(value: Value<'a>) -> Option<Self>;
}

macro_rules! from_value {
    ($($($to:ty),* => |$given:ident| $converted:expr;)*) => {$($(
        impl<'a> FromValue<'a> for $to {
            #[inline]
            fn from_value($given: Value<'a>) -> Option<Self> {
                $converted
            }
        }
    )*)*};
}

from_value! {
    i64 => |value| ColumnType::Int.exactly(value)?.as_int();
    i8, i16, i32, isize, u8, u16, u32, u64, usize => |value| i64::from_value(value)?.try_into().ok();
    f64 => |value| ColumnType::Real.exactly(value)?.as_real();
    bool => |value| value.as_bool();
    Date => |value| value.as_date();
    Timestamp => |value| value.as_timestamp();
    &'a str => |value| value.as_text();
    String => |value| value.as_text().map(str::to_owned);
    &'a [u8] => |value| value.as_blob();
    Vec<u8> => |value| value.as_blob().map(<[u8]>::to_vec);
    Value<'a> => |value| Some(value);
    OwnedValue => |value| Some(value.into());
}

impl<'a, T: FromValue<'a>> FromValue<'a> for Option<T> {
    #[inline]
    fn from_value(value: Value<'a>) -> Option<Self> {
        if value.is_null() { Some(None) } else { T::from_value(value).map(Some) }
    }
}
