//! Random values and queries that often collide, and the plain way to answer them.

use std::cmp::Ordering;

use fastrand::Rng;
use rm::{ColumnType, Comparison, Condition, Date, Query, Rid, Row, Timestamp, Value};

pub const COLUMNS: [(&str, ColumnType); 5] = [
    ("i", ColumnType::Int),
    ("r", ColumnType::Real),
    ("d", ColumnType::Date),
    ("s", ColumnType::Text),
    ("u", ColumnType::Text),
];

const INTS: [i64; 9] = [
    i64::MIN,
    i64::MIN + 1,
    -129,
    128,
    1 << 53,
    (1 << 53) + 1,
    (1 << 60) + 1,
    i64::MAX - 1,
    i64::MAX,
];
const REALS: [f64; 12] = [
    f64::NEG_INFINITY,
    f64::MIN,
    i64::MIN as f64,
    -0.0,
    5e-324,
    (1_i64 << 53) as f64,
    ((1_i64 << 53) + 2) as f64,
    (1_i64 << 60) as f64,
    i64::MAX as f64,
    f64::MAX,
    f64::INFINITY,
    f64::NAN,
];

#[derive(Clone, Debug)]
pub enum Owned {
    Plain(Value<'static>),
    Text(String),
    Blob(Vec<u8>),
}

impl Owned {
    pub fn value(&self) -> Value<'_> {
        match self {
            Owned::Plain(value) => *value,
            Owned::Text(text) => Value::Text(text),
            Owned::Blob(bytes) => Value::Blob(bytes),
        }
    }
}

pub fn borrowed(row: &[Owned]) -> Vec<Value<'_>> {
    row.iter().map(Owned::value).collect()
}

/// Values in a form that tells -0.0 from 0.0, and in which NaN equals itself.
pub fn spelled<'v>(values: impl IntoIterator<Item = Value<'v>>) -> String {
    values.into_iter().map(|value| format!("{value:?} ")).collect()
}

pub struct Dice {
    pub rng: Rng,
    pub with_nan: bool,
}

impl Dice {
    pub fn value(&mut self, column_type: ColumnType) -> Owned {
        let rng = &mut self.rng;
        let reals = &REALS[..REALS.len() - usize::from(!self.with_nan)];
        Owned::Plain(match (column_type, rng.u8(..10)) {
            (_, 0) => Value::Null,
            (ColumnType::Int, 1..4) => rng.choice(INTS).unwrap().into(),
            (ColumnType::Int, _) => rng.i64(-5..6).into(),
            (ColumnType::Real, 1..4) => (*rng.choice(reals).unwrap()).into(),
            (ColumnType::Real, _) => (f64::from(rng.i32(-10..11)) / 2.0).into(),
            (ColumnType::Date, _) => Date::from_days(rng.i32(-3..4) * 200_000).into(),
            (ColumnType::Bool, _) => rng.bool().into(),
            (ColumnType::Timestamp, _) => {
                let offset = rng.choice([None, Some(0), Some(-330)]).unwrap();
                Timestamp::from_micros(rng.i64(-3..4) << 50, offset).into()
            }
            (ColumnType::Blob, _) => {
                let bytes = (0..rng.usize(..3)).map(|_| rng.choice([0, 1, 2, 255]).unwrap());
                return Owned::Blob(bytes.collect());
            }
            // Keys are cut near 128 bytes on small pages, and near 1,024 on large ones.
            (_, kind) => {
                let shared = [0, 0, 0, 0, 0, 2, 118, 125, 1014, 1021][usize::from(kind)];
                let tail = (0..rng.usize(..5))
                    .map(|_| rng.choice(['a', 'b', 'é', '\0', '\u{10ffff}']).unwrap());
                return Owned::Text(std::iter::repeat_n('a', shared).chain(tail).collect());
            }
        })
    }

    pub fn row(&mut self) -> Vec<Owned> {
        COLUMNS.iter().map(|&(_, column_type)| self.value(column_type)).collect()
    }

    pub fn column(&mut self) -> usize {
        self.rng.usize(..COLUMNS.len())
    }

