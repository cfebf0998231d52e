//! The memory of frames.
//!
//! A large pool of separate allocations misses the processor's address cache on nearly every hit.
//! So its buffers are cut from slabs that the system may back with huge pages.
//! docs/performance.md says what that gains.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use memmap2::MmapMut;
use pf::DEFAULT_PAGE_SIZE;

/// The size of a huge page.
pub(crate) const SLAB_LEN: usize = 2 << 20;
/// One cache line more than a page, or all page headers would compete for the same cache sets.
const STRIDE: usize = DEFAULT_PAGE_SIZE + 64;

/// Memory that is freed with the last buffer in it: a slab, or one buffer's own allocation.
struct Block {
    start: *mut u8,
    owner: Owner,
}

/// Tells a slab from the others for as long as it lives.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct SlabId(usize);

#[allow(dead_code, reason = "held only to be dropped")]
enum Owner {
    Heap(Vec<u8>),
    Mapped(MmapMut),
}

// SAFETY: `start` points into `owner`, which is `Send`, and only buffers follow it.
unsafe impl Send for Block {}
// SAFETY: a shared block gives no access to its bytes.
unsafe impl Sync for Block {}

/// A part of a block that no other buffer has.
#[derive(Default)]
pub(crate) struct Buffer {
    block: Option<Arc<Block>>,
    offset: u32,
    len: u32,
}

/// Hands out buffers of zeros.
#[derive(Default)]
pub(crate) struct Buffers {
    /// The slab being cut up, and where its unused part starts.
    open: Option<(Arc<Block>, usize)>,
}

impl Buffers {
    /// Only buffers of the default page size are cut from slabs.
    pub fn take(&mut self, len: usize, may_start_slab: bool) -> Buffer {
        if len == DEFAULT_PAGE_SIZE {
            if self.open.is_none() && may_start_slab {
                self.open = map_slab().map(|slab| (slab, 0));
            }
            if let Some((slab, offset)) = self.open.take() {
                let next = offset + STRIDE;
                self.open = (next + len <= SLAB_LEN).then(|| (slab.clone(), next));
                return Buffer { block: Some(slab), offset: offset as u32, len: len as u32 };
            }
        }
        Buffer::on_heap(vec![0; len])
    }

    /// Cuts no more buffers from this slab.
    pub fn stop_cutting(&mut self, slab: SlabId) {
        self.open.take_if(|(open, _)| open.start.addr() == slab.0);
    }
}

/// A huge page must start at a multiple of its size, and only a mapping of twice that size is sure to
/// contain one. The rest is never touched, and so takes no memory.
fn map_slab() -> Option<Arc<Block>> {
    let mut map = MmapMut::map_anon(2 * SLAB_LEN).ok()?;
    #[cfg(all(target_os = "linux", not(miri)))]
    let _ = map.advise(memmap2::Advice::HugePage);
    let start = map.as_mut_ptr().map_addr(|address| address.next_multiple_of(SLAB_LEN));
    Some(Arc::new(Block { start, owner: Owner::Mapped(map) }))
}

impl Buffer {
    pub fn on_heap(mut bytes: Vec<u8>) -> Buffer {
        let len = bytes.len() as u32;
        let block = Block { start: bytes.as_mut_ptr(), owner: Owner::Heap(bytes) };
        Buffer { block: Some(Arc::new(block)), offset: 0, len }
    }

    /// The slab that the buffer was cut from, if any.
    pub fn slab(&self) -> Option<SlabId> {
        let block = self.block.as_ref()?;
        matches!(block.owner, Owner::Mapped(_)).then_some(SlabId(block.start.addr()))
    }

    /// The bytes, which stay where they are for as long as the buffer lives.
    #[inline(always)]
    pub fn as_raw(&self) -> *mut [u8] {
        let block = self.block.as_ref().map_or(std::ptr::dangling_mut(), |block| block.start);
        std::ptr::slice_from_raw_parts_mut(
            block.wrapping_add(self.offset as usize),
            self.len as usize,
        )
    }
}

impl Deref for Buffer {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        // SAFETY: the bytes are initialised and lie in a block that this keeps alive, or there are none.
        unsafe { &*self.as_raw() }
    }
}

impl DerefMut for Buffer {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: as above, and `Buffers::take` gives each byte to one buffer only.
        unsafe { &mut *self.as_raw() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slab_is_one_huge_page_and_its_buffers_do_not_overlap() {
        let mut buffers = Buffers::default();
        let mut cut: Vec<Buffer> =
            (0..=SLAB_LEN / STRIDE).map(|_| buffers.take(DEFAULT_PAGE_SIZE, true)).collect();
        cut.iter_mut().enumerate().for_each(|(number, buffer)| buffer.fill(number as u8));
        for (number, buffer) in cut.iter().enumerate() {
            assert_eq!([buffer[0], buffer[DEFAULT_PAGE_SIZE - 1]], [number as u8; 2]);
        }
        let firsts = [&cut[0], &cut[cut.len() - 1]];
        assert!(firsts[0].slab() != firsts[1].slab());
        assert_eq!(firsts.map(|buffer| buffer.as_ptr().addr() % SLAB_LEN), [0, 0]);
    }
}
