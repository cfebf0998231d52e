//! File headers, the manifest and log records.

use std::ops::Range;

use bufmgr::Durability::Synced;
use bufmgr::{PageNo, ReadPages, Result, Store, WritePages};
use fastrand::Rng;
use pf::{Access, FileOptions};
use sim::{Image, SimDisk};
use xxhash_rust::xxh3::xxh3_64;

use super::{mutate, survive};
use crate::small_store::{PAGE, commit, create, log_in_use, options};

/// A crash whose log has one record, which changes, creates and drops a file.
fn fixture() -> Image {
    let (disk, store) = create(3);
    let tx = store.begin_write().unwrap();
    tx.create_file("g", PAGE).unwrap();
    tx.commit().unwrap();
    store.clone().close().unwrap();
    let _holds_the_log = store.begin_read();
    let tx = store.begin_write().unwrap();
    tx.file("f").unwrap().write(PageNo(1)).unwrap()[0] = 1;
    tx.file("f").unwrap().append().unwrap();
    tx.drop_file("g").unwrap();
    tx.create_file("h", PAGE).unwrap().append().unwrap();
    tx.commit().unwrap();
    disk.image()
}

/// Writes the checksum of `covered` at `at`.
fn reseal(bytes: &mut [u8], covered: Range<usize>, at: usize) {
    let checksum = xxh3_64(&bytes[covered]);
    bytes[at..at + 8].copy_from_slice(&checksum.to_le_bytes());
}

fn is_whole(store: &Store) -> bool {
    let snapshot = store.begin_read();
    let faults = snapshot.file_names().flat_map(|name| snapshot.verify_file(name)).count();
    faults == 0 && snapshot.has_file("h")
}

fn change(store: &Store) -> Result<()> {
    let tx = store.begin_write()?;
    for name in store.begin_read().file_names() {
        let file = tx.file(name)?;
        file.append()?;
        file.write(PageNo(file.page_count() / 2))?;
    }
    tx.create_file("new", PAGE)?.append()?;
    tx.commit()?;
    commit(store, 0..3, 2, Synced)?;
    store.checkpoint()
}

/// Reads and changes a store, and says whether anything was found wrong.
fn exercise(image: Image) -> bool {
    let options = options(&SimDisk::from(image));
    let read = options.open_read_only("db").is_ok_and(|store| is_whole(&store));
    let changed = options.open("db").and_then(|store| change(&store)).is_ok();
    !(read && changed && options.open("db").is_ok_and(|store| is_whole(&store)))
}

#[test]
fn file_headers() {
    survive(3000, fixture(), |image, rng| {
        let mut bytes = image.file("db/1.pages").unwrap().to_vec();
        mutate(&mut bytes[8..80], rng);
        reseal(&mut bytes, 0..504, 504);
        let image = image.with_file("db/1.pages", Some(&bytes));
        let bare = FileOptions::new().disk(SimDisk::from(image.clone()).shared());
        if let Ok(mut file) = bare.open("db/1.pages", Access::Write) {
            let (mut body, last) = (vec![0; file.body_len()], file.page_count().saturating_sub(1));
            let _ = file.read_page(PageNo(last), &mut body);
            let _ = file.write_page(PageNo(0), &body);
            // The simulated disk would take memory for the hole before a distant page.
            if !(1000..1 << 20).contains(&last) {
                let _ = file.append_page(&body);
            }
        }
        exercise(image)
    });
}

#[test]
fn the_manifest() {
    survive(3000, fixture(), |image, rng| {
        let mut bytes = image.file("db/manifest").unwrap().to_vec();
        let end = bytes.len() - 8;
        // The checksum leaves the mark out.
        bytes[12] = 0;
        mutate(&mut bytes[rng.usize(..4) * 16..end], rng);
        reseal(&mut bytes, 0..end, end);
        let image = image.with_file("db/manifest", Some(&bytes));
        // Without the log too, which would otherwise be the first to object.
        let no_log = image.with_file(log_in_use(&image).0, Some(&[]));
        exercise(no_log);
        exercise(image)
    });
}

#[test]
fn log_records() {
    survive(5000, fixture(), |image: &Image, rng: &mut Rng| {
        let (log, mut bytes) = log_in_use(image);
        let field = |at: usize| u64::from_le_bytes(bytes[at..at + 8].try_into().unwrap()) as usize;
        let body = field(40)..field(40) + field(48);
        if rng.u8(..4) == 0 {
            mutate(&mut bytes[8 + 24 * rng.usize(..2)..56], rng);
        } else {
            mutate(&mut bytes[body.clone()], rng);
        }
        reseal(&mut bytes, body, 56);
        reseal(&mut bytes, 0..504, 504);
        exercise(image.with_file(log, Some(&bytes)))
    });
}

#[test]
fn resealing_alone_changes_nothing() {
    let image = fixture();
    let (log, mut bytes) = log_in_use(&image);
    reseal(&mut bytes, 0..504, 504);
    assert!(!exercise(image.with_file(log, Some(&bytes))));
}
