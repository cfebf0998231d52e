//! The rows of the table, a batch at a time, all of one width.

use std::mem;

use anyhow::{Error, Result, anyhow};
use encoding_rs::Encoding;
use rm::MAX_ROW_LEN;

use crate::Options;
use crate::decode::Text;
use crate::layout::Layout;
use crate::source::Source;
use crate::split::{Fault, Quoting, SPACES, Span};
use crate::window::{PIECE, Window, fault_at};
use crate::wording::counted;

/// Bounds a batch of rows of nulls, which take next to no text.
const MOST_FIELDS: usize = 1 << 16;

/// One or more rows. Their fields point into one text, so no field is allocated.
#[derive(Default)]
pub struct Batch {
    pub text: String,
    /// Row after row.
    pub fields: Vec<Span>,
    /// The line on which each row starts.
    pub lines: Vec<u64>,
}

impl Batch {
    /// A field's content, or `None` if it is empty or one of `nulls`, without being quoted.
    #[inline]
    pub fn content(&self, field: Span, nulls: &[String]) -> Option<&str> {
        (!self.is_null(field, nulls)).then(|| field.of(&self.text))
    }

    #[inline]
    pub fn is_null(&self, field: Span, nulls: &[String]) -> bool {
        let is_listed = || nulls.iter().any(|null| null == field.of(&self.text));
        !field.is_quoted() && (field.is_empty() || is_listed())
    }

    /// One field of each row, with the row's line.
    pub fn column(&self, at: usize) -> impl Iterator<Item = (Span, u64)> {
        self.rows().map(move |(row, line)| (row[at], line))
    }

    /// The line of the first row that repeats `header`, as where two files were joined.
    pub fn find_header(&self, header: &[String]) -> Option<u64> {
        let is_name = |(field, name): (&Span, &String)| {
            let text = field.of(&self.text);
            text.strip_prefix('\u{feff}').unwrap_or(text) == name
        };
        self.rows().find(|(row, _)| row.iter().zip(header).all(is_name)).map(|(_, line)| line)
    }

    fn rows(&self) -> impl Iterator<Item = (&[Span], u64)> {
        let rows = self.fields.chunks_exact(self.fields.len() / self.lines.len());
        rows.zip(self.lines.iter().copied())
    }

    /// Undoubles quotes, in copies at the end of the text. Gives the first line with a stray one.
    fn resolve_quotes(&mut self, width: usize) -> Option<u64> {
        let (mut stray, mut copies) = (None, String::new());
        for (at, field) in self.fields.iter_mut().enumerate() {
            if field.quoting == Quoting::Escaped {
                let start = self.text.len() + copies.len();
                let mut pieces = field.of(&self.text).split("\"\"");
                copies.extend(
                    pieces.next().into_iter().chain(pieces.flat_map(|piece| ["\"", piece])),
                );
                *field = Span::new(start, self.text.len() + copies.len(), Quoting::Quoted);
            } else if field.quoting == Quoting::Stray {
                stray = stray.or(Some(self.lines[at / width]));
            }
        }
        self.text.push_str(&copies);
        stray
    }
}

/// How often something was seen, and where first.
#[derive(Clone, Copy, Debug, Default)]
struct Sightings {
    count: u64,
    first_line: u64,
}

impl Sightings {
    #[inline]
    fn add(&mut self, line: u64) {
        if self.count == 0 {
            self.first_line = line;
        }
        self.count += 1;
    }
}

/// Reads a file's rows.
pub struct Rows<'a> {
    window: Window<'a>,
    pub layout: Layout,
    /// Bare separators, which are rows of nulls only if data follows.
    pending: Sightings,
    null_rows: Sightings,
    stray_quote: Option<u64>,
}

impl<'a> Rows<'a> {
    pub fn open(
        source: &'a mut Source,
        encoding: Option<&'static Encoding>,
        options: &Options,
    ) -> Result<Self> {
        let mut window = Window::new(Text::open(source, encoding)?)?;
        let layout = Layout::find(&mut window, options)?;
        let (pending, null_rows) = Default::default();
        Ok(Rows { window, layout, pending, null_rows, stray_quote: None })
    }

