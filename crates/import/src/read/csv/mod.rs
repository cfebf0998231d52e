//! The rows of a CSV file.
//!
//! `layout/` finds the table, `record.rs` tells its rows from what stands between them, and
//! `misfit.rs` explains a line that is neither.

mod layout;
mod misfit;
mod record;

use std::collections::VecDeque;
use std::mem;

use rm::MAX_ROW_LEN;

use crate::error::{Error, Result};
use crate::hint::{Flag, Hint, Remark};
use crate::options::{Options, Quote};
use crate::read::batch::{Batch, Form, MOST_FIELDS, Span};
use crate::read::dialect::Dialect;
use crate::read::source::Source;
use crate::read::split::{Splitter, too_long};
use crate::read::window::{PIECE, Window};
use crate::wording::counted;
pub use layout::DELIMITERS;
use layout::Layout;
use misfit::Misfit;
use record::Record;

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

/// What the rows had that deserves a note.
#[derive(Default)]
struct Oddities {
    null_rows: Sightings,
    padded: Sightings,
    decorations: Sightings,
    stray_quotes: Sightings,
    headers: Sightings,
    comment_rows: Sightings,
    swallowing_quotes: Sightings,
}

pub struct CsvRows<'a> {
    window: Window<'a>,
    pub layout: Layout,
    /// The line at which the footer starts.
    end: u64,
    skip_last: u64,
    /// Whether a record that fits no table is taken for a row of nulls, as a footer may hold anything.
    is_lenient: bool,
    has_rows: bool,
    /// Lines such as `,,`, which are rows of nulls only if data follows.
    pending: Sightings,
    seen: Oddities,
}

impl<'a> CsvRows<'a> {
    pub fn open(source: &'a mut Source, options: &Options) -> Result<Self> {
        let mut end = u64::MAX;
        if options.skip_last > 0 {
            let all = CsvRows::up_to(end, source, options)?;
            end = CsvRows { is_lenient: true, ..all }.find_footer()?;
        }
        CsvRows::up_to(end, source, options)
    }

    fn up_to(end: u64, source: &'a mut Source, options: &Options) -> Result<Self> {
        let mut window = Window::open(source, options.encoding)?;
        let layout = Layout::find(&mut window, end, options)?;
        let (skip_last, pending, seen) =
            (options.skip_last, Sightings::default(), Oddities::default());
        Ok(CsvRows {
            window,
            layout,
            end,
            skip_last,
            is_lenient: false,
            has_rows: false,
            pending,
            seen,
        })
    }

    /// The line on which the last rows start.
    fn find_footer(mut self) -> Result<u64> {
        let (mut batch, mut last) = (Batch::default(), VecDeque::new());
        while self.read(&mut batch)? {
            last.extend(batch.lines.drain(..));
            last.drain(..(last.len() as u64).saturating_sub(self.skip_last) as usize);
            batch.fields.clear();
        }
        if (last.len() as u64) < self.skip_last {
            let rows = counted(last.len(), "row");
            return Err(Error::input(format!("--skip-last is more than the file's {rows}")));
        }
        Ok(last[0])
    }

    /// Puts the next rows in an empty `batch`. Says whether there were any.
    pub fn read(&mut self, batch: &mut Batch) -> Result<bool> {
        while batch.lines.is_empty() {
            self.window.fill(PIECE)?;
            if self.window.unread.is_empty() || self.window.line >= self.end {
                return Ok(false);
            }
            let len = self.split_piece(batch)?;
            // The batch takes the window's text, and only the short rest is copied back.
            batch.text.clear();
            batch.text.push_str(&self.window.unread[len..]);
            mem::swap(&mut batch.text, &mut self.window.unread);
            batch.text.truncate(len);
        }
        self.has_rows = true;
        self.unescape(batch);
        self.note_headers_and_comments(batch);
        Ok(true)
    }

    /// Splits the records that start in the window's first piece, and gives their length.
    fn split_piece(&mut self, batch: &mut Batch) -> Result<usize> {
        let (layout, width) = (&self.layout, self.layout.width);
        let mut passed = self.window.splitter(layout.dialect);
        while passed.at < PIECE
            && !passed.is_done()
            && passed.line < self.end
            && batch.fields.len() < MOST_FIELDS
        {
            // `passed` stays at the record's start, so that the record can be split again.
            let (mut next, first) = (passed, batch.fields.len());
            let record = Record::split(&mut next, layout, &mut batch.fields);
            let skip_last = (self.has_rows || first > 0).then_some(self.skip_last);
            let misfit = || Misfit { start: passed, layout, skip_last };
            match record {
                _ if next.at - passed.at > MAX_ROW_LEN + "\r\n".len() => {
                    return Err(too_long(passed.line));
                }
                // The window ends inside the record, which the next batch or a wider window takes.
                Err(fault) if next.is_cut_short(fault) && (passed.at > 0 || first > 0) => break,
                Err(fault) if next.is_cut_short(fault) && self.window.can_grow() => {
                    return self.window.grow().map(|()| 0);
                }
                Err(fault) if !self.is_lenient => {
                    return Err(misfit().faulty(next.final_fault(fault), next.line));
                }
                Ok(Record::Ragged(found)) if !self.is_lenient => {
                    return Err(misfit().ragged(found, next.line - 1));
                }
                Ok(Record::Ignored) => {}
                Ok(Record::Decoration) => self.seen.decorations.add(passed.line),
                Ok(Record::Separators) => self.pending.add(passed.line),
                _ if self.pending.count > 0 => {
                    // The record is split again once the rows of nulls before it are out.
                    batch.fields.truncate(first);
                    while self.pending.count > 0 && batch.fields.len() < MOST_FIELDS {
                        batch.fields.resize(batch.fields.len() + width, Span::NULL);
                        batch.lines.push(self.pending.first_line);
                        self.seen.null_rows.add(self.pending.first_line);
                        self.pending.count -= 1;
                    }
                    continue;
                }
                Ok(record @ (Record::Row | Record::Padded)) => {
                    batch.lines.push(passed.line);
                    if record == Record::Padded {
                        self.seen.padded.add(passed.line);
                    }
                    if next.line > passed.line + 1 && is_rows(passed, next, layout) {
                        self.seen.swallowing_quotes.add(passed.line);
                    }
                }
                Ok(Record::Ragged(_)) | Err(_) => {
                    if let Err(fault) = record {
                        next = passed;
                        next.skip_line().map_err(|_| misfit().faulty(fault, passed.line))?;
                    }
                    batch.fields.resize(first + width, Span::NULL);
                    batch.lines.push(passed.line);
                }
            }
            passed = next;
        }
        let len = passed.at;
        self.window.line = passed.line;
        Ok(len)
    }

