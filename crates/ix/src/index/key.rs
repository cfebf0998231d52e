//! The types of an index's keys, and the layout that each gets.

use std::fmt;
use std::ops::{Bound, RangeBounds};

use bufmgr::ReadPages;

use crate::encoding::{Encoded, Number};
use crate::node::Side;
use crate::node::layout::Layout;
use crate::node::numbers::Numbers;
use crate::node::slotted::{Bytes, Slotted};
use crate::tree::meta::{self, Definition};
use crate::tree::position::SavedPosition;

/// A type of key: `i32`, `i64`, `f32`, `f64`, `[u8]`, `str`, or [`Encoded`] for any of these.
///
/// Floats are ordered by value. -0.0 is stored as 0.0, and every NaN as one value after infinity.
/// Bytes and text are ordered by their unsigned bytes.
pub trait Key: sealed::Codec + 'static {
    /// A key as it is passed and lent: the number itself, `&[u8]` or `&str`.
    type Ref<'a>: Copy;
    /// A key as an iterator yields it: the number itself, `Vec<u8>` or `String`.
    type Owned;
    /// What an index records of this type.
    const TYPE: KeyType;
}

pub(crate) mod sealed {
    use super::{Key, KeyType, Layout};

    /// How a type's keys become the tree's bytes.
    pub trait Codec {
        type Layout: Layout + ?Sized;
        /// Whether it stands for every type of key.
        const IS_ANY_KEY_TYPE: bool = false;

        fn tree_layout(key_type: KeyType) -> &'static Self::Layout;

        fn to_tree_key(key: <Self as Key>::Ref<'_>) -> impl AsRef<[u8]>
        where
            Self: Key;

        /// `None` if the bytes are no key of this type.
        fn from_tree_key(bytes: &[u8]) -> Option<<Self as Key>::Ref<'_>>
        where
            Self: Key;

        fn own(key: <Self as Key>::Ref<'_>) -> <Self as Key>::Owned
        where
            Self: Key;
    }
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
    /// The key that is [`Encoded`] as these bytes. If they are no number of this type, they stay bytes.
    pub fn decode(self, key: &[u8]) -> KeyValue {
        let number = match self {
            KeyType::I32 => i32::decode(key).map(KeyValue::I32),
            KeyType::I64 => i64::decode(key).map(KeyValue::I64),
            KeyType::F32 => f32::decode(key).map(KeyValue::F32),
            KeyType::F64 => f64::decode(key).map(KeyValue::F64),
            KeyType::Bytes | KeyType::Text => None,
        };
        number.unwrap_or_else(|| KeyValue::Bytes(key.to_vec()))
    }

    /// The one dispatch on a type that is known only when the program runs.
    pub(crate) fn layout(self) -> &'static dyn Layout {
        match self {
            KeyType::I32 | KeyType::F32 => &Numbers::<4>,
            KeyType::I64 | KeyType::F64 => &Numbers::<8>,
            KeyType::Bytes | KeyType::Text => &Slotted::<false>,
        }
    }

    /// Whether these bytes encode a key of this type.
    #[inline]
    pub(crate) fn admits(self, key: &[u8]) -> bool {
        match self {
            KeyType::I32 | KeyType::F32 => key.len() == 4,
            KeyType::I64 | KeyType::F64 => key.len() == 8,
            KeyType::Bytes => true,
            KeyType::Text => str::from_utf8(key).is_ok(),
        }
    }

    /// The type that a file's header names.
    #[inline]
    pub(crate) fn of(definition: Definition, pages: &impl ReadPages) -> bufmgr::Result<KeyType> {
        use KeyType::*;
        let mut known = [I32, I64, F32, F64, Bytes, Text].into_iter();
        known.find(|&it| it as u8 == definition.key_tag).ok_or_else(|| meta::unknown_kind(pages))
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

/// The edge on one side of a range of keys.
#[inline]
pub(crate) fn edge<K: Key + ?Sized>(side: Side, bound: Bound<&K::Ref<'_>>) -> SavedPosition {
    SavedPosition::edge(side, bound.map(|&key| K::to_tree_key(key)))
}

/// Both edges of a range of keys.
#[inline]
pub(crate) fn limits<'k, K: Key + ?Sized>(
    bounds: impl RangeBounds<K::Ref<'k>>,
) -> [SavedPosition; 2] {
    [edge::<K>(Side::Left, bounds.start_bound()), edge::<K>(Side::Right, bounds.end_bound())]
}

/// Makes a type a key. After its `KeyType` come its `Ref`, its `Owned` and its layout, and then the
/// functions that choose the layout, encode a key and decode one.
macro_rules! key {
    ($key:ty as $type:ident: $lent:ty, $owned:ty, $layout:ty, $choose:expr, $to:expr, $from:expr
        $(, $extra:item)?) => {
        impl Key for $key {
            type Ref<'a> = $lent;
            type Owned = $owned;
            const TYPE: KeyType = KeyType::$type;
        }

        impl sealed::Codec for $key {
            type Layout = $layout;
            $($extra)?

            #[inline]
            fn tree_layout(key_type: KeyType) -> &'static $layout {
                let choose: fn(KeyType) -> &'static $layout = $choose;
                choose(key_type)
            }

            #[inline]
            fn to_tree_key(key: <Self as Key>::Ref<'_>) -> impl AsRef<[u8]> {
                $to(key)
            }

            #[inline]
            fn from_tree_key(bytes: &[u8]) -> Option<<Self as Key>::Ref<'_>> {
                $from(bytes)
            }

            #[inline]
            fn own(key: <Self as Key>::Ref<'_>) -> $owned {
                key.to_owned()
            }
        }
    };
}

key!(i32 as I32: i32, i32, Numbers<4>, |_| &Numbers, i32::encode, i32::decode);
key!(i64 as I64: i64, i64, Numbers<8>, |_| &Numbers, i64::encode, i64::decode);
key!(f32 as F32: f32, f32, Numbers<4>, |_| &Numbers, f32::encode, f32::decode);
key!(f64 as F64: f64, f64, Numbers<8>, |_| &Numbers, f64::encode, f64::decode);
key!([u8] as Bytes: &'a [u8], Vec<u8>, Bytes, |_| &Slotted, std::convert::identity, Some);
key!(str as Text: &'a str, String, Bytes, |_| &Slotted, str::as_bytes, |key| str::from_utf8(key).ok());
key!(Encoded as Bytes: &'a [u8], Vec<u8>, dyn Layout, KeyType::layout, std::convert::identity, Some,
    const IS_ANY_KEY_TYPE: bool = true;);
