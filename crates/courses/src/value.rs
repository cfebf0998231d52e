//! Fields and keys, and how C lays them out in memory.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::io::Read;

use byteorder::{NativeEndian, ReadBytesExt};
use ix::encoding::Number;
use ix::{KeyType, KeyValue};
use rbf::{Comparison, Field, MAX_RECORD_LEN};

use crate::{ErrorKind, Result};

/// A field of a record, or a key of an index.
///
/// ```
/// use courses::Value;
///
/// assert_eq!(Value::from("ada"), Value::Bytes(b"ada".to_vec()));
/// assert_eq!([Value::from(1.5_f32), Value::from(1.5_f64)], [Value::Real(1.5), Value::Double(1.5)]);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// No value. It is never a key, and no comparison holds for it.
    Null,
    /// C's `int`.
    Int(i32),
    /// C's `float`.
    Real(f32),
    /// C's `double`.
    Double(f64),
    /// A varchar or a C string, without a length or a terminator. Bytes compare unsigned.
    Bytes(Vec<u8>),
}

macro_rules! conversions {
    ($($from:ty => $variant:ident,)*) => {$(
        impl From<$from> for Value {
            fn from(value: $from) -> Value {
                Value::$variant(value.into())
            }
        }
    )*};
}

conversions! {
    i32 => Int,
    f32 => Real,
    f64 => Double,
    &str => Bytes,
    String => Bytes,
    &[u8] => Bytes,
    Vec<u8> => Bytes,
}

impl Value {
    pub(crate) fn field(&self) -> Field<'_> {
        match self {
            Value::Null => Field::Null,
            Value::Int(int) => Field::Int((*int).into()),
            Value::Real(real) => Field::Real32(*real),
            Value::Double(real) => Field::Real(*real),
            Value::Bytes(bytes) => Field::Bytes(bytes),
        }
    }

    /// The order of an index. It is `None` for a null, or for different types.
    pub(crate) fn compare(&self, other: &Value) -> Option<Ordering> {
        self.field().compare(other.field())
    }

    pub(crate) fn key_type(&self) -> Result<KeyType> {
        match self {
            Value::Null => Err(ErrorKind::BadArgument.explained("a value is needed, not null")),
            Value::Int(_) => Ok(KeyType::I32),
            Value::Real(_) => Ok(KeyType::F32),
            Value::Double(_) => Ok(KeyType::F64),
            Value::Bytes(_) => Ok(KeyType::Bytes),
        }
    }

    /// The bytes that an index of this type stores for the value.
    pub(crate) fn to_key(&self, key_type: KeyType) -> Result<Cow<'_, [u8]>> {
        self.check_type(key_type)?;
        Ok(self.as_key().expect("null has no type"))
    }

    /// The same for an index of the value's own type. Values that compare equal give equal bytes.
    pub(crate) fn as_key(&self) -> Option<Cow<'_, [u8]>> {
        Some(match self {
            Value::Null => return None,
            Value::Int(int) => int.encode().to_vec().into(),
            Value::Real(real) => real.encode().to_vec().into(),
            Value::Double(real) => real.encode().to_vec().into(),
            Value::Bytes(bytes) => bytes.into(),
        })
    }

    pub(crate) fn from_key(key: KeyValue) -> Result<Value> {
        match key {
            KeyValue::I32(int) => Ok(Value::Int(int)),
            KeyValue::F32(real) => Ok(Value::Real(real)),
            KeyValue::F64(real) => Ok(Value::Double(real)),
            KeyValue::Bytes(bytes) => Ok(Value::Bytes(bytes)),
            _ => Err(ErrorKind::OtherKind.into()),
        }
    }

    /// Fails unless the value is of this type, and so not null.
    pub(crate) fn check_type(&self, expected: KeyType) -> Result<()> {
        match self.key_type()? {
            given if given == expected => Ok(()),
            given => Err(ErrorKind::TypeMismatch.about(format_args!("{given}, not {expected}"))),
        }
    }
}

/// How a scan compares a field or key, on the left, with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CompOp {
    /// `=`
    Eq,
    /// `!=`
    Ne,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
    /// No comparison: everything matches, and the value is ignored.
    NoOp,
}

impl CompOp {
    pub(crate) fn comparison(self) -> Option<Comparison> {
        match self {
            CompOp::Eq => Some(Comparison::Eq),
            CompOp::Ne => Some(Comparison::Ne),
            CompOp::Lt => Some(Comparison::Lt),
            CompOp::Le => Some(Comparison::Le),
            CompOp::Gt => Some(Comparison::Gt),
            CompOp::Ge => Some(Comparison::Ge),
            CompOp::NoOp => None,
        }
    }
}

/// How a value lies in a C program's memory. Numbers are in native byte order, and unaligned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Int,
    Real,
    Double,
    /// A 4-byte length, then that many bytes.
    VarChar,
    /// The bytes before the first NUL, but at most this many.
    CString(usize),
}

impl Format {
    pub fn key_type(self) -> KeyType {
        match self {
            Format::Int => KeyType::I32,
            Format::Real => KeyType::F32,
            Format::Double => KeyType::F64,
            Format::VarChar | Format::CString(_) => KeyType::Bytes,
        }
    }

    /// Reads one value, and not a byte more: the input may be a bare pointer.
    pub fn read(self, mut input: impl Read) -> Result<Value> {
        let value = match self {
            Format::Int => input.read_i32::<NativeEndian>().map(Value::Int),
            Format::Real => input.read_f32::<NativeEndian>().map(Value::Real),
            Format::Double => input.read_f64::<NativeEndian>().map(Value::Double),
            Format::VarChar => {
                let len = input.read_u32::<NativeEndian>().map_err(cut_short)? as usize;
                return read_bytes(input, len).map(Value::Bytes);
            }
            Format::CString(limit) => {
                let bytes =
                    (0..limit).map_while(|_| input.read_u8().ok().filter(|&byte| byte != 0));
                Ok(Value::Bytes(bytes.collect()))
            }
        };
        value.map_err(cut_short)
    }

    /// The value as [`read`](Self::read) would give it: of this type, and cut if it is a C string.
    pub fn fit(self, value: &Value) -> Result<Value> {
        value.check_type(self.key_type())?;
        match (self, value) {
            (Format::CString(_), Value::Bytes(bytes)) => self.read(&bytes[..]),
            _ => Ok(value.clone()),
        }
    }
}

pub(crate) fn read_bytes(mut input: impl Read, len: usize) -> Result<Vec<u8>> {
    if len > MAX_RECORD_LEN {
        return Err(ErrorKind::TooLarge.about(format_args!("{len} bytes")));
    }
    let mut bytes = vec![0; len];
    input.read_exact(&mut bytes).map_err(cut_short)?;
    Ok(bytes)
}

fn cut_short(_: std::io::Error) -> crate::Error {
    ErrorKind::BadArgument.explained("the data ends inside a value")
}