    /// Undoes doubled quotes and escapes, in copies at the end of the text.
    fn unescape(&mut self, batch: &mut Batch) {
        let mut copies = String::new();
        for (at, field) in batch.fields.iter_mut().enumerate() {
            if matches!(field.form, Form::QuotedEscaped | Form::BareEscaped) {
                let start = batch.text.len() + copies.len();
                self.layout.dialect.unescape(field.of(&batch.text), field.is_quoted(), &mut copies);
                *field = Span::new(start, batch.text.len() + copies.len(), Form::Quoted);
            } else if field.form == Form::Stray {
                self.seen.stray_quotes.add(batch.lines[at / self.layout.width]);
            }
        }
        batch.text.push_str(&copies);
    }

    /// Notices rows that are more likely a second header, as where two files were joined, or a comment.
    fn note_headers_and_comments(&mut self, batch: &Batch) {
        let is_name = |(field, name): (&Span, &String)| {
            let text = field.of(&batch.text);
            text.strip_prefix('\u{feff}').unwrap_or(text) == name
        };
        const BOM_START: u8 = "\u{feff}".as_bytes()[0];
        let name_start = self.layout.header.first().and_then(|name| name.bytes().next());
        for (row, line) in batch.rows() {
            // Nearly every row is cleared by its first byte.
            let first = row[0].of(&batch.text).bytes().next();
            if first != name_start && !matches!(first, Some(b'#' | BOM_START)) {
                continue;
            }
            if self.layout.has_header && row.iter().zip(&self.layout.header).all(is_name) {
                self.seen.headers.add(line);
            } else if !row[0].is_quoted() && row[0].of(&batch.text).starts_with("# ") {
                self.seen.comment_rows.add(line);
            }
        }
    }

    pub fn notes(&self) -> Vec<Remark> {
        let mut notes = self.layout.notes.clone();
        let mut note = |seen: Sightings, text: &str, hint: Option<Hint>| {
            let text = text.replace("{rows}", &counted(seen.count, "row"));
            let text = text.replace("{lines}", &counted(seen.count, "line"));
            let text = text.replace("{line}", &format!("line {}", seen.first_line));
            notes.extend((seen.count > 0).then(|| Remark::new(seen.first_line, text, hint)));
        };
        let seen = &self.seen;
        note(seen.null_rows, "kept {rows} of only nulls, the first on {line}", None);
        note(seen.padded, "padded {rows}, the first on {line}", None);
        note(seen.decorations, "skipped {lines} of comments or rules, the first on {line}", None);
        note(seen.headers, "{line} repeats the header; it was kept as a row", None);
        let comment = Hint::new("# starts a comment", [Flag::Comment('#')]);
        note(seen.comment_rows, "{line} starts with #; it was kept as a row", Some(comment));
        let text = "{line}: a field goes on after its closing quote, so its quotes were kept";
        note(seen.stray_quotes, text, None);
        let text = "{line}: a quoted field runs over several lines, most of which look like rows";
        let unquoted = Hint::new("quotes are ordinary text", [Flag::Quote(Quote::None)]);
        note(seen.swallowing_quotes, text, Some(unquoted));
        notes
    }
}

/// Whether most lines of a record would be rows if quotes were ordinary text.
#[cold]
fn is_rows(start: Splitter, end: Splitter, layout: &Layout) -> bool {
    let dialect = Dialect { quote: None, ..layout.dialect };
    let mut lines = Splitter::new(&start.text[start.at..end.at], true, dialect, start.line);
    let (mut fields, mut rows, mut ragged) = (Vec::new(), 0, 0);
    while !lines.is_done() {
        match Record::split(&mut lines, layout, &mut fields) {
            Ok(Record::Row) => rows += 1,
            Ok(Record::Ragged(_)) => ragged += 1,
            Err(_) => return false,
            Ok(_) => {}
        }
        fields.clear();
    }
    rows > ragged.max(1)
}
