//! Readers in other processes, as handles that share nothing but a simulated disk.

use std::cell::Cell;
use std::collections::VecDeque;
use std::ffi::OsString;
use std::io;
use std::path::Path;
use std::sync::Arc;

use bufmgr::Durability::{Synced, Unsynced};
use bufmgr::{Error, PageNo, ReadPages, Store, StoreOptions, WritePages};
use parking_lot::Mutex;
use pf::{Access, Disk, DiskFile, FolderLock, OsDisk};
use sim::{Fault, Operation, SimDisk};

use crate::small_store::{LOG_LIMIT, LOGS, PAGE, commit, create, log_len, options, read};

fn reader(disk: &SimDisk) -> Store {
    options(disk).open_read_only("db").unwrap()
}

/// Whether release 1 would refuse the store for its feature bits.
fn is_marked(disk: &SimDisk) -> bool {
    disk.image().file("db/manifest").unwrap()[12] != 0
}

/// Runs `other` before each operation of `action`, as if another process had got in between.
fn interleave(
    disk: &SimDisk,
    other: impl Fn(Operation) + Send + Sync + 'static,
    action: impl FnOnce(),
) {
    thread_local!(static IS_INSIDE: Cell<bool> = const { Cell::new(false) });
    disk.watch(move |operation| {
        if !IS_INSIDE.replace(true) {
            other(operation);
            IS_INSIDE.set(false);
        }
    });
    action();
    disk.watch(|_| {});
}

#[test]
fn a_reader_sees_whole_commits_at_every_step_of_a_writer_s_life() {
    let (disk, store) = create(20);
    drop(store);
    let (lasting, seen) = (reader(&disk), Arc::new(Mutex::new(Vec::new())));
    let (fresh, report) = (disk.clone(), seen.clone());
    let look = move |_| {
        let views = [&lasting, &reader(&fresh)].map(|store| read(&store.begin_read()).unwrap());
        assert_eq!(views[0], views[1]);
        report.lock().push(views[0].clone());
    };
    interleave(&disk, look, || {
        for bytes in [1..4, 4..7] {
            let store = options(&disk).open("db").unwrap();
            bytes.for_each(|byte| commit(&store, 0..20, byte, Synced).unwrap());
        }
    });
    seen.lock().dedup();
    assert_eq!(*seen.lock(), Vec::from_iter((0..7).map(|byte| [byte; 20])));
}

#[test]
fn a_commit_is_seen_only_once_it_is_synced() {
    let (disk, store) = create(2);
    let (outside, inside, saboteur) = (reader(&disk), store.clone(), disk.clone());
    let look = move |operation| {
        for store in [&outside, &inside] {
            assert_eq!(read(&store.begin_read()).unwrap(), [0, 0]);
        }
        if operation == Operation::Sync {
            saboteur.inject(Fault::Fail, 0);
        }
    };
    interleave(&disk, look, || {
        let error = commit(&store, 0..2, 1, Synced).unwrap_err().to_string();
        assert!(error.starts_with("db/log-") && error.contains("may have been saved"), "{error}");
    });
    assert_eq!(read(&reader(&disk).begin_read()).unwrap(), [0, 0]);
}

#[test]
fn a_writer_may_do_anything_between_two_steps_of_a_reader() {
    for stride in 1..40 {
        let (disk, store) = create(20);
        let writer = Arc::new(Mutex::new((Some(store), 0u8, 0u32)));
        let (shared, own_disk) = (writer.clone(), disk.clone());
        let write = move |_| {
            let (store, byte, steps) = &mut *shared.lock();
            *steps += 1;
            if *steps % stride == 0 && *byte < 200 {
                let open = store.get_or_insert_with(|| options(&own_disk).open("db").unwrap());
                *byte += 1;
                commit(open, 0..20, *byte, Unsynced).unwrap();
                store.take_if(|_| *byte % 3 == 0);
            }
        };
        interleave(&disk, write, || {
            let reader = reader(&disk);
            for _ in 0..8 {
                let least = writer.lock().1;
                let pages = read(&reader.try_begin_read().unwrap()).unwrap();
                assert!(pages == [pages[0]; 20] && pages[0] >= least, "{least}: {pages:?}");
            }
            assert!(reader.strays().unwrap().is_empty());
        });
    }
}

