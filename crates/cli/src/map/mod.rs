//! Shows a map as a table of the columns `key` and `value`, though its types are known only from its file.

pub mod keys;

use anyhow::{Result, bail};
use pagewood::bufmgr::ReadPages;
use pagewood::ix::{DataType, Datum, Encoded};
use pagewood::{ColumnType, Map, MapEntry, OwnedValue, Schema};

/// A map of any types, which gives the bytes that it stores.
pub type AnyMap = Map<Encoded, Encoded>;

pub fn schema(map: &AnyMap) -> Result<Schema> {
    let [key, value] = [map.key_type(), map.value_type()].map(column_type);
    Ok(Schema::new([("key", key), ("value", value)])?)
}

fn column_type(data_type: &DataType) -> ColumnType {
    use DataType::*;
    match data_type {
        I8 | I16 | I32 | I64 | I128 | U8 | U16 | U32 | U64 | U128 => ColumnType::Int,
        F32 | F64 => ColumnType::Real,
        Bool => ColumnType::Bool,
        Bytes | Serde(_) => ColumnType::Blob,
        _ => ColumnType::Text,
    }
}

/// The key and the value of an entry.
pub fn row(map: &AnyMap, entry: &MapEntry<Encoded, Encoded>) -> Result<[OwnedValue; 2]> {
    match (map.key_type().decode(entry.key()), map.value_type().decode(entry.value())) {
        (Some(key), Some(stored)) => Ok([key, stored].map(value)),
        _ => bail!(map.pages().damaged(None, "an entry is not of the map's types")),
    }
}

/// What no column holds exactly, such as a tuple or an integer past 64 bits, becomes its text.
fn value(datum: Datum) -> OwnedValue {
    match datum {
        Datum::Signed(number) if let Ok(number) = number.try_into() => OwnedValue::Int(number),
        Datum::Unsigned(number) if let Ok(number) = number.try_into() => OwnedValue::Int(number),
        // Through its digits, so that 0.1 does not become 0.10000000149011612.
        Datum::F32(number)
            if let Ok(real) = number.to_string().parse::<f64>()
                && !real.is_nan() =>
        {
            OwnedValue::Real(real)
        }
        Datum::F64(real) if !real.is_nan() => OwnedValue::Real(real),
        Datum::Bool(truth) => OwnedValue::Bool(truth),
        Datum::Bytes(bytes) => OwnedValue::Blob(bytes),
        Datum::Text(text) => OwnedValue::Text(text),
        other => OwnedValue::Text(other.to_string()),
    }
}
