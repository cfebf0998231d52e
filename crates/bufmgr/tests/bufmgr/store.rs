use std::panic::{AssertUnwindSafe, catch_unwind};

use bufmgr::{Error, PageNo, ReadPages, Snapshot, Store, StoreOptions, WritePages};
use tempfile::TempDir;

const PAGE: usize = 512;

/// A store with a pool of four frames, and a file `f` of ten pages that start with 1.
fn store() -> (TempDir, Store) {
    let folder = tempfile::tempdir().unwrap();
    let store = StoreOptions::new().memory(4 * PAGE).create(folder.path()).unwrap();
    let tx = store.begin_write().unwrap();
    let file = tx.create_file("f", PAGE).unwrap();
    (0..10).for_each(|_| file.append().unwrap()[0] = 1);
    tx.commit().unwrap();
    (folder, store)
}

fn first_bytes(snapshot: &Snapshot) -> Vec<u8> {
    let file = snapshot.file("f").unwrap();
    (0..file.page_count()).map(|page| file.read(PageNo(page)).unwrap()[0]).collect()
}

fn data_files(folder: &TempDir) -> usize {
    let paths = folder.path().read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some()).count()
}

#[test]
fn dropping_a_transaction_undoes_pages_meta_words_and_files() {
    let (folder, store) = store();
    let tx = store.begin_write().unwrap();
    let file = tx.file("f").unwrap();
    (0..10).for_each(|page| file.write(PageNo(page)).unwrap()[0] = 2);
    file.append().unwrap();
    file.set_meta(0, 2);
    tx.create_file("g", PAGE).unwrap().append().unwrap();
    drop(tx);

    // The next commit takes the number that the undone one had.
    let tx = store.begin_write().unwrap();
    tx.file("f").unwrap().set_meta(1, 3);
    tx.commit().unwrap();
    let snapshot = store.begin_read();
    assert_eq!((first_bytes(&snapshot), snapshot.file("f").unwrap().meta(0)), (vec![1; 10], 0));
    assert_eq!((snapshot.has_file("g"), data_files(&folder), store.pool().pinned()), (false, 1, 0));
}

#[test]
fn a_dropped_file_stays_until_its_last_reader_has_gone() {
    let (folder, store) = store();
    let before = store.begin_read();
    let tx = store.begin_write().unwrap();
    let old = tx.file("f").unwrap();
    tx.drop_file("f").unwrap();
    tx.create_file("f", PAGE).unwrap().append().unwrap()[0] = 2;
    assert!(matches!(old.read(PageNo(0)), Err(Error::NoSuchFile { .. })));
    tx.commit().unwrap();
    store.checkpoint().unwrap();
    assert_eq!((first_bytes(&before), first_bytes(&store.begin_read())), (vec![1; 10], vec![2]));
    assert_eq!(data_files(&folder), 2);

    drop(before);
    store.checkpoint().unwrap();
    assert_eq!(data_files(&folder), 1);
}

#[test]
fn a_log_keeps_its_limit_of_space_until_the_store_closes() {
    const LIMIT: u64 = 4096;
    let folder = TempDir::new().unwrap();
    let sizes = || ["log-0", "log-1"].map(|log| folder.path().join(log).metadata().unwrap().len());
    let store = StoreOptions::new().log_limit(LIMIT).create(&folder).unwrap();
    let tx = store.begin_write().unwrap();
    let file = tx.create_file("f", PAGE).unwrap();
    (0..100).for_each(|_| drop(file.append().unwrap()));
    drop(file);
    tx.commit().unwrap();
    let tx = store.begin_write().unwrap();
    (0..100).for_each(|page| tx.file("f").unwrap().write(PageNo(page)).unwrap()[0] = 3);
    tx.commit().unwrap();
    store.checkpoint().unwrap();
    assert_eq!(sizes(), [LIMIT, 0]);

    let open = store.clone();
    store.close().unwrap();
    assert_eq!((sizes(), first_bytes(&open.begin_read())), ([0, 0], vec![3; 100]));
}

