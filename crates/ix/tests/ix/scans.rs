//! Scans while the tree changes, and what they cost.

use bufmgr::{ReadPages, Store};
use ix::internal::DetachedRange;
use ix::{Index, IndexOptions, Profile, Rid};
use rstest::rstest;

use crate::fixture::{Fixture, assert_sound, keys, rid};

#[rstest]
fn entries_can_be_deleted_as_they_are_seen(#[values(false, true)] commit_first: bool) {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::create(folder.path()).unwrap();
    let mut tx = store.begin_write().unwrap();
    let index = IndexOptions::new().create::<i32, _>(tx.create_file("i", 512).unwrap()).unwrap();
    (1..=3000).for_each(|key| index.insert(key, rid(key)).unwrap());
    drop(index);
    if commit_first {
        tx.commit().unwrap();
        tx = store.begin_write().unwrap();
    }
    let index = Index::<i32, _>::open(tx.file("i").unwrap()).unwrap();
    let seen = index.range(..).inspect(|entry| match *entry.as_ref().unwrap() {
        (key, rid) if key % 3 == 0 => index.delete(key, rid).unwrap(),
        _ => {}
    });
    assert_eq!(keys(seen), Vec::from_iter(1..=3000));
    assert_eq!(keys(index.range(..)), Vec::from_iter((1..=3000).filter(|key| key % 3 != 0)));
    assert_sound(index.pages());
}

#[test]
fn a_reverse_scan_skips_deleted_stretches_before_and_after_commit() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::create(folder.path()).unwrap();
    let tx = store.begin_write().unwrap();
    let index = IndexOptions::new().create::<i32, _>(tx.create_file("i", 4096).unwrap()).unwrap();
    (1..=4000).for_each(|key| index.insert(key, rid(key)).unwrap());
    drop(index);
    tx.commit().unwrap();
    let before = Index::<i32, _>::open(store.begin_read().file("i").unwrap()).unwrap();

    let tx = store.begin_write().unwrap();
    let index = Index::<i32, _>::open(tx.file("i").unwrap()).unwrap();
    (3001..=4000).chain(1001..=2000).for_each(|key| index.delete(key, rid(key)).unwrap());
    let expected = Vec::from_iter((1..=1000).chain(2001..=3000).rev());
    assert_eq!(keys(index.range(..).rev()), expected);
    drop(index);
    tx.commit().unwrap();

    let after = Index::<i32, _>::open(store.begin_read().file("i").unwrap()).unwrap();
    let scan = after.into_range(..).rev();
    assert_eq!(std::thread::spawn(|| keys(scan)).join().unwrap(), expected);
    assert_eq!(before.range(..).count_entries().unwrap(), 4000);
}

#[test]
fn a_cursor_turns_round_and_keeps_its_place_under_changes() {
    let (fixture, file) = Fixture::new(512, 2);
    let index = IndexOptions::new().node_keys(2).create::<i64, _>(&file).unwrap();
    (0..50).for_each(|key| index.insert(2 * key, rid(key)).unwrap());
    let mut cursor = index.cursor();
    assert_eq!(cursor.prev_entry().unwrap(), None);
    cursor.seek(41);
    assert_eq!(cursor.next_entry().unwrap(), Some((42, rid(21))));
    assert_eq!(cursor.prev_entry().unwrap(), Some((42, rid(21))));
    assert_eq!(cursor.prev_entry().unwrap(), Some((40, rid(20))));
    (10..30).for_each(|key| index.delete(2 * key, rid(key)).unwrap());
    assert_eq!(cursor.next_entry().unwrap(), Some((60, rid(30))));
    cursor.seek_entry(60, rid(31));
    assert_eq!(cursor.next_entry().unwrap(), Some((62, rid(31))));
    cursor.seek_end();
    assert_eq!(cursor.next_entry().unwrap(), None);
    assert_eq!(cursor.prev_entry().unwrap(), Some((98, rid(49))));
    cursor.seek_start();
    assert_eq!(cursor.next_entry().unwrap(), Some((0, rid(0))));
    assert_eq!(fixture.pool.pinned(), 1);
}

#[test]
fn a_scan_descends_once_and_holds_one_leaf() {
    let (fixture, file) = Fixture::new(4096, 4);
    let options = IndexOptions::new().profile(Profile::Textbook);
    let index = options.create::<[u8], _>(&file).unwrap();
    (0..9).for_each(|letter| index.insert(&[letter; 1024], Rid::MIN).unwrap());

    let before = file.requests();
    let mut range = index.range(..);
    while range.next_entry().unwrap().is_some() {
        assert_eq!(fixture.pool.pinned(), 1);
    }
    assert_eq!((file.requests() - before, fixture.pool.pinned()), (5, 0));

    let mut detached = <DetachedRange>::new(&Index::open(&file).unwrap(), ..);
    while detached.next_entry(&file, false).unwrap().is_some() {
        assert_eq!(fixture.pool.pinned(), 0);
    }
    assert_eq!(file.requests() - before, 10);
}

#[test]
fn an_estimate_is_exact_in_one_leaf_and_near_across_many() {
    let (_fixture, file) = Fixture::new(4096, 64);
    let index = IndexOptions::new().create::<i64, _>(&file).unwrap();
    (0..20_000).for_each(|n| index.insert(n * 7919 % 20_000, Rid::MIN).unwrap());
    assert_eq!(index.estimate(..).unwrap(), 20_000);
    assert_eq!(index.estimate(3..=9).unwrap(), 7);
    assert_eq!(index.estimate(30_000..).unwrap(), 0);
    assert!((4000..6000).contains(&index.estimate(10_000..15_000).unwrap()));
}
