//! What a path costs, in requests for pages that the pool has.
//!
//! The work on rows and entries is in the same unit, as it is most of a scan's time. The benchmark
//! `planner` shows how well these figures choose.

use bufmgr::ReadPages;
use rbf::{RecordFile, Rid};

/// Reading a page from the operating system's cache, and checking it.
const MISS: f64 = 12.0;
/// Finding the start of a range in a tree.
const DESCENT: f64 = 3.0;
/// Testing the next row of a table scan.
const ROW: f64 = 0.2;
/// Stepping to the next entry of an index.
const ENTRY: f64 = 0.15;
/// Finding and testing a row in a page that is pinned, or building one from a key.
const FETCH: f64 = 0.25;
/// Sorting one RID.
const SORT_RID: f64 = 0.3;
/// Sorting one row among many.
const SORT_ROW: f64 = 1.2;
/// Comparing a row with the worst of the best so far, under a small limit.
const TOP_ROW: f64 = 0.25;

/// The size of a table, from which the costs of reading it follow.
#[derive(Clone, Copy, Debug)]
pub struct Costs {
    pub rows: f64,
    pub pages: f64,
    /// One request for a page of the table, which may miss the pool.
    page: f64,
    /// The most rows that a sort need keep.
    pub sort_limit: Option<u64>,
}

/// What is known of the entries in some ranges of an index.
#[derive(Clone, Copy, Debug)]
pub struct Entries {
    pub count: f64,
    pub ranges: f64,
    /// How many of them lead to another page of the table than the one before: the *hops*.
    pub hops: f64,
}

impl Entries {
    /// `count` entries, which hop about as often as those of the `sample` do.
    pub fn like(
        sample: impl ExactSizeIterator<Item = Rid> + Clone,
        count: f64,
        ranges: f64,
    ) -> Entries {
        let steps = sample.clone().zip(sample.clone().skip(1));
        let hops = steps.filter(|(from, to)| from.page() != to.page()).count();
        let share = if sample.len() > 1 { hops as f64 / (sample.len() - 1) as f64 } else { 1.0 };
        Entries { count, ranges, hops: (count * share + ranges).min(count) }
    }

    /// Whether rows that are neighbours in the index are mostly neighbours in the table too.
    pub fn is_clustered(self) -> bool {
        self.hops < self.count / 2.0
    }
}

impl Costs {
    pub fn new(
        rows: &RecordFile<impl ReadPages>,
        pool_memory: usize,
        sort_limit: Option<u64>,
    ) -> Costs {
        let pages = f64::from(rows.pages().page_count());
        let held = (pool_memory / rows.pages().page_size()) as f64;
        let missed = (1.0 - held / pages).max(0.0);
        Costs { rows: rows.len() as f64, pages, page: 1.0 + MISS * missed, sort_limit }
    }

    pub fn table_scan(&self) -> f64 {
        self.pages * self.page + self.rows * ROW
    }

    /// Following each entry to its row, unless the index `covers` the query.
    pub fn index_scan(&self, entries: Entries, covers: bool) -> f64 {
        let hops = if covers { 0.0 } else { entries.hops };
        entries.ranges * DESCENT + entries.count * (ENTRY + FETCH) + hops * self.page
    }

    /// Sorting the entries' RIDs first, so that no page of the table is asked for twice.
    pub fn rid_order(&self, entries: Entries) -> f64 {
        let distinct_pages = self.pages * (1.0 - (-entries.hops / self.pages).exp());
        self.index_scan(Entries { hops: distinct_pages, ..entries }, false)
            + entries.count * SORT_RID
    }

    pub fn sort(&self, rows: f64) -> f64 {
        let kept = self.sort_limit.map_or(rows, |limit| rows.min(limit as f64));
        // If rows come in no order, the nth is among the best so far with a chance of kept / n.
        let taken = kept * (1.0 + (rows / kept.max(1.0)).max(1.0).ln());
        taken * SORT_ROW + (rows - taken).max(0.0) * TOP_ROW
    }
}
