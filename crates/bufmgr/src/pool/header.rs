//! What the pool knows about a frame, apart from its bytes. Hits read it without a lock.

use std::ops::Range;

use pf::PageNo;
use wal::CommitNo;
use wal::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use wal::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

/// The position of a frame in its pool.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FrameNo(pub u32);

/// A page of a file, among all that one pool caches. Files are numbered from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PageKey(u64);

impl PageKey {
    const NONE: PageKey = PageKey(0);

    #[inline]
    pub fn new(file: u32, page: PageNo) -> PageKey {
        PageKey(u64::from(file) << 32 | u64::from(page.0))
    }

    #[inline]
    pub fn file(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline]
    pub fn page(self) -> PageNo {
        PageNo(self.0 as u32)
    }
}

/// What a frame holds: one version of one page, which the commits `from..until` see.
#[derive(Default)]
pub(crate) struct FrameHeader {
    key: AtomicU64,
    from: AtomicU64,
    until: AtomicU64,
    /// The next frame in the same bucket of the page table.
    pub next: Link,
    /// The time of the frame's last hit.
    pub last_used: AtomicU64,
    /// Whether the frame is on the stack of uses that the LRU list has yet to hear of.
    pub is_stacked: AtomicBool,
    pub dirty: AtomicBool,
}

impl FrameHeader {
    #[inline]
    pub fn key(&self) -> PageKey {
        PageKey(self.key.load(Relaxed))
    }

    /// The commits that see this version of the page.
    #[inline]
    pub fn span(&self) -> Range<CommitNo> {
        CommitNo(self.from.load(Relaxed))..CommitNo(self.until.load(Relaxed))
    }

    #[inline]
    pub fn holds(&self, key: PageKey, at: CommitNo) -> bool {
        self.key() == key && self.span().contains(&at)
    }

    pub fn set_page(&self, key: PageKey, span: Range<CommitNo>) {
        self.key.store(key.0, Relaxed);
        self.from.store(span.start.0, Relaxed);
        self.until.store(span.end.0, Relaxed);
    }

    pub fn clear(&self) {
        self.key.store(PageKey::NONE.0, Relaxed);
        self.dirty.store(false, Relaxed);
    }

    /// Records that `commit` has a newer version.
    pub fn supersede(&self, commit: CommitNo) {
        self.until.fetch_min(commit.0, Relaxed);
    }
}

/// The number of a frame, or none.
pub(crate) struct Link(AtomicU32);

impl Link {
    pub const NONE: FrameNo = FrameNo(u32::MAX);

    #[inline]
    pub fn get(&self) -> FrameNo {
        FrameNo(self.0.load(Acquire))
    }

    pub fn set(&self, frame: FrameNo) {
        self.0.store(frame.0, Release);
    }

    /// Sets the link if it is still `expected`, and says whether it was.
    pub fn replace_if(&self, expected: FrameNo, frame: FrameNo) -> bool {
        self.0.compare_exchange(expected.0, frame.0, Release, Relaxed).is_ok()
    }

    pub fn take(&self) -> FrameNo {
        FrameNo(self.0.swap(Link::NONE.0, Acquire))
    }
}

impl Default for Link {
    fn default() -> Link {
        Link(AtomicU32::new(Link::NONE.0))
    }
}
