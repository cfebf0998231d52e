//! The ways in which people spell numbers, dates and nulls, in files and on the command line.

pub mod date;
pub mod number;

/// Whether `text` is a word that programs write for a missing number or date.
pub fn is_null_word(text: &str) -> bool {
    const WORDS: [&str; 6] = ["NA", "N/A", "NULL", "NaN", "\\N", "#N/A"];
    text.len() <= 4 && WORDS.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// `text` as a message shows it: quoted, with control characters escaped, and cut if it is long.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((cut, _)) => format!("{:?}...", &text[..cut]),
        None => format!("{text:?}"),
    }
}

/// `count` and its noun, as in `1 row` and `2 rows`.
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    match count.try_into().unwrap_or(u64::MAX) {
        1 => format!("1 {noun}"),
        count => format!("{count} {noun}s"),
    }
}
