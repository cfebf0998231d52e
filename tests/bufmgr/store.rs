//! Transactions: changes to pages that are kept together or not at all.

use std::fs;

use bufmgr::{PageNo, ReadPages, Snapshot, Store, StoreOptions, WritePages};
use grading::{Outcome, PAGE_SIZE, folder};
use rstest::rstest;
use tempfile::TempDir;

/// Five times what the pool holds, so a transaction's pages must leave memory before it ends.
const PAGES: u32 = 40;

/// A store with one committed file, whose pages are all filled with 1.
fn store_of_ones(folder: &TempDir) -> Outcome<Store> {
    let store = StoreOptions::new().memory(8 * PAGE_SIZE).create(folder.path())?;
    let tx = store.begin_write()?;
    let file = tx.create_file("pages", PAGE_SIZE)?;
    for _ in 0..PAGES {
        file.append()?.fill(1);
    }
    drop(file);
    tx.commit()?;
    Ok(store)
}

/// Fills every page with `byte`, and leaves it to the caller whether that is committed.
fn fill(store: &Store, byte: u8) -> Outcome<bufmgr::Transaction<'_>> {
    let tx = store.begin_write()?;
    for number in 0..PAGES {
        tx.file("pages")?.write(PageNo(number))?.fill(byte);
    }
    Ok(tx)
}

fn first_bytes(snapshot: &Snapshot) -> Outcome<Vec<u8>> {
    let file = snapshot.file("pages")?;
    (0..file.page_count()).map(|number| Ok(file.read(PageNo(number))?[0])).collect()
}

#[rstest]
fn case_09_a_rollback_undoes_evicted_pages_too_2pts(folder: TempDir) -> Outcome {
    let store = store_of_ones(&folder)?;
    fill(&store, 2)?.roll_back();
    assert_eq!(first_bytes(&store.begin_read())?, [1; PAGES as usize]);
    Ok(())
}

#[rstest]
fn case_10_a_snapshot_ignores_later_commits_3pts(folder: TempDir) -> Outcome {
    let store = store_of_ones(&folder)?;
    let before = store.begin_read();
    fill(&store, 2)?.commit()?;
    assert_eq!(first_bytes(&before)?, [1; PAGES as usize]);
    assert_eq!(first_bytes(&store.begin_read())?, [2; PAGES as usize]);
    Ok(())
}

/// A copy of the folder taken in mid-transaction is what a killed process would leave.
#[rstest]
fn case_11_a_crash_keeps_exactly_the_commits_3pts(
    folder: TempDir,
    #[from(folder)] crashed: TempDir,
) -> Outcome {
    let store = store_of_ones(&folder)?;
    fill(&store, 2)?.commit()?;
    let _unfinished = fill(&store, 3)?;
    for entry in fs::read_dir(&folder)? {
        let entry = entry?;
        fs::copy(entry.path(), crashed.path().join(entry.file_name()))?;
    }
    let recovered = Store::open(&crashed)?;
    assert_eq!(first_bytes(&recovered.begin_read())?, [2; PAGES as usize]);
    Ok(())
}
