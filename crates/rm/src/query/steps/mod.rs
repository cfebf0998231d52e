//! The steps of a scan. Each pulls rows from the one before it, and all share one current row.
//!
//! ```text
//! TableScan --+
//! IndexScan --+--> Sort, if there is an order ----------------------------+--> limit
//! RidOrder  --+                                                           |
//!                                                                         |
//! IndexScan --> Ordered: sorts ties, then gives the nulls from the table -+
//!                  |
//!                  +--> if its trial fails, the steps above, less the rows that it gave
//! ```
//!
//! Every row that a step gives has been tested against the whole filter, so an index only proposes.

mod cover;
pub mod ordered;
pub mod read;
pub mod sort;

use bufmgr::ReadPages;
use rbf::internal::Fetch;
use rbf::{FileScan, RecordFile, Rid};

use super::cost::Costs;
use super::plan::Plan;
use super::request::Request;
use crate::Result;
use crate::record::Stored;

pub trait Step<P> {
    /// Makes the next matching row the current one, and gives its RID.
    fn next(&mut self, context: &mut Context<P>) -> Result<Option<Rid>>;

    /// The pages of indexes that it has asked for.
    fn index_requests(&self) -> u64;
}

/// What the steps of one scan share.
pub struct Context<P> {
    pub request: Request,
    pub plan: Plan,
    pub costs: Costs,
    pub sort_memory: usize,
    /// It reads the table from end to end, and also fetches the rows that an index or a sort names.
    pub scan: FileScan<P>,
    /// The current record, if it is not the scan's.
    copy: Vec<u8>,
    is_copy: bool,
    changes_at_start: u64,
    requests_at_start: u64,
}

impl<P: ReadPages> Context<P> {
    pub fn new(
        rows: RecordFile<P>,
        request: Request,
        plan: Plan,
        costs: Costs,
        memory: usize,
    ) -> Self {
        let (changes_at_start, requests_at_start) =
            (rows.pages().changes(), rows.pages().requests());
        let before_start = Rid::from_bits(request.rids.start.to_bits().saturating_sub(1));
        let scan = match request.backwards {
            true => rows.into_scan().backwards().after(request.rids.end),
            false => rows.into_scan().after(before_start),
        };
        Context {
            sort_memory: request.sort_memory.unwrap_or(memory),
            request,
            plan,
            costs,
            scan,
            copy: Vec::new(),
            is_copy: false,
            changes_at_start,
            requests_at_start,
        }
    }

    #[inline]
    pub fn file(&self) -> &P {
        self.scan.file().pages()
    }

    #[inline]
    pub fn record(&self) -> &[u8] {
        if self.is_copy { &self.copy } else { self.scan.record() }
    }

    /// The current row.
    #[inline(always)]
    pub fn row(&self, rid: Rid) -> Result<Stored<'_, P>> {
        Stored::trusted(&self.request.table, self.file(), rid, self.record())
    }

    /// Whether the table has been changed since the scan began.
    #[inline]
    pub fn has_changed(&self) -> bool {
        self.file().changes() != self.changes_at_start
    }

    pub fn table_requests(&self) -> u64 {
        self.file().requests() - self.requests_at_start
    }

    /// A number that ascends as RIDs are to come.
    #[inline]
    fn rank_of(&self, rid: Rid) -> u64 {
        if self.request.backwards { !rid.to_bits() } else { rid.to_bits() }
    }

    #[inline]
    fn rid_of(&self, rank: u64) -> Rid {
        Rid::from_bits(self.rank_of(Rid::from_bits(rank)))
    }

    #[inline]
    fn make_current(&mut self, record: &[u8]) {
        record.clone_into(&mut self.copy);
        self.is_copy = true;
    }

    /// Makes the row at `rid` current, and tells whether it matches. It is `None` if there is no such row.
    #[inline]
    fn fetch(&mut self, rid: Rid) -> Result<Option<bool>> {
        match self.scan.fetch(rid) {
            Ok(_) => self.test_scanned(rid).map(Some),
            Err(rbf::Error::NoSuchRecord { .. }) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    /// Makes the file scan's record current, and tells whether it matches.
    #[inline(always)]
    fn test_scanned(&mut self, rid: Rid) -> Result<bool> {
        self.is_copy = false;
        self.request.filter.holds(&Stored::new(
            &self.request.table,
            self.file(),
            rid,
            self.scan.record(),
        )?)
    }
}
