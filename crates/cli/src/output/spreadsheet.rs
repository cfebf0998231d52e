//! Keeps a spreadsheet from running text as a formula.

use std::borrow::Cow;

/// Spreadsheets for East Asia also take the wide and the small forms.
const FORMULA_SIGNS: [char; 12] =
    ['=', '+', '-', '@', '＝', '＋', '－', '＠', '﹦', '﹢', '﹣', '﹫'];
/// A spreadsheet that expects another delimiter than the comma ignores our quotes, and starts a cell
/// after any of these.
const CELL_ENDS: [char; 9] =
    [';', '\t', '\n', '\r', '\u{b}', '\u{c}', '\u{85}', '\u{2028}', '\u{2029}'];

/// With `spreadsheet_safe`, puts an apostrophe wherever a cell with a formula could start.
#[inline]
pub fn defused(text: &str, spreadsheet_safe: bool) -> Cow<'_, str> {
    if !spreadsheet_safe {
        return text.into();
    }
    let mut safe = String::new();
    for (at, cell) in text.split_inclusive(CELL_ENDS).enumerate() {
        // Some spreadsheets skip white space before they look for a formula. Quotes go too, unless
        // they start the whole text, where ours enclose them.
        let start = match at {
            0 => text.trim_start(),
            _ => cell.trim_start_matches(|c: char| c.is_whitespace() || c == '"'),
        };
        if start.starts_with(FORMULA_SIGNS) {
            safe.push('\'');
        }
        safe.push_str(cell);
    }
    safe.into()
}
