//! How messages and pictures show a user's text and count things.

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
