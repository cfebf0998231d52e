//! The catalog-checked manager.

use courses::checked::{IndexHandle, IndexManager, IndexScan, Result};
use courses::cs222::{AttrType, Attribute, RelationManager};
use courses::{CompOp, Value};
use rstest::rstest;

use crate::{Folder, folder, int, on_disk, rid, shape, varchar};

fn code<T>(outcome: Result<T>) -> i32 {
    outcome.map_or_else(|error| error.code() as i32, |_| 0)
}

fn tables(folder: &Folder) -> RelationManager {
    let rm = RelationManager::new(folder.path(""));
    rm.create_catalog().unwrap();
    let size = Attribute::new("size", AttrType::Real, 4);
    rm.create_table("t", &[int("age"), size, varchar("name"), int("u_v")]).unwrap();
    rm.create_table("t_u", &[int("v")]).unwrap();
    rm
}

/// An index of order 2 on these ages, each with its own number as its page.
fn ages(rm: &RelationManager, keys: impl IntoIterator<Item = i32>) -> IndexHandle {
    let (manager, mut index) = (IndexManager::new(rm).order(2), IndexHandle::default());
    manager.create_index("t", "age").unwrap();
    manager.open_index("t", "age", &mut index).unwrap();
    keys.into_iter().for_each(|key| index.insert_entry(&key.into(), rid(key as u32, 0)).unwrap());
    index
}

#[rstest]
fn the_managers_codes(folder: Folder) {
    let rm = tables(&folder);
    let (manager, mut index) = (IndexManager::new(&rm), IndexHandle::default());
    assert_eq!(code(manager.create_index("nobody", "age")), 11);
    assert_eq!(code(manager.create_index("t", "nothing")), 11);
    assert_eq!(code(manager.create_index("t", "name")), 12);
    for order in [0, 1000, usize::MAX] {
        assert_eq!(code(manager.order(order).create_index("t", "size")), 12);
    }
    assert_eq!(code(manager.destroy_index("t", "size")), 13);
    assert_eq!(code(manager.open_index("t", "name", &mut index)), 14);
    assert_eq!(code(manager.create_index("t", "size")), 0);
    assert_eq!(on_disk(&folder.path("IX_t_size.idx")).node_keys(), Some(200));
    assert_eq!(code(manager.create_index("t", "size")), 12);
    assert_eq!(code(manager.open_index("t", "size", &mut index)), 0);
    assert_eq!(code(manager.open_index("t", "size", &mut index)), 1);
    assert_eq!(code(index.insert_entry(&1.5_f32.into(), rid(1, 1))), 0);
    assert_eq!(code(manager.close_index(&mut index)), 0);
    assert_eq!(code(manager.close_index(&mut index)), 1);

    let file = std::fs::File::options().write(true).open(folder.path("IX_t_size.idx")).unwrap();
    file.set_len(4096).unwrap();
    assert_eq!(code(manager.open_index("t", "size", &mut index)), 0);
    assert_eq!(code(index.search_entry(&1.5_f32.into())), 2);
    assert_eq!(code(manager.destroy_index("t", "size")), 0);
}

#[rstest]
fn an_index_is_not_mistaken_for_another_of_the_same_file_name(folder: Folder) {
    let rm = tables(&folder);
    let manager = IndexManager::new(&rm);
    manager.create_index("t", "u_v").unwrap();
    assert_eq!(code(manager.open_index("t_u", "v", &mut IndexHandle::default())), 25);
    assert_eq!(code(manager.destroy_index("t_u", "v")), 13);
    assert_eq!(code(manager.destroy_index("t", "u_v")), 0);
}

#[rstest]
fn the_handles_and_the_scans_codes(folder: Folder) {
    let (index, closed) = (ages(&tables(&folder), []), IndexHandle::default());
    let (one, real) = (Value::Int(1), Value::Real(1.0));
    assert_eq!(code(closed.insert_entry(&one, rid(1, 0))), 1);
    assert_eq!(code(index.delete_entry(&one, rid(1, 0))), 3);
    assert_eq!(code(index.search_entry(&one)), 3);
    index.insert_entry(&one, rid(1, 0)).unwrap();
    assert_eq!(code(index.insert_entry(&one, rid(2, 0))), 20);
    assert_eq!(code(index.delete_entry(&one, rid(2, 0))), 21);
    assert_eq!(code(index.search_entry(&2.into())), 21);
    assert_eq!(code(index.insert_entry(&real, rid(1, 0))), 22);
    assert_eq!(code(index.delete_entry(&Value::Null, rid(1, 0))), 23);
    assert_eq!(code(index.search_entry(&real)), 24);
    assert_eq!(index.search_entry(&one).unwrap(), rid(1, 0));

    let mut scan = IndexScan::default();
    assert_eq!(code(scan.get_next_entry()), 1);
    assert_eq!(code(scan.open_scan(&closed, CompOp::Eq, &one)), 31);
    assert_eq!(code(scan.open_scan(&index, CompOp::Eq, &Value::Null)), 32);
    assert_eq!(code(scan.open_scan(&index, CompOp::Ne, &real)), 32);
    assert_eq!(code(scan.close_scan()), 34);
    assert_eq!(code(scan.open_scan(&index, CompOp::Gt, &one)), 0);
    assert_eq!(code(scan.open_scan(&index, CompOp::Gt, &one)), 33);
    assert_eq!(code(scan.get_next_entry()), 30);
    drop(index);
    assert_eq!(code(scan.get_next_entry()), 31);
    assert_eq!(code(scan.close_scan()), 0);
}

#[rstest]
#[case(CompOp::Eq, "5")]
#[case(CompOp::Ne, "12346789")]
#[case(CompOp::Lt, "4321")]
#[case(CompOp::Le, "54321")]
#[case(CompOp::Gt, "6789")]
#[case(CompOp::Ge, "56789")]
#[case(CompOp::NoOp, "123456789")]
fn scans_walk_away_from_their_value_while_deleting(
    folder: Folder,
    #[case] op: CompOp,
    #[case] expected: &str,
) {
    let index = ages(&tables(&folder), 1..=9);
    let (mut scan, mut found) = (IndexScan::default(), String::new());
    scan.open_scan(&index, op, &5.into()).unwrap();
    while let Ok(rid) = scan.get_next_entry() {
        found += &rid.page().to_string();
        index.delete_entry(&(rid.page().0 as i32).into(), rid).unwrap();
    }
    assert_eq!(found, expected);
    assert_eq!(on_disk(&folder.path("IX_t_age.idx")).len(), 9 - found.len() as u64);
}

#[rstest]
fn a_node_of_the_chosen_order_borrows_before_it_merges(folder: Folder) {
    let index = ages(&tables(&folder), 1..=5);
    let shape_without = |key: u32| {
        index.delete_entry(&(key as i32).into(), rid(key, 0)).unwrap();
        shape(&index.print_btree().unwrap())
    };
    assert_eq!(index.info().unwrap().height, 2);
    assert_eq!([1, 2].map(shape_without), ["[4](23 45)", "345"]);
}
