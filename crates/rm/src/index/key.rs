//! Values as strings of bytes in the same order, so that bounds, sorting and indexes need no types.
//!
//! A text is its own key, unless it is long. With m the longest key of the tree:
//!
//! ```text
//! in a plain index    a text of m bytes or more     | its first m bytes |
//! in a unique index   a text of m - h or more       | its first m - h bytes | h bytes of its hash |
//! ```
//!
//! The hash is XXH3-64, little-endian, and h is 8 or, if that is less, m / 2. It lets a unique index find
//! one long text at once among many that begin alike. Such clipped keys are only candidates: their rows
//! decide on bounds, order and uniqueness.

use std::borrow::Cow;
use std::ops::{Bound, Deref};

use ix::encoding::Number;
use rbf::Field;
use twox_hash::XxHash3_64;

const HASH_LEN: usize = 8;

/// The two ends of a range of keys.
pub type Bounds = (Bound<Vec<u8>>, Bound<Vec<u8>>);

/// The whole key of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyBytes<'a> {
    Number([u8; 8]),
    Text(&'a [u8]),
}

impl<'a> KeyBytes<'a> {
    /// `None` for a null.
    #[inline]
    pub fn of(field: Field<'a>) -> Option<KeyBytes<'a>> {
        match field {
            Field::Int(int) => Some(KeyBytes::Number(int.encode())),
            Field::Real(real) => Some(KeyBytes::Number(real.encode())),
            Field::Bytes(bytes) => Some(KeyBytes::Text(bytes)),
            _ => None,
        }
    }
}

impl Deref for KeyBytes<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            KeyBytes::Number(bytes) => bytes,
            KeyBytes::Text(bytes) => bytes,
        }
    }
}

/// How one index shortens long keys.
#[derive(Clone, Copy, Debug)]
pub struct KeyTruncation {
    prefix_len: usize,
    hash_len: usize,
}

impl KeyTruncation {
    /// For numbers, which always fit.
    pub const NEVER: KeyTruncation = KeyTruncation { prefix_len: usize::MAX, hash_len: 0 };

    pub fn new(max_key_len: usize, unique: bool) -> KeyTruncation {
        let hash_len = if unique { HASH_LEN.min(max_key_len / 2) } else { 0 };
        KeyTruncation { prefix_len: max_key_len - hash_len, hash_len }
    }

    pub fn prefix_len(self) -> Option<usize> {
        Some(self.prefix_len).filter(|&len| len != KeyTruncation::NEVER.prefix_len)
    }

    /// What a key, whole or clipped, shares with all whose order the index does not know from its own.
    /// It is `None` if the key is short enough to be stored whole.
    #[inline]
    pub fn prefix(self, key: &[u8]) -> Option<&[u8]> {
        key.get(..self.prefix_len)
    }

    /// A whole key as the index stores it.
    #[inline]
    pub fn apply(self, key: &[u8]) -> Cow<'_, [u8]> {
        match self.prefix(key) {
            Some(prefix) if self.hash_len > 0 => {
                [prefix, &XxHash3_64::oneshot(key).to_le_bytes()[..self.hash_len]].concat().into()
            }
            prefix => prefix.unwrap_or(key).into(),
        }
    }

    /// Bounds on stored keys that leave out no entry within these bounds on whole ones.
    pub fn widen(self, (low, high): &Bounds) -> Bounds {
        if let Bound::Included(key) = low
            && low == high
        {
            let key = Bound::Included(self.apply(key).into_owned());
            return (key.clone(), key);
        }
        let widen = |bound: &Bound<Vec<u8>>, filler: &[u8]| match bound_key(bound)
            .and_then(|key| self.prefix(key))
        {
            Some(prefix) => Bound::Included([prefix, filler].concat()),
            None => bound.clone(),
        };
        (widen(low, &[]), widen(high, &[u8::MAX; HASH_LEN]))
    }
}

pub fn bound_key(bound: &Bound<Vec<u8>>) -> Option<&[u8]> {
    match bound {
        Bound::Included(key) | Bound::Excluded(key) => Some(key),
        Bound::Unbounded => None,
    }
}

pub fn point(key: &[u8]) -> Bounds {
    (Bound::Included(key.to_vec()), Bound::Included(key.to_vec()))
}
