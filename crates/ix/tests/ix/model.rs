//! Random operations on an index and on a `BTreeSet`, which must give the same answers.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::ops::{Bound, RangeBounds};

use bufmgr::UnloggedFile;
use fastrand::Rng;
use ix::{Error, Index, IndexOptions, Key, Profile, Rid};
use rstest::rstest;

use crate::fixture::{Fixture, assert_sound};

const KEYS: usize = 400;
const ROUNDS: usize = 8;
const STEPS: usize = 600;

/// The model holds each key's position in a sorted list, so that one model serves every type.
type Model = BTreeSet<(usize, Rid)>;

trait Sample: Key<Owned: Clone + Debug + PartialEq> {
    /// Distinct keys in ascending order.
    fn sample(rng: &mut Rng, max_len: usize) -> Vec<Self::Owned>;
    fn lend(key: &Self::Owned) -> Self::Ref<'_>;
}

macro_rules! sample_numbers {
    ($($number:ty => $random:expr;)*) => {$(
        impl Sample for $number {
            fn sample(rng: &mut Rng, _: usize) -> Vec<$number> {
                let mut keys: Vec<$number> = (0..KEYS).map(|_| $random(&mut *rng)).collect();
                keys.retain(|key| key.partial_cmp(key).is_some());
                keys.extend([<$number>::MIN, <$number>::MAX, 0 as $number]);
                keys.sort_by(|a, b| a.partial_cmp(b).unwrap());
                keys.dedup();
                keys
            }

            fn lend(key: &$number) -> $number {
                *key
            }
        }
    )*};
}

sample_numbers! {
    i32 => |rng: &mut Rng| rng.i32(..) >> rng.u8(..32);
    i64 => |rng: &mut Rng| rng.i64(..) >> rng.u8(..64);
    f32 => |rng: &mut Rng| f32::from_bits(rng.u32(..));
    f64 => |rng: &mut Rng| f64::from_bits(rng.u64(..));
}

/// Strings of every length, in families that share long prefixes.
fn strings<T: Copy + Ord>(rng: &mut Rng, letters: &[T], max_len: usize) -> Vec<Vec<T>> {
    let mut keys = vec![Vec::new(), vec![letters[0]; max_len]];
    while keys.len() < KEYS {
        let mut key = keys[rng.usize(..keys.len())].clone();
        key.truncate([rng.usize(..=key.len()), key.len().saturating_sub(3), 0][rng.usize(..3)]);
        let more = if rng.u8(..8) == 0 { rng.usize(..=max_len) } else { rng.usize(..7) };
        key.extend((0..more).map(|_| letters[rng.usize(..letters.len())]));
        key.truncate(max_len);
        keys.push(key);
    }
    BTreeSet::from_iter(keys).into_iter().collect()
}

impl Sample for [u8] {
    fn sample(rng: &mut Rng, max_len: usize) -> Vec<Vec<u8>> {
        strings(rng, &[0, 1, 0x7f, 0x80, 0xff], max_len)
    }

    fn lend(key: &Vec<u8>) -> &[u8] {
        key
    }
}

impl Sample for str {
    fn sample(rng: &mut Rng, max_len: usize) -> Vec<String> {
        let keys = strings(rng, &['\0', 'a', 'é', 'ê'], max_len / 2);
        keys.into_iter().map(String::from_iter).collect()
    }

    fn lend(key: &String) -> &str {
        key
    }
}

struct Trial<K: Sample + ?Sized> {
    rng: Rng,
    keys: Vec<K::Owned>,
    model: Model,
}

impl<K: Sample + ?Sized> Trial<K> {
    fn entry(&mut self) -> (usize, Rid) {
        // A few keys get runs of duplicates that span many leaves.
        let key = if self.rng.u8(..4) == 0 { 7 } else { self.rng.usize(..self.keys.len()) };
        let bits = [0, u64::MAX, self.rng.u64(..4), self.rng.u64(..), self.rng.u64(..)];
        (key, Rid::from_bits(bits[self.rng.usize(..bits.len())]))
    }

    fn first_of(&self, key: usize) -> Option<Rid> {
        self.model.range((key, Rid::MIN)..=(key, Rid::MAX)).next().map(|entry| entry.1)
    }

    fn insert(&mut self, index: &Index<K, &UnloggedFile>) {
        let (mut key, mut rid) = self.entry();
        if let Some(&(last, last_rid)) = self.model.last().filter(|_| self.rng.u8(..4) == 0) {
            (key, rid) = (last, Rid::from_bits(last_rid.to_bits().wrapping_add(1)));
        }
        let is_refused = index.is_unique() && self.first_of(key).is_some();
        match index.insert(K::lend(&self.keys[key]), rid) {
            Ok(()) => assert!(!is_refused && self.model.insert((key, rid))),
            Err(Error::DuplicateKey { .. }) => assert!(is_refused),
            Err(Error::EntryExists { .. }) => assert!(self.model.contains(&(key, rid))),
            Err(other) => panic!("{other}"),
        }
    }

    fn delete(&mut self, index: &Index<K, &UnloggedFile>) {
        let guess = self.entry();
        let present = self.model.range(guess..).next().or(self.model.first());
        let (key, rid) = *present.filter(|_| self.rng.u8(..10) > 0).unwrap_or(&guess);
        match index.delete(K::lend(&self.keys[key]), rid) {
            Ok(()) => assert!(self.model.remove(&(key, rid))),
            Err(Error::NoSuchEntry { .. }) => assert!(!self.model.contains(&(key, rid))),
            Err(other) => panic!("{other}"),
        }
    }

