//! Backups that are interrupted, and pages that are written only once.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use bufmgr::Durability::Synced;
use bufmgr::{Error, ReadPages, Result, Store, WritePages};
use fastrand::Rng;
use sim::SimDisk;

use crate::small_store::{LOG_LIMIT, PAGE, commit, create, log_len, options, read, recover};

#[test]
fn an_interrupted_backup_is_refused_and_can_be_repeated() {
    let ((disk, store), mut rng) = (create(20), Rng::with_seed(1));
    commit(&store, 0..20, 1, Synced).unwrap();
    let (_, history) = disk.record(|| store.begin_read().backup("copy").unwrap());
    let mut unfinished = 0;
    for moment in history {
        for image in (0..10).map(|_| moment.cut_power(&mut rng)).chain([moment.clone()]) {
            let options = options(&SimDisk::from(image.clone()));
            if image.file("copy/manifest").is_none() {
                if image.paths().any(|path| path.starts_with("copy/")) {
                    for refused in [options.create("copy"), options.open_read_only("copy")] {
                        assert!(refused.unwrap_err().to_string().contains("not a finished backup"));
                    }
                    unfinished += 1;
                }
                options.open("db").unwrap().begin_read().backup("copy").unwrap();
            }
            assert_eq!(read(&options.open("copy").unwrap().begin_read()).unwrap(), [1; 20]);
        }
    }
    assert!(unfinished > 50);
}

#[test]
fn a_backup_replaces_a_store_without_files_unless_that_is_in_use() {
    let (disk, store) = create(2);
    let empty = options(&disk).create("copy").unwrap();
    assert!(matches!(store.begin_read().backup("copy"), Err(Error::InUse { .. })));
    drop(empty);
    store.begin_read().backup("copy").unwrap();
    assert_eq!(read(&options(&disk).open("copy").unwrap().begin_read()).unwrap(), [0, 0]);
}

#[test]
fn a_backup_spares_a_user_s_file_named_unfinished_and_those_beside_it() {
    let (folder, names) = (tempfile::tempdir().unwrap(), ["unfinished", "history", "notes"]);
    let store = Store::create(folder.path().join("db")).unwrap();
    for texts in [&["to do"][..], &["a longer list", "mine"], &["", "mine", "mine"]] {
        let copy = tempfile::tempdir().unwrap();
        let files = || names.iter().map(|name| copy.path().join(name)).zip(texts);
        files().for_each(|(path, text)| fs::write(path, text).unwrap());
        assert!(matches!(store.begin_read().backup(copy.path()), Err(Error::Foreign { .. })));
        assert!(files().all(|(path, text)| fs::read_to_string(path).unwrap() == *text));
    }
}

#[test]
fn new_files_take_the_manifest_s_mode_and_a_vacant_folder_the_store_s() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name| folder.path().join(name);
    let store = Store::create(at("db")).unwrap();
    fs::create_dir(at("copy")).unwrap();
    for (name, mode) in
        [("db", 0o700), ("copy", 0o755), ("db/manifest", 0o600), ("db/log-0", 0o644)]
    {
        fs::set_permissions(at(name), Permissions::from_mode(mode)).unwrap();
    }
    let tx = store.begin_write().unwrap();
    tx.create_file("f", PAGE).unwrap();
    tx.commit().unwrap();
    store.begin_read().backup(at("copy")).unwrap();
    let mode = |name| fs::metadata(at(name)).unwrap().permissions().mode() & 0o777;
    assert_eq!(["copy", "copy/log-0", "db/1.pages"].map(mode), [0o700, 0o600, 0o600]);
}

fn append(store: &Store, pages: usize) -> Result<bufmgr::Transaction<'_>> {
    let tx = store.begin_write()?;
    for _ in 0..pages {
        tx.file("f")?.append()?[0] = 7;
    }
    Ok(tx)
}

#[test]
fn a_long_run_of_appends_bypasses_the_log() {
    let (disk, store) = create(0);
    let (_holds_the_log, syncs) = (store.begin_read(), disk.syncs());
    append(&store, 500).unwrap().commit().unwrap();
    assert_eq!(disk.syncs() - syncs, 2);
    assert!(log_len(&disk) <= LOG_LIMIT / 4 + 2 * PAGE);
    assert_eq!(recover(disk.image().cut_power(&mut Rng::with_seed(1))).unwrap(), [7; 500]);
}

#[test]
fn appends_that_are_never_committed_give_their_space_back() {
    let (disk, store) = create(2);
    let len = |disk: &SimDisk| disk.image().file("db/1.pages").unwrap().len() / PAGE;
    let tx = append(&store, 500).unwrap();
    let killed = SimDisk::from(disk.image());
    assert!(len(&killed) > 400);
    drop(tx);
    let recovered = options(&killed).open("db").unwrap();
    assert_eq!(recovered.begin_read().file("f").unwrap().page_count(), 2);
    assert_eq!([len(&disk), len(&killed)], [3, 3]);
}

#[test]
fn a_transaction_may_write_to_more_files_than_stay_open() {
    let (disk, store) = create(0);
    let tx = store.begin_write().unwrap();
    let files = Vec::from_iter((0..200).map(|n| tx.create_file(&n.to_string(), PAGE).unwrap()));
    for byte in 0..3 {
        files.iter().for_each(|file| file.append().unwrap()[0] = byte);
    }
    tx.commit().unwrap();
    let crashed = SimDisk::from(disk.image().cut_power(&mut Rng::with_seed(1)));
    let snapshot = options(&crashed).open("db").unwrap().begin_read();
    assert_eq!(snapshot.file_names().count(), 201);
    assert!(snapshot.file_names().all(|name| snapshot.verify_file(name).is_empty()));
}
