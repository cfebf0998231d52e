//! What is sorted.

/// A key, with what travels beside it. Key and payload may have any length below 1 GiB together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry<'a> {
    /// Decides the order, by its unsigned bytes. A key comes before those that it is a prefix of.
    pub key: &'a [u8],
    /// Decides the order of equal keys. It may be a RID, or the entry's place in the input.
    pub tiebreak: u64,
    /// Is carried along, and never compared.
    pub payload: &'a [u8],
}

impl<'a> Entry<'a> {
    /// An entry without a payload.
    #[inline]
    pub fn new(key: &'a [u8], tiebreak: u64) -> Self {
        Entry { key, tiebreak, payload: &[] }
    }
}
