//! Awkward keys, refused operations, and the reuse of space.

use std::ops::Bound::{Excluded, Unbounded};

use bufmgr::{PageNo, ReadPages, Store, WritePages};
use ix::{Error, Index, IndexOptions, Inspector, JsonStyle, Profile, Rid, SlotNo};
use rstest::rstest;

use crate::fixture::{Fixture, assert_sound, keys, rid};

#[rstest]
fn the_longest_key_fits_anywhere_among_tiny_ones(
    #[values(Profile::Tuned, Profile::Textbook)] profile: Profile,
    #[values(0x00, 0x80, 0xff)] byte: u8,
) {
    let (_fixture, file) = Fixture::new(4096, 2);
    let index = IndexOptions::new().profile(profile).create::<[u8], _>(&file).unwrap();
    let mut expected: Vec<Vec<u8>> = (1..=254).map(|first| vec![first, 0, 0, 0]).collect();
    expected.iter().for_each(|key| index.insert(key, Rid::MIN).unwrap());
    assert_eq!(index.height(), 1);

    let refused = index.insert(&[byte; 1025], Rid::MIN).unwrap_err();
    assert!(matches!(refused, Error::KeyTooLong { len: 1025, limit: 1024, .. }));
    assert_eq!(keys(index.range(..)), expected);

    index.insert(&[byte; 1024], Rid::MIN).unwrap();
    expected.push(vec![byte; 1024]);
    assert_eq!(index.height(), 2);
    assert!(expected.iter().all(|key| index.get(key).unwrap().is_some()));
    assert_sound(&file);
}

#[rstest]
fn deletes_may_move_long_separators_into_full_parents(
    #[values(Profile::Tuned, Profile::Textbook)] profile: Profile,
) {
    let (_fixture, file) = Fixture::new(512, 2);
    let index = IndexOptions::new().profile(profile).create::<str, _>(&file).unwrap();
    let (mut short, mut long) = (Vec::new(), Vec::new());
    for group in 0..30 {
        short.extend((0..40).map(|n| format!("{group:02}a{n:03}")));
        long.extend((0..8).map(|n| format!("{group:02}{}{n:03}", "z".repeat(120))));
    }
    short.iter().chain(&long).for_each(|key| index.insert(key, Rid::MIN).unwrap());
    assert!(index.height() >= 3);
    for key in &short {
        index.delete(key, Rid::MIN).unwrap();
        assert_sound(&file);
    }
    assert_eq!(keys(index.range(..)), long);
}

#[test]
fn a_key_without_the_prefix_splits_a_leaf_that_only_fits_with_it() {
    let (_fixture, file) = Fixture::new(4096, 2);
    let index = IndexOptions::new().create::<str, _>(&file).unwrap();
    let shared = "m".repeat(1000);
    (0..150).for_each(|n| index.insert(&format!("{shared}{n:03}"), Rid::MIN).unwrap());
    assert_eq!(index.height(), 1);
    index.insert("a", Rid::MIN).unwrap();
    assert_eq!((index.height(), index.range(..).count()), (2, 151));
    assert_sound(&file);
}

#[test]
fn one_of_many_duplicates_is_deleted_in_one_descent() {
    let (_fixture, file) = Fixture::new(4096, 16);
    let index = IndexOptions::new().create::<i32, _>(&file).unwrap();
    for row in 0..50_000 {
        let key = [6, 8].get(row % 100 / 3).unwrap_or(&7);
        index.insert(*key, rid(row)).unwrap();
    }
    assert_eq!(index.range(7..=7).count(), 47_000);
    assert_eq!(index.range((Excluded(7), Unbounded)).count(), 1500);
    assert_eq!(index.range(..7).count(), 1500);

    let before = file.requests();
    index.delete(7, rid(25_050)).unwrap();
    assert_eq!(file.requests() - before, index.height() as u64);
    assert!(!index.contains(7, rid(25_050)).unwrap());
    assert_eq!(index.range(7..=7).count_entries().unwrap(), 46_999);
}

