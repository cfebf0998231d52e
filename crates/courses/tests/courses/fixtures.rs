//! The files that each release wrote still open, hold what they held, and can be changed.

use std::fs;
use std::iter::successors;
use std::path::Path;

use courses::badgerdb::{
    BTreeIndex, BlobFile, BufMgr, Datatype, File, FileScan, Operator, PAGE_SIZE, PageFile, PageId,
    RecordId,
};
use courses::cs222::{AttrType, Attribute, PagedFileManager, Query, RelationManager};
use courses::{CompOp, PageNo, Result, Scan, Value, checked, cs222, redbase};
use rstest::{fixture, rstest};

use crate::{Folder, folder, int, on_disk, rid, shape, varchar};

/// A copy of the files in a folder of `fixtures/`.
#[fixture]
fn copy(#[default("")] name: &str, folder: Folder) -> Folder {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name);
    let entries = fs::read_dir(fixtures).unwrap().map(|file| file.unwrap());
    for file in entries.filter(|entry| entry.path().is_file()) {
        fs::write(folder.path("").join(file.file_name()), fs::read(file.path()).unwrap()).unwrap();
    }
    folder
}

fn all<T>(scan: Scan<T>) -> Vec<T> {
    scan.collect::<Result<_>>().unwrap()
}

fn page_ids(file: &File) -> Vec<u32> {
    successors(file.page_after(PageId(0)), |&id| file.page_after(id)).map(|id| id.0).collect()
}

#[rstest]
fn cs222_pages(copy: Folder) {
    let file = PagedFileManager::open_file(copy.path("pages")).unwrap();
    let counters = file.counters();
    assert_eq!((counters.reads, counters.writes, counters.appends), (3, 1, 2));
    file.append_page(&[9; 4096]).unwrap();
    file.close().unwrap();

    let file = PagedFileManager::open_file(copy.path("pages")).unwrap();
    let pages = (0..file.page_count()).map(|page| file.read_page(PageNo(page)).unwrap());
    assert!(pages.eq([[1; 4096], std::array::from_fn(|at| (at % 251) as u8), [9; 4096]]));
}

#[rstest]
fn cs222_tables_take_an_index(copy: Folder) {
    RelationManager::new(copy.path("")).create_index("people", "age").unwrap();
    let rm = RelationManager::new(copy.path(""));
    let rows =
        all(rm.scan("people", &Query::select(["age"]).when("age", CompOp::Ge, i32::MIN)).unwrap());
    let mut entries = all(rm.index_scan("people", "age", ..).unwrap());
    entries.sort_by_key(|&(_, rid)| rid);
    assert!(!rows.is_empty() && entries.into_iter().map(|(age, rid)| (rid, vec![age])).eq(rows));
}

#[rstest]
fn cs222_tables(copy: Folder) {
    let rm = RelationManager::new(copy.path(""));
    let height = Attribute::new("height", AttrType::Real, 4);
    assert_eq!(rm.attributes("people").unwrap(), [varchar("name"), int("age"), height]);
    let tables = all(rm.scan("Tables", &Query::select(["table-id", "table-name"])).unwrap());
    let expected = [(1, "Tables"), (2, "Columns"), (3, "people")];
    assert!(
        tables
            .into_iter()
            .map(|row| row.1)
            .eq(expected.map(|(id, name)| vec![id.into(), name.into()]))
    );

    let mut rows: Vec<(_, Vec<Value>)> = vec![
        (rid(1, 0), vec!["ada".into(), 36.into(), Value::Null]),
        (rid(1, 1), vec![Value::Null, i32::MIN.into(), Value::Null]),
        (rid(1, 2), vec!["long".repeat(1100).into(), Value::Null, Value::Null]),
        (rid(1, 3), vec!["".into(), (-1).into(), 1.75_f32.into()]),
    ];
    let query = Query::select(["name", "age", "height"]);
    assert_eq!(all(rm.scan("people", &query).unwrap()), rows);

    rm.delete_tuple("people", rows.remove(2).0).unwrap();
    rows[0].1[2] = 1.5_f32.into();
    rm.update_tuple("people", &rows[0].1, rows[0].0).unwrap();
    rm.add_attribute("people", &int("new")).unwrap();
    drop(rm);
    let rm = RelationManager::new(copy.path(""));
    assert_eq!(all(rm.scan("people", &query).unwrap()), rows);
    assert_eq!(rm.read_attribute("people", rid(1, 0), "new").unwrap(), Value::Null);
}

