//! Both layouts of nodes, the free stack, and an index's meta words.

use bufmgr::{PageNo, Store};
use fastrand::Rng;
use ix::{Index, IndexOptions, Inspector, JsonStyle, Key, Profile, Rid, SlotNo};

use super::{empty_store, mutate_file, survive};

const ENTRIES: u32 = 300;

/// A type of key, with one for each number. Neighbours share theirs.
trait Sample: Key + 'static {
    fn with<T>(number: u32, action: impl FnOnce(Self::Ref<'_>) -> T) -> T;
}

impl Sample for i32 {
    fn with<T>(number: u32, action: impl FnOnce(i32) -> T) -> T {
        action(number as i32 / 2 - 50)
    }
}

impl Sample for f64 {
    fn with<T>(number: u32, action: impl FnOnce(f64) -> T) -> T {
        action(f64::from(number / 2) - 50.5)
    }
}

impl Sample for str {
    fn with<T>(number: u32, action: impl FnOnce(&str) -> T) -> T {
        let number = number as usize / 2;
        action(&format!("{}é{number:03}", "k".repeat(number / 25 * 8)))
    }
}

fn rid(number: u32) -> Rid {
    Rid::new(PageNo(number), SlotNo(1))
}

/// A tree with pages on its free stack.
fn fixture<K: Sample + ?Sized>(options: IndexOptions, entries: u32) -> (Store, u32) {
    let store = empty_store();
    let tx = store.begin_write().unwrap();
    let index = options.create::<K, _>(tx.create_file("f", 512).unwrap()).unwrap();
    let mut numbers: Vec<u32> = (0..entries).collect();
    Rng::with_seed(1).shuffle(&mut numbers);
    for number in numbers {
        K::with(number, |key| index.insert(key, rid(number))).unwrap();
    }
    for number in entries / 2..entries * 3 / 4 {
        K::with(number, |key| index.delete(key, rid(number))).unwrap();
    }
    drop(index);
    tx.commit().unwrap();
    (store, entries)
}

fn case<K: Sample + ?Sized>(&(ref store, entries): &(Store, u32), rng: &mut Rng) -> bool {
    let tx = store.begin_write().unwrap();
    let pages = tx.file("f").unwrap();
    mutate_file(&pages, rng);
    let Ok(inspector) = Inspector::open(&pages) else { return true };
    let noticed = !inspector.verify().is_empty();
    let _ = (inspector.stats(), inspector.write_json(std::io::sink(), JsonStyle::default()));
    let Ok(index) = Index::<K, _>::open(&pages) else { return true };

    let failures = index.range(..).chain(index.range(..).rev()).filter(Result::is_err).count();
    assert!(noticed || failures == 0, "what verifies can be read");
    let _ = index.range(..).count_entries();
    for _ in 0..8 {
        K::with(rng.u32(..entries), |key| {
            let mut cursor = index.cursor();
            cursor.seek(key);
            let _ = (cursor.prev_entry().map(drop), cursor.next_entry().map(drop));
            let _ = (index.get(key), index.estimate(key..), index.range(..key).next_back());
        });
    }
    // Runs of neighbours, so that nodes split and merge.
    for _ in 0..3 {
        let (first, inserts) = (rng.u32(..entries), rng.bool());
        for number in first..first + entries / 5 {
            let _ = K::with(number, |key| match inserts {
                true => index.insert(key, rid(number + entries)),
                false => index.delete(key, rid(number)),
            });
        }
    }
    noticed
}

#[test]
fn nodes_of_numbers() {
    survive(3000, fixture::<i32>(IndexOptions::new(), ENTRIES), case::<i32>);
}

#[test]
fn nodes_of_text() {
    survive(3000, fixture::<str>(IndexOptions::new(), ENTRIES), case::<str>);
}

#[test]
fn nodes_of_deep_textbook_trees() {
    let options = IndexOptions::new().profile(Profile::Textbook).node_keys(4);
    survive(2000, fixture::<f64>(options, 60), case::<f64>);
    survive(2000, fixture::<str>(options, 60), case::<str>);
}
