//! The types of keys.
//!
//! To the tree every key is a string of bytes, compared unsigned with a prefix first. A number is
//! the big-endian form of an unsigned integer that has the same order.

use std::fmt;

use crate::layout::{Bytes, Layout, Numbers};

/// A type of key: `i32`, `i64`, `f32`, `f64`, `[u8]` or `str`.
///
/// Floats are ordered by value. -0.0 is stored as 0.0, and every NaN as one value after infinity.
/// Bytes and text are ordered by their unsigned bytes.
pub trait Key: sealed::Sealed + 'static {
    /// A key as it is passed and lent: the number itself, `&[u8]` or `&str`.
    type Ref<'a>: Copy;
    /// A key as an iterator yields it: the number itself, `Vec<u8>` or `String`.
    type Owned;
    /// What an index records of this type.
    const TYPE: KeyType;

    #[doc(hidden)]
    type Layout: Layout;
    #[doc(hidden)]
    fn encode(key: Self::Ref<'_>) -> impl AsRef<[u8]>;
    /// `None` if the bytes are no key of this type.
    #[doc(hidden)]
    fn decode(bytes: &[u8]) -> Option<Self::Ref<'_>>;
    #[doc(hidden)]
    fn own(key: Self::Ref<'_>) -> Self::Owned;
}

mod sealed {
    pub trait Sealed {}
}

/// The type of an index's keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum KeyType {
    /// `i32`.
    I32 = 1,
    /// `i64`.
    I64 = 2,
    /// `f32`.
    F32 = 3,
    /// `f64`.
    F64 = 4,
    /// `[u8]`.
    Bytes = 5,
    /// `str`.
    Text = 6,
}

/// A key of any type, as an [`Inspector`](crate::Inspector) or an error shows it.
///
/// Bytes display as UTF-8, with `\xNN` for each byte that is no part of a character.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum KeyValue {
    /// An `i32` key.
    I32(i32),
    /// An `i64` key.
    I64(i64),
    /// An `f32` key.
    F32(f32),
    /// An `f64` key.
    F64(f64),
    /// A key of bytes or of text, since a separator between text keys may end inside a character.
    Bytes(Vec<u8>),
}

impl KeyType {
    pub(crate) fn from_tag(tag: u8) -> Option<KeyType> {
        use KeyType::*;
        [I32, I64, F32, F64, Bytes, Text].into_iter().find(|&key_type| key_type as u8 == tag)
    }

    pub(crate) fn value(self, key: &[u8]) -> KeyValue {
        let number = match self {
            KeyType::I32 => i32::decode(key).map(KeyValue::I32),
            KeyType::I64 => i64::decode(key).map(KeyValue::I64),
            KeyType::F32 => f32::decode(key).map(KeyValue::F32),
            KeyType::F64 => f64::decode(key).map(KeyValue::F64),
            KeyType::Bytes | KeyType::Text => None,
        };
        number.unwrap_or_else(|| KeyValue::Bytes(key.to_vec()))
    }
}

impl fmt::Display for KeyType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl fmt::Display for KeyValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            KeyValue::I32(number) => write!(f, "{number}"),
            KeyValue::I64(number) => write!(f, "{number}"),
            KeyValue::F32(number) => write!(f, "{number:?}"),
            KeyValue::F64(number) => write!(f, "{number:?}"),
            KeyValue::Bytes(bytes) => bytes.utf8_chunks().try_for_each(|chunk| {
                f.write_str(chunk.valid())?;
                chunk.invalid().iter().try_for_each(|byte| write!(f, "\\x{byte:02X}"))
            }),
        }
    }
}

macro_rules! number_key {
    ($number:ty, $type:ident, $bits:ty, $encode:expr, $decode:expr) => {
        impl sealed::Sealed for $number {}

        impl Key for $number {
            type Ref<'a> = $number;
            type Owned = $number;
            const TYPE: KeyType = KeyType::$type;
            type Layout = Numbers<{ size_of::<$number>() }>;

            #[inline]
            fn encode(key: Self::Ref<'_>) -> impl AsRef<[u8]> {
                let encode: fn($number, $bits) -> $bits = $encode;
                encode(key, !(<$bits>::MAX >> 1)).to_be_bytes()
            }

            #[inline]
            fn decode(bytes: &[u8]) -> Option<$number> {
                let decode: fn($bits, $bits) -> $number = $decode;
                Some(decode(<$bits>::from_be_bytes(bytes.try_into().ok()?), !(<$bits>::MAX >> 1)))
            }

            #[inline]
            fn own(key: Self::Ref<'_>) -> $number {
                key
            }
        }
    };
}

/// Flipping the sign bit puts the negative integers first.
macro_rules! integer_key {
    ($number:ty, $type:ident, $bits:ty) => {
        number_key!($number, $type, $bits, |key, sign| key.cast_unsigned() ^ sign, |bits, sign| {
            (bits ^ sign).cast_signed()
        });
    };
}

/// A negative float's bits grow as it falls, so all of them are flipped. Adding 0.0 turns -0.0 into it.
macro_rules! float_key {
    ($number:ty, $type:ident, $bits:ty) => {
        number_key!(
            $number,
            $type,
            $bits,
            |key, sign| match (key + 0.0).to_bits() {
                _ if key.is_nan() => <$bits>::MAX,
                bits if bits & sign == 0 => bits | sign,
                bits => !bits,
            },
            |bits, sign| <$number>::from_bits(if bits & sign == 0 { !bits } else { bits ^ sign })
        );
    };
}

integer_key!(i32, I32, u32);
integer_key!(i64, I64, u64);
float_key!(f32, F32, u32);
float_key!(f64, F64, u64);

impl sealed::Sealed for [u8] {}

impl Key for [u8] {
    type Ref<'a> = &'a [u8];
    type Owned = Vec<u8>;
    const TYPE: KeyType = KeyType::Bytes;
    type Layout = Bytes;

    #[inline]
    fn encode(key: Self::Ref<'_>) -> impl AsRef<[u8]> {
        key
    }

    #[inline]
    fn decode(bytes: &[u8]) -> Option<&[u8]> {
        Some(bytes)
    }

    fn own(key: Self::Ref<'_>) -> Vec<u8> {
        key.to_vec()
    }
}

impl sealed::Sealed for str {}

impl Key for str {
    type Ref<'a> = &'a str;
    type Owned = String;
    const TYPE: KeyType = KeyType::Text;
    type Layout = Bytes;

    #[inline]
    fn encode(key: Self::Ref<'_>) -> impl AsRef<[u8]> {
        key
    }

    #[inline]
    fn decode(bytes: &[u8]) -> Option<&str> {
        str::from_utf8(bytes).ok()
    }

    fn own(key: Self::Ref<'_>) -> String {
        key.to_owned()
    }
}

/// How many leading bytes two keys share.
#[inline]
pub(crate) fn shared_len(a: &[u8], b: &[u8]) -> usize {
    let words = a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0);
    let whole = 8 * words.take_while(|(a, b)| a == b).count();
    whole + a[whole..].iter().zip(&b[whole..]).take_while(|(a, b)| a == b).count()
}

/// The first `N` bytes of a key, padded with zeros.
#[inline]
pub(crate) fn padded<const N: usize>(key: &[u8]) -> [u8; N] {
    match key.first_chunk() {
        Some(head) => *head,
        None => std::array::from_fn(|at| key.get(at).copied().unwrap_or(0)),
    }
}
