//! What can go wrong with an index.

use std::io;
use std::path::PathBuf;

use bufmgr::{PageNo, ReadPages};
use rbf::Rid;

use crate::{KeyType, KeyValue};

/// The result of an operation on an index.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure of an index. Only [`Storage`](Self::Storage) can come after the first change.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's text explains its fields")]
pub enum Error {
    /// The file is foreign or damaged, or the pool or the disk failed.
    #[error(transparent)]
    Storage(#[from] bufmgr::Error),
    /// The record file that an index was being built from failed.
    #[error(transparent)]
    Records(#[from] rbf::Error),
    /// A key of `len` bytes is past the `limit` of the index at `path`.
    #[error("{path}: a key has {len} bytes; the limit is {limit}")]
    #[non_exhaustive]
    KeyTooLong { path: PathBuf, len: usize, limit: usize },
    /// The index at `path` has this `key` with this `rid` already.
    #[error("{path}: the entry {key} {rid} exists already")]
    #[non_exhaustive]
    EntryExists { path: PathBuf, key: KeyValue, rid: Rid },
    /// The unique index at `path` has `key` already; the entry with `rid` was refused.
    #[error("{path}: the index is unique, and has the key {key} already")]
    #[non_exhaustive]
    DuplicateKey { path: PathBuf, key: KeyValue, rid: Rid },
    /// The index at `path` does not have this `key` with this `rid`.
    #[error("{path}: there is no entry {key} {rid}")]
    #[non_exhaustive]
    NoSuchEntry { path: PathBuf, key: KeyValue, rid: Rid },
    /// The index at `path` has keys of the type `stored`, not `asked`.
    #[error("{path}: the index has {stored} keys, not {asked}")]
    #[non_exhaustive]
    WrongKeyType { path: PathBuf, stored: KeyType, asked: KeyType },
    /// A node of the file at `path` cannot hold `keys` keys, but from 2 to `limit`.
    #[error("{path}: a node cannot hold {keys} keys; with this page size it holds 2 to {limit}")]
    #[non_exhaustive]
    BadNodeKeys { path: PathBuf, keys: usize, limit: usize },
    /// The writer that a tree was being printed to failed.
    #[error("cannot print the tree")]
    Output(#[source] io::Error),
}

/// A rule of the format that a page breaks. The labels are those of the modules' headers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Level,
    Count,
    Order,
    Cells,
    KeyBytes,
    Guides,
    Key,
    Link,
    FirstChild,
    Bounds,
    Siblings,
    Fill,
    Unique,
    Owner,
    FreePage,
    Header,
}

impl Rule {
    #[cold]
    pub(crate) fn broken(self, pages: &impl ReadPages, page: impl Into<Option<PageNo>>) -> Error {
        let text = match self {
            Rule::Level => "the page is not a node of the expected level (N1)",
            Rule::Count => "the node's entries do not fit its page (N2)",
            Rule::Order => "the node's entries are out of order (N3)",
            Rule::Key => "a key is too long, or not of the index's type (N4)",
            Rule::Cells => "a cell lies outside the heap, or overlaps another (B1)",
            Rule::KeyBytes => "the node's slots disagree with their keys (B2)",
            Rule::Guides => "the node's guides disagree with its keys (G1)",
            Rule::Link => "a link leads to this page, which the file does not have (T1)",
            Rule::FirstChild => "the branch has no first child (T1)",
            Rule::Bounds => "an entry lies outside the separators above it (T2)",
            Rule::Siblings => "the leaves are not linked in order (T3)",
            Rule::Fill => "the node is too empty or too full (T4)",
            Rule::Unique => "a key repeats in a unique index (T5)",
            Rule::Owner => "the page is not used exactly once (T6)",
            Rule::FreePage => "a page on the free stack is not free (T6)",
            Rule::Header => "the index's header disagrees with its tree (T7)",
        };
        pages.damaged(page, text).into()
    }
}
