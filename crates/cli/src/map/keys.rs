//! Turns conditions on a map's `key` into a range of stored keys, which sort as their bytes do.

use std::ops::Bound;
use std::str::FromStr;

use anyhow::{Result, anyhow, bail, ensure};
use pagewood::import::internal::parse_blob;
use pagewood::ix::DataType;
use pagewood::ix::encoding::{Number, prefix_end, push_bytes, push_fixed};
use pagewood::{Comparison, Schema};

use crate::failure::Usage;
use crate::names;
use crate::selection::groups;
use crate::syntax::condition::{Operator, Term, Test};
use crate::syntax::name::quoted_len;
use crate::wording::excerpt;

const ONLY_RANGES: &str = "a map is searched by its key alone, with = < <= > >= ^= and `and`";

type Bounds = (Bound<Vec<u8>>, Bound<Vec<u8>>);

/// A place between two keys: just before these bytes, or just after them, or after all keys.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Cut {
    At { key: Vec<u8>, is_after: bool },
    End,
}

impl Cut {
    fn before(key: Vec<u8>) -> Cut {
        Cut::At { key, is_after: false }
    }
}

/// The keys that meet all of `conditions`.
pub fn range(schema: &Schema, key_type: &DataType, conditions: &[String]) -> Result<Bounds> {
    let (mut start, mut end) = (Cut::before(Vec::new()), Cut::End);
    for text in conditions {
        let [terms] = &groups(text, schema)?[..] else { bail!(Usage(ONLY_RANGES.into())) };
        for term in terms {
            let (from, until) = cuts(schema, key_type, term)?;
            start = from.into_iter().fold(start, Cut::max);
            end = until.into_iter().fold(end, Cut::min);
        }
    }
    let start = match start {
        Cut::At { key, is_after: false } => Bound::Included(key),
        Cut::At { key, is_after: true } => Bound::Excluded(key),
        // No key lies before the empty one.
        Cut::End => return Ok((Bound::Unbounded, Bound::Excluded(Vec::new()))),
    };
    let end = match end {
        Cut::At { key, is_after: false } => Bound::Excluded(key),
        Cut::At { key, is_after: true } => Bound::Included(key),
        Cut::End => Bound::Unbounded,
    };
    Ok((start, end))
}

/// Where the keys that meet a term start and end, if it says.
fn cuts(schema: &Schema, key_type: &DataType, term: &Term) -> Result<(Option<Cut>, Option<Cut>)> {
    let is_on_key = names::column(schema, &term.column)?.name() == "key" && !term.is_negated;
    let (Test::Compare(operator, literal), true) = (&term.test, is_on_key) else {
        bail!(Usage(ONLY_RANGES.into()));
    };
    let text = &literal.text;
    let mut key = encode(key_type, text)
        .ok_or_else(|| anyhow!("{} is no key of the type {key_type}", excerpt(text)))?;
    if *operator == Operator::StartsWith {
        let mut last_type = key_type;
        if let (DataType::Tuple(types), Some(fields)) = (key_type, split_fields(text)) {
            last_type = &types[fields.len() - 1];
            // Without its closing byte, a field is the start of any longer one.
            key.pop();
        }
        ensure!(is_string(last_type), "^= needs text, not {last_type}; use >= and <");
    }
    // The first fields of a tuple stand for all the keys that have them.
    let after = match (operator, key_type) {
        (Operator::StartsWith, _) | (_, DataType::Tuple(_)) => {
            prefix_end(&key).map_or(Cut::End, Cut::before)
        }
        _ => Cut::At { key: key.clone(), is_after: true },
    };
    let before = Cut::before(key);
    Ok(match operator {
        Operator::Order(Comparison::Eq) | Operator::StartsWith => (Some(before), Some(after)),
        Operator::Order(Comparison::Ge) => (Some(before), None),
        Operator::Order(Comparison::Gt) => (Some(after), None),
        Operator::Order(Comparison::Le) => (None, Some(after)),
        Operator::Order(Comparison::Lt) => (None, Some(before)),
        Operator::Order(_) | Operator::Contains => bail!(Usage(ONLY_RANGES.into())),
    })
}

/// A key as `scan` prints it. A tuple may lack its brackets and its last fields, and bytes may be text.
fn encode(data_type: &DataType, text: &str) -> Option<Vec<u8>> {
    use DataType::*;
    fn number<N: Number + FromStr>(text: &str) -> Option<Vec<u8>> {
        Some(text.parse::<N>().ok()?.encode().as_ref().to_vec())
    }
    match data_type {
        I8 => number::<i8>(text),
        I16 => number::<i16>(text),
        I32 => number::<i32>(text),
        I64 => number::<i64>(text),
        I128 => number::<i128>(text),
        U8 => number::<u8>(text),
        U16 => number::<u16>(text),
        U32 => number::<u32>(text),
        U64 => number::<u64>(text),
        U128 => number::<u128>(text),
        F32 => number::<f32>(text),
        F64 => number::<f64>(text),
        Bool => number::<bool>(text),
        Bytes if text.starts_with("\\x") => parse_blob(text),
        Bytes | Text => Some(text.into()),
        Tuple(types) => {
            let mut tuple = Vec::new();
            for (at, field) in split_fields(text)?.iter().enumerate() {
                let field_type = types.get(at)?;
                let push = if is_string(field_type) { push_bytes } else { push_fixed };
                push(&mut tuple, &encode(field_type, field)?);
            }
            Some(tuple)
        }
        _ => None,
    }
}

/// The fields of `("a", 1)` or `a,1`, of which there is at least one.
fn split_fields(text: &str) -> Option<Vec<String>> {
    let inside = text.strip_prefix('(').and_then(|opened| opened.strip_suffix(')'));
    let (mut text, mut fields) = (inside.unwrap_or(text), Vec::new());
    loop {
        let (field, rest) = match text.trim_start().strip_prefix('"') {
            Some(opened) => {
                let len = quoted_len(opened, '"')?;
                (opened[..len].replace("\"\"", "\""), opened[len + 1..].trim_start())
            }
            None => {
                let (field, rest) = text.split_at(text.find(',').unwrap_or(text.len()));
                (field.trim().to_owned(), rest)
            }
        };
        fields.push(field);
        if matches!(rest, "" | ",") {
            return Some(fields);
        }
        text = rest.strip_prefix(',')?;
    }
}

fn is_string(data_type: &DataType) -> bool {
    matches!(data_type, DataType::Bytes | DataType::Text)
}
