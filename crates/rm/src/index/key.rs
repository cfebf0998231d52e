//! The keys of an index.
//!
//! The key of one column is its value's own, and a null has none. That of several is a tuple, as in
//! `ix::encoding`, which has a place for null.
//!
//! A key that is too long for its tree is truncated. With m the longest key of the tree:
//!
//! ```text
//! in a plain index    a key of m bytes or more     | its first m bytes |
//! in a unique index   a key of m - h or more       | its first m - h bytes | h bytes of its hash |
//! ```
//!
//! The hash is XXH3-64, little-endian, and h is 8 or, if that is less, m / 2. It lets a unique index find
//! one long key at once among many that begin alike. Truncated keys are only candidates: their rows
//! decide on bounds, order and uniqueness.

use std::borrow::Cow;

use bufmgr::ReadPages;
use ix::KeyType;
use ix::encoding::{Fields, push_bytes, push_fixed, push_null};
use twox_hash::XxHash3_64;

use crate::catalog::definition::Definition;
use crate::record::Stored;
use crate::value::Key;
use crate::{Error, IndexInfo, Result, Value};

const HASH_LEN: usize = 8;

/// Appends a value's key, or a null, to a tuple.
#[inline]
pub fn push_field(tuple: &mut Vec<u8>, key: Option<Key<'_>>) {
    match key {
        Some(Key::Number(bytes)) => push_fixed(tuple, &bytes),
        Some(Key::Bytes(bytes)) => push_bytes(tuple, bytes),
        None => push_null(tuple),
    }
}

impl IndexInfo {
    /// Appends the part of a key that one column gives.
    #[inline]
    pub(crate) fn push_part(&self, whole: &mut Vec<u8>, part: Option<Key<'_>>) {
        match part {
            _ if self.is_composite() => push_field(whole, part),
            Some(part) => whole.extend_from_slice(&part),
            None => {}
        }
    }

    /// Builds a row's whole key in `buffer`. It is `None` if the index has no entry for the row.
    #[inline]
    pub(crate) fn key_of<'b>(
        &self,
        row: &Stored<'_, impl ReadPages>,
        buffer: &'b mut Vec<u8>,
    ) -> Result<Option<&'b [u8]>> {
        buffer.clear();
        let mut has_entry = self.is_composite();
        for &position in &self.positions {
            let part = row.key(position)?;
            has_entry |= part.is_some();
            self.push_part(buffer, part);
        }
        Ok(has_entry.then_some(buffer))
    }

    /// Like [`key_of`](Self::key_of), but `None` too if the key has a null, and so can collide with none.
    #[inline]
    pub(crate) fn unique_key_of<'b>(
        &self,
        row: &Stored<'_, impl ReadPages>,
        buffer: &'b mut Vec<u8>,
    ) -> Result<Option<&'b [u8]>> {
        buffer.clear();
        for &position in &self.positions {
            let Some(part) = row.key(position)? else { return Ok(None) };
            self.push_part(buffer, Some(part));
        }
        Ok(Some(buffer))
    }

    /// The key of these values, one for each of its columns. It is `None` if no row can equal them.
    #[inline]
    pub(crate) fn key_of_values<'b>(
        &self,
        table: &Definition,
        values: &[Value<'_>],
        buffer: &'b mut Vec<u8>,
    ) -> Result<Option<&'b [u8]>> {
        if values.len() != self.positions.len() {
            return Err(table.bad_key(&self.positions, "needs one value for each of its columns"));
        }
        buffer.clear();
        let mut can_exist = true;
        for (&position, &value) in self.positions.iter().zip(values) {
            let nearest = table.column(position).column_type().nearest(value);
            let (nearest, order) = nearest.ok_or_else(|| table.wrong_type(position, value))?;
            can_exist &= order.is_eq() && !nearest.is_null();
            self.push_part(buffer, nearest.key());
        }
        Ok(can_exist.then_some(buffer))
    }

    /// The bytes of each column in a stored key, with any marker. They end early if the key does.
    pub(crate) fn parts<'k>(&self, mut key: &'k [u8]) -> impl Iterator<Item = &'k [u8]> {
        self.columns().iter().map_while(move |column| {
            let mut fields = Fields::new(key);
            let len = match column.column_type().has_number_keys() {
                _ if !self.is_composite() => key.len(),
                _ if fields.null() => 1,
                true => 1 + size_of::<i64>(),
                false => key.iter().position(|&byte| byte == 0)? + 1,
            };
            key.split_off(..len)
        })
    }

    /// The error for a row whose key another row has.
    #[cold]
    pub(crate) fn duplicate_in(&self, row: &Stored<'_, impl ReadPages>) -> Error {
        let quoted = self.positions.iter().map(|&position| Ok(row.value(position)?.quoted()));
        quoted.collect::<Result<_>>().map_or_else(|damage| damage, |values| self.duplicate(values))
    }
}

/// How one index shortens long keys.
#[derive(Clone, Copy, Debug)]
pub struct KeyTruncation {
    /// `usize::MAX` for numbers, which always fit.
    prefix_len: usize,
    hash_len: usize,
}

impl KeyTruncation {
    pub fn new(index: &IndexInfo, max_key_len: usize) -> KeyTruncation {
        if index.key_type() != KeyType::Bytes {
            return KeyTruncation { prefix_len: usize::MAX, hash_len: 0 };
        }
        let hash_len = if index.is_unique() { HASH_LEN.min(max_key_len / 2) } else { 0 };
        KeyTruncation { prefix_len: max_key_len - hash_len, hash_len }
    }

    pub fn prefix_len(self) -> Option<usize> {
        Some(self.prefix_len).filter(|&len| len != usize::MAX)
    }

    /// What a key, whole or truncated, shares with all whose order the index does not know from its own.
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
}
