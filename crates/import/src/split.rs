//! From text to records and fields.
//!
//! The `csv` crates forgive an unclosed quote and forget which fields were quoted. Both matter
//! here, as a quote is what tells the empty string from null.

use memchr::{memchr, memchr2_iter, memchr3};
use rm::MAX_COLUMNS;

/// What is trimmed from an unquoted field.
pub const SPACES: [char; 3] = [' ', '\t', '\u{a0}'];

/// How fields are divided.
#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    /// An ASCII character.
    pub delimiter: u8,
    pub keep_spaces: bool,
}

/// Where a field's content lies in the text.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    start: u32,
    end: u32,
    pub quoting: Quoting,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quoting {
    None,
    Quoted,
    /// Quoted, and each quote inside is doubled.
    Escaped,
    /// Not quoted, though it starts with a quote: `"Weird Al" Yankovic`.
    Stray,
}

impl Span {
    pub fn new(start: usize, end: usize, quoting: Quoting) -> Span {
        let narrow = |at: usize| u32::try_from(at).expect("the row limit bounds the text");
        Span { start: narrow(start), end: narrow(end), quoting }
    }

    #[inline]
    pub fn of(self, text: &str) -> &str {
        &text[self.start as usize..self.end as usize]
    }

    pub fn is_empty(self) -> bool {
        self.start == self.end
    }

    pub fn is_quoted(self) -> bool {
        matches!(self.quoting, Quoting::Quoted | Quoting::Escaped)
    }
}

/// Why a record could not be split.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("the row is longer than the limit of 16 MiB")]
    Unfinished,
    #[error("a quote is opened and never closed")]
    UnclosedQuote,
    #[error(
        "a quote is not closed at the end of its field; a quote inside a quoted field must be \
         doubled (\"\")"
    )]
    TextAfterQuote,
    #[error("the row has more fields than the limit of 2,000 columns")]
    TooWide,
}

/// A position in text that may be only the start of what is to come.
#[derive(Clone, Copy)]
pub struct Splitter<'t> {
    text: &'t str,
    dialect: Dialect,
    /// Whether the file ends with `text`.
    complete: bool,
    pub at: usize,
    pub line: u64,
}

impl<'t> Splitter<'t> {
    pub fn new(text: &'t str, complete: bool, dialect: Dialect, line: u64) -> Self {
        Splitter { text, dialect, complete, at: 0, line }
    }

    pub fn is_done(&self) -> bool {
        self.at == self.text.len()
    }

    /// Appends the next record's fields to `fields`. After a fault, `line` is the faulty field's.
    #[inline(always)]
    pub fn record(&mut self, fields: &mut Vec<Span>) -> Result<(), Fault> {
        // One more, for a separator at the end of the line.
        for _ in 0..=MAX_COLUMNS {
            if !self.dialect.keep_spaces {
                self.skip_spaces();
            }
            match self.text.as_bytes().get(self.at) {
                Some(b'"') => fields.push(self.quoted_field()?),
                _ => fields.push(self.plain_field(Quoting::None)),
            }
            if self.text.as_bytes().get(self.at) != Some(&self.dialect.delimiter) {
                return self.end_line();
            }
            self.at += 1;
        }
        Err(Fault::TooWide)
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
            [] | [b'\r'] | [b'\r', b'\r'] if !self.complete => return Err(Fault::Unfinished),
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
                [space @ (b' ' | b'\t'), ..] if space != self.dialect.delimiter => 1,
                [0xc2, 0xa0, ..] => 2,
                _ => return,
            };
        }
    }

    #[inline(always)]
    fn plain_field(&mut self, quoting: Quoting) -> Span {
        let start = self.at;
        let rest = &self.text.as_bytes()[start..];
        let mut len = plain_len(rest, self.dialect.delimiter);
        self.at += len;
        if matches!(rest[..len], [.., b' ' | b'\t' | 0xa0]) && !self.dialect.keep_spaces {
            len = self.text[start..self.at].trim_end_matches(SPACES).len();
        }
        Span::new(start, start + len, quoting)
    }

    fn quoted_field(&mut self) -> Result<Span, Fault> {
        let bytes = self.text.as_bytes();
        let opening = self.at;
        let mut quoting = Quoting::Quoted;
        self.at += 1;
        loop {
            self.at += 1 + memchr(b'"', &bytes[self.at..]).ok_or(Fault::UnclosedQuote)?;
            if bytes.get(self.at) != Some(&b'"') {
                break;
            }
            self.at += 1;
            quoting = Quoting::Escaped;
        }
        let span = Span::new(opening + 1, self.at - 1, quoting);
        self.skip_spaces();
        match bytes.get(self.at) {
            None | Some(b'\n' | b'\r') => {}
            Some(&next) if next == self.dialect.delimiter => {}
            Some(_) => return self.stray_quote(opening),
        }
        self.line += line_ends(span.of(self.text));
        Ok(span)
    }

    /// Keeps a field as it stands if it only starts with a quotation.
    #[cold]
    fn stray_quote(&mut self, opening: usize) -> Result<Span, Fault> {
        let past_closing = std::mem::replace(&mut self.at, opening);
        let span = self.plain_field(Quoting::Stray);
        if self.at < past_closing || span.of(self.text).ends_with('"') {
            return Err(Fault::TextAfterQuote);
        }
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
