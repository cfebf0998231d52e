//! Paged files: an array of equal pages on disk, behind a hidden header that counts their use.

use std::fs;
use std::sync::Arc;

use grading::{
    CountingDisk, FileImage, Outcome, PAGE_SIZE, assert_refused, folder, noise, number, shuffled,
};
use pf::internal::PageFormat;
use pf::{Counters, Damage, Error, FileOptions, PageNo, PagedFile};
use rstest::rstest;
use tempfile::TempDir;

grading::receipt!();

fn page(seed: u32) -> Vec<u8> {
    noise(seed as usize, PAGE_SIZE)
}

/// A new file in which page n holds `page(n)`.
fn file_of(pages: u32, folder: &TempDir) -> Outcome<PagedFile> {
    let mut file = PagedFile::create(folder.path().join("pages"))?;
    for number in 0..pages {
        assert_eq!(file.append_page(&page(number))?, PageNo(number));
    }
    Ok(file)
}

fn read(file: &PagedFile, number: u32) -> pf::Result<Vec<u8>> {
    let mut body = vec![0; file.body_len()];
    file.read_page(PageNo(number), &mut body).map(|()| body)
}

/// The file gets a new name while it is closed, so all that is known of it must come from the disk.
fn reopen(file: PagedFile) -> Outcome<PagedFile> {
    let (path, moved) = (file.path().to_owned(), file.path().with_added_extension("moved"));
    file.close()?;
    fs::rename(path, &moved)?;
    Ok(PagedFile::open(moved)?)
}

/// Asserts that the disk has the pages of these seeds after the header, and nothing else.
fn assert_holds(file: &PagedFile, seeds: impl IntoIterator<Item = u32>) -> Outcome {
    let (image, seeds) = (FileImage::read(file.path())?, Vec::from_iter(seeds));
    assert_eq!(image.page_count(), seeds.len(), "the file has another number of pages");
    for (number, seed) in seeds.into_iter().enumerate() {
        assert!(image.body(number) == page(seed), "the disk does not have page {number}");
    }
    Ok(())
}

/// The header takes room on disk, but it has no page number and is never counted.
#[rstest]
fn case_01_a_new_file_has_no_pages_1pt(folder: TempDir) -> Outcome {
    let file = file_of(0, &folder)?;
    assert_eq!((file.page_count(), file.counters()), (0, Counters::default()));
    assert_holds(&file, [])
}

#[rstest]
fn case_02_create_never_overwrites_1pt(folder: TempDir) -> Outcome {
    let file = file_of(1, &folder)?;
    assert_refused!(PagedFile::create(file.path()), Error::AlreadyExists { .. });
    assert!(read(&reopen(file)?, 0)? == page(0));
    Ok(())
}

#[rstest]
fn case_03_destroy_removes_the_file_1pt(folder: TempDir) -> Outcome {
    let path = folder.path().join("pages");
    file_of(1, &folder)?.close()?;
    PagedFile::destroy(&path)?;
    assert!(!path.exists());
    assert_refused!(PagedFile::open(&path), Error::NotFound { .. });
    assert_refused!(PagedFile::destroy(&path), Error::NotFound { .. });
    Ok(())
}

/// All 4,096 bytes are the caller's: the file keeps nothing of its own inside a page.
#[rstest]
fn case_04_pages_read_back_whole_in_any_order_3pts(folder: TempDir) -> Outcome {
    let file = file_of(100, &folder)?;
    assert_eq!(file.page_count(), 100);
    for number in shuffled(0..100) {
        assert!(read(&file, number)? == page(number), "page {number} has changed");
    }
    assert_holds(&file, 0..100)
}

#[rstest]
fn case_05_a_write_changes_only_its_page_2pts(folder: TempDir) -> Outcome {
    let mut file = file_of(3, &folder)?;
    file.write_page(PageNo(1), &page(99))?;
    assert_eq!(file.page_count(), 3);
    for (number, seed) in [(0, 0), (1, 99), (2, 2)] {
        assert!(read(&file, number)? == page(seed), "page {number} is not as it was written");
    }
    assert_holds(&file, [0, 99, 2])
}

