//! Gives the values of `--where` and `--set` the types of their columns.

use anyhow::{Result, anyhow, bail};
use pagewood::{Column, ColumnType, Comparison, Condition, Query, Schema, Value};

use crate::names::column;
use crate::output::note;
use crate::spelling::date::{DateReading, to_stored};
use crate::spelling::number::{DecimalMark, Numeral, parse_infinity};
use crate::syntax::condition::{Operator, Test, Where};
use crate::wording::excerpt;

/// The rows that meet all of `conditions`.
pub fn query(schema: &Schema, conditions: &[Where]) -> Result<Query> {
    conditions.iter().try_fold(Query::new(), |query, given| {
        let column = column(schema, &given.column)?;
        let name = column.name();
        if let Some(doubt) = given.doubt {
            note(format_args!("in the condition on {}, {doubt}", excerpt(name)));
        }
        Ok(query.filter(match &given.test {
            Test::IsNull => Condition::is_null(name),
            Test::IsNotNull => Condition::is_not_null(name),
            Test::Compare(Operator::Order(comparison), text) => {
                Condition::new(name, *comparison, operand(column, *comparison, text)?)
            }
            Test::Compare(Operator::StartsWith, text) => match column.column_type() {
                ColumnType::Text => Condition::starts_with(name, text),
                other => {
                    bail!("^= needs text, but column {} is {other}; use >= and <", excerpt(name))
                }
            },
        }))
    })
}

/// A value to compare `column` with. Any number will do for a column of numbers.
fn operand<'a>(column: &Column, comparison: Comparison, text: &'a str) -> Result<Value<'a>> {
    let number = match (column.column_type(), Numeral::parse(text, DecimalMark::Point)) {
        (_, Some(numeral)) if numeral.group().is_some() => None,
        (ColumnType::Int, Some(numeral)) => {
            Some(numeral.to_int().map_or_else(|| between_ints(numeral, comparison), Value::Int))
        }
        (ColumnType::Real, Some(numeral)) => {
            let int = numeral.to_int().filter(|_| numeral.is_integer());
            Some(int.map_or(Value::Real(numeral.nearest_real()), Value::Int))
        }
        (ColumnType::Int, None) => parse_infinity(text).map(Value::Real),
        _ => None,
    };
    number.map_or_else(|| value(column, text), Ok)
}

/// What stands in for a number that is no `i64`, as its nearest real might be one.
fn between_ints(numeral: Numeral, comparison: Comparison) -> Value<'static> {
    let beyond = Value::Real(f64::INFINITY.copysign(numeral.nearest_real()));
    let Some(floor) = numeral.floor() else { return beyond };
    match comparison {
        Comparison::Le | Comparison::Gt => Value::Int(floor),
        Comparison::Lt | Comparison::Ge => floor.checked_add(1).map_or(beyond, Value::Int),
        _ => beyond,
    }
}

/// A value that `column` holds exactly.
pub fn value<'a>(column: &Column, text: &'a str) -> Result<Value<'a>> {
    let numeral =
        Numeral::parse(text, DecimalMark::Point).filter(|numeral| numeral.group().is_none());
    let (value, expected) = match column.column_type() {
        ColumnType::Int => {
            (numeral.and_then(Numeral::to_int).map(Value::Int), "a whole number of 64 bits")
        }
        ColumnType::Real => {
            let real = numeral.and_then(Numeral::to_real).or_else(|| parse_infinity(text));
            (real.map(Value::Real), "a number such as 1234.5, of up to 17 digits")
        }
        ColumnType::Date => {
            let date =
                match (DateReading::DayFirst.parse(text), DateReading::MonthFirst.parse(text)) {
                    (Some(one), Some(other)) if one != other => None,
                    (one, other) => one.or(other),
                };
            (date.and_then(to_stored).map(Value::Date), "a date such as 2024-01-31")
        }
        _ => return Ok(Value::Text(text)),
    };
    value.ok_or_else(|| {
        let (name, column_type) = (excerpt(column.name()), column.column_type());
        let text = excerpt(text);
        anyhow!("{text} does not fit column {name} of type {column_type}; expected {expected}")
    })
}
