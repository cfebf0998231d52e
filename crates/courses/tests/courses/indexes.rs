//! CS222's indexes against a model, and as they lie on disk.

use std::collections::BTreeSet;

use courses::cs222::{AttrType, IndexManager};
use courses::{ErrorKind, Value};
use rstest::rstest;

use crate::{Folder, folder, on_disk, refusal, rid};

#[rstest]
fn the_file_is_a_whole_tree_after_every_call(folder: Folder) {
    let (index, path) = (folder.index("index"), folder.path("index"));
    assert!(on_disk(&path).is_empty());
    let (mut random, mut model) = (fastrand::Rng::with_seed(222), BTreeSet::new());
    for step in 0..1500 {
        let key = vec![random.u8(0x7c..0x84); random.usize(0..3) * 400];
        let entry = (key, rid(random.u32(0..8), u32::MAX));
        let key = Value::from(&entry.0[..]);
        // The tree grows and shrinks in turn, so that freed pages are used again.
        if random.bool() || step / 250 % 2 == 0 && random.bool() {
            let inserted = IndexManager::insert_entry(&index, &key, entry.1);
            assert_eq!(refusal(inserted), (!model.insert(entry)).then_some(ErrorKind::EntryExists));
        } else {
            let deleted = IndexManager::delete_entry(&index, &key, entry.1);
            assert_eq!(refusal(deleted), (!model.remove(&entry)).then_some(ErrorKind::NoSuchEntry));
        }
        assert_eq!(on_disk(&path).len(), model.len() as u64);
    }
    let scanned = IndexManager::scan(&index, AttrType::VarChar, ..).unwrap().map(Result::unwrap);
    assert!(scanned.eq(model.into_iter().map(|(key, rid)| (key.into(), rid))));
}

#[rstest]
fn counters_root_and_height_persist(folder: Folder) {
    let index = folder.index("index");
    let empty = index.info().unwrap();
    for key in 0..1000 {
        IndexManager::insert_entry(&index, &key.into(), rid(0, 0)).unwrap();
    }
    let grown = index.info().unwrap();
    assert_eq!((empty.height, grown.height), (1, 2));
    assert_eq!(grown.root, on_disk(&folder.path("index")).root());
    drop(index);
    assert_eq!(IndexManager::open_file(folder.path("index")).unwrap().info().unwrap(), grown);
}

#[rstest]
fn deleting_under_a_scan_skips_nothing_down_to_an_empty_root(folder: Folder) {
    let index = folder.index("index");
    let entries =
        || (0..300).map(|number| (Value::from(vec![(number / 100) as u8; 700]), rid(number, 0)));
    for (key, rid) in entries() {
        IndexManager::insert_entry(&index, &key, rid).unwrap();
    }
    assert!(index.info().unwrap().height > 3);
    let scan = IndexManager::scan(&index, AttrType::VarChar, ..).unwrap().map(Result::unwrap);
    let deleted = scan.inspect(|(key, rid)| IndexManager::delete_entry(&index, key, *rid).unwrap());
    assert!(deleted.eq(entries()));
    assert_eq!(IndexManager::print_btree(&index).unwrap(), r#"{"keys":[]}"#);
}

#[rstest]
fn only_a_successful_insert_binds_the_type_and_for_ever(folder: Folder) {
    let index = folder.index("index");
    let insert = |key: Value| refusal(IndexManager::insert_entry(&index, &key, rid(1, 1)));
    assert_eq!(insert(Value::Null), Some(ErrorKind::BadArgument));
    assert_eq!(insert(vec![0; 1025].into()), Some(ErrorKind::TooLarge));
    assert_eq!(insert(1.5_f64.into()), Some(ErrorKind::TypeMismatch));
    assert_eq!(insert(1.5_f32.into()), None);
    IndexManager::delete_entry(&index, &1.5_f32.into(), rid(1, 1)).unwrap();
    assert_eq!(insert(1.into()), Some(ErrorKind::TypeMismatch));
    let scan = IndexManager::scan(&index, AttrType::Real, Value::Int(1)..);
    assert_eq!(refusal(scan), Some(ErrorKind::TypeMismatch));
}

#[rstest]
fn a_copy_of_an_open_file_is_another_file(folder: Folder) {
    let index = folder.index("index");
    std::fs::copy(folder.path("index"), folder.path("copy")).unwrap();
    IndexManager::insert_entry(&index, &1.into(), rid(1, 1)).unwrap();
    let copy = IndexManager::open_file(folder.path("copy")).unwrap();
    assert_eq!(IndexManager::scan(&copy, AttrType::Int, ..).unwrap().count(), 0);
}

#[rstest]
fn threads_share_a_file_through_their_own_handles(folder: Folder) {
    let path = folder.path("index");
    IndexManager::create_file(&path).unwrap();
    std::thread::scope(|scope| {
        for thread in 0..3 {
            let path = &path;
            scope.spawn(move || {
                for key in 0..500 {
                    let index = IndexManager::open_file(path).unwrap();
                    IndexManager::insert_entry(&index, &key.into(), rid(thread, 0)).unwrap();
                }
            });
        }
    });
    assert_eq!(on_disk(&path).len(), 1500);
}
