//! A B+ tree of whichever key type a column needs, behind keys of bytes.

use std::ops::Bound;

use bufmgr::{ReadPages, WritePages};
use ix::{Builder, Index, IndexOptions, Key, Range, Result};
use rbf::{Field, FieldType, Rid};

use crate::index::key::{Bounds, KeyBytes, KeyTruncation};

/// One thing, in the form that it takes for each type of key.
pub enum Typed<I, R, T> {
    Int(I),
    Real(R),
    Text(T),
}

/// Evaluates `$body` on what a [`Typed`] holds, with `K` as the type of its keys.
macro_rules! typed {
    ($typed:expr, |$inner:ident: $key:ident| $body:expr) => {
        match $typed {
            Typed::Int($inner) => typed!($key = i64, $body),
            Typed::Real($inner) => typed!($key = f64, $body),
            Typed::Text($inner) => typed!($key = [u8], $body),
        }
    };
    ($typed:expr, |$inner:ident| $body:expr) => {
        match $typed {
            Typed::Int($inner) => $body,
            Typed::Real($inner) => $body,
            Typed::Text($inner) => $body,
        }
    };
    ($key:ident = $type:ty, $body:expr) => {{
        type $key = $type;
        $body
    }};
}

pub type Tree<P> = Typed<Index<i64, P>, Index<f64, P>, Index<[u8], P>>;
pub type TreeBuilder<P> = Typed<Builder<i64, P>, Builder<f64, P>, Builder<[u8], P>>;
pub type Entries<P> = Typed<Range<i64, P>, Range<f64, P>, Range<[u8], P>>;

#[inline]
fn decode<K: Key + ?Sized>(key: &[u8]) -> K::Ref<'_> {
    K::decode(key).expect("a key was made from a field of its column")
}

fn decode_bounds<K: Key + ?Sized>((low, high): &Bounds) -> (Bound<K::Ref<'_>>, Bound<K::Ref<'_>>) {
    (low.as_ref().map(|key| decode::<K>(key)), high.as_ref().map(|key| decode::<K>(key)))
}

impl<P: ReadPages> Tree<P> {
    pub fn open(file: P, keys: FieldType) -> Result<Self> {
        match keys {
            FieldType::Int => Index::open(file).map(Typed::Int),
            FieldType::Real => Index::open(file).map(Typed::Real),
            _ => Index::open(file).map(Typed::Text),
        }
    }

    pub fn file(&self) -> &P {
        typed!(self, |index| index.pages())
    }

    pub fn len(&self) -> u64 {
        typed!(self, |index| index.len())
    }

    pub fn clip(&self, unique: bool) -> KeyTruncation {
        if let Typed::Text(index) = self {
            KeyTruncation::new(index.max_key_len(), unique)
        } else {
            KeyTruncation::NEVER
        }
    }

    /// The first RID of a key.
    pub fn get(&self, key: &[u8]) -> Result<Option<Rid>> {
        typed!(self, |index: K| index.get(decode::<K>(key)))
    }

    pub fn contains(&self, key: &[u8], rid: Rid) -> Result<bool> {
        typed!(self, |index: K| index.contains(decode::<K>(key), rid))
    }

    pub fn estimate(&self, bounds: &Bounds) -> Result<u64> {
        typed!(self, |index: K| index.estimate(decode_bounds::<K>(bounds)))
    }

    pub fn entries(&self, bounds: &Bounds) -> Entries<&P> {
        match self {
            Typed::Int(index) => Typed::Int(index.range(decode_bounds::<i64>(bounds))),
            Typed::Real(index) => Typed::Real(index.range(decode_bounds::<f64>(bounds))),
            Typed::Text(index) => Typed::Text(index.range(decode_bounds::<[u8]>(bounds))),
        }
    }

    pub fn into_entries(self, bounds: &Bounds) -> Entries<P> {
        match self {
            Typed::Int(index) => Typed::Int(index.into_range(decode_bounds::<i64>(bounds))),
            Typed::Real(index) => Typed::Real(index.into_range(decode_bounds::<f64>(bounds))),
            Typed::Text(index) => Typed::Text(index.into_range(decode_bounds::<[u8]>(bounds))),
        }
    }
}

impl<P: WritePages> Tree<P> {
    pub fn insert(&self, key: &[u8], rid: Rid) -> Result<()> {
        typed!(self, |index: K| index.insert(decode::<K>(key), rid))
    }

    pub fn delete(&self, key: &[u8], rid: Rid) -> Result<()> {
        typed!(self, |index: K| index.delete(decode::<K>(key), rid))
    }
}

impl<P: WritePages> TreeBuilder<P> {
    pub fn new(options: IndexOptions, file: P, keys: FieldType) -> Result<Self> {
        match keys {
            FieldType::Int => options.builder(file).map(Typed::Int),
            FieldType::Real => options.builder(file).map(Typed::Real),
            _ => options.builder(file).map(Typed::Text),
        }
    }

    /// Adds the entry for a whole key.
    #[inline]
    pub fn push(&mut self, key: &[u8], unique: bool, rid: Rid) -> Result<()> {
        match self {
            Typed::Int(builder) => builder.push(decode::<i64>(key), rid),
            Typed::Real(builder) => builder.push(decode::<f64>(key), rid),
            Typed::Text(builder) => {
                builder.push(&KeyTruncation::new(builder.max_key_len(), unique).apply(key), rid)
            }
        }
    }

    pub fn finish(self) -> Result<()> {
        typed!(self, |builder| builder.finish().map(drop))
    }
}

impl<P: ReadPages> Entries<P> {
    #[inline]
    pub fn next(&mut self, backwards: bool) -> Result<Option<(KeyBytes<'_>, Rid)>> {
        let entry = match self {
            Typed::Int(range) => step(range, backwards)?.map(|(key, rid)| (Field::Int(key), rid)),
            Typed::Real(range) => step(range, backwards)?.map(|(key, rid)| (Field::Real(key), rid)),
            Typed::Text(range) => {
                step(range, backwards)?.map(|(key, rid)| (Field::Bytes(key), rid))
            }
        };
        Ok(entry.and_then(|(field, rid)| Some((KeyBytes::of(field)?, rid))))
    }

    /// How many entries there are, counting no further than `limit`.
    pub fn count(mut self, limit: Option<u64>) -> Result<u64> {
        let Some(limit) = limit else { return typed!(&mut self, |range| range.count_entries()) };
        let mut count = 0;
        while count < limit && self.next(false)?.is_some() {
            count += 1;
        }
        Ok(count)
    }

    pub fn pages(&self) -> &P {
        typed!(self, |range| range.pages())
    }
}

#[inline]
fn step<K: Key + ?Sized>(
    range: &mut Range<K, impl ReadPages>,
    backwards: bool,
) -> Result<Option<(K::Ref<'_>, Rid)>> {
    if backwards { range.next_back_entry() } else { range.next_entry() }
}
