//! Keys and names as a picture shows them.

use pagewood::bufmgr::ReadPages;
use pagewood::ix::KeyValue;
use pagewood::ix::encoding::Number;

use super::Stored;
use crate::wording::is_command;

/// The most bytes that escaping makes of one, as in `\u003c`.
const ESCAPED_LEN: usize = 6;

pub struct Label {
    pub text: String,
    /// The bytes of a key, if its text does not spell them exactly.
    pub bytes: Option<Vec<u8>>,
}

impl Label {
    pub fn of(stored: &Stored<impl ReadPages>, key: &KeyValue) -> Label {
        if stored.is_opaque() {
            let bytes = match key {
                KeyValue::I64(number) => Some(number.encode().into()),
                KeyValue::Bytes(bytes) => Some(bytes.clone()),
                _ => None,
            };
            return Label { text: visible(&stored.label(key)), bytes };
        }
        let KeyValue::Bytes(bytes) = key else {
            return Label { text: stored.label(key), bytes: None };
        };
        // What follows the prefix of a long text is a hash, which would only look like damage.
        let text = match stored.prefix_len.and_then(|len| bytes.get(..len)) {
            Some(prefix) => visible(&format!("{}…", KeyValue::Bytes(prefix.to_vec()))),
            None => visible(&key.to_string()),
        };
        Label { bytes: (text.as_bytes() != bytes).then(|| bytes.clone()), text }
    }

    pub fn of_text(key: &str) -> Label {
        let text = visible(key);
        Label { bytes: (text != key).then(|| key.into()), text }
    }

    /// The most bytes that it takes in the page's data.
    pub fn written_len(&self) -> usize {
        let escaped = self.text.matches(['<', '"', '\\']).count();
        self.text.len() + ESCAPED_LEN * (escaped + self.bytes.as_ref().map_or(0, Vec::len))
    }
}

/// Shows as `\xNN` the bytes of characters that would vanish, break the line, reorder the text around
/// them, or be refused by XML.
pub fn visible(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_command(c) || matches!(c, '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}') {
            shown.extend(c.to_string().bytes().map(|byte| format!("\\x{byte:02X}")));
        } else {
            shown.push(c);
        }
    }
    shown
}
