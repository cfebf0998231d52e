//! The index manager: a B+ tree of (key, RID) entries, one node to a page.

mod costs;
mod entries;
mod extra_credit;
mod scans;
mod shapes;

use bufmgr::{PageNo, UnloggedFile};
use grading::{Outcome, Sandbox};
use ix::{Index, IndexOptions, Inspector, Key, Rid, SlotNo};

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

/// Asserts every invariant of the tree: order, fill, equal depth, links, and one owner for each page.
#[track_caller]
fn assert_sound<K: Key + ?Sized>(index: &Tree<K>) {
    let faults = Inspector::open(index.pages()).map_or_else(|fault| vec![fault], |it| it.verify());
    if let Some(first) = faults.first() {
        panic!("the tree has {} faults; the first is: {first}", faults.len());
    }
}
