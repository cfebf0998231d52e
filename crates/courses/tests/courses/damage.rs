//! Files that are damaged, or of another kind than the call expects.

use std::fs;
use std::path::Path;

use courses::badgerdb::{self, BufMgr, Exception, FileScan, PageFile};
use courses::cs222::{self, AttrType, Query, RelationManager};
use courses::{ErrorKind, redbase};
use rstest::rstest;

use crate::{Folder, folder, int, refusal, rid};

#[rstest]
fn each_kind_of_file_opens_only_as_itself(folder: Folder) {
    type Call = fn(&Path) -> bool;
    let kinds: [(Call, Call); 5] = [
        (
            |path| cs222::PagedFileManager::create_file(path).is_ok(),
            |path| cs222::PagedFileManager::open_file(path).is_ok(),
        ),
        (
            |path| cs222::IndexManager::create_file(path).is_ok(),
            |path| cs222::IndexManager::open_file(path).is_ok(),
        ),
        (
            |path| redbase::RecordManager::create_file(path, 4).is_ok(),
            |path| redbase::RecordManager::open_file(path).is_ok(),
        ),
        (|path| PageFile::create(path).is_ok(), |path| PageFile::open(path).is_ok()),
        (
            |path| badgerdb::BlobFile::create(path).is_ok(),
            |path| badgerdb::BlobFile::open(path).is_ok(),
        ),
    ];
    for (made, (create, _)) in kinds.iter().enumerate() {
        let path = folder.path(&made.to_string());
        assert!(create(&path));
        let before = fs::read(&path).unwrap();
        for (tried, (_, open)) in kinds.iter().enumerate() {
            assert_eq!(open(&path), tried == made, "kind {made} as kind {tried}");
        }
        assert!(fs::read(&path).unwrap() == before);
    }
}

#[rstest]
fn any_changed_byte_of_a_table_or_an_index_is_reported(folder: Folder) {
    let rm = RelationManager::new(folder.path(""));
    rm.create_catalog().unwrap();
    rm.create_table("table", &[int("n")]).unwrap();
    rm.insert_tuple("table", &[1.into()]).unwrap();
    drop(rm);
    cs222::IndexManager::insert_entry(&folder.index("index"), &1.into(), rid(1, 1)).unwrap();
    let read_all = || -> courses::Result<()> {
        let rm = RelationManager::new(folder.path(""));
        rm.scan("table", &Query::select(["n"]))?.try_next()?;
        let index = cs222::IndexManager::open_file(folder.path("index"))?;
        cs222::IndexManager::scan(&index, AttrType::Int, ..)?.try_next().map(drop)
    };
    for name in ["Tables", "Columns", "table", "index"] {
        let sound = fs::read(folder.path(name)).unwrap();
        // The header's fields, and the last page, which has the rows or entries.
        for at in (16..512).chain(sound.len() - 4096..sound.len()).step_by(97) {
            let mut bytes = sound.clone();
            bytes[at] ^= 0x10;
            fs::write(folder.path(name), bytes).unwrap();
            assert_eq!(refusal(read_all()), Some(ErrorKind::Damaged), "{name} at {at}");
        }
        fs::write(folder.path(name), sound).unwrap();
    }
    read_all().unwrap();
}

/// BadgerDB's pages have no room for a checksum, so these bytes reach the page's own checks.
#[rstest]
fn a_scan_of_scribbled_pages_ends_with_an_exception(folder: Folder) {
    let file = PageFile::create(folder.path("relation")).unwrap();
    let (id, mut sound) = file.allocate_page().unwrap();
    (0..10).for_each(|len| assert!(sound.insert_record(&vec![1; len * 20]).is_ok()));
    let (pool, mut random, mut invalid) = (BufMgr::new(1), fastrand::Rng::with_seed(7), 0);
    for _ in 0..500 {
        let mut page = sound.clone();
        page.bytes_mut()[random.usize(..60)] = random.u8(..);
        file.write_page(id, &page).unwrap();
        let mut scan = FileScan::new(file.path(), &pool).unwrap();
        match (0..2100).find_map(|_| scan.scan_next().and_then(|_| scan.record()).err()) {
            Some(Exception::EndOfFile) => {}
            Some(Exception::InvalidPage(_)) => invalid += 1,
            other => panic!("{other:?}"),
        }
    }
    assert!(invalid > 0);
}
