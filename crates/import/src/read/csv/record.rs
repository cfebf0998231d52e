//! What a line below the header is: a row, or one of the things that stand between rows.

use super::layout::Layout;
use crate::read::batch::Span;
use crate::read::dialect::SPACES;
use crate::read::split::{Fault, Splitter};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Record {
    Row,
    /// A row that was short, and has been filled with nulls.
    Padded,
    /// A row with this number of fields, which is not the table's.
    Ragged(usize),
    /// Nothing but delimiters, as in `,,`. That is a row of nulls only if data follows.
    Separators,
    /// A blank line, or a comment of `--comment`.
    Ignored,
    /// A comment or a rule that nobody announced, and that is no row of the table.
    Decoration,
}

impl Record {
    /// Splits the next record. Its fields are appended to `fields` only if it is a row of the table.
    #[inline(always)]
    pub fn split(
        splitter: &mut Splitter,
        layout: &Layout,
        fields: &mut Vec<Span>,
    ) -> Result<Record, Fault> {
        let (start, first) = (*splitter, fields.len());
        let split = splitter.record(fields);
        let record = &fields[first..];
        let is_null = |field: &Span| field.is_empty() && !field.is_quoted();
        if split.is_ok()
            && record.len() == layout.width
            && !record.iter().all(is_null)
            && record.iter().skip(layout.header.len()).all(|field| field.is_empty())
            && start.line != layout.rule_line
        {
            return Ok(Record::Row);
        }
        let record = Record::sort_out(start, splitter, split, layout, record);
        if record == Ok(Record::Padded) {
            fields.resize(first + layout.width, Span::NULL);
        } else {
            fields.truncate(first);
        }
        record
    }

    /// Tells what a record is that is no plain row. It lies between `start` and `end`.
    #[cold]
    fn sort_out<'t>(
        start: Splitter<'t>,
        end: &mut Splitter<'t>,
        split: Result<(), Fault>,
        layout: &Layout,
        fields: &[Span],
    ) -> Result<Record, Fault> {
        let (text, mut next) = (start.text, start);
        let line = next.skip_line()?;
        let is_null = |field: &Span| field.is_empty() && !field.is_quoted();
        // A short row might start with `#102` or `#fff`.
        let is_comment = line == "#" || line.starts_with("# ") || line.starts_with("##");
        let is_decoration = is_comment || layout.dialect.is_rule(line);
        match split {
            Ok(()) if fields.is_empty() => Ok(Record::Ignored),
            Err(fault) if !is_decoration || end.is_cut_short(fault) => Err(fault),
            _ if is_decoration => {
                *end = next;
                Ok(Record::Decoration)
            }
            _ if layout.width > 1 && fields.len() == 1 && line.trim_matches(SPACES).is_empty() => {
                Ok(Record::Ignored)
            }
            _ if fields.iter().all(is_null) => Ok(Record::Separators),
            _ => {
                let mut extra = fields.iter().skip(layout.width.min(layout.header.len()));
                let fits = layout.pads && extra.all(|field| field.of(text).is_empty());
                Ok(if fits { Record::Padded } else { Record::Ragged(fields.len()) })
            }
        }
    }
}
