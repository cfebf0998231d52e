//! Gives the values of `--where` and `--set` the types of their columns.

use std::cell::{Cell, OnceCell};
use std::collections::HashMap;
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
use crate::syntax::name;
use crate::wording::excerpt;

/// How many rows are searched for a timestamp when only a note depends on it.
const SAMPLE_ROWS: usize = 100;

/// The rows that meet all of `conditions`.
pub fn query(table: &Table<impl Source>, conditions: &[String]) -> Result<Query> {
    let mut readers = HashMap::new();
    let mut bind = |term: &Term| {
        let column = names::column(table.schema(), &term.column)?;
        readers.entry(column.name()).or_insert_with(|| Reader::new(table, column)).bind(term)
    };
    let mut all_of = |terms: &Vec<Term>| {
        terms.iter().map(&mut bind).collect::<Result<Vec<_>>>().map(Condition::all_of)
    };
    conditions.iter().try_fold(Query::new(), |query, text| {
        let groups = groups(text, table.schema())?;
        Ok(query
            .filter(Condition::any_of(groups.iter().map(&mut all_of).collect::<Result<Vec<_>>>()?)))
    })
}

/// The terms of a condition, which holds if all those of any group do.
pub fn groups(text: &str, schema: &Schema) -> Result<Vec<Vec<Term>>, Usage> {
    condition::parse(text, schema)
        .map_err(|why| Usage(format!("in the condition {}, {why}", excerpt(text))))
}

/// A value that `column` holds exactly.
pub fn value(table: &Table<impl Source>, column: &Column, text: &str) -> Result<OwnedValue> {
    Reader::new(table, column).value(text)
}

/// Reads values for one column.
struct Reader<'t, S: Source> {
    table: &'t Table<S>,
    column: &'t Column,
    /// The offset of the column's first timestamp. Finding it may take a whole scan.
    offset: OnceCell<Option<i16>>,
    /// Whether the first rows have been searched for a zone, which is done once.
    is_sampled: Cell<bool>,
}

impl<'t, S: Source> Reader<'t, S> {
    fn new(table: &'t Table<S>, column: &'t Column) -> Self {
        Reader { table, column, offset: OnceCell::new(), is_sampled: Cell::new(false) }
    }

    fn bind(&self, term: &Term) -> Result<Condition> {
        let condition = match &term.test {
            Test::IsNull => Condition::is_null(self.column.name()),
            Test::Compare(operator, literal) => self.compare(*operator, literal)?,
            Test::In(literals) => {
                let equal = |literal| self.compare(Operator::Order(Comparison::Eq), literal);
                Condition::any_of(literals.iter().map(equal).collect::<Result<Vec<_>>>()?)
            }
        };
        Ok(if term.is_negated { !condition } else { condition })
    }

