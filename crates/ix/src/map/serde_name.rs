//! The name by which a map knows a serde type.
//!
//! A type shows what it is by the method that it calls on a deserializer. The name is stored, so it
//! must never change: the probe below makes up no value, which a type might one day refuse. So of a
//! tuple it sees only the first field.

use postcard::{Error, Result};
use serde::de::{DeserializeOwned, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

/// A transparent type may hold itself, so the probe has to give up somewhere.
const MAX_DEPTH: u8 = 8;

/// The name of a struct or an enum, or else a shape such as `[i32?]`.
pub fn name_of<T: DeserializeOwned>() -> String {
    let mut name = String::new();
    let _ = T::deserialize(Probe { name: &mut name, depth: 0 });
    name
}

/// A deserializer that writes down what it is asked for, and fails.
struct Probe<'a> {
    name: &'a mut String,
    depth: u8,
}

impl Probe<'_> {
    fn end<T>(self, text: &str) -> Result<T> {
        self.name.push_str(text);
        Err(Error::WontImplement)
    }

    /// Writes `before`, and then lets a part of the type describe itself.
    fn part<T>(&mut self, before: &str, describe: impl FnOnce(Probe<'_>) -> T) {
        self.name.push_str(before);
        if self.depth < MAX_DEPTH {
            describe(Probe { name: self.name, depth: self.depth + 1 });
        }
    }
}

/// The methods for types whose parts, if they have any, are not looked into.
macro_rules! whole {
    ($($method:ident($($argument:tt: $type:ty),*) => $text:expr,)*) => {$(
        fn $method<V: Visitor<'de>>(self, $($argument: $type,)* _: V) -> Result<V::Value> {
            self.end($text)
        }
    )*};
}

impl<'de> Deserializer<'de> for Probe<'_> {
    type Error = Error;

    whole! {
        deserialize_i8() => "i8", deserialize_u8() => "u8",
        deserialize_i16() => "i16", deserialize_u16() => "u16",
        deserialize_i32() => "i32", deserialize_u32() => "u32",
        deserialize_i64() => "i64", deserialize_u64() => "u64",
        deserialize_i128() => "i128", deserialize_u128() => "u128",
        deserialize_f32() => "f32", deserialize_f64() => "f64",
        deserialize_unit() => "unit", deserialize_bool() => "bool", deserialize_char() => "char",
        deserialize_str() => "str", deserialize_string() => "str",
        deserialize_bytes() => "bytes", deserialize_byte_buf() => "bytes",
        deserialize_any() => "_", deserialize_identifier() => "_", deserialize_ignored_any() => "_",
        deserialize_unit_struct(name: &str) => name,
        deserialize_newtype_struct(name: &str) => name,
        deserialize_tuple_struct(name: &str, _: usize) => name,
        deserialize_struct(name: &str, _: &[&str]) => name,
        deserialize_enum(name: &str, _: &[&str]) => name,
    }

    fn deserialize_option<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value> {
        self.part("", |item| visitor.visit_some(item));
        self.end("?")
    }

    fn deserialize_seq<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value> {
        self.part("[", |items| visitor.visit_seq(items));
        self.end("]")
    }

    fn deserialize_tuple<V: Visitor<'de>>(mut self, len: usize, visitor: V) -> Result<V::Value> {
        self.part("(", |fields| visitor.visit_seq(fields));
        self.end(&format!(",..;{len})"))
    }

    fn deserialize_map<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value> {
        self.part("{", |entries| visitor.visit_map(entries));
        self.end("}")
    }

    fn is_human_readable(&self) -> bool {
        false
    }
}

impl<'de> SeqAccess<'de> for Probe<'_> {
    type Error = Error;

    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, item: T) -> Result<Option<T::Value>> {
        let _ = item.deserialize(Probe { name: self.name, depth: self.depth });
        Ok(None)
    }
}

impl<'de> MapAccess<'de> for Probe<'_> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, key: K) -> Result<Option<K::Value>> {
        self.next_element_seed(key)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, _: V) -> Result<V::Value> {
        Err(Error::WontImplement)
    }

    fn next_entry_seed<K: DeserializeSeed<'de>, V: DeserializeSeed<'de>>(
        &mut self,
        key: K,
        value: V,
    ) -> Result<Option<(K::Value, V::Value)>> {
        self.next_element_seed(key)?;
        self.name.push(':');
        self.next_element_seed(value).map(|_| None)
    }
}
