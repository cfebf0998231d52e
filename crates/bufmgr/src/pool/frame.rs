//! A frame: a page buffer, and the latch that says who may touch it.
//!
//! A pin is one compare-and-swap on its own frame, and its release one subtraction. The benchmark's
//! `pool_hit` rows compare that with a pool in safe code, whose threads queue for one lock.
//!
//! ```text
//! latch = | generation: 32 bits | exclusive: 1 bit | pins: 31 bits |
//! ```
//!
//! F1. The buffer is reached only through a guard: any number of [`Shared`], or one [`Exclusive`].
//! F2. The generation changes with each exclusive use. So a thread that reads a frame's header and
//!     then pins it at the same generation has pinned the page that the header named.

use std::cell::UnsafeCell;
use std::mem::{self, ManuallyDrop};
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use wal::sync::atomic::AtomicU64;
use wal::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};

use super::buffer::Buffer;
use super::header::{FrameHeader, FrameNo};
use super::lazy_array::LazyArray;

const EXCLUSIVE: u64 = 1 << 31;
const PINS: u64 = EXCLUSIVE - 1;
const GENERATION: u64 = 1 << 32;

/// One cache line, so that a hit reads one and threads share none by accident.
#[derive(Default)]
#[repr(align(64))]
pub(crate) struct Frame {
    latch: AtomicU64,
    pub header: FrameHeader,
    buffer: UnsafeCell<Buffer>,
}

// SAFETY: the latch makes `buffer` a readers-writer lock (F1), and the other fields are atomic.
unsafe impl Sync for Frame {}

impl Frame {
    pub fn is_pinned(&self) -> bool {
        self.latch.load(Relaxed) & (EXCLUSIVE | PINS) != 0
    }
}

/// The frames of a pool. The alignment keeps them off the line of their `Arc`'s counts.
#[repr(align(64))]
pub(crate) struct Frames(pub LazyArray<Frame>);

/// A frame, with the array that keeps it alive.
#[derive(Clone, Copy)]
pub(crate) struct FrameRef<'a> {
    frame: &'a Frame,
    owner: &'a Arc<Frames>,
}

impl<'a> FrameRef<'a> {
    #[inline]
    pub fn get(owner: &'a Arc<Frames>, number: FrameNo) -> Option<Self> {
        Some(FrameRef { frame: owner.0.get(number.0 as usize)?, owner })
    }

    /// Pins the frame if `wanted` accepts its header and nobody has it exclusively.
    #[inline]
    pub fn pin_if(self, wanted: impl Fn(&FrameHeader) -> bool) -> Option<Shared<'a>> {
        let mut seen = self.latch.load(Acquire);
        while seen & (EXCLUSIVE | PINS) < PINS && wanted(&self.header) {
            match self.latch.compare_exchange(seen, seen + 1, AcqRel, Acquire) {
                Ok(_) => return Some(Shared(self)),
                Err(current) => seen = current,
            }
        }
        None
    }

    /// Takes the frame if nobody has it.
    pub fn try_lock(self) -> Option<Exclusive<'a>> {
        self.replace_pins(0).then(|| Exclusive(self))
    }

    #[inline]
    fn replace_pins(self, pins: u64) -> bool {
        let generation = self.latch.load(Relaxed) & !(EXCLUSIVE | PINS);
        self.latch
            .compare_exchange(generation | pins, generation | EXCLUSIVE, Acquire, Relaxed)
            .is_ok()
    }

    /// Ends an exclusive use. Nobody else changes the latch during one, so a store is enough.
    #[inline]
    fn unlock(self, pins: u64) {
        let next = (self.latch.load(Relaxed) & !EXCLUSIVE).wrapping_add(GENERATION);
        self.latch.store(next | pins, Release);
    }
}

impl Deref for FrameRef<'_> {
    type Target = Frame;

    #[inline]
    fn deref(&self) -> &Frame {
        self.frame
    }
}

/// A pin: the buffer can be read, and neither changes nor leaves.
pub(crate) struct Shared<'a>(FrameRef<'a>);