    fn compare(&self, operator: Operator, literal: &Literal) -> Result<Condition> {
        let (name, text) = (self.column.name(), &*literal.text);
        if let Some(doubt) = literal.doubt.or(self.doubt(operator, literal)?) {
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
                let bound = |comparison, at| {
                    self.in_zone(at).map(|at| Condition::new(name, comparison, at))
                };
                let end = if let Bound::Excluded(end) = end {
                    Some(bound(Comparison::Lt, end)?)
                } else {
                    None
                };
                Condition::all_of([bound(Comparison::Ge, start)?].into_iter().chain(end))
            }
            (_, other) => {
                let sign = if operator == Operator::Contains { "*=" } else { "^=" };
                bail!("{sign} needs text, but column {} is {other}; use >= and <", excerpt(name))
            }
        })
    }

    /// Why a comparison may not mean what it seems to, given the column's type.
    fn doubt(&self, operator: Operator, literal: &Literal) -> Result<Option<&'static str>> {
        use Comparison::{Ge, Gt, Le, Lt};
        let is_number =
            !literal.is_quoted && Numeral::parse(&literal.text, DecimalMark::Point).is_some();
        let has_zone =
            || Timestamp::period(&literal.text).is_some_and(|(at, _)| at.offset().is_some());
        Ok(match (self.column.column_type(), operator) {
            (ColumnType::Text, Operator::Order(Lt | Le | Gt | Ge)) if is_number => Some(
                "the column is text, which compares letter by letter, so that 10 is less than 3; \
                 `import --type` makes it a number, and single quotes say that text is meant",
            ),
            (ColumnType::Timestamp, _)
                if has_zone() && !self.is_sampled.replace(true) && self.lacks_zones()? =>
            {
                Some("the value has a zone but the column has none, so its times count as UTC")
            }
            _ => None,
        })
    }

    /// Whether the first rows show that the column's timestamps have no zone.
    fn lacks_zones(&self) -> Result<bool> {
        let query = Query::new().columns([self.column.name()]).no_index();
        for row in self.table.scan(&query)?.take(SAMPLE_ROWS) {
            if let Some(first) = row?.get(0).as_timestamp() {
                return Ok(first.offset().is_none());
            }
        }
        Ok(false)
    }

    /// A value to compare with. Any number will do for numbers, and any beginning for timestamps.
    fn operand(&self, comparison: Comparison, text: &str) -> Result<OwnedValue> {
        let operand = match (self.column.column_type(), Numeral::parse(text, DecimalMark::Point)) {
            (ColumnType::Timestamp, _) => Timestamp::period(text)
                .map(|(at, _)| self.in_zone(at))
                .transpose()?
                .map(Value::from),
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
                    at.map(|at| self.in_zone(at)).transpose()?.map(OwnedValue::Timestamp),
                    "a time such as 2024-01-31 09:00",
                )
            }
            ColumnType::Bool => (parse_bool(text).map(OwnedValue::Bool), "true or false"),
            ColumnType::Blob => (parse_blob(text).map(OwnedValue::Blob), r"bytes such as \x00ff"),
            _ => return Ok(OwnedValue::Text(text.to_owned())),
        };
        value.ok_or_else(|| self.misfit(text, expected))
    }

    /// Gives a time without a zone that of the column's first value.
    fn in_zone(&self, at: Timestamp) -> Result<Timestamp> {
        if at.offset().is_some() {
            return Ok(at);
        }
        if let Some(&offset) = self.offset.get() {
            return Ok(at.or_offset(offset));
        }
        let offset = first_timestamp(self.table, self.column)?.and_then(Timestamp::offset);
        if let Some(minutes) = offset.filter(|&minutes| minutes != 0) {
            let sign = if minutes < 0 { '-' } else { '+' };
            let (hours, minutes) = (minutes.abs() / 60, minutes.abs() % 60);
            note(format_args!(
                "a time without a zone is read in {sign}{hours:02}:{minutes:02}, \
                 the zone of the first value of {}; {}",
                excerpt(self.column.name()),
                self.text_hint()
            ));
        }
        Ok(at.or_offset(*self.offset.get_or_init(|| offset)))
    }

    fn text_hint(&self) -> String {
        let name = name::joined([self.column.name()].into_iter());
        format!("`import --type {name}=text` keeps times as they are written")
    }

    fn misfit(&self, text: &str, expected: &str) -> anyhow::Error {
        let (name, column_type) = (excerpt(self.column.name()), self.column.column_type());
        let text = excerpt(text);
        let hint = match column_type {
            ColumnType::Timestamp => format!("; {}", self.text_hint()),
            _ => String::new(),
        };
        anyhow!(
            "{text} does not fit column {name} of type {column_type}; expected {expected}{hint}"
        )
    }
}

/// What to compare an int column with in place of a number that is no `i64`: `n < 2.5` is `n < 3`.
/// The nearest real would not do, as rounding can make it equal to an int.
fn between_ints(numeral: Numeral, comparison: Comparison) -> Value<'static> {
    let beyond = Value::Real(f64::INFINITY.copysign(numeral.nearest_real()));
    let Some(floor) = numeral.floor() else { return beyond };
    match comparison {
        Comparison::Le | Comparison::Gt => Value::Int(floor),
        Comparison::Lt | Comparison::Ge => floor.checked_add(1).map_or(beyond, Value::Int),
        _ => beyond,
    }
}
