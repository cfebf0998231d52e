//! RedBase.

use courses::redbase::{
    AttrType, Component, IndexManager, MAX_RECORD_SIZE, PagedFileManager, RecordManager, message,
};
use courses::{CompOp, ErrorKind, Value};
use rstest::rstest;

use crate::{Folder, folder, on_disk, refusal, rid};

#[rstest]
fn the_largest_record_takes_one_page(folder: Folder) {
    let path = folder.path("records");
    let refused = RecordManager::create_file(&path, MAX_RECORD_SIZE + 1);
    assert_eq!(refusal(refused), Some(ErrorKind::TooLarge));
    RecordManager::create_file(&path, MAX_RECORD_SIZE).unwrap();
    let file = RecordManager::open_file(&path).unwrap();
    assert_eq!(refusal(file.insert_rec(b"short")), Some(ErrorKind::BadArgument));
    let rids = [1, 2].map(|byte| file.insert_rec(&[byte; MAX_RECORD_SIZE]).unwrap());
    assert_eq!(rids, [rid(1, 0), rid(2, 0)]);
    assert_eq!(std::fs::metadata(&path).unwrap().len(), 4 * 4096);
}

#[rstest]
fn a_scan_belongs_to_its_own_handle(folder: Folder) {
    let path = folder.path("parts");
    IndexManager::create_index(&path, 3, AttrType::Float).unwrap();
    let [first, second] = [(); 2].map(|()| IndexManager::open_index(&path, 3).unwrap());
    let mut scans = [&first, &second].map(|index| index.scan(CompOp::Ne, &0_f32.into()).unwrap());
    for key in [-0.0, 1.0_f32] {
        first.insert_entry(&key.into(), rid(1, 1)).unwrap();
    }
    first.close().unwrap();
    assert_eq!(refusal(scans[0].try_next()), Some(ErrorKind::NotOpen));
    assert_eq!(scans[1].try_next().unwrap(), Some((Value::Real(1.0), rid(1, 1))));
    assert_eq!(on_disk(&folder.path("parts.3")).len(), 2);
}

#[test]
fn a_block_holds_its_frame_until_it_is_disposed_of() {
    let manager = PagedFileManager::new();
    manager.resize_buffer(1).unwrap();
    let block = manager.allocate_block().unwrap();
    assert_eq!(refusal(manager.allocate_block()), Some(ErrorKind::PoolExhausted));
    manager.dispose_block(&block).unwrap();
    assert_eq!(refusal(manager.dispose_block(&block)), Some(ErrorKind::PageNotPinned));
    manager.allocate_block().unwrap();
}

#[test]
fn each_code_lies_in_its_range_and_has_its_message() {
    for kind in (1..100).filter_map(ErrorKind::from_number) {
        for (component, name, range) in
            [(Component::Rm, "RM", 102..=200), (Component::Ix, "IX", 202..=300)]
        {
            let code = component.code(kind);
            assert!(range.contains(&code.abs()));
            assert_eq!(code < 0, kind.is_system_fault());
            assert_eq!(message(code), format!("{name}: {}", kind.message()));
        }
    }
}