    fn look_up(&mut self, index: &Index<K, &UnloggedFile>) {
        let (key, rid) = self.entry();
        assert_eq!(index.get(K::lend(&self.keys[key])).unwrap(), self.first_of(key));
        let is_present = index.contains(K::lend(&self.keys[key]), rid).unwrap();
        assert_eq!(is_present, self.model.contains(&(key, rid)));
    }

    /// Takes entries from both ends of a range while the index changes.
    fn scan(&mut self, index: &Index<K, &UnloggedFile>) {
        let mut bound = || match (self.rng.u8(..5), self.rng.usize(..self.keys.len())) {
            (0, _) => Bound::Unbounded,
            (1 | 2, key) => Bound::Included(key),
            (_, key) => Bound::Excluded(key),
        };
        let bounds = (bound(), bound());
        let open = |keys: &[K::Owned]| {
            let lend = |key: usize| K::lend(&keys[key]);
            index.range((bounds.0.map(lend), bounds.1.map(lend)))
        };
        let count = self.model.iter().filter(|(key, _)| bounds.contains(key)).count();
        assert_eq!(open(&self.keys).count_entries().unwrap(), count as u64);

        let mut range = open(&self.keys);
        let (mut rest, mut backwards) = ((Bound::Unbounded, Bound::Unbounded), self.rng.bool());
        for _ in 0..60 {
            backwards ^= self.rng.u8(..20) == 0;
            let mut left = self.model.range(rest).filter(|(key, _)| bounds.contains(key));
            let expected = if backwards { left.next_back() } else { left.next() }.copied();
            let found = if backwards { range.next_back() } else { range.next() };
            let keyed = expected.map(|(key, rid)| (self.keys[key].clone(), rid));
            assert_eq!(found.transpose().unwrap(), keyed);
            let Some(entry) = expected else { return };
            *(if backwards { &mut rest.1 } else { &mut rest.0 }) = Bound::Excluded(entry);
            match self.rng.u8(..8) {
                0 => self.insert(index),
                1 => self.delete(index),
                2 => {
                    index.delete(K::lend(&self.keys[entry.0]), entry.1).unwrap();
                    self.model.remove(&entry);
                }
                _ => {}
            }
        }
    }

    fn compare_whole(&self, file: &UnloggedFile) {
        assert_sound(file);
        let index = Index::<K, _>::open(file).unwrap();
        let expected = self.model.iter().map(|&(key, rid)| (self.keys[key].clone(), rid));
        assert!(index.range(..).map(Result::unwrap).eq(expected.clone()));
        assert!(index.range(..).rev().map(Result::unwrap).eq(expected.rev()));
        assert_eq!(index.len(), self.model.len() as u64);
    }
}

fn run<K: Sample + ?Sized>(options: IndexOptions, page_size: usize, seed: u64) {
    println!("seed {seed}");
    let (fixture, mut file) = Fixture::new(page_size, 3);
    let mut rng = Rng::with_seed(seed);
    let unique = seed % 3 == 2;
    let mut builder = options.unique(unique).builder::<K, _>(&file).unwrap();
    let keys = K::sample(&mut rng, builder.max_key_len());
    let mut trial = Trial::<K> { rng, keys, model: Model::new() };
    for _ in 0..seed % 2 * 1500 {
        let (key, rid) = trial.entry();
        if !(unique && trial.first_of(key).is_some()) && trial.model.insert((key, rid)) {
            builder.push(K::lend(&trial.keys[key]), rid).unwrap();
        }
    }
    builder.finish().unwrap();

    for round in 0..ROUNDS {
        trial.compare_whole(&file);
        let index = Index::<K, _>::open(&file).unwrap();
        let inserts = if round < ROUNDS / 2 { 80 } else { 15 };
        for step in 0..STEPS {
            match trial.rng.u8(..100) {
                roll if roll < inserts => trial.insert(&index),
                ..94 => trial.delete(&index),
                99 => trial.scan(&index),
                _ => trial.look_up(&index),
            }
            if step % 150 == 0 {
                assert_sound(&file);
            }
        }
        assert_eq!(fixture.pool.pinned(), 0);
        file = fixture.reopen(file);
    }
    let index = Index::<K, _>::open(&file).unwrap();
    while !trial.model.is_empty() {
        trial.delete(&index);
    }
    trial.compare_whole(&file);
    assert_eq!(index.height(), 1);
}

#[rstest]
fn an_index_answers_as_a_set_does(
    #[values(run::<i32>, run::<i64>, run::<f32>, run::<f64>, run::<[u8]>, run::<str>)] run: fn(
        IndexOptions,
        usize,
        u64,
    ),
    #[values(512, 4096)] page_size: usize,
) {
    let seeds = std::env::var("PAGEWOOD_SEEDS").map_or(3, |seeds| seeds.parse().unwrap());
    for seed in 0..seeds {
        run(IndexOptions::new(), page_size, seed);
        run(IndexOptions::new().profile(Profile::Textbook), page_size, seed);
        run(IndexOptions::new().node_keys([2, 3, 8][seed as usize % 3]), page_size, seed);
    }
}
