//! The ways in which people spell values, in files and on the command line.

pub mod date;
pub mod money;
pub mod number;
mod parts;
mod time;

/// Whether `text` is a word that programs write for a missing value that is not text.
pub fn is_null_word(text: &str) -> bool {
    const WORDS: [&str; 6] = ["NA", "N/A", "NULL", "NaN", "\\N", "#N/A"];
    text.len() <= 4 && WORDS.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// Reads `true`, `t`, `yes`, `y`, `on` or `1`, and their opposites, in any letter case.
pub fn parse_bool(text: &str) -> Option<bool> {
    let is_among = |words: [&str; 6]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    let is_true = is_among(["true", "t", "yes", "y", "on", "1"]);
    (is_true || is_among(["false", "f", "no", "n", "off", "0"])).then_some(is_true)
}

/// Reads hexadecimal after `\x` or `0x`.
pub fn parse_blob(text: &str) -> Option<Vec<u8>> {
    hex::decode(text.strip_prefix("\\x").or(text.strip_prefix("0x"))?).ok()
}
