//! Damage is reported, never served, and never made worse.

use bufmgr::{Damage, PageNo, ReadPages, WritePages};
use rm::{ColumnType, Comparison, Condition, Database, Error, Query, Result, Schema};
use sim::{Fault, Image, SimDisk};

use crate::small_store::{self, PAGE};
use crate::small_table::{checked_rows, commit, create, file_name, insert, options, rows};

const ROWS: i64 = 100;
const MANIFEST: &str = "db/manifest";
const HISTORY: &str = "db/history";

/// A closed database, with the paths of its table and its index. The last row overflows its page.
fn closed() -> (Image, [String; 2]) {
    let disk = SimDisk::default();
    let db = create(&options(&disk), "db", 0..ROWS - 1);
    let tx = db.begin_write().unwrap();
    insert(&tx, ROWS - 1..ROWS, 3 * PAGE).unwrap();
    tx.commit().unwrap();
    let path = |kind| {
        let file = db.store().begin_read().file(&file_name(db.store(), kind)).unwrap();
        file.path().display().to_string()
    };
    let paths = ["table", "index"].map(path);
    db.close().unwrap();
    (disk.image(), paths)
}

/// The same database a few checkpoints later, after a crash with a commit in the log.
fn crashed_later(image: &Image) -> Image {
    let disk = SimDisk::from(image.clone());
    let db = options(&disk).open("db").unwrap();
    for id in ROWS..ROWS + 3 {
        db.checkpoint().unwrap();
        commit(&db, id..id + 1).unwrap();
    }
    disk.image()
}

fn edited(image: &Image, path: &str, change: impl FnOnce(&mut Vec<u8>)) -> Image {
    let mut bytes = image.file(path).unwrap().to_vec();
    change(&mut bytes);
    image.with_file(path, Some(&bytes))
}

/// What reading and checking find wrong. Each fault must name `path`, and no file may change.
fn faults(image: &Image, path: &str) -> Vec<Error> {
    let disk = SimDisk::from(image.clone());
    let examine = |db: Result<Database>| {
        let Ok(db) = db else { return Vec::from_iter(db.err()) };
        let read = db.begin_read().and_then(|snapshot| rows(&snapshot));
        assert!(read.as_ref().ok().is_none_or(|&rows| rows == ROWS));
        db.check().into_iter().chain(read.err()).collect()
    };
    let faults = examine(options(&disk).open_read_only("db"));
    assert_eq!(format!("{:?}", examine(options(&disk).open("db"))), format!("{faults:?}"));
    assert_eq!(disk.image().fingerprint(), image.fingerprint());
    assert!(!faults.is_empty(), "{path}");
    assert!(faults.iter().all(|fault| fault.to_string().starts_with(path)), "{path}: {faults:?}");
    faults
}

fn damage(fault: &Error) -> (Option<u32>, Damage) {
    match fault {
        Error::Storage(bufmgr::Error::Damaged { page, damage, .. }) => {
            (page.map(|page| page.0), *damage)
        }
        other => panic!("{other}"),
    }
}

fn data_files(image: &Image) -> impl Iterator<Item = &str> {
    image.paths().filter(|path| path.ends_with(".pages"))
}

#[test]
fn a_flipped_zeroed_or_misplaced_page_is_named() {
    let (image, _) = closed();
    for path in data_files(&image) {
        let pages = image.file(path).unwrap().len() / PAGE - 1;
        for page in 0..pages {
            let (at, other) = ((page + 1) * PAGE, ((page + 1) % pages + 1) * PAGE);
            for image in [
                edited(&image, path, |bytes| bytes[at + page * 37 % PAGE] ^= 4),
                edited(&image, path, |bytes| bytes[at..at + PAGE].fill(0)),
                edited(&image, path, |bytes| bytes.copy_within(other..other + PAGE, at)),
            ] {
                for fault in faults(&image, path) {
                    assert_eq!(damage(&fault), (Some(page as u32), Damage::Checksum));
                }
            }
        }
    }
}

#[test]
fn a_check_lists_every_fault() {
    let (mut image, paths) = closed();
    for (path, page) in [(0, 2), (0, 4), (1, 1)] {
        image = edited(&image, &paths[path], |bytes| bytes[(page + 1) * PAGE] ^= 1);
    }
    let faults = options(&image.into()).open("db").unwrap().check();
    assert_eq!(Vec::from_iter(faults.iter().map(|fault| damage(fault).0.unwrap())), [2, 4, 1]);
}

#[test]
fn a_read_that_fails_is_never_called_damage() {
    let image = crashed_later(&closed().0);
    for fault in [Fault::Fail, Fault::Broken] {
        for sound in 0.. {
            let disk = SimDisk::from(image.clone());
            disk.inject(fault, sound);
            let db = options(&disk).open_read_only("db");
            for error in db.map_or_else(|error| vec![error], |db| db.check()) {
                assert!(matches!(error, Error::Storage(bufmgr::Error::Io { .. })), "{error}");
            }
            if !disk.heal() {
                assert!(sound > 50);
                break;
            }
        }
    }
}

