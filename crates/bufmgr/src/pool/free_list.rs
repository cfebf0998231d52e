//! The frames that hold no page, and the memory budget.
//!
//! Pages differ in size, so the budget is in bytes. A free frame keeps its buffer for the next page of
//! that size, and gives it up when a page of another size needs the room.

use std::collections::HashMap;
use std::mem;

use super::buffer::{Buffer, Buffers, SLAB_LEN, SlabId};
use super::frame::Exclusive;
use super::header::FrameNo;
use super::table::PageTable;

#[derive(Default)]
pub(crate) struct FreeList {
    budget: usize,
    /// The bytes of all the frames' buffers.
    used: usize,
    frames_made: u32,
    with_buffer: Vec<FrameNo>,
    without_buffer: Vec<FrameNo>,
    buffers: Buffers,
    /// The frames of each slab that has lost none of its buffers.
    slabs: HashMap<SlabId, Vec<FrameNo>>,
    /// The frames that must still move out of a slab that has.
    to_move: Vec<FrameNo>,
}

impl FreeList {
    pub fn new(budget: usize) -> FreeList {
        FreeList { budget, ..FreeList::default() }
    }

    /// Every frame that has ever been taken.
    pub fn all_frames(&self) -> impl Iterator<Item = FrameNo> {
        (0..self.frames_made).map(FrameNo)
    }

    /// Takes back a frame that is not in the page table.
    pub fn put(&mut self, number: FrameNo, _frame: Exclusive<'_>) {
        self.with_buffer.push(number);
    }

    /// A frame with a buffer of `size` bytes, unless the budget has no room for one.
    pub fn take<'a>(
        &mut self,
        table: &'a PageTable,
        size: usize,
    ) -> Option<(FrameNo, Exclusive<'a>)> {
        let lock = |number| table.frame(number).try_lock().expect("nobody can find a free frame");
        while let Some(number) = self.with_buffer.pop() {
            let mut frame = lock(number);
            if frame.len() == size {
                return Some((number, frame));
            }
            self.release(mem::take(&mut *frame));
            self.without_buffer.push(number);
        }
        self.move_out_of_broken_slabs(table);
        if self.budget - self.used < size {
            return None;
        }
        let number = self.without_buffer.pop().unwrap_or_else(|| {
            self.frames_made += 1;
            FrameNo(self.frames_made - 1)
        });
        let mut frame = lock(number);
        *frame = self.allocate(number, size);
        Some((number, frame))
    }

    fn allocate(&mut self, number: FrameNo, size: usize) -> Buffer {
        // A small pool never takes more memory than it uses.
        let may_start_slab = self.used >= SLAB_LEN && self.budget - self.used >= SLAB_LEN;
        self.used += size;
        let buffer = self.buffers.take(size, may_start_slab);
        if let Some(slab) = buffer.slab() {
            self.slabs.entry(slab).or_default().push(number);
        }
        buffer
    }

    /// A slab's memory is freed only with its last buffer, so once one goes, the others must follow.
    fn release(&mut self, buffer: Buffer) {
        self.used -= buffer.len();
        if let Some(slab) = buffer.slab() {
            self.buffers.stop_cutting(slab);
            self.to_move.extend(self.slabs.remove(&slab).into_iter().flatten());
        }
    }

    /// Copies those buffers to the heap. A frame that is pinned waits for the next call.
    fn move_out_of_broken_slabs(&mut self, table: &PageTable) {
        self.to_move.retain(|&number| {
            let Some(mut frame) = table.frame(number).try_lock() else { return true };
            if frame.slab().is_some_and(|slab| !self.slabs.contains_key(&slab)) {
                *frame = Buffer::on_heap(frame.to_vec());
            }
            false
        });
    }
}

#[cfg(all(test, not(shuttle)))]
mod tests {
    use std::collections::HashSet;

    use super::*;

    /// The bytes that the frames keep allocated, counting each slab whole.
    fn footprint(free: &FreeList, table: &PageTable) -> usize {
        let frames = free.all_frames().map(|number| table.frame(number).try_lock().unwrap());
        let mut slabs = HashSet::new();
        let cost = |frame: Exclusive<'_>| match frame.slab() {
            Some(slab) => SLAB_LEN * usize::from(slabs.insert(slab)),
            None => frame.len(),
        };
        frames.map(cost).sum()
    }

    #[test]
    #[cfg_attr(miri, ignore = "it fills 16 MiB")]
    fn pages_of_another_size_do_not_double_the_memory() {
        const BUDGET: usize = 8 * SLAB_LEN;
        let (mut free, table) = (FreeList::new(BUDGET), PageTable::new(BUDGET / 512));
        let mut small = Vec::new();
        while let Some((number, mut frame)) = free.take(&table, 4096) {
            frame.fill(number.0 as u8);
            small.push(number);
        }
        assert!(free.slabs.len() >= 6);

        // One page in a hundred stays, which leaves a few in every slab.
        let (kept, evicted): (Vec<_>, Vec<_>) =
            small.iter().partition(|number| number.0 % 100 == 0);
        for number in evicted {
            free.put(number, table.frame(number).try_lock().unwrap());
            while free.take(&table, 8192).is_some() {}
        }
        assert!((BUDGET - 8192..=BUDGET).contains(&footprint(&free, &table)));
        for number in kept {
            assert_eq!(**table.frame(number).try_lock().unwrap(), [number.0 as u8; 4096]);
        }
    }
}
