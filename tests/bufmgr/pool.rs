//! Pins and LRU replacement. A pin is a guard, so dropping a page unpins it.

use bufmgr::{Error, PageNo, ReadPages, UnloggedFile, WritePages};
use grading::{FileImage, Outcome, PAGE_SIZE, Sandbox, assert_refused, noise, sandbox, shuffled};
use pf::PagedFile;
use rstest::rstest;

/// A file of ten pages, each filled with its own number. None of them is in the pool yet.
fn ten_pages(sandbox: &Sandbox, name: &str) -> Outcome<UnloggedFile> {
    let mut file = PagedFile::create(sandbox.path(name))?;
    for number in 0..10 {
        file.append_page(&[number; PAGE_SIZE])?;
    }
    drop(file);
    sandbox.open(name)
}

/// Reads the pages in turn, and gives an `h` for each hit and an `M` for each that the disk was asked for.
fn trace(sandbox: &Sandbox, file: &UnloggedFile, pages: &[u8]) -> Outcome<String> {
    let mut trace = String::new();
    for &number in pages {
        let reads = sandbox.disk.reads();
        assert_eq!(file.read(PageNo(number.into()))?[0], number, "this is another page");
        trace.push(if sandbox.disk.reads() == reads { 'h' } else { 'M' });
    }
    Ok(trace)
}

/// The first byte of a page as the disk has it, whatever the pool holds.
fn on_disk(file: &UnloggedFile, number: usize) -> Outcome<u8> {
    Ok(FileImage::read(file.path())?.body(number)[0])
}

#[rstest]
fn case_01_a_page_is_read_from_disk_once_2pts(sandbox: Sandbox) -> Outcome {
    let file = ten_pages(&sandbox, "pages")?;
    assert_eq!(trace(&sandbox, &file, &[4, 4, 7, 4, 7])?, "MhMhh");
    let stats = sandbox.pool.stats();
    assert_eq!((stats.hits, stats.misses, sandbox.disk.reads()), (3, 2, 2));
    Ok(())
}

#[rstest]
// The hit on page 0 saves it, so page 1 goes. A first-in, first-out pool would evict page 0.
#[case::a_hit_renews_a_page(&[0, 1, 2, 0, 3, 0, 1], "MMMhMhM")]
// After hits in reverse, page 2 is the oldest. A clock pool would evict page 0.
#[case::the_order_of_hits_counts(&[0, 1, 2, 2, 1, 0, 3, 0, 1, 2], "MMMhhhMhhM")]
// LRU's worst case: a loop one page longer than the pool always evicts the page needed next.
#[case::a_loop_floods_the_pool(&[0, 1, 2, 3, 0, 1, 2, 3], "MMMMMMMM")]
fn case_02_the_least_recently_used_page_is_evicted_4pts(
    #[with(3)] sandbox: Sandbox,
    #[case] pages: &[u8],
    #[case] expected: &str,
) -> Outcome {
    let file = ten_pages(&sandbox, "pages")?;
    assert_eq!(trace(&sandbox, &file, pages)?, expected);
    Ok(())
}

#[rstest]
fn case_03_a_pinned_page_is_never_evicted_3pts(#[with(2)] sandbox: Sandbox) -> Outcome {
    let file = ten_pages(&sandbox, "pages")?;
    let pinned = file.read(PageNo(9))?;
    assert_eq!(trace(&sandbox, &file, &[1, 2, 1, 2, 9])?, "MMMMh");
    assert!(pinned.iter().all(|&byte| byte == 9));
    Ok(())
}

/// A frame counts its pins, and is free only when the last has gone.
#[rstest]
fn case_04_a_pool_full_of_pins_refuses_a_miss_3pts(#[with(1)] sandbox: Sandbox) -> Outcome {
    let file = ten_pages(&sandbox, "pages")?;
    let (first, second) = (file.read(PageNo(0))?, file.read(PageNo(0))?);
    drop(first);
    assert_refused!(file.read(PageNo(1)), Error::PoolExhausted { .. });
    drop(second);
    assert_eq!(sandbox.pool.pinned(), 0);
    assert_eq!(file.read(PageNo(1))?[0], 1);
    Ok(())
}

/// Many changes to a page cost one write, and a clean page costs none.
#[rstest]
fn case_05_a_dirty_page_is_written_when_evicted_3pts(#[with(2)] sandbox: Sandbox) -> Outcome {
    let file = ten_pages(&sandbox, "pages")?;
    for byte in 1..=50 {
        file.write(PageNo(0))?[0] = byte;
    }
    assert_eq!(on_disk(&file, 0)?, 0, "the change should still be in the pool alone");

    trace(&sandbox, &file, &[1, 2, 3, 4])?;
    assert_eq!(on_disk(&file, 0)?, 50);
    assert_eq!((sandbox.disk.writes(), sandbox.pool.stats().writes), (1, 1));
    Ok(())
}

#[rstest]
fn case_06_flush_writes_a_page_and_keeps_it_2pts(sandbox: Sandbox) -> Outcome {
    let file = ten_pages(&sandbox, "pages")?;
    file.write(PageNo(3))?[0] = 33;
    file.flush()?;
    assert_eq!(on_disk(&file, 3)?, 33);

    file.flush()?;
    assert_eq!(file.read(PageNo(3))?[0], 33);
    assert_eq!((sandbox.disk.reads(), sandbox.disk.writes()), (1, 1));
    Ok(())
}

/// With `pin` and `unpin` it is the caller who says whether a page is dirty.
#[rstest]
fn case_07_a_file_is_evicted_only_once_unpinned_2pts(sandbox: Sandbox) -> Outcome {
    let file = ten_pages(&sandbox, "pages")?;
    let mut page = file.pin(PageNo(5))?;
    page[0] = 55;
    assert_refused!(file.evict(), Error::PagePinned { .. });
    file.unpin(page, true);
    let mut page = file.pin(PageNo(6))?;
    page[0] = 66;
    file.unpin(page, false);

    file.evict()?;
    assert_eq!([on_disk(&file, 5)?, on_disk(&file, 6)?], [55, 6]);
    assert_eq!(trace(&sandbox, &file, &[6])?, "M", "the page is still in the pool");
    Ok(())
}

/// A frame is found by file and page, so page 0 of one file is not page 0 of another.
#[rstest]
fn case_08_two_large_files_share_a_small_pool_3pts(#[with(4)] sandbox: Sandbox) -> Outcome {
    let files = [sandbox.create("even")?, sandbox.create("odd")?];
    for n in 0..400 {
        files[n % 2].append()?.copy_from_slice(&noise(n, PAGE_SIZE));
    }
    for n in shuffled(0..400) {
        let page = files[n % 2].read(PageNo(n as u32 / 2))?;
        assert!(*page == *noise(n, PAGE_SIZE), "page {} of file {} has changed", n / 2, n % 2);
    }
    assert!(sandbox.disk.reads() >= 400 - 4, "the pool kept more pages than it has frames");
    Ok(())
}
