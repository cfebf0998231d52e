//! From a struct to the values of a row.

use serde::ser::{self, Impossible, Serialize, Serializer};

use super::fault::Fault;
use crate::{OwnedValue, Value};

/// Turns a struct into its fields, and anything that a column can hold into its value.
pub struct Writer;

pub enum Serialized {
    Value(OwnedValue),
    Struct(Vec<(&'static str, OwnedValue)>),
}

fn plain<'v>(value: impl Into<Value<'v>>) -> Result<Serialized, Fault> {
    Ok(Serialized::Value(value.into().into()))
}

fn refuse<T>(what: &str) -> Result<T, Fault> {
    Err(Fault::new(format_args!("no column can hold {what}")))
}

/// Writes the methods of a serializer from their names, their arguments, and what they give.
macro_rules! methods {
    ($($name:ident($($argument:tt: $type:ty),*) -> $output:ident $body:block)*) => {$(
        fn $name(self, $($argument: $type),*) -> Result<Self::$output, Fault> $body
    )*};
}

impl Serializer for Writer {
    type Ok = Serialized;
    type Error = Fault;
    type SerializeSeq = Bytes;
    type SerializeTuple = Bytes;
    type SerializeStruct = Fields;
    type SerializeTupleStruct = Impossible<Serialized, Fault>;
    type SerializeTupleVariant = Impossible<Serialized, Fault>;
    type SerializeMap = Impossible<Serialized, Fault>;
    type SerializeStructVariant = Impossible<Serialized, Fault>;

    methods! {
        serialize_bool(truth: bool) -> Ok { plain(truth) }
        serialize_i8(int: i8) -> Ok { plain(int) }
        serialize_i16(int: i16) -> Ok { plain(int) }
        serialize_i32(int: i32) -> Ok { plain(int) }
        serialize_i64(int: i64) -> Ok { plain(int) }
        serialize_u8(int: u8) -> Ok { plain(int) }
        serialize_u16(int: u16) -> Ok { plain(int) }
        serialize_u32(int: u32) -> Ok { plain(int) }
        serialize_u64(int: u64) -> Ok { i64::try_from(int).map_or_else(|_| refuse(&int.to_string()), plain) }
        serialize_f32(real: f32) -> Ok { plain(f64::from(real)) }
        serialize_f64(real: f64) -> Ok { plain(real) }
        serialize_char(letter: char) -> Ok { plain(&letter.to_string()) }
        serialize_str(text: &str) -> Ok { plain(text) }
        serialize_bytes(bytes: &[u8]) -> Ok { plain(bytes) }
        serialize_none() -> Ok { plain(Value::Null) }
        serialize_unit() -> Ok { plain(Value::Null) }
        serialize_unit_struct(_: &str) -> Ok { plain(Value::Null) }
        serialize_unit_variant(_: &str, _: u32, variant: &str) -> Ok { plain(variant) }
        serialize_seq(_: Option<usize>) -> SerializeSeq { Ok(Bytes(Vec::new())) }
        serialize_tuple(_: usize) -> SerializeTuple { Ok(Bytes(Vec::new())) }
        serialize_struct(_: &str, _: usize) -> SerializeStruct { Ok(Fields(Vec::new())) }
        serialize_map(_: Option<usize>) -> SerializeMap { refuse("a map") }
        serialize_tuple_struct(name: &str, _: usize) -> SerializeTupleStruct { refuse(name) }
        serialize_tuple_variant(_: &str, _: u32, name: &str, _: usize) -> SerializeTupleVariant { refuse(name) }
        serialize_struct_variant(_: &str, _: u32, name: &str, _: usize) -> SerializeStructVariant { refuse(name) }
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Serialized, Fault> {
        value.serialize(self)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &str,
        value: &T,
    ) -> Result<Serialized, Fault> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: ?Sized>(
        self,
        _: &str,
        _: u32,
        name: &str,
        _: &T,
    ) -> Result<Serialized, Fault> {
        refuse(name)
    }
}

pub struct Fields(Vec<(&'static str, OwnedValue)>);

impl ser::SerializeStruct for Fields {
    type Ok = Serialized;
    type Error = Fault;

    fn serialize_field<T: Serialize + ?Sized>(
        &mut self,
        name: &'static str,
        value: &T,
    ) -> Result<(), Fault> {
        let value = value.serialize(Writer).and_then(|serialized| match serialized {
            Serialized::Value(value) => Ok(value),
            Serialized::Struct(_) => refuse("a struct"),
        });
        value.map(|value| self.0.push((name, value))).map_err(|fault| fault.in_column(name))
    }

    fn end(self) -> Result<Serialized, Fault> {
        Ok(Serialized::Struct(self.0))
    }
}

/// A sequence, which must be of bytes.
pub struct Bytes(Vec<u8>);

macro_rules! of_bytes {
    ($($sequence:path),*) => {$(
        impl $sequence for Bytes {
            type Ok = Serialized;
            type Error = Fault;

            fn serialize_element<T: Serialize + ?Sized>(&mut self, element: &T) -> Result<(), Fault> {
                let Serialized::Value(OwnedValue::Int(byte @ 0..256)) = element.serialize(Writer)? else {
                    return refuse("a sequence of anything but bytes");
                };
                self.0.push(byte as u8);
                Ok(())
            }

            fn end(self) -> Result<Serialized, Fault> {
                Ok(Serialized::Value(OwnedValue::Blob(self.0)))
            }
        }
    )*};
}

of_bytes!(ser::SerializeSeq, ser::SerializeTuple);
