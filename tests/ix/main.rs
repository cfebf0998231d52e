//! The index manager: a B+ tree of (key, RID) entries, one node to a page.

mod audit;
mod costs;
mod entries;
mod extra_credit;
mod scans;
mod shapes;

use bufmgr::{PageNo, UnloggedFile};
use grading::{Outcome, Sandbox};
use ix::{Index, IndexOptions, Key, Rid, SlotNo};

use audit::{Audit, Entry, audit};

grading::receipt!();

type Tree<K> = Index<K, UnloggedFile>;

fn create<K: Key + ?Sized>(sandbox: &Sandbox, options: IndexOptions) -> Outcome<Tree<K>> {
    Ok(options.create(sandbox.create("index")?)?)
}

/// A tree of order 2: a node holds two to four keys, so a few dozen make it deep.
fn order_two() -> IndexOptions {
    IndexOptions::new().node_keys(4)
}

/// A RID made up for a number. An index never looks at the record that a RID names.
fn rid(n: i32) -> Rid {
    Rid::new(PageNo(n.cast_unsigned()), SlotNo(n.cast_unsigned() % 7))
}

/// An index in which each key k has the RID `rid(k)`.
fn index_of(
    sandbox: &Sandbox,
    options: IndexOptions,
    keys: impl IntoIterator<Item = i32>,
) -> Outcome<Tree<i32>> {
    let index = create::<i32>(sandbox, options)?;
    for key in keys {
        index.insert(key, rid(key))?;
    }
    Ok(index)
}

/// Asserts that a scan of an [`index_of`] gives these keys, each with its RID, and nothing else.
#[track_caller]
fn assert_gives(
    mut scan: impl Iterator<Item = ix::Result<(i32, Rid)>>,
    keys: impl IntoIterator<Item = i32>,
) {
    let mut next = || scan.next().transpose().map_err(|error| error.to_string());
    for key in keys {
        assert_eq!(next(), Ok(Some((key, rid(key)))));
    }
    assert_eq!(next(), Ok(None), "the scan should have ended");
}

/// An entry as the disk has it. Flipping the sign bit makes the bytes of integers sort as they do.
fn stored(key: i32, rid: Rid) -> Entry {
    ((key ^ i32::MIN).to_be_bytes().into(), rid.to_bits())
}

/// Asserts that the disk has a sound tree of these entries, which may come in any order.
fn assert_stores<K: Key + ?Sized>(
    index: &Tree<K>,
    entries: impl IntoIterator<Item = Entry>,
) -> Outcome<Audit> {
    let (tree, mut entries) = (audit(index.pages())?, Vec::from_iter(entries));
    entries.sort();
    assert_eq!(tree.entries.len(), entries.len(), "the leaves have another number of entries");
    assert!(tree.entries == entries, "the leaves have other entries than were inserted");
    assert_eq!((index.len(), index.height()), (entries.len() as u64, tree.height));
    Ok(tree)
}

/// Like [`assert_stores`], for the keys of an [`index_of`].
fn assert_holds(index: &Tree<i32>, keys: impl IntoIterator<Item = i32>) -> Outcome<Audit> {
    assert_stores(index, keys.into_iter().map(|key| stored(key, rid(key))))
}
