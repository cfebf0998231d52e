//! Tests on one field of a row.

use std::cmp::Ordering;

use crate::{Field, FieldType, Malformed, Row};

/// How a field must stand to a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Comparison {
    /// `=`
    Eq,
    /// `!=`
    Ne,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
}

impl Comparison {
    /// Whether it holds for a field that has this order to the value.
    #[inline]
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Comparison::Eq => order.is_eq(),
            Comparison::Ne => order.is_ne(),
            Comparison::Lt => order.is_lt(),
            Comparison::Le => order.is_le(),
            Comparison::Gt => order.is_gt(),
            Comparison::Ge => order.is_ge(),
        }
    }
}

impl Field<'_> {
    /// The order of two fields of one type, as an index has it: bytes are unsigned, -0.0 equals 0.0,
    /// and NaN is one value after infinity. It is `None` for a null, or for different types.
    #[inline]
    pub fn compare(self, other: Field<'_>) -> Option<Ordering> {
        let reals = |a: f64, b: f64| a.partial_cmp(&b).or(Some(a.is_nan().cmp(&b.is_nan())));
        match (self, other) {
            (Field::Int(a), Field::Int(b)) => Some(a.cmp(&b)),
            (Field::Real(a), Field::Real(b)) => reals(a, b),
            (Field::Real32(a), Field::Real32(b)) => reals(a.into(), b.into()),
            (Field::Bytes(a), Field::Bytes(b)) => Some(a.cmp(b)),
            _ => None,
        }
    }
}

/// A test on one field of a [`Row`]. It owns its value. See [`FileScan`](crate::FileScan) for an example.
#[derive(Clone, Debug)]
pub struct Condition {
    field: usize,
    test: Test,
}

#[derive(Clone, Debug)]
enum Test {
    Number(Comparison, FieldType, Field<'static>),
    Bytes(Comparison, Box<[u8]>),
    IsNull(bool),
    Never,
}

impl Condition {
    /// Holds if the field, read as the type of `value`, compares so with it: see [`Field::compare`].
    /// As in SQL, no comparison holds for a null on either side.
    pub fn new(field: usize, comparison: Comparison, value: Field<'_>) -> Condition {
        let test = match value {
            Field::Null => Test::Never,
            Field::Int(int) => Test::Number(comparison, FieldType::Int, Field::Int(int)),
            Field::Real(real) => Test::Number(comparison, FieldType::Real, Field::Real(real)),
            Field::Real32(real) => Test::Number(comparison, FieldType::Real32, Field::Real32(real)),
            Field::Bytes(bytes) => Test::Bytes(comparison, bytes.into()),
        };
        Condition { field, test }
    }

    /// Holds if the field is null.
    pub fn is_null(field: usize) -> Condition {
        Condition { field, test: Test::IsNull(true) }
    }

    /// Holds unless the field is null.
    pub fn is_not_null(field: usize) -> Condition {
        Condition { field, test: Test::IsNull(false) }
    }

    /// Whether a row passes.
    ///
    /// # Errors
    /// If the field cannot be read as the type of the value. See [`Row::get`].
    #[inline]
    pub fn matches(&self, row: &Row<'_>) -> Result<bool, Malformed> {
        let (comparison, field_type, value) = match &self.test {
            Test::Number(comparison, field_type, value) => (comparison, *field_type, *value),
            Test::Bytes(comparison, bytes) => (comparison, FieldType::Bytes, Field::Bytes(bytes)),
            Test::IsNull(null) => return Ok(row.bytes(self.field)?.is_none() == *null),
            Test::Never => return Ok(false),
        };
        let order = row.get(self.field, field_type)?.compare(value);
        Ok(order.is_some_and(|order| comparison.holds(order)))
    }

    /// Whether a record is a row that passes all of `conditions`. With none, any record does.
    ///
    /// # Errors
    /// As [`Row::parse`] and [`matches`](Self::matches).
    #[inline]
    pub fn all_match(conditions: &[Condition], record: &[u8]) -> Result<bool, Malformed> {
        if !conditions.is_empty() {
            let row = Row::parse(record)?;
            for condition in conditions {
                if !condition.matches(&row)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