impl<'a> Shared<'a> {
    #[inline]
    pub fn header(&self) -> &'a FrameHeader {
        &self.0.frame.header
    }

    #[inline]
    pub fn owner(&self) -> &Arc<Frames> {
        self.0.owner
    }

    /// Makes the pin exclusive if it is the only one.
    #[inline]
    pub fn try_upgrade(self) -> Result<Exclusive<'a>, Self> {
        if self.0.replace_pins(1) { Ok(Exclusive(ManuallyDrop::new(self).0)) } else { Err(self) }
    }

    #[inline]
    pub fn into_owned(self) -> Owned<false> {
        Owned::take(ManuallyDrop::new(self).0)
    }
}

impl Deref for Shared<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        // SAFETY: this guard is counted in the latch, so no exclusive one exists (F1).
        unsafe { &*self.0.buffer.get() }
    }
}

impl Drop for Shared<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.latch.fetch_sub(1, Release);
    }
}

/// The only guard of its frame: the buffer can be changed or replaced.
pub(crate) struct Exclusive<'a>(FrameRef<'a>);

impl<'a> Exclusive<'a> {
    #[inline]
    pub fn header(&self) -> &'a FrameHeader {
        &self.0.frame.header
    }

    pub fn downgrade(self) -> Shared<'a> {
        let frame = self.0;
        mem::forget(self);
        frame.unlock(1);
        Shared(frame)
    }

    pub fn into_owned(self) -> Owned<true> {
        Owned::take(ManuallyDrop::new(self).0)
    }
}

impl Deref for Exclusive<'_> {
    type Target = Buffer;

    #[inline]
    fn deref(&self) -> &Buffer {
        // SAFETY: this is the frame's only guard (F1).
        unsafe { &*self.0.buffer.get() }
    }
}

impl DerefMut for Exclusive<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Buffer {
        // SAFETY: this is the frame's only guard (F1), and it is borrowed mutably.
        unsafe { &mut *self.0.buffer.get() }
    }
}

impl Drop for Exclusive<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.unlock(0);
    }
}

/// A shared or exclusive guard that keeps its frames alive instead of borrowing them.
pub(crate) struct Owned<const IS_EXCLUSIVE: bool> {
    frame: *const Frame,
    /// The frame's bytes. A cursor reads them at every step, so they are not looked up each time.
    bytes: *mut [u8],
    owner: Arc<Frames>,
}

// SAFETY: the pointers stand for a `&Frame` and its bytes, which are `Send`, and any thread may release a guard.
unsafe impl<const IS_EXCLUSIVE: bool> Send for Owned<IS_EXCLUSIVE> {}
// SAFETY: `&Owned` gives only shared access to the buffer.
unsafe impl<const IS_EXCLUSIVE: bool> Sync for Owned<IS_EXCLUSIVE> {}

impl<const IS_EXCLUSIVE: bool> Owned<IS_EXCLUSIVE> {
    /// Takes over the latch of a guard that will not be dropped.
    #[inline]
    fn take(held: FrameRef<'_>) -> Self {
        // SAFETY: the guard holds the latch, so nobody replaces the buffer (F1).
        let bytes = unsafe { &*held.buffer.get() }.as_raw();
        Owned { frame: held.frame, bytes, owner: held.owner.clone() }
    }

    #[inline]
    fn frame(&self) -> FrameRef<'_> {
        // SAFETY: the frame lies in `owner`, which is alive and never moves or frees an element.
        FrameRef { frame: unsafe { &*self.frame }, owner: &self.owner }
    }

    pub fn header(&self) -> &FrameHeader {
        &self.frame().frame.header
    }

    pub fn owner(&self) -> &Arc<Frames> {
        &self.owner
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: this guard holds the latch, shared or exclusively (F1).
        unsafe { &*self.bytes }
    }
}

impl Owned<true> {
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        // SAFETY: this is the frame's only guard (F1), and it is borrowed mutably.
        unsafe { &mut *self.bytes }
    }
}

impl<const IS_EXCLUSIVE: bool> Drop for Owned<IS_EXCLUSIVE> {
    #[inline]
    fn drop(&mut self) {
        if IS_EXCLUSIVE { drop(Exclusive(self.frame())) } else { drop(Shared(self.frame())) }
    }
}