    /// Up to three conditions, often on one column, and no order.
    pub fn conditions(&mut self, at_least: usize) -> Question {
        let favourite = self.column();
        let tests = (0..self.rng.usize(at_least..4)).map(|_| {
            let column = if self.rng.bool() { favourite } else { self.column() };
            (column, self.test(COLUMNS[column].1))
        });
        Question { tests: tests.collect(), order: None, reverse: false, limit: None }
    }

    pub fn question(&mut self) -> Question {
        let order = Some(self.column()).filter(|_| self.rng.u8(..3) > 0);
        let limit = order.and(self.rng.bool().then(|| self.rng.u64(..30)));
        Question { order, limit, reverse: self.rng.bool(), ..self.conditions(0) }
    }

    fn test(&mut self, column_type: ColumnType) -> Test {
        use Comparison::*;
        let is_number = matches!(column_type, ColumnType::Int | ColumnType::Real);
        let any_number = self.rng.choice([ColumnType::Int, ColumnType::Real]).unwrap();
        match (self.rng.u8(..12), self.value(if is_number { any_number } else { column_type })) {
            (0, _) => Test::IsNull,
            (1, _) => Test::IsNotNull,
            (2..5, Owned::Text(prefix)) => Test::StartsWith(prefix),
            (_, value) => Test::Compare(self.rng.choice([Eq, Ne, Lt, Le, Gt, Ge]).unwrap(), value),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Test {
    Compare(Comparison, Owned),
    StartsWith(String),
    IsNull,
    IsNotNull,
}

/// A query whose parts can be seen.
#[derive(Clone, Debug)]
pub struct Question {
    pub tests: Vec<(usize, Test)>,
    pub order: Option<usize>,
    pub reverse: bool,
    pub limit: Option<u64>,
}

impl Question {
    pub fn query(&self) -> Query {
        let mut query = self.tests.iter().fold(Query::new(), |query, (column, test)| {
            let name = COLUMNS[*column].0;
            query.filter(match test {
                Test::Compare(comparison, value) => {
                    Condition::new(name, *comparison, value.value())
                }
                Test::StartsWith(prefix) => Condition::starts_with(name, prefix),
                Test::IsNull => Condition::is_null(name),
                Test::IsNotNull => Condition::is_not_null(name),
            })
        });
        if let Some(column) = self.order {
            query = query.order_by(COLUMNS[column].0);
        }
        if let Some(limit) = self.limit {
            query = query.limit(limit);
        }
        if self.reverse { query.reverse() } else { query }
    }

    /// Rows in a form that can be compared: in the order of their RIDs, unless another was asked for.
    pub fn normalised(&self, mut rows: Vec<Row>) -> Vec<(Rid, String)> {
        if self.order.is_none() {
            rows.sort_by_key(Row::rid);
        }
        rows.iter().map(|row| (row.rid(), spelled(row.values()))).collect()
    }

    pub fn holds(&self, row: &[Owned]) -> bool {
        self.tests.iter().all(|(column, test)| match (row[*column].value(), test) {
            (value, Test::IsNull) => value.is_null(),
            (value, Test::IsNotNull) => !value.is_null(),
            (value, Test::StartsWith(prefix)) => {
                value.as_text().is_some_and(|text| text.starts_with(prefix))
            }
            (value, Test::Compare(comparison, other)) => {
                compare(value, other.value()).is_some_and(|order| comparison.holds(order))
            }
        })
    }
}

/// `None` if either is null.
pub fn compare(a: Value, b: Value) -> Option<Ordering> {
    // A number as the real nearest to it, and what that leaves out.
    let split = |value| match value {
        Value::Int(int) => Some((int as f64, i128::from(int) - int as f64 as i128)),
        Value::Real(real) => Some((if real.is_nan() { f64::NAN } else { real + 0.0 }, 0)),
        _ => None,
    };
    match (a, b) {
        (Value::Text(a), Value::Text(b)) => Some(a.cmp(b)),
        (Value::Date(a), Value::Date(b)) => Some(a.cmp(&b)),
        _ => split(a).zip(split(b)).map(|(a, b)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))),
    }
}
