//! Paged files on the real disk.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use pf::{Access, Damage, Error, FileOptions, PageNo, PagedFile};
use tempfile::TempDir;

const PAGE: usize = 1024;
const BODY: usize = PAGE - 8;

/// A closed file with checksums, whose pages are filled with 0, 1 and 2.
fn three_pages() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pages");
    let mut file = FileOptions::new().page_size(PAGE).checksums(true).create(&path).unwrap();
    for byte in 0..3 {
        assert_eq!(file.append_page(&[byte; BODY]).unwrap(), PageNo(byte.into()));
    }
    file.close().unwrap();
    (folder, path)
}

fn edit(path: &Path, change: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = fs::read(path).unwrap();
    change(&mut bytes);
    // In place, as some file systems flush a file that is emptied and written again.
    let mut file = fs::File::options().write(true).open(path).unwrap();
    file.write_all(&bytes).unwrap();
    file.set_len(bytes.len() as u64).unwrap();
}

/// The damage on each page of a file that opens.
fn damage(path: &Path) -> Vec<Option<Damage>> {
    let file = PagedFile::open(path).unwrap();
    let of_page = |number| match file.read_page(PageNo(number), &mut [0; BODY]) {
        Ok(()) => None,
        Err(Error::Damaged { path: named, page, damage, .. }) => {
            assert_eq!((&*named, page), (path, Some(PageNo(number))));
            Some(damage)
        }
        Err(other) => panic!("{other}"),
    };
    (0..file.page_count()).map(of_page).collect()
}

fn counts(file: &PagedFile) -> [u64; 3] {
    [file.counters().reads, file.counters().writes, file.counters().appends]
}

#[test]
fn pages_of_every_size_survive_reopening() {
    let folder = tempfile::tempdir().unwrap();
    for (size, checksums) in (9..=15).flat_map(|bits| [(1 << bits, false), (1 << bits, true)]) {
        let path = folder.path().join(format!("{size}-{checksums}"));
        let mut file =
            FileOptions::new().page_size(size).checksums(checksums).create(&path).unwrap();
        assert_eq!(file.body_len(), if checksums { size - 8 } else { size });
        let mut body = vec![0; file.body_len()];
        file.append_page(&body).unwrap();
        let page = file.append_page(&body).unwrap();
        fastrand::Rng::with_seed(1).fill(&mut body);
        file.write_page(page, &body).unwrap();
        drop(file);

        let file = PagedFile::open(&path).unwrap();
        let mut found = vec![0; body.len()];
        file.read_page(page, &mut found).unwrap();
        assert_eq!((file.page_size(), file.page_count(), found), (size, 2, body));
        assert_eq!(fs::metadata(&path).unwrap().len(), 3 * size as u64);
    }
}

#[test]
fn an_impossible_page_size_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pages");
    for size in [0, 256, 1000, 65_536] {
        let refused = FileOptions::new().page_size(size).create(&path);
        assert!(matches!(refused, Err(Error::BadPageSize { .. })) && !path.exists());
    }
}

#[test]
fn counters_persist_and_count_only_what_succeeded() {
    let (_folder, path) = three_pages();
    let mut file = PagedFile::open(&path).unwrap();
    let body = &mut [0; BODY];
    file.read_page(PageNo(2), body).unwrap();
    file.write_page(PageNo(0), body).unwrap();
    file.write_page(PageNo(1), body).unwrap();
    assert!(matches!(file.read_page(PageNo(3), body), Err(Error::NoSuchPage { .. })));
    assert!(matches!(file.write_page(PageNo(3), body), Err(Error::NoSuchPage { .. })));
    assert!(matches!(file.read_page(PageNo(0), &mut [0; PAGE]), Err(Error::BadBuffer { .. })));
    assert!(matches!(file.append_page(&[0; 1]), Err(Error::BadBuffer { .. })));
    drop(file);
    assert_eq!(counts(&PagedFile::open(&path).unwrap()), [1, 2, 3]);
}

