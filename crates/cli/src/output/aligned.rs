//! Columns lined up for a terminal.
//!
//! The first rows settle the widths, so that any number can follow in bounded memory. A later, wider
//! cell pushes its neighbours aside; none is ever cut. `comfy-table` and its like hold every row, and
//! pad them all to the longest cell.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use crate::wording::printable;

const MEASURED_ROWS: usize = 1000;
const MEASURED_BYTES: usize = 1 << 20;
/// One very long cell would otherwise pad every row to its length.
const WIDEST_COLUMN: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Left,
    Right,
}

pub struct Aligned<W> {
    out: W,
    aligns: Vec<Align>,
    /// Empty until the rows that are held back have been measured.
    widths: Vec<usize>,
    held: Vec<Vec<String>>,
    held_bytes: usize,
}

impl<W: Write> Aligned<W> {
    pub fn new(out: W, headings: impl IntoIterator<Item = (impl Into<String>, Align)>) -> Self {
        let (names, aligns) =
            headings.into_iter().map(|(name, align)| (printable(name.into()), align)).unzip();
        Aligned { out, aligns, widths: Vec::new(), held: vec![names], held_bytes: 0 }
    }

    pub fn push(&mut self, cells: impl IntoIterator<Item = String>) -> io::Result<()> {
        let cells: Vec<String> = cells.into_iter().map(printable).collect();
        if !self.widths.is_empty() {
            return self.write(&cells);
        }
        self.held_bytes += cells.iter().map(|cell| size_of::<String>() + cell.len()).sum::<usize>();
        self.held.push(cells);
        if self.held.len() > MEASURED_ROWS || self.held_bytes > MEASURED_BYTES {
            self.release()?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        if self.widths.is_empty() {
            self.release()?;
        }
        self.out.flush()
    }

    fn release(&mut self) -> io::Result<()> {
        let mut rows = std::mem::take(&mut self.held);
        let widest = |at: usize| rows.iter().map(|row| row[at].width()).max().unwrap_or(0);
        self.widths = (0..self.aligns.len()).map(|at| widest(at).min(WIDEST_COLUMN)).collect();
        rows.insert(1, self.widths.iter().map(|&width| "-".repeat(width)).collect());
        rows.iter().try_for_each(|row| self.write(row))
    }

    fn write(&mut self, cells: &[String]) -> io::Result<()> {
        // Padding is owed until a cell follows it, so no line ends in spaces.
        let mut owed = 0;
        for ((cell, width), align) in cells.iter().zip(&self.widths).zip(&self.aligns) {
            let padding = width.saturating_sub(cell.width());
            let before = if *align == Align::Right { padding } else { 0 };
            owed += before;
            if !cell.is_empty() {
                write!(self.out, "{}{cell}", " ".repeat(std::mem::take(&mut owed)))?;
            }
            owed += padding - before + 2;
        }
        writeln!(self.out)
    }
}
