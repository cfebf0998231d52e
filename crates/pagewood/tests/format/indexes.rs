//! A store with an index of each key type.

use std::fmt::Debug;

use pagewood::bufmgr::Store;
use pagewood::ix::{Index, Key, Profile, Rid};

use crate::copy_of;

/// Key number `n` has the RID with the page `n` and the slot 0. One has enough more to span leaves.
fn rids_of(n: usize) -> impl Iterator<Item = Rid> {
    (0..if n == 40 { 70 } else { 1 }).map(move |slot| Rid::from_bits((n as u64) << 32 | slot))
}

/// Checks an index against its ascending `keys`, then deletes half of them and adds duplicates.
fn check<K: Key<Owned: Debug> + ?Sized>(name: &str, profile: Profile, keys: &[K::Ref<'static>])
where
    K::Ref<'static>: Debug,
{
    let copy = copy_of("indexes");
    let assert_holds = |entries: &[(usize, Rid)]| {
        let store = Store::open(&copy).unwrap();
        let index = Index::<K, _>::open(store.begin_read().file(name).unwrap()).unwrap();
        let found: Vec<_> = index.range(..).map(|entry| format!("{:?}", entry.unwrap())).collect();
        let expected = entries.iter().map(|&(n, rid)| format!("{:?}", (keys[n], rid)));
        assert_eq!(found, expected.collect::<Vec<_>>());
        assert!(entries.iter().all(|&(n, rid)| index.contains(keys[n], rid).unwrap()));
        let (tree, faults) = (index.inspect(), index.inspect().verify());
        assert!(faults.is_empty(), "{faults:?}");
        assert!(tree.profile() == profile && tree.height() > 1);
    };
    let mut entries: Vec<_> =
        (0..keys.len()).flat_map(|n| rids_of(n).map(move |rid| (n, rid))).collect();
    assert_holds(&entries);

    let store = Store::open(&copy).unwrap();
    let tx = store.begin_write().unwrap();
    let index = Index::<K, _>::open(tx.file(name).unwrap()).unwrap();
    for (n, rid) in entries.drain(..90) {
        index.delete(keys[n], rid).unwrap();
    }
    for (n, &key) in keys.iter().enumerate() {
        index.insert(key, Rid::MIN).unwrap();
        entries.push((n, Rid::MIN));
    }
    tx.commit().unwrap();
    store.close().unwrap();
    entries.sort();
    assert_holds(&entries);
}

/// The multiples of a step from -50 to 49, between other keys.
fn around<T>(below: &[T], multiple: impl Fn(i16) -> T, above: &[T]) -> Vec<T>
where
    T: Copy,
{
    [below, &(-50..50).map(multiple).collect::<Vec<_>>(), above].concat()
}

fn words() -> Vec<&'static str> {
    let word = |n| &*format!("größe/{:03}", n + 50).leak();
    around(&["", "a"], word, &["z".repeat(128).leak(), "木"])
}

#[test]
fn integers() {
    let keys = around(&[i32::MIN], |n| i32::from(n) * 1001, &[i32::MAX]);
    check::<i32>("i32", Profile::Tuned, &keys);
    let keys = around(&[i64::MIN], |n| i64::from(n) * 10_000_000_001, &[i64::MAX]);
    check::<i64>("i64", Profile::Tuned, &keys);
}

#[test]
fn floats() {
    let keys = around(&[f32::NEG_INFINITY], |n| f32::from(n) / 8.0, &[f32::INFINITY, f32::NAN]);
    check::<f32>("f32", Profile::Tuned, &keys);
    let keys = around(&[f64::NEG_INFINITY], |n| f64::from(n) / 10.0, &[f64::INFINITY, f64::NAN]);
    check::<f64>("f64", Profile::Tuned, &keys);
}

#[test]
fn bytes() {
    let key = |n| &*vec![1, 0, 0, 0, 0, (n + 128) as u8, 0].leak();
    check::<[u8]>("bytes", Profile::Tuned, &around(&[&[][..], &[0], &[0, 0]], key, &[&[255; 128]]));
}

#[test]
fn text() {
    check::<str>("text", Profile::Tuned, &words());
    check::<str>("textbook", Profile::Textbook, &words());
}
