//! The keys of a table's index, as the values of its columns.

use pagewood::ix::KeyValue;
use pagewood::ix::encoding::Fields;
use pagewood::{ColumnType, Date, Timestamp, Value};

/// A key of columns of these types, or `None` if it reads well as it is. A key is cut after `prefix_len`
/// bytes, and a separator may end anywhere, so `…` stands for what is missing.
pub fn label(types: &[ColumnType], key: &KeyValue, prefix_len: Option<usize>) -> Option<String> {
    let bytes = match (types, key) {
        (&[column_type], &KeyValue::I64(number)) => return number_label(column_type, number),
        ([ColumnType::Blob] | [_, _, ..], KeyValue::Bytes(bytes)) => bytes,
        _ => return None,
    };
    let prefix = prefix_len.and_then(|len| bytes.get(..len));
    if types.len() == 1 {
        let ellipsis = if prefix.is_some() { "…" } else { "" };
        return Some(format!("{}{ellipsis}", Value::Blob(prefix.unwrap_or(bytes))));
    }
    let mut fields = Fields::new(prefix.unwrap_or(bytes));
    let mut labels: Vec<_> =
        types.iter().map_while(|&column_type| field_label(column_type, &mut fields)).collect();
    if labels.len() < types.len() {
        labels.push("…".into());
    }
    Some(format!("({})", labels.join(", ")))
}

fn field_label(column_type: ColumnType, fields: &mut Fields<'_>) -> Option<String> {
    Some(match column_type {
        _ if fields.null() => Value::Null.to_string(),
        ColumnType::Text => KeyValue::Bytes(fields.bytes()?.into()).to_string(),
        ColumnType::Blob => Value::Blob(&fields.bytes()?).to_string(),
        ColumnType::Real => Value::Real(fields.number()?).to_string(),
        _ => number_label(column_type, fields.number()?)?,
    })
}

/// A timestamp's key lacks its offset, so it is shown in UTC.
fn number_label(column_type: ColumnType, number: i64) -> Option<String> {
    let value = match column_type {
        ColumnType::Date => Value::Date(Date::from_days(number.try_into().ok()?)?),
        ColumnType::Timestamp => Value::Timestamp(Timestamp::from_micros(number, None)?),
        ColumnType::Bool => Value::Bool(number != 0),
        _ => Value::Int(number),
    };
    Some(value.to_string())
}
