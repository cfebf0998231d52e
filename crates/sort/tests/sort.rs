//! The sort against the standard library's.

use sort::{Entry, Sorter};

#[test]
fn any_budget_gives_the_order_of_the_standard_sort() {
    let folder = tempfile::tempdir().unwrap();
    let pool = bufmgr::Pool::new(4096);
    let file = pool.open(pf::PagedFile::create(folder.path().join("pages")).unwrap());
    let mut random = fastrand::Rng::with_seed(1);
    // Keys of two letters tie for long, and their zeros look like the padding of a head.
    let entries: Vec<(Vec<u8>, u64, Vec<u8>)> = (0..20_000_u64)
        .map(|number| {
            let mut key = vec![0; random.choice([0, 0, 6, 70]).unwrap()];
            key.extend((0..random.usize(..12)).map(|_| random.u8(..2)));
            let len = if number % 5000 == 0 { 100_000 } else { random.usize(..3) * 9 };
            (key, number * 7919 % 20_000, vec![number as u8; len])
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
