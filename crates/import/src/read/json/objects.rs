//! Finds the objects of a JSON file, which stand one after another or in an array.
//!
//! `serde_json` parses each object. Its values stay text, so that no number is rounded on the way.

use std::fmt;

use rm::MAX_ROW_LEN;
use serde::Deserializer as _;
use serde::de::{MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::error::{Error, Result};
use crate::options::Options;
use crate::read::source::Source;
use crate::read::split::{line_ends, too_long};
use crate::read::window::{PIECE, Window, is_fence};
use crate::wording::excerpt;

/// How deep arrays and objects may be nested in a row, which is itself the first level.
const MOST_DEPTH: usize = 128;

/// Whether a file that starts so holds JSON objects. The header of a CSV file hardly ever does.
pub fn is_json(start: &str) -> bool {
    let start = without_fence(start.trim_start_matches('\u{feff}')).trim_start();
    let object = start.strip_prefix('[').unwrap_or(start).trim_start().strip_prefix('{');
    object.is_some_and(|object| object.trim_start().starts_with('"'))
}

/// Whether a file that starts so is meant as JSON, even if it is not valid: it opens an array, or
/// an object whose first key has its colon.
pub fn is_meant_as_json(start: &str) -> bool {
    let start = start.trim_start();
    let has_key = start.matches([':', ',']).next() == Some(":");
    start.starts_with('[') || start.starts_with('{') && has_key
}

fn without_fence(text: &str) -> &str {
    text.split_once('\n').filter(|(first, _)| is_fence(first)).map_or(text, |(_, rest)| rest)
}

/// Each character of some JSON, and whether it is inside a string.
pub fn structure(json: &str) -> impl Iterator<Item = (char, bool)> {
    let (mut is_text, mut is_escaped) = (false, false);
    json.chars().map(move |c| {
        is_text ^= c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        (c, is_text)
    })
}

/// Whether the value at the start of `json` is nested too deeply. It need not be whole.
fn is_too_deep(json: &str) -> bool {
    let steps = structure(json).filter(|&(c, is_text)| !is_text && "[]{}".contains(c));
    let mut depths = steps.scan(0, |depth, (c, _)| {
        *depth = if "[{".contains(c) { *depth + 1 } else { *depth - 1 };
        Some(*depth).filter(|&depth| depth > 0)
    });
    memchr::memchr2_iter(b'[', b'{', json.as_bytes()).nth(MOST_DEPTH).is_some()
        && depths.any(|depth: usize| depth > MOST_DEPTH)
}

pub fn invalid(error: &serde_json::Error) -> Error {
    // Its place is counted from the object's start, and would mislead.
    let text = error.to_string();
    let why = text.rsplit_once(" at line ").map_or(&*text, |(why, _)| why);
    Error::input(format!("the object that starts here is not valid JSON: {why}"))
}

/// A key and its value, as they were written.
pub type Entry<'t> = (&'t RawValue, &'t RawValue);

/// Collects an object's entries in their order, with any that repeat a key.
struct Entries<'a, 't>(&'a mut Vec<Entry<'t>>);

impl<'t> Visitor<'t> for Entries<'_, 't> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'t>>(self, mut map: M) -> Result<(), M::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(())
    }
}

/// Finds the objects of a file.
pub struct Objects<'a> {
    window: Window<'a>,
    is_in_array: bool,
}

impl<'a> Objects<'a> {
    pub fn open(source: &'a mut Source, options: &Options) -> Result<Self> {
        let mut window = Window::open(source, options.encoding)?;
        let fence = u64::from(without_fence(&window.unread).len() < window.unread.len());
        window.skip_to(options.skip.unwrap_or(fence).saturating_add(1))?;
        Ok(Objects { window, is_in_array: false })
    }

    /// Gives `take` the objects of the next piece, each with its line, for as long as it wants more.
    /// Says whether there was a piece.
    pub fn read_piece(
        &mut self,
        mut take: impl FnMut(u64, &[Entry]) -> Result<bool>,
    ) -> Result<bool> {
        self.window.fill(PIECE)?;
        let (text, mut at, mut line) = (self.window.unread.as_str(), 0, self.window.line);
        if text.is_empty() && self.is_in_array {
            return Err(Error::input("the file ends before its array does").at(line));
        }
        let (mut entries, mut wants_more) = (Vec::new(), true);
        while let Some(next) = text[at..].chars().next().filter(|_| at < PIECE && wants_more) {
            let rest = &text[at..];
            let len = match next {
                '[' | ']' if self.is_in_array == (next == ']') => {
                    self.is_in_array ^= true;
                    1
                }
                '\r' if rest.starts_with("\r\n") => 2,
                ',' | '\u{feff}' | ' ' | '\t' | '\r' | '\n' => next.len_utf8(),
                '{' => match parse_object(rest, &mut entries) {
                    Ok(len) if len > MAX_ROW_LEN => return Err(too_long(line)),
                    Ok(len) if is_too_deep(&rest[..len]) => return Err(too_deep().at(line)),
                    Ok(len) => {
                        wants_more = take(line, &entries).map_err(|error| error.at(line))?;
                        len
                    }
                    Err(_) if is_too_deep(rest) => return Err(too_deep().at(line)),
                    // The window may end in the middle of the object.
                    Err(_) if at > 0 => break,
                    Err(_) if self.window.can_grow() => return self.window.grow().map(|()| true),
                    Err(error) if error.is_eof() && !self.window.is_complete() => {
                        return Err(too_long(line));
                    }
                    Err(error) => return Err(invalid_object(rest, &error).at(line)),
                },
                _ => {
                    let found = excerpt(rest.lines().next().unwrap_or_default());
                    return Err(Error::input(format!("{found} is not a JSON object")).at(line));
                }
            };
            line += line_ends(&rest[..len]);
            at += len;
        }
        self.window.consume(at, line);
        Ok(at > 0)
    }
}

/// Replaces `entries` with those of the object at the start of `text`, and gives its length.
fn parse_object<'t>(text: &'t str, entries: &mut Vec<Entry<'t>>) -> serde_json::Result<usize> {
    entries.clear();
    let mut json = serde_json::Deserializer::from_str(text);
    json.deserialize_map(Entries(entries))?;
    Ok(json.into_iter::<()>().byte_offset())
}

/// The error for the object at the start of `text`. It names what Python writes but JSON lacks.
fn invalid_object(text: &str, error: &serde_json::Error) -> Error {
    let line = text.split('\n').nth(error.line().saturating_sub(1)).unwrap_or_default();
    let at_fault = line.get(error.column().saturating_sub(1)..).unwrap_or_default();
    let mut words = [("NaN", "null"), ("Infinity", "1e999")].into_iter();
    match words.find(|(word, _)| error.is_syntax() && at_fault.starts_with(word)) {
        Some((word, instead)) => Error::input(format!(
            "the object that starts here has {word}, which is not JSON; write {instead} in its place"
        )),
        None => invalid(error),
    }
}

fn too_deep() -> Error {
    Error::input(format!("the object is nested deeper than the limit of {MOST_DEPTH} levels"))
}