#[test]
fn the_zeros_are_one_key_and_nan_comes_last() {
    let (_fixture, file) = Fixture::new(4096, 2);
    let index = IndexOptions::new().create::<f64, _>(&file).unwrap();
    let floats = [-f64::NAN, f64::INFINITY, 2.5, -0.0, 0.0, -2.5, f64::NEG_INFINITY, f64::NAN];
    floats.iter().zip(0..).for_each(|(&key, row)| index.insert(key, rid(row)).unwrap());
    assert_eq!(index.range(0.0..=0.0).count(), 2);
    assert_eq!(index.range(-0.0..=-0.0).count(), 2);
    assert_eq!(index.range(-3.0..=3.0).count(), 4);
    let all = format!("{:?}", keys(index.range(..)));
    assert_eq!(all, "[-inf, -2.5, 0.0, 0.0, 2.5, inf, NaN, NaN]");
}

#[test]
fn extreme_integers_keep_their_order() {
    let (_fixture, file) = Fixture::new(4096, 2);
    let index = IndexOptions::new().create::<i64, _>(&file).unwrap();
    let integers = [i64::MIN, -1, 0, 1 << 60, (1 << 60) + 1, i64::MAX];
    integers.iter().rev().for_each(|&key| index.insert(key, Rid::MAX).unwrap());
    assert_eq!(keys(index.range(..)), integers);
    assert_eq!(index.range(1 << 60..=1 << 60).count(), 1);
    assert_eq!(index.range((Excluded(i64::MAX), Unbounded)).count(), 0);
    assert_eq!(index.range(..i64::MIN).count(), 0);
}

#[test]
fn freed_pages_are_used_again() {
    let (fixture, mut file) = Fixture::new(4096, 64);
    IndexOptions::new().create::<i32, _>(&file).unwrap();
    let mut sizes = Vec::new();
    for _ in 0..20 {
        let index = Index::<i32, _>::open(&file).unwrap();
        (0..10_000).for_each(|n| index.insert(n * 7919 % 10_000, Rid::MIN).unwrap());
        (0..10_000).for_each(|key| index.delete(key, Rid::MIN).unwrap());
        file = fixture.reopen(file);
        sizes.push(file.page_count());
    }
    assert_eq!(sizes, [sizes[0]; 20]);
    assert_sound(&file);
}

#[test]
fn ascending_inserts_leave_full_pages_and_read_one_each() {
    let (_fixture, file) = Fixture::new(4096, 8);
    let index = IndexOptions::new().create::<i32, _>(&file).unwrap();
    (0..50_000).for_each(|key| index.insert(key, Rid::MIN).unwrap());
    assert!(file.requests() < 52_000);
    assert!(Inspector::open(&file).unwrap().stats().unwrap().fill > 0.99);
}

#[test]
fn a_refused_operation_names_its_cause_and_leaves_the_transaction_usable() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::create(folder.path()).unwrap();
    let tx = store.begin_write().unwrap();
    {
        let file = tx.create_file("i", 512).unwrap();
        let says = |error: Error, text: &str| {
            assert_eq!(error.to_string(), format!("{}: {text}", file.path().display()));
        };
        says(Index::<str, _>::open(&file).unwrap_err(), "not an index");
        let too_many = IndexOptions::new().node_keys(32).create::<i32, _>(&file).unwrap_err();
        says(too_many, "a node cannot hold 32 keys; with this page size it holds 2 to 30");
        let index = IndexOptions::new().unique(true).create::<str, _>(&file).unwrap();
        index.insert("ada", rid(1)).unwrap();
        let again = index.insert("ada", rid(2)).unwrap_err();
        says(again, "the index is unique, and has the key ada already");
        says(index.delete("ada", rid(2)).unwrap_err(), "there is no entry ada (0,2)");
        says(Index::<f32, _>::open(&file).unwrap_err(), "the index has text keys, not f32");
        says(IndexOptions::new().create::<str, _>(&file).unwrap_err(), "not an empty file");
    }
    tx.commit().unwrap();
    let index = Index::<str, _>::open(store.begin_read().file("i").unwrap()).unwrap();
    assert_eq!(index.get("ada").unwrap(), Some(rid(1)));
}

#[test]
fn a_pool_with_every_frame_pinned_refuses_a_split_and_loses_nothing() {
    let (_fixture, file) = Fixture::new(512, 1);
    let index = IndexOptions::new().node_keys(2).create::<i32, _>(&file).unwrap();
    (1..=2).for_each(|key| index.insert(key, Rid::MIN).unwrap());
    let pin = file.read(PageNo(0)).unwrap();
    let refused = index.insert(3, Rid::MIN).unwrap_err();
    assert!(matches!(refused, Error::Storage(bufmgr::Error::PoolExhausted { .. })));
    drop(pin);
    assert_sound(&file);
    index.insert(3, Rid::MIN).unwrap();
    assert_eq!(keys(index.range(..)), [1, 2, 3]);
}

