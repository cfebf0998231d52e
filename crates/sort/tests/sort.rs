//! The sort against the standard library's.

use std::process::Command;

use sort::{Entry, Sorter};

#[test]
fn any_budget_gives_the_order_of_the_standard_sort() {
    let folder = tempfile::tempdir().unwrap();
    let pool = bufmgr::Pool::new(4096);
    let file = pool.open(pf::PagedFile::create(folder.path().join("pages")).unwrap());
    let mut random = fastrand::Rng::with_seed(1);
    // Keys of two letters tie for long, and their zeros look like the padding of a head.
    let entries: Vec<(Vec<u8>, u64, Vec<u8>)> = (0..50_000_u64)
        .map(|number| {
            let mut key = vec![0; random.choice([0, 0, 6, 70]).unwrap()];
            key.extend((0..random.usize(..12)).map(|_| random.u8(..2)));
            let len = if number % 12_500 == 0 { 100_000 } else { random.usize(..3) * 9 };
            (key, number * 7919 % 50_000, vec![number as u8; len])
        })
        .collect();
    let mut expected = entries.clone();
    expected.sort();

    // The least budget merges two runs at a time, and the greatest writes none.
    for budget in [0, 500_000, usize::MAX] {
        let mut sorter = Sorter::new(budget);
        for (key, tiebreak, payload) in &entries {
            sorter.push(&file, Entry { key, tiebreak: *tiebreak, payload }).unwrap();
        }
        let mut sorted = sorter.finish().unwrap();
        for (key, tiebreak, payload) in &expected {
            let entry = Entry { key, tiebreak: *tiebreak, payload };
            assert_eq!(sorted.next_entry().unwrap(), Some(entry));
        }
        assert_eq!(sorted.next_entry().unwrap(), None);
    }
}

/// Runs the test above in a process that wants more stack for each new thread than any system has.
#[test]
fn the_sort_needs_no_thread_of_its_own() {
    let output = Command::new(std::env::current_exe().unwrap())
        .args(["any_budget", "--test-threads=1"])
        .env("RUST_MIN_STACK", (1_u64 << 60).to_string())
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("ok. 1 passed"), "{output:?}");
}
