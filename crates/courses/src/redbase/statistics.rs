//! What the paged file component has done, over all its managers.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

static COUNTS: [AtomicU64; Statistic::ALL.len()] = [const { AtomicU64::new(0) }; _];

/// One of the process's counts. Headers and the list of disposed pages count nothing, nor do RM and IX.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Statistic {
    /// Requests for a page that exists. An allocation is none.
    GetPage,
    /// Those whose page was in the pool.
    PageFound,
    /// Those whose page was not.
    PageNotFound,
    /// Pages read into the pool.
    ReadPage,
    /// Dirty pages written.
    WritePage,
    /// Flushes and closes.
    FlushPages,
}

impl Statistic {
    /// Every count.
    pub const ALL: &[Statistic] = {
        use Statistic::*;
        &[GetPage, PageFound, PageNotFound, ReadPage, WritePage, FlushPages]
    };

    /// The course's name for it, such as `GETPAGE`.
    pub fn key(self) -> String {
        format!("{self:?}").to_uppercase()
    }

    /// The count so far.
    pub fn get(self) -> u64 {
        COUNTS[self as usize].load(Relaxed)
    }

    /// Sets the count to 0.
    pub fn reset(self) {
        COUNTS[self as usize].store(0, Relaxed);
    }

    pub(super) fn count(self) {
        COUNTS[self as usize].fetch_add(1, Relaxed);
    }
}
