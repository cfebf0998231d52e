//! The Rust types that a map can hold, and how each becomes bytes and back.

use std::borrow::Borrow;

use super::data_type::DataType;
use crate::encoding::{self, Encoded, Fields, Number};
use sealed::{Decode, Encode, Field, Role};

/// A type of value that a [`Map`](crate::Map) can hold.
///
/// | Type                                              | Is read as a `Ref`, which is    | Is given as                       |
/// | ------------------------------------------------- | ------------------------------- | --------------------------------- |
/// | `u8` to `u128`, `i8` to `i128`, `f32`, `f64`, `bool` | itself                       | itself, or a reference            |
/// | `str` or `String`, which are one stored type      | `&str`                          | any `AsRef<str>`                  |
/// | `[u8]` or `Vec<u8>`, which are one stored type    | `&[u8]`                         | any `AsRef<[u8]>`                 |
/// | a tuple of up to four of these, as `(u64, String)` | a tuple, as `(u64, &str)`      | a tuple, or a reference to one    |
/// | `()`, which makes the map a set                   | `()`                            | `()`                              |
/// | `Serde<T>`, with the feature `serde`              | `&T`                            | `T` or `&T`                       |
/// | [`Encoded`], to read a map of any types           | `&[u8]`                         |                                   |
///
/// Generic code may name `V::Ref<'a>`. The other items of the supertrait are private.
#[diagnostic::on_unimplemented(
    message = "a map cannot hold `{Self}`",
    note = "a map holds integers of a fixed width, floats, `bool`, `str`, `[u8]`, and tuples of up to four owned ones; a value may also be `()` or `Serde<T>`"
)]
pub trait MapValue: Decode + 'static {}

impl<T: Decode + ?Sized + 'static> MapValue for T {}

/// A type of key that a [`Map`](crate::Map) can hold: any [`MapValue`] but `()` and `Serde<T>`.
///
/// Numbers are ordered by value, text and bytes by their unsigned bytes, and tuples field by field.
/// As a key, -0.0 is stored as 0.0, and every NaN as one value after infinity.
#[diagnostic::on_unimplemented(
    message = "a map cannot hold `{Self}` as a key",
    note = "a map holds integers of a fixed width, floats, `bool`, `str`, `[u8]`, and tuples of up to four owned ones; a value may also be `()` or `Serde<T>`"
)]
pub trait MapKey: MapValue {}

/// What can be given to a map for a key or a value of type `T`. [`MapValue`] lists them.
#[diagnostic::on_unimplemented(message = "a map of `{T}` cannot be given a `{Self}`")]
pub trait Encodes<T: ?Sized>: Encode<T> {}

impl<T: ?Sized, A: Encode<T>> Encodes<T> for A {}

/// What keys of type `K` can start with: for text or bytes their first bytes, and for a tuple its first
/// field or a tuple of its first fields. The compiler infers `FORM`.
#[diagnostic::on_unimplemented(message = "a key of `{K}` cannot start with a `{Self}`")]
pub trait PrefixOf<K: ?Sized, const FORM: usize>: sealed::Prefix<K, FORM> {}

impl<K: ?Sized, const FORM: usize, A: sealed::Prefix<K, FORM>> PrefixOf<K, FORM> for A {}

pub(super) mod sealed {
    use super::{DataType, Fields};

    /// A key must equal every key that compares equal to it, while a value must keep every bit.
    #[derive(Clone, Copy, PartialEq, Eq)]
    pub enum Role {
        Key,
        Value,
    }

    pub trait Encode<T: ?Sized> {
        /// The stored bytes, or the reason that there are none.
        fn to_bytes(&self, role: Role) -> Result<impl AsRef<[u8]>, String>;
    }

