//! The leaves of a map, its overflow pages, and its types.

use bufmgr::{PageNo, Store, WritePages};
use fastrand::Rng;
use ix::{Encoded, JsonStyle, Map};

use super::{empty_store, mutate_file, survive};

const ENTRIES: u16 = 150;

type Key = (u16, String);

fn key(number: u16) -> Key {
    (number / 4, "é".repeat(usize::from(number % 4) * 9))
}

/// One in eight lies in overflow pages.
fn value(number: u16) -> String {
    "vé".repeat(usize::from(if number.is_multiple_of(8) { 3 * number } else { number % 8 }))
}

/// A map with nodes and overflow pages on its free stack.
fn fixture() -> Store {
    let store = empty_store();
    let tx = store.begin_write().unwrap();
    let mut map = Map::<Key, str, _>::create(tx.create_file("f", 512).unwrap()).unwrap();
    map.load((0..ENTRIES).map(|number| (key(number), value(number)))).unwrap();
    map.remove_range(key(ENTRIES / 2)..key(ENTRIES * 3 / 4)).unwrap();
    drop(map);
    tx.commit().unwrap();
    store
}

fn case(store: &Store, rng: &mut Rng) -> bool {
    let tx = store.begin_write().unwrap();
    let pages = tx.file("f").unwrap();
    mutate_file(&pages, rng);
    let Ok(untyped) = Map::<Encoded, Encoded, _>::open(&pages) else { return true };
    let inspector = untyped.inspect();
    let noticed = !inspector.verify().is_empty();
    let _ = (inspector.stats(), inspector.write_json(std::io::sink(), JsonStyle::default()));
    let Ok(mut map) = Map::<Key, str, _>::open(&pages) else { return true };

    let failures = map.iter().chain(map.iter().rev()).filter(Result::is_err).count();
    assert!(noticed || failures == 0, "what verifies can be read");
    for _ in 0..8 {
        let key = key(rng.u16(..ENTRIES));
        let _ = (map.get(&key), map.prefix(key.0).map(|mut range| range.next_back()));
    }
    // Runs of neighbours, so that nodes split, shift and merge.
    for _ in 0..3 {
        let first = rng.u16(..ENTRIES);
        let mut run = first..first + ENTRIES / 5;
        let _ = match rng.u8(..4) {
            0 => run.try_for_each(|number| map.insert(key(number), value(number + 3))),
            1 => run.try_for_each(|number| map.remove(key(number)).map(drop)),
            2 => map.remove_range(key(run.start)..key(run.end)).map(drop),
            _ => tx.create_file(&first.to_string(), 512).map_or(Ok(()), |to| untyped.copy_to(to)),
        };
    }
    noticed
}

#[test]
fn a_value_whose_link_leads_into_another_does_not_free_that_one() {
    let store = empty_store();
    let tx = store.begin_write().unwrap();
    let pages = tx.create_file("f", 512).unwrap();
    let mut map = Map::<u8, [u8], _>::create(&pages).unwrap();
    [1, 2].into_iter().for_each(|key| map.insert(key, [key; 900]).unwrap());
    // The first value lies in pages 1 and 2, and the second in 3 and 4.
    let mut leaf = pages.write(PageNo(0)).unwrap();
    let first = leaf.windows(8).rposition(|bytes| bytes == [1, 0, 0, 0, 2, 0, 0, 0]).unwrap();
    leaf[first] = 3;
    drop(leaf);
    assert!(map.insert(1, [9; 900]).unwrap_err().to_string().contains("(V2)"));
}

#[test]
fn pages_of_a_map() {
    survive(4000, fixture(), case);
}
