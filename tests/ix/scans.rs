//! Range scans: one descent to the first entry, then along the leaves.

use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::ops::Range;

use grading::{Outcome, Sandbox, sandbox, shuffled};
use ix::IndexOptions;
use rstest::rstest;

use crate::{assert_gives, assert_holds, index_of, order_two, rid};

#[rstest]
#[case::everything(Unbounded, Unbounded, 0..1000)]
#[case::equal(Included(500), Included(500), 500..501)]
#[case::less(Unbounded, Excluded(300), 0..300)]
#[case::less_or_equal(Unbounded, Included(300), 0..301)]
#[case::greater(Excluded(700), Unbounded, 701..1000)]
#[case::greater_or_equal(Included(700), Unbounded, 700..1000)]
#[case::between(Excluded(25), Excluded(40), 26..40)]
#[case::from_below_the_first_key(Excluded(-3), Excluded(3), 0..3)]
#[case::between_neighbours(Excluded(0), Excluded(1), 0..0)]
#[case::above_the_last_key(Included(1000), Unbounded, 0..0)]
#[case::low_above_high(Included(5), Included(2), 0..0)]
fn case_11_a_scan_honours_its_bounds_8pts(
    sandbox: Sandbox,
    #[case] low: Bound<i32>,
    #[case] high: Bound<i32>,
    #[case] expected: Range<i32>,
) -> Outcome {
    let index = index_of(&sandbox, IndexOptions::new(), shuffled(0..1000))?;
    assert_gives(index.range((low, high)), expected);
    Ok(())
}

/// A bound may be a separator, the last key of a leaf, or fall between two leaves. This tries all.
#[rstest]
fn case_12_a_scan_starts_and_ends_anywhere_both_ways_4pts(sandbox: Sandbox) -> Outcome {
    let is_stored = |key: &i32| (0..60).contains(key) && key % 2 == 0;
    let index = index_of(&sandbox, order_two(), shuffled((0..60).filter(is_stored)))?;
    for low in -1..=60 {
        for high in low..=60 {
            assert_gives(index.range(low..=high), (low..=high).filter(is_stored));
            assert_gives(index.range(low..high).rev(), (low..high).rev().filter(is_stored));
        }
    }
    Ok(())
}

/// Each delete shifts the entries of the leaf under the scan, and may merge that leaf away.
#[rstest]
fn case_13_entries_are_deleted_under_a_scan_6pts(
    sandbox: Sandbox,
    #[values(IndexOptions::new(), order_two())] options: IndexOptions,
) -> Outcome {
    let index = index_of(&sandbox, options, shuffled(0..3000))?;
    let deleting = index.range(100..2900).map(|entry| {
        let (key, rid) = entry?;
        index.delete(key, rid).map(|()| (key, rid))
    });
    assert_gives(deleting, 100..2900);
    assert_holds(&index, (0..100).chain(2900..3000))?;
    Ok(())
}

/// A scan's position belongs to the scan, not to the index.
#[rstest]
fn case_14_two_scans_are_open_at_once_2pts(sandbox: Sandbox) -> Outcome {
    let index = index_of(&sandbox, IndexOptions::new(), 0..2000)?;
    let (mut low, mut high) = (index.range(..1000), index.range(1000..));
    for key in 0..1000 {
        assert_eq!(low.next_entry()?, Some((key, rid(key))));
        assert_eq!(high.next_entry()?, Some((key + 1000, rid(key + 1000))));
    }
    assert_eq!((low.next_entry()?, high.next_entry()?), (None, None));
    Ok(())
}