    /// Reading takes two steps, so that the one that can fail comes when the entry is fetched.
    #[diagnostic::on_unimplemented(
        message = "a map cannot hold `{Self}`; `MapValue` lists the types"
    )]
    pub trait Decode {
        /// What cannot be lent from the stored bytes.
        type Parsed;
        /// The value as it is read.
        type Ref<'a>;

        /// `None` stands for any type.
        fn data_type() -> Option<DataType>;
        /// `None` if the bytes are nothing of this type.
        fn parse(bytes: &[u8]) -> Option<Self::Parsed>;
        fn lend<'a>(bytes: &'a [u8], parsed: &'a Self::Parsed) -> Self::Ref<'a>;
    }

    /// A type that a tuple can hold.
    pub trait Field: Decode + Sized + 'static {
        fn push(tuple: &mut Vec<u8>, bytes: &[u8]);
        fn read(fields: &mut Fields<'_>) -> Option<Self>;
        fn lend_field(&self) -> Self::Ref<'_>;
    }

    pub trait Prefix<K: ?Sized, const FORM: usize> {
        fn prefix_bytes(&self) -> Result<impl AsRef<[u8]>, String>;
    }
}

/// Implements [`Decode`], from three parts: the type with its [`DataType`]; what is `Parsed`, with the
/// function that parses; and the `Ref`, with how it is lent from the bytes and from what was parsed.
macro_rules! value {
    ($type:ty as $data_type:expr, $parsed:ty = $parse:expr, $lent:ty = |$bytes:tt, $kept:tt| $lend:expr) => {
        impl Decode for $type {
            type Parsed = $parsed;
            type Ref<'a> = $lent;

            #[inline]
            fn data_type() -> Option<DataType> {
                $data_type.into()
            }

            #[inline]
            fn parse(bytes: &[u8]) -> Option<$parsed> {
                let parse: fn(&[u8]) -> Option<$parsed> = $parse;
                parse(bytes)
            }

            #[inline]
            fn lend<'a>($bytes: &'a [u8], $kept: &'a $parsed) -> Self::Ref<'a> {
                $lend
            }
        }
    };
}

