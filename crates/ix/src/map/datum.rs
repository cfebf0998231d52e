//! Keys and values of a map whose types are known only when the program runs.

use std::fmt;

use super::data_type::{DataType, write_tuple};
use crate::encoding::{Fields, Number};

/// A key or a value of any [`DataType`], for showing it.
///
/// Bytes display as `\x` and hexadecimal, and a text in a tuple is in double quotes, with any inside it doubled.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Datum {
    /// A signed integer.
    Signed(i128),
    /// An unsigned integer.
    Unsigned(u128),
    /// An `f32`.
    F32(f32),
    /// An `f64`.
    F64(f64),
    /// A `bool`.
    Bool(bool),
    /// Bytes, or a `Serde<T>` in the format of `postcard`.
    Bytes(Vec<u8>),
    /// A text.
    Text(String),
    /// A tuple, or `()`.
    Tuple(Vec<Datum>),
}

impl DataType {
    /// What is [`Encoded`](crate::Encoded) as these bytes, if anything of this type is.
    pub fn decode(&self, bytes: &[u8]) -> Option<Datum> {
        use DataType::*;
        Some(match self {
            I8 => Datum::Signed(i8::decode(bytes)?.into()),
            I16 => Datum::Signed(i16::decode(bytes)?.into()),
            I32 => Datum::Signed(i32::decode(bytes)?.into()),
            I64 => Datum::Signed(i64::decode(bytes)?.into()),
            I128 => Datum::Signed(i128::decode(bytes)?),
            U8 => Datum::Unsigned(u8::decode(bytes)?.into()),
            U16 => Datum::Unsigned(u16::decode(bytes)?.into()),
            U32 => Datum::Unsigned(u32::decode(bytes)?.into()),
            U64 => Datum::Unsigned(u64::decode(bytes)?.into()),
            U128 => Datum::Unsigned(u128::decode(bytes)?),
            F32 => Datum::F32(f32::decode(bytes)?),
            F64 => Datum::F64(f64::decode(bytes)?),
            Bool => Datum::Bool(bool::decode(bytes)?),
            Bytes | Serde(_) => Datum::Bytes(bytes.to_vec()),
            Text => Datum::Text(str::from_utf8(bytes).ok()?.to_owned()),
            Unit => bytes.is_empty().then_some(Datum::Tuple(Vec::new()))?,
            Tuple(types) => {
                let mut fields = Fields::new(bytes);
                let data = types.iter().map(|field| field.decode(&field.next_in(&mut fields)?));
                Datum::Tuple(data.collect::<Option<_>>().filter(|_| fields.is_empty())?)
            }
        })
    }

    /// Like [`decode`](Self::decode), for a separator, which may be only the start of a key. A number
    /// is then the least that starts so, and a tuple has fewer fields.
    pub fn decode_start(&self, bytes: &[u8]) -> Datum {
        let padded = [bytes, &[0; size_of::<u128>()]].concat();
        let mut fields = Fields::new(&padded);
        match self {
            DataType::Text => Datum::Text(String::from_utf8_lossy(bytes).into_owned()),
            DataType::Tuple(types) => Datum::Tuple(
                types
                    .iter()
                    .map_while(|field| Some(field.decode_start(&field.next_in(&mut fields)?)))
                    .collect(),
            ),
            _ => (self.fixed_len().and_then(|len| self.decode(&padded[..len])))
                .unwrap_or_else(|| Datum::Bytes(bytes.to_vec())),
        }
    }

    /// Reads a field of this type.
    fn next_in(&self, fields: &mut Fields<'_>) -> Option<Vec<u8>> {
        match self.fixed_len() {
            Some(len) => fields.fixed(len).map(Vec::from),
            None => fields.bytes().map(Vec::from),
        }
    }

    fn fixed_len(&self) -> Option<usize> {
        use DataType::*;
        match self {
            Unit => Some(0),
            I8 | U8 | Bool => Some(1),
            I16 | U16 => Some(2),
            I32 | U32 | F32 => Some(4),
            I64 | U64 | F64 => Some(8),
            I128 | U128 => Some(16),
            Bytes | Text | Tuple(_) | Serde(_) => None,
        }
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Datum::Signed(number) => write!(f, "{number}"),
            Datum::Unsigned(number) => write!(f, "{number}"),
            Datum::F32(number) => write!(f, "{number:?}"),
            Datum::F64(number) => write!(f, "{number:?}"),
            Datum::Bool(truth) => write!(f, "{truth}"),
            Datum::Bytes(bytes) => {
                f.write_str("\\x")?;
                bytes.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
            }
            Datum::Text(text) => f.write_str(text),
            Datum::Tuple(fields) => write_tuple(
                f,
                fields.iter().map(|field| match field {
                    Datum::Text(text) => format!("\"{}\"", text.replace('"', "\"\"")),
                    other => other.to_string(),
                }),
            ),
        }
    }
}
