//! Asking the processor for memory before it is needed.
//!
//! In a large file, a search learns of each cache miss only after the one before: the frame, then the
//! page's header, then its entries. Asking for them together makes the waits overlap.

const CACHE_LINE: usize = 64;

/// Starts to fetch the cache lines that hold these bytes, and does not wait for them.
#[inline(always)]
pub fn prefetch(bytes: &[u8]) {
    prefetch_at(bytes.as_ptr(), bytes.len());
}

/// Where a page probably lies in memory. The address is never followed, so it may be wrong.
#[derive(Clone, Copy, Debug)]
pub struct PageHint(pub(crate) *const u8);

impl PageHint {
    /// Starts to fetch some of the page's bytes.
    #[inline(always)]
    pub fn prefetch(self, bytes: std::ops::Range<usize>) {
        prefetch_at(self.0.wrapping_add(bytes.start), bytes.len());
    }
}

/// The same for any address, even of memory that has been freed.
#[inline(always)]
pub(crate) fn prefetch_at(start: *const u8, len: usize) {
    let end = start.wrapping_add(len);
    let mut line = start.map_addr(|address| address - address % CACHE_LINE);
    while line < end {
        prefetch_line(line);
        line = line.wrapping_add(CACHE_LINE);
    }
}

#[inline(always)]
fn prefetch_line(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, which neither reads nor faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: as above.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, preserves_flags));
    }
    let _ = address;
}
