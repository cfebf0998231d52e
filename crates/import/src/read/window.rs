//! The part of the text that has been decoded but not yet split.

use rm::MAX_ROW_LEN;

use super::decode::{State, Text};
use super::dialect::Dialect;
use super::source::Source;
use super::split::{Splitter, line_ends, too_long};
use crate::error::{Cause, Error, Result};
use crate::options::{Delimiter, Encoding, Options};

/// Text is taken in pieces that fit a processor's cache.
pub const PIECE: usize = 128 << 10;
/// So much is read beyond a piece that a closing fence is seen to be last before it is split.
const LOOKAHEAD: usize = 4 << 10;

/// A window that slides over a file's text.
pub struct Window<'a> {
    text: Text<'a>,
    pub unread: String,
    /// The line on which `unread` starts.
    pub line: u64,
}

impl<'a> Window<'a> {
    pub fn open(source: &'a mut Source, encoding: Option<Encoding>) -> Result<Self> {
        let text = Text::open(source, encoding)?;
        let mut window = Window { text, unread: String::new(), line: 1 };
        window.fill(PIECE)?;
        // Joining files, or converting one twice, leaves further byte order marks.
        let marks = window.unread.len() - window.unread.trim_start_matches('\u{feff}').len();
        window.unread.drain(..marks);
        Ok(window)
    }

    /// Whether the file ends with the window.
    pub fn is_complete(&self) -> bool {
        self.text.state() == State::Ended
    }

    pub fn splitter(&self, dialect: Dialect) -> Splitter<'_> {
        Splitter::new(&self.unread, self.is_complete(), dialect, self.line)
    }

    /// Widens the window to `len` bytes, if the file has them.
    pub fn fill(&mut self, len: usize) -> Result<()> {
        if self.is_complete() {
            return Ok(());
        }
        self.text.fill(&mut self.unread, len + LOOKAHEAD)?;
        match self.text.state() {
            State::Open => {}
            State::Ended => self.unread.truncate(without_trailer(&self.unread).len()),
            State::Malformed => {
                let line = self.line + line_ends(&self.unread);
                return Err(Error::new(Cause::Undecodable(self.text.encoding())).at(line));
            }
        }
        Ok(())
    }

    /// Whether there is more text, and the window does not hold the longest row already.
    pub fn can_grow(&self) -> bool {
        !self.is_complete() && self.unread.len() < MAX_ROW_LEN + LOOKAHEAD
    }

    /// Doubles the window.
    pub fn grow(&mut self) -> Result<()> {
        self.fill((2 * self.unread.len()).clamp(PIECE, MAX_ROW_LEN))
    }

    /// Slides past the first `len` bytes, which end before `line`.
    pub fn consume(&mut self, len: usize, line: u64) {
        self.unread.drain(..len);
        self.line = line;
    }

    /// Slides on to `line`, or to the end of the file.
    pub fn skip_to(&mut self, line: u64) -> Result<()> {
        // Lines are the same in every dialect.
        let dialect = Dialect::new(Delimiter::Spaces, &Options::default());
        loop {
            self.fill(PIECE)?;
            if self.line >= line || self.unread.is_empty() {
                return Ok(());
            }
            let (mut passed, mut next) = (self.splitter(dialect), self.splitter(dialect));
            while passed.line < line && !passed.is_done() && next.skip_line().is_ok() {
                passed = next;
            }
            match passed.at {
                0 if self.can_grow() => self.grow()?,
                0 => return Err(too_long(self.line)),
                len => self.consume(len, passed.line),
            }
        }
    }
}

/// Whether `line` opens or closes a block of code in Markdown.
pub fn is_fence(line: &str) -> bool {
    let language = line.trim().strip_prefix("```").map(|rest| rest.trim_start_matches('`'));
    language.is_some_and(|language| language.chars().all(|c| c.is_ascii_alphanumeric()))
}

/// Cuts off the end-of-file mark of DOS, and a closing fence.
fn without_trailer(text: &str) -> &str {
    let content = text.trim_end();
    let last_line = content.rfind(['\n', '\r']).map_or(0, |end| end + 1);
    let is_trailer = |line: &str| line == "\x1a" || is_fence(line) && line.ends_with('`');
    if is_trailer(&content[last_line..]) { &text[..last_line] } else { text }
}
