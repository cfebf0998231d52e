//! Notices a last row that sums up the others, which would be counted twice in any later sum.

use super::cell::{Cell, Converted};

const LABELS: [&str; 13] = [
    "total",
    "totals",
    "subtotal",
    "sum",
    "summe",
    "gesamt",
    "gesamtsumme",
    "totale",
    "totaal",
    "somme",
    "suma",
    "итого",
    "合计",
];

/// The sums of the columns so far.
pub struct Totals {
    sums: Vec<f64>,
    pub row_count: u64,
    /// The last row's line, if it looks like totals.
    pub suspect: Option<u64>,
}

impl Totals {
    pub fn new(width: usize) -> Totals {
        Totals { sums: vec![0.0; width], row_count: 0, suspect: None }
    }

    /// Takes in a batch, whose last row may be the file's.
    pub fn add(&mut self, converted: &Converted) {
        let Converted { batch, cells, .. } = converted;
        let columns = cells.chunks_exact(batch.lines.len());
        for (sum, column) in self.sums.iter_mut().zip(columns.clone()) {
            *sum += column.iter().filter_map(number).sum::<f64>();
        }
        self.row_count += batch.lines.len() as u64;
        let last_row: Vec<Cell> = columns.filter_map(|column| column.last().copied()).collect();
        let text = |at| converted.value(batch.lines.len() - 1, at)?.as_text();
        let is_labelled = (0..last_row.len()).find_map(text).is_some_and(is_label);
        let is_suspect = is_labelled && self.row_count > 1 || self.adds_up(&last_row);
        self.suspect = batch.lines.last().copied().filter(|_| is_suspect);
    }

    fn adds_up(&self, row: &[Cell]) -> bool {
        let is_sum = |number: f64, sum: f64| {
            // The third of 1, 2, 3 only numbers its row. The sum has the row itself in it.
            let is_chance = number == 0.0 || (number, self.row_count) == (3.0, 3);
            !is_chance && (sum - 2.0 * number).abs() <= number.abs() * 1e-9
        };
        let mut are_sums =
            row.iter().zip(&self.sums).filter_map(|(cell, &sum)| Some(is_sum(number(cell)?, sum)));
        // Small numbers add up by chance, so a row with no gap needs more to go by.
        if row.iter().any(|cell| matches!(cell, Cell::Null)) {
            self.row_count > 2 && are_sums.any(|is_sum| is_sum)
        } else {
            self.row_count > 3 && are_sums.reduce(|all, is_sum| all && is_sum) == Some(true)
        }
    }
}

#[inline]
fn number(cell: &Cell) -> Option<f64> {
    match *cell {
        Cell::Int(int) => Some(int as f64),
        Cell::Real(real) => Some(real),
        _ => None,
    }
}

/// Whether `text` is like `Total`, `Grand total` or `Total (12 rows):`.
fn is_label(text: &str) -> bool {
    let mut words =
        text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).take(2);
    text.len() <= 40 && words.any(|word| LABELS.contains(&&*word.to_lowercase()))
}
