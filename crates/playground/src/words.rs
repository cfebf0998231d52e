//! The words of a line, with their quotes.

use anyhow::{Context, Result};

/// A phone or a word processor curls a quote in the way of its language, so any of a kind may open or close.
const QUOTES: [&[char]; 2] = [&['"', '“', '”', '„', '«', '»'], &['\'', '‘', '’', '‚']];

fn is_gap(c: char) -> bool {
    c.is_whitespace() || c == ','
}

/// The kind of quote that a text starts with.
fn opening(text: &str) -> Option<&'static [char]> {
    QUOTES.into_iter().find(|&kind| text.starts_with(kind))
}

/// The words of a line, which spaces or commas part, and its comment.
pub fn split(mut line: &str) -> Result<(Vec<String>, &str)> {
    let mut words = Vec::new();
    loop {
        line = line.trim_start_matches(is_gap);
        if line.is_empty() || line.starts_with('#') {
            return Ok((words, line.trim_start_matches('#').trim()));
        }
        let (word, rest) = first_word(line)?;
        words.push(word);
        line = rest;
    }
}

/// A word in straight double quotes is a JSON string. Other quotes have no escapes.
fn first_word(line: &str) -> Result<(String, &str)> {
    if line.starts_with('"') {
        let mut strings = serde_json::Deserializer::from_str(line).into_iter();
        let word = strings.next().and_then(Result::ok).context(
            r#"A text in quotes must end with one. Within it, write \" for " and \\ for \."#,
        )?;
        return Ok((word, &line[strings.byte_offset()..]));
    }
    let Some(kind) = opening(line) else {
        let (word, rest) = line.split_at(line.find(is_gap).unwrap_or(line.len()));
        return Ok((word.into(), rest));
    };
    let inside = line.strip_prefix(kind).expect("it starts with such a quote");
    // A quote within a word is an apostrophe.
    let mut ends =
        inside.match_indices(kind).map(|(at, quote)| (&inside[..at], &inside[at + quote.len()..]));
    let end = ends.find(|(_, rest)| rest.chars().next().is_none_or(is_gap));
    end.map(|(word, rest)| (word.into(), rest)).context("A text in quotes must end with one.")
}

/// What `split` reads as this one word.
pub fn spell(word: &str) -> String {
    let is_special = |c: char| is_gap(c) || c.is_control() || c == '#';
    if word.is_empty() || opening(word).is_some() || word.contains(is_special) {
        serde_json::Value::from(word).to_string()
    } else {
        word.into()
    }
}
