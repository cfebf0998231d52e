//! Values as strings of bytes that sort as the values do, which is all that the tree knows of them.
//!
//! Bytes and text stand for themselves, and a [`Number`] becomes big-endian bytes. A tuple is its
//! fields one after another, each behind a marker:
//!
//! ```text
//! a number   | 1 | its bytes |
//! a string   | 1 | its bytes, with 0 written as 1 1 and 1 as 1 2 | 0 |
//! a null     | 2 |
//! ```
//!
//! No field is the start of another of its type. So tuples sort field by field with nulls last, the
//! first fields of a tuple are a prefix of it, and inverting a field's bytes reverses its order.
//!
//! ```
//! use ix::encoding::{Fields, Number, push_bytes, push_fixed};
//!
//! let mut key = Vec::new();
//! push_bytes(&mut key, b"ab");
//! push_fixed(&mut key, &(-2_i16).encode());
//! assert_eq!(key, [1, b'a', b'b', 0, 1, 0x7F, 0xFE]);
//!
//! let mut fields = Fields::new(&key);
//! assert_eq!(fields.bytes().as_deref(), Some(&b"ab"[..]));
//! assert_eq!(fields.number::<i16>(), Some(-2));
//! assert!(fields.is_empty());
//! ```

use std::borrow::Cow;

const PRESENT: u8 = 1;
const NULL: u8 = 2;
const END: u8 = 0;
const ESCAPE: u8 = 1;

mod sealed {
    pub trait Sealed {}
}

/// An integer, a float or a `bool`, whose encoding has as many bytes as it has.
pub trait Number: Copy + sealed::Sealed {
    /// An array of that many bytes.
    type Bytes: AsRef<[u8]>;

    /// The number as a key. Floats that are equal give the same bytes: -0.0 is stored as 0.0, and
    /// every NaN as one value after infinity.
    #[inline]
    fn encode(self) -> Self::Bytes {
        self.encode_exactly()
    }

    /// Like [`encode`](Self::encode), but keeps every bit of a float.
    fn encode_exactly(self) -> Self::Bytes;

    /// The number that has this encoding, if any has.
    fn decode(bytes: &[u8]) -> Option<Self>;
}

/// Flipping the sign bit puts the negative integers first. An unsigned one has no bit to flip.
macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl sealed::Sealed for $integer {}

        impl Number for $integer {
            type Bytes = [u8; size_of::<$integer>()];

            #[inline]
            fn encode_exactly(self) -> Self::Bytes {
                (self ^ Self::MIN).to_be_bytes()
            }

            #[inline]
            fn decode(bytes: &[u8]) -> Option<Self> {
                Some(Self::from_be_bytes(bytes.try_into().ok()?) ^ Self::MIN)
            }
        }
    )*};
}

