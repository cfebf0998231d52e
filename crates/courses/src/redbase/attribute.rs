//! The types of RedBase's attributes.

use crate::value::Format;
use crate::{ErrorKind, Result};

/// The type and the length of an attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AttrType {
    /// A [`Value::Int`](crate::Value::Int).
    Int,
    /// A [`Value::Real`](crate::Value::Real).
    Float,
    /// [`Value::Bytes`](crate::Value::Bytes) in a field of 1 to 255 bytes. As in `strncmp`, it ends at its first NUL.
    String(u8),
}

impl AttrType {
    pub(super) fn length(self) -> u8 {
        if let AttrType::String(length) = self { length } else { 4 }
    }

    pub(crate) fn format(self) -> Result<Format> {
        match self {
            AttrType::Int => Ok(Format::Int),
            AttrType::Float => Ok(Format::Real),
            AttrType::String(0) => Err(ErrorKind::BadArgument.about("a string of length 0")),
            AttrType::String(length) => Ok(Format::CString(length.into())),
        }
    }
}