    /// Replaces the rows in `batch` with the next ones. Says whether there were any.
    pub fn read(&mut self, batch: &mut Batch) -> Result<bool> {
        batch.fields.clear();
        batch.lines.clear();
        while batch.lines.is_empty() {
            self.window.fill(PIECE)?;
            if self.window.unread.is_empty() {
                return Ok(false);
            }
            let len = self.split_piece(batch)?;
            batch.text.clear();
            batch.text.push_str(&self.window.unread[len..]);
            mem::swap(&mut batch.text, &mut self.window.unread);
            batch.text.truncate(len);
        }
        let stray_quote = batch.resolve_quotes(self.layout.width);
        self.stray_quote = self.stray_quote.or(stray_quote);
        Ok(true)
    }

    /// Splits the records that start in the window's first piece, and gives their length.
    fn split_piece(&mut self, batch: &mut Batch) -> Result<usize> {
        let width = self.layout.width;
        let text = self.window.unread.as_str();
        let mut passed = self.window.splitter(self.layout.dialect);
        while passed.at < PIECE && !passed.is_done() && batch.fields.len() < MOST_FIELDS {
            let (mut next, first) = (passed, batch.fields.len());
            if let Err(fault) = next.record(&mut batch.fields) {
                batch.fields.truncate(first);
                if passed.at > 0 || first > 0 {
                    break;
                }
                return self.window.recover(fault, next.line).map(|()| 0);
            }
            if next.at - passed.at > MAX_ROW_LEN + "\r\n".len() {
                return Err(fault_at(passed.line, Fault::Unfinished));
            }
            let record = &batch.fields[first..];
            if record.iter().all(|field| field.is_empty() && !field.is_quoted())
                || is_spaces(record, text, width)
            {
                if record.len() > 1 || width == 1 {
                    self.pending.add(passed.line);
                }
                batch.fields.truncate(first);
            } else if self.pending.count > 0 {
                // The record is split again once the rows of nulls before it are out.
                batch.fields.truncate(first);
                while self.pending.count > 0 && batch.fields.len() < MOST_FIELDS {
                    batch.fields.resize(batch.fields.len() + width, Span::new(0, 0, Quoting::None));
                    batch.lines.push(self.pending.first_line);
                    self.null_rows.add(self.pending.first_line);
                    self.pending.count -= 1;
                }
                continue;
            } else {
                let mut unnamed = record.iter().skip(self.layout.header.len());
                if record.len() != width || unnamed.any(|field| !field.is_empty()) {
                    return Err(self.ragged(passed.line, record.len()));
                }
                batch.lines.push(passed.line);
            }
            passed = next;
        }
        let len = passed.at;
        self.window.line = passed.line;
        Ok(len)
    }

    #[cold]
    fn ragged(&self, line: u64, found: usize) -> Error {
        let Layout { header, first_line, width, dialect, .. } = &self.layout;
        let delimiter = char::from(dialect.delimiter);
        let expected = if found == header.len() {
            format!("the other rows have {width}")
        } else {
            format!("the table has {} (see line {first_line})", header.len())
        };
        let remedy = match self.layout.likelier_header {
            Some(header) => format!("if the header is line {header}, pass --skip {}", header - 1),
            None => format!(
                "mend the row{}, or see --delimiter and --skip",
                if found > *width {
                    format!(" (a value with {delimiter:?} needs quotes)")
                } else {
                    String::new()
                }
            ),
        };
        anyhow!("line {line}: the row has {}, but {expected}; {remedy}", counted(found, "field"))
    }

    /// What was guessed about the file as a whole, once it has been read.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = self.layout.notes.clone();
        if let Sightings { count: count @ 1.., first_line } = self.null_rows {
            let rows = counted(count, "row");
            notes.push(format!("kept {rows} of only nulls, the first on line {first_line}"));
        }
        notes.extend(self.stray_quote.map(|line| {
            format!("line {line}: a field goes on after its closing quote, so its quotes were kept")
        }));
        notes
    }
}

/// Whether a record is a line of spaces that `--keep-spaces` has kept, but no row of the table.
fn is_spaces(record: &[Span], text: &str, width: usize) -> bool {
    let is_blank =
        |field: Span| !field.is_quoted() && field.of(text).trim_matches(SPACES).is_empty();
    width > 1 && matches!(record, &[field] if is_blank(field))
}
