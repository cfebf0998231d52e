//! The ways in which people spell numbers, dates and nulls, in files and on the command line.

pub mod date;
pub mod number;

/// Whether `text` is a word that programs write for a missing number or date.
pub fn is_null_word(text: &str) -> bool {
    const WORDS: [&str; 6] = ["NA", "N/A", "NULL", "NaN", "\\N", "#N/A"];
    text.len() <= 4 && WORDS.iter().any(|word| word.eq_ignore_ascii_case(text))
}
