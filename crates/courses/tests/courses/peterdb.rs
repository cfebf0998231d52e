//! The shapes that PeterDB checks by program, and its counters.

use std::collections::BTreeSet;

use courses::cs222::{AttrType, IndexHandle, IndexManager};
use courses::{Value, peterdb};
use rstest::rstest;

use crate::{Folder, folder, rid};

/// The keys of each node, level by level.
fn levels(index: &IndexHandle) -> Vec<Vec<Vec<String>>> {
    let root: serde_json::Value =
        serde_json::from_str(&IndexManager::print_btree(index).unwrap()).unwrap();
    let keys = |node: &&serde_json::Value| -> Vec<String> {
        let keys = node["keys"].as_array().unwrap().iter();
        keys.map(|key| key.as_str().unwrap().split(':').next().unwrap().into()).collect()
    };
    let (mut level, mut levels) = (vec![&root], Vec::new());
    while !level.is_empty() {
        levels.push(level.iter().map(keys).collect());
        level = level.iter().filter_map(|node| node["children"].as_array()).flatten().collect();
    }
    levels
}

fn long_key(number: u8) -> Value {
    vec![b'a' + number; 819].into()
}

#[rstest]
fn long_keys_in_any_order_fill_nodes_by_half(
    folder: Folder,
    #[values((5, 2), (21, 3))] size: (u8, usize),
) {
    let ((count, height), mut random) = (size, fastrand::Rng::with_seed(222));
    let mut numbers: Vec<u8> = (0..count).collect();
    for round in 0..200 {
        let index = folder.index(&round.to_string());
        for &number in &numbers {
            IndexManager::insert_entry(&index, &long_key(number), rid(1, 1)).unwrap();
        }
        let levels = levels(&index);
        assert_eq!(levels.len(), height, "{numbers:?}");
        assert!(levels[1..].iter().flatten().all(|keys| (2..=4).contains(&keys.len())));
        assert!(levels[height - 1].concat().is_sorted());
        if round == 0 { numbers.reverse() } else { random.shuffle(&mut numbers) }
    }
}

#[rstest]
fn deleting_under_a_scan_leaves_one_leaf_and_each_new_root_counts_a_write(folder: Folder) {
    peterdb::create_index_file(folder.path("marked")).unwrap();
    let indexes = [folder.index("plain"), IndexManager::open_file(folder.path("marked")).unwrap()];
    let [plain, marked] = indexes.map(|index| {
        IndexManager::insert_entry(&index, &long_key(0), rid(1, 1)).unwrap();
        let before = index.counters();
        for number in 1..19 {
            IndexManager::insert_entry(&index, &long_key(number), rid(1, 1)).unwrap();
        }
        let tall = levels(&index);
        assert!(
            tall.len() == 3 && tall[1..].iter().flatten().all(|keys| (2..=4).contains(&keys.len()))
        );
        let mut scan = IndexManager::scan(&index, AttrType::VarChar, ..).unwrap();
        for (key, rid) in scan.by_ref().take(18).map(Result::unwrap) {
            IndexManager::delete_entry(&index, &key, rid).unwrap();
        }
        assert_eq!(levels(&index), [[["s".repeat(819)]]]);
        let after = index.counters();
        (after.reads - before.reads, after.writes - before.writes, after.appends - before.appends)
    });
    assert_eq!(marked, (plain.0 + 18 + 1 + 18, plain.1 + 4, plain.2));
}

#[rstest]
#[case(vec![7.into()], 200)]
#[case(vec!["aaaaa".into(), "bbbbb".into(), "ccccc".into()], 60)]
fn duplicates_share_one_leaf(folder: Folder, #[case] keys: Vec<Value>, #[case] rids: u32) {
    let index = folder.index("index");
    for (key, number) in keys.iter().flat_map(|key| (0..rids).map(move |number| (key, number))) {
        IndexManager::insert_entry(&index, key, rid(number, number)).unwrap();
    }
    assert_eq!(levels(&index).concat().iter().map(Vec::len).collect::<Vec<_>>(), [keys.len()]);
}

#[rstest]
fn keys_of_every_length_make_three_levels(folder: Folder) {
    let index = folder.index("index");
    for (len, slot) in (0..500).zip(0..).chain([11; 5].into_iter().zip(500..)) {
        let key = vec![b'a' + (len % 26) as u8; len].into();
        IndexManager::insert_entry(&index, &key, rid(slot, slot)).unwrap();
    }
    let levels = levels(&index);
    assert_eq!(levels.len(), 3);
    assert!(levels.iter().flatten().all(|keys| keys.len() <= 90));
    let keys = levels[2].concat();
    assert_eq!((keys.len(), BTreeSet::from_iter(&keys).len()), (500, 500));
}
