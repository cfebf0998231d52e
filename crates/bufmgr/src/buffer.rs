//! The memory of frames.
//!
//! A large pool of separate allocations misses the processor's address cache on nearly every hit.
//! So its buffers are cut from slabs that the system may back with huge pages.
//! docs/performance.md says what that gains.

use std::ops::{Deref, DerefMut};
use std::slice;
use std::sync::Arc;

use memmap2::MmapMut;
use pf::DEFAULT_PAGE_SIZE;

/// The size of a huge page.
pub(crate) const SLAB_LEN: usize = 2 << 20;
/// One cache line more than a page, or all page headers would compete for the same cache sets.
const STRIDE: usize = DEFAULT_PAGE_SIZE + 64;

/// Memory that is freed with the last buffer in it.
struct Slab {
    start: *mut u8,
    _owner: Owner,
}

#[allow(dead_code, reason = "held only to be dropped")]
enum Owner {
    Heap(Vec<u8>),
    Mapped(MmapMut),
}

// SAFETY: `start` points into `_owner`, which is `Send`, and only buffers follow it.
unsafe impl Send for Slab {}
// SAFETY: a shared slab gives no access to its bytes.
unsafe impl Sync for Slab {}

/// A part of a slab that no other buffer has.
#[derive(Default)]
pub(crate) struct Buffer {
    slab: Option<Arc<Slab>>,
    offset: u32,
    len: u32,
}

/// Hands out buffers of zeros.
#[derive(Default)]
pub(crate) struct Buffers {
    /// The slab being cut up, and where its unused part starts.
    open: Option<(Arc<Slab>, usize)>,
}

impl Buffers {
    /// A new slab is started only if `may_grow`, so a small pool never takes more than it uses.
    pub fn take(&mut self, len: usize, may_grow: bool) -> Buffer {
        if len == DEFAULT_PAGE_SIZE {
            if self.open.is_none() && may_grow {
                self.open = map_slab().map(|slab| (slab, 0));
            }
            if let Some((slab, offset)) = self.open.take() {
                let next = offset + STRIDE;
                self.open = (next + len <= SLAB_LEN).then(|| (slab.clone(), next));
                return Buffer { slab: Some(slab), offset: offset as u32, len: len as u32 };
            }
        }
        let mut bytes = vec![0; len];
        let slab = Slab { start: bytes.as_mut_ptr(), _owner: Owner::Heap(bytes) };
        Buffer { slab: Some(Arc::new(slab)), offset: 0, len: len as u32 }
    }
}

fn map_slab() -> Option<Arc<Slab>> {
    let mut map = MmapMut::map_anon(SLAB_LEN).ok()?;
    #[cfg(target_os = "linux")]
    let _ = map.advise(memmap2::Advice::HugePage);
    Some(Arc::new(Slab { start: map.as_mut_ptr(), _owner: Owner::Mapped(map) }))
}

impl Buffer {
    #[inline(always)]
    fn start(&self) -> *mut u8 {
        let slab = self.slab.as_ref().map_or(std::ptr::dangling_mut(), |slab| slab.start);
        slab.wrapping_add(self.offset as usize)
    }
}

impl Deref for Buffer {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        // SAFETY: the bytes are initialised and lie in a slab that this keeps alive, or there are none.
        unsafe { slice::from_raw_parts(self.start(), self.len as usize) }
    }
}

impl DerefMut for Buffer {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: as above, and `Buffers::take` gives each byte to one buffer only.
        unsafe { slice::from_raw_parts_mut(self.start(), self.len as usize) }
    }
}
