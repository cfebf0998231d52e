//! One handle's private copies of the few pages that it reads all the time.
//!
//! A pin writes to its frame. Threads that pin the top of one tree would pass those cache lines
//! back and forth, and gain little from each other. A copy is shared with nobody.

use std::cell::{Ref, RefCell};

use pf::PageNo;

const SLOTS: usize = 256;
/// The most bytes of copies in one handle.
const LIMIT: usize = 512 * 1024;
/// A handle that has asked for fewer pages may not live long enough to repay a copy.
const WARM_UP: u64 = 1024;

type Slot = Option<(PageNo, Box<[u8]>)>;

/// A page has two slots, and keeps the one it gets, so that no page is copied again and again.
#[derive(Default)]
pub(crate) struct Copies(RefCell<Held>);

#[derive(Default)]
struct Held {
    slots: Vec<Slot>,
    bytes: usize,
}

#[inline(always)]
fn slots_of(page: PageNo) -> [usize; 2] {
    let hash = page.0.wrapping_mul(0x9E37_79B1) as usize;
    [(hash >> 24) % SLOTS, (hash >> 16) % SLOTS]
}

impl Held {
    #[inline(always)]
    fn find(&self, page: PageNo) -> Option<(usize, &[u8])> {
        slots_of(page).into_iter().find_map(|slot| match self.slots.get(slot)? {
            Some((held, body)) if *held == page => Some((slot, &**body)),
            _ => None,
        })
    }
}

impl Copies {
    #[inline(always)]
    pub fn get(&self, page: PageNo) -> Option<Ref<'_, [u8]>> {
        Ref::filter_map(self.0.borrow(), |held| Some(held.find(page)?.1)).ok()
    }

    /// Copies a page if the handle has made enough `requests`, and there is room. The copies take
    /// no more than a sixteenth as much as the pool's `budget`.
    pub fn offer(&self, page: PageNo, body: &[u8], requests: u64, budget: usize) {
        let held = &mut *self.0.borrow_mut();
        if requests < WARM_UP || held.bytes + body.len() > LIMIT.min(budget / 16) {
            return;
        }
        held.slots.resize(SLOTS, None);
        if let Some(slot) = slots_of(page).into_iter().find(|&slot| held.slots[slot].is_none()) {
            held.slots[slot] = Some((page, body.into()));
            held.bytes += body.len();
        }
    }

    /// Drops the copy of a page that is about to change.
    #[inline(always)]
    pub fn forget(&self, page: PageNo) {
        let held = &mut *self.0.borrow_mut();
        if let Some((slot, body)) = held.find(page) {
            held.bytes -= body.len();
            held.slots[slot] = None;
        }
    }
}
