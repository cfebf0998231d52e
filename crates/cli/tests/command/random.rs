//! Seeded values that favour the awkward: nulls, extremes, long text, and text that looks like
//! something else.

use std::fmt;

use fastrand::Rng;
use pagewood::{ColumnType, Date};

pub const TYPES: [ColumnType; 4] =
    [ColumnType::Int, ColumnType::Real, ColumnType::Date, ColumnType::Text];

const INTS: [i64; 7] =
    [i64::MIN, i64::MIN + 1, 1 << 53, (1 << 53) + 1, 1 << 60, i64::MAX - 1, i64::MAX];
const REALS: [f64; 9] =
    [f64::MIN, -0.0, 5e-324, 0.1, 1.234, 9007199254740992.0, i64::MAX as f64, 1e21, f64::MAX];
const PIECES: [&str; 30] = [
    "a",
    "b",
    "Z",
    "é",
    "東",
    "😀",
    " ",
    "\u{a0}",
    "\t",
    "\n",
    "\r",
    "\r\n",
    ",",
    ";",
    "|",
    "\"",
    "'",
    "#",
    "```",
    "\x1a",
    "\u{feff}",
    "NA",
    "NULL",
    "007",
    "1.10",
    "2024-01-31",
    "=",
    "sep=",
    " and x=1",
    "Total",
];

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Null,
    Int(i64),
    Real(f64),
    /// Text, or a date in its ISO form.
    Text(String),
}

impl Cell {
    pub fn random(random: &mut Rng, column_type: ColumnType) -> Cell {
        if random.u8(..6) == 0 { Cell::Null } else { Cell::value(random, column_type) }
    }

    /// Many are drawn from a few, so that they repeat.
    pub fn value(random: &mut Rng, column_type: ColumnType) -> Cell {
        let date = |days| Cell::Text(Date::from_days(days).unwrap().to_string());
        match (column_type, random.u8(..4)) {
            (ColumnType::Int, 0) => Cell::Int(random.choice(INTS).unwrap()),
            (ColumnType::Int, 1) => Cell::Int(random.i64(..)),
            (ColumnType::Int, _) => Cell::Int(random.i64(-5..5)),
            (ColumnType::Real, 0) => Cell::Real(random.choice(REALS).unwrap()),
            (ColumnType::Real, 1) => Cell::Real(f64::from_bits(random.u64(..f64::MAX.to_bits()))),
            (ColumnType::Real, _) => Cell::Real(f64::from(random.i8(-10..10)) / 2.0),
            (ColumnType::Date, 0) => date(random.i32(-719_528..=2_932_896)),
            (ColumnType::Date, _) => date(random.i32(-3..3)),
            // Longer than a key, and some longer than a page.
            (_, 0) => {
                Cell::Text("a".repeat(random.choice([1020, 1024, 5000]).unwrap()) + &text(random))
            }
            _ => Cell::Text(text(random)),
        }
    }

    /// A field of a file that quotes all its text.
    pub fn to_csv(&self) -> String {
        match self {
            Cell::Text(text) => format!("\"{}\"", text.replace('"', "\"\"")),
            other => other.to_string(),
        }
    }

    pub fn from_json(value: &serde_json::Value) -> Cell {
        match value {
            serde_json::Value::Null => Cell::Null,
            serde_json::Value::String(text) => Cell::Text(text.clone()),
            number => {
                number.as_i64().map_or_else(|| Cell::Real(number.as_f64().unwrap()), Cell::Int)
            }
        }
    }
}

/// As a value on the command line.
impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Cell::Null => Ok(()),
            Cell::Int(int) => write!(f, "{int}"),
            Cell::Real(real) => write!(f, "{real:?}"),
            Cell::Text(text) => write!(f, "'{}'", text.replace('\'', "''")),
        }
    }
}

pub fn text(random: &mut Rng) -> String {
    (0..random.usize(..4)).map(|_| random.choice(PIECES).unwrap()).collect()
}

pub fn csv(rows: &[Vec<Cell>]) -> String {
    rows.iter()
        .map(|row| row.iter().map(Cell::to_csv).collect::<Vec<_>>().join(",") + "\n")
        .collect()
}

/// The rows that `scan --format json` printed.
pub fn cells(rows: &serde_json::Value) -> Vec<Vec<Cell>> {
    let row =
        |row: &serde_json::Value| row.as_object().unwrap().values().map(Cell::from_json).collect();
    rows.as_array().unwrap().iter().map(row).collect()
}
