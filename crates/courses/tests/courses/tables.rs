//! CS222's record files and tables.

use std::collections::BTreeMap;

use courses::cs222::{Query, RecordBasedFileManager as Rbfm, RelationManager, decode_record};
use courses::{CompOp, ErrorKind, Value};
use rstest::rstest;

use crate::{Folder, folder, int, refusal, rid, varchar};

fn with_catalog(folder: &Folder) -> RelationManager {
    let rm = RelationManager::new(folder.path(""));
    rm.create_catalog().unwrap();
    rm
}

#[rstest]
fn rows_follow_a_model_through_schema_changes_by_another_manager(folder: Folder) {
    let (rm, other) = (with_catalog(&folder), RelationManager::new(folder.path("")));
    let mut names = vec!["a"];
    rm.create_table("t", &[varchar("a")]).unwrap();
    let (mut random, mut model) =
        (fastrand::Rng::with_seed(2018), BTreeMap::<_, Vec<Value>>::new());
    for _ in 0..1000 {
        let value = |_| match random.usize(0..2500) {
            ..500 => Value::Null,
            len => vec![len as u8; len - 500].into(),
        };
        let row: Vec<Value> = names.iter().map(value).collect();
        match (random.u8(0..20), random.choice(model.keys().copied())) {
            (0, _) => {
                let name = random.choice(["a", "b", "c"]).unwrap();
                if let Some(at) = names.iter().position(|&other| other == name) {
                    other.drop_attribute("t", names.remove(at)).unwrap();
                    model.values_mut().for_each(|row| drop(row.remove(at)));
                } else {
                    other.add_attribute("t", &varchar(name)).unwrap();
                    names.push(name);
                    model.values_mut().for_each(|row| row.push(Value::Null));
                }
            }
            (1..6, Some(rid)) => {
                rm.delete_tuple("t", rid).unwrap();
                model.remove(&rid);
                assert_eq!(refusal(rm.read_tuple("t", rid)), Some(ErrorKind::NoSuchRecord));
            }
            (6..13, Some(rid)) => {
                rm.update_tuple("t", &row, rid).unwrap();
                model.insert(rid, row);
            }
            _ => assert!(model.insert(rm.insert_tuple("t", &row).unwrap(), row).is_none()),
        }
        let scanned = rm.scan("t", &Query::select(&names)).unwrap().map(Result::unwrap);
        assert!(scanned.eq(model.clone()));
    }
}

#[rstest]
fn a_scan_goes_on_while_many_other_tables_are_used(folder: Folder) {
    let rm = with_catalog(&folder);
    let mut first = None;
    for number in 0..150 {
        let table = format!("t{number}");
        rm.create_table(&table, &[int("n")]).unwrap();
        rm.insert_tuple(&table, &[number.into()]).unwrap();
        first.get_or_insert_with(|| rm.scan(&table, &Query::select(["n"])).unwrap());
    }
    assert_eq!(first.unwrap().try_next().unwrap(), Some((rid(1, 0), vec![0.into()])));
    assert!(!courses::badgerdb::File::is_open(folder.path("t1")));
}

#[rstest]
fn a_row_must_meet_every_condition_of_a_query(folder: Folder) {
    let rm = with_catalog(&folder);
    rm.create_table("t", &[int("n")]).unwrap();
    let rids = [1, 2, 3].map(|n| rm.insert_tuple("t", &[n.into()]).unwrap());
    let between = Query::select(["n"]).when("n", CompOp::Gt, 1).when("n", CompOp::Lt, 3);
    let found = rm.scan("t", &between.when("", CompOp::NoOp, Value::Null)).unwrap();
    assert_eq!(found.map(|row| row.unwrap().0).collect::<Vec<_>>(), [rids[1]]);
}

#[rstest]
fn a_file_in_the_way_of_a_table_is_kept(folder: Folder) {
    let rm = with_catalog(&folder);
    std::fs::write(folder.path("notes"), "mine").unwrap();
    assert_eq!(refusal(rm.create_table("notes", &[int("n")])), Some(ErrorKind::AlreadyExists));
    assert_eq!(refusal(rm.delete_table("notes")), Some(ErrorKind::NoSuchTable));
    rm.delete_catalog().unwrap();
    assert_eq!(std::fs::read(folder.path("notes")).unwrap(), b"mine");
}

#[rstest]
fn a_record_must_suit_its_descriptor(folder: Folder) {
    Rbfm::create_file(folder.path("records")).unwrap();
    let file = Rbfm::open_file(folder.path("records")).unwrap();
    let insert = |record: &[Value]| refusal(Rbfm::insert_record(&file, &[int("n")], record));
    assert_eq!(insert(&[]), Some(ErrorKind::BadArgument));
    assert_eq!(insert(&["text".into()]), Some(ErrorKind::TypeMismatch));
    assert_eq!(refusal(decode_record(&[int("n")], &[0, 1, 2][..])), Some(ErrorKind::BadArgument));
    let too_wide = vec![int("n"); 20_000];
    let refused = Rbfm::insert_record(&file, &too_wide, &vec![Value::Null; 20_000]);
    assert_eq!(refusal(refused), Some(ErrorKind::TooLarge));
}
