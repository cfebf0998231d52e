//! Sorting rows, within the memory budget.
//!
//! A row's sort key is the tuple of its values in the order's columns. A descending value is inverted,
//! but not its marker, so that nulls stay last. The RID breaks ties, and a short record is carried along.
//!
//! If only the first few rows are wanted, a heap keeps the best so far, and only those are sorted.

use std::collections::BinaryHeap;

use bufmgr::ReadPages;
use rbf::Rid;
use rbf::internal::Fetch;
use sort::{Entry, Sorted, Sorter};

use super::{Context, Step};
use crate::Result;
use crate::index::key::push_field;

/// A longer record costs about as much to sort as to fetch again.
const MAX_CARRIED_LEN: usize = 1024;
/// A heap that outgrows the processor's cache is slower than the sort.
const MAX_HEAP_BYTES: usize = 1 << 20;

/// The rows of another step, in the request's order.
pub struct Sort<I> {
    input: I,
    is_needed: bool,
    sorted: Option<Box<SortedRows>>,
}

impl<I> Sort<I> {
    /// Unless it `is_needed`, it passes the rows on as they come.
    pub fn new(input: I, is_needed: bool) -> Self {
        Sort { input, is_needed, sorted: None }
    }

    /// The other step, if its rows are only passed on.
    pub fn bypassed(&self) -> Option<&I> {
        (!self.is_needed).then_some(&self.input)
    }
}

impl<P: ReadPages, I: Step<P>> Step<P> for Sort<I> {
    #[inline]
    fn next(&mut self, context: &mut Context<P>) -> Result<Option<Rid>> {
        match &mut self.sorted {
            _ if !self.is_needed => self.input.next(context),
            Some(sorted) => sorted.next(context),
            none => none.insert(sort_all(&mut self.input, context)?).next(context),
        }
    }

    fn index_requests(&self) -> u64 {
        self.input.index_requests()
    }
}

#[inline(never)]
fn sort_all<P: ReadPages>(
    input: &mut impl Step<P>,
    context: &mut Context<P>,
) -> Result<Box<SortedRows>> {
    let mut sorter = RowSorter::new(context);
    while let Some(rid) = input.next(context)? {
        sorter.push(rid, context)?;
    }
    context.scan.unpin();
    sorter.finish(context)
}

pub struct RowSorter {
    sorter: Sorter,
    /// `None` if all rows are wanted, or once those that are have outgrown their memory.
    best: Option<Best>,
    key: Vec<u8>,
}

impl RowSorter {
    pub fn new(context: &Context<impl ReadPages>) -> RowSorter {
        let budget = (context.sort_memory / 8).min(MAX_HEAP_BYTES);
        let best = |wanted| Best { heap: BinaryHeap::new(), wanted, bytes: 0, budget };
        let best = context.costs.sort_limit.map(best);
        RowSorter { sorter: Sorter::new(context.sort_memory), best, key: Vec::new() }
    }

    /// Adds the current row.
    #[inline]
    pub fn push(&mut self, rid: Rid, context: &Context<impl ReadPages>) -> Result<()> {
        let row = context.row(rid)?;
        self.key.clear();
        for key in context.request.sort_keys() {
            let after_marker = self.key.len() + 1;
            push_field(&mut self.key, row.key(key.position)?);
            if key.descending {
                self.key[after_marker..].iter_mut().for_each(|byte| *byte = !*byte);
            }
        }
        let record = Some(context.record()).filter(|record| record.len() <= MAX_CARRIED_LEN);
        let payload = record.unwrap_or_default();
        let entry = Entry { key: &self.key, tiebreak: context.rank_of(rid), payload };
        let Some(best) = &mut self.best else {
            return Ok(self.sorter.push(context.file(), entry)?);
        };
        best.offer(entry);
        if best.bytes > best.budget { self.empty_heap(context.file()) } else { Ok(()) }
    }

    pub fn finish(mut self, context: &Context<impl ReadPages>) -> Result<Box<SortedRows>> {
        self.empty_heap(context.file())?;
        Ok(Box::new(SortedRows(self.sorter.finish()?)))
    }

    fn empty_heap(&mut self, near: &impl ReadPages) -> Result<()> {
        for Held { key, tiebreak, payload } in
            self.best.take().into_iter().flat_map(|best| best.heap)
        {
            self.sorter.push(near, Entry { key: &key, tiebreak, payload: &payload })?;
        }
        Ok(())
    }
}

/// The least entries so far.
struct Best {
    heap: BinaryHeap<Held>,
    wanted: u64,
    bytes: usize,
    budget: usize,
}

#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Held {
    key: Vec<u8>,
    tiebreak: u64,
    payload: Vec<u8>,
}

impl Best {
    #[inline]
    fn offer(&mut self, entry: Entry<'_>) {
        if (self.heap.len() as u64) < self.wanted {
            let mut held = Held::default();
            self.bytes += size_of::<Held>() + held.take_over(entry);
            self.heap.push(held);
        } else if let Some(mut worst) = self.heap.peek_mut()
            && (entry.key, entry.tiebreak) < (&worst.key, worst.tiebreak)
        {
            self.bytes += worst.take_over(entry);
        }
    }
}

impl Held {
    /// Becomes a copy of `entry`, and tells by how many bytes it grew.
    fn take_over(&mut self, entry: Entry<'_>) -> usize {
        let before = self.key.capacity() + self.payload.capacity();
        entry.key.clone_into(&mut self.key);
        entry.payload.clone_into(&mut self.payload);
        self.tiebreak = entry.tiebreak;
        self.key.capacity() + self.payload.capacity() - before
    }
}

pub struct SortedRows(Sorted);

impl SortedRows {
    /// Makes the next row current. One that has been changed since is read and tested again.
    #[inline]
    pub fn next(&mut self, context: &mut Context<impl ReadPages>) -> Result<Option<Rid>> {
        while let Some(entry) = self.0.next_entry()? {
            let rid = context.rid_of(entry.tiebreak);
            if !entry.payload.is_empty() && !context.has_changed() {
                context.make_current(entry.payload);
                return Ok(Some(rid));
            }
            if context.fetch(rid)? == Some(true) {
                return Ok(Some(rid));
            }
        }
        Ok(None)
    }
}
