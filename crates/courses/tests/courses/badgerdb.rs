//! BadgerDB.

use std::collections::BTreeMap;

use courses::badgerdb::{
    BTreeIndex, BlobFile, BufMgr, Datatype, Exception, File, Operator, PAGE_SIZE, Page, PageFile,
    PageId,
};
use rstest::rstest;

use crate::{Folder, folder, on_disk};

#[rstest]
fn the_pool_and_the_file_always_agree(folder: Folder) {
    let (pool, path) = (BufMgr::new(3), folder.path("blobs"));
    let mut file = BlobFile::create(&path).unwrap();
    let (mut random, mut model) = (fastrand::Rng::with_seed(564), BTreeMap::new());
    for _ in 0..2000 {
        let byte = random.u8(..);
        match (random.u8(0..12), random.choice(model.keys().copied())) {
            (0, _) => {
                drop(file);
                file = BlobFile::open(&path).unwrap();
            }
            (1..3, Some(id)) => {
                pool.dispose_page(&file, id).unwrap();
                model.remove(&id);
            }
            (3..6, Some(id)) => {
                file.write_page(id, &Page::from_bytes([byte; PAGE_SIZE])).unwrap();
                model.insert(id, byte);
            }
            (6..10, Some(id)) => {
                let swap = |page: &mut Page<&mut _>| {
                    std::mem::replace(page.bytes_mut(), [byte; PAGE_SIZE])
                };
                let before = pool.read_page(&file, id).unwrap().with(swap).unwrap();
                assert!(before == [model.insert(id, byte).unwrap(); PAGE_SIZE]);
                pool.unpin_page(&file, id, true).unwrap();
            }
            _ => assert_eq!(model.insert(file.allocate_page().unwrap().0, 0), None),
        }
        let ids = std::iter::successors(file.page_after(PageId(0)), |&id| file.page_after(id));
        let stored = ids.map(|id| (id, file.read_page(id).unwrap().bytes()[0]));
        assert!(stored.eq(model.clone()));
    }
    assert_eq!(pool.pinned(), 0);
}

#[rstest]
fn a_page_stays_dirty_until_its_last_unpin(folder: Folder) {
    let (pool, file) = (BufMgr::new(1), BlobFile::create(folder.path("blobs")).unwrap());
    let frame = pool.alloc_page(&file).unwrap();
    pool.read_page(&file, frame.id()).unwrap();
    for (byte, dirty) in [(1, true), (2, false)] {
        frame.with(|page| page.bytes_mut()[0] = byte).unwrap();
        pool.unpin_page(&file, frame.id(), dirty).unwrap();
        assert_eq!(file.read_page(frame.id()).unwrap().bytes()[0], byte);
    }
    assert!(matches!(frame.with(|_| ()), Err(Exception::PageNotPinned(_))));
}

#[rstest]
fn pins_end_with_their_pool(folder: Folder) {
    let (pool, file) = (BufMgr::new(1), BlobFile::create(folder.path("blobs")).unwrap());
    let id = pool.alloc_page(&file).unwrap().id();
    assert!(matches!(file.delete_page(id), Err(Exception::PagePinned)));
    drop(pool);
    file.delete_page(id).unwrap();
    assert_eq!(file.page_after(PageId(0)), None);
}

#[rstest]
fn the_least_recently_used_page_is_evicted(folder: Folder) {
    let (pool, file) = (BufMgr::new(2), BlobFile::create(folder.path("blobs")).unwrap());
    let [a, b, c] = [(); 3].map(|()| file.allocate_page().unwrap().0);
    let disk_reads = [a, b, a, c, a, b].map(|id| {
        pool.read_page(&file, id).unwrap();
        pool.unpin_page(&file, id, false).unwrap();
        pool.stats().disk_reads
    });
    assert_eq!(disk_reads, [1, 2, 2, 3, 3, 4]);
}

#[rstest]
fn an_index_is_built_in_a_small_pool_and_pins_only_its_scans_leaf(folder: Folder) {
    let (pool, path) = (BufMgr::new(8), folder.path("relation"));
    let file = PageFile::create(&path).unwrap();
    for _ in 0..40 {
        let (id, mut page) = file.allocate_page().unwrap();
        while page.insert_record(format!("..same start {id}").as_bytes()).is_ok() {}
        file.write_page(id, &page).unwrap();
    }
    drop(file);
    let mut index = BTreeIndex::new(&path, &pool, 2, Datatype::String).unwrap();
    File::remove(&path).unwrap();
    assert_eq!((pool.pinned(), index.info().unwrap().height), (0, 2));

    let bound = "same start, other end".into();
    index.start_scan(&bound, Operator::Gte, &bound, Operator::Lte).unwrap();
    let mut found = Vec::new();
    while let Ok(id) = index.scan_next() {
        assert_eq!(pool.pinned(), 1);
        found.push(id);
    }
    assert!(matches!(index.scan_next(), Err(Exception::IndexScanCompleted)));
    assert_eq!(pool.pinned(), 0);
    assert!(found.is_sorted() && found.len() > 15_000);
    assert_eq!(on_disk(&folder.path("relation.2")).len(), found.len() as u64);
}
