//! From text to records and fields.
//!
//! `csv-core` cannot do this. It forgives an unclosed quote, forgets which fields were quoted (which
//! tells the empty string from null), sees no quote after a space, and drops blank lines unseen.

use memchr::{memchr2, memchr2_iter, memchr3};
use rm::MAX_COLUMNS;

use super::batch::{Form, Span};
use super::dialect::{Dialect, SPACES};
use crate::error::Error;
use crate::hint::Hint;

/// Why a record could not be split.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    /// The text ends before the record does. That is an error only once the window can grow no more.
    #[error("the row is longer than the limit of 16 MiB")]
    Unfinished,
    #[error("a quote is opened and never closed")]
    UnclosedQuote,
    #[error("a quote is not closed within the row limit of 16 MiB")]
    EndlessQuote,
    #[error(
        "a quote is not closed at the end of its field; a quote inside a quoted field must be \
         doubled (\"\")"
    )]
    TextAfterQuote,
    #[error("the row has more fields than the limit of 2,000 columns")]
    TooWide,
}

/// The error for a row past the limit, which starts on `line`.
pub fn too_long(line: u64) -> Error {
    Error::input(Fault::Unfinished.to_string()).at(line)
}

/// A position in text that may be only the start of what is to come.
#[derive(Clone, Copy)]
pub struct Splitter<'t> {
    pub text: &'t str,
    dialect: Dialect,
    /// Whether the file ends with `text`.
    pub is_complete: bool,
    pub at: usize,
    pub line: u64,
}

impl<'t> Splitter<'t> {
    pub fn new(text: &'t str, is_complete: bool, dialect: Dialect, line: u64) -> Self {
        Splitter { text, dialect, is_complete, at: 0, line }
    }

    pub fn is_done(&self) -> bool {
        self.at == self.text.len()
    }

    /// Whether `fault` may only mean that the text ends in the middle of a record.
    pub fn is_cut_short(&self, fault: Fault) -> bool {
        !self.is_complete && matches!(fault, Fault::Unfinished | Fault::UnclosedQuote)
    }

    /// What `fault` means if the text can grow no more.
    pub fn final_fault(&self, fault: Fault) -> Fault {
        if fault == Fault::UnclosedQuote && !self.is_complete { Fault::EndlessQuote } else { fault }
    }

    /// The other dialects that the lines up to `last_line` show signs of.
    pub fn other_dialects(self, last_line: u64) -> Vec<Hint> {
        let mut end = self;
        while end.line <= last_line && !end.is_done() && end.skip_line().is_ok() {}
        self.dialect.rivals(&self.text[..end.at], self.at)
    }

    /// Appends the next record's fields to `fields`; a comment has none. After a fault, `line` is the
    /// faulty field's.
    #[inline(always)]
    pub fn record(&mut self, fields: &mut Vec<Span>) -> Result<(), Fault> {
        if self.is_at(self.dialect.comment) {
            return self.skip_line().map(drop);
        }
        // One more, for a separator at the end of the line.
        for _ in 0..=MAX_COLUMNS {
            if !self.dialect.keep_spaces {
                self.skip_spaces();
            }
            // Each kind has a push of its own, so that the commonest goes there from registers.
            if self.is_at(self.dialect.quote) {
                fields.push(self.quoted_field()?);
            } else if self.dialect.is_aligned || self.dialect.escape.is_some() {
                fields.push(self.plain_field_slowly());
            } else {
                fields.push(self.plain_field());
            }
            if !self.pass_delimiter() {
                return self.end_line();
            }
        }
        Err(Fault::TooWide)
    }

    #[inline(always)]
    fn is_at(&self, byte: Option<u8>) -> bool {
        byte.is_some_and(|byte| self.text.as_bytes().get(self.at) == Some(&byte))
    }

    fn is_at_line_end(&self) -> bool {
        matches!(self.text.as_bytes().get(self.at), None | Some(b'\n' | b'\r'))
    }

    /// Says whether another field follows.
    #[inline(always)]
    fn pass_delimiter(&mut self) -> bool {
        if self.dialect.is_aligned {
            self.skip_spaces();
            return !self.is_at_line_end();
        }
        let is_delimiter = self.is_at(Some(self.dialect.delimiter));
        self.at += usize::from(is_delimiter);
        is_delimiter
    }

