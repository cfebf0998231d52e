//! A map's types, limits and use of pages.

use std::collections::BTreeMap;
use std::num::NonZeroU8;

use bufmgr::{ReadPages, UnloggedFile, WritePages};
use ix::{DataType, Encoded, Error, Index, IndexOptions, MAX_VALUE_LEN, Map, Rid, Serde};
use serde::{Deserialize, Serialize};

use crate::fixture::{Fixture, assert_sound};

fn new_file() -> (Fixture, UnloggedFile) {
    Fixture::new(4096, 16)
}

#[test]
fn numbers_of_every_width_sort_by_value() {
    macro_rules! check {
        ($($number:ty)*) => {$(
            let (_fixture, file) = new_file();
            let mut map = Map::<$number, $number, _>::create(&file).unwrap();
            let mut numbers = vec![<$number>::MAX, 1 as $number, <$number>::MIN, <$number>::MAX / (2 as $number)];
            numbers.iter().for_each(|number| map.insert(number, *number).unwrap());
            numbers.sort_by(|a, b| a.partial_cmp(b).unwrap());
            let pairs = map.iter().map(|entry| entry.map(|entry| (entry.key(), entry.value())).unwrap());
            assert!(pairs.eq(numbers.iter().map(|&number| (number, number))));
            let any = Map::<Encoded, Encoded, _>::open(&file).unwrap();
            assert_eq!(any.key_type().to_string(), stringify!($number));
            let last = any.value_type().decode(any.last().unwrap().unwrap().value()).unwrap();
            assert_eq!(last.to_string(), format!("{:?}", <$number>::MAX));
        )*};
    }
    check!(i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64);
}

#[test]
fn equal_floats_are_one_key_and_values_keep_every_bit() {
    let (_fixture, file) = new_file();
    let mut map = Map::<f64, (f64, f32), _>::create(&file).unwrap();
    let odd_nan = f64::from_bits(0xFFF8_0000_0000_0007);
    for key in [f64::NAN, 0.0, f64::INFINITY, -0.0, odd_nan] {
        map.insert(key, (key, -0.0)).unwrap();
    }
    let values = map.iter().map(|entry| entry.unwrap().value());
    let bits: Vec<_> = values.map(|(wide, narrow)| (wide.to_bits(), narrow.to_bits())).collect();
    assert_eq!(bits, [-0.0, f64::INFINITY, odd_nan].map(|wide| (wide.to_bits(), 1 << 31)));
}

#[test]
fn other_types_are_refused_by_name() {
    let (_fixture, file) = new_file();
    Map::<(u64, String), str, _>::create(&file).unwrap().insert((1, "a"), "b").unwrap();
    let error = Map::<(u64, String), [u8], _>::open(&file).unwrap_err();
    assert!(matches!(error, Error::WrongMapType { .. }));
    assert!(
        error
            .to_string()
            .ends_with("the map is from (u64, str) to str, not from (u64, str) to [u8]")
    );
    assert!(Map::<(u64,), str, _>::open(&file).unwrap_err().to_string().contains("from (u64,) to"));
    assert_eq!(Map::<(u64, String), String, _>::open(&file).unwrap().len(), 1);
    assert!(Index::<[u8], _>::open(&file).unwrap_err().to_string().contains("but a map"));
    assert!(Map::<u8, (), _>::create(&file).unwrap_err().to_string().contains("an empty file"));

    let (_fixture, other) = new_file();
    IndexOptions::new().create::<[u8], _>(&other).unwrap().insert(b"a", Rid::MIN).unwrap();
    assert!(Map::<[u8], [u8], _>::open(&other).unwrap_err().to_string().contains("a map"));

    // A later release may add a type.
    file.set_meta(6, 99);
    assert!(
        Map::<Encoded, Encoded, _>::open(&file).unwrap_err().to_string().contains("this release")
    );
}

#[test]
fn serde_values_come_back_and_keep_the_name_of_their_type() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Bird {
        grams: u32,
        seen: BTreeMap<String, Option<f32>>,
    }
    #[derive(Debug, Serialize, Deserialize)]
    #[serde(rename = "a name that is too long to keep: ééé")]
    struct Fish(u32);
    #[derive(Debug, Serialize, Deserialize)]
    #[serde(rename = "Bird")]
    struct LighterBird(u32);

    let (_fixture, file) = new_file();
    let wren = Bird { grams: 9, seen: [("May".to_owned(), None)].into() };
    let mut birds = Map::<str, Serde<Bird>, _>::create(&file).unwrap();
    birds.insert("wren", &wren).unwrap();
    assert_eq!(birds.get("wren").unwrap().unwrap().value(), &wren);
    assert_eq!(birds.value_type(), &DataType::Serde("Bird".into()));

    let error = Map::<str, Serde<Fish>, _>::open(&file).unwrap_err().to_string();
    assert!(
        error.ends_with("to Serde<Bird>, not from str to Serde<a name that is too long to keep:>")
    );
    let changed = Map::<str, Serde<LighterBird>, _>::open(&file).unwrap();
    assert!(changed.get("wren").unwrap_err().to_string().contains("decoded as Serde<Bird>"));
}

