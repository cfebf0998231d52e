//! How messages show a user's text and count things.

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

/// Names as the command takes a list of them.
pub fn joined<'n>(names: impl Iterator<Item = &'n str>) -> String {
    let protect = |name: &str| match name.contains([',', '"', '=']) || name.trim() != name {
        true => format!("\"{}\"", name.replace('"', "\"\"")),
        false => name.to_owned(),
    };
    names.map(protect).collect::<Vec<_>>().join(",")
}
