//! The types of a map's keys and values, as its file records them.
//!
//! ```text
//! word 5         the keys' type     bytes: | tag | a tuple's tag for each field | zeros |
//! word 6         the values' type   the same
//! words 8 to 11  the name that serde gives a value's type, in UTF-8 and padded with zeros
//! ```

use std::fmt;
use std::ops::Range;

use bufmgr::{ReadPages, WritePages};

use crate::tree::meta::unknown_kind;

const TYPE_WORDS: [usize; 2] = [5, 6];
const NAME_WORDS: Range<usize> = 8..12;
#[cfg(feature = "serde")]
pub(super) const MAX_NAME_LEN: usize = 8 * (NAME_WORDS.end - NAME_WORDS.start);

const TUPLE_TAG: u8 = 32;
const SERDE_TAG: u8 = 33;
/// The tag of each is its place here, counted from 1.
const PLAIN_TYPES: [DataType; 16] = {
    use DataType::*;
    [I32, I64, F32, F64, Bytes, Text, I8, I16, I128, U8, U16, U32, U64, U128, Bool, Unit]
};

/// The type of a map's keys or of its values. It displays as Rust writes it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the numbers have Rust's names")]
pub enum DataType {
    I8,
    I16,
    I32,
    I64,
    I128,
    U8,
    U16,
    U32,
    U64,
    U128,
    F32,
    F64,
    Bool,
    /// `[u8]` or `Vec<u8>`.
    Bytes,
    /// `str` or `String`.
    Text,
    /// `()`.
    Unit,
    /// From one to four fields, each of a type above but `()`.
    Tuple(Vec<DataType>),
    /// A `Serde<T>`, with the first 32 bytes of the name of `T`, or else of its shape, as `[i32]`.
    Serde(String),
}

impl DataType {
    /// The types of key and value that a file's header names.
    #[inline]
    pub(crate) fn read(pages: &impl ReadPages) -> bufmgr::Result<[DataType; 2]> {
        let plain = |tag: u8| PLAIN_TYPES.get(usize::from(tag).wrapping_sub(1)).cloned();
        let read = |word| match pages.meta(word).to_le_bytes() {
            [TUPLE_TAG, fields @ ..] => {
                let fields = fields.into_iter().take_while(|&tag| tag != 0);
                fields.map(plain).collect::<Option<_>>().map(DataType::Tuple)
            }
            [SERDE_TAG, ..] => {
                let name = NAME_WORDS.flat_map(|word| pages.meta(word).to_le_bytes());
                String::from_utf8(name.take_while(|&byte| byte != 0).collect())
                    .ok()
                    .map(DataType::Serde)
            }
            [tag, ..] => plain(tag),
        };
        match TYPE_WORDS.map(read) {
            [Some(key), Some(value)] => Ok([key, value]),
            _ => Err(unknown_kind(pages)),
        }
    }

    pub(super) fn write(types: &[DataType; 2], pages: &impl WritePages) {
        for (data_type, word) in types.iter().zip(TYPE_WORDS) {
            let mut tags = vec![data_type.tag()];
            match data_type {
                DataType::Tuple(fields) => tags.extend(fields.iter().map(DataType::tag)),
                DataType::Serde(name) => write_words(pages, NAME_WORDS, name.as_bytes()),
                _ => {}
            }
            write_words(pages, word..word + 1, &tags);
        }
    }

    fn tag(&self) -> u8 {
        match self {
            DataType::Tuple(_) => TUPLE_TAG,
            DataType::Serde(_) => SERDE_TAG,
            plain => 1 + PLAIN_TYPES.iter().position(|it| it == plain).expect("it has a tag") as u8,
        }
    }
}

/// Sets meta words to some bytes, padded with zeros.
fn write_words(pages: &impl WritePages, words: Range<usize>, bytes: &[u8]) {
    let mut bytes = bytes.iter().copied();
    for word in words {
        let next = std::array::from_fn(|_| bytes.next().unwrap_or(0));
        pages.set_meta(word, u64::from_le_bytes(next));
    }
}

impl fmt::Display for DataType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            DataType::Bytes => f.write_str("[u8]"),
            DataType::Text => f.write_str("str"),
            DataType::Unit => f.write_str("()"),
            DataType::Tuple(fields) => write_tuple(f, fields.iter().map(DataType::to_string)),
            DataType::Serde(name) => write!(f, "Serde<{}>", name.escape_debug()),
            number => f.write_str(&format!("{number:?}").to_lowercase()),
        }
    }
}

pub(super) fn write_tuple(
    f: &mut fmt::Formatter<'_>,
    fields: impl Iterator<Item = String>,
) -> fmt::Result {
    let fields: Vec<_> = fields.collect();
    write!(f, "({}{})", fields.join(", "), if fields.len() == 1 { "," } else { "" })
}
