//! Notices a last row that sums up the others, which would be counted twice in any later sum.

use pagewood::Value;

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

/// The sums of the columns, and the last row.
pub struct Totals {
    sums: Vec<f64>,
    row_count: u64,
    /// The last row's line, if it looks like totals.
    pub suspect: Option<u64>,
}

impl Totals {
    pub fn new(width: usize) -> Totals {
        Totals { sums: vec![0.0; width], row_count: 0, suspect: None }
    }

    /// Judges a row that may be the last. Call it before adding the row.
    pub fn judge<'a>(&mut self, line: u64, row: impl Iterator<Item = Value<'a>> + Clone) {
        let numbers =
            row.clone().zip(&self.sums).filter_map(|(value, &sum)| Some((number(value)?, sum)));
        let is_sum =
            |(number, sum): (f64, f64)| sum != 0.0 && (number - sum).abs() <= sum.abs() * 1e-9;
        let (sums, count) = numbers
            .fold((0, 0), |(sums, count), pair| (sums + usize::from(is_sum(pair)), count + 1));
        let is_labelled = row.clone().find_map(Value::as_text).is_some_and(is_label);
        // 1, 2, 3 adds up by chance, so a row without a label needs more to go by.
        let has_gap = row.clone().any(Value::is_null);
        let adds_up =
            sums > 0 && (has_gap && self.row_count > 1 || sums == count && self.row_count > 2);
        self.suspect = (is_labelled && self.row_count > 0 || adds_up).then_some(line);
    }

    #[inline]
    pub fn add<'a>(&mut self, row: impl Iterator<Item = Value<'a>>) {
        self.row_count += 1;
        for (sum, value) in self.sums.iter_mut().zip(row) {
            *sum += number(value).unwrap_or(0.0);
        }
    }
}

#[inline]
fn number(value: Value) -> Option<f64> {
    value.as_real().or(value.as_int().map(|int| int as f64))
}

/// Whether `text` is like `Total`, `Grand total` or `Total (12 rows):`.
fn is_label(text: &str) -> bool {
    let mut words =
        text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).take(2);
    text.len() <= 40 && words.any(|word| LABELS.contains(&&*word.to_lowercase()))
}