#[test]
fn the_log_stays_bounded_under_outside_readers_that_always_overlap() {
    // The second writer is a new process for each commit, as the command is.
    for reopens in [false, true] {
        let (disk, mut store) = create(2);
        let (processes, mut snapshots) = ([reader(&disk), reader(&disk)], VecDeque::new());
        for byte in (1..=u8::MAX).cycle().take(1000) {
            commit(&store, 0..2, byte, Synced).unwrap();
            snapshots.push_back((processes[usize::from(byte % 2)].begin_read(), byte));
            if reopens {
                drop(store);
                store = options(&disk).open("db").unwrap();
            }
            if snapshots.len() > 4 {
                let (oldest, seen) = snapshots.pop_front().unwrap();
                assert_eq!(read(&oldest).unwrap(), [seen; 2]);
            }
            assert!(log_len(&disk) <= 2 * (LOG_LIMIT + 4 * PAGE));
        }
    }
}

#[test]
fn a_reader_keeps_the_cached_pages_that_have_not_changed() {
    let (disk, store) = create(4);
    let outside = reader(&disk);
    read(&outside.begin_read()).unwrap();
    commit(&store, [2], 1, Unsynced).unwrap();
    assert_eq!(read(&outside.begin_read()).unwrap(), [0, 0, 1, 0]);
    assert_eq!(outside.pool().stats().misses, 5);
}

#[test]
fn a_snapshot_has_no_page_that_was_appended_later() {
    let (_disk, store) = create(1);
    let before = store.begin_read().file("f").unwrap();
    let tx = store.begin_write().unwrap();
    (0..50).for_each(|_| drop(tx.file("f").unwrap().append().unwrap()));
    tx.commit().unwrap();
    let _cached = store.begin_read().file("f").unwrap().read(PageNo(20)).unwrap().into_owned();
    assert!(matches!(before.read(PageNo(20)), Err(Error::NoSuchPage { .. })));
}

#[test]
fn a_writer_of_release_1_is_kept_out_for_as_long_as_there_is_a_snapshot() {
    let (disk, store) = create(2);
    let is_kept_out =
        || is_marked(&disk) || disk.lock_folder("db".as_ref(), Access::Write).is_err();
    let outside = reader(&disk);
    let snapshot = outside.begin_read();
    drop(store);
    assert!(is_kept_out());
    drop(snapshot);
    drop(options(&disk).open("db").unwrap());
    assert!(!is_kept_out(), "a writer that closes alone clears the mark");

    let snapshot = outside.begin_read();
    assert!(is_kept_out());
    drop(snapshot);
    let _old_writer = disk.lock_folder("db".as_ref(), Access::Write).unwrap();
    assert!(matches!(outside.try_begin_read(), Err(Error::InUse { .. })));
    assert!(matches!(outside.begin_read().file("f"), Err(Error::InUse { .. })));
    assert!(matches!(options(&disk).open("db"), Err(Error::InUse { .. })));
}

#[test]
fn no_data_file_changes_under_a_reader_of_release_1() {
    let (disk, store) = create(20);
    drop(store);
    let data = || disk.image().file("db/1.pages").unwrap().to_vec();
    let (old_reader, before) = (disk.lock_folder("db".as_ref(), Access::Read).unwrap(), data());
    for byte in 1..4 {
        let store = options(&disk).open("db").unwrap();
        (0..3).for_each(|_| commit(&store, 0..20, byte, Synced).unwrap());
        store.close().unwrap();
    }
    assert!(data() == before && is_marked(&disk));
    drop(old_reader);
    assert_eq!(read(&options(&disk).open("db").unwrap().begin_read()).unwrap(), [3; 20]);
    assert!(data() != before && !is_marked(&disk) && log_len(&disk) == 0);
}

