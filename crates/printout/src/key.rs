//! What the string of a key means: its RIDs, and its place in the order.

use std::fmt;

use crate::{Key, Rid};

/// The most characters of a key that a message shows.
const EXCERPT_LEN: usize = 30;

/// How keys are ordered. The print does not say, since it has every key as a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyType {
    /// Whole numbers.
    Int,
    /// Any numbers. Printing rounds them, so two that look equal need not be.
    Real,
    /// By their bytes.
    Text,
}

/// A key as a value that orders as its type does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Ordinal<'t> {
    Number(i64),
    Text(&'t str),
}

impl KeyType {
    /// `None` if the key is not of this type.
    pub(crate) fn ordinal(self, key: &Key) -> Option<Ordinal<'_>> {
        Some(match self {
            KeyType::Int => Ordinal::Number(key.text.trim().parse().ok()?),
            KeyType::Real => {
                let real: f64 = key.text.trim().parse().ok()?;
                // The bits of a float's magnitude grow with it, and put NaN after infinity.
                let magnitude = real.abs().to_bits().cast_signed();
                Ordinal::Number(if real < 0.0 { -magnitude } else { magnitude })
            }
            KeyType::Text => Ordinal::Text(&key.text),
        })
    }
}

impl fmt::Display for KeyType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            KeyType::Int => "int",
            KeyType::Real => "real",
            KeyType::Text => "text",
        })
    }
}

/// Whether a key's text tells its place in the order. That of `pagewood tree` does not if it is a
/// tuple, whose fields have types of their own, or is cut short, or has bytes that are no UTF-8.
pub(crate) fn shows_order(key: &Key) -> bool {
    let text = &key.text;
    let is_tuple = text.starts_with('(') && text.ends_with(')');
    let is_high_byte = |hex: &str| hex.starts_with(['8', '9', 'A', 'B', 'C', 'D', 'E', 'F']);
    let is_cut = text.ends_with(['…', char::REPLACEMENT_CHARACTER]);
    !(is_tuple || is_cut || text.split("\\x").skip(1).any(is_high_byte))
}

/// Reads `key:[(1,2),(3,4)]`. The key may hold anything, and the list white space.
pub(crate) fn parse_entry(entry: &str) -> Option<Key> {
    let (text, list) = entry.rsplit_once(':')?;
    let list = list.replace(char::is_whitespace, "");
    let list = list.strip_prefix('[')?.strip_suffix(']')?;
    let rid = |pair: &str| {
        let (page, slot) = pair.split_once(',')?;
        Some(Rid { page: page.parse().ok()?, slot: slot.parse().ok()? })
    };
    let rids = match list {
        "" => Vec::new(),
        _ => list
            .strip_prefix('(')?
            .strip_suffix(')')?
            .split("),(")
            .map(rid)
            .collect::<Option<_>>()?,
    };
    Some(Key { text: text.into(), rids: Some(rids) })
}

/// The start of a text in quotes, with any control characters escaped.
pub(crate) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(EXCERPT_LEN) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
