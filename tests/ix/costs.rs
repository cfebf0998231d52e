//! What operations cost, in pins and in pages asked of the pool, whether or not it has them.

use bufmgr::ReadPages;
use grading::{Outcome, Sandbox, sandbox, shuffled};
use ix::{IndexOptions, Rid};
use rstest::rstest;

use crate::audit::{HEIGHT_WORD, audit};
use crate::{Tree, assert_gives, assert_holds, create, index_of, order_two, rid};

/// The pages that an operation reads, and those that it writes or appends.
fn cost<T>(index: &Tree<i32>, operation: impl FnOnce() -> ix::Result<T>) -> Outcome<(u64, u64)> {
    let before = index.pages().counters();
    operation()?;
    let after = index.pages().counters();
    let changed = (after.writes - before.writes) + (after.appends - before.appends);
    Ok((after.reads - before.reads, changed))
}

/// The even keys below 200, in four levels. Every leaf but the last has two keys, and room for two more.
fn four_levels(sandbox: &Sandbox) -> Outcome<Tree<i32>> {
    let index = index_of(sandbox, order_two(), (0..200).step_by(2))?;
    assert_eq!(audit(index.pages())?.height, 4);
    Ok(index)
}

#[rstest]
fn case_19_an_operation_reads_one_page_a_level_4pts(sandbox: Sandbox) -> Outcome {
    let index = four_levels(&sandbox)?;
    for key in (1..190).step_by(2) {
        assert_eq!(cost(&index, || index.insert(key, rid(key)))?, (4, 1), "inserting {key}");
        assert_eq!(cost(&index, || index.get(key))?, (4, 0), "finding {key}");
        assert_eq!(cost(&index, || index.delete(key, rid(key)))?, (4, 1), "deleting {key}");
    }
    Ok(())
}

/// A scan reads the branches above its first leaf and then each leaf once. It never goes up again.
#[rstest]
fn case_20_a_scan_descends_once_4pts(sandbox: Sandbox) -> Outcome {
    let index = four_levels(&sandbox)?;
    let leaves = audit(index.pages())?.leaves as u64;
    let scan = || index.range(..).collect::<Result<Vec<_>, _>>();
    assert_eq!(cost(&index, scan)?, (3 + leaves, 0));
    // These five keys are in three leaves.
    let scan = || index.range(100..=108).collect::<Result<Vec<_>, _>>();
    assert_eq!(cost(&index, scan)?, (3 + 3, 0));
    Ok(())
}

/// A split or a merge may descend a second time, but it touches only the nodes beside its path.
#[rstest]
fn case_21_splits_and_merges_stay_near_their_path_2pts(sandbox: Sandbox) -> Outcome {
    let index = four_levels(&sandbox)?;
    for key in shuffled(200..2000) {
        let height = index.pages().meta(HEIGHT_WORD);
        let (reads, _) = cost(&index, || index.insert(key, rid(key)))?;
        assert!(reads <= 5 * height, "inserting {key} read {reads} pages in {height} levels");
    }
    for key in shuffled(200..2000) {
        let height = index.pages().meta(HEIGHT_WORD);
        let (reads, _) = cost(&index, || index.delete(key, rid(key)))?;
        assert!(reads <= 5 * height, "deleting {key} read {reads} pages in {height} levels");
    }
    assert_holds(&index, (0..200).step_by(2))?;
    Ok(())
}

/// One forgotten pin, or a pin on each level of a descent, would exhaust this pool.
#[rstest]
fn case_22_pages_are_unpinned_at_once_4pts(#[with(2)] sandbox: Sandbox) -> Outcome {
    let index = index_of(&sandbox, order_two(), shuffled(0..500))?;
    for key in shuffled(250..500) {
        index.delete(key, rid(key))?;
    }
    assert_eq!(sandbox.pool.pinned(), 0);

    let mut scan = index.range(..);
    assert_eq!(scan.next_entry()?, Some((0, rid(0))));
    assert_eq!(sandbox.pool.pinned(), 1, "a scan pins its leaf");
    assert_gives(&mut scan, 1..250);
    assert_eq!(sandbox.pool.pinned(), 0, "a finished scan pins nothing");
    assert_holds(&index, 0..250)?;
    Ok(())
}

/// A key takes the room of its own length, not that of the longest that the index allows.
#[rstest]
fn case_23_short_keys_take_little_room_2pts(sandbox: Sandbox) -> Outcome {
    let index = create::<str>(&sandbox, IndexOptions::new())?;
    for n in shuffled(0..20_000) {
        index.insert(&format!("{n:05}"), Rid::MIN)?;
    }
    assert_eq!(audit(index.pages())?.entries.len(), 20_000);
    let bytes_an_entry = index.pages().page_count() as usize * index.pages().page_size() / 20_000;
    assert!(bytes_an_entry <= 40, "a key of 5 bytes and its RID take {bytes_an_entry} bytes");
    Ok(())
}
