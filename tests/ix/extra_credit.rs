//! What courses give extra credit for: deletes that rebalance the tree, and duplicates across pages.

use std::collections::BTreeSet;

use bufmgr::ReadPages;
use grading::{Outcome, Sandbox, sandbox, shuffled};
use ix::{IndexOptions, Rid};
use rstest::rstest;

use crate::audit::HEIGHT_WORD;
use crate::shapes::{key, shape, tree_of};
use crate::{assert_holds, assert_stores, create, index_of, order_two, rid, stored};

#[rstest]
// From (ab C cdef). The sibling is too full to merge with, so it lends, and the separator follows.
#[case::a_leaf_borrows("abcdef", "a", "(bc D def)")]
// From (ab C cd E efg). The separator of the two leaves goes with the merge.
#[case::two_leaves_merge("abcdefg", "a", "(bcd E efg)")]
// From (ab C cdef). A root with one child is replaced by that child.
#[case::the_root_collapses("abcdef", "ef", "abcd")]
// From ((ab C cd E ef) G (gh I ij K klm)). When branches merge, their separator comes down.
#[case::a_merge_spreads_upwards("abcdefghijklm", "b", "(acd E ef G gh I ij K klm)")]
fn case_24_a_node_under_half_full_borrows_or_merges_6pts(
    sandbox: Sandbox,
    #[case] inserted: &str,
    #[case] deleted: &str,
    #[case] expected: &str,
) -> Outcome {
    let index = tree_of(&sandbox, inserted)?;
    for letter in deleted.chars() {
        index.delete(&key(letter), Rid::MIN)?;
    }
    assert_eq!(shape(&index)?, expected);
    Ok(())
}

#[rstest]
#[case::from_the_left((0..300).collect())]
#[case::from_the_right((0..300).rev().collect())]
#[case::anywhere(shuffled(0..300))]
fn case_25_an_emptied_tree_is_one_leaf_and_reuses_its_pages_4pts(
    sandbox: Sandbox,
    #[case] keys: Vec<i32>,
) -> Outcome {
    let index = index_of(&sandbox, order_two(), 0..300)?;
    let pages = index.pages().page_count();
    for (done, &key) in keys.iter().enumerate() {
        index.delete(key, rid(key))?;
        assert_holds(&index, keys[done + 1..].iter().copied())?;
    }
    let tree = assert_holds(&index, [])?;
    assert_eq!((tree.height, tree.free_pages), (1, pages as usize - 1));

    for key in 0..300 {
        index.insert(key, rid(key))?;
    }
    assert_eq!(index.pages().page_count(), pages, "the file grew while it had free pages");
    assert_holds(&index, 0..300)?;
    Ok(())
}

/// Each key has several leaves of RIDs, so a scan must start in the first of them.
#[rstest]
fn case_26_duplicates_span_many_pages_6pts(sandbox: Sandbox) -> Outcome {
    let index = create::<i32>(&sandbox, IndexOptions::new())?;
    for n in shuffled(0..10_000) {
        index.insert(n % 5, rid(n))?;
    }
    for key in 0..5 {
        let expected = (key..10_000).step_by(5).map(|n| (key, rid(n)));
        let found = index.range(key..=key).collect::<Result<Vec<_>, _>>()?;
        assert!(found.into_iter().eq(expected), "key {key} has other RIDs");
    }
    assert_stores(&index, (0..10_000).map(|n| stored(n % 5, rid(n))))?;
    Ok(())
}

/// The tree is ordered by RID within a key, so one entry is found without a walk along the others.
#[rstest]
fn case_27_one_duplicate_is_found_and_deleted_directly_4pts(sandbox: Sandbox) -> Outcome {
    let index = index_of(&sandbox, IndexOptions::new(), -300..0)?;
    for n in 0..3000 {
        index.insert(7, rid(n))?;
    }
    let mut left = BTreeSet::from_iter(0..3000);
    // The first leaf keeps its lesser keys, so the first duplicate comes to lie in the next.
    for n in (0..500).chain(shuffled(500..3000)) {
        let before = index.pages().counters().reads;
        assert!(index.contains(7, rid(n))?);
        assert_eq!(index.pages().counters().reads - before, index.pages().meta(HEIGHT_WORD));
        index.delete(7, rid(n))?;
        assert!(!index.contains(7, rid(n))?);
        left.remove(&n);
        assert_eq!(index.get(7)?, left.first().copied().map(rid), "this is not the first RID");
    }
    assert_holds(&index, -300..0)?;
    Ok(())
}
