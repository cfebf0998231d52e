//! Values that can cross to another thread with their batch.

use rm::{Date, Timestamp, Value};

use crate::error::{Error, Result};
use crate::read::Batch;

#[derive(Clone, Copy)]
pub enum Cell {
    /// A JSON object lacks the key.
    Absent,
    Null,
    Int(i64),
    Real(f64),
    Date(Date),
    Timestamp(Timestamp),
    Bool(bool),
    /// Its start and end in the batch's text. A whole span would make every cell larger.
    Text(u32, u32),
    /// Its place in [`Converted::blobs`].
    Blob(usize),
}

/// A batch and its values.
#[derive(Default)]
pub struct Converted {
    pub batch: Batch,
    /// Column after column, in the file's order.
    pub cells: Vec<Cell>,
    pub blobs: Vec<Vec<u8>>,
}

impl Converted {
    /// Calls `put` with the number of each row, and adds the row's line to an error.
    #[inline(always)]
    pub fn each_row(&self, mut put: impl FnMut(usize) -> rm::Result<()>) -> Result<()> {
        let mut rows = self.batch.lines.iter().enumerate();
        rows.try_for_each(|(row, &line)| {
            put(row).map_err(|error| match error {
                // A full disk is no fault of the row.
                rm::Error::Storage(_) => error.into(),
                _ => Error::from(error).at(line),
            })
        })
    }

    /// The value in a row of the file's column `at`, unless the row lacks it.
    #[inline(always)]
    pub fn value(&self, row: usize, at: usize) -> Option<Value<'_>> {
        Some(match self.cells[at * self.batch.lines.len() + row] {
            Cell::Absent => return None,
            Cell::Null => Value::Null,
            Cell::Int(int) => Value::Int(int),
            Cell::Real(real) => Value::Real(real),
            Cell::Date(date) => Value::Date(date),
            Cell::Timestamp(at) => Value::Timestamp(at),
            Cell::Bool(truth) => Value::Bool(truth),
            Cell::Text(start, end) => Value::Text(&self.batch.text[start as usize..end as usize]),
            Cell::Blob(at) => Value::Blob(&self.blobs[at]),
        })
    }
}
