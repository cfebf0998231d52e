//! The B+ tree of pagewood, with its two faces.
//!
//! - A [`Map`] holds typed keys with typed values of any length.
//! - An [`Index`] holds keys with RIDs, and a key may repeat. [`IndexOptions`] creates one.
//!
//! Either lives in any file that `bufmgr` serves: a transaction's, a snapshot's or an unlogged one.
//! An [`Inspector`] shows and verifies their nodes.
//!
//! ```text
//!  index/    map/    inspect/      what the bytes mean: Rust's types, RIDs, overflow pages
//!          tree/                   the algorithms, on keys and payloads of bytes
//!          node/                   one page, in one of three layouts
//! ```
//!
//! Start with `node/mod.rs`. Then `search.rs`, `insert.rs`, `split.rs`, `delete.rs` and `merge.rs` in
//! `tree/` are the textbook's algorithms, with `policy.rs` beside them, and `cursor.rs` scans.
//! `append.rs`, `shift.rs` and the layouts' insides only make the tree faster or smaller, and the calls
//! of `report` only tell the playground what is happening.

#![forbid(unsafe_code)]

pub mod encoding;
mod error;
mod index;
mod inspect;
#[doc(hidden)]
pub mod internal;
mod map;
mod node;
mod tree;

pub use bufmgr::PageNo;
pub use encoding::Encoded;
pub use error::{Error, Result};
pub use index::Index;
pub use index::builder::Builder;
pub use index::cursor::Cursor;
pub use index::key::{Key, KeyType, KeyValue};
pub use index::options::IndexOptions;
pub use index::range::Range;
pub use inspect::json::JsonStyle;
pub use inspect::{IndexStats, Inspector, NodeInfo};
pub use map::Map;
pub use map::data_type::DataType;
pub use map::datum::Datum;
pub use map::entry::{MapEntry, ValueRef};
pub use map::load::MapLoader;
pub use map::payload::MAX_VALUE_LEN;
pub use map::range::{KeyRange, MapRange};
#[cfg(feature = "serde")]
pub use map::serde::Serde;
pub use map::types::{Encodes, MapKey, MapValue, PrefixOf};
pub use rbf::{Rid, SlotNo};
pub use tree::meta::Profile;