value!(() as DataType::Unit, () = |bytes| bytes.is_empty().then_some(()), () = |_, _| {});
value!(Encoded as None, () = |_| Some(()), &'a [u8] = |bytes, _| bytes);
impl MapKey for Encoded {}

impl<A: Borrow<()>> Encode<()> for A {
    fn to_bytes(&self, _: Role) -> Result<impl AsRef<[u8]>, String> {
        Ok([0_u8; 0])
    }
}

/// Makes each number a key, a value and a field of tuples.
macro_rules! numbers {
    ($($number:ty as $data_type:ident),*) => {$(
        value!($number as DataType::$data_type, $number = <$number>::decode, $number = |_, number| *number);
        impl MapKey for $number {}

        impl<A: Borrow<$number>> Encode<$number> for A {
            #[inline]
            fn to_bytes(&self, role: Role) -> Result<impl AsRef<[u8]>, String> {
                let number: $number = *self.borrow();
                Ok(if role == Role::Key { number.encode() } else { number.encode_exactly() })
            }
        }

        impl Field for $number {
            fn push(tuple: &mut Vec<u8>, bytes: &[u8]) {
                encoding::push_fixed(tuple, bytes);
            }

            fn read(fields: &mut Fields<'_>) -> Option<Self> {
                fields.number()
            }

            fn lend_field(&self) -> $number {
                *self
            }
        }
    )*};
}

numbers!(i8 as I8, i16 as I16, i32 as I32, i64 as I64, i128 as I128, f32 as F32, f64 as F64);
numbers!(u8 as U8, u16 as U16, u32 as U32, u64 as U64, u128 as U128, bool as Bool);

/// Makes both the borrowed and the owned form of a string a key, and the owned one a field.
/// `$view` checks that stored bytes are such a string.
macro_rules! strings {
    ($borrowed:ty, $owned:ty, $data_type:ident, $view:expr) => {
        strings!(@key $borrowed, $borrowed, $data_type, $view);
        strings!(@key $owned, $borrowed, $data_type, $view);

        impl Field for $owned {
            fn push(tuple: &mut Vec<u8>, bytes: &[u8]) {
                encoding::push_bytes(tuple, bytes);
            }

            fn read(fields: &mut Fields<'_>) -> Option<Self> {
                $view(&fields.bytes()?).map(Self::from)
            }

            fn lend_field(&self) -> &$borrowed {
                self
            }
        }
    };
    (@key $type:ty, $borrowed:ty, $data_type:ident, $view:expr) => {
        value!(
            $type as DataType::$data_type,
            () = |bytes| $view(bytes).map(drop),
            &'a $borrowed = |bytes, _| $view(bytes).expect("the bytes have been parsed")
        );
        impl MapKey for $type {}

        impl<A: AsRef<$borrowed>> Encode<$type> for A {
            #[inline]
            fn to_bytes(&self, _: Role) -> Result<impl AsRef<[u8]>, String> {
                Ok(self.as_ref())
            }
        }

        impl<A: AsRef<$borrowed>> sealed::Prefix<$type, 0> for A {
            fn prefix_bytes(&self) -> Result<impl AsRef<[u8]>, String> {
                Ok(self.as_ref())
            }
        }
    };
}

#[inline]
fn as_text(bytes: &[u8]) -> Option<&str> {
    str::from_utf8(bytes).ok()
}

strings!(str, String, Text, as_text);
strings!([u8], Vec<u8>, Bytes, Some::<&[u8]>);

/// For a tuple, names each field's place, its type, and the type that is given for it.
macro_rules! tuple {
    ($first:ident: $($at:tt $field:ident $given:ident),*) => {
        impl<$($field: Field),*> MapKey for ($($field,)*) {}

        impl<$($field: Field),*> Decode for ($($field,)*) {
            type Parsed = Self;
            type Ref<'a> = ($($field::Ref<'a>,)*);

            fn data_type() -> Option<DataType> {
                Some(DataType::Tuple(vec![$($field::data_type()?),*]))
            }

            fn parse(bytes: &[u8]) -> Option<Self> {
                let mut fields = Fields::new(bytes);
                Some(($($field::read(&mut fields)?,)*)).filter(|_| fields.is_empty())
            }

            fn lend<'a>(_: &'a [u8], tuple: &'a Self) -> Self::Ref<'a> {
                ($(tuple.$at.lend_field(),)*)
            }
        }

        impl<$($field: Field, $given: Encode<$field>),*> Encode<($($field,)*)> for ($($given,)*) {
            fn to_bytes(&self, role: Role) -> Result<impl AsRef<[u8]>, String> {
                let mut tuple = Vec::with_capacity(64);
                $($field::push(&mut tuple, self.$at.to_bytes(role)?.as_ref());)*
                Ok(tuple)
            }
        }

        impl<$($field: Field, $given: Encode<$field>),*> Encode<($($field,)*)> for &($($given,)*) {
            fn to_bytes(&self, role: Role) -> Result<impl AsRef<[u8]>, String> {
                Encode::<($($field,)*)>::to_bytes(*self, role)
            }
        }

        impl<$($field: Field,)* A: Encode<$first>> sealed::Prefix<($($field,)*), 0> for A {
            fn prefix_bytes(&self) -> Result<impl AsRef<[u8]>, String> {
                let mut tuple = Vec::new();
                $first::push(&mut tuple, self.to_bytes(Role::Key)?.as_ref());
                Ok(tuple)
            }
        }
    };
}

tuple!(F0: 0 F0 A0);
tuple!(F0: 0 F0 A0, 1 F1 A1);
tuple!(F0: 0 F0 A0, 1 F1 A1, 2 F2 A2);
tuple!(F0: 0 F0 A0, 1 F1 A1, 2 F2 A2, 3 F3 A3);

/// Lets the fields before each bar be a prefix of a tuple that goes on with those after it.
macro_rules! prefixes {
    ($($form:literal: $($start:ident)* | $($rest:ident)*;)*) => {$(
        impl<$($start: Field,)* $($rest: Field,)* A> sealed::Prefix<($($start,)* $($rest,)*), $form> for A
        where
            A: Encode<($($start,)*)>,
        {
            fn prefix_bytes(&self) -> Result<impl AsRef<[u8]>, String> {
                self.to_bytes(Role::Key)
            }
        }
    )*};
}

prefixes! {
    1: F0 | F1;
    1: F0 | F1 F2;
    1: F0 | F1 F2 F3;
    2: F0 F1 | F2;
    2: F0 F1 | F2 F3;
    3: F0 F1 F2 | F3;
}
