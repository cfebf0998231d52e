//! The rows of a JSON file: an object is a row, and a key is a column.

mod objects;

use std::borrow::Cow;
use std::collections::HashMap;

use rm::MAX_COLUMNS;
use serde_json::value::RawValue;

use crate::error::{Error, Result};
use crate::options::Options;
use crate::read::batch::{Batch, Form, MOST_FIELDS, Span};
use crate::read::source::Source;
use crate::wording::excerpt;
use objects::{Entry, Objects, invalid, structure};
pub use objects::{is_json, is_meant_as_json};

pub struct JsonRows<'a> {
    objects: Objects<'a>,
    /// Every key of the file, in the order of first sight.
    pub keys: Vec<String>,
    places: HashMap<String, usize>,
}

impl<'a> JsonRows<'a> {
    /// Reads the file through once, as its last object may bring a new key.
    pub fn open(source: &'a mut Source, options: &Options) -> Result<Self> {
        let (mut keys, mut places) = (Vec::<String>::new(), HashMap::new());
        let mut objects = Objects::open(source, options)?;
        let mut collect = |_, entries: &[Entry]| {
            for (at, (key, _)) in entries.iter().enumerate() {
                let key = string(key)?;
                if place(&keys, &places, at, &key).is_none() {
                    places.insert(key.to_string(), keys.len());
                    keys.push(key.into_owned());
                }
            }
            match keys.len() > MAX_COLUMNS {
                true => Err(Error::input("the objects have more keys than the limit of 2,000")),
                false => Ok(true),
            }
        };
        while objects.read_piece(&mut collect)? {}
        drop(objects);
        Ok(JsonRows { objects: Objects::open(source, options)?, keys, places })
    }

    /// Puts the next rows in an empty `batch`. Says whether there were any.
    pub fn read(&mut self, batch: &mut Batch) -> Result<bool> {
        let JsonRows { objects, keys, places } = self;
        batch.text.clear();
        while batch.lines.is_empty() && !keys.is_empty() {
            let any = objects.read_piece(|line, entries| {
                let first = batch.fields.len();
                batch.fields.resize(first + keys.len(), Span::ABSENT);
                batch.lines.push(line);
                for (at, (key, value)) in entries.iter().enumerate() {
                    let key = string(key)?;
                    let at = place(keys, places, at, &key).ok_or_else(Error::changed)?;
                    if batch.fields[first + at].form != Form::Absent {
                        return Err(Error::input(format!("the key {} repeats", excerpt(&key))));
                    }
                    batch.fields[first + at] = push_value(value, &mut batch.text)?;
                }
                Ok(batch.fields.len() < MOST_FIELDS)
            })?;
            if !any {
                break;
            }
        }
        Ok(!batch.lines.is_empty())
    }
}

/// The column of the key that is at `at` in its object. Most objects have their keys in one order.
fn place(keys: &[String], places: &HashMap<String, usize>, at: usize, key: &str) -> Option<usize> {
    if keys.get(at).is_some_and(|usual| usual == key) { Some(at) } else { places.get(key).copied() }
}

/// The content of a JSON string.
fn string(raw: &RawValue) -> Result<Cow<'_, str>> {
    let raw = raw.get();
    if !raw.contains('\\') {
        return Ok(raw[1..raw.len() - 1].into());
    }
    serde_json::from_str(raw).map_err(|error| invalid(&error))
}

/// Appends a value's text, and gives its field.
fn push_value(value: &RawValue, text: &mut String) -> Result<Span> {
    let (start, mut form) = (text.len(), Form::Bare);
    match value.get() {
        "null" => {}
        // This is how `scan --format json` writes infinity.
        "1e999" => text.push_str("inf"),
        "-1e999" => text.push_str("-inf"),
        raw if raw.starts_with('"') => {
            text.push_str(&string(value)?);
            form = Form::Quoted;
        }
        raw if raw.starts_with(['[', '{']) => {
            let kept = structure(raw).filter(|&(c, is_text)| is_text || !c.is_whitespace());
            text.extend(kept.map(|(c, _)| c));
        }
        raw => text.push_str(raw),
    }
    Ok(Span::new(start, text.len(), form))
}
