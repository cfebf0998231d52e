//! The error for a record that is no row of the table, with the flags that might make sense of it.

use super::layout::Layout;
use super::record::Record;
use crate::error::Error;
use crate::hint::{Flag, Hint};
use crate::read::split::{Fault, Splitter};
use crate::wording::counted;

/// More lines than this are no footer.
const LONGEST_FOOTER: u64 = 20;
/// So many lines of a field that cannot be split are searched for the reason.
const LONGEST_FIELD: u64 = 100;

/// A record that cannot be taken.
pub struct Misfit<'a> {
    /// Where it starts.
    pub start: Splitter<'a>,
    pub layout: &'a Layout,
    /// The rows that `--skip-last` leaves out already, unless no row of the table has come yet.
    pub skip_last: Option<u64>,
}

impl Misfit<'_> {
    /// The record could not be split, for a fault on `line`.
    pub fn faulty(&self, fault: Fault, line: u64) -> Error {
        // The quote that went wrong may stand some lines below the field's start.
        let of_dialect = self.start.other_dialects(line + LONGEST_FIELD);
        let hints = self.layout.spaces.iter().cloned().chain(of_dialect);
        Error::hinted(line, fault.to_string(), hints.chain(self.footer_hint()))
    }

    /// The record has `found` fields, and ends on `last_line`.
    pub fn ragged(&self, found: usize, last_line: u64) -> Error {
        let Layout { header, first_line, width, dialect, .. } = self.layout;
        let mut text = format!("the row has {}, but ", counted(found, "field"));
        text += &if self.layout.lacks_a_name {
            format!("the header on line {first_line} is one name short")
        } else if found == header.len() {
            format!("the other rows have {width}")
        } else {
            format!("the table has {} (see line {first_line})", header.len())
        };
        if found > *width {
            text += &format!(" (a value with {:?} needs quotes)", char::from(dialect.delimiter));
        }
        let pad = Hint::new("empty fields at the end of a row may be left out", [Flag::Pad]);
        let mut endings = [self.footer_hint(), Some(pad).filter(|_| !self.layout.pads)];
        if 2 * found > *width {
            endings.reverse();
        }
        let of_layout = self.layout.spaces.iter().chain(&self.layout.alternatives).cloned();
        let of_dialect = self.start.other_dialects(last_line);
        let hints = of_layout.chain(of_dialect).chain(endings.into_iter().flatten());
        Error::hinted(self.start.line, text, hints)
    }

    /// Offers to skip the rest of the file, if that is short and has no row of the table.
    fn footer_hint(&self) -> Option<Hint> {
        let (mut rest, mut rows, mut separators) = (self.start, 0, 0);
        while !rest.is_done() && rows <= LONGEST_FOOTER {
            let mut next = rest;
            match Record::split(&mut next, self.layout, &mut Vec::new()) {
                Ok(Record::Row) if self.skip_last == Some(0) => return None,
                Ok(Record::Ignored | Record::Decoration) => {}
                Ok(Record::Separators) => separators += 1,
                Ok(_) => rows += 1 + std::mem::take(&mut separators),
                Err(_) => {
                    next = rest;
                    next.skip_line().ok()?;
                    rows += 1 + std::mem::take(&mut separators);
                }
            }
            rest = next;
        }
        let is_footer = self.skip_last.is_some() && rest.is_complete && rows <= LONGEST_FOOTER;
        let condition = format!("a footer starts on line {}", self.start.line);
        is_footer.then(|| Hint::new(condition, [Flag::SkipLast(rows)]))
    }
}
