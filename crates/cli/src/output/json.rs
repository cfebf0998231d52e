//! Rows as JSON objects, one to a line.

use std::io::{self, Write};

use pagewood::{Column, Value};
use serde::ser::{Error, Serialize, Serializer};
use serde_json::value::RawValue;

use super::plain::{PLAIN_REALS, displayed};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// The objects are one array.
    Array,
    /// JSON Lines.
    Lines,
}

pub struct Json<W> {
    out: W,
    layout: Layout,
    is_empty: bool,
}

impl<W: Write> Json<W> {
    pub fn new(out: W, layout: Layout) -> Self {
        Json { out, layout, is_empty: true }
    }

    pub fn push<'a, 'v>(
        &mut self,
        fields: impl Iterator<Item = (&'a Column, Value<'v>)>,
    ) -> io::Result<()> {
        let layout = self.layout;
        let (before, after) = match (layout, std::mem::take(&mut self.is_empty)) {
            (Layout::Array, true) => ("[\n", ""),
            (Layout::Array, false) => (",\n", ""),
            (Layout::Lines, _) => ("", "\n"),
        };
        let entries =
            fields.map(|(column, value)| (column.name(), Field { column, value, layout }));
        self.out.write_all(before.as_bytes())?;
        serde_json::Serializer::new(&mut self.out).collect_map(entries)?;
        self.out.write_all(after.as_bytes())
    }

    pub fn finish(mut self) -> io::Result<()> {
        if self.layout == Layout::Array {
            self.out.write_all(if self.is_empty { b"[]\n" } else { b"\n]\n" })?;
        }
        self.out.flush()
    }
}

struct Field<'a> {
    column: &'a Column,
    value: Value<'a>,
    layout: Layout,
}

impl Serialize for Field<'_> {
    fn serialize<S: Serializer>(&self, json: S) -> Result<S::Ok, S::Error> {
        let number = match self.value {
            Value::Null => return json.serialize_none(),
            Value::Int(int) => return json.serialize_i64(int),
            Value::Bool(truth) => return json.serialize_bool(truth),
            Value::Text(text) => return json.serialize_str(text),
            Value::Real(real) if real.is_nan() || PLAIN_REALS.contains(&real.abs()) => {
                return json.serialize_f64(real);
            }
            Value::Real(real) if real.is_finite() => self.value.to_string(),
            // JSON has no infinity. Some readers round this to one, and the others need a string.
            Value::Real(real) if self.layout == Layout::Array => format!("{}e999", real.signum()),
            other => return json.collect_str(&displayed(self.column, other)),
        };
        RawValue::from_string(number).map_err(S::Error::custom)?.serialize(json)
    }
}
