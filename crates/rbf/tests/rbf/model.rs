//! Random operations on a record file and on a map.

use std::collections::BTreeMap;

use bufmgr::{ReadPages, StoreOptions, WritePages};
use fastrand::Rng;
use rbf::{Error, RecordFile, Rid};
use rstest::rstest;

use crate::{assert_sound, random_bytes, unlogged};

type Model = BTreeMap<Rid, Vec<u8>>;

fn random_record(rng: &mut Rng, page_size: usize) -> Vec<u8> {
    let len = match rng.u8(..20) {
        0..5 => rng.usize(..12),
        5..14 => rng.usize(..page_size / 6),
        14..17 => rng.usize(..page_size),
        17..19 => rng.usize(page_size - 40..page_size),
        _ => rng.usize(..5 * page_size),
    };
    random_bytes(rng, len)
}

fn change(file: &RecordFile<impl WritePages>, model: &mut Model, rng: &mut Rng, shrinking: bool) {
    let record = random_record(rng, file.pages().page_size());
    let existing = model.keys().nth(rng.usize(..model.len().max(1))).copied();
    match (rng.u8(..10) + if shrinking { 3 } else { 0 }, existing) {
        (5..8, Some(rid)) => {
            file.update(rid, &record).unwrap();
            assert_eq!(file.read(rid).unwrap(), record);
            model.insert(rid, record);
        }
        (8.., Some(rid)) => {
            file.delete(rid).unwrap();
            model.remove(&rid);
            assert!(matches!(file.read(rid), Err(Error::NoSuchRecord { .. })));
        }
        (kind, _) => {
            let rid = if kind == 0 { file.append(&record) } else { file.insert(&record) };
            assert_eq!(model.insert(rid.unwrap(), record), None, "a RID was given twice");
        }
    }
}

fn assert_equal(file: &RecordFile<impl ReadPages>, model: &Model) {
    assert_sound(file);
    assert_eq!(file.len(), model.len() as u64);
    assert!(file.scan().map(Result::unwrap).eq(model.clone()));
    assert!(file.scan().backwards().map(Result::unwrap).eq(model.clone().into_iter().rev()));
    assert!(model.iter().all(|(&rid, record)| file.read(rid).unwrap() == *record));
}

#[rstest]
fn an_unlogged_file_on_one_frame_acts_as_a_map(
    #[values(512, 4096, 32768)] page_size: usize,
    #[values(1, 2)] seed: u64,
) {
    let (mut file, pool, folder) = unlogged(page_size, 1);
    let (mut rng, mut model) = (Rng::with_seed(seed), Model::new());
    for round in 0..24 {
        for _ in 0..100 {
            change(&file, &mut model, &mut rng, round % 12 >= 8);
        }
        assert_equal(&file, &model);
        assert_eq!(pool.pinned(), 0);
        drop(file);
        let pages = pf::PagedFile::open(folder.path().join("records")).unwrap();
        file = RecordFile::open(pool.open(pages)).unwrap();
    }
}

#[rstest]
fn a_file_of_a_store_acts_as_a_map_through_commits_and_rollbacks(
    #[values(512, 4096)] page_size: usize,
    #[values(3, 4)] seed: u64,
) {
    let folder = tempfile::tempdir().unwrap();
    let options = StoreOptions::new().memory(3 * page_size);
    let (mut rng, mut committed) = (Rng::with_seed(seed), Model::new());
    for round in 0..20 {
        let store = options.create(folder.path()).unwrap();
        if round == 0 {
            let tx = store.begin_write().unwrap();
            RecordFile::create(tx.create_file("records", page_size).unwrap()).unwrap();
            tx.commit().unwrap();
        }
        let open = || RecordFile::open(store.begin_read().file("records").unwrap()).unwrap();
        let (before, mut model) = (open(), committed.clone());
        let tx = store.begin_write().unwrap();
        let file = RecordFile::open(tx.file("records").unwrap()).unwrap();
        for _ in 0..150 {
            change(&file, &mut model, &mut rng, round % 10 >= 7);
        }
        assert_equal(&file, &model);
        drop(file);
        let commit = rng.u8(..4) > 0;
        if commit {
            tx.commit().unwrap()
        } else {
            tx.roll_back()
        }
        assert_equal(&before, &committed);
        if commit {
            committed = model;
        }
        assert_equal(&open(), &committed);
        assert_eq!(store.pool().pinned(), 0);
    }
}

#[rstest]
fn a_scan_goes_on_after_its_last_rid_whatever_changes(#[values(5, 6, 7)] seed: u64) {
    let (file, pool, _folder) = unlogged(512, 3);
    let (mut rng, mut model) = (Rng::with_seed(seed), Model::new());
    for _ in 0..1500 {
        change(&file, &mut model, &mut rng, false);
    }
    let (mut scan, mut last) = (file.scan(), Rid::MIN);
    loop {
        let expected = model.iter().find(|(rid, _)| **rid > last);
        let expected = expected.map(|(rid, record)| (*rid, record.clone()));
        assert_eq!(file.scan().after(last).next().transpose().unwrap(), expected);
        assert_eq!(scan.next().transpose().unwrap(), expected);
        let Some((rid, _)) = expected else { break };
        last = rid;
        for _ in 0..rng.u8(..3) {
            change(&file, &mut model, &mut rng, true);
        }
    }
    assert_eq!(pool.pinned(), 0);
}