#[rstest]
fn cs222_index(copy: Folder) {
    use cs222::IndexManager;
    let entry = |n: u32| (Value::from(format!("name {:03}", n / 3)), rid(n, n % 7));
    let index = IndexManager::open_file(copy.path("names.idx")).unwrap();
    let entries = || all(IndexManager::scan(&index, AttrType::VarChar, ..).unwrap());
    assert_eq!(entries(), (0..300).map(entry).collect::<Vec<_>>());
    assert_eq!(index.info().unwrap().height, 2);

    for (old, new) in (0..200).map(|n| (entry(n), entry(n + 300))) {
        IndexManager::delete_entry(&index, &old.0, old.1).unwrap();
        IndexManager::insert_entry(&index, &new.0, new.1).unwrap();
    }
    assert_eq!(entries(), (200..500).map(entry).collect::<Vec<_>>());
    assert_eq!(on_disk(&copy.path("names.idx")).len(), 300);
}

#[rstest]
fn redbase_records_and_index(copy: Folder) {
    let file = redbase::RecordManager::open_file(copy.path("parts")).unwrap();
    let index = redbase::IndexManager::open_index(copy.path("parts"), 0).unwrap();
    assert_eq!((file.record_size(), index.attr_type()), (12, redbase::AttrType::String(7)));
    let record = |n: u32| format!("part {n:02} end.").into_bytes();
    let assert_parts = |numbers: &[u32]| {
        let records: Vec<_> = numbers.iter().map(|&n| (rid(1, n), record(n))).collect();
        assert_eq!(all(file.scan()), records);
        let entries = records.iter().map(|(rid, record)| (Value::from(&record[..7]), *rid));
        assert_eq!(
            all(index.scan(CompOp::NoOp, &Value::Null).unwrap()),
            entries.collect::<Vec<_>>()
        );
    };
    let mut numbers: Vec<u32> = (0..40).filter(|n| n % 5 != 0).collect();
    assert_parts(&numbers);

    index.insert_entry(&record(0).into(), file.insert_rec(&record(0)).unwrap()).unwrap();
    numbers.insert(0, 0);
    assert_parts(&numbers);
    assert_eq!(on_disk(&copy.path("parts.0")).len(), 33);
}

#[rstest]
fn badgerdb_relation_and_index(copy: Folder) {
    let (pool, path) = (BufMgr::new(8), copy.path("relation"));
    let key = |id: RecordId| -f64::from(id.page.0) - f64::from(id.slot) / 8.0;
    let record = |id| [b"key:", &key(id).to_le_bytes()[..]].concat();
    let ids = [1, 3].map(|page| (1..=5).map(move |slot| RecordId { page: PageId(page), slot }));
    let mut ids: Vec<_> = ids.into_iter().flatten().collect();
    let mut scan = FileScan::new(&path, &pool).unwrap();
    for &id in &ids {
        assert_eq!((scan.scan_next().unwrap(), scan.record().unwrap()), (id, record(id)));
    }
    assert!(scan.scan_next().is_err());

    // The index would be built from the relation if its file were missing, and then hold this record.
    let file = PageFile::open(&path).unwrap();
    let (page_id, mut page) = file.allocate_page().unwrap();
    let new = page.insert_record(&record(RecordId { page: PageId(2), slot: 1 })).unwrap();
    file.write_page(page_id, &page).unwrap();
    assert_eq!(page_ids(&file), [1, 2, 3]);

    let mut index = BTreeIndex::new(&path, &pool, 4, Datatype::Double).unwrap();
    let assert_entries = |index: &mut BTreeIndex, ids: &[RecordId]| {
        assert_eq!(on_disk(&copy.path("relation.4")).len(), ids.len() as u64);
        for &id in ids {
            index
                .start_scan(&key(id).into(), Operator::Gte, &key(id).into(), Operator::Lte)
                .unwrap();
            assert_eq!((index.scan_next().ok(), index.scan_next().ok()), (Some(id), None));
        }
    };
    assert_entries(&mut index, &ids);
    index.insert_entry(&key(new).into(), new).unwrap();
    ids.push(new);
    assert_entries(&mut index, &ids);
}

