//! From the text to a [`Tree`], or to the place where it is none.

use serde::Deserialize;
use serde_json::value::RawValue;

use crate::key::{excerpt, parse_entry};
use crate::{Key, Node, Tree};

/// How many characters an error shows on each side of its place.
const CONTEXT: usize = 24;

/// Why a text is no tree, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {cause}")]
pub struct BadJson {
    /// The line, from 1.
    pub line: usize,
    /// The character in that line, from 1.
    pub column: usize,
    /// What is wrong there.
    pub cause: String,
}

/// A node as JSON has it. Its keys stay a slice of the text, which tells where they are.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = r#"a node such as {"keys":[]}"#)]
struct RawNode<'t> {
    #[serde(borrow)]
    keys: &'t RawValue,
    #[serde(default)]
    children: Vec<RawNode<'t>>,
}

struct Reader<'t> {
    text: &'t [u8],
    line_starts: Vec<usize>,
    nodes: u32,
}

impl Tree {
    /// Reads a tree of up to 63 levels. A key may be a string or a bare number.
    ///
    /// # Errors
    /// The first place where the text is not JSON, or not of the course's form.
    pub fn read(text: &[u8]) -> Result<Tree, BadJson> {
        let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
        let line_ends = (1..).zip(text).filter(|&(_, &byte)| byte == b'\n').map(|(end, _)| end);
        let mut reader =
            Reader { text, line_starts: [0].into_iter().chain(line_ends).collect(), nodes: 0 };
        let root = reader.parse()?;
        Ok(Tree { root: reader.node(root)? })
    }
}

impl<'t> Reader<'t> {
    fn parse(&self) -> Result<RawNode<'t>, BadJson> {
        if let [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] = self.text {
            let cause = "the text is in UTF-16; save it as UTF-8".into();
            return Err(BadJson { line: 1, column: 1, cause });
        }
        let text = str::from_utf8(self.text).map_err(|error| {
            self.bad(error.valid_up_to(), "a byte is not UTF-8; print it as \\u00NN")
        })?;
        let start = text.len() - text.trim_start().len();
        if !text[start..].starts_with('{') {
            return Err(self.bad(start, "expected the { that starts a tree, with nothing before"));
        }
        serde_json::from_str(text).map_err(|error| self.refused(0, &error))
    }

    fn node(&mut self, raw: RawNode<'t>) -> Result<Node, BadJson> {
        // Serde also takes an array of a struct's fields, in which no name precedes the keys.
        let before = self.text[..self.offset_of(raw.keys)].trim_ascii_end();
        if !before.ends_with(b":") {
            return Err(self.bad(before.len() - 1, r#"expected a node such as {"keys":[]}"#));
        }
        self.nodes += 1;
        let (number, line) = (self.nodes, self.line_of(self.offset_of(raw.keys)));
        let keys: Vec<&RawValue> = self.value(raw.keys)?;
        let keys = keys.into_iter().map(|key| self.key(key, raw.children.is_empty()));
        let keys = keys.collect::<Result<_, _>>()?;
        let children = raw.children.into_iter().map(|child| self.node(child));
        Ok(Node { number, line, keys, children: children.collect::<Result<_, _>>()? })
    }

    fn key(&self, raw: &'t RawValue, is_in_leaf: bool) -> Result<Key, BadJson> {
        let is_number = raw.get().starts_with(|c: char| c == '-' || c.is_ascii_digit());
        let text: String = if is_number { raw.get().into() } else { self.value(raw)? };
        if !is_in_leaf || !text.contains(":[") && parse_entry(&text).is_none() {
            return Ok(Key { text, rids: None });
        }
        parse_entry(&text).ok_or_else(|| {
            let cause = format!("{} is not like \"key:[(page,slot),(page,slot)]\"", excerpt(&text));
            self.bad(self.offset_of(raw), &cause)
        })
    }

    fn value<T: Deserialize<'t>>(&self, raw: &'t RawValue) -> Result<T, BadJson> {
        serde_json::from_str(raw.get()).map_err(|error| self.refused(self.offset_of(raw), &error))
    }

    fn offset_of(&self, raw: &RawValue) -> usize {
        raw.get().as_ptr().addr() - self.text.as_ptr().addr()
    }

    fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    /// The parser's `error` for the part of the text from `start` on.
    fn refused(&self, start: usize, error: &serde_json::Error) -> BadJson {
        let line_start = match error.line() {
            0 | 1 => start,
            line => self.line_starts[self.line_of(start) + line - 2],
        };
        // The parser counts the bytes that it has taken, the last of which is at fault.
        let offset = (line_start + error.column()).saturating_sub(1).max(start);
        let message = error.to_string();
        self.bad(offset, message.rsplit_once(" at line ").map_or(&message, |(cause, _)| cause))
    }

    /// Quotes the text around the place too, since a whole tree is often one line.
    fn bad(&self, offset: usize, cause: &str) -> BadJson {
        let line = self.line_of(offset);
        let before = String::from_utf8_lossy(&self.text[self.line_starts[line - 1]..offset]);
        let after = String::from_utf8_lossy(&self.text[offset..]);
        let column = before.chars().count() + 1;
        let before = before.chars().skip(column.saturating_sub(CONTEXT));
        let after = after.chars().take(CONTEXT).take_while(|&c| c != '\n');
        let near = match String::from_iter(before.chain(after)).trim() {
            "" => String::new(),
            near => format!(", near `{near}`"),
        };
        BadJson { line, column, cause: format!("{cause}{near}") }
    }
}