#[test]
fn a_read_only_handle_writes_nothing() {
    let (_folder, path) = three_pages();
    let before = fs::read(&path).unwrap();
    let mut file = FileOptions::new().open(&path, Access::Read).unwrap();
    file.read_page(PageNo(0), &mut [0; BODY]).unwrap();
    assert!(matches!(file.write_page(PageNo(0), &[9; BODY]), Err(Error::ReadOnly { .. })));
    assert!(matches!(file.append_page(&[9; BODY]), Err(Error::ReadOnly { .. })));
    assert_eq!(counts(&file), [1, 0, 3]);
    file.close().unwrap();
    assert_eq!(fs::read(&path).unwrap(), before);
}

#[test]
fn appended_pages_count_even_if_the_header_was_not_saved() {
    let (_folder, path) = three_pages();
    let mut file = PagedFile::open(&path).unwrap();
    file.append_page(&[3; BODY]).unwrap();
    assert_eq!(damage(&path), [None; 4]);
}

#[test]
fn a_name_is_created_once_and_destroyed_once() {
    let (_folder, path) = three_pages();
    assert!(matches!(PagedFile::create(&path), Err(Error::AlreadyExists { .. })));
    assert_eq!(damage(&path), [None; 3]);
    PagedFile::destroy(&path).unwrap();
    assert!(matches!(PagedFile::destroy(&path), Err(Error::NotFound { .. })));
    let missing = PagedFile::open(&path).unwrap_err();
    assert_eq!(missing.to_string(), format!("{}: no such file or folder", path.display()));
}

#[test]
fn a_foreign_file_is_refused_and_left_alone() {
    let (folder, path) = three_pages();
    for content in [vec![], b"id,name\n".repeat(2500), vec![0; 4096]] {
        fs::write(&path, &content).unwrap();
        assert!(matches!(PagedFile::open(&path), Err(Error::Foreign { .. })));
        assert_eq!(fs::read(&path).unwrap(), content);
    }
    assert!(matches!(PagedFile::open(folder.path()), Err(Error::Io { .. })));
}

#[test]
fn a_newer_version_or_an_unknown_feature_is_refused_by_name() {
    for (offset, value, named) in [(8, 2, "version 2"), (12, 0x41, "features 0x40")] {
        let (_folder, path) = three_pages();
        edit(&path, |bytes| bytes[offset] = value);
        let error = PagedFile::open(&path).unwrap_err();
        assert!(matches!(error, Error::NewerFormat { .. }) && error.to_string().contains(named));
    }
}

#[test]
fn a_flipped_bit_in_any_byte_is_found() {
    let (_folder, path) = three_pages();
    for offset in 0..4 * PAGE {
        let flip = |bytes: &mut Vec<u8>| bytes[offset] ^= 1 << (offset % 8);
        edit(&path, flip);
        match (offset / PAGE).checked_sub(1) {
            None => assert!(PagedFile::open(&path).is_err(), "byte {offset}"),
            Some(page) => {
                let mut expected = [None; 3];
                expected[page] = Some(Damage::Checksum);
                assert_eq!(damage(&path), expected);
            }
        }
        edit(&path, flip);
    }
}

#[test]
fn a_page_in_the_wrong_place_is_damage() {
    let ((_folder, path), (_other_folder, other)) = (three_pages(), three_pages());
    edit(&path, |bytes| {
        bytes.copy_within(PAGE..2 * PAGE, 2 * PAGE);
        bytes[3 * PAGE..].copy_from_slice(&fs::read(other).unwrap()[3 * PAGE..]);
    });
    assert_eq!(damage(&path), [None, Some(Damage::Checksum), Some(Damage::Checksum)]);
}

#[test]
fn a_cut_file_keeps_its_first_pages_and_reports_the_others() {
    let (_folder, path) = three_pages();
    edit(&path, |bytes| bytes.truncate(2 * PAGE + 100));
    assert_eq!(damage(&path), [None, Some(Damage::Truncated), Some(Damage::Truncated)]);
    for len in [PAGE - 1, 100] {
        edit(&path, |bytes| bytes.truncate(len));
        let refused = PagedFile::open(&path);
        assert!(matches!(refused, Err(Error::Damaged { damage: Damage::Truncated, .. })));
    }
}
