//! How messages and pictures show a user's text and count things.

pub use pagewood::import::internal::{counted, excerpt};

/// Whether `c` would command a terminal, break the line, or turn the text around.
pub fn is_command(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Escapes the characters that are commands.
pub fn printable(text: String) -> String {
    if !text.contains(is_command) {
        return text;
    }
    text.chars().fold(String::new(), |mut shown, c| {
        if is_command(c) {
            shown.extend(c.escape_default())
        } else {
            shown.push(c)
        }
        shown
    })
}
