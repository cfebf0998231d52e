//! A B+ tree of whichever key type a column needs, behind keys of bytes.

use std::ops::Bound;

use bufmgr::{ReadPages, WritePages};
use ix::{Builder, Encoded, Index, IndexOptions, KeyType, Range, Result};
use rbf::{FieldType, Rid};

use crate::index::key::{Bounds, KeyTruncation};

pub struct Tree<P>(Index<Encoded, P>);
pub struct TreeBuilder<P>(Builder<Encoded, P>, KeyType);
pub struct Entries<P>(Range<Encoded, P>);

fn key_type(keys: FieldType) -> KeyType {
    match keys {
        FieldType::Int => KeyType::I64,
        FieldType::Real => KeyType::F64,
        _ => KeyType::Bytes,
    }
}

fn truncation(key_type: KeyType, max_key_len: usize, unique: bool) -> KeyTruncation {
    if key_type == KeyType::Bytes {
        KeyTruncation::new(max_key_len, unique)
    } else {
        KeyTruncation::NEVER
    }
}

fn lend((low, high): &Bounds) -> (Bound<&[u8]>, Bound<&[u8]>) {
    (low.as_ref().map(Vec::as_slice), high.as_ref().map(Vec::as_slice))
}

impl<P: ReadPages> Tree<P> {
    pub fn open(file: P, keys: FieldType) -> Result<Self> {
        let index = Index::open(file)?;
        if index.key_type() != key_type(keys) {
            return Err(index
                .pages()
                .damaged(None, "the index is not of its column's type")
                .into());
        }
        Ok(Tree(index))
    }

    pub fn file(&self) -> &P {
        self.0.pages()
    }

    pub fn len(&self) -> u64 {
        self.0.len()
    }

    pub fn clip(&self, unique: bool) -> KeyTruncation {
        truncation(self.0.key_type(), self.0.max_key_len(), unique)
    }

    /// The first RID of a key.
    pub fn get(&self, key: &[u8]) -> Result<Option<Rid>> {
        self.0.get(key)
    }

    pub fn contains(&self, key: &[u8], rid: Rid) -> Result<bool> {
        self.0.contains(key, rid)
    }

    pub fn estimate(&self, bounds: &Bounds) -> Result<u64> {
        self.0.estimate(lend(bounds))
    }

    pub fn entries(&self, bounds: &Bounds) -> Entries<&P> {
        Entries(self.0.range(lend(bounds)))
    }

    pub fn into_entries(self, bounds: &Bounds) -> Entries<P> {
        Entries(self.0.into_range(lend(bounds)))
    }
}

impl<P: WritePages> Tree<P> {
    pub fn insert(&self, key: &[u8], rid: Rid) -> Result<()> {
        self.0.insert(key, rid)
    }

    pub fn delete(&self, key: &[u8], rid: Rid) -> Result<()> {
        self.0.delete(key, rid)
    }
}

impl<P: WritePages> TreeBuilder<P> {
    pub fn new(options: IndexOptions, file: P, keys: FieldType) -> Result<Self> {
        Ok(TreeBuilder(options.key_type(key_type(keys)).builder(file)?, key_type(keys)))
    }

    /// Adds the entry for a whole key.
    #[inline]
    pub fn push(&mut self, key: &[u8], unique: bool, rid: Rid) -> Result<()> {
        self.0.push(&truncation(self.1, self.0.max_key_len(), unique).apply(key), rid)
    }

    pub fn finish(self) -> Result<()> {
        self.0.finish().map(drop)
    }
}

impl<P: ReadPages> Entries<P> {
    #[inline]
    pub fn next(&mut self, backwards: bool) -> Result<Option<(&[u8], Rid)>> {
        if backwards { self.0.next_back_entry() } else { self.0.next_entry() }
    }

    /// How many entries there are, counting no further than `limit`.
    pub fn count(mut self, limit: Option<u64>) -> Result<u64> {
        let Some(limit) = limit else { return self.0.count_entries() };
        let mut count = 0;
        while count < limit && self.next(false)?.is_some() {
            count += 1;
        }
        Ok(count)
    }

    pub fn pages(&self) -> &P {
        self.0.pages()
    }
}
