//! The bulk build.

use std::collections::BTreeSet;

use bufmgr::{ReadPages, Store};
use ix::{Error, IndexOptions, Inspector, Rid};
use rstest::rstest;

use crate::fixture::{Fixture, assert_sound, rid};

/// The least memory makes dozens of runs, and merges them in several passes.
#[rstest]
fn any_budget_gives_the_sorted_entries(#[values(0, 1 << 20, 64 << 20)] memory: usize) {
    let (fixture, file) = Fixture::new(512, 2);
    let mut builder = IndexOptions::new().memory(memory).builder::<[u8], _>(&file).unwrap();
    let (mut rng, mut model) = (fastrand::Rng::with_seed(1), BTreeSet::new());
    for row in 0..40_000 {
        let mut key = vec![b'k'; [0, 7, 8, 20, 70][rng.usize(..5)]];
        key.extend((0..rng.usize(..12)).map(|_| rng.u8(..3)));
        builder.push(&key, rid(row)).unwrap();
        model.insert((key, rid(row)));
    }
    let index = builder.finish().unwrap();
    file.flush().unwrap();
    assert_eq!(fixture.pool.stats().writes, u64::from(file.page_count()));
    assert!(index.range(..).map(Result::unwrap).eq(model));
    assert_sound(&file);
}

#[test]
fn every_number_of_entries_gives_a_sound_tree() {
    for len in 0..200 {
        let (_fixture, file) = Fixture::new(512, 8);
        let mut builder = IndexOptions::new().builder::<[u8], _>(&file).unwrap();
        (0..len).for_each(|n| builder.push(&[n / 4; 128], rid(n)).unwrap());
        assert_eq!(builder.finish().unwrap().range(..).count(), usize::from(len));
        assert_sound(&file);
    }
}

#[test]
fn an_int_entry_takes_little_more_than_its_twelve_bytes() {
    let (_fixture, file) = Fixture::new(4096, 8);
    let mut builder = IndexOptions::new().builder::<i32, _>(&file).unwrap();
    (0..200_000).for_each(|key| builder.push(-key, rid(key)).unwrap());
    builder.finish().unwrap();
    assert!(Inspector::open(&file).unwrap().stats().unwrap().bytes <= 2_500_000);
}

#[test]
fn a_repeated_key_aborts_the_build_of_a_unique_index() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::create(folder.path()).unwrap();
    let tx = store.begin_write().unwrap();
    let file = tx.create_file("i", 512).unwrap();
    let mut builder = IndexOptions::new().unique(true).builder::<i32, _>(file).unwrap();
    (0..1000).for_each(|key| builder.push(key, Rid::MIN).unwrap());
    builder.push(700, Rid::MAX).unwrap();
    let refused = builder.finish().unwrap_err();
    assert!(matches!(refused, Error::DuplicateKey { key: ix::KeyValue::I32(700), .. }));
    assert!(matches!(tx.commit(), Err(bufmgr::Error::Aborted { .. })));
}
