//! What is decided about a column.

use rm::{Column, ColumnType, IsoSpelling};

use crate::spelling::date::DateReading;
use crate::spelling::number::DecimalMark;

/// How a column's fields become values.
#[derive(Clone, Debug)]
pub enum Reading {
    Int(DecimalMark),
    Real(DecimalMark),
    Money(DecimalMark),
    Date(DateReading),
    Timestamp(DateReading, IsoSpelling),
    Bool,
    Blob,
    Text,
}

impl Reading {
    /// A new column that holds such values.
    pub fn column(&self, name: &str) -> Column {
        let of_type = |column_type| Column::new(name, column_type);
        match self {
            Reading::Int(_) => of_type(ColumnType::Int),
            Reading::Real(_) | Reading::Money(_) => of_type(ColumnType::Real),
            Reading::Date(_) => of_type(ColumnType::Date),
            Reading::Timestamp(_, spelling) => of_type(ColumnType::Timestamp).spelled(*spelling),
            Reading::Bool => of_type(ColumnType::Bool),
            Reading::Blob => of_type(ColumnType::Blob),
            Reading::Text => of_type(ColumnType::Text),
        }
    }

    /// The decimal mark, unless any would do.
    pub fn mark(&self) -> Option<DecimalMark> {
        match *self {
            // Bare digits are read with the point only because it is tried first.
            Reading::Int(DecimalMark::Point) => None,
            Reading::Int(mark) | Reading::Real(mark) | Reading::Money(mark) => Some(mark),
            _ => None,
        }
    }
}

/// A reading, with a note for each guess that it rests on.
#[derive(Clone, Debug)]
pub struct Decision {
    pub reading: Reading,
    pub notes: Vec<String>,
    /// Whether the other decimal mark would fit as well, so that this one is no clue for other columns.
    pub is_mark_guessed: bool,
    /// The hints for a value that does not fit, each after a semicolon.
    pub remedies: String,
}

impl Decision {
    pub fn new(reading: Reading) -> Decision {
        Decision { reading, notes: Vec::new(), is_mark_guessed: false, remedies: String::new() }
    }

    /// Text, though it nearly was something else.
    pub fn text(why: String) -> Decision {
        Decision::new(Reading::Text).noting(Some(format!("text, as {why}")))
    }

    pub fn noting(mut self, note: Option<String>) -> Decision {
        self.notes.extend(note);
        self
    }
}

/// What the rest of the file says about the decimal mark, for a column whose values fit either.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clue {
    None,
    /// There is this reason to doubt the point.
    Doubt(&'static str),
    /// Another column is written like `1.234,5`, and none needs the point.
    Commas,
}
