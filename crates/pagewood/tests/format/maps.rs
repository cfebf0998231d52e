//! Release 2's maps: one of each type, and values in overflow pages.

use std::collections::BTreeMap;
use std::fmt::Debug;

use pagewood::ix::Encoded;
use pagewood::{Database, Date, MapKey, MapValue, Serde, Snapshot, Timestamp};
use serde::{Deserialize, Serialize};

use crate::copy_of;

#[derive(Debug, Serialize, Deserialize)]
pub struct Bird {
    pub name: String,
    pub grams: Option<u32>,
}

/// The value under the key `n` of the map `pages`. Every tenth is too long for a leaf.
pub fn value(n: u32) -> Vec<u8> {
    (0..if n.is_multiple_of(10) { 40 * n } else { n % 30 }).map(|at| (at + n) as u8).collect()
}

pub fn key(n: u32) -> String {
    format!("page/{n:03}")
}

/// A map as text, in which NaN equals itself and -0.0 is not 0.0.
fn shown<K: MapKey + ?Sized, V: MapValue + ?Sized>(snapshot: &Snapshot, name: &str) -> String
where
    for<'a> K::Ref<'a>: Debug,
    for<'a> V::Ref<'a>: Debug,
{
    let map = snapshot.map::<K, V>(name).unwrap();
    let entries = map.iter().map(Result::unwrap);
    let pairs: Vec<_> = entries.map(|it| format!("{:?}: {:?}", it.key(), it.value())).collect();
    pairs.join(", ")
}

#[test]
fn each_type_of_key_and_value_reads_as_it_was_written() {
    let copy = copy_of("2-maps");
    let snapshot = Database::open(&copy).unwrap().begin_read().unwrap();
    macro_rules! integers {
        ($($type:ty)*) => {$(
            let (least, most) = (<$type>::MIN, <$type>::MAX);
            let expected = format!("{least}: {most}, 1: 2, {most}: {least}");
            assert_eq!(shown::<$type, $type>(&snapshot, stringify!($type)), expected);
        )*};
    }
    integers!(i8 i16 i32 i64 i128 u8 u16 u32 u64 u128);
    let reals = "-inf: NaN, 0.0: -0.0, 1.5: -2.5, NaN: inf";
    assert_eq!(shown::<f32, f32>(&snapshot, "f32"), reals);
    assert_eq!(shown::<f64, f64>(&snapshot, "f64"), reals);
    assert_eq!(shown::<bool, bool>(&snapshot, "bool"), "false: true, true: false");
    assert_eq!(shown::<[u8], str>(&snapshot, "bytes"), r#"[]: "né", [0, 255]: """#);
    assert_eq!(shown::<str, ()>(&snapshot, "set"), r#""": (), "größe": ()"#);
    assert_eq!(
        shown::<(String, i16, Vec<u8>, bool), (f64, String)>(&snapshot, "tuples"),
        r#"("a", 1, [], true): (0.5, ""), ("a\0", -1, [0, 1, 2], false): (-0.0, "b")"#
    );
    assert_eq!(
        shown::<u8, Serde<Bird>>(&snapshot, "birds"),
        r#"1: Bird { name: "raven", grams: Some(1200) }, 2: Bird { name: "roc", grams: None }"#
    );
    assert_eq!(shown::<u8, Serde<Vec<Option<i32>>>>(&snapshot, "lists"), "1: [Some(-7), None]");
    assert!(snapshot.map::<u8, Serde<Vec<i32>>>("lists").is_err());
    assert_eq!(snapshot.map_names().len(), 19);
}

#[test]
fn serde_values_without_a_name_read_as_they_were_written() {
    let copy = copy_of("2-serde");
    let snapshot = Database::open(&copy).unwrap().begin_read().unwrap();
    assert_eq!(shown::<u8, Serde<char>>(&snapshot, "plain"), "1: 'é'");
    assert_eq!(shown::<u8, Serde<[u16; 3]>>(&snapshot, "array"), "1: [1, 300, 65535]");
    assert_eq!(shown::<u8, Serde<(f64, bool)>>(&snapshot, "tuple"), "1: (-0.5, true)");
    let times = snapshot.map::<u8, Serde<BTreeMap<Date, Timestamp>>>("times").unwrap();
    let noon = ("2024-02-29".parse().unwrap(), "2024-02-29T12:00:00.25+01:00".parse().unwrap());
    assert_eq!(times.get(1).unwrap().unwrap().value(), &BTreeMap::from([noon]));
}

#[test]
fn a_deep_map_has_its_long_values_and_uses_its_free_pages() {
    let copy = copy_of("2-maps");
    let db = Database::open(&copy).unwrap();
    let assert_pages = |numbers: &mut dyn Iterator<Item = u32>| {
        let pages = db.begin_read().unwrap().map::<str, [u8]>("pages").unwrap();
        let entries = pages.iter().map(Result::unwrap);
        let pairs = entries.map(|it| (it.key().to_owned(), it.value().to_vec()));
        assert!(pairs.eq(numbers.map(|n| (key(n), value(n)))));
        assert!(db.check().is_empty());
    };
    let stats = || {
        let pages = db.begin_read().unwrap().map::<Encoded, Encoded>("pages").unwrap();
        pages.inspect().stats().unwrap()
    };
    assert_pages(&mut (0..40).chain(60..100));
    let before = stats();
    assert!(before.height > 1 && before.free_pages > 0, "{before:?}");

    let tx = db.begin_write().unwrap();
    tx.map::<str, [u8]>("pages").unwrap().load((40..60).map(|n| (key(n), value(n)))).unwrap();
    tx.commit().unwrap();
    assert_pages(&mut (0..100));
    assert!(stats().free_pages < before.free_pages);
}
