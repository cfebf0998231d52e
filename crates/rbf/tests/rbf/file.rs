//! Where records go, and what that costs.

use bufmgr::{PageNo, ReadPages, WritePages};
use rbf::{Error, MAX_RECORD_LEN, RecordFile, Rid, SlotNo};
use rstest::rstest;

use crate::{assert_sound, random_bytes, unlogged};

#[rstest]
fn records_of_one_size_scan_in_the_order_of_insertion(
    #[values(0, 1, 100, 1500, 4000, 9000)] len: usize,
) {
    let (file, _pool, _folder) = unlogged(4096, 4);
    let rids: Vec<_> = (0..400).map(|_| file.insert(&vec![7; len]).unwrap()).collect();
    assert!(file.scan().map(|record| record.unwrap().0).eq(rids));
}

#[test]
fn a_record_of_4000_bytes_takes_one_page_after_the_directory() {
    let (file, _pool, _folder) = unlogged(4096, 4);
    assert_eq!(file.pages().page_count(), 1);
    assert_eq!(file.insert(&[7; 4000]).unwrap(), Rid::new(PageNo(1), SlotNo(0)));
    assert_eq!(file.pages().page_count(), 2);
}

#[test]
fn the_next_insert_takes_the_lowest_slot_on_the_page_of_the_last_delete() {
    let (file, _pool, _folder) = unlogged(512, 4);
    let rids: Vec<_> = (0..3003).map(|_| file.insert(&[7; 40]).unwrap()).collect();
    for (earlier, [high, low]) in [(5, [2995, 2993]), (2900, [102, 100]), (1, [2860, 2861])] {
        [earlier, high, low].iter().for_each(|&at| file.delete(rids[at]).unwrap());
        let taken = [(); 3].map(|()| file.insert(&[8; 40]).unwrap());
        assert_eq!(taken, [rids[low.min(high)], rids[low.max(high)], rids[earlier]]);
    }
}

#[test]
fn an_insert_into_a_large_file_asks_for_few_pages() {
    let (file, _pool, _folder) = unlogged(512, 4);
    let rids: Vec<_> = (0..3100).map(|_| file.insert(&[7; 300]).unwrap()).collect();
    let cost = |record: &[u8]| {
        let before = file.pages().counters();
        file.insert(record).unwrap();
        let after = file.pages().counters();
        (after.reads - before.reads, after.appends - before.appends)
    };
    assert!(matches!(cost(&[7; 310]), (1..=4, 1)));
    assert!(matches!(cost(&[7; 100]), (1..=3, 0)));
    file.delete(rids[1500]).unwrap();
    assert!(matches!(cost(&[7; 310]), (1..=3, 0)));
    // The first search to fail reads each directory page, and spares the later ones.
    assert!(matches!(cost(&[7; 310]), (12..=17, 1)));
    assert!(matches!(cost(&[7; 310]), (1..=4, 1)));
}

#[test]
fn a_record_that_keeps_moving_is_never_more_than_one_hop_away() {
    let (file, _pool, _folder) = unlogged(4096, 4);
    let rid = file.insert(b"x").unwrap();
    for len in [100, 1000, 2000, 4000, 1] {
        for _ in 0..600 {
            file.insert(b"filler").unwrap();
        }
        file.update(rid, &vec![7; len]).unwrap();
        let before = file.pages().counters().reads;
        assert_eq!(file.read(rid).unwrap(), vec![7; len]);
        assert_eq!(file.pages().counters().reads - before, if len == 1 { 1 } else { 2 });
    }
    assert_sound(&file);
}

#[test]
fn only_the_rids_that_were_given_out_name_records() {
    let (file, _pool, _folder) = unlogged(512, 4);
    let rids: Vec<_> =
        [200, 200, 2000].iter().map(|&len| file.insert(&vec![7; len]).unwrap()).collect();
    file.update(rids[0], &[8; 400]).unwrap();
    let every =
        (0..12).flat_map(|page| (0..6).map(move |slot| Rid::new(PageNo(page), SlotNo(slot))));
    for rid in every.chain([Rid::MAX]).filter(|rid| !rids.contains(rid)) {
        for outcome in [file.read(rid).map(drop), file.update(rid, b"x"), file.delete(rid)] {
            assert!(matches!(outcome, Err(Error::NoSuchRecord { .. })), "{rid}");
        }
    }
    assert_sound(&file);
}

#[test]
fn the_largest_record_is_stored_and_its_pages_are_used_again() {
    let (file, _pool, _folder) = unlogged(4096, 4);
    let record = random_bytes(&mut fastrand::Rng::with_seed(1), MAX_RECORD_LEN + 1);
    let rid = file.insert(&record[1..]).unwrap();
    assert!(matches!(file.insert(&record), Err(Error::RecordTooLarge { .. })));
    assert!(matches!(file.update(rid, &record), Err(Error::RecordTooLarge { .. })));
    assert!(file.read(rid).unwrap() == record[1..]);
    let pages = file.pages().page_count();
    file.update(rid, &record[..MAX_RECORD_LEN]).unwrap();
    assert_eq!(file.pages().page_count(), pages);
    assert_sound(&file);
}

#[test]
fn a_file_of_another_kind_is_refused() {
    let (file, _pool, _folder) = unlogged(512, 4);
    let is_foreign =
        |outcome| matches!(outcome, Err(Error::Storage(bufmgr::Error::Foreign { .. })));
    assert!(is_foreign(RecordFile::create(file.pages())));
    file.pages().set_meta(0, 2);
    assert!(is_foreign(RecordFile::open(file.pages())));
}
