//! Keys: as a script spells them, as the engine takes them, and as the page shows them.

use std::fmt;

use anyhow::{Context, Result};
use ix::encoding::Number;
use serde::{Deserialize, Serialize};

use crate::words;

/// Of a longer key, a sentence has only the start and the end, lest it push the tree off the screen.
const MAX_QUOTED: usize = 40;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum KeyType {
    #[default]
    Numbers,
    Texts,
}

/// Keys of one type compare as they do in the tree.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Number(i32),
    Text(String),
}

impl KeyType {
    pub fn parse(self, word: &str) -> Result<Key> {
        let text = Key::Text(word.into());
        match self {
            KeyType::Texts => Ok(text),
            KeyType::Numbers => word.parse().map(Key::Number).ok().with_context(|| {
                let (least, most) = (i32::MIN, i32::MAX);
                format!(
                    "{text} is not a whole number from {least} to {most}. For other keys, choose “keys texts” in the settings."
                )
            }),
        }
    }

    pub fn decode(self, bytes: &[u8]) -> Key {
        match self {
            KeyType::Numbers => Key::Number(i32::decode(bytes).expect("a number has four bytes")),
            KeyType::Texts => Key::Text(String::from_utf8_lossy(bytes).into()),
        }
    }
}

impl Key {
    pub fn encode(&self) -> Vec<u8> {
        match self {
            Key::Number(number) => number.encode().into(),
            Key::Text(text) => text.clone().into(),
        }
    }

    /// The key as a word of a script.
    pub fn spelling(&self) -> String {
        match self {
            Key::Number(number) => number.to_string(),
            Key::Text(text) => words::spell(text),
        }
    }

    /// The key as the tree shows it. Quotes show what would otherwise be blank.
    pub fn label(&self) -> String {
        match self {
            Key::Number(number) => number.to_string(),
            Key::Text(text) if text.is_empty() || text.trim_matches(' ') != text => {
                format!("\"{}\"", visible(text))
            }
            Key::Text(text) => visible(text),
        }
    }
}

/// The key within a sentence, between Unicode's isolates. They keep a key that is written from right to
/// left from reordering the words around it, and tell the page what to set apart.
impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut letters = Vec::from_iter(self.label().chars());
        if letters.len() > MAX_QUOTED {
            letters.splice(MAX_QUOTED / 2..=letters.len() - MAX_QUOTED / 2, ['…']);
        }
        write!(f, "\u{2068}{}\u{2069}", String::from_iter(letters))
    }
}

/// Escapes the characters that would vanish, break the line, or reorder the text around them.
pub fn visible(text: &str) -> String {
    const PLAIN: [char; 3] = ['"', '\'', '\\'];
    let escape = |part: &str| {
        let start = part.trim_end_matches(PLAIN);
        format!("{}{}", start.escape_debug(), &part[start.len()..])
    };
    text.split_inclusive(PLAIN).map(escape).collect()
}
