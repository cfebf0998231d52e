//! The B+ tree of pagewood: an ordered set of (key, RID) entries, one node to a page.
//!
//! An [`Index`] lives in any file that `bufmgr` serves: a transaction's, a snapshot's or an unlogged
//! one. [`IndexOptions`] creates one, empty or from unsorted entries, and an [`Inspector`] shows and
//! verifies its nodes.
//!
//! Read `key.rs`, `meta.rs`, `node.rs`, `layout/` and `unpacked.rs` for what a file holds; `index.rs`,
//! `tree.rs`, `insert.rs`, `split.rs`, `delete.rs` and `merge.rs` for the algorithms, with `policy.rs`
//! beside them; `mark.rs`, `walk.rs`, `range.rs` and `cursor.rs` for scans; `builder.rs`, `sort/` and
//! `load.rs` for the bulk build; then `inspect.rs`, `verify.rs` and `json.rs`.

#![forbid(unsafe_code)]

mod builder;
mod cursor;
mod delete;
mod error;
mod index;
mod insert;
mod inspect;
mod json;
mod key;
mod layout;
mod load;
mod mark;
mod merge;
mod meta;
mod node;
mod options;
mod policy;
mod range;
mod sort;
mod split;
mod tree;
mod unpacked;
mod verify;
mod walk;

pub use bufmgr::PageNo;
pub use builder::Builder;
pub use cursor::Cursor;
pub use error::{Error, Result};
pub use index::Index;
pub use inspect::{IndexStats, Inspector, NodeInfo};
pub use json::JsonStyle;
pub use key::{Key, KeyType, KeyValue};
pub use options::IndexOptions;
pub use policy::Profile;
pub use range::Range;
pub use rbf::{Rid, SlotNo};

#[doc(hidden)]
pub use {
    meta::{LEN_WORD, UNCOUNTED},
    range::DetachedRange,
    sort::{Sorted, Sorter},
};
