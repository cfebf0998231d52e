//! Many handles on one index, in a pool large enough for each to keep copies of branches.

use std::collections::BTreeSet;
use std::ops::Bound::{Excluded, Unbounded};

use bufmgr::{ReadPages, StoreOptions};
use fastrand::Rng;
use ix::{Index, IndexOptions, Profile, Rid};
use sim::SimDisk;

type Model = BTreeSet<(Vec<u8>, Rid)>;

const STEPS: usize = 1500;

/// Keys come in families that share a short or a very long prefix.
fn entry(rng: &mut Rng, max_len: usize) -> (Vec<u8>, Rid) {
    let mut key = vec![rng.u8(..20); [1, max_len / 2, max_len - 1][rng.usize(..3)]];
    key.insert([1, key.len()][rng.usize(..2)], rng.u8(..));
    (key, Rid::from_bits(rng.u64(..3)))
}

fn assert_holds(index: &Index<[u8], impl ReadPages>, model: &Model) {
    assert!(index.range(..).map(Result::unwrap).eq(model.iter().cloned()));
    assert!(model.iter().all(|(key, rid)| index.contains(key, *rid).unwrap()));
    assert_eq!(index.inspect().verify().first().map(ToString::to_string), None);
}

fn run(options: IndexOptions, page_size: usize) {
    let store = StoreOptions::new().disk(SimDisk::default().shared()).memory(256 * page_size);
    let store = store.create("db").unwrap();
    let tx = store.begin_write().unwrap();
    options.create::<[u8], _>(tx.create_file("f", page_size).unwrap()).unwrap();
    tx.commit().unwrap();

    let (mut rng, mut committed, mut tallest) = (Rng::with_seed(1), Model::new(), 0);
    // Of ten steps, how many insert; and whether the round is committed.
    for (inserts, commits) in [(9, true), (1, false), (5, true), (1, true)] {
        let reader = Index::<[u8], _>::open(store.begin_read().file("f").unwrap()).unwrap();
        assert_holds(&reader, &committed);
        let (tx, mut model) = (store.begin_write().unwrap(), committed.clone());
        let handles = [(); 2].map(|()| Index::<[u8], _>::open(tx.file("f").unwrap()).unwrap());
        let (mut cursor, mut passed) = (handles[0].cursor(), Unbounded);
        for _ in 0..STEPS {
            let index = &handles[rng.usize(..2)];
            let (key, rid) = entry(&mut rng, index.max_key_len());
            if rng.u8(..10) < inserts {
                assert_eq!(index.insert(&key, rid).is_ok(), model.insert((key, rid)));
            } else if let Some((key, rid)) = model.range((key, rid)..).next().cloned() {
                index.delete(&key, rid).unwrap();
                model.remove(&(key, rid));
            }
            let next = cursor.next_entry().unwrap().map(|(key, rid)| (key.to_vec(), rid));
            assert!(next.as_ref() == model.range((passed, Unbounded)).next());
            passed = next.map_or(Unbounded, Excluded);
            if passed == Unbounded {
                cursor.seek_start();
            }
            tallest = tallest.max(index.height());
        }
        handles.iter().for_each(|index| assert_holds(index, &model));
        drop(cursor);
        drop(handles);
        if commits {
            tx.commit().unwrap();
            std::mem::swap(&mut committed, &mut model);
            assert_holds(&reader, &model);
        }
    }
    assert_holds(&Index::open(store.begin_read().file("f").unwrap()).unwrap(), &committed);
    assert!(tallest > 1 && store.pool().pinned() == 0);
}

#[test]
fn no_handle_sees_a_stale_node_on_the_smallest_or_the_largest_pages() {
    for page_size in [512, 32 * 1024] {
        run(IndexOptions::new(), page_size);
        run(IndexOptions::new().profile(Profile::Textbook), page_size);
    }
}