#[rstest]
fn badgerdb_blobs(copy: Folder) {
    let file = BlobFile::open(copy.path("blobs")).unwrap();
    assert_eq!(page_ids(&file), [1, 4]);
    for id in [1, 4] {
        assert!(*file.read_page(PageId(id)).unwrap().bytes() == [id as u8; PAGE_SIZE]);
    }
    assert_eq!([(); 3].map(|()| file.allocate_page().unwrap().0.0), [3, 2, 5]);
}

#[rstest]
fn checked_index(copy: Folder) {
    let (rm, mut index) = (RelationManager::new(copy.path("")), checked::IndexHandle::default());
    checked::IndexManager::new(&rm).open_index("people", "age", &mut index).unwrap();
    assert_eq!(shape(&index.print_btree().unwrap()), "[35](12 34 567)");
    for key in 1..=7 {
        assert_eq!(index.search_entry(&key.into()).unwrap(), rid(key as u32, 1));
    }
    assert!(index.insert_entry(&7.into(), rid(9, 9)).is_err());
    for key in [8, 9] {
        index.insert_entry(&key.into(), rid(9, 9)).unwrap();
    }
    assert_eq!(shape(&index.print_btree().unwrap()), "[357](12 34 56 789)");
    assert_eq!(on_disk(&copy.path("IX_people_age.idx")).len(), 9);
}

#[rstest]
fn cs222_table_with_an_index(#[with("2")] copy: Folder) {
    let rm = RelationManager::new(copy.path(""));
    rm.insert_tuple("people", &["grace".into(), 40.into()]).unwrap();
    let expected = [(36, 0), (40, 3), (41, 2)].map(|(age, slot)| (Value::from(age), rid(1, slot)));
    assert_eq!(all(rm.index_scan("people", "age", ..).unwrap()), expected);
    assert!(rm.index_scan("people", "name", ..).is_err());
}

#[rstest]
fn peterdb_index(#[with("2")] copy: Folder) {
    use cs222::IndexManager;
    let index = IndexManager::open_file(copy.path("peter.idx")).unwrap();
    assert_eq!(index.counters().appends, 2);
    let entries = all(IndexManager::scan(&index, AttrType::Int, ..).unwrap());
    assert_eq!(entries, [(Value::from(7), rid(1, 2))]);
    // One of the reads is of PeterDB's root page, which is only counted.
    assert_eq!(index.counters().reads, 2);
}

#[rstest]
fn redbase_pages(#[with("2")] copy: Folder) {
    let file = redbase::PagedFileManager::new().open_file(copy.path("pages")).unwrap();
    let pages = successors(file.next_page(None).unwrap(), |page| {
        file.next_page(Some(page.number())).unwrap()
    });
    let contents = pages.map(|page| (page.number().0, page.with(|bytes| bytes.to_vec())));
    assert!(contents.eq([0, 3].map(|n| (n, vec![n as u8 + 1; redbase::PAGE_SIZE]))));
    assert_eq!([(); 3].map(|()| file.allocate_page().unwrap().number().0), [2, 1, 4]);
}
