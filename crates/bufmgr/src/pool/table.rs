//! The page table, which finds the frame of a page without a lock.
//!
//! Each bucket heads a chain of frames, linked through their headers. Consecutive pages have
//! consecutive buckets, so the table behaves like an array. The versions of one page share a chain,
//! newest first, and each is marked with the commits that see it.
//!
//! Only a holder of the pool's lock changes chains. Others may see one half-changed, and then at
//! worst miss a frame that is there, which they find on looking again under the lock.

use std::ops::Range;
use std::ptr;
use std::sync::Arc;
// A hint orders nothing, so the model checker need not see it.
use std::sync::atomic::AtomicPtr;

use wal::CommitNo;
use wal::sync::atomic::Ordering::Relaxed;

use super::frame::{Exclusive, FrameRef, Frames, Shared};
use super::header::{FrameNo, Link, PageKey};
use super::lazy_array::LazyArray;
use crate::prefetch::{PageHint, prefetch_at};

#[derive(Default)]
struct Bucket {
    first: Link,
    /// The bytes of the frame that was linked last. It is only a hint, and is never followed.
    bytes: AtomicPtr<u8>,
}

pub(crate) struct PageTable {
    frames: Arc<Frames>,
    buckets: LazyArray<Bucket>,
    mask: u32,
}

impl PageTable {
    /// A chain that changes under a walker could lead it round in circles.
    const MAX_UNLOCKED_STEPS: usize = 32;

    pub fn new(max_frames: usize) -> PageTable {
        // Most frames hold 4 KiB, eight times the least, so this is two buckets to a frame.
        let buckets = (max_frames / 4).next_power_of_two();
        let frames = Arc::new(Frames(LazyArray::new(max_frames)));
        PageTable { frames, buckets: LazyArray::new(buckets), mask: buckets as u32 - 1 }
    }

    /// Whether a pin's frame is one of this table's. Another pool gives the same keys to other pages.
    #[inline]
    pub fn has(&self, owner: &Arc<Frames>) -> bool {
        Arc::ptr_eq(&self.frames, owner)
    }

    /// The frame with this number, which is made if it is new.
    pub fn frame(&self, number: FrameNo) -> FrameRef<'_> {
        self.frames.0.get_or_make(number.0 as usize);
        FrameRef::get(&self.frames, number).expect("it has just been made")
    }

    /// Pins the version of a page that commit `at` sees. Needs no lock, but may miss without one.
    #[inline(always)]
    pub fn try_pin(&self, key: PageKey, at: CommitNo) -> Option<(FrameNo, Shared<'_>)> {
        let mut number = self.buckets.get(self.bucket(key))?.first.get();
        for _ in 0..Self::MAX_UNLOCKED_STEPS {
            let frame = FrameRef::get(&self.frames, number)?;
            if let Some(pin) = frame.pin_if(|header| header.holds(key, at)) {
                return Some((number, pin));
            }
            number = frame.header.next.get();
        }
        None
    }

    /// Where a page's bytes probably are. It asks for the page's frame too, and does not wait for that.
    #[inline(always)]
    pub fn hint(&self, key: PageKey) -> PageHint {
        let Some(bucket) = self.buckets.get(self.bucket(key)) else { return PageHint(ptr::null()) };
        if let Some(frame) = FrameRef::get(&self.frames, bucket.first.get()) {
            prefetch_at(ptr::from_ref(&frame.header).cast(), 1);
        }
        PageHint(bucket.bytes.load(Relaxed))
    }

    /// Every version of a page. The caller holds the lock, and may unlink the one just yielded.
    pub fn versions(&self, key: PageKey) -> impl Iterator<Item = (FrameNo, FrameRef<'_>)> {
        let mut next =
            self.buckets.get(self.bucket(key)).map_or(Link::NONE, |bucket| bucket.first.get());
        let chain = std::iter::from_fn(move || {
            let (number, frame) = (next, FrameRef::get(&self.frames, next)?);
            next = frame.header.next.get();
            Some((number, frame))
        });
        chain.filter(move |(_, frame)| frame.header.key() == key)
    }

    /// Records which page a frame holds, and makes it findable. The caller holds the lock.
    pub fn link(
        &self,
        number: FrameNo,
        frame: &Exclusive<'_>,
        key: PageKey,
        span: Range<CommitNo>,
    ) {
        let (header, bucket) = (frame.header(), self.buckets.get_or_make(self.bucket(key)));
        header.set_page(key, span);
        header.next.set(bucket.first.get());
        bucket.first.set(number);
        bucket.bytes.store(frame.as_ptr().cast_mut(), Relaxed);
    }

    /// Makes a frame unfindable. The caller holds the lock.
    pub fn unlink(&self, number: FrameNo) {
        let frame = self.frame(number);
        let (header, bucket) =
            (&frame.header, &self.buckets.get_or_make(self.bucket(frame.header.key())).first);
        let mut previous = None;
        let mut current = bucket.get();
        while current != number {
            let frame = self.frame(current);
            (previous, current) = (Some(frame), frame.header.next.get());
        }
        previous.as_ref().map_or(bucket, |frame| &frame.header.next).set(header.next.get());
        header.clear();
    }

    #[inline]
    fn bucket(&self, key: PageKey) -> usize {
        // The golden ratio spreads the first pages of the files evenly over the table.
        (key.file().wrapping_mul(0x9E37_79B1).wrapping_add(key.page().0) & self.mask) as usize
    }
}
