//! What CS222's page counters must show.

use courses::cs222::{
    AttrType, FileHandle, IndexHandle, IndexManager, PAGE_SIZE, PagedFileManager,
    RecordBasedFileManager as Rbfm,
};
use courses::{Counters, PageNo, Value};
use rstest::rstest;

use crate::{Folder, folder, int, rid, varchar};

const PAGE: [u8; PAGE_SIZE] = [7; PAGE_SIZE];

/// Reads, writes and appends.
fn since(before: Counters, now: Counters) -> (u64, u64, u64) {
    (now.reads - before.reads, now.writes - before.writes, now.appends - before.appends)
}

fn raw_file(folder: &Folder) -> FileHandle {
    PagedFileManager::create_file(folder.path("raw")).unwrap();
    PagedFileManager::open_file(folder.path("raw")).unwrap()
}

fn record_file(folder: &Folder) -> FileHandle {
    Rbfm::create_file(folder.path("records")).unwrap();
    Rbfm::open_file(folder.path("records")).unwrap()
}

fn insert_text(file: &FileHandle, len: usize) -> (u64, u64, u64) {
    let before = file.counters();
    let record = ["a".repeat(len).into(), 1.into()];
    Rbfm::insert_record(file, &[varchar("text"), int("id")], &record).unwrap();
    since(before, file.counters())
}

fn count_entries(index: &IndexHandle, attr_type: AttrType) -> usize {
    IndexManager::scan(index, attr_type, ..).unwrap().map(Result::unwrap).count()
}

#[rstest]
fn each_raw_call_counts_once_pool_hit_or_not(folder: Folder) {
    let file = raw_file(&folder);
    let counts = || since(Counters::default(), file.counters());
    for appends in 1..=100 {
        file.append_page(&PAGE).unwrap();
        assert_eq!(counts(), (0, 0, appends));
    }
    for calls in 1..=3 {
        file.read_page(PageNo(9)).unwrap();
        assert_eq!(counts(), (calls, calls - 1, 100));
        file.write_page(PageNo(9), &PAGE).unwrap();
        assert_eq!(counts(), (calls, calls, 100));
    }
}

#[rstest]
fn counters_survive_closing_which_counts_nothing(folder: Folder) {
    let file = raw_file(&folder);
    let before = file.counters();
    let page = file.append_page(&PAGE).unwrap();
    file.read_page(page).unwrap();
    file.write_page(page, &PAGE).unwrap();
    file.append_page(&PAGE).unwrap();
    assert_eq!(since(before, file.counters()), (1, 1, 2));
    file.close().unwrap();
    let file = PagedFileManager::open_file(folder.path("raw")).unwrap();
    assert_eq!(since(before, file.counters()), (1, 1, 2));
}

#[rstest]
fn records_of_over_half_a_page_each_append_one(folder: Folder) {
    let file = record_file(&folder);
    assert_eq!(file.page_count(), 1);
    for _ in 0..10 {
        assert_eq!(insert_text(&file, 2062).2, 1);
    }
}

#[rstest]
fn finding_no_room_reads_a_few_pages_and_not_all(folder: Folder) {
    let file = record_file(&folder);
    for len in 2061..=2110 {
        insert_text(&file, len);
    }
    assert!(file.counters().writes >= 1);
    let (reads, _, appends) = insert_text(&file, 2161);
    assert!((1..10).contains(&reads), "{reads} reads");
    assert_eq!(appends, 1);
}

#[rstest]
fn each_call_on_an_index_just_opened_counts(folder: Folder) {
    IndexManager::create_file(folder.path("index")).unwrap();
    let cost = |call: &dyn Fn(&IndexHandle)| {
        let index = IndexManager::open_file(folder.path("index")).unwrap();
        let before = index.counters();
        call(&index);
        since(before, index.counters())
    };
    let key = Value::Int(200);
    assert_ne!(
        cost(&|index| IndexManager::insert_entry(index, &key, rid(1, 2)).unwrap()),
        (0, 0, 0)
    );
    assert_eq!(cost(&|index| assert_eq!(count_entries(index, AttrType::Int), 1)), (1, 0, 0));
    assert_eq!(
        cost(&|index| IndexManager::delete_entry(index, &key, rid(1, 2)).unwrap()),
        (1, 1, 0)
    );
}

/// An index is never told a declared length, so that cannot make a difference.
#[rstest]
fn equal_inserts_give_equal_counts_while_the_files_are_open(folder: Folder) {
    let [first, second] = ["first", "second"].map(|name| {
        let index = folder.index(name);
        for number in 0..50_000 {
            IndexManager::insert_entry(&index, &format!("{number:05}").into(), rid(number, 0))
                .unwrap();
        }
        index.counters()
    });
    assert!(first.writes >= 50_000);
    assert_eq!(first, second);
}

#[rstest]
fn a_scan_reads_one_descent_and_then_each_leaf_once(folder: Folder) {
    let index = folder.index("index");
    for letter in b'a'..=b'i' {
        IndexManager::insert_entry(&index, &vec![letter; 1024].into(), rid(1, 1)).unwrap();
    }
    let before = index.counters();
    assert_eq!(count_entries(&index, AttrType::VarChar), 9);
    assert_eq!(since(before, index.counters()), (5, 0, 0));
}

#[rstest]
fn refused_calls_count_nothing(folder: Folder) {
    let (raw, records, index) = (raw_file(&folder), record_file(&folder), folder.index("index"));
    insert_text(&records, 1);
    IndexManager::insert_entry(&index, &1.into(), rid(1, 1)).unwrap();
    let counters = || [raw.counters(), records.counters(), index.info().unwrap().counters];
    let before = counters();
    raw.read_page(PageNo(0)).unwrap_err();
    raw.write_page(PageNo(0), &PAGE).unwrap_err();
    Rbfm::read_record(&records, &[], rid(1, 9)).unwrap_err();
    Rbfm::delete_record(&records, rid(1, 9)).unwrap_err();
    IndexManager::insert_entry(&index, &1.into(), rid(1, 1)).unwrap_err();
    IndexManager::delete_entry(&index, &2.into(), rid(1, 1)).unwrap_err();
    assert_eq!(counters(), before);
}