#[test]
fn a_cut_zeroed_or_missing_file_is_named() {
    let (image, _) = closed();
    for path in data_files(&image).chain([MANIFEST]) {
        let len = image.file(path).unwrap().len();
        for kept in [0, 20, len / 2, len - 1] {
            faults(&edited(&image, path, |bytes| bytes.truncate(kept)), path);
        }
        faults(&edited(&image, path, |bytes| bytes.fill(0)), path);
        faults(&edited(&image, path, |bytes| bytes[30] ^= 1), path);
    }
    for path in image.paths().filter(|path| *path != HISTORY) {
        let faults = faults(&image.with_file(path, None), path);
        assert_eq!(damage(&faults[0]), (None, Damage::Missing));
    }
}

#[test]
fn a_database_without_its_manifest_is_not_created_anew() {
    let disk = SimDisk::from(closed().0.with_file(MANIFEST, None));
    let before = disk.image().fingerprint();
    assert_eq!(damage(&options(&disk).create("db").unwrap_err()), (None, Damage::Missing));
    assert_eq!(disk.image().fingerprint(), before);
}

#[test]
fn a_file_of_a_newer_format_is_refused_by_name() {
    let (image, _) = closed();
    for path in data_files(&image).chain([MANIFEST]) {
        let faults = faults(&edited(&image, path, |bytes| bytes[8] = 2), path);
        assert!(faults[0].to_string().contains("needs a newer pagewood (format version 2"));
    }
}

#[test]
fn a_file_of_another_database_or_another_time_is_named() {
    let ((image, paths), (other, _)) = (closed(), closed());
    let later = crashed_later(&image);
    for path in &paths {
        for source in [&other, &later] {
            let faults = faults(&image.with_file(path, source.file(path)), path);
            assert_eq!(damage(&faults[0]), (None, Damage::Mismatched));
        }
        // The log's pages must not be mixed with those of an older file.
        let disk = SimDisk::from(later.with_file(path, image.file(path)));
        let read = options(&disk).open("db").and_then(|db| rows(&db.begin_read()?));
        assert_eq!(damage(&read.unwrap_err()), (None, Damage::Mismatched));
        assert_eq!(disk.image().file(path), image.file(path));
    }
}

/// A closed database after these rows were each given another id, in a commit and a checkpoint each.
fn renumbered(image: &Image, ids: &[i64]) -> Image {
    let disk = SimDisk::from(image.clone());
    for &id in ids {
        let db = options(&disk).open("db").unwrap();
        let tx = db.begin_write().unwrap();
        let row = Query::new().filter(Condition::new("id", Comparison::Eq, id));
        tx.table("t").unwrap().update_where(&row, &[("id", (-id).into())]).unwrap();
        tx.commit().unwrap();
    }
    disk.image()
}

#[test]
fn a_file_of_a_copy_that_went_another_way_is_named() {
    let (image, paths) = closed();
    let (ours, theirs) = (renumbered(&image, &[1]), renumbered(&image, &[2]));
    // Commits to another table leave room for a stamp that is later, but not too late.
    let disk = SimDisk::from(ours.clone());
    let db = options(&disk).open("db").unwrap();
    let tx = db.begin_write().unwrap();
    tx.create_table("u", Schema::new([("n", ColumnType::Int)]).unwrap()).unwrap();
    tx.commit().unwrap();
    drop(db);
    let further = renumbered(&image, &[2, 3]);
    for (ours, theirs) in [(&ours, &theirs), (&disk.image(), &theirs), (&disk.image(), &further)] {
        for path in &paths {
            let faults = faults(&ours.with_file(path, theirs.file(path)), path);
            assert_eq!(damage(&faults[0]), (None, Damage::Mismatched));
        }
    }
}

#[test]
fn a_database_does_without_its_history() {
    let (image, _) = closed();
    let flipped = edited(&image, HISTORY, |bytes| bytes[16] ^= 1);
    for image in [image.with_file(HISTORY, None), flipped] {
        assert_eq!(checked_rows(&options(&image.into()).open("db").unwrap()), ROWS);
    }
}

