//! The characters that give a CSV file its structure.

use crate::hint::{Flag, Hint};
use crate::options::{Delimiter, Options, Quote};

/// What is trimmed from an unquoted field.
pub const SPACES: [char; 3] = [' ', '\t', '\u{a0}'];

/// How fields are divided. Each of the bytes is an ASCII character.
#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    pub delimiter: u8,
    /// Whether any run of spaces and tabs is one delimiter.
    pub is_aligned: bool,
    pub quote: Option<u8>,
    pub escape: Option<u8>,
    pub comment: Option<u8>,
    pub keep_spaces: bool,
}

impl Dialect {
    pub fn new(delimiter: Delimiter, options: &Options) -> Dialect {
        let byte = |c: char| u8::try_from(c).expect("the options have been checked");
        let (quote, is_aligned) = (options.quote.char(), delimiter == Delimiter::Spaces);
        Dialect {
            delimiter: byte(delimiter.char()),
            is_aligned,
            quote: quote.map(byte),
            // A quote escapes itself anyway.
            escape: options.escape.filter(|&escape| Some(escape) != quote).map(byte),
            comment: options.comment.map(byte),
            keep_spaces: options.keep_spaces && !is_aligned,
        }
    }

    /// The length of the escape and the character after it, if `text` starts with such a pair. Before
    /// any other character, as in `C:\new`, the escape is only itself.
    pub fn escaped_len(self, text: &[u8]) -> Option<usize> {
        let special = [self.quote, self.escape, Some(self.delimiter), Some(b'\n'), Some(b'\r')];
        match *text {
            [first, ..] if Some(first) != self.escape => None,
            [_, b'\r', b'\n', ..] => Some(3),
            [_, next, ..] if special.contains(&Some(next)) => Some(2),
            _ => None,
        }
    }

    /// Appends `field` to `out` without its escapes, and with one of each two quotes if it was quoted.
    pub fn unescape(self, mut field: &str, is_quoted: bool, out: &mut String) {
        let quote = self.quote.filter(|_| is_quoted);
        let is_special = |byte: u8| Some(byte) == quote || Some(byte) == self.escape;
        while let Some(at) = field.bytes().position(is_special) {
            let rest = &field.as_bytes()[at..];
            let is_pair = Some(rest[0]) == quote || self.escaped_len(rest).is_some();
            let kept = at + usize::from(is_pair);
            out.push_str(&field[..at]);
            out.push_str(&field[kept..=kept]);
            field = &field[kept + 1..];
        }
        out.push_str(field);
    }

    /// Whether `line` is a rule such as `---+---`, which only tables drawn for the eye have.
    pub fn is_rule(self, line: &str) -> bool {
        let is_drawn = self.is_aligned || self.delimiter == b'|';
        is_drawn
            && line.chars().all(|c| "-=+:| \t".contains(c))
            && (line.contains("---") || line.contains("==="))
    }

    /// The other dialects that might mend the record at `start` of `text`. The cause may lie in an
    /// earlier one, which ended too soon.
    pub fn rivals(self, text: &str, start: usize) -> Vec<Hint> {
        let (delimiter, quote) = (char::from(self.delimiter), self.quote.map(char::from));
        let follows = |before: char, c: char| text.contains(&String::from_iter([before, c]));
        let mut hints = Vec::new();
        let opens = |c: char| {
            text.starts_with(c) || ['\n', '\r', delimiter].iter().any(|&end| follows(end, c))
        };
        if let Some(sign @ ('#' | '%' | '/' | ';' | '!' | '*')) = text[start..].chars().next()
            && self.comment.is_none()
        {
            hints.push(Hint::new(format!("{sign} starts a comment"), [Flag::Comment(sign)]));
        }
        let is_escaped = quote.into_iter().chain([delimiter]).any(|c| follows('\\', c));
        if is_escaped && self.escape.is_none() {
            hints.push(Hint::new("a backslash escapes what follows it", [Flag::Escape('\\')]));
        }
        if quote == Some('"') && opens('\'') {
            hints.push(Hint::new("single quotes enclose fields", [Flag::Quote(Quote::Char('\''))]));
        }
        if quote.is_some_and(|quote| text[start..].contains(quote)) {
            hints.push(Hint::new("quotes are ordinary text", [Flag::Quote(Quote::None)]));
        }
        hints
    }
}