/// A disk that has only the methods of release 1.
#[derive(Debug)]
struct OldDisk(Arc<dyn Disk>);

macro_rules! forward {
    ($($method:ident($($name:ident: $type:ty),*) -> $result:ty;)*) => {$(
        fn $method(&self, $($name: $type),*) -> io::Result<$result> {
            self.0.$method($($name),*)
        }
    )*};
}

impl Disk for OldDisk {
    forward! {
        create(path: &Path) -> Box<dyn DiskFile>;
        open(path: &Path, access: Access) -> Box<dyn DiskFile>;
        scratch(folder: &Path) -> Box<dyn DiskFile>;
        remove(path: &Path) -> ();
        rename(from: &Path, to: &Path) -> ();
        create_folder(path: &Path) -> ();
        list_folder(path: &Path) -> Vec<OsString>;
        sync_folder(path: &Path) -> ();
        lock_folder(path: &Path, access: Access) -> FolderLock;
    }
}

#[test]
fn on_a_disk_without_range_locks_one_handle_writes_or_many_read() {
    let (disk, store) = create(2);
    commit(&store, 0..2, 1, Synced).unwrap();
    let crashed = SimDisk::from(disk.image());
    let options = options(&crashed).disk(Arc::new(OldDisk(crashed.shared())));
    let readers = [(); 2].map(|()| options.open_read_only("db").unwrap());
    assert_eq!(read(&readers[0].begin_read()).unwrap(), [1, 1]);
    assert!(matches!(options.open("db"), Err(Error::InUse { .. })));
    drop(readers);
    let writer = options.open("db").unwrap();
    assert!(matches!(options.open_read_only("db"), Err(Error::InUse { .. })));
    drop(writer);
    assert!(!is_marked(&crashed));
}

#[test]
fn a_writer_keeps_the_folder_locked_when_it_cannot_have_it_alone() {
    let (disk, store) = create(2);
    drop(store);
    let snapshot = reader(&disk).begin_read();
    let _writer = options(&disk).open("db").unwrap();
    drop(snapshot);
    let second = options(&disk).disk(Arc::new(OldDisk(disk.shared()))).open("db");
    assert!(matches!(second, Err(Error::InUse { .. })));
}

#[test]
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
fn a_writer_without_range_locks_and_a_snapshot_exclude_each_other() {
    let folder = tempfile::tempdir().unwrap();
    let (path, old) =
        (folder.path(), StoreOptions::new().disk(Arc::new(OldDisk(Arc::new(OsDisk)))));
    let writer = Store::create(path).unwrap();
    let outside = StoreOptions::new().open_read_only(path).unwrap();
    let snapshot = outside.try_begin_read().unwrap();
    drop(writer);
    assert!(matches!(old.open(path), Err(Error::InUse { .. })));
    drop(snapshot);
    let _writer = old.open(path).unwrap();
    assert!(matches!(outside.try_begin_read(), Err(Error::InUse { .. })));
}

#[test]
fn a_reader_gives_up_a_commit_that_the_next_writer_lost() {
    for (commits, closes) in (0..3).flat_map(|commits| [(commits, false), (commits, true)]) {
        let (disk, store) = create(2);
        commit(&store, [0], 9, Synced).unwrap();
        let disk = SimDisk::from(disk.image());
        let outside = reader(&disk);
        assert_eq!(read(&outside.begin_read()).unwrap(), [9, 0]);
        for log in LOGS {
            disk.open(log.as_ref(), Access::Write).unwrap().resize(0).unwrap();
        }
        let writer = options(&disk).open("db").unwrap();
        (1..=commits).for_each(|byte| commit(&writer, [1], byte, Synced).unwrap());
        let _writer = (!closes).then_some(writer);
        assert_eq!(read(&outside.begin_read()).unwrap(), [0, commits]);
    }
}
