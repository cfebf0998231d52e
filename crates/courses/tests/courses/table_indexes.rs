//! The indexes of CS222's tables.

use std::collections::BTreeMap;
use std::fs;

use courses::cs222::{Query, RelationManager};
use courses::{ErrorKind, Rid, Value};
use rstest::rstest;

use crate::{Folder, folder, int, on_disk, refusal, varchar};

fn manager(folder: &Folder) -> RelationManager {
    let rm = RelationManager::new(folder.path(""));
    rm.create_catalog().unwrap();
    rm.create_table("t", &[int("n"), varchar("text")]).unwrap();
    rm
}

fn entries(rm: &RelationManager, column: &str) -> Vec<(Value, Rid)> {
    rm.index_scan("t", column, ..).unwrap().map(Result::unwrap).collect()
}

#[rstest]
fn indexes_follow_every_change_by_any_manager(folder: Folder) {
    let managers = [manager(&folder), RelationManager::new(folder.path(""))];
    let (mut random, mut model) = (fastrand::Rng::with_seed(20), BTreeMap::new());
    managers[0].create_index("t", "n").unwrap();
    for step in 0..3000 {
        let rm = &managers[random.usize(..2)];
        if step == 1000 {
            rm.create_index("t", "text").unwrap();
        }
        let row = [random.i32(0..30).into(), vec![random.u8(..3); random.usize(..=1024)].into()];
        let row = row.map(|value| if random.u8(..5) == 0 { Value::Null } else { value });
        match (random.u8(..4), random.choice(model.keys().copied())) {
            (0, Some(rid)) => rm.delete_tuple("t", rid).map(|()| model.remove(&rid)),
            (1, Some(rid)) => rm.update_tuple("t", &row, rid).map(|()| model.insert(rid, row)),
            _ => rm.insert_tuple("t", &row).map(|rid| model.insert(rid, row)),
        }
        .unwrap();
    }
    for (at, column) in ["n", "text"].into_iter().enumerate() {
        let mut found = entries(&managers[0], column);
        found.sort_by_key(|&(_, rid)| rid);
        let keys = model.iter().map(|(&rid, row)| (row[at].clone(), rid));
        assert!(keys.filter(|(key, _)| *key != Value::Null).eq(found.iter().cloned()));
        assert_eq!(on_disk(&folder.path(&format!("t.{column}.idx"))).len(), found.len() as u64);
    }
}

#[rstest]
fn a_key_that_is_too_long_changes_nothing(folder: Folder) {
    let rm = manager(&folder);
    ["n", "text"].into_iter().for_each(|column| rm.create_index("t", column).unwrap());
    let [longest, refused] = [(1, 1024), (2, 1025)].map(|(n, len)| [n.into(), vec![7; len].into()]);
    let rid = rm.insert_tuple("t", &longest).unwrap();
    assert_eq!(refusal(rm.insert_tuple("t", &refused)), Some(ErrorKind::TooLarge));
    assert_eq!(refusal(rm.update_tuple("t", &refused, rid)), Some(ErrorKind::TooLarge));
    assert_eq!(rm.scan("t", &Query::select(["n"])).unwrap().count(), 1);
    assert_eq!(
        (rm.read_tuple("t", rid).unwrap(), entries(&rm, "n")),
        (longest.into(), vec![(1.into(), rid)])
    );
    assert_eq!(rm.index_scan("t", "text", ..refused[1].clone()).unwrap().count(), 1);
}

#[rstest]
fn a_scan_outlives_changes_to_other_columns_and_indexes(folder: Folder) {
    let rm = manager(&folder);
    rm.create_index("t", "text").unwrap();
    let mut scan = rm.index_scan("t", "text", ..).unwrap();
    rm.create_index("t", "n").unwrap();
    rm.drop_attribute("t", "n").unwrap();
    let rid = rm.insert_tuple("t", &["ada".into()]).unwrap();
    assert_eq!(scan.try_next().unwrap(), Some(("ada".into(), rid)));
    rm.add_attribute("t", &int("n")).unwrap();
    assert_eq!(refusal(rm.index_scan("t", "n", ..)), Some(ErrorKind::NoSuchIndex));
}

#[rstest]
fn no_file_is_overwritten_or_put_outside_the_folder(folder: Folder) {
    let rm = manager(&folder);
    fs::write(folder.path("t.n.idx"), "mine").unwrap();
    assert_eq!(refusal(rm.create_index("t", "n")), Some(ErrorKind::AlreadyExists));
    rm.add_attribute("t", &int("/../n")).unwrap();
    assert_eq!(refusal(rm.create_index("t", "/../n")), Some(ErrorKind::BadArgument));
    rm.delete_catalog().unwrap();
    assert_eq!(fs::read(folder.path("t.n.idx")).unwrap(), b"mine");
}

#[rstest]
fn a_removed_or_damaged_index_can_be_made_again(folder: Folder) {
    let (rm, path) = (manager(&folder), folder.path("t.n.idx"));
    let anew = || RelationManager::new(folder.path(""));
    rm.create_index("t", "n").unwrap();
    fs::remove_file(&path).unwrap();
    let rid = anew().insert_tuple("t", &[1.into(), Value::Null]).unwrap();
    rm.create_index("t", "n").unwrap();
    assert_eq!(entries(&rm, "n"), [(1.into(), rid)]);

    drop(rm);
    fs::write(&path, "scribble").unwrap();
    assert_eq!(refusal(anew().delete_tuple("t", rid)), Some(ErrorKind::OtherKind));
    anew().destroy_index("t", "n").unwrap();
    anew().create_index("t", "n").unwrap();
    assert_eq!(entries(&anew(), "n"), [(1.into(), rid)]);
}
