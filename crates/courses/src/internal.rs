//! What the C++ interface needs, to turn a client's bytes and numbers into values and back.
//!
//! This module is for `pagewood-ffi`. It is outside the promise of compatibility, and may change in
//! any release.

use std::ffi::OsStr;
use std::io::Read;

pub use crate::cs222::record::{encode_value, type_of};
use crate::{ErrorKind, Result, Value, badgerdb, cs222, redbase};

/// A course's type of attribute.
pub trait Decode {
    /// Reads one value in the course's form, and not a byte more: of a C string, nothing past its NUL.
    ///
    /// # Errors
    /// If the input ends too soon, or the value is too long.
    fn decode(self, input: impl Read) -> Result<Value>;
}

impl Decode for cs222::AttrType {
    fn decode(self, input: impl Read) -> Result<Value> {
        self.format().read(input)
    }
}

impl Decode for redbase::AttrType {
    fn decode(self, input: impl Read) -> Result<Value> {
        self.format()?.read(input)
    }
}

impl Decode for badgerdb::Datatype {
    fn decode(self, input: impl Read) -> Result<Value> {
        self.format().read(input)
    }
}

/// The attribute that RedBase describes by the number of its type and its length.
///
/// # Errors
/// [`BadArgument`](ErrorKind::BadArgument).
pub fn redbase_type(number: i32, length: i32) -> Result<redbase::AttrType> {
    match (number, u8::try_from(length)) {
        (0, Ok(4)) => Ok(redbase::AttrType::Int),
        (1, Ok(4)) => Ok(redbase::AttrType::Float),
        (2, Ok(length @ 1..)) => Ok(redbase::AttrType::String(length)),
        _ => Err(ErrorKind::BadArgument.about(format_args!("type {number}, length {length}"))),
    }
}

/// Unpins the block of RedBase's that starts at `address`, by which a client knows it.
///
/// # Errors
/// As [`redbase::PagedFileManager::dispose_block`].
pub fn dispose_block_at(manager: &redbase::PagedFileManager, address: usize) -> Result<()> {
    manager.dispose_block_at(address)
}

/// Reads a row to insert or update with, as [`cs222::decode_record`] does.
///
/// # Errors
/// For the catalog's tables it fails before reading anything, as a client that tries them passes
/// whatever it has at hand.
pub fn decode_tuple(
    relations: &cs222::RelationManager,
    table: impl AsRef<OsStr>,
    input: impl Read,
) -> Result<Vec<Value>> {
    relations.decode_tuple(table.as_ref(), input)
}
