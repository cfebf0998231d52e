//! Measuring a table, and looking at the trees of its indexes.

use std::sync::Arc;

use bufmgr::ReadPages;
use ix::Inspector;

use crate::index::OpenIndex;
use crate::{IndexInfo, Result, Source, Table};

/// The size of a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TableStats {
    /// The number of rows.
    pub rows: u64,
    /// The pages of its record file.
    pub pages: u32,
    /// The size of that file, with its header.
    pub bytes: u64,
    /// Its indexes, in the order of their columns.
    pub indexes: Vec<IndexStats>,
}

/// The size of an index.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct IndexStats {
    /// Which index it is.
    pub info: IndexInfo,
    /// Its entries, height, pages and fill.
    pub tree: ix::IndexStats,
}

impl<S: Source> Table<S> {
    /// The tree of a column's index, to look at its nodes.
    ///
    /// Dates are days since 1970-01-01, and timestamps microseconds. A text longer than a key is cut, and
    /// in a unique index ends in a hash. The tree itself is never marked unique, as the table sees to that.
    ///
    /// # Errors
    /// [`Error::NoSuchColumn`](crate::Error::NoSuchColumn)
    /// or [`Error::NoSuchIndex`](crate::Error::NoSuchIndex).
    pub fn inspect(&self, column: &str) -> Result<Inspector<S::File>> {
        self.inspect_on([column])
    }

    /// Like [`inspect`](Self::inspect), for an index on any number of columns. The keys of several are
    /// tuples, as in [`ix::encoding`], with an `i64` for a date, a timestamp or a bool.
    ///
    /// # Errors
    /// As [`index_on`](Self::index_on).
    pub fn inspect_on(
        &self,
        columns: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Inspector<S::File>> {
        Ok(Inspector::open(self.source.file(&self.index_on(columns)?.file())?)?)
    }

    /// How many bytes of a text the keys of [`inspect`](Self::inspect) keep. A key that is at least
    /// this long stands for any text that begins with those bytes. It is `None` for other types.
    ///
    /// # Errors
    /// As [`inspect`](Self::inspect).
    pub fn key_prefix_len(&self, column: &str) -> Result<Option<usize>> {
        self.key_prefix_len_on([column])
    }

    /// Like [`key_prefix_len`](Self::key_prefix_len), for an index on any number of columns.
    ///
    /// # Errors
    /// As [`index_on`](Self::index_on).
    pub fn key_prefix_len_on(
        &self,
        columns: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Option<usize>> {
        Ok(OpenIndex::open(&self.source, &Arc::new(self.index_on(columns)?))?
            .truncation
            .prefix_len())
    }

    /// Measures the table and its indexes, reading every page of the latter.
    pub fn stats(&self) -> Result<TableStats> {
        let measure = |info: IndexInfo| {
            Ok(IndexStats {
                tree: Inspector::open(self.source.file(&info.file())?)?.stats()?,
                info,
            })
        };
        let file = self.files.lock().rows.pages().clone();
        Ok(TableStats {
            rows: self.len(),
            pages: file.page_count(),
            bytes: (u64::from(file.page_count()) + 1) * file.page_size() as u64,
            indexes: self.indexes().into_iter().map(measure).collect::<Result<_>>()?,
        })
    }
}
