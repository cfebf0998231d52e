//! From Arrow's values to those of a row.

use datafusion::arrow::array::timezone::Tz;
use datafusion::arrow::array::{
    Array, ArrayRef, AsArray, BooleanArray, Float64Array, Int64Array, LargeBinaryArray,
    RecordBatch, StringViewArray,
};
use datafusion::arrow::compute::cast;
use datafusion::arrow::datatypes::{DataType, TimeUnit, TimestampMicrosecondType};
use datafusion::arrow::temporal_conversions::{MILLISECONDS_IN_DAY, as_datetime_with_timezone};
use datafusion::arrow::util::display::array_value_to_string;
use datafusion::scalar::ScalarValue;
use pagewood::{ColumnType, Date, OwnedValue, Timestamp, Value};

use crate::types::column_type;
use crate::{Error, Result};

/// How many characters of a value an error quotes.
const QUOTED_CHARS: usize = 100;

/// An Arrow array of any type, read as the values of a column.
pub struct Values {
    original: ArrayRef,
    kind: Kind,
}

/// The array in the widest type of its kind.
enum Kind {
    /// A value that is past `i64` has become null.
    Int(Int64Array),
    Real(Float64Array),
    /// The digits of each value.
    Decimal(StringViewArray),
    Date {
        ticks: Int64Array,
        per_day: i64,
    },
    Timestamp {
        ticks: Int64Array,
        unit: TimeUnit,
        zone: Option<Tz>,
    },
    Bool(BooleanArray),
    Text(StringViewArray),
    Blob(LargeBinaryArray),
    Other,
}

impl Values {
    pub fn new(array: &ArrayRef) -> Result<Values> {
        let ints = || cast(array, &DataType::Int64).map(|ints| ints.as_primitive().clone());
        let texts = || cast(array, &DataType::Utf8View).map(|texts| texts.as_string_view().clone());
        let kind = match (array.data_type(), column_type(array.data_type())) {
            (DataType::Dictionary(_, values), _) => return Values::new(&cast(array, values)?),
            (DataType::Null, _) => return Values::new(&cast(array, &DataType::Int64)?),
            (DataType::Date32, _) => Kind::Date { ticks: ints()?, per_day: 1 },
            (DataType::Date64, _) => Kind::Date { ticks: ints()?, per_day: MILLISECONDS_IN_DAY },
            (DataType::Timestamp(unit, zone), _) => {
                let zone = zone.as_deref().map(str::parse).transpose()?;
                Kind::Timestamp { ticks: ints()?, unit: *unit, zone }
            }
            (DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View, _) => Kind::Text(texts()?),
            (number, _) if number.is_integer() => Kind::Int(ints()?),
            (number, _) if number.is_floating() => {
                Kind::Real(cast(array, &DataType::Float64)?.as_primitive().clone())
            }
            (number, _) if number.is_numeric() => Kind::Decimal(texts()?),
            (_, ColumnType::Bool) => Kind::Bool(array.as_boolean().clone()),
            (_, ColumnType::Blob) => {
                Kind::Blob(cast(array, &DataType::LargeBinary)?.as_binary().clone())
            }
            _ => Kind::Other,
        };
        Ok(Values { original: array.clone(), kind })
    }

    pub fn of_batch(batch: &RecordBatch) -> Result<Vec<Values>> {
        batch.columns().iter().map(Values::new).collect()
    }

    /// A row's value, or `None` if no column type holds it exactly.
    pub fn get(&self, row: usize) -> Option<Value<'_>> {
        if self.original.is_null(row) {
            return Some(Value::Null);
        }
        Some(match &self.kind {
            Kind::Int(ints) => ints.is_valid(row).then(|| ints.value(row))?.into(),
            Kind::Real(reals) => reals.value(row).into(),
            Kind::Decimal(digits) => decimal(digits.value(row))?,
            Kind::Date { ticks, per_day } => {
                Date::from_days(whole(ticks.value(row), *per_day)?.try_into().ok()?)?.into()
            }
            Kind::Timestamp { ticks, unit, zone } => {
                timestamp(ticks.value(row), *unit, *zone)?.into()
            }
            Kind::Bool(truths) => truths.value(row).into(),
            Kind::Text(texts) => texts.value(row).into(),
            Kind::Blob(blobs) => blobs.value(row).into(),
            Kind::Other => return None,
        })
    }

    /// Like [`get`](Self::get), with an error that names the value and the `column` that it is for.
    pub fn exact(&self, row: usize, column: &str) -> Result<Value<'_>> {
        self.get(row).ok_or_else(|| {
            Error::Invalid(format!(
                "column {column:?}: no column type holds {} exactly, which is a {}; CAST it",
                excerpt(&self.text(row)),
                self.original.data_type()
            ))
        })
    }

    /// A row's value as Arrow prints it.
    pub fn text(&self, row: usize) -> String {
        array_value_to_string(&self.original, row).unwrap_or_else(|error| error.to_string())
    }
}

/// A single value, if a column type holds it exactly.
pub fn scalar(value: &ScalarValue, column: &str) -> Result<OwnedValue> {
    Ok(Values::new(&value.to_array()?)?.exact(0, column)?.into())
}

/// The beginning of a text, for an error.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(QUOTED_CHARS) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// A real holds a decimal if it prints as the same number.
fn decimal(digits: &str) -> Option<Value<'static>> {
    if !digits.contains('.') {
        return digits.parse().ok().map(Value::Int);
    }
    let real: f64 = digits.parse().ok()?;
    let shortest = digits.trim_end_matches('0').trim_end_matches('.');
    (real.to_string() == shortest).then_some(Value::Real(real))
}

fn timestamp(ticks: i64, unit: TimeUnit, zone: Option<Tz>) -> Option<Timestamp> {
    let micros = match unit {
        TimeUnit::Second => ticks.checked_mul(1_000_000)?,
        TimeUnit::Millisecond => ticks.checked_mul(1000)?,
        TimeUnit::Microsecond => ticks,
        TimeUnit::Nanosecond => whole(ticks, 1000)?,
    };
    let Some(zone) = zone else { return Timestamp::from_micros(micros, None) };
    let local = as_datetime_with_timezone::<TimestampMicrosecondType>(micros, zone)?;
    let minutes = local.fixed_offset().offset().local_minus_utc() / 60;
    Timestamp::from_micros(micros, Some(minutes.try_into().ok()?))
}

/// The quotient, if there is no remainder.
fn whole(ticks: i64, per_unit: i64) -> Option<i64> {
    (ticks % per_unit == 0).then_some(ticks / per_unit)
}