/// Only an append makes a file longer, and a refused call counts nothing.
#[rstest]
fn case_06_there_is_no_page_past_the_end_2pts(
    folder: TempDir,
    #[values(2, 3, u32::MAX)] number: u32,
) -> Outcome {
    let mut file = file_of(2, &folder)?;
    let before = file.counters();
    assert_refused!(read(&file, number), Error::NoSuchPage { .. });
    assert_refused!(file.write_page(PageNo(number), &page(0)), Error::NoSuchPage { .. });
    assert_eq!((file.page_count(), file.counters()), (2, before));
    assert_holds(&file, 0..2)
}

#[rstest]
fn case_07_pages_survive_reopening_3pts(folder: TempDir) -> Outcome {
    let mut file = reopen(file_of(2, &folder)?)?;
    file.write_page(PageNo(0), &page(50))?;
    assert_eq!(file.append_page(&page(2))?, PageNo(2));

    let file = reopen(file)?;
    assert_eq!(file.page_count(), 3);
    assert!([read(&file, 0)?, read(&file, 1)?, read(&file, 2)?] == [50, 1, 2].map(page));
    assert_holds(&file, [50, 1, 2])
}

/// An append is not also a write, and neither opening nor closing counts.
#[rstest]
fn case_08_counters_are_exact_and_persist_3pts(folder: TempDir) -> Outcome {
    let disk = CountingDisk::default();
    let options = FileOptions::new().disk(Arc::new(disk.clone()));
    let mut file = options.create(folder.path().join("pages"))?;
    for seed in 0..3 {
        file.append_page(&page(seed))?;
    }
    read(&file, 0)?;
    read(&file, 0)?;
    file.write_page(PageNo(2), &page(0))?;
    let counters = file.counters();
    assert_eq!((counters.reads, counters.writes, counters.appends), (2, 1, 3));
    assert_eq!((disk.reads(), disk.writes()), (2, 1 + 3), "the disk saw other reads and writes");

    let file = reopen(file)?;
    assert_eq!(file.counters(), counters);
    assert_eq!(FileImage::read(file.path())?.counters(), [2, 1, 3]);
    Ok(())
}

/// The page size is stored in the header, so whoever opens the file need not know it.
#[rstest]
fn case_09_a_file_is_its_header_and_its_pages_2pts(
    folder: TempDir,
    #[values(512, 4096, 8192)] size: usize,
) -> Outcome {
    let mut file = FileOptions::new().page_size(size).create(folder.path().join("pages"))?;
    file.append_page(&noise(0, size))?;
    file.append_page(&noise(1, size))?;
    let file = reopen(file)?;
    assert_eq!(file.page_size(), size);
    assert_eq!(fs::metadata(file.path())?.len(), 3 * size as u64);
    Ok(())
}

/// Page 0 has a bit flipped, and page 1 is a copy of page 2, which alone is still sound.
#[rstest]
fn case_10_a_checksum_catches_a_changed_byte_2pts(folder: TempDir) -> Outcome {
    let path = folder.path().join("pages");
    let mut file = FileOptions::new().checksums(true).create(&path)?;
    for seed in 0..3 {
        file.append_page(&noise(seed, file.body_len()))?;
    }
    file.close()?;

    let mut bytes = fs::read(&path)?;
    bytes[PAGE_SIZE + 100] ^= 1;
    bytes.copy_within(3 * PAGE_SIZE.., 2 * PAGE_SIZE);
    fs::write(&path, bytes)?;
    let file = PagedFile::open(&path)?;
    assert_refused!(read(&file, 0), Error::Damaged { damage: Damage::Checksum, .. });
    assert_refused!(read(&file, 1), Error::Damaged { damage: Damage::Checksum, .. });
    assert!(read(&file, 2)? == noise(2, file.body_len()));

    // Any hash would pass so far, but other programs can read the file only if it is the format's.
    let mut image = [7; 512];
    PageFormat::new(u64::MAX, image.len(), true)?.seal(PageNo(2), &mut image);
    assert_eq!(number(&image, 504, 8), 0x24a6_395d_cbe8_15fc, "this is not the format's checksum");
    Ok(())
}
