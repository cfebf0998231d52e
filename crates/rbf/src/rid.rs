//! The address of a record.

use std::fmt;

use bufmgr::PageNo;

/// The number of a slot within its page.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SlotNo(pub u32);

/// A record id: the page and the slot of a record. RIDs sort by page, then slot.
///
/// An index that stands alone can use it for any 64 bits.
///
/// ```
/// use rbf::{PageNo, Rid, SlotNo};
///
/// let rid = Rid::new(PageNo(1), SlotNo(2));
/// assert_eq!(rid, Rid::from_bits((1 << 32) + 2));
/// assert!(rid < Rid::new(PageNo(2), SlotNo(0)));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rid(u64);

impl Rid {
    /// The first RID in order: page 0, slot 0.
    pub const MIN: Rid = Rid(u64::MIN);
    /// The last RID in order.
    pub const MAX: Rid = Rid(u64::MAX);

    /// The RID of `slot` on `page`.
    #[inline]
    pub const fn new(page: PageNo, slot: SlotNo) -> Rid {
        Rid((page.0 as u64) << 32 | slot.0 as u64)
    }

    /// The page that holds the record's slot.
    #[inline]
    pub const fn page(self) -> PageNo {
        PageNo((self.0 >> 32) as u32)
    }

    /// The slot within that page.
    #[inline]
    pub const fn slot(self) -> SlotNo {
        SlotNo(self.0 as u32)
    }

    /// The RID as one number of the same order, with the page in its upper half.
    #[inline]
    pub const fn to_bits(self) -> u64 {
        self.0
    }

    /// The inverse of [`to_bits`](Self::to_bits). Every number is a RID.
    #[inline]
    pub const fn from_bits(bits: u64) -> Rid {
        Rid(bits)
    }
}

impl fmt::Display for Rid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({},{})", self.page().0, self.slot().0)
    }
}
