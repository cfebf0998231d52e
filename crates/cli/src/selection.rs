//! Gives the values of `--where` and `--set` the types of their columns.

use std::ops::Bound;

use anyhow::{Result, anyhow, bail};
use pagewood::import::DecimalMark;
use pagewood::import::internal::{
    Moment, Numeral, first_timestamp, parse_blob, parse_bool, parse_infinity, parse_undisputed,
};
use pagewood::{
    Column, ColumnType, Comparison, Condition, OwnedValue, Query, Schema, Source, Table, Timestamp,
    Value,
};

use crate::failure::Usage;
use crate::names;
use crate::output::note;
use crate::syntax::condition::{self, Operator, Term, Test};
use crate::syntax::literal::Literal;
use crate::wording::excerpt;

/// The rows that meet all of `conditions`.
pub fn query(table: &Table<impl Source>, conditions: &[String]) -> Result<Query> {
    let all_of = |terms: &Vec<Term>| {
        let parts = terms.iter().map(|term| bind(table, term));
        parts.collect::<Result<Vec<_>>>().map(Condition::all_of)
    };
    conditions.iter().try_fold(Query::new(), |query, text| {
        let groups = groups(text, table.schema())?;
        Ok(query.filter(Condition::any_of(groups.iter().map(all_of).collect::<Result<Vec<_>>>()?)))
    })
}

/// The terms of a condition, which holds if all those of any group do.
pub fn groups(text: &str, schema: &Schema) -> Result<Vec<Vec<Term>>, Usage> {
    condition::parse(text, schema)
        .map_err(|why| Usage(format!("in the condition {}, {why}", excerpt(text))))
}

fn bind(table: &Table<impl Source>, term: &Term) -> Result<Condition> {
    let column = names::column(table.schema(), &term.column)?;
    let reader = Reader::new(table, column)?;
    let condition = match &term.test {
        Test::IsNull => Condition::is_null(column.name()),
        Test::Compare(operator, literal) => reader.compare(*operator, literal)?,
        Test::In(literals) => {
            let equal = |literal| reader.compare(Operator::Order(Comparison::Eq), literal);
            Condition::any_of(literals.iter().map(equal).collect::<Result<Vec<_>>>()?)
        }
    };
    Ok(if term.is_negated { !condition } else { condition })
}

/// A value that `column` holds exactly.
pub fn value(table: &Table<impl Source>, column: &Column, text: &str) -> Result<OwnedValue> {
    Reader::new(table, column)?.value(text)
}

/// Reads values for one column.
struct Reader<'c> {
    column: &'c Column,
    /// The column's first timestamp, whose offset is that of any typed without one.
    first: Option<Timestamp>,
}

impl<'c> Reader<'c> {
    fn new(table: &Table<impl Source>, column: &'c Column) -> Result<Self> {
        Ok(Reader { column, first: first_timestamp(table, column)? })
    }

    fn compare(&self, operator: Operator, literal: &Literal) -> Result<Condition> {
        let (name, text) = (self.column.name(), &*literal.text);
        if let Some(doubt) = literal.doubt.or_else(|| self.doubt(operator, literal)) {
            note(format_args!("in the condition on {}, {doubt}", excerpt(name)));
        }
        Ok(match (operator, self.column.column_type()) {
            (Operator::Order(comparison), _) => {
                Condition::new(name, comparison, &self.operand(comparison, text)?)
            }
            (Operator::StartsWith, ColumnType::Text) => Condition::starts_with(name, text),
            (Operator::Contains, ColumnType::Text) => Condition::contains(name, text),
            (Operator::StartsWith, ColumnType::Timestamp) => {
                let period = Timestamp::period(text);
                let (start, end) =
                    period.ok_or_else(|| self.misfit(text, "a beginning such as 2024-01"))?;
                let bound = |comparison, at| Condition::new(name, comparison, self.in_zone(at));
                let end = if let Bound::Excluded(end) = end {
                    Some(bound(Comparison::Lt, end))
                } else {
                    None
                };
                Condition::all_of([bound(Comparison::Ge, start)].into_iter().chain(end))
            }
            (_, other) => {
                let sign = if operator == Operator::Contains { "*=" } else { "^=" };
                bail!("{sign} needs text, but column {} is {other}; use >= and <", excerpt(name))
            }
        })
    }

    /// Why a comparison may not mean what it seems to, given the column's type.
    fn doubt(&self, operator: Operator, literal: &Literal) -> Option<&'static str> {
        use Comparison::{Ge, Gt, Le, Lt};
        let is_number =
            !literal.is_quoted && Numeral::parse(&literal.text, DecimalMark::Point).is_some();
        let has_zone =
            || Timestamp::period(&literal.text).is_some_and(|(at, _)| at.offset().is_some());
        match (self.column.column_type(), operator) {
            (ColumnType::Text, Operator::Order(Lt | Le | Gt | Ge)) if is_number => Some(
                "the column is text, which compares letter by letter, so that 10 is less than 3; \
                 `import --type` makes it a number, and single quotes say that text is meant",
            ),
            _ if self.first.is_some_and(|first| first.offset().is_none()) && has_zone() => {
                Some("the value has a zone but the column has none, so its times count as UTC")
            }
            _ => None,
        }
    }

    /// A value to compare with. Any number will do for numbers, and any beginning for timestamps.
    fn operand(&self, comparison: Comparison, text: &str) -> Result<OwnedValue> {
        let operand = match (self.column.column_type(), Numeral::parse(text, DecimalMark::Point)) {
            (ColumnType::Timestamp, _) => {
                Timestamp::period(text).map(|(at, _)| self.in_zone(at).into())
            }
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
        operand.map_or_else(|| self.value(text), |operand| Ok(operand.into()))
    }

    fn value(&self, text: &str) -> Result<OwnedValue> {
        let numeral =
            Numeral::parse(text, DecimalMark::Point).filter(|numeral| numeral.group().is_none());
        let (value, expected) = match self.column.column_type() {
            ColumnType::Int => (
                numeral.and_then(Numeral::to_int).map(OwnedValue::Int),
                "a whole number of 64 bits",
            ),
            ColumnType::Real => {
                let real = numeral.and_then(Numeral::to_real).or_else(|| parse_infinity(text));
                (real.map(OwnedValue::Real), "a number such as 1234.5, of up to 17 digits")
            }
            ColumnType::Date => (
                parse_undisputed(text).and_then(Moment::day).map(OwnedValue::Date),
                "a date such as 2024-01-31",
            ),
            ColumnType::Timestamp => {
                let at = text.parse().ok().or_else(|| parse_undisputed(text).map(Moment::instant));
                (
                    at.map(|at| OwnedValue::Timestamp(self.in_zone(at))),
                    "a time such as 2024-01-31 09:00",
                )
            }
            ColumnType::Bool => (parse_bool(text).map(OwnedValue::Bool), "true or false"),
            ColumnType::Blob => (parse_blob(text).map(OwnedValue::Blob), r"bytes such as \x00ff"),
            _ => return Ok(OwnedValue::Text(text.to_owned())),
        };
        value.ok_or_else(|| self.misfit(text, expected))
    }

    fn in_zone(&self, at: Timestamp) -> Timestamp {
        at.or_offset(self.first.and_then(Timestamp::offset))
    }

    fn misfit(&self, text: &str, expected: &str) -> anyhow::Error {
        let (name, column_type) = (excerpt(self.column.name()), self.column.column_type());
        let text = excerpt(text);
        anyhow!("{text} does not fit column {name} of type {column_type}; expected {expected}")
    }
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
