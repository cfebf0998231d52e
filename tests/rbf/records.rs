//! Inserting, reading, updating and deleting one record at a time.

use bufmgr::{PageNo, ReadPages};
use grading::{Outcome, Sandbox, assert_refused, noise, sandbox, shuffled};
use rbf::{Error, RecordFile, Rid, SlotNo};
use rstest::rstest;

use crate::audit::audit;
use crate::{Records, assert_holds, create};

/// Inserts `count` records of `len` bytes. The one at position n is `noise(n, len)`.
fn insert_many(file: &Records, count: usize, len: usize) -> Outcome<Vec<Rid>> {
    (0..count).map(|n| Ok(file.insert(&noise(n, len))?)).collect()
}

#[rstest]
fn case_01_a_record_reads_back_as_it_was_inserted_3pts(
    sandbox: Sandbox,
    #[values(0, 1, 100, 4000, 20_000)] len: usize,
) -> Outcome {
    let file = create(&sandbox)?;
    let rids = insert_many(&file, 10, len)?;
    for (n, &rid) in rids.iter().enumerate() {
        assert!(file.read(rid)? == noise(n, len), "the record at {rid} has changed");
    }
    assert_eq!(file.len(), 10);
    assert_holds(&file, (0..10).map(|n| (rids[n], noise(n, len))))
}

#[rstest]
fn case_02_many_records_survive_reopening_4pts(#[with(4)] sandbox: Sandbox) -> Outcome {
    let record = |n: usize| noise(n, n * 7 % 700);
    let file = create(&sandbox)?;
    let rids = (0..10_000).map(|n| file.insert(&record(n))).collect::<Result<Vec<_>, _>>()?;
    file.into_pages().close()?;

    let file = RecordFile::open(sandbox.open("records")?)?;
    for n in shuffled(0..10_000) {
        assert!(file.read(rids[n])? == record(n), "the record at {} has changed", rids[n]);
    }
    assert_holds(&file, (0..10_000).map(|n| (rids[n], record(n))))
}

/// Page 0 is the free-space directory, so the first record is on page 1.
#[rstest]
#[case::on_the_directory(0, 0)]
#[case::past_the_last_slot(1, 1)]
#[case::past_the_last_page(2, 0)]
fn case_03_a_rid_without_a_record_is_refused_2pts(
    sandbox: Sandbox,
    #[case] page: u32,
    #[case] slot: u32,
) -> Outcome {
    let file = create(&sandbox)?;
    let only = file.insert(b"only")?;
    assert_eq!(only, Rid::new(PageNo(1), SlotNo(0)));
    let rid = Rid::new(PageNo(page), SlotNo(slot));
    assert_refused!(file.read(rid), Error::NoSuchRecord { .. });
    assert_refused!(file.update(rid, b"other"), Error::NoSuchRecord { .. });
    assert_refused!(file.delete(rid), Error::NoSuchRecord { .. });
    assert_holds(&file, [(only, b"only".into())])
}

/// Records may shift within their page, but their slots stay where they are.
#[rstest]
fn case_04_a_delete_frees_its_slot_and_moves_no_rid_4pts(sandbox: Sandbox) -> Outcome {
    let file = create(&sandbox)?;
    let rids = insert_many(&file, 5, 100)?;
    file.delete(rids[3])?;
    file.delete(rids[1])?;
    assert_refused!(file.read(rids[1]), Error::NoSuchRecord { .. });

    assert_eq!(file.insert(b"the lowest free slot")?, rids[1]);
    assert_eq!(file.insert(b"and then the next")?, rids[3]);
    for n in [0, 2, 4] {
        assert_eq!(file.read(rids[n])?, noise(n, 100));
    }
    assert_eq!(audit(file.pages())?.len(), 5);
    Ok(())
}

/// No single hole takes the large record, so the page must be compacted.
#[rstest]
fn case_05_holes_in_a_page_are_joined_3pts(sandbox: Sandbox) -> Outcome {
    let file = create(&sandbox)?;
    let rids = insert_many(&file, 8, 480)?;
    for n in [0, 2, 4, 6] {
        file.delete(rids[n])?;
    }
    assert_eq!(file.insert(&noise(8, 1800))?.page(), rids[0].page());
    for n in [1, 3, 5, 7] {
        assert_eq!(file.read(rids[n])?, noise(n, 480));
    }
    assert_eq!(audit(file.pages())?.len(), 5);
    Ok(())
}

/// A record that outgrows its page moves, and its slot keeps the new address. When it moves again
/// that address is corrected, so a read never follows a chain.
#[rstest]
fn case_06_a_growing_record_keeps_its_rid_5pts(sandbox: Sandbox) -> Outcome {
    let file = create(&sandbox)?;
    let rid = insert_many(&file, 100, 100)?[0];
    for len in [1000, 2000, 3000, 4000, 10] {
        file.update(rid, &noise(len, len))?;
        // Takes the room beside it, so that it must move again.
        insert_many(&file, 100, 100)?;

        let before = file.pages().counters().reads;
        assert!(file.read(rid)? == noise(len, len), "the update to {len} bytes was lost");
        assert!(file.pages().counters().reads - before <= 2, "the record is over a hop away");
        assert!(audit(file.pages())?.get(&rid.to_bits()) == Some(&noise(len, len)));
    }
    file.update(rid, &noise(0, 3000))?;
    file.delete(rid)?;
    assert_refused!(file.read(rid), Error::NoSuchRecord { .. });
    assert_eq!((file.len(), audit(file.pages())?.len()), (599, 599));
    Ok(())
}

#[rstest]
fn case_07_freed_space_is_used_before_the_file_grows_3pts(sandbox: Sandbox) -> Outcome {
    let file = create(&sandbox)?;
    let rids = insert_many(&file, 4000, 40)?;
    let pages = file.pages().page_count();
    for &rid in rids.iter().step_by(2) {
        file.delete(rid)?;
    }
    insert_many(&file, 2000, 40)?;
    assert_eq!(file.pages().page_count(), pages);
    assert_eq!(audit(file.pages())?.len(), 4000);
    Ok(())
}

/// Each record is over half a page, so no page has room. The directory says so without a visit to each.
#[rstest]
fn case_08_finding_room_does_not_walk_the_file_3pts(sandbox: Sandbox) -> Outcome {
    let file = create(&sandbox)?;
    insert_many(&file, 500, 2100)?;
    let before = file.pages().counters();
    file.insert(&noise(0, 2100))?;
    let after = file.pages().counters();
    assert_eq!(after.appends - before.appends, 1);
    assert!(after.reads - before.reads <= 5, "{} pages were read", after.reads - before.reads);
    assert_eq!(audit(file.pages())?.len(), 501);
    Ok(())
}
