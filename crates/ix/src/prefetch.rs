//! Asking the processor for memory before it is needed.
//!
//! Nodes are searched with `partition_point`, a binary search that picks its half by a conditional
//! move and so has no branch to mispredict. But it learns of each cache miss only after the one
//! before. So the lines that a search or a scan may need are first asked for all at once.

const CACHE_LINE: usize = 64;

/// Starts to fetch the cache lines that hold these bytes.
#[inline(always)]
pub(crate) fn prefetch(bytes: &[u8]) {
    bytes.iter().step_by(CACHE_LINE).chain(bytes.last()).for_each(prefetch_line);
}

/// Unlike a read, this does not hold up what follows until the line has come.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn prefetch_line(byte: &u8) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    // SAFETY: every x86-64 processor has the instruction, and it changes no memory.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(byte).cast()) }
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
pub(crate) fn prefetch_line(byte: &u8) {
    std::hint::black_box(*byte);
}
