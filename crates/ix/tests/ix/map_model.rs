//! A map against `BTreeMap`, under seeded random changes.

use std::collections::BTreeMap;
use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::ops::RangeBounds;

use bufmgr::{ReadPages, StoreOptions};
use fastrand::Rng;
use ix::{Map, MapRange};
use rstest::rstest;

use crate::fixture::assert_sound;

type Model = BTreeMap<Vec<u8>, Vec<u8>>;
type Bounds = (Bound<Vec<u8>>, Bound<Vec<u8>>);

struct Source {
    random: Rng,
    page_size: usize,
}

impl Source {
    /// Keys are few enough to repeat. Some share long prefixes, and some reach the limit.
    fn key(&mut self) -> Vec<u8> {
        let limit = self.page_size / 4;
        let mut key = vec![7; self.random.choice([0, 0, 0, 9, limit / 2, limit - 5]).unwrap()];
        key.extend(
            (0..self.random.usize(..=5)).map(|_| self.random.choice([0, 1, 7, 255]).unwrap()),
        );
        key
    }

    /// Values are empty, small, near the limit of a leaf, near a whole page, or of many pages.
    fn value(&mut self) -> Vec<u8> {
        let (page, random) = (self.page_size, &mut self.random);
        let len = match random.u8(..20) {
            0 => 0,
            1..=3 => page / 4 - random.usize(..40),
            4 => random.usize(1..3) * (page - 20) + 1 - random.usize(..3),
            5 => random.usize(..30 * page),
            6..=12 => 8,
            _ => random.usize(..page / 10),
        };
        let start = random.u8(..);
        (0..len).map(|at| start.wrapping_add((at % 251) as u8)).collect()
    }

    fn bounds(&mut self) -> Bounds {
        let mut bound = || match self.random.u8(..9) {
            0 => Unbounded,
            1..=4 => Included(self.key()),
            _ => Excluded(self.key()),
        };
        (bound(), bound())
    }
}

/// Takes entries from both ends in a random order, by all four calls.
fn assert_yields<'m>(
    mut range: MapRange<[u8], [u8], impl ReadPages>,
    mut expected: impl DoubleEndedIterator<Item = (&'m Vec<u8>, &'m Vec<u8>)>,
    random: &mut Rng,
) {
    let pair = |entry: &ix::MapEntry<[u8], [u8]>| (entry.key().to_vec(), entry.value().to_vec());
    let from_back = random.choice([0, 1, 5, 10]).unwrap();
    loop {
        let (found, wanted) = match (random.u8(..10) < from_back, random.bool()) {
            (false, false) => (range.next().map(|it| pair(&it.unwrap())), expected.next()),
            (false, true) => (range.next_entry().unwrap().map(pair), expected.next()),
            (true, false) => (range.next_back().map(|it| pair(&it.unwrap())), expected.next_back()),
            (true, true) => (range.next_back_entry().unwrap().map(pair), expected.next_back()),
        };
        assert!(found.as_ref().map(|(key, value)| (key, value)) == wanted);
        if found.is_none() {
            return assert!(range.next().is_none() && range.next_back().is_none());
        }
    }
}

fn assert_agrees(map: &Map<[u8], [u8], impl ReadPages>, model: &Model, source: &mut Source) {
    assert_sound(map.pages());
    assert_eq!(map.len(), model.len() as u64);
    assert_yields(map.iter(), model.iter(), &mut source.random);
    assert_eq!(map.first().unwrap().map(|it| it.key().to_vec()).as_ref(), model.keys().next());
    assert_eq!(map.last().unwrap().map(|it| it.key().to_vec()).as_ref(), model.keys().next_back());
    for _ in 0..4 {
        let (bounds, start) = (source.bounds(), source.key());
        let within = model.iter().filter(|(key, _)| bounds.contains(*key));
        let count = map.range(bounds.clone()).unwrap().count_entries().unwrap();
        assert_eq!(count, within.clone().count() as u64);
        assert_yields(map.range(bounds.clone()).unwrap(), within, &mut source.random);
        let starting = model.iter().filter(|(key, _)| key.starts_with(&start));
        assert_yields(map.prefix(&start).unwrap(), starting, &mut source.random);
    }
}