#[test]
fn a_leaf_of_numbers_moves_its_shorter_side_and_keeps_its_guides() {
    let (_fixture, file) = Fixture::new(512, 4);
    let index = IndexOptions::new().create::<i32, _>(&file).unwrap();
    let first_and_guides = || {
        let page = file.read(PageNo(0)).unwrap();
        [12, 16, 20].map(|at| u32::from_le_bytes(*page[at..].first_chunk().unwrap()))
    };
    let stored = |key: u32| key + (1 << 31);
    (0..35).for_each(|key| index.insert(key, Rid::MIN).unwrap());
    assert_eq!(first_and_guides(), [0, stored(15), stored(31)]);
    (0..16).for_each(|key| index.delete(key, Rid::MIN).unwrap());
    assert_eq!(first_and_guides(), [16, 0, stored(31)]);
    (31..35).for_each(|key| index.delete(key, Rid::MIN).unwrap());
    index.insert(i32::MIN, Rid::MIN).unwrap();
    assert_eq!(first_and_guides(), [15, 0, u32::MAX]);
    assert_eq!(keys(index.range(..17)), [i32::MIN, 16]);
    assert_sound(&file);
}

/// Page 0 is the first leaf, of 10 and 20; its keys start at byte 24, after two guides.
#[rstest]
#[case::kind(0, 9, "N1")]
#[case::count(3, 1, "N2")]
#[case::first_slot(12, 39, "N2")]
#[case::guides(16, 0, "G1")]
#[case::order(24, 25, "N3")]
#[case::bounds(28, 35, "T2")]
#[case::siblings(8, 2, "T3")]
#[case::fill(2, 1, "T4")]
#[case::total(2, 1, "T7")]
fn the_verifier_names_the_broken_rule(#[case] at: usize, #[case] byte: u8, #[case] rule: &str) {
    let (_fixture, file) = Fixture::new(512, 4);
    let index = IndexOptions::new().node_keys(4).create::<i32, _>(&file).unwrap();
    (1..=5).for_each(|key| index.insert(10 * key, Rid::MIN).unwrap());
    file.write(PageNo(0)).unwrap()[at] = byte;
    let faults = Inspector::open(&file).unwrap().verify();
    assert!(faults.iter().any(|fault| fault.to_string().contains(rule)), "{faults:?}");
}

#[test]
fn the_verifier_finds_a_page_that_nothing_owns() {
    let (_fixture, file) = Fixture::new(512, 4);
    IndexOptions::new().create::<i32, _>(&file).unwrap();
    file.append().unwrap();
    let faults = Inspector::open(&file).unwrap().verify();
    assert!(
        faults[0].to_string().ends_with("page 1: damaged: the page is not used exactly once (T6)")
    );
}

#[test]
fn json_lists_each_key_once_and_escapes_it() {
    let (_fixture, file) = Fixture::new(512, 4);
    let index = IndexOptions::new().node_keys(4).create::<[u8], _>(&file).unwrap();
    let json = |style| {
        let mut out = Vec::new();
        Inspector::open(&file).unwrap().write_json(&mut out, style).unwrap();
        String::from_utf8(out).unwrap()
    };
    assert_eq!(json(JsonStyle::Unicode), "{\"keys\":[]}\n");
    let entries: [&[u8]; 5] = [b"\"\n", b"\"\n", b"\\", "é".as_bytes(), b"\xff"];
    for (key, slot) in entries.into_iter().zip(0..) {
        index.insert(key, Rid::new(PageNo(1), SlotNo(slot))).unwrap();
    }
    let expected = r#"{"keys":["\\"],"children":[
  {"keys":["\"\u000a:[(1,0),(1,1)]"]},
  {"keys":["\\:[(1,2)]","é:[(1,3)]","\\xFF:[(1,4)]"]}
]}
"#;
    assert_eq!(json(JsonStyle::Unicode), expected);
    let ascii = expected.replace('é', "\\u00c3\\u00a9").replace("\\\\xFF", "\\u00ff");
    assert_eq!(json(JsonStyle::Ascii), ascii);
}