    /// Moves past a line without looking at its quotes, and gives it.
    pub fn skip_line(&mut self) -> Result<&'t str, Fault> {
        let rest = &self.text[self.at..];
        let line = &rest[..rest.find(['\n', '\r']).unwrap_or(rest.len())];
        self.at += line.len();
        self.end_line().map(|()| line)
    }

    fn end_line(&mut self) -> Result<(), Fault> {
        self.at += match &self.text.as_bytes()[self.at..] {
            [b'\n', ..] => 1,
            [b'\r', b'\n', ..] => 2,
            // CRLF, written through a stream that adds a CR to each LF.
            [b'\r', b'\r', b'\n', ..] => 3,
            [] | [b'\r'] | [b'\r', b'\r'] if !self.is_complete => return Err(Fault::Unfinished),
            [] => 0,
            _ => 1,
        };
        self.line += 1;
        Ok(())
    }

    #[inline(always)]
    fn skip_spaces(&mut self) {
        loop {
            self.at += match self.text.as_bytes()[self.at..] {
                [space @ (b' ' | b'\t'), ..]
                    if space != self.dialect.delimiter || self.dialect.is_aligned =>
                {
                    1
                }
                [0xc2, 0xa0, ..] => 2,
                _ => return,
            };
        }
    }

    #[inline(always)]
    fn plain_field(&mut self) -> Span {
        let start = self.at;
        let rest = &self.text.as_bytes()[start..];
        let mut len = plain_len(rest, self.dialect.delimiter);
        self.at += len;
        if matches!(rest[..len], [.., b' ' | b'\t' | 0xa0]) && !self.dialect.keep_spaces {
            len = self.text[start..self.at].trim_end_matches(SPACES).len();
        }
        Span::new(start, start + len, Form::Bare)
    }

    /// The same a byte at a time, which also serves the dialects with more to look out for.
    #[inline(never)]
    fn plain_field_slowly(&mut self) -> Span {
        let Dialect { delimiter, is_aligned, keep_spaces, .. } = self.dialect;
        let (start, mut escaped_to) = (self.at, self.at);
        while !(self.is_at_line_end()
            || self.is_at(Some(delimiter))
            || is_aligned && self.is_at(Some(b'\t')))
        {
            let escaped = self.dialect.escaped_len(&self.text.as_bytes()[self.at..]);
            self.at += escaped.unwrap_or(1);
            escaped_to = if escaped.is_some() { self.at } else { escaped_to };
        }
        self.line += line_ends(&self.text[start..escaped_to]);
        let tail = &self.text[escaped_to..self.at];
        let tail = if keep_spaces { tail } else { tail.trim_end_matches(SPACES) };
        let form = if escaped_to > start { Form::BareEscaped } else { Form::Bare };
        Span::new(start, escaped_to + tail.len(), form)
    }

    fn quoted_field(&mut self) -> Result<Span, Fault> {
        let (bytes, opening) = (self.text.as_bytes(), self.at);
        let (quote, mut form) = (bytes[opening], Form::Quoted);
        let escape = self.dialect.escape.unwrap_or(quote);
        self.at += 1;
        loop {
            self.at += memchr2(quote, escape, &bytes[self.at..]).ok_or(Fault::UnclosedQuote)?;
            self.at += match bytes[self.at..] {
                [first, second, ..] if [first, second] == [quote; 2] => 2,
                [first, ..] if first == quote => break,
                _ => self.dialect.escaped_len(&bytes[self.at..]).unwrap_or(1),
            };
            form = Form::QuotedEscaped;
        }
        let span = Span::new(opening + 1, self.at, form);
        self.at += 1;
        let past_closing = self.at;
        self.skip_spaces();
        let is_spaced = self.dialect.is_aligned && self.at > past_closing;
        if !(self.is_at(Some(self.dialect.delimiter)) || self.is_at_line_end() || is_spaced) {
            return self.stray_quote(opening);
        }
        self.line += line_ends(span.of(self.text));
        Ok(span)
    }

    /// Keeps a field as it stands if it only starts with a quotation.
    #[cold]
    fn stray_quote(&mut self, opening: usize) -> Result<Span, Fault> {
        let past_closing = std::mem::replace(&mut self.at, opening);
        let mut span = self.plain_field_slowly();
        let field = span.of(self.text).as_bytes();
        if self.at < past_closing || field.first() == field.last() || span.form != Form::Bare {
            return Err(Fault::TextAfterQuote);
        }
        span.form = Form::Stray;
        Ok(span)
    }
}

/// How much of `text` comes before a delimiter or a line end.
///
/// Most fields end sooner than a call to `memchr` pays, so their start is searched as one integer.
#[inline(always)]
fn plain_len(text: &[u8], delimiter: u8) -> usize {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    for (at, word) in text.as_chunks().0.iter().take(4).enumerate() {
        // The lowest byte that equals `byte` gets its top bit set, and no byte below it does.
        let matches = |byte: u8| {
            let difference = u64::from_le_bytes(*word) ^ (ONES * u64::from(byte));
            difference.wrapping_sub(ONES) & !difference & ONES << 7
        };
        let ends = matches(delimiter) | matches(b'\n') | matches(b'\r');
        if ends != 0 {
            return 8 * at + ends.trailing_zeros() as usize / 8;
        }
    }
    memchr3(delimiter, b'\n', b'\r', text).unwrap_or(text.len())
}

/// Counts LF, CRLF and lone CR.
#[inline]
pub fn line_ends(text: &str) -> u64 {
    let bytes = text.as_bytes();
    let ends = memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
    ends.count() as u64
}