#[test]
fn a_log_is_never_applied_to_another_database_or_an_older_copy() {
    let (older, _) = closed();
    let crashed = crashed_later(&older);
    let (log, bytes) = small_store::log_in_use(&crashed);
    let [fresh, emptied, copied] = [(); 3].map(|()| SimDisk::default());
    drop(options(&fresh).create("db").unwrap());
    emptied.shared().create_folder("db".as_ref()).unwrap();
    copied.restart(older.clone());
    options(&copied).open("db").unwrap().backup("copy").unwrap();
    let copied = copied.image();
    let restored = (copied.paths().filter_map(|path| Some((path.strip_prefix("copy/")?, path))))
        .fold(emptied.image(), |image, (name, path)| {
            image.with_file(&format!("db/{name}"), copied.file(path))
        });

    for files in [emptied.image(), fresh.image(), closed().0, restored, older] {
        let image = files.with_file(log, Some(&bytes));
        faults(&image, log);
        assert!(options(&image.into()).create("db").unwrap_err().to_string().starts_with(log));
    }
}

#[test]
fn a_stray_file_is_reported_and_kept() {
    let (image, [table, _]) = closed();
    // It has the number that the next file would get.
    let stray = format!("db/{}.pages", data_files(&image).count() + 1);
    let with_stray = image.with_file(&stray, image.file(&table));
    assert_eq!(damage(&faults(&with_stray, &stray)[0]), (None, Damage::Stray));

    let disk = SimDisk::from(with_stray);
    let db = options(&disk).open("db").unwrap();
    db.begin_write().unwrap().table("t").unwrap().create_index("note").unwrap();
    db.compact().unwrap();
    drop(db);
    drop(options(&disk).open("db").unwrap());
    assert_eq!(disk.image().file(&stray), image.file(&table));
}

#[test]
fn a_cycle_of_links_is_reported() {
    let (image, [table, index]) = closed();
    // The kind of an overflow page or a leaf, and where its link to the next one is.
    for (file, path, kind, link) in [("table", table, [2, 0], 4), ("index", index, [1, 0], 8)] {
        let disk = SimDisk::from(image.clone());
        let store = small_store::options(&disk).open("db").unwrap();
        let tx = store.begin_write().unwrap();
        let file = tx.file(&file_name(&store, file)).unwrap();
        let mut pages = (0..file.page_count()).map(PageNo);
        let page = pages.find(|&page| file.read(page).unwrap().starts_with(&kind)).unwrap();
        file.write(page).unwrap()[link..link + 4].copy_from_slice(&page.0.to_le_bytes());
        tx.commit().unwrap();
        drop(store);
        let faults = faults(&disk.image(), &path);
        assert!(faults.len() > 1, "both the check and the scan object");
        assert!(
            faults.iter().all(|fault| matches!(damage(fault), (Some(_), Damage::Invariant(_))))
        );
    }
}

#[test]
fn rebuilding_mends_an_index_however_it_is_damaged() {
    let (image, [_, index]) = closed();
    for (image, rows) in [(crashed_later(&image), ROWS + 3), (image, ROWS)] {
        for image in [
            edited(&image, &index, |bytes| bytes[2 * PAGE] ^= 1),
            edited(&image, &index, |bytes| bytes[30] ^= 1),
            edited(&image, &index, |bytes| bytes.fill(0)),
            edited(&image, &index, |bytes| bytes.truncate(2 * PAGE)),
            image.with_file(&index, None),
        ] {
            let db = options(&image.into()).open("db").unwrap();
            let tx = db.begin_write().unwrap();
            tx.table("t").unwrap().rebuild_index("id").unwrap();
            tx.commit().unwrap();
            assert_eq!(checked_rows(&db), rows);
        }
    }
}

#[test]
fn an_index_that_missed_a_recovery_is_never_served_again() {
    let (image, [_, index]) = closed();
    let crashed = crashed_later(&image);
    // An interrupted checkpoint can leave a new header before old pages.
    let recovered = SimDisk::from(crashed.clone());
    drop(options(&recovered).open("db").unwrap());
    let header = recovered.image().file(&index).unwrap()[..PAGE].to_vec();
    let torn = edited(&crashed, &index, |bytes| bytes[..PAGE].copy_from_slice(&header));

    let disk = SimDisk::from(crashed.with_file(&index, None));
    drop(options(&disk).open("db").unwrap());
    for source in [&crashed, &torn] {
        let faults = faults(&disk.image().with_file(&index, source.file(&index)), &index);
        assert_eq!(damage(&faults[0]), (None, Damage::Mismatched));
    }
}

#[test]
fn the_log_keeps_the_commits_of_a_missing_table_until_it_is_back() {
    let (image, [table, index]) = closed();
    let crashed = crashed_later(&image);
    let disk = SimDisk::from(crashed.with_file(&table, None).with_file(&index, None));
    assert_eq!(damage(&options(&disk).open("db").unwrap_err()), (None, Damage::Missing));
    let whole = [table, index]
        .iter()
        .fold(disk.image(), |image, path| image.with_file(path, crashed.file(path)));
    assert_eq!(checked_rows(&options(&whole.into()).open("db").unwrap()), ROWS + 3);
}
