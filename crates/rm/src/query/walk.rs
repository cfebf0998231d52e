//! A scan's way through a range of an index, for as long as that is cheaper than the table.

use bufmgr::{PageNo, ReadPages};
use rbf::Rid;

use crate::index::OpenIndex;
use crate::index::key::KeyTruncation;
use crate::index::tree::Entries;
use crate::query::plan::Request;
use crate::{Error, IndexInfo, Result, Source, Table};

/// An index is given up once it has cost about as many reads as this many passes over the table.
const MAX_PASSES: u64 = 4;

pub struct Walk<P> {
    info: IndexInfo,
    entries: Entries<P>,
    clip: KeyTruncation,
    backwards: bool,
    /// Whether the rows must come in the order of this column.
    is_ordered: bool,
    /// An entry that was read too soon.
    put_back: Option<Entry>,
    /// Whether the rows with a null, which no index has, are to follow.
    pub then_nulls: bool,
    /// The page of the last row, and how many more moves to another one the index is worth.
    page: PageNo,
    hops_left: u64,
}

pub struct Entry {
    pub rid: Rid,
    /// If the key is clipped and order matters, what it shares with the entries that its row may come
    /// before or after.
    pub prefix: Option<Vec<u8>>,
    /// Whether the index has had all its hops. It is left only at a whole key, whose place is exact.
    pub should_leave: bool,
}

impl<P: ReadPages> Walk<P> {
    /// Walks the index of the column at `position`, within the request's bounds on it.
    pub fn new(
        table: &Table<impl Source<File = P>>,
        request: &Request,
        position: usize,
    ) -> Result<Self> {
        let OpenIndex { info, tree, clip } = request.open(&table.source, position)?;
        let span = request.span(position);
        // A hop misses the pool `excess` times out of `pages`.
        let (pages, excess) = pages_and_excess(table.rows.pages(), table.source.sort_memory());
        let hops = (MAX_PASSES * pages).saturating_mul(pages).checked_div(excess);
        let is_long = |hops: &u64| request.limit.is_none_or(|limit| limit / 2 > *hops);
        Ok(Walk {
            info,
            then_nulls: span.allows_null && tree.len() < table.len(),
            entries: tree.into_entries(&clip.widen(&span.bounds)),
            clip,
            backwards: request.reverse,
            is_ordered: request.order == Some(position),
            put_back: None,
            page: PageNo(0),
            hops_left: hops.filter(is_long).unwrap_or(u64::MAX),
        })
    }

    #[inline]
    pub fn next(&mut self) -> Result<Option<Entry>> {
        if self.put_back.is_some() {
            return Ok(self.put_back.take());
        }
        let Some((key, rid)) = self.entries.next(self.backwards)? else { return Ok(None) };
        let is_hop = std::mem::replace(&mut self.page, rid.page()) != rid.page();
        self.hops_left = self.hops_left.saturating_sub(is_hop.into());
        let prefix = self.clip.prefix(&key);
        Ok(Some(Entry {
            rid,
            prefix: prefix.filter(|_| self.is_ordered).map(<[u8]>::to_vec),
            should_leave: self.hops_left == 0 && prefix.is_none(),
        }))
    }

    /// Makes `entry` the next one again.
    pub fn put_back(&mut self, entry: Entry) {
        self.put_back = Some(entry);
    }

    pub fn requests(&self) -> u64 {
        self.entries.pages().requests()
    }

    pub fn mismatch(&self, rid: Rid) -> Error {
        self.info.mismatch(self.entries.pages(), rid)
    }
}

/// The pages of a table, and how many of them the pool cannot hold. It is as large as the `sort_memory`.
pub fn pages_and_excess(file: &impl ReadPages, sort_memory: usize) -> (u64, u64) {
    let pages = u64::from(file.page_count());
    (pages, pages.saturating_sub((sort_memory / file.page_size()) as u64))
}