#[test]
fn an_operation_that_stops_half_way_aborts_its_transaction() {
    for panics in [false, true] {
        let (_folder, store) = store();
        let tx = store.begin_write().unwrap();
        let file = tx.file("f").unwrap();
        let half = || {
            file.write(PageNo(0))?[0] = 2;
            assert!(!panics, "the operation panics on purpose");
            file.write(PageNo(99)).map(drop)
        };
        let outcome = catch_unwind(AssertUnwindSafe(|| tx.atomically(half)));
        assert!(!matches!(outcome, Ok(Ok(()))));
        assert!(matches!(file.read(PageNo(1)), Err(Error::Aborted { .. })));
        assert!(matches!(tx.commit(), Err(Error::Aborted { .. })));
        assert_eq!(first_bytes(&store.begin_read()), [1; 10]);
    }
}

#[test]
fn an_operation_that_is_refused_outright_leaves_its_transaction_usable() {
    let (_folder, store) = store();
    let tx = store.begin_write().unwrap();
    let file = tx.file("f").unwrap();
    file.write(PageNo(0)).unwrap()[0] = 2;
    assert!(matches!(tx.atomically(|| file.write(PageNo(99))), Err(Error::NoSuchPage { .. })));
    assert!(matches!(tx.create_file("f", PAGE), Err(Error::FileExists { .. })));
    assert!(matches!(tx.create_file("g", 100), Err(Error::BadPageSize { .. })));
    assert!(matches!(tx.create_file(&"g".repeat(256), PAGE), Err(Error::NameTooLong { .. })));
    assert!(matches!(tx.drop_file("g"), Err(Error::NoSuchFile { .. })));
    tx.commit().unwrap();
    assert_eq!(first_bytes(&store.begin_read())[..2], [2, 1]);
}

#[test]
fn a_thread_never_waits_for_its_own_transaction() {
    let (_folder, store) = store();
    let _tx = store.begin_write().unwrap();
    assert!(matches!(store.begin_write(), Err(Error::AlreadyWriting { .. })));
    assert!(matches!(store.checkpoint(), Err(Error::AlreadyWriting { .. })));
}

#[test]
fn a_transaction_works_again_once_pins_are_released() {
    let (_folder, store) = store();
    let reader = store.begin_read().file("f").unwrap();
    let pins = [0, 1, 2, 3].map(|page| reader.read(PageNo(page)).unwrap());
    let change = || {
        let tx = store.begin_write()?;
        tx.file("f")?.write(PageNo(0))?[0] = 2;
        tx.commit()
    };
    assert!(matches!(change(), Err(Error::PoolExhausted { .. })));
    drop(pins);
    change().unwrap();
    assert_eq!(first_bytes(&store.begin_read())[0], 2);
}

#[cfg(target_os = "linux")]
#[test]
fn one_handle_writes_while_many_read() {
    let (folder, store) = store();
    let readers = [(); 2].map(|()| StoreOptions::new().open_read_only(folder.path()).unwrap());
    assert!(matches!(readers[0].begin_write(), Err(Error::ReadOnly { .. })));
    assert!(matches!(Store::open(folder.path()), Err(Error::InUse { .. })));
    store.close().unwrap();

    let before = readers[0].begin_read();
    let store = Store::open(folder.path()).unwrap();
    assert!(matches!(Store::open(folder.path()), Err(Error::InUse { .. })));
    let tx = store.begin_write().unwrap();
    (0..10).for_each(|page| tx.file("f").unwrap().write(PageNo(page)).unwrap()[0] = 2);
    tx.commit().unwrap();
    store.close().unwrap();
    assert_eq!(first_bytes(&before), [1; 10]);
    readers.iter().for_each(|reader| assert_eq!(first_bytes(&reader.begin_read()), [2; 10]));
}

#[test]
fn a_backup_never_overwrites_a_store_with_files() {
    let ((_folder, source), (target, other)) = (store(), store());
    drop(other);
    let refused = source.begin_read().backup(target.path());
    assert!(matches!(refused, Err(Error::AlreadyExists { .. })));
}
