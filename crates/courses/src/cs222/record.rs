//! Records as the course passes and prints them. They are stored otherwise, as `rbf`'s rows.
//!
//! ```text
//! | null bits: field k is 0x80 >> k % 8 of byte k / 8 | the fields that are not null, unpadded |
//! ```

use std::ffi::{OsStr, OsString};
use std::io::Read;
use std::os::unix::ffi::OsStrExt;

use ix::KeyType;

use crate::value::{Format, read_bytes};
use crate::{ErrorKind, Result, Value};

/// The type of an attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AttrType {
    /// A [`Value::Int`].
    Int = 0,
    /// A [`Value::Real`].
    Real = 1,
    /// [`Value::Bytes`], passed as a 4-byte length and the bytes.
    VarChar = 2,
}

impl AttrType {
    /// The type that has this number in the course's header and in the catalog.
    pub fn from_number(number: i32) -> Option<AttrType> {
        [AttrType::Int, AttrType::Real, AttrType::VarChar]
            .into_iter()
            .find(|&it| it as i32 == number)
    }

    pub(crate) fn key_type(self) -> KeyType {
        self.format().key_type()
    }

    pub(crate) fn format(self) -> Format {
        match self {
            AttrType::Int => Format::Int,
            AttrType::Real => Format::Real,
            AttrType::VarChar => Format::VarChar,
        }
    }
}

/// A column of a table, or a field of a record.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attribute {
    /// Its name. C++ clients may use any bytes.
    pub name: OsString,
    /// Its type.
    pub attr_type: AttrType,
    /// Its declared length. The catalog records it, but a value takes the bytes that it has.
    pub length: u32,
}

impl Attribute {
    /// An attribute. A number's length is 4.
    pub fn new(name: impl Into<OsString>, attr_type: AttrType, length: u32) -> Attribute {
        Attribute { name: name.into(), attr_type, length }
    }
}

/// Where the first attribute of this name is.
pub(super) fn position(attributes: &[Attribute], name: &OsStr) -> Result<usize> {
    let found = attributes.iter().position(|attribute| attribute.name == name);
    found.ok_or_else(|| ErrorKind::NoSuchAttribute.about(name.display()))
}

/// The type of the first attribute of this name.
///
/// # Errors
/// [`NoSuchAttribute`](ErrorKind::NoSuchAttribute).
pub fn type_of(attributes: &[Attribute], name: &OsStr) -> Result<AttrType> {
    position(attributes, name).map(|at| attributes[at].attr_type)
}

/// Fails unless a record has, for each attribute, a null or a value of its type.
pub(super) fn check_record(descriptor: &[Attribute], record: &[Value]) -> Result<()> {
    let (given, expected) = (record.len(), descriptor.len());
    if given != expected {
        let counts = format_args!("the record has {given} values for {expected} attributes");
        return Err(ErrorKind::BadArgument.explained(counts));
    }
    let mut fields = descriptor.iter().zip(record).filter(|(_, value)| **value != Value::Null);
    fields.try_for_each(|(attribute, value)| value.check_type(attribute.attr_type.key_type()))
}

/// Reads a record in the course's form, and not a byte more.
///
/// ```
/// use courses::Value;
/// use courses::cs222::{AttrType, Attribute, decode_record, encode_record, print_record};
///
/// let descriptor =
///     [Attribute::new("id", AttrType::Int, 4), Attribute::new("note", AttrType::VarChar, 9)];
/// let bytes = encode_record(&[7.into(), Value::Null]);
/// assert_eq!((bytes[0], bytes.len()), (0x40, 5));
/// let record = decode_record(&descriptor, &bytes[..])?;
/// assert_eq!(print_record(&descriptor, &record), b"id: 7  note: NULL");
/// # Ok::<(), courses::Error>(())
/// ```
///
/// # Errors
/// [`BadArgument`](ErrorKind::BadArgument) if the input ends too soon, or
/// [`TooLarge`](ErrorKind::TooLarge) for a length past 16 MiB.
pub fn decode_record(descriptor: &[Attribute], mut input: impl Read) -> Result<Vec<Value>> {
    let nulls = read_bytes(&mut input, descriptor.len().div_ceil(8))?;
    let field = |(at, attribute): (usize, &Attribute)| match nulls[at / 8] & null_bit(at) {
        0 => attribute.attr_type.format().read(&mut input),
        _ => Ok(Value::Null),
    };
    descriptor.iter().enumerate().map(field).collect()
}

/// A record in the course's form.
pub fn encode_record(record: &[Value]) -> Vec<u8> {
    let mut bytes = vec![0; record.len().div_ceil(8)];
    for (at, value) in record.iter().enumerate() {
        if matches!(value, Value::Null) {
            bytes[at / 8] |= null_bit(at);
        }
        encode_value(value, |piece| bytes.extend_from_slice(piece));
    }
    bytes
}

/// Gives `write` a key or a field in the course's form, piece by piece. A null has no piece.
pub fn encode_value(value: &Value, mut write: impl FnMut(&[u8])) {
    match value {
        Value::Null => {}
        Value::Int(int) => write(&int.to_ne_bytes()),
        Value::Real(real) => write(&real.to_ne_bytes()),
        Value::Double(real) => write(&real.to_ne_bytes()),
        Value::Bytes(text) => {
            write(&(text.len() as u32).to_ne_bytes());
            write(text);
        }
    }
}

fn null_bit(field: usize) -> u8 {
    0x80 >> (field % 8)
}

/// A record as one line of `name: value` pairs, without a newline.
pub fn print_record(descriptor: &[Attribute], record: &[Value]) -> Vec<u8> {
    print_fields(descriptor, record).join(&b"  "[..])
}

/// Each field as `name: value`.
pub(crate) fn print_fields(descriptor: &[Attribute], record: &[Value]) -> Vec<Vec<u8>> {
    let pair = |(attribute, value): (&Attribute, &Value)| {
        let shown = match value {
            Value::Null => b"NULL".to_vec(),
            Value::Int(int) => int.to_string().into(),
            Value::Real(real) => percent_g((*real).into()).into(),
            Value::Double(real) => percent_g(*real).into(),
            Value::Bytes(text) => text.clone(),
        };
        [attribute.name.as_bytes(), b": ", &shown].concat()
    };
    descriptor.iter().zip(record).map(pair).collect()
}

/// C's `%g`: six significant digits without trailing zeros, and an exponent only where it is needed.
fn percent_g(real: f64) -> String {
    fn trimmed(digits: &str) -> &str {
        if digits.contains('.') {
            digits.trim_end_matches('0').trim_end_matches('.')
        } else {
            digits
        }
    }
    let scientific = format!("{real:.5e}");
    let Some((digits, exponent)) = scientific.split_once('e') else {
        return scientific.to_lowercase();
    };
    match exponent.parse::<i32>().expect("Rust writes an exponent as an integer") {
        exponent @ -4..6 => trimmed(&format!("{real:.*}", (5 - exponent) as usize)).to_owned(),
        exponent => format!("{}e{exponent:+03}", trimmed(digits)),
    }
}