/// A negative float's bits grow as it falls, so all of them are flipped. A positive one flips its sign.
macro_rules! floats {
    ($($float:ty: $bits:ty),*) => {$(
        impl sealed::Sealed for $float {}

        impl Number for $float {
            type Bytes = [u8; size_of::<$float>()];

            #[inline]
            fn encode(self) -> Self::Bytes {
                // Adding 0.0 turns -0.0 into 0.0.
                if self.is_nan() { <$bits>::MAX.to_be_bytes() } else { (self + 0.0).encode_exactly() }
            }

            #[inline]
            fn encode_exactly(self) -> Self::Bytes {
                let (bits, sign) = (self.to_bits(), !(<$bits>::MAX >> 1));
                (if bits & sign == 0 { bits | sign } else { !bits }).to_be_bytes()
            }

            #[inline]
            fn decode(bytes: &[u8]) -> Option<Self> {
                let (bits, sign) = (<$bits>::decode(bytes)?, !(<$bits>::MAX >> 1));
                Some(Self::from_bits(if bits & sign == 0 { !bits } else { bits ^ sign }))
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 u8 u16 u32 u64 u128);
floats!(f32: u32, f64: u64);

impl sealed::Sealed for bool {}

impl Number for bool {
    type Bytes = [u8; 1];

    #[inline]
    fn encode_exactly(self) -> [u8; 1] {
        [self.into()]
    }

    #[inline]
    fn decode(bytes: &[u8]) -> Option<bool> {
        u8::decode(bytes).filter(|&byte| byte <= 1).map(|byte| byte == 1)
    }
}

/// Appends a null field to a tuple.
#[inline]
pub fn push_null(tuple: &mut Vec<u8>) {
    tuple.push(NULL);
}

/// Appends a field whose type has one length, such as an encoded [`Number`], to a tuple.
#[inline]
pub fn push_fixed(tuple: &mut Vec<u8>, field: &[u8]) {
    tuple.push(PRESENT);
    tuple.extend_from_slice(field);
}

/// Appends a field of any length to a tuple.
pub fn push_bytes(tuple: &mut Vec<u8>, mut field: &[u8]) {
    tuple.reserve(field.len() + 2);
    tuple.push(PRESENT);
    while let Some(at) = field.iter().position(|&byte| byte <= ESCAPE) {
        tuple.extend_from_slice(&field[..at]);
        tuple.extend([ESCAPE, field[at] + 1]);
        field = &field[at + 1..];
    }
    tuple.extend_from_slice(field);
    tuple.push(END);
}

/// Reads the fields of a tuple in turn. A call gives `None` if the next field is not what it asks for.
#[derive(Clone, Debug)]
pub struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    /// Starts before the first field.
    #[inline]
    pub fn new(tuple: &'a [u8]) -> Self {
        Fields(tuple)
    }

    /// Whether all of the tuple has been read.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Passes the next field if it is null, and says whether it was.
    #[inline]
    pub fn null(&mut self) -> bool {
        self.0.strip_prefix(&[NULL]).map(|rest| self.0 = rest).is_some()
    }

    /// Reads a field of `len` bytes that [`push_fixed`] wrote.
    #[inline]
    pub fn fixed(&mut self, len: usize) -> Option<&'a [u8]> {
        let field;
        (field, self.0) = self.0.strip_prefix(&[PRESENT])?.split_at_checked(len)?;
        Some(field)
    }

    /// Reads a number.
    #[inline]
    pub fn number<N: Number>(&mut self) -> Option<N> {
        N::decode(self.fixed(size_of::<N>())?)
    }

    /// Reads a field that [`push_bytes`] wrote. It is lent, unless a byte of it was escaped.
    pub fn bytes(&mut self) -> Option<Cow<'a, [u8]>> {
        let rest = self.0.strip_prefix(&[PRESENT])?;
        let end = rest.iter().position(|&byte| byte == END)?;
        let escaped = &rest[..end];
        self.0 = &rest[end + 1..];
        if !escaped.contains(&ESCAPE) {
            return Some(escaped.into());
        }
        let mut bytes = escaped.iter();
        let unescaped = std::iter::from_fn(|| match *bytes.next()? {
            ESCAPE => Some(bytes.next().map(|byte| byte - 1).filter(|&byte| byte <= ESCAPE)),
            byte => Some(Some(byte)),
        });
        unescaped.collect::<Option<Vec<u8>>>().map(Cow::Owned)
    }
}

/// The least string of bytes after all that start with `prefix`, if there is one.
pub fn prefix_end(prefix: &[u8]) -> Option<Vec<u8>> {
    let last = prefix.iter().rposition(|&byte| byte < u8::MAX)?;
    Some([&prefix[..last], &[prefix[last] + 1]].concat())
}

/// In place of a type of key or value: any type, as the bytes that the tree stores.
///
/// It serves code that learns the type only when it runs, as tables and the courses' interfaces do.
///
/// ```
/// use ix::encoding::Number;
/// use ix::{Encoded, Index, IndexOptions, KeyType, Rid};
///
/// # let folder = tempfile::tempdir()?;
/// # let store = bufmgr::Store::create(folder.path())?;
/// # let tx = store.begin_write()?;
/// # let file = tx.create_file("numbers", 4096)?;
/// let any = IndexOptions::new().key_type(KeyType::I32).create::<Encoded, _>(&file)?;
/// any.insert(&7_i32.encode(), Rid::MAX)?;
/// assert_eq!(Index::<i32, _>::open(&file)?.get(7)?, Some(Rid::MAX));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub enum Encoded {}