#[test]
fn serde_types_without_a_name_are_told_apart_by_their_shape() {
    let (_fixture, file) = new_file();
    let map = Map::<u8, Serde<Vec<(i32, Option<String>)>>, _>::create(&file).unwrap();
    assert_eq!(map.value_type().to_string(), "Serde<[(i32,..;2)]>");
    let other = Map::<u8, Serde<Vec<(u64, Option<String>)>>, _>::open(&file);
    assert!(matches!(other, Err(Error::WrongMapType { .. })));
}

#[test]
fn the_name_of_a_serde_type_does_not_depend_on_what_it_accepts() {
    fn name<T: serde::de::DeserializeOwned + 'static>() -> String {
        let (_fixture, file) = new_file();
        Map::<u8, Serde<T>, _>::create(&file).unwrap().value_type().to_string()
    }
    #[derive(Deserialize)]
    struct Id(#[allow(dead_code)] NonZeroU8);
    #[derive(Deserialize)]
    #[serde(transparent)]
    struct Endless(#[allow(dead_code)] Option<Box<Endless>>);
    struct Lenient;
    impl<'de> Deserialize<'de> for Lenient {
        fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
            let _ = char::deserialize(from).map_err(<D::Error as serde::de::Error>::custom);
            Ok(Lenient)
        }
    }

    assert_eq!(name::<BTreeMap<NonZeroU8, Vec<Id>>>(), "Serde<{u8:[Id]}>");
    assert_eq!(name::<[u8; 32]>(), "Serde<(u8,..;32)>");
    assert_eq!(name::<Vec<Lenient>>(), "Serde<[char]>");
    assert_eq!(name::<Endless>(), "Serde<?????????>");
}

#[test]
fn a_value_that_could_not_be_read_back_is_refused() {
    #[derive(Serialize, Deserialize)]
    #[serde(untagged)]
    enum Loose {
        Number(u32),
    }
    let (_fixture, file) = new_file();
    let mut map = Map::<u8, Serde<Loose>, _>::create(&file).unwrap();
    assert!(matches!(map.insert(1, Loose::Number(7)), Err(Error::Unstorable { .. })));
    assert!(map.is_empty());
}

#[test]
fn what_is_over_a_limit_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let store = bufmgr::Store::create(folder.path()).unwrap();
    let tx = store.begin_write().unwrap();
    let mut map = Map::<[u8], [u8], _>::create(tx.create_file("map", 4096).unwrap()).unwrap();
    map.insert([1; 1024], b"kept").unwrap();
    let changes = map.pages().changes();

    // The system hands out zeros without touching them.
    let (key, value) = ([1; 1025], vec![0; MAX_VALUE_LEN + 1]);
    assert!(matches!(map.insert(key, b""), Err(Error::KeyTooLong { len: 1025, limit: 1024, .. })));
    assert!(matches!(map.insert([1; 1024], &value), Err(Error::ValueTooLong { .. })));
    assert!(matches!(map.get(key), Err(Error::KeyTooLong { .. })));
    assert!(matches!(map.remove_range(..key), Err(Error::KeyTooLong { .. })));
    assert!(matches!(
        map.load([(b"a", &value[..9000]), (b"b", &value)]),
        Err(Error::ValueTooLong { .. })
    ));
    assert_eq!((map.pages().changes(), map.len()), (changes, 1));
    drop(map);
    tx.commit().unwrap();
}

#[test]
fn large_values_use_freed_pages_again() {
    let (_fixture, file) = new_file();
    let mut map = Map::<u8, [u8], _>::create(&file).unwrap();
    (0..10).for_each(|key| map.insert(key, vec![key; 100_000]).unwrap());
    let pages = file.page_count();
    assert_eq!(map.inspect().stats().unwrap().overflow_pages, 250);

    (0..30).for_each(|round| map.insert(round % 10, vec![round; 100_000]).unwrap());
    map.insert(0, b"small").unwrap();
    assert!(map.remove(1).unwrap());
    assert_eq!(map.remove_range(2..5).unwrap(), 3);
    let stats = map.inspect().stats().unwrap();
    assert_eq!((stats.overflow_pages, stats.free_pages), (125, 125));
    map.insert(99, vec![99; 500_000]).unwrap();
    assert_eq!(file.page_count(), pages);
    assert!(map.get(99).unwrap().unwrap().value() == vec![99; 500_000]);
    assert!(map.get(9).unwrap().unwrap().value() == vec![29; 100_000]);
    assert_sound(&file);
}