#[rstest]
fn a_map_agrees_with_a_btree_map(
    #[values(512, 4096)] page_size: usize,
    #[values(1, 2, 3)] seed: u64,
) {
    let folder = tempfile::tempdir().unwrap();
    // The pool is smaller than the largest values.
    let store = StoreOptions::new().memory(16 * page_size).create(folder.path()).unwrap();
    let tx = store.begin_write().unwrap();
    Map::<[u8], [u8], _>::create(tx.create_file("map", page_size).unwrap()).unwrap();
    tx.commit().unwrap();
    let (mut source, mut committed) =
        (Source { random: Rng::with_seed(seed), page_size }, Model::new());

    for round in 0..14 {
        let before = Map::open(store.begin_read().file("map").unwrap()).unwrap();
        let tx = store.begin_write().unwrap();
        let mut map = Map::<[u8], [u8], _>::open(tx.file("map").unwrap()).unwrap().sort_memory(0);
        let mut model = committed.clone();
        if round % 5 == 4 {
            if source.random.bool() {
                assert_eq!(map.remove_range(..).unwrap(), std::mem::take(&mut model).len() as u64);
            }
            let pairs: Vec<_> = (0..600).map(|_| (source.key(), source.value())).collect();
            map.load(&pairs).unwrap();
            model.extend(pairs);
        }
        let inserts = source.random.choice([30, 150, 150, 190]).unwrap();
        for _ in 0..500 {
            let (key, len) = (source.key(), model.len());
            match source.random.u8(..200) {
                choice if choice < inserts => {
                    let value = source.value();
                    map.insert(&key, &value).unwrap();
                    model.insert(key.clone(), value);
                }
                199 if source.random.u8(..4) == 0 => {
                    let bounds = source.bounds();
                    model.retain(|key, _| !bounds.contains(key));
                    assert_eq!(map.remove_range(bounds).unwrap(), (len - model.len()) as u64);
                }
                198 if key.len() > 1 => {
                    model.retain(|other, _| !other.starts_with(&key));
                    assert_eq!(map.remove_prefix(&key).unwrap(), (len - model.len()) as u64);
                }
                _ => assert_eq!(map.remove(&key).unwrap(), model.remove(&key).is_some()),
            }
            for key in [key, source.key()] {
                let found = map.get(&key).unwrap();
                assert!(
                    found.as_ref().map(|found| found.value()) == model.get(&key).map(Vec::as_slice)
                );
                assert_eq!(map.contains_key(&key).unwrap(), found.is_some());
            }
        }
        assert_agrees(&map, &model, &mut source);
        drop(map);
        let is_kept = round % 4 != 3;
        if is_kept {
            tx.commit().unwrap()
        } else {
            tx.roll_back()
        }
        assert_agrees(&before, &committed, &mut source);
        if is_kept {
            committed = model;
        }
    }
}

/// Short keys save nothing by a prefix, and values of every length fill pages to the last byte.
#[rstest]
fn short_keys_of_one_length_fit_their_pages(
    #[values(1, 2, 4, 5, 8)] key_len: usize,
    #[values(true, false)] ascend: bool,
) {
    let folder = tempfile::tempdir().unwrap();
    let store = StoreOptions::new().create(folder.path()).unwrap();
    let tx = store.begin_write().unwrap();
    let create = |name| Map::<[u8], [u8], _>::create(tx.create_file(name, 512).unwrap()).unwrap();
    let (mut map, mut loaded, mut model) = (create("map"), create("loaded"), Model::new());
    let mut source = Source { random: Rng::with_seed(key_len as u64), page_size: 512 };
    for count in 0..6000 {
        let number = if ascend { count } else { source.random.u64(..3000) };
        let key = number.to_be_bytes()[8 - key_len..].to_vec();
        if source.random.u8(..8) == 0 {
            assert_eq!(map.remove(&key).unwrap(), model.remove(&key).is_some());
        } else {
            let value = vec![1; source.random.usize(..100)];
            map.insert(&key, &value).unwrap();
            model.insert(key, value);
        }
    }
    loaded.load(&model).unwrap();
    assert_agrees(&map, &model, &mut source);
    assert_agrees(&loaded, &model, &mut source);
}

#[test]
fn tuples_sort_as_rust_sorts_them() {
    type Key = (String, i8, Vec<u8>, bool);
    let folder = tempfile::tempdir().unwrap();
    let store = StoreOptions::new().create(folder.path()).unwrap();
    let tx = store.begin_write().unwrap();
    let mut map = Map::<Key, u32, _>::create(tx.create_file("map", 512).unwrap()).unwrap();
    let (mut random, mut model) = (Rng::with_seed(4), BTreeMap::<Key, u32>::new());
    for value in 0..5000 {
        let text = (0..random.usize(..3))
            .map(|_| random.choice(['\0', '\u{1}', '\u{2}', 'é']).unwrap())
            .collect();
        let bytes =
            (0..random.usize(..3)).map(|_| random.choice([0, 1, 2, 255]).unwrap()).collect();
        let key = (text, random.choice([-128, -1, 0, 127]).unwrap(), bytes, random.bool());
        map.insert(&key, value).unwrap();
        model.insert(key, value);
    }
    let owned = |range: MapRange<Key, u32, _>| -> Vec<(Key, u32)> {
        let pairs = range.map(|entry| {
            let entry = entry.unwrap();
            let (text, number, bytes, truth) = entry.key();
            ((text.to_owned(), number, bytes.to_vec(), truth), entry.value())
        });
        pairs.collect()
    };
    let such = |wanted: &dyn Fn(&Key) -> bool| -> Vec<(Key, u32)> {
        model.clone().into_iter().filter(|(key, _)| wanted(key)).collect()
    };
    assert_eq!(owned(map.iter()), such(&|_| true));
    for (a, b, c, _) in model.keys().step_by(97) {
        assert_eq!(owned(map.prefix(a).unwrap()), such(&|key| key.0 == *a));
        assert_eq!(owned(map.prefix((a,)).unwrap()), such(&|key| key.0 == *a));
        assert_eq!(owned(map.prefix((a, b)).unwrap()), such(&|key| (&key.0, &key.1) == (a, b)));
        assert_eq!(owned(map.prefix_range(..a.as_str()).unwrap()), such(&|key| key.0 < *a));
        let between = (Excluded((a, b)), Included((a, &127)));
        let found = owned(map.prefix_range(between).unwrap());
        assert_eq!(found, such(&|key| key.0 == *a && key.1 > *b));
        let expected = such(&|key| (&key.0, &key.1, &key.2) == (a, b, c));
        assert_eq!(owned(map.prefix((a, b, c)).unwrap()), expected);
    }
    assert_sound(map.pages());
}
