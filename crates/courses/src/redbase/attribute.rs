//! The types of RedBase's attributes.

use std::io::Read;

use crate::value::Format;
use crate::{ErrorKind, Result, Value};

/// The type and the length of an attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AttrType {
    /// A [`Value::Int`].
    Int,
    /// A [`Value::Real`].
    Float,
    /// [`Value::Bytes`] in a field of 1 to 255 bytes. As in `strncmp`, it ends at its first NUL.
    String(u8),
}

impl AttrType {
    /// The attribute that the course describes by the number of its type and its length.
    #[doc(hidden)]
    pub fn from_numbers(attr_type: i32, length: i32) -> Result<AttrType> {
        match (attr_type, u8::try_from(length)) {
            (0, Ok(4)) => Ok(AttrType::Int),
            (1, Ok(4)) => Ok(AttrType::Float),
            (2, Ok(length @ 1..)) => Ok(AttrType::String(length)),
            _ => {
                Err(ErrorKind::BadArgument.about(format_args!("type {attr_type}, length {length}")))
            }
        }
    }

    /// Reads one value, and not a byte more: of a string, nothing past its NUL.
    #[doc(hidden)]
    pub fn decode(self, input: impl Read) -> Result<Value> {
        self.format()?.read(input)
    }

    pub(super) fn length(self) -> u8 {
        if let AttrType::String(length) = self { length } else { 4 }
    }

    pub(super) fn format(self) -> Result<Format> {
        match self {
            AttrType::Int => Ok(Format::Int),
            AttrType::Float => Ok(Format::Real),
            AttrType::String(0) => Err(ErrorKind::BadArgument.about("a string of length 0")),
            AttrType::String(length) => Ok(Format::CString(length.into())),
        }
    }
}