#[test]
fn a_value_lies_in_its_leaf_while_four_fit() {
    let (_fixture, file) = new_file();
    let mut map = Map::<u16, [u8], _>::create(&file).unwrap();
    (0..4).for_each(|key| map.insert(key << 8, [0; 1004]).unwrap());
    assert_eq!(file.page_count(), 1);
    map.insert(0, [0; 1005]).unwrap();
    assert_eq!(map.inspect().stats().unwrap().overflow_pages, 1);
}

#[test]
fn leaves_are_well_filled_by_random_inserts_and_full_after_a_load() {
    let mut random = fastrand::Rng::with_seed(5);
    let keys: Vec<u128> = (0..10_000).map(|_| random.u128(..)).collect();
    let (_fixture, file) = Fixture::new(4096, 1000);
    let mut map = Map::<u128, [u8], _>::create(&file).unwrap();
    keys.iter().for_each(|key| map.insert(key, [0; 150]).unwrap());
    let inserted = map.inspect().stats().unwrap();
    assert!(inserted.fill > 0.8, "{inserted:?}");

    map.remove_range(..).unwrap();
    map.load(keys.iter().map(|key| (key, [1; 150]))).unwrap();
    let loaded = map.inspect().stats().unwrap();
    assert!(loaded.fill > 0.95 && loaded.bytes == inserted.bytes, "{loaded:?}");
    assert_sound(&file);

    let (_fixture, copy) = new_file();
    Map::open(&file).unwrap().copy_to(&copy).unwrap();
    let copied = Map::<u128, [u8], _>::open(&copy).unwrap().inspect().stats().unwrap();
    assert_eq!((copied.entries, copied.leaves, copied.free_pages), (10_000, loaded.leaves, 0));
    assert_sound(&copy);
}

#[test]
fn a_range_goes_on_while_another_handle_changes_the_map_and_its_entries_pin_nothing() {
    let (fixture, file) = Fixture::new(512, 4);
    let mut writer = Map::<u32, str, _>::create(&file).unwrap();
    writer.load((0..2000).map(|key| (key, key.to_string()))).unwrap();
    let reader = Map::<u32, str, _>::open(&file).unwrap();
    let removing = reader.iter().map(Result::unwrap).inspect(|entry| {
        writer.remove_range(entry.key()..=entry.key() + 1).unwrap();
    });
    let seen: Vec<_> = removing.collect();
    assert!(
        seen.iter().map(|entry| entry.value().parse::<u32>().unwrap()).eq((0..2000).step_by(2))
    );
    assert_eq!((reader.len(), fixture.pool.pinned()), (0, 0));
}

#[test]
fn a_separator_is_shown_as_the_start_of_a_key() {
    let pair = DataType::Tuple(vec![DataType::Text, DataType::U16]);
    let shown = |bytes: &[u8]| pair.decode_start(bytes).to_string();
    assert_eq!(shown(b"\x01jay\0\x01\x01\x02"), r#"("jay", 258)"#);
    assert_eq!(shown(b"\x01jay\0\x01\x01"), r#"("jay", 256)"#);
    assert_eq!(shown(b"\x01ja"), r#"("ja",)"#);
    assert_eq!(pair.decode(b"\x01ja"), None);
}

#[test]
fn encoded_keys_must_be_of_the_type_of_their_index_but_bounds_need_not() {
    let (_fixture, file) = new_file();
    let typed = IndexOptions::new().create::<i32, _>(&file).unwrap();
    (0..1000).for_each(|key| typed.insert(key, Rid::MAX).unwrap());
    let any = Index::<Encoded, _>::open(&file).unwrap();
    assert!(matches!(any.insert(b"abc", Rid::MIN), Err(Error::WrongKeyType { .. })));
    assert_eq!(any.get(&[0x80, 0, 1]).unwrap(), None);
    // These lie just before 256, and just after 512.
    let (short, long): (&[u8], &[u8]) = (&[0x80, 0, 1], &[0x80, 0, 2, 0, 0]);
    assert_eq!(any.range(short..long).count_entries().unwrap(), 257);
}
