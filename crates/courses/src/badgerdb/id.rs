//! BadgerDB's numbers for pages and records.

use std::fmt;

use pf::PageNo;
use rbf::{Rid, SlotNo};

/// The number of a page, from 1. No page has the number 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PageId(pub u32);

impl fmt::Display for PageId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The address of a record.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RecordId {
    /// Its page.
    pub page: PageId,
    /// Its slot, from 1.
    pub slot: u16,
}

impl fmt::Display for RecordId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Rid::from(*self).fmt(f)
    }
}

impl From<RecordId> for Rid {
    fn from(id: RecordId) -> Rid {
        Rid::new(PageNo(id.page.0), SlotNo(id.slot.into()))
    }
}
