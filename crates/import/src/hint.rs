//! What a note or an error tells the user to try.
//!
//! A hint on how to split the file is kept as data, so that `trial.rs` can follow it first. One on a
//! column's values is text, as the evidence on that column already says whether it would work.

use std::fmt::{self, Display};

use crate::options::{Delimiter, Encoding, Format, Options, Quote};
use crate::wording::joined;

/// One flag with its value.
#[derive(Clone, Debug)]
pub enum Flag {
    Comment(char),
    Csv,
    Delimiter(Delimiter),
    Encoding(Encoding),
    Escape(char),
    Names(Vec<String>),
    NoHeader,
    Pad,
    Quote(Quote),
    Skip(u64),
    SkipLast(u64),
}

impl Flag {
    pub fn apply(&self, options: &mut Options) {
        match self.clone() {
            Flag::Comment(sign) => options.comment = Some(sign),
            Flag::Csv => options.format = Some(Format::Csv),
            Flag::Delimiter(delimiter) => options.delimiter = Some(delimiter),
            Flag::Encoding(encoding) => options.encoding = Some(encoding),
            Flag::Escape(sign) => options.escape = Some(sign),
            Flag::Names(names) => options.names = Some(names),
            Flag::NoHeader => options.no_header = true,
            Flag::Pad => options.pad = true,
            Flag::Quote(quote) => options.quote = quote,
            Flag::Skip(lines) => options.skip = Some(lines),
            Flag::SkipLast(rows) => options.skip_last = rows,
        }
    }
}

impl Display for Flag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&match self {
            Flag::Comment(sign) => flag("comment", sign),
            Flag::Csv => flag("format", "csv"),
            Flag::Delimiter(Delimiter::Char('\t')) => flag("delimiter", "tab"),
            Flag::Delimiter(Delimiter::Char(c)) => flag("delimiter", c),
            Flag::Delimiter(Delimiter::Spaces) => flag("delimiter", "spaces"),
            Flag::Encoding(encoding) => flag("encoding", encoding.0.name().to_lowercase()),
            Flag::Escape(sign) => flag("escape", sign),
            Flag::Names(names) => flag("names", joined(names.iter().map(String::as_str))),
            Flag::NoHeader => "--no-header".into(),
            Flag::Pad => "--pad".into(),
            Flag::Quote(quote) => flag("quote", quote.char().map_or("none".into(), String::from)),
            Flag::Skip(lines) => flag("skip", lines),
            Flag::SkipLast(rows) => flag("skip-last", rows),
        })
    }
}

/// `--name VALUE`, such that a shell runs nothing in the value.
pub fn flag(name: &str, value: impl Display) -> String {
    // A file's text must not command the terminal either.
    let value = value.to_string().replace(char::is_control, "?");
    let is_plain = value.chars().all(|c| c.is_alphanumeric() || "%,-./:=_".contains(c));
    // `shlex` would quote even `a=int`.
    let word = if is_plain { value.clone() } else { format!("'{}'", value.replace('\'', r"'\''")) };
    format!("--{name}{}{word}", if value.starts_with('-') { '=' } else { ' ' })
}

/// `--name COLUMN=VALUE`.
pub fn column_flag(name: &str, column: &str, value: impl Display) -> String {
    flag(name, format_args!("{}={value}", joined([column].into_iter())))
}

/// The flags to pass if something is so.
#[derive(Clone, Debug)]
pub struct Hint {
    pub condition: String,
    pub flags: Vec<Flag>,
}

impl Hint {
    pub fn new(condition: impl Into<String>, flags: impl IntoIterator<Item = Flag>) -> Hint {
        Hint { condition: condition.into(), flags: flags.into_iter().collect() }
    }
}

/// A note or an error on the shape of the file, with hints that have yet to be tried.
#[derive(Clone, Debug)]
pub struct Remark {
    pub text: String,
    /// The line that a hint must get past.
    pub line: u64,
    pub hints: Vec<Hint>,
    /// Whether there is nothing to say if no hint works.
    pub is_doubt: bool,
}

impl Remark {
    pub fn new(line: u64, text: impl Into<String>, hints: impl IntoIterator<Item = Hint>) -> Self {
        Remark { text: text.into(), line, hints: hints.into_iter().collect(), is_doubt: false }
    }

    pub fn doubt(line: u64, text: &str, hint: Hint) -> Self {
        Remark { is_doubt: true, ..Remark::new(line, text, [hint]) }
    }
}

impl Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)?;
        for Hint { condition, flags } in &self.hints {
            write!(f, "; if {condition}, pass")?;
            flags.iter().try_for_each(|flag| write!(f, " {flag}"))?;
        }
        Ok(())
    }
}
