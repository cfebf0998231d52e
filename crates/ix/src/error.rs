//! What can go wrong with an index or a map.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rbf::Rid;

use crate::{DataType, KeyType, KeyValue};

/// The result of an operation on an index or a map.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure of an index or a map. Only [`Storage`](Self::Storage) can come after the first change.
///
/// A field called `map` has the name of a map that belongs to a database.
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
    /// A key of `len` bytes is past the `limit` of the index or map at `path`.
    #[error("{}: a key has {len} bytes; the limit is {limit}", subject(path, map))]
    #[non_exhaustive]
    KeyTooLong { path: PathBuf, map: Option<Arc<str>>, len: usize, limit: usize },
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
    /// A value of `len` bytes is past the `limit` of the map at `path`.
    #[error("{}: a value has {len} bytes; the limit is {limit}", subject(path, map))]
    #[non_exhaustive]
    ValueTooLong { path: PathBuf, map: Option<Arc<str>>, len: usize, limit: usize },
    /// The map at `path` has the `stored` types of key and value, not those that were `asked` for.
    #[error("{path}: the map is from {} to {}, not from {} to {}", stored[0], stored[1], asked[0], asked[1])]
    #[non_exhaustive]
    WrongMapType { path: PathBuf, stored: Box<[DataType; 2]>, asked: Box<[DataType; 2]> },
    /// A key or a value cannot be stored in the map at `path`, for this `reason`.
    #[error("{}: a key or value cannot be stored: {reason}", subject(path, map))]
    #[non_exhaustive]
    Unstorable { path: PathBuf, map: Option<Arc<str>>, reason: String },
    /// A value of the map at `path` is not of the `value_type` that serde read it as.
    #[error(
        "{path}: a value cannot be decoded as {value_type}; have its fields changed since it was stored?"
    )]
    #[non_exhaustive]
    Undecodable { path: PathBuf, value_type: DataType },
    /// The writer that a tree was being printed to failed.
    #[error("cannot print the tree")]
    Output(#[source] io::Error),
}

/// What a message is about: a map by its name if it has one, and else a file.
fn subject(path: &Path, map: &Option<Arc<str>>) -> String {
    map.as_ref().map_or_else(|| path.display().to_string(), |name| format!("map {name:?}"))
}
